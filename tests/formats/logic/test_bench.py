import pytest
from helpers.logic_files import read, refusal, table_of, tables

from lifesynth.core import limits
from lifesynth.core.errors import LimitError

HEAD = "INPUT(a)\nINPUT(b)\ninput ( c )\nOUTPUT(f)\n"


@pytest.mark.parametrize(
    ("gate", "function"),
    [
        ("AND(a, b, c)", lambda a, b, c: a & b & c),
        ("nand(a,b)", lambda a, b, c: ~(a & b)),
        ("OR(a)", lambda a, b, c: a),
        ("NOR(a, b, c)", lambda a, b, c: ~(a | b | c)),
        ("XOR(a, b, c)", lambda a, b, c: a ^ b ^ c),
        ("XNOR(a, b, c)", lambda a, b, c: ~(a ^ b ^ c)),
        ("NOT(b)", lambda a, b, c: ~b),
        ("BUFF(c) # note", lambda a, b, c: c),
        ("MUX(a, b, c)", lambda a, b, c: b if a else c),
        ("LUT 0xba ( a, b, c )", lambda a, b, c: 0xBA >> a + 2 * b + 4 * c),
        ("vdd", lambda a, b, c: 1),
        ("gnd", lambda a, b, c: 0),
    ],
)
def test_gates(gate, function):
    assert tables(read(".bench", f"{HEAD}f = {gate}")) == {"f": table_of(function)}


def test_numeric_names_any_order_and_an_input_that_is_an_output():
    circuit = read(".bench", "3 = NOT(2)\n2 = AND(0, 1)\nOUTPUT(3)\nOUTPUT(1)\nINPUT(1)\nINPUT(0)")
    assert (circuit.inputs, tables(circuit)) == (("1", "0"), {"3": "1110", "1": "0011"})


def test_a_repeated_port_is_one_port():
    circuit = read(".bench", "INPUT(a)\nOUTPUT(a)\nOUTPUT(a)")
    assert circuit.output_names == ("a",)
    assert circuit.warnings == ("t.bench:3: `a` is declared again; it is one port",)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("f = DFF(a, a)", "`f` is a `DFF` of 2 inputs, which is not supported"),
        ("f = DLATCH(a)", "`f` is a `DLATCH` of 1 input, which is not supported"),
        ("f = MAJ(a, b, c)", "`MAJ` is not a kind of gate"),
        ("f = NOT(a, b)", "takes 1 input, but has 2"),
        ("f = AND()", "at least 1"),
        ("f = AND(a, b", "neither a port nor a gate"),
        ("f = LUT 0x1ff (a, b)", "too long"),
        ("a = NOT(b)", "input at t.bench:1"),
    ],
)
def test_errors(line, words):
    message = refusal(".bench", HEAD + line)
    assert message.startswith("t.bench:5: ")
    assert words in message


def test_a_long_loop_is_cut_short_in_the_message():
    ring = "".join(f"{i} = NOT({(i + 1) % 5000})\n" for i in range(5000))
    message = refusal(".bench", f"{ring}OUTPUT(0)")
    assert "4,981 more hops" in message
    assert "t.bench:5000: `4999` uses `0`" in message


def test_the_node_limit_stops_the_reading(monkeypatch):
    monkeypatch.setattr(limits, "NODES", 10)
    text = HEAD + "".join(f"g{i} = NOT(a)\n" for i in range(100))
    assert refusal(".bench", text, LimitError).startswith("t.bench:15: ")
