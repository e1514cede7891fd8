"""Circuits and netlists as values of sympy and networkx."""

import io
import random

import networkx
import pytest
import sympy
from helpers.random_logic import builder_of, circuit_of, example, random_circuit

import lifesynth
from lifesynth.core.circuit import Op
from lifesynth.formats.netlist.graphml import GraphmlExporter


def test_expressions_have_the_circuits_values():
    rng = random.Random(0)
    for _ in range(20):
        circuit = random_circuit(rng, 3, 8, dont_cares=True)
        expressions = circuit.to_sympy()
        assert tuple(expressions) == circuit.output_names
        for row in range(8):
            bits = [row >> i & 1 for i in range(3)]
            values = dict(zip(sympy.symbols("x0:3"), map(bool, bits), strict=True))
            seen = [int(bool(each.subs(values))) for each in expressions.values()]
            assert seen == [value for value, _ in circuit.evaluate(bits)]


def test_names_stay_names():
    builder = lifesynth.CircuitBuilder(["E", "a b,c", "__import__('os')"])
    outputs = [("f", builder.fold(Op.AND, builder.inputs.values())), ("E", 2), ("one", 1)]
    circuit = builder.build("names", [lifesynth.Output(*output) for output in outputs])
    symbols = [sympy.Symbol(name) for name in circuit.inputs]
    assert circuit.to_sympy() == {"f": sympy.And(*symbols), "E": symbols[0], "one": sympy.true}


def test_a_ripple_carry_fits_and_a_vast_tree_is_refused():
    assert len(example("adder32").to_sympy()["s31"].free_symbols) == 64
    builder, x = builder_of(40)
    parity = x[0]
    for other in x[1:]:
        parity = builder.mux(other, parity ^ 1, parity)
    with pytest.raises(lifesynth.LimitError, match="sympy"):
        circuit_of(builder, parity).to_sympy()


@pytest.mark.parametrize("placer", ["auto", "routed"])
def test_the_graph_is_that_of_the_graphml_export(placer):
    netlist = lifesynth.synthesise(example("adder4"), rewrite="none", placer=placer).netlist
    graph = netlist.to_networkx()
    exported = networkx.read_graphml(io.BytesIO(GraphmlExporter().export(netlist)))
    assert networkx.is_directed_acyclic_graph(graph)
    assert dict(graph.nodes(data=True)) == dict(exported.nodes(data=True))
    assert sorted(graph.edges(data="role")) == sorted(exported.edges(data="role"))
