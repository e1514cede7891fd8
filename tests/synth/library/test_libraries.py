import random

import pytest
from helpers.random_logic import (
    builder_of,
    check_computes,
    circuit_of,
    example,
    parsed,
    random_circuit,
)

from lifesynth.core.circuit import Circuit, Gate, Op, Output
from lifesynth.core.netlist import Kind
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.library.prices import COLLISION, PAPER, quote_leaf
from lifesynth.synth.library.selection import output_sizes
from lifesynth.synth.logic.gates import rebuilt
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.rulebook import xor_form


@pytest.mark.parametrize(
    ("form", "paper", "collision"),
    [
        ("a", 1, 1),
        ("~a", 2, 2),
        ("a & b", 3, 3),
        ("a | b", 4, 4),
        ("~a & b", 4, 2),
        ("a ^ b", 10, 4),
        ("~(a ^ b)", 11, 3),
        ("a ^ b ^ c", 28, 5),
        ("c & ~(a ^ b)", 13, 3),
        ("a & ~b & ~c & ~d", 10, 4),
        ("a & ~(b | c | d)", 10, 4),
        ("a | ~a", 1, 1),
        ("a & ~a", 0, 0),
    ],
)
def test_guns_as_written(form, paper, collision, tmp_path):
    circuit = parsed(f"f = {form}", tmp_path)
    assert (Paper().map(circuit).guns, Collision().map(circuit).guns) == (paper, collision)


def test_the_papers_adder_has_56_guns():
    assert Paper().map(example("adder")).guns == 56


@pytest.mark.parametrize("library", [Paper(), Collision()])
def test_mapping_keeps_the_function(library):
    rng = random.Random(1)
    for _ in range(200):
        circuit = random_circuit(rng, rng.randint(1, 7), rng.randint(0, 25))
        netlist = library.map(circuit)
        check_computes(netlist, circuit)
        sizes = output_sizes(netlist)
        assert sum(size.guns for size in sizes) == netlist.guns
        assert max(size.depth for size in sizes) == netlist.depth


@pytest.mark.parametrize("library", [Paper(), Collision()])
def test_constant_operands_are_folded(library):
    gates = Gate(Op.AND, 2, 0), Gate(Op.XOR, 4, 3)
    circuit = Circuit("design", ("a",), gates, (Output("f", 6), Output("g", 4)))
    check_computes(library.map(circuit), circuit)


def test_the_paper_library_has_no_free_collisions():
    """Every collision has a gun for its lane, a NOT for its lane, or a NOT for its inhibitor."""
    nodes = Paper().map(random_circuit(random.Random(2), 6, 60)).nodes

    def is_not(node):
        return node.kind is Kind.INHIBIT and nodes[node.operands[0]].kind is Kind.GUN

    collisions = [node for node in nodes if node.operands]
    assert {node.kind for node in collisions} == {Kind.INHIBIT}
    assert all(is_not(n) or any(is_not(nodes[x]) for x in n.operands) for n in collisions)


def test_the_searchs_prices_are_what_the_libraries_build():
    rng = random.Random(3)
    for _ in range(200):
        circuit = random_circuit(rng, 6, 14, outputs=1)
        formulas = Formulas(COLLISION, [quote_leaf(COLLISION)] * 6)
        price = formulas.guns(formulas.include(circuit)[circuit.outputs[0].literal])
        assert int(price) == Collision().map(circuit).guns
        circuit = rebuilt(circuit, xor_form("xor9"))
        formulas = Formulas(PAPER, [quote_leaf(PAPER)] * 6)
        price = formulas.guns(formulas.include(circuit)[circuit.outputs[0].literal])
        assert price >= Paper().map(move_negations(circuit)).guns >= price * 0.9


def test_a_long_shared_and_keeps_the_netlist_linear():
    builder, (first, *inputs) = builder_of(1000)
    prefix, outputs = first, []
    for x, y in zip(inputs, reversed(inputs), strict=True):
        prefix = builder.and_(prefix, x ^ 1)
        outputs.append(builder.and_(builder.xor(x, y), prefix))
    assert len(Collision().map(circuit_of(builder, *outputs)).nodes) < 15 * len(inputs)


def test_a_wide_unshared_and_is_one_lane():
    builder, (first, *inputs) = builder_of(501)
    halves = (builder.fold(Op.OR, half) ^ 1 for half in (inputs[:250], inputs[250:]))
    assert Collision().map(circuit_of(builder, builder.fold(Op.AND, [first, *halves]))).guns == 501
