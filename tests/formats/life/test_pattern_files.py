import gzip
import random
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix, read_pattern

GLIDER = {(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)}
SUFFIXES = [".rle", ".cells", ".lif", ".mc"]
SAMPLES = {
    "a.rle": "#N Café\nx = 3, y = 3, rule = B3/S23\nbo$2bo$3o!\n",
    "a.cells": "!Name: Café\n!\n.O\n..O\nOOO\n",
    "a.lif": "#Life 1.06\n#D Café\n1 0\n2 1\n0 2\n1 2\n2 2\n",
    "a.life": "#Life 1.05\n#D Café\n#N\n#P\n.*\n#P 2 1\n*\n#P 0 2\n***\n",
    "a.mc": "[M2] (golly 3.3)\n#R B3/S23\n#C Café\n$$$$$$$.*$\n..*$***$\n4 0 1 0 2\n",
    "a.mcl": "#MCell 4.20\n#GAME Life\n#RULE 23/3\n#D Café\n#L .A$..A\n#L $3A\n",
}


@pytest.fixture
def read(tmp_path):
    def read(name, data):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_pattern(tmp_path / name)

    return read


def scattered(seed, spread):
    """A few clumps of cells, up to `spread` apart."""
    rng = np.random.default_rng(seed)
    centres = rng.integers(-spread, spread, (rng.integers(0, 4), 1, 2))
    cells = (centres + rng.integers(-12, 12, (len(centres), 150, 2))).reshape(-1, 2)
    return Pattern(cells, Pattern(cells).box[:2], ("#N name", "#O author", "", "é! #1"))


@pytest.mark.parametrize("suffix", [".rle", ".mc", ".lif", ".rle.gz", ".mc.gz"])
def test_round_trips_keep_the_position(read, suffix):
    for seed in range(40):
        pattern = scattered(seed, 10 ** (seed % 10))
        back = read(f"a{suffix}", dump_pattern(pattern, suffix))
        assert (back, back.corner) == (pattern, pattern.corner)
        assert back.comments == (() if suffix == ".lif" else pattern.comments)


def test_plaintext_round_trips_keep_the_shape(read):
    for seed in range(40):
        pattern = scattered(seed, 40)
        back = read("a.cells", dump_pattern(pattern, ".cells"))
        assert np.array_equal(back.cells, pattern.cells - pattern.corner)
        assert back.comments == pattern.comments


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.replace("\n", "  \n").encode(),
        lambda text: f"\n\n{text}\n\n".encode(),
        lambda text: text.rstrip().encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_however_a_file_is_saved_or_named_it_reads_the_same(read, name, save):
    for file in (name.upper(), "pasted.txt"):
        pattern = read(file, save(SAMPLES[name]))
        assert pattern.to_set() == GLIDER
        assert "Café" in pattern.comments[0]


def test_blank_lines_within_plaintext_are_rows(read):
    assert read("a.cells", "! c\n.\n*\n\n! between\n.o\n").to_set() == {(0, 1), (1, 3)}


