"""Files as they are found, libraries, and what is refused."""

from itertools import pairwise

import pytest
from helpers.command_line import EXAMPLES, cli

from lifesynth.core import limits

DIE = (EXAMPLES / "languages" / "die.circ").read_text()
OUTPUT = {"output": "true", "label": "y"}


@pytest.mark.parametrize(
    "data",
    [
        DIE.replace("\n", "\r\n").encode("utf-8-sig"),
        DIE.encode("utf-16"),
        f"\n\n{DIE}\x1a".encode(),
        DIE.replace("A die", "Ein Würfel").encode("cp1252"),
        DIE.replace('encoding="UTF-8"', 'encoding="GBK"').encode(),
    ],
    ids=["windows", "utf-16", "padded", "cp1252", "declared"],
)
def test_a_file_is_read_in_any_encoding(read, data):
    assert read(data) == read(DIE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "<project ",
            '<!DOCTYPE p [<!ENTITY a "b">]><project ',
            ":2: the file has a document type",
        ),
        ("</project>", "", "not well-formed XML"),
        ("project", "circuit", "no file of Logisim's"),
        ('"2.7.1"', '"2.16.1.4"', "neither Logisim's nor Logisim-evolution's"),
        ('"2.7.1"', '"4.0.4-HC"', "neither Logisim's nor Logisim-evolution's"),
        ('name="Clock"', 'name="Random"', "`Random` at (100,210) in the circuit `die` is not supp"),
        ('"#Memory"', '"jar#parts.jar#Parts"', "never loaded as code"),
        ('"#Memory"', '"file#parts.circ"', "comes from `parts.circ`, which is not there"),
        ('loc="(100,210)"', 'loc="(100)"', "`(100)`, which is no point"),
        ('to="(190,160)"', 'to="(190,170)"', "runs at a slant"),
        ('val="0x5"', 'val="five"', "has `five` as its `max`"),
        ('"fanout" val="3"', '"fanout" val="99"', "and not a number from 1 to 32"),
        ('"incoming" val="3"', '"incoming" val="4"', "has 4 bits at (100,100), but is wired to 3"),
        ('(420,230)" name="is_six"', '(420,230)" name="is_sx"', "Did you mean `is_six`?"),
        ('(420,230)" name="is_six"', '(420,230)" name="die"', "`die` contains itself"),
        ('(420,160)" name', '(420,100)" name', "`face` at (420,100) in the circuit `die` floats"),
        ('(450,230)" name', '(450,100)" name', "`six` at (450,100) in the circuit `die` floats"),
    ],
)
def test_a_fault_is_named_with_its_line(refusal, old, new, message):
    assert old in DIE
    text = refusal(DIE.replace(old, new))
    assert message in text
    assert text.split("design.circ:")[1][0].isdigit()


def test_the_command_line_gives_status_2(tmp_path):
    (path := tmp_path / "empty.circ").write_text("")
    assert "empty.circ:1:1: this is not well-formed XML" in cli("synth", path, status=2).err


@pytest.mark.parametrize(("second", "cause"), [("Buffer", "is an error"), ("Probe", "floats")])
def test_an_output_that_is_undefined_for_some_inputs_is_refused(sheet, refusal, second, cause):
    for name in "ab":
        sheet.add("Pin", {"value": name})
    sheet.add("Controlled Buffer", {"in": "a", "control": "a", "out": "y"})
    sheet.add(second, {"in": "b", "out": "y"} if second == "Buffer" else {})
    sheet.add("Pin", {"value": "y"}, OUTPUT)
    assert f"{cause}, for some inputs" in refusal(sheet)


@pytest.mark.parametrize("saved_as", ["parts.circ", "C:\\Users\\me\\parts.circ"])
def test_a_library_is_found_beside_the_file(tmp_path, read, saved_as):
    (tmp_path / "parts.circ").write_text(DIE)
    text = DIE.replace("  <main", f'<lib desc="file#{saved_as}" name="7"/><main')
    circuit = read(text.replace("<comp loc", '<comp lib="7" loc').replace('e="is_six">', 'e="x">'))
    assert circuit.gates == read(DIE).gates
    assert str(tmp_path / "parts.circ") in circuit.provenance.files


def nested(drawing, levels, copies):
    sheets = [drawing.Sheet(f"level{n}") for n in range(levels)] + [drawing.Sheet()]
    for inner, outer in pairwise(sheets):
        for copy in range(copies):
            outer.put(inner.name, (100 * copy, 0), {})
    return sheets


def test_subcircuits_are_counted_before_they_are_copied(drawing, refusal):
    assert "limit of 500,000 bits" in refusal(*nested(drawing, 60, 2))
    assert "limit of 1,000 levels" in refusal(*nested(drawing, limits.NESTING + 1, 1))


def test_the_xml_and_the_events_are_limited(refusal, monkeypatch):
    assert "limit of 1,000 levels" in refusal("<a>" * 100_000)
    monkeypatch.setattr(limits, "LOGISIM_EVENTS", 20)
    assert "limit of 20 events" in refusal(DIE)
    monkeypatch.setattr(limits, "XML_ELEMENTS", 20)
    assert "limit of 20 XML elements" in refusal(DIE)


@pytest.mark.parametrize(
    ("kind", "contents", "message"),
    [
        ("RAM", "", "passes the limit of 1,048,576 bits"),
        ("ROM", "addr/data: 24 8\n16000000*1", "passes the limit of 1,048,576 bits"),
        ("ROM", "addr/data: 24 8\n99000000*0", "more words in its contents"),
        ("ROM", "addr/data: 24 8\n1 zz", "`zz` in its contents"),
        ("ROM", "addr/data: 8 8\n1", "do not begin `addr/data: 24 8`"),
    ],
)
def test_a_memory_is_checked_before_it_is_filled(sheet, refusal, kind, contents, message):
    sheet.add("Pin", {"value": "a"}, {"width": 24})
    sheet.add(kind, {"address": "a", "data": "y"}, {"addrWidth": 24, "contents": contents})
    sheet.add("Pin", {"value": "y"}, OUTPUT | {"width": 8})
    assert message in refusal(sheet)
