"""Registers in bench, AIGER and .bool files, and in every export."""

import io
import random
import subprocess
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from helpers.exporting import EXPORTERS, round_trip
from helpers.logic_files import ODD_NAMES, read, refusal
from helpers.machines import first_difference, random_machine

import lifesynth
from lifesynth.core.cells import Register
from lifesynth.formal.sequential.sweep import sweep
from lifesynth.formal.stepping import run
from lifesynth.synth.clocked.toggles import hold_logic, with_state
from lifesynth.synth.library.libraries import Collision

VERILOG = pytest.param(".v", marks=pytest.mark.needs("yosys"))
COUNTER = {
    ".bool": "input en\noutput lo, hi\nlo <= lo ^ en\nhi <= hi ^ lo & en\n",
    ".bench": "INPUT(en)\nOUTPUT(lo)\nOUTPUT(hi)\nlo = DFF(a)\nhi = DFF(b)\n"
    "a = XOR(lo, en)\nc = AND(lo, en)\nb = XOR(hi, c)\n",
    ".aag": "aag 9 1 2 2 6\n2\n4 12\n6 18\n4\n6\n8 2 4\n10 3 5\n12 9 11\n14 8 6\n16 9 7\n18 15 17\n"
    "i0 en\nl0 lo\nl1 hi\no0 lo\no1 hi\n",
}


def traces(circuit, **inputs):
    """Each output's value in each tick, given each input's."""
    ticks = [
        dict(zip(inputs, map(int, x), strict=True)) for x in zip(*inputs.values(), strict=True)
    ]
    rows = list(run(circuit, ticks))
    return {name: "".join(f"{row[name]:d}" for row in rows) for name in circuit.output_ports}


def clocked_netlist(seed, names=("a", "b", "c", "d", "e")):
    """Its registers may have the names of ports."""
    rng = random.Random(seed)
    while len((machine := sweep(random_machine(rng, registers=3))).registers) < 3:
        pass
    ports, held = rng.sample(names, 4), rng.sample(names, 3)
    logic = Collision().map(hold_logic(machine))
    outputs = [(name, node) for name, (_, node) in zip(ports[2:], logic.outputs, strict=False)]
    logic = replace(
        logic, inputs=(*ports[:2], *logic.inputs[2:]), outputs=(*outputs, *logic.outputs[2:])
    )
    registers = [Register(name, r.initial) for name, r in zip(held, machine.registers, strict=True)]
    return with_state(logic, registers)


@pytest.mark.parametrize("suffix", COUNTER)
def test_a_counter_counts(suffix):
    circuit = read(suffix, COUNTER[suffix])
    assert circuit.registers == (Register("lo"), Register("hi"))
    assert traces(circuit, en="1101111") == {"lo": "0100101", "hi": "0011100"}


@pytest.mark.parametrize(
    "data",
    [b"aag 3 0 3 3 0\n2 3 0\n4 5 1\n6 7 6\n2\n4\n6\n", b"aig 3 0 3 3 0\n3\n5 1\n7 6\n2\n4\n6\n"],
)
def test_aiger_reset_values(data):
    assert traces(read(".aig", data), none="0000") == {"po0": "0101", "po1": "1010", "po2": "0101"}


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("init q = 1\nq <= ~q & a |\n  q & ~a", "bool"),
        ("q <= q ^ a; INIT q=true", "bool"),
        ("q <= q'a + qa'\ninit q = 1", "textbook"),
        ("q<=qwa; init q = 1", "logicell"),
    ],
)
def test_an_initial_value_in_each_dialect(text, dialect):
    assert traces(read(".bool", text, dialect=dialect), a="0110") == {"q": "1101"}


@pytest.mark.parametrize(
    ("text", "outputs"),
    [
        ("lo <= ~lo; hi <= hi ^ lo", ("lo", "hi")),
        ("c = lo & en; lo <= lo ^ en; hi <= hi ^ c", ("lo", "hi")),
        ("last <= a; rose = a & ~last", ("rose",)),
        ("last <= a; rose = a & ~last; seen <= seen | a", ("rose", "seen")),
        ("init = a; input <= init", ("input",)),
    ],
)
def test_undeclared_outputs(text, outputs):
    circuit = read(".bool", text)
    assert (circuit.output_ports, circuit.warnings) == (outputs, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("q <= a\ninit q = a", "t.bool:2:6: an initial value must be 0 or 1"),
        ("q <= a\ninit q", "t.bool:2:6: an initial value must be 0 or 1"),
        ("q <= a\ninit q = 1\ninit q = 1", "t.bool:3:6: `q` has two initial values"),
        ("q = a\ninit q = 1", "t.bool:2:6: `q` has an initial value, but is no register"),
        ("q <= a\nq = b", "t.bool:2:1: `q` is defined twice"),
        ("input q\nq <= q", "t.bool:2:1: `q` is defined here, but is declared as an input"),
        ("input a\nq <= b", "t.bool:2:6: `b` is undefined"),
        ("q <=", "t.bool:1:3: nothing follows `<=`"),
        ("f = a <= b", "one register a line"),
        ('q <= "q (now)"', "t.bool:1:6: the name `q (now)` is kept for the register `q`"),
        ("q <= f; f = g; g = f & q", "depends on itself"),
    ],
)
def test_bool_errors(text, words):
    assert words in refusal(".bool", text)


