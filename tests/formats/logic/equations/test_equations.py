import random

import pytest
import sympy
from helpers.logic_files import read, refusal, table_of, tables

from lifesynth.core import limits
from lifesynth.core.circuit import Gate, Op
from lifesynth.core.errors import LimitError
from lifesynth.formats.logic.equations.language import parse_equations


@pytest.mark.parametrize(
    ("texts", "function"),
    [
        (["~a", "!a", "¬a", "not a", "a'", "a’", "NOT(a)", "Not(a)", "~a''"], lambda a: ~a),
        (["~~a", "a", "[(a)]", "a & 1", "a | FALSE", "a and True"], lambda a: a),
        (["a & ~a", "0 & a"], lambda a: 0),
        (["~1", "false", "not[1]"], lambda: 0),
        (["a & b", "a&&b", "a∧b", "a*b", "a·b", "a And (b)", "And(a, b)"], lambda a, b: a & b),
        (["a | b", "a||b", "a∨b", "a+b", "a OR b", "Or(a, b)"], lambda a, b: a | b),
        (["a ^ b", "a⊕b", "a ω b", "aωb", "a xor b", "Xor(a, b)"], lambda a, b: a ^ b),
        (["a and not b", "a AND NOT b", "a * b'"], lambda a, b: a & ~b),
        (["Nand(a, b)", "(a & b)'"], lambda a, b: ~(a & b)),
        (["Nor(a, b, c)"], lambda a, b, c: ~(a | b | c)),
        (["Implies(a, b)"], lambda a, b: ~a | b),
        (["Equivalent(a, b, c)"], lambda a, b, c: a == b == c),
        (["ITE(a, b, c)"], lambda a, b, c: b if a else c),
        (["E & I | N & ~O ^ Q"], lambda e, i, n, o, q: e & i | n & ~o ^ q),
        (["a |\n b & c", "a\n\n | b & c", "(a | (b\n& c)\n);"], lambda a, b, c: a | b & c),
        (["nand & order | input", "android & ITE | not1"], lambda a, b, c: a & b | c),
        (
            ["(x₁ ∧ y₁) ∨ [(x₁ ω y₁) ∧ (x₀ ∧ y₀)]"],
            lambda x1, y1, x0, y0: 2 * (x1 + y1) + x0 + y0 >= 4,
        ),
    ],
)
def test_spellings(texts, function):
    for text in texts:
        circuit = read(".bool", f"f = {text}")
        assert tables(circuit) == {"f": table_of(function)}, text
        assert not circuit.warnings


@pytest.mark.parametrize(
    ("text", "inputs", "outputs"),
    [
        ("g = t | c\nt = b & a\nf = ~b", ("c", "b", "a"), ("g", "f")),
        ("input z, a\ninput b\noutput t, f\nf = ~t\nt = a & b", ("z", "a", "b"), ("t", "f")),
        ("a ^ A", ("a", "A"), ("out",)),
        ("a & b; g = ~out", ("a", "b"), ("out", "g")),
        ("f = a\n or (And(b, c))\nOr(a, b)", ("a", "b", "c"), ("f", "out")),
        ("s[1] = a[3] & [m[0][1]]", ("a[3]", "m[0][1]"), ("s[1]",)),
        ("input a,\n  b\noutput a, f\nf = b", ("a", "b"), ("a", "f")),
        ("output = input & b # input c", ("input", "b"), ("output",)),
        ('"2 # f" = "not" & "a\\"b"', ("not", 'a"b'), ("2 # f",)),
        ("f = \u00e9 & e\u0301", ("\u00e9",), ("f",)),
    ],
)
def test_ports(text, inputs, outputs):
    circuit = read(".bool", text)
    assert (circuit.inputs, circuit.output_names) == (inputs, outputs)


