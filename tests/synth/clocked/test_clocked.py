"""Synthesis of circuits with registers."""

import random
from collections import Counter

import pytest
import sympy
from helpers.command_line import cli
from helpers.machines import first_difference, random_machine

import lifesynth
from lifesynth.core.cells import Register
from lifesynth.core.circuit import with_toggles
from lifesynth.core.netlist import Kind
from lifesynth.formal.equivalence import compare
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.synth.clocked import search
from lifesynth.synth.clocked.enables import with_enables
from lifesynth.synth.clocked.toggles import hold_logic
from lifesynth.synth.shared.mapping import to_netlist


def parsed(text):
    return parse_equations(text, "t")


def reads_of_each_register(netlist):
    reads = Counter()
    for node, uses in zip(netlist.nodes, netlist.uses, strict=True):
        if node.port >= len(netlist.input_ports):
            reads[node.port] += uses
    return list(reads.values())


@pytest.mark.parametrize("library", ["collision", "paper"])
@pytest.mark.parametrize("rewrite", ["none", "dnf", "best"])
def test_random_machines_keep_their_behaviour_and_build_each_register_once(library, rewrite):
    rng = random.Random(f"{library} {rewrite}")
    for _ in range(6):
        machine = random_machine(rng, gates=10, dont_cares=True)
        netlist = lifesynth.synthesise(machine, library=library, rewrite=rewrite).netlist
        assert (netlist.input_ports, netlist.output_ports) == (("x0", "x1"), ("f0", "f1"))
        assert first_difference(machine, netlist.to_circuit()) is None
        assert reads_of_each_register(netlist) == [1] * len(netlist.registers)


def test_constant_repeated_and_unused_registers_go():
    spec = (
        "q <= q ^ t; twin <= twin ^ t; off <= off & t; idle <= ~idle; output f; f = q & twin | off"
    )
    synthesis = lifesynth.synthesise(spec)
    assert synthesis.netlist.registers == (Register("q"),)
    assert synthesis.forms == {"f": "q", "q (hold)": "~t"}
    assert synthesis.guns == 8 + 1 + 1  # the register, an input and a NOT
    assert (synthesis.report["inputs"], synthesis.report["registers"]) == (["t"], 1)


def test_a_counter_never_compares_a_bit_with_itself():
    spec = "a <= ITE(en, ~a, a); b <= ITE(en, b ^ a, b); c <= ITE(en, c ^ a & b, c)"
    assert all(node.kind is not Kind.MASK for node in lifesynth.synthesise(spec).netlist.nodes)


def test_a_register_is_stored_inverted_where_that_saves_guns():
    synthesis = lifesynth.synthesise("q <= q ^ t; f = ~q")
    assert synthesis.netlist.registers == (Register("~q", True),)
    assert synthesis.derivation.steps[1]["form"] == synthesis.forms["f"] == "~q"
    taken = lifesynth.synthesise('q <= q ^ t; f = ~q; "~q" <= t').netlist
    assert [register.name for register in taken.registers] == ["q", "~q"]


@pytest.mark.parametrize("rewrite", ["dnf", "best"])
def test_a_register_goes_that_only_seemed_to_be_read(rewrite):
    spec = "p <= p ^ q; q <= q ^ t; f = q & p | q & ~p"
    synthesis = lifesynth.synthesise(spec, rewrite=rewrite)
    assert synthesis.forms == {"f": "q", "q (hold)": "~t"}
    assert not synthesis.report["shared"]
    assert synthesis.derivation.steps[1]["form"] == "q"


def test_a_wrong_polarity_is_caught(monkeypatch):
    def mapped(network, library):
        phases = network.nodes["phase"].copy()
        network.nodes["phase"] = 0
        netlist = to_netlist(network, library)
        network.nodes["phase"] = phases
        return netlist

    monkeypatch.setattr(search, "to_netlist", mapped)
    monkeypatch.setattr(search, "timed_cost", lambda netlist, **_: -netlist.registers[0].initial)
    with pytest.raises(lifesynth.LifesynthError, match="changed what expression gives"):
        lifesynth.synthesise("q <= q ^ t; f = ~q")


@pytest.mark.parametrize(
    "following", ["ITE(e, d, q)", "ITE(e, q, d) & ~r", "r | ITE(e, d, ITE(f, c, q))", "q | d"]
)
def test_a_register_with_an_enable_reads_itself_once(following):
    circuit = parsed(f"q <= {following}")
    logic = with_enables(circuit)
    assert compare(with_toggles(circuit), logic).equal
    assert sum(x >> 1 == len(logic.inputs) for _, a, b in logic.gates for x in (a, b)) == 1


def test_enables_change_no_function():
    rng = random.Random(0)
    for _ in range(300):
        machine = random_machine(rng, registers=2, gates=6)
        assert compare(with_toggles(machine), with_enables(machine)).equal


def test_every_step_is_the_hold_function():
    spec = "input t\nlo <= lo ^ t; hi <= hi & ~(lo & t) | ~hi & lo & t"
    wanted = hold_logic(parsed(spec)).to_sympy()
    steps = cli("synth", spec, "--rewrite", "rules", "--explain", "--json").json["steps"]
    assert list(dict.fromkeys(step["output"] for step in steps)) == list(wanted)
    for step in steps:
        form = parsed(f"f = {step['form']}").to_sympy()["f"]
        assert not sympy.satisfiable(form ^ wanted[step["output"]])
    assert steps[-1]["guns"] < next(s["guns"] for s in steps if s["output"] == "hi (hold)")


def test_trees_hold_no_registers():
    assert "Use --placer routed" in cli("synth", "q <= ~q", "--placer", "packed", status=2).err