def test_the_flip_flops_of_abc():
    text = "OUTPUT(a)\nOUTPUT(b)\nOUTPUT(c)\na = DFF0(b)\nb = dff1(a)\n"
    text += "c = DFFRSE(b, gnd, gnd, gnd, gnd)"
    assert traces(read(".bench", text), none="000") == {"a": "010", "b": "101", "c": "010"}
    assert "not supported" in refusal(".bench", text.replace("gnd)", "a)"))


def test_registers_are_no_outputs():
    assert "has no outputs" in refusal(".bench", "INPUT(a)\nq = DFF(a)\n")


@pytest.mark.parametrize("suffix", [".bool", ".blif", ".aig", ".aag", VERILOG])
def test_exports_are_read_back(suffix):
    for seed in range(2 if suffix == ".v" else 20):
        netlist = clocked_netlist(seed, *[ODD_NAMES] * (seed % 2))
        again = round_trip(suffix, netlist)
        assert first_difference(netlist.to_circuit(), again) is None, seed
        if seed % 2 == 0:
            assert again.input_ports == netlist.input_ports
            assert again.output_ports == netlist.output_ports


def test_json_gives_back_the_very_netlist():
    for seed in range(20):
        netlist = clocked_netlist(seed, ODD_NAMES)
        assert round_trip(".json", netlist) == netlist


def test_a_register_is_one_vertex():
    netlist = lifesynth.synthesise("q <= q ^ ~a; init q = 1").netlist
    exported = nx.read_graphml(io.BytesIO(EXPORTERS[".graphml"].export(netlist)))
    for graph in exported, netlist.to_networkx():
        assert graph.nodes["r0"] == {"kind": "register", "label": "q", "initial": True}
        roles = {(source, target, data["role"]) for source, target, data in graph.edges.data()}
        assert roles == {("i0", "r0", "hold"), ("r0", "o0", "lane")}
    assert b'r0 [label="q (init 1)"' in EXPORTERS[".dot"].export(netlist)


def test_a_format_without_registers_says_so():
    with pytest.raises(lifesynth.LifesynthError, match="which the eqn exporter cannot write"):
        lifesynth.synthesise("q <= ~q").export("q.eqn")
    assert not Path("q.eqn").exists()


@pytest.mark.needs("berkeley-abc")
@pytest.mark.parametrize(("init", "trace"), [("-d", "0011"), ("-z", "0011"), ("-o", "1001")])
def test_the_latches_that_abc_writes_are_read(init, trace):
    Path("source.bench").write_text(COUNTER[".bench"])
    script = f"read source.bench; init {init}; strash; write_aiger -s made.aig"
    subprocess.check_output(["berkeley-abc", "-c", script])
    assert traces(read(".aig", Path("made.aig").read_bytes()), en="1111")["hi"] == trace


@pytest.mark.needs("berkeley-abc")
@pytest.mark.parametrize("suffix", [".blif", ".aig"])
def test_abc_confirms_an_export_and_refutes_a_wrong_one(suffix):
    spare = "OUTPUT(f)\ncopy = DFF(a)\nidle = DFF(c)\nf = NAND(copy, hi)\n"
    Path("source.bench").write_text(COUNTER[".bench"] + spare)
    Path("other.bench").write_text(COUNTER[".bench"] + spare.replace("DFF(a)", "DFF(b)"))
    lifesynth.synthesise("source.bench").export(f"made{suffix}")
    for source, answer in ("source", "are equivalent"), ("other", "NOT EQUIVALENT"):
        script = f"read {source}.bench; init -z; strash; dsec made{suffix}"
        assert answer in subprocess.check_output(["berkeley-abc", "-c", script], text=True)