def test_the_form_is_kept_as_written():
    circuit = read(".bool", "input a, b, c\nf = c & a & ~b | b ^ a")
    assert circuit.gates == (
        Gate(Op.AND, 6, 2),
        Gate(Op.AND, 8, 5),
        Gate(Op.XOR, 4, 2),
        Gate(Op.OR, 10, 12),
    )
    assert str(circuit.positions["b"]) == "t.bool:1:10"


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("f = a == b", "1:7", "`~(a ^ b)`"),
        ("f = a != b", "1:7", "`a ^ b`"),
        ("f = a -> b", "1:7", "`~a | b`"),
        ("f = a b", "1:7", "`a & b`"),
        ("f = a nand b", "1:7", "`Nand(a, b)`"),
        ("f = s ? a : b", "1:7", "`ITE(s, a, b)`"),
        ("f = Imply(a, b)", "1:10", "Did you mean `Implies`?"),
        ("f = ITE(a, b)", "1:5", "takes 3"),
        ("f = a & | b", "1:9", "expected a name"),
        ("f = a &\ng = b", "1:7", "ends after `&`"),
        ("f = (a | b\ng = b", "1:5", "never closed"),
        ("f = (a]", "1:7", "Write `)`"),
        ("f = a)", "1:6", "closes no bracket"),
        ("f = 2", "1:5", "0 and 1"),
        ("f =", "1:3", "nothing follows"),
        ("or = a", "1:1", "not a name"),
        ("input a[3:0]", "1:8", "name of a port"),
        ("a\nb", "2:1", "t.bool:1:1"),
        ("f = a\nf = b", "2:1", "twice: here and at t.bool:1:1"),
        ("input a\na = 1", "2:1", "input at t.bool:1:7"),
        ("input a, b\nf = a & B", "2:9", "`B` is undefined\n  Did you mean `b`?"),
        ("output carry\ncary = a", "1:8", "Did you mean `cary`?"),
        ("f = g & a\ng = f | b", "1:1", "t.bool:1:1: `f` uses `g`\n  t.bool:2:1: `g` uses `f`"),
        ("f = a\ng = ~g", "2:1", "`g` uses `g`"),
        ("f = __import__('os')", "1:15", "operator is missing"),
        ("f = A v B ^ C", "1:7", "--dialect logicell"),
        ("~Av(B^C)", "1:4", "--dialect logicell"),
        ("(A^B)wC", "1:6", "--dialect logicell"),
        ("input A, B, C\nf = AvB^C", "2:5", "--dialect logicell"),
    ],
)
def test_errors_give_the_place_and_what_to_write(text, place, words):
    message = refusal(".bool", text)
    assert message.startswith(f"t.bool:{place}: ")
    assert words in message


def test_an_empty_file_is_refused():
    assert "no equation" in refusal(".bool", "# nothing\n")


def test_an_unused_definition_is_a_warning():
    assert read(".bool", "output f\nf = a\ng = b").warnings == (
        "t.bool:3:1: `g` is neither used nor an output",
    )


@pytest.mark.parametrize("text", ["AvB^C", "f = avb^c", "f = ~AwB", "f = AvB & enable"])
def test_logicell_syntax_that_parses_is_warned_of(text):
    (warning,) = read(".bool", text).warnings
    assert "--dialect logicell" in warning


@pytest.mark.parametrize("text", ["f = v ^ w", "f = ovf & a", "input AvB\nf = AvB", "f = A ^ B"])
def test_ordinary_names_are_not_taken_for_logicell(text):
    assert read(".bool", text).warnings == ()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("f = A v B ^ C", lambda a, b, c: (a | b) & c),
        ("AvB^C", lambda a, b, c: (a | b) & c),
        ("A^BvC", lambda a, b, c: a & b | c),
        ("~Av(B^~C) # note", lambda a, b, c: ~a | b & ~c),
        ("input B, A\noutput sum\nT = AwB; sum = T^A", lambda b, a: a & ~b),
    ],
)
def test_logicell_dialect(text, function):
    assert list(tables(read(".bool", text, dialect="logicell")).values()) == [table_of(function)]


def test_logicell_errors():
    assert refusal(".bool", "f = AB", dialect="logicell").startswith("t.bool:1:6: ")
    assert "`^` (AND)" in refusal(".bool", "A&B", dialect="logicell")
    assert "`logicell`" in refusal(".bool", "A", dialect="applet")


def test_nesting_is_read_up_to_the_limit():
    def nested(depth):
        return "(a ^ " * depth + "b" + ")" * depth

    assert len(read(".bool", nested(limits.NESTING)).gates) == limits.NESTING
    assert "1,000 levels" in refusal(".bool", nested(limits.NESTING + 1), LimitError)


def test_long_runs_of_operators_do_not_recurse():
    assert tables(read(".bool", "~" * 5001 + "a" + " ^ b" * 5000)) == {"out": "1100"}


@pytest.mark.parametrize("printer", [str, lambda e: sympy.srepr(e).replace("Symbol", "")])
def test_what_sympy_prints_is_read(printer):
    rng, symbols = random.Random(1), sympy.symbols("a b c")
    arities = {sympy.And: 3, sympy.Or: 2, sympy.Xor: 3, sympy.Not: 1, sympy.Nand: 2}
    arities |= {sympy.Implies: 2, sympy.Equivalent: 3, sympy.ITE: 3}
    for _ in range(25):
        pool = list(symbols)
        for function in rng.choices(list(arities), k=4):
            pool.append(function(*rng.sample(pool, arities[function])))
        text = "input a, b, c\n" + printer(pool[-1]).replace("'", "")
        rows = sympy.logic.boolalg.truth_table(pool[-1], symbols, input=False)
        assert tables(parse_equations(text, "t")) == {"out": "".join("01"[bool(r)] for r in rows)}
