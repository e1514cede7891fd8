import itertools
import random

import pytest
from helpers.logic_files import read, refusal, table_of, tables

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.logic.equations.language import (
    DIALECTS,
    parse_equations,
    parse_expression,
    parse_source,
)


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("F = AB + BC + AC", lambda a, b, c: a + b + c >= 2),
        ("F = Ā·B + A(B + C)'", lambda a, b, c: ~a & b | a & ~(b | c)),
        ("F = A\u0305B + C\u0304", lambda a, b, c: ~a & b | ~c),
        ("F = A\u0304\u0304 B", lambda a, b: a & b),
        ("F = (A+B)(A'+C)", lambda a, b, c: (a | b) & (~a | c)),
        ("F = x1x2' + x₃", lambda a, b, c: a & ~b | c),
        ("F = x\u03041 x2\u0304", lambda a, b: ~a & ~b),
        ("F = A.B ⊕ C’", lambda a, b, c: a & b ^ ~c),
        ("F = NOT A AND B or C", lambda a, b, c: ~a & b | c),
        ("F = ~AB", lambda a, b: ~a & b),
        ("F(C, B, A) = AB'", lambda c, b, a: a & ~b),
        ("F = AB\n  + C", lambda a, b, c: a & b | c),
        ("P = AB; F = PC'", lambda a, b, c: a & b & ~c),
    ],
)
def test_textbook_formulas(text, function):
    circuit = read(".bool", text, dialect="textbook")
    assert tables(circuit) == {"F": table_of(function)}
    assert not circuit.warnings


@pytest.mark.parametrize(
    "text", ["F = AB + BC + AC", "f = xy + z", "F = SA + SB", "f = Ā", "f = Ā & B", "f = x1x2 + x3"]
)
def test_a_formula_that_parses_otherwise_is_warned_of(text):
    (warning,) = read(".bool", text).warnings
    assert "t.bool:1:" in warning and "--dialect textbook" in warning


@pytest.mark.parametrize(
    "text",
    ["f = cin + a", "f = AB & c", "f = req | ack", "input AB, C\nf = AB + C", "AB = a; f = AB + c"],
)
def test_ordinary_names_are_not(text):
    assert not read(".bool", text).warnings


@pytest.mark.parametrize(
    "text",
    ["F = Ā·B + A(B + C)'", "F = A'B", "F = B\u0304", "F(A,B) = AB", "input A, B\nF = AB", "F=A.B"],
)
def test_a_formula_that_does_not_parse_gets_the_hint(text):
    assert "--dialect textbook" in refusal(".bool", text)


def test_what_the_textbook_dialect_may_misread_is_said():
    assert "`Cin` is read as the AND" in read(".bool", "S = A Cin", dialect="textbook").warnings[0]
    assert "`(AB)'`" in read(".bool", "F = A\u0305B\u0305", dialect="textbook").warnings[0]
    assert "`(A + B)'`" in refusal(".bool", "F = A\u0305+\u0305B\u0305", dialect="textbook")
    assert "Nand" in refusal(".bool", "F = A NAND B", dialect="textbook")


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("F(A,B,C) = Σm(1,2,4) + d(7)", "0110100-"),
        ("F(A, B, C) = ∑ m (1, 2, 4) + Σd(0, 7)", "-110100-"),
        ("F(A,B,C) = ΠM(0,3)", "01101111"),
        ("F(A,B,C) = ∏M(0,3) · D(7)", "0110111-"),
        ("F(w,x,y,z) = Σ(0-3, 15)", "1111000000000001"),
        ("F(a,b) = sum m(3) + dc(0)", "-001"),
        ("F(a,b) = Σm()", "0000"),
    ],
)
def test_minterms_and_maxterms(text, column, dialect):
    assert tables(read(".bool", text, dialect=dialect)) == {"F": column}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("F = Σm(1,2)", "t.bool:1:5: minterms and maxterms need the function's variables"),
        ("F(A,B) = Σm(1,4)", "t.bool:1:15: there is no row 4 for 2 variables"),
        ("F(A,B) = Σm(1 2)", "expected a number, but found `1 2`"),
        ("F(A,B) = Σm(1) + d(1)", "row 1 is both a minterm and a don't-care"),
        ("F(A,B) = Σm(1) + A", "`A` cannot follow"),
        ("F(A,B) = Σm(1", "never closed"),
        ("F(A,A) = Σm(1)", "`A` is listed twice"),
        ("F(A,B) = A & C", "`C` is not among the variables of `F`"),
    ],
)
def test_faulty_lists(text, words):
    assert words in refusal(".bool", text)


def test_the_parsed_equations_mean_what_the_circuit_does():
    rng = random.Random(1)
    rows = rng.sample(range(16), 9)
    text = f"F(a,b,c,d) = ΠM({str(rows[:6])[1:-1]}) * d({str(rows[6:])[1:-1]})\ng = ITE(a, ~b, 1)"
    circuit, equations = parse_source(text, "t")
    meaning = {
        "true": lambda: 1,
        "false": lambda: 0,
        "not": lambda a: 1 - a,
        "ite": lambda s, a, b: a if s else b,
    }
    for bits in itertools.product((0, 1), repeat=4):
        parsed = equations.interpret(bits, lambda name, operands: meaning[name](*operands))
        assert [(value, 1 - free) for value, free in parsed] == circuit.evaluate(bits)


def test_one_expression_cites_its_place():
    assert parse_expression("a & 1", Position("r", 3, 7))[0] == "a"
    with pytest.raises(LifesynthError, match="r:3:9: "):
        parse_expression("a = b", Position("r", 3, 7))


@pytest.mark.parametrize("link", ["a^b^", "a and b or ", "a && b || "])
def test_too_many_gates_are_refused_before_parsing(link, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 100)
    with pytest.raises(LimitError, match="t: the circuit passes the limit of 100 nodes"):
        parse_equations(f"f = {link * 51} ((( never parsed", "t")
    assert parse_equations(f"f = {link * 40} a # {'&' * 200}", "t").outputs
