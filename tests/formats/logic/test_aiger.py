import pytest
from helpers.logic_files import read, refusal, tables

from lifesynth.core.errors import LimitError


def test_constants_and_generated_names():
    circuit = read(".aag", "aag 1 1 0 3 0\n2\n0\n1\n3\n")
    assert (circuit.inputs, tables(circuit)) == (("pi0",), {"po0": "00", "po1": "11", "po2": "10"})


def test_text_may_skip_variables_and_define_them_in_any_order():
    circuit = read(".aag", "aag 9 2 0 1 2\n8\n2\n7\n6 18 1\n18 8 3\ni1 two words\no0 f\n")
    assert (circuit.inputs, tables(circuit)) == (("pi0", "two words"), {"f": "1101"})


def test_binary_differences_of_several_bytes():
    # Literal 402 is 400 & 3: the differences are 2 and 397.
    data = b"aig 201 200 0 1 1\n402\n\x02\x8d\x03i0 a\nc\n\x00\xff"
    circuit = read(".aig", data)
    assert [(gate.a, gate.b) for gate in circuit.gates] == [(400, 3)]
    assert circuit.inputs[:2] == ("a", "pi001")


def test_bad_states_follow_the_outputs():
    circuit = read(".aag", "aag 1 1 0 1 0 2\n2\n2\n3\n1\no0 f\nb0 low\no2 on\n")
    assert tables(circuit) == {"f": "01", "low": "10", "on": "11"}


def test_repeated_symbols_are_told_apart():
    circuit = read(".aag", "aag 2 2 0 2 0\n2\n4\n2\n4\ni1 pi0\no0 f\no1 f\n")
    assert (circuit.inputs, circuit.output_names) == (("pi0_2", "pi0"), ("f", "f_2"))
    assert circuit.warnings == ("t.aag:5: a second port `f` is named `f_2`",)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"aag 0 0 0 0 0\n", "t.aag:1: the design has no inputs and no outputs"),
        (b"aag 1 0 1 1 0\n2 3 3\n2\n", "t.aag:2: 3 is no reset value"),
        (b"aag 1 0 1 1 0\n2\n2\n", "t.aag:2: expected a latch (2 or 3 numbers)"),
        (b"aag 1 0 1 1 0\n3 2\n2\n", "t.aag:2: the literal 3 cannot be defined"),
        (
            b"aag 2 1 1 1 0\n2\n2 3\n2\n",
            "t.aag:3: `2` is defined here, but is declared as an input",
        ),
        (b"aag 2 0 1 1 0\n2 4\n2\n", "t.aag:2: `4` is undefined"),
        (b"aig 1 0 1 1 0\n3 0 0\n2\n", "t.aag:2: expected a latch (1 or 2 numbers)"),
        (b"aag 1 1 0 0 0 1 1\n2\n2\n3\n", "constraints"),
        (b"", "ends where the header should be"),
        (b"aag 1 1\n", "not an AIGER header"),
        (b"aag 1 2 0 1 0\n", "M is 1"),
        (b"aag 1 1 0 1 0\n2\n", "ends where an output should be"),
        (b"aag 1 1 0 1 0\n2\n4\n", "t.aag:3: the literal 4"),
        (b"aag 1 1 0 1 0\n3\n2\n", "t.aag:2: the literal 3"),
        (b"aag 2 2 0 1 0\n2\n2\n2\n", "t.aag:3: the input 2 is defined twice"),
        (b"aag 2 1 0 1 0\n2\n4\n", "t.aag:3: `4` is undefined"),
        (b"aag 2 1 0 1 1\n2\n4\n4 2 5\n", "t.aag:4: `4` depends on itself"),
        (b"aag 2 1 0 1 0\n2\n2\n4 2 2\n", "t.aag:4: `4 2 2` is not the name of a port"),
        (b"aig 2 1 0 1 1\n4\n\x02", "ends where a gate should be"),
        (b"aig 2 1 0 1 1\n4\n\x09\x00", "damaged"),
    ],
)
def test_errors(data, words):
    assert words in refusal(".aag", data)


@pytest.mark.parametrize("header", ["aig {0} {0} 0 1 0", "aag 1 1 0 {0} 0", "aig {0} 0 0 1 {0}"])
def test_a_header_that_claims_billions_is_refused_at_once(header):
    assert "nodes" in refusal(".aig", header.format(4 * 10**9), LimitError)
