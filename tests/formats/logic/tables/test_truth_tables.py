import csv
import io
import random

import pytest
from helpers.logic_files import HALF_ADDER, read, refusal, tables

from lifesynth.core.numbers import Bus

ROWS = [["a", "b", "", "s", "c"], *([a, b, "", a ^ b, a & b] for a in (0, 1) for b in (0, 1))]


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def spelled(false, true):
    return [[{0: false, 1: true}.get(cell, cell) for cell in row] for row in ROWS]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|: ")
def test_every_way_that_a_spreadsheet_saves(encoding, separator):
    rows = [["Half adder, café 1", "", "", "", ""], [""] * 5, *ROWS[:3], [""] * 5, *ROWS[3:]]
    if separator == " ":
        rows = [["|" if cell == "" else cell for cell in row] for row in ROWS]
    for ending in ("\n", "\r\n", "\r"):
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)[: 2 - (separator == " ")]:
            text = saved(rows, delimiter=separator, lineterminator=ending, quoting=quoting)
            circuit = read(".csv", text.encode(encoding))
            assert (circuit.inputs, tables(circuit), circuit.warnings) == (
                ("a", "b"),
                HALF_ADDER,
                (),
            )


@pytest.mark.parametrize(
    "text",
    [
        *(
            saved(spelled(*pair))
            for pair in [("FALSE", "TRUE"), "FT", ("FALSCH", "WAHR"), ("0.0", "1.0")]
        ),
        saved(spelled("0.00E+00", "1.00E+00")),
        "sep=;\n" + saved(spelled("0,00", "1,00"), delimiter=";"),
        saved(["", *row, "", ""] for row in ROWS),
        saved([n - 1 if n else "#", *row] for n, row in enumerate(ROWS)),
        saved([["Inputs", "", "Outputs", ""], *(row[:2] + row[3:] for row in ROWS)]),
        "| a | b || s | c |\n|---|:-:||---|---|\n|0|0||0|0|\n|0|1||1|0|\n|1|0||1|0|\n|1|1||0|1|",
        "# Truth table\n\na b | s c\n~~~~~~~~~\n0 0 | 0 0\n0 1 | 1 0 # one\n1 0|1 0\n1 1 | 0 1\n",
        "a,b|s,c\n0,0|0,0\n0,1|1,0\n1,0|1,0\n1,1|0,1\na,b|s,c\n1,1|0,x",
    ],
)
def test_layouts(text):
    circuit = read(".txt", text)
    assert (circuit.inputs, tables(circuit), circuit.warnings) == (("a", "b"), HALF_ADDER, ())


@pytest.mark.parametrize(
    "text",
    [
        "n[1..0] | y[3..0]\n00 | 0011\n01 | 1010\n1- | ----",  # Logisim's text
        '"n[1..0]",,"|","y[3..0]",,,\n0,0,"|",0,0,1,1\n0,1,"|",1,0,1,0\n1,-,"|",-,-,-,-',  # its CSV
        "n[2],,|,y:3,y:2,y:1,y:0\n0,0,,0,0,1,1\n0,1,,1,0,1,0\n1,x,,x,x,x,x",
        "n[1..0] | y[3..0]\n0 | 3\n1 | A\n1x | x",
        "n[1:0];;y[3:0]\n0;;11\n1;;1010\n10;;X\n11;;X",  # a spreadsheet has dropped the zeros
        "n[1:0],,y[3:0]\n0,,0x3\n1,,-6\n2,,-\n3,,-",
    ],
)
def test_bus_columns(text):
    circuit = read(".txt", text)
    assert circuit.buses["n"] == Bus(("n[0]", "n[1]"))
    assert circuit.inputs == ("n[1]", "n[0]")
    assert tables(circuit) == {"y[3]": "01--", "y[2]": "00--", "y[1]": "11--", "y[0]": "10--"}


def test_names_that_look_like_values():
    assert tables(read(".csv", "Inverter,,2\nX,,F\n0,,1\n1,,0")) == {"F": "10"}


