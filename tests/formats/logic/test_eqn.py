import pytest
from helpers.logic_files import read, refusal, table_of, tables

HEAD = "INORDER = a b\n c;\nOUTORDER = f;\n"


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("f = !a * b + c;", lambda a, b, c: ~a & b | c),
        ("f = t[0] & (b | c); t[0] = 1 * a; # note", lambda a, b, c: a & (b | c)),
        ("f = a b' + !a (c)", lambda a, b, c: a & ~b | ~a & c),
        ('NAME = demo; f = "x+y" == c; "x+y" = a != b; END;', lambda a, b, c: (a ^ b) == c),
        ("f = (a ^ b) c + 0;", lambda a, b, c: (a ^ b) & c),
    ],
)
def test_expressions(body, function):
    circuit = read(".eqn", HEAD + body)
    assert (tables(circuit), circuit.warnings) == ({"f": table_of(function)}, ())


def test_xor_binds_as_in_sis_with_a_warning():
    circuit = read(".eqn", f"{HEAD}f = a ^ b * c;")
    assert tables(circuit) == {"f": table_of(lambda a, b, c: (a ^ b) & c)}
    assert "tighter" in circuit.warnings[0]


def test_ports_that_are_not_declared_are_inferred():
    circuit = read(".eqn", "f = t + a; t = !b;")
    assert (circuit.inputs, tables(circuit)) == (("a", "b"), {"f": "1011"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD}t = a\nf = t;", "t.eqn:5:3: `=` is not an operator\n  End the statement"),
        (f"{HEAD}f = a * d;", "t.eqn:4:9: `d` is undefined"),
        (f"{HEAD}f = a + ;", "t.eqn:4:7: the expression ends"),
        (f"{HEAD}f;", "t.eqn:4:1: expected `name = expression;`"),
        ("INORDER = a\nOUTORDER = f;", "End the statement"),
        ("f = g; g = f;", "`g` uses `f`"),
    ],
)
def test_errors(text, words):
    assert words in refusal(".eqn", text)
