import pytest
from helpers.logic_files import read, refusal, tables

from lifesynth.core.errors import LimitError


@pytest.mark.parametrize(
    ("kind", "column"),
    [
        ("", "10-0"),
        (".type f", "1000"),
        (".type fd", "10-0"),
        (".type fr", "10--"),
        (".type fdr", "10--"),
        (".type r", "1011"),
        (".type dr", "10-1"),
    ],
)
@pytest.mark.parametrize("rows", ["00 1\n01 0\n10 -\n11 ~\n.e\njunk", "00|4\n0 1 0\n102\n11\n3"])
def test_types(kind, rows, column):
    circuit = read(".pla", f".i 2\n.o 1\n.phase 0\n{kind}\n{rows}")
    assert (tables(circuit), circuit.warnings) == ({"z0": column}, ())


def test_a_dont_care_wins_over_a_one():
    assert tables(read(".pla", ".i 2\n.o 2\n-2 10\n11 -0")) == {"z0": "111-", "z1": "0000"}


def test_names():
    assert read(".pla", ".i 11\n.o 1").inputs[::10] == ("x00", "x10")
    circuit = read(".pla", ".i 3\n.o 1\n.ilb a b\n c\n.ob f\n1-1 1")
    assert (circuit.inputs, tables(circuit)) == (("a", "b", "c"), {"f": "00000101"})


def test_warnings():
    assert read(".pla", ".i 2\n.o 1\n.p 2\n.colour red\n1 11").warnings == (
        "t.pla:4: the unknown keyword `.colour` is skipped",
        "t.pla:5: the gap is not after the 2 inputs",
        "t.pla:3: .p says 2, but the table has 1 row",
    )


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("111 1\n11 1", 3, "4 columns, for 2 inputs and 1 output"),
        ("11 1\n1 1\n11 1", 4, "2 columns"),
        ("11\n.e", 3, "2 columns"),
        ("1y 1", 3, "`y`"),
        ("1~ 1", 3, "`~`"),
        (".type fr\n1- 1\n00 0\n-1 0", 4, "`z0` is both 0 and 1: this row contradicts t.pla:6"),
        (".type fr\n11 1\n11 0", 5, "contradicts t.pla:4"),
        (".type fr\n11 1\n1- 0", 5, "contradicts t.pla:4"),
        (".type x", 3, "fdr"),
        (".ilb a", 3, "1 name, but .i says 2"),
        (".ilb a a", 3, "two columns the name `a`"),
        (".i 3", 3, "twice"),
        (".mv 3 1 4 2", 3, "multiple-valued"),
    ],
)
def test_errors(body, line, words):
    message = refusal(".pla", f".i 2\n.o 1\n{body}")
    assert message.startswith(f"t.pla:{line}: ")
    assert words in message


def test_the_size_is_needed_and_limited():
    assert "`.i N`" in refusal(".pla", "11 1")
    assert "nodes" in refusal(".pla", ".i 4000000000\n.o 1", LimitError)
    assert "limit" in refusal(".pla", ".i " + "9" * 5000, LimitError)