def test_what_is_assumed_is_said():
    unparted = read(".csv", saved(row[:2] + row[3:] for row in ROWS))
    assert tables(unparted) == HALF_ADDER and "taken to be `s`, `c`" in unparted.warnings[0]
    short = read(".csv", saved([*ROWS[:4], ["Saved today"]]))
    assert tables(short) == {"s": "011-", "c": "000-"}
    assert "t.csv:5: this line holds no values" in short.warnings[0]
    assert "leave out some inputs" in short.warnings[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,c,d\n0,0,1,1\n0,1,1,0\n1,1,0,0", "t.csv:1: it is unclear which columns are outputs"),
        ("a,,b,,c\n0,,0,,1\n0,,1,,1\n1,,1,,0", "unclear which columns are outputs"),
        (
            "a,b,,f\n0,0,,1\n1,x,,0\n\n1,1,,1",
            "t.csv:5: `f` is both 0 and 1: this row contradicts t.csv:3",
        ),
        ("a,b,,f\n0,0,,1\n0,2,,1", "t.csv:3: `2` is no value for `b`"),
        ("a,b,,f\n0,0,,1\n0,1,,", "t.csv:3: this row has no value for `f`"),
        ("a,b,,f\n0,0,,1\n0,1,1", "t.csv:1: column 3 has no name"),
        ("a,a,,f\n0,0,,1", "two columns have the name `a`"),
        ("0,0,,1\n0,1,,1", "t.csv:1: no row of names"),
        ("a,,y[3:0]\n0,,10\n1,,11", "t.csv:2: `10` under `y` may be binary or decimal"),
        ("Dear reader,\nthis is a letter.", "this is no truth table"),
    ],
)
def test_faults(text, words):
    assert words in refusal(".csv", text)


def test_a_long_table_and_a_wide_one():
    rng = random.Random(0)
    column = "".join(rng.choices("01-", k=1024))
    text = "n[9:0],,f\n" + "".join(f"{row:010b},,{mark}\n" for row, mark in enumerate(column))
    assert tables(read(".csv", text)) == {"f": column}
    wide = f"n[39:0],,f\n1{'x' * 39},,1\n0{'x' * 39},,0\n"
    assert read(".csv", wide).outputs[0].literal == 2
    assert "t.csv:4" in refusal(".csv", f"{wide}{'1' * 40},,0")


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?"])
def test_an_error_of_the_spreadsheet_is_no_comment(error):
    rows = [*ROWS[:2], [error, *ROWS[2][1:]], *ROWS[3:]]
    assert refusal(".csv", saved(rows)).startswith(f"t.csv:3: `{error}` is no value for `a`")


@pytest.mark.parametrize(
    "text",
    [
        "A,B,,F,Comment\n0,0,,0,both off\n0,1,,1,\n1,0,,1,\n1,1,,0,both on\n",
        "Notes,A,B,,F\nidle,0,0,,0\n,0,1,,1\n7,1,0,,1\n,1,1,,0\n",
        "A,B,,F,,Why\n0,0,,0,,both off, so dark\n0,1,,1,,b\n1,0,,1,,a\n1,1,,0,,both on\n",
    ],
)
def test_a_column_of_remarks_is_named_and_passed_over(text):
    circuit = read(".csv", text)
    assert (circuit.inputs, tables(circuit)) == (("A", "B"), {"F": "0110"})
    assert [x for x in circuit.warnings if "is taken for remarks" in x] == [*circuit.warnings] != []


@pytest.mark.parametrize("cells", [("ja", "nein"), ("not set", "1"), ("#REF!", "#REF!")])
def test_a_column_of_bad_values_is_no_remark(cells):
    assert "is no value for `G`" in refusal(".csv", "A,,F,G\n0,,1,{}\n1,,0,{}\n".format(*cells))


def test_outputs_on_the_left_are_recognised():
    text = saved([[s, c, "", a, b] for a, b, _, s, c in ROWS])
    assert "t.csv:1: the outputs seem to be on the left: `s`, `c`" in refusal(".csv", text)
