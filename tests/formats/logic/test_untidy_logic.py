"""Files as people save them give the clean result; damaged ones give a result or an error."""

import codecs
import random
from pathlib import Path

import pytest
from helpers.logic_files import HALF_ADDER, HALF_ADDERS, read, refusal, tables

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.formats.logic.aiger import AigerExporter
from lifesynth.formats.text import decode, read_text

SUFFIXES = [
    pytest.param(suffix, marks=[pytest.mark.needs("yosys")] * (suffix == ".v"))
    for suffix in HALF_ADDERS
]
SAVED_AS = {
    "clean": str.encode,
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "big-endian mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "zero-width spaces": lambda text: text.replace(" ", "\u200b "),
    "padded lines": lambda text: "\n " + text.replace("\n", " \t\n  "),
    "no last line break": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
}
SCRAPS = [
    *(b"\0", b"\xff", b"\n", b" ", b"(", b")", b"[", b'"', b"\\", b"=", b"#", b";", b"-1", b"0"),
    *(b"9" * 12, b"1e999", b"null", b"{}", "²ω".encode(), b"input ", b"\n.exdc\n", b"\n.search \n"),
]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_untidy_files_give_the_clean_result(suffix):
    for how, save in SAVED_AS.items():
        design = read(suffix, save(HALF_ADDERS[suffix]))
        assert (design.inputs, tables(design)) == (("a", "b"), HALF_ADDER), how


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 1, 1, 2, 10, len(data)])
        elsewhere = data[rng.randint(0, len(data)) :][: rng.randint(1, 20)]
        data = data[:start] + rng.choice([b"", elsewhere, rng.choice(SCRAPS)]) + data[end:]
    return data


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".aig"])
def test_damaged_files_give_a_result_or_an_error(suffix):
    if suffix == ".aig":
        clean = AigerExporter().export(read(".json", HALF_ADDERS[".json"]))
    else:
        clean = HALF_ADDERS[suffix].encode()
    rng, messages = random.Random(suffix), []
    for _ in range(25 if suffix == ".v" else 600):
        try:
            read(suffix, damaged(clean, rng))
        except LifesynthError as error:
            messages.append(str(error))
            assert error.at is not None
    assert len(set(messages)) > 2
    assert all(message.replace("\n", "").isprintable() for message in messages)


def test_windows_1252_beside_utf_8():
    assert decode("x₁ ".encode() + "¬é’".encode("cp1252"), "t") == "x₁ ¬é’"


def test_what_is_not_text_is_named():
    assert "not a text file" in refusal(".bool", b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03Ks")
    assert "UTF-16" in refusal(".bool", codecs.BOM_UTF16_LE + b"f\0=")


def test_files_that_cannot_be_read(monkeypatch):
    with pytest.raises(LifesynthError, match="absent: no such file"):
        read_text(Path("absent"))
    with pytest.raises(LifesynthError, match="folder"):
        read_text(Path())
    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    assert tables(read(".bool", "f = a")) == {"f": "01"}
    assert "limit of 5 bytes" in refusal(".bool", "f = ~a", LimitError)


@pytest.mark.parametrize("suffix", [".bool", ".blif", ".pla", ".bench", ".eqn"])
def test_words_are_counted_before_they_are_parsed(suffix, monkeypatch):
    monkeypatch.setattr(limits, "WORDS", 200)
    assert tables(read(suffix, HALF_ADDERS[suffix] + " " * 200)) == HALF_ADDER
    assert "200 words" in refusal(suffix, "(a " * 101, LimitError)
