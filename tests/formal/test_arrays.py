"""Memories as arrays: stepped, flattened, synthesised and compared."""

import random

import pytest
from helpers.memories import in_planes, ram, with_flipped_bit, with_output

import lifesynth
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Output
from lifesynth.core.errors import LimitError
from lifesynth.core.memories import ReadLoopError
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.memory_logic import flattened
from lifesynth.formal.stepping import run
from lifesynth.pipeline.regress.function import change, from_record, to_record

CONFLICTS = 20_000  # too few for the memories to be compared as flip-flops


def ticks_of(*rows):
    """Each row is an address, and perhaps a word to write."""
    return [
        {f"a{i}": bool(a >> i & 1) for i in range(3)}
        | {"w": bool(d), **{f"d{i}": bool(x >> i & 1) for x in d for i in range(2)}}
        for a, *d in rows
    ]


def shown(circuit, ticks):
    return [row["q0"] + 2 * row["q1"] for row in run(circuit, ticks)]


def large():
    rng = random.Random(0)
    return ram(3, 11, [rng.getrandbits(3) for _ in range(2000)])


def differs(spec, candidate):
    answer = compare_clocked(spec, candidate, CONFLICTS)
    a, b = ([*run(circuit, answer.ticks)] for circuit in (spec, candidate))
    return answer.equal is False and a[:-1] == b[:-1] and a[-1] != b[-1]


@pytest.mark.parametrize("form", [lambda circuit: circuit, flattened, in_planes])
def test_a_read_sees_the_word_as_the_tick_began(form):
    ticks = ticks_of([2], [1, 1], [1], [7], [7, 2], [7], [0])
    assert shown(form(ram()), ticks) == [0, 3, 2, 1, 0, 0, 2]


@pytest.mark.parametrize("form", [lambda circuit: circuit, flattened, in_planes])
def test_a_word_can_be_the_address_of_another_read(form):
    assert shown(form(ram(chained=True)), ticks_of([0], [1], [2], [0])) == [0, 2, 3, 0]


def test_flattening_has_a_limit():
    with pytest.raises(LimitError, match="take 16, which passes the limit of 15"):
        flattened(ram(), 15)


@pytest.mark.parametrize("name", ["{}[{}]".format, "loop {1}".format, lambda m, b: f"m[{2 - b}]"])
def test_planes_are_proved_whatever_their_names(name):
    assert compare_clocked(large(), in_planes(large(), name=name), CONFLICTS).equal


def test_flip_flops_are_proved_against_a_memory():
    assert compare_clocked(ram(), flattened(ram())).equal
    assert compare_clocked(flattened(ram(chained=True)), ram(chained=True)).equal


@pytest.mark.parametrize("row", [1777, 2040])
def test_one_wrong_bit_among_thousands_is_found(row):
    assert differs(large(), with_flipped_bit(in_planes(large()), 1, row))


def test_a_bit_that_no_address_reaches_does_not_matter():
    assert compare_clocked(ram(), with_flipped_bit(in_planes(ram()), 0, 9), CONFLICTS).equal


def test_no_pin_can_be_stuck_unnoticed():
    spec, rng = ram(2, 5, range(4)), random.Random(0)
    good = in_planes(spec, more_bits=1)
    pins = [o for o in good.outputs if o.name.startswith("m[0]")]
    for name, literal, _ in pins:
        stuck = rng.choice([x for x in (FALSE, TRUE) if x != literal])
        assert differs(spec, with_output(good, name, stuck)), name
    assert len(pins) == 22


def test_pins_that_differ_to_no_effect_are_no_counterexample():
    """The second port writes each bit, so it is no matter what the first does."""
    spec = ram(1, 5, [1])
    planes = in_planes(spec)
    (plane,), literals = planes.memories, {o.name: o.literal for o in planes.outputs}
    odd = with_output(planes, plane.write_enable(1, 0), literals[plane.write_enable(0, 0)])
    odd = with_output(odd, plane.write_data(1, 0), 2 * odd.inputs.index("d0") + 2)
    assert compare_clocked(spec, odd, CONFLICTS).equal
    odd = with_output(odd, plane.write_enable(0, 0), 0)
    assert compare_clocked(spec, odd, CONFLICTS).equal is None
    assert compare_clocked(spec, odd, 200_000).equal  # as flip-flops


def test_a_loop_through_a_read_is_never_proved():
    circuit = ram()
    (memory,) = circuit.memories
    word = 2 * circuit.inputs.index(memory.read_data(0, 0)) + 2
    looped = with_output(circuit, memory.read_address(0, 0), word)
    assert compare_clocked(looped, looped).equal is None
    with pytest.raises(ReadLoopError):
        run(looped, [{}])


@pytest.mark.parametrize("rewrite", ["none", "best"])
def test_synthesis_keeps_the_memory(rewrite):
    spec = ram(chained=True)
    synthesis = lifesynth.synthesise(spec, rewrite=rewrite)
    netlist, (memory,) = synthesis.netlist, spec.memories
    nodes = dict(netlist.outputs)
    assert (netlist.input_ports, netlist.output_ports) == (spec.input_ports, spec.output_ports)
    assert nodes[memory.keep(0, 0)] == nodes[memory.keep(0, 1)]
    assert nodes[memory.read_address(0, 2)] == nodes[memory.write_address(0, 2)]
    assert synthesis.report["memory_bits"] == 6
    assert compare_clocked(spec, in_planes(netlist.to_circuit()), CONFLICTS).equal


@pytest.mark.parametrize("ending", ["json", "blif", "aag", "bool"])
def test_an_export_is_the_same_machine(here, ending):
    lifesynth.synthesise(ram(), rewrite="none").export(f"ram.{ending}")
    again = lifesynth.synthesise(f"ram.{ending}", rewrite="none").netlist
    assert bool(again.memories) == (ending == "json")
    assert compare_clocked(ram(), again.to_circuit()).equal


def test_a_drawing_has_the_memory():
    graph = lifesynth.synthesise(ram(), rewrite="none").netlist.to_networkx()
    assert graph.nodes["m0"] == {"kind": "memory", "label": "m"}
    assert graph.in_degree("m0") == 10


def test_a_baseline_notices_other_contents():
    before = from_record(to_record(ram()))
    assert change(before, ram()) is None
    assert change(before, ram(initial=(1, 2, 2)))[0] == "altered"


def test_a_dont_care_that_is_written_may_be_either_value():
    """Where `a0` is true, the spec leaves open what is written, and the candidate writes 1."""
    plain = ram(1, 9, [1])
    (memory,), a0 = plain.memories, 2 * plain.inputs.index("a0") + 2
    builder = CircuitBuilder(plain.input_ports, plain.registers, plain.memories)
    outputs = {o.name: o for o in builder.include(plain, [*builder.inputs.values()])}
    data = outputs[memory.write_data(0, 0)]

    def with_data(literal, dont_care=0):
        return builder.build(
            "ram", (outputs | {data.name: Output(data.name, literal, dont_care)}).values()
        )

    spec = with_data(data.literal, a0)
    assert compare_clocked(spec, in_planes(with_data(builder.or_(data.literal, a0)))).equal
    assert (
        compare_clocked(spec, in_planes(with_data(builder.or_(data.literal, a0 ^ 1)))).equal
        is False
    )