def test_coordinates_need_no_header(read):
    assert read("a.lif", "-3 4\n+5\t-6\n-3 4\n").to_set() == {(-3, 4), (5, -6)}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cells", "!c\n.O\n.X\n", "a.cells:3:2: 'X'"),
        ("a.cells", "\n", "holds no pattern"),
        ("a.lif", "#Life 1.06\n0 0\n1 2 3\n", "a.lif:3: a cell is two whole numbers"),
        ("a.lif", "#Life 1.06\n0.5 0\n", "a.lif:2: a cell is two whole numbers"),
        ("a.lif", "#Life 1.05\n#R 23/36\n*\n", "a.lif:2: the rule 23/36"),
        ("a.lif", "#Life 1.05\n#P 3\n*\n", "a.lif:2: the position"),
        ("a.mc", "[M2]\n#R B36/S23\n*$\n", "a.mc:2: the rule B36/S23"),
        ("a.mc", "[M2]\n*$\n4 1 2 0 0\n", "a.mc:3: 2 is not an earlier node"),
        ("a.mc", "[M2]\n*$\n5 1 0 0 0\n", "a.mc:3: 1 is not an earlier node of level 4"),
        ("a.mc", "[M2]\n*********$\n", "a.mc:2: a leaf"),
        ("a.mc", "[M2]\n1 0 0 0 2\n", "a.mc:2: the rule has no state 2"),
        ("a.mc", "[M2]\n*$\n**$\n", "no root"),
        ("a.rle.gz", gzip.compress(b"o!", mtime=0)[:-6], "gzip data is damaged"),
    ],
)
def test_errors_name_the_place(read, name, text, message):
    with pytest.raises(LifesynthError) as caught:
        read(name, text)
    assert message in str(caught.value)


def tower(quarters, top):
    """A macrocell file in which each node is made of the one before."""
    levels = (f"{level} {quarters.format(level - 3)}\n" for level in range(4, top + 1))
    return "[M2]\n*$\n" + "".join(levels)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (tower("{0} {0} {0} {0}", 40), limits.POPULATION),
        (tower("{0} 0 0 0", 40) + "41 38 0 0 38\n", limits.EXTENT),
        (tower("{0} 0 0 0", 200), limits.COORDINATE),
        ("#Life 1.06\n0 0\n3000000000 0\n", limits.EXTENT),
        ("#Life 1.06\n0 99999999999999999999\n", limits.COORDINATE),
    ],
    ids=range(5),
)
def test_small_files_that_claim_too_much(read, text, limit):
    with pytest.raises(LimitError, match=f"{limit:,}"):
        read("a.txt", text)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_counts_its_cells(read, monkeypatch, name):
    monkeypatch.setattr(limits, "POPULATION", 4)
    with pytest.raises(LimitError, match="4 live cells"):
        read(name, SAMPLES[name])


def test_a_small_pattern_in_a_vast_macrocell_square(read):
    assert read("a.mc", tower("{0} 0 0 0", 99) + "100 0 0 0 97\n").to_set() == {(0, 1)}


def test_unpacking_stops_at_the_file_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(LimitError, match="unpacked"):
        read("a.rle.gz", gzip.compress(b"b" * 5_000_000))


def test_writing_refuses_a_vast_picture_and_an_unknown_ending():
    with pytest.raises(LimitError, match="plaintext"):
        dump_pattern(Pattern.of([(0, 0), (10**6, 10**6)]), ".cells")
    with pytest.raises(LifesynthError, match=r"'\.png'"):
        dump_pattern(Pattern.of([]), pattern_suffix(Path("a.rle.PNG")))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_an_error_or_a_pattern(read, name):
    rng = random.Random(name)
    pieces = [*"0123456789$!#.*bo-, \n\0é²", "99999999999", "#P ", "#R ", "x =", "[M2]"]
    for _ in range(400):
        text = SAMPLES[name]
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = (
                text[:at] + rng.choice(pieces) * rng.randint(0, 2) + text[at + rng.randint(0, 3) :]
            )
        with suppress(LifesynthError):
            pattern = read(name, text)
            assert read("again.rle", dump_pattern(pattern, ".rle")) == pattern


@pytest.mark.needs("bgolly")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_golly_reads_what_is_written(read, tmp_path, suffix):
    pattern = scattered(2, 60)
    assert pattern.population
    (tmp_path / f"in{suffix}").write_bytes(dump_pattern(pattern, suffix))
    command = ["bgolly", "-q", "-q", "-a", "HashLife", "-m", "0", "-o", "out.mc", f"in{suffix}"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    back = read_pattern(tmp_path / "out.mc")
    assert np.array_equal(back.cells - back.corner, pattern.cells - pattern.corner)
    assert back == pattern or suffix == ".cells"
