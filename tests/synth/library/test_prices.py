"""A plugin library that states its prices is searched at them, and built of its own gates."""

import random
from dataclasses import dataclass

import pytest
from helpers.command_line import offer_plugins
from helpers.random_logic import check_computes, example, from_table, random_circuit

import lifesynth
from lifesynth import GatePrices, Kind, LifesynthError, NetlistBuilder, Op
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.exact.lookup import exact_table
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.logic.gates import classical_xor, rebuilt
from lifesynth.synth.shared.cost import cost, wires
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.search import anneal
from lifesynth.synth.shared.sharing import share
from lifesynth.synth.shared.tables import all_patterns
from lifesynth.synth.shared.tuning import SharingTuning
from lifesynth.synth.tree.best import Best


@dataclass(frozen=True)
class NoAnd:
    """An AND is the paper's OR between three NOTs."""

    prices = GatePrices(and_=5)

    def map(self, circuit):
        circuit, builder = rebuilt(circuit, classical_xor), NetlistBuilder(circuit.inputs)
        nodes = [builder.zero(), *map(builder.input, range(len(circuit.inputs)))]

        def not_(node):
            return builder.inhibit(builder.gun(), node) if node != nodes[0] else builder.gun()

        def or_(p, q):
            return not_(builder.inhibit(not_(p), q))

        def stream(literal):
            return not_(nodes[literal >> 1]) if literal & 1 else nodes[literal >> 1]

        for op, a, b in circuit.gates:
            p, q = stream(a), stream(b)
            nodes.append(or_(p, q) if op is Op.OR else not_(or_(not_(p), not_(q))))
        return builder.build(circuit.name, [(o.name, stream(o.literal)) for o in circuit.outputs])


@dataclass(frozen=True)
class NoMasks:
    prices = GatePrices(free_inhibit=True)

    def map(self, circuit):
        return Collision().map(rebuilt(circuit, classical_xor))


PRICED = pytest.mark.parametrize("library", [NoAnd(), NoMasks()], ids=["no-and", "no-masks"])


@PRICED
def test_best_builds_the_optimum_at_the_stated_prices(library):
    guns = exact_table(library.prices).rows[:, exact.GUNS]
    for table in random.Random(0).sample(range(exact.ONES), 60):
        circuit = from_table(4, table)
        netlist = Best().rewrite(circuit, library)
        check_computes(netlist, circuit)
        assert netlist.guns == guns[table]
        assert netlist.guns <= library.map(Best().rewrite(circuit, Paper()).to_circuit()).guns


@PRICED
def test_sharing_builds_what_it_priced(library):
    rng = random.Random(1)
    for _ in range(8):
        circuit = random_circuit(rng, 7, 60, outputs=5)
        tuning = SharingTuning()
        network = Network(circuit, library.prices, tuning, all_patterns(circuit, tuning))
        anneal(network, 3_000_000, rng)
        netlist = to_netlist(network, library)
        check_computes(netlist, circuit)
        assert cost(netlist) == network.cost
        assert Kind.MASK not in {node.kind for node in netlist.nodes}


def test_stated_prices_beat_none():
    class Unpriced(NoMasks):
        prices = "an attribute of the plugin's own"

    circuit = example("adder4")
    assert cost(share(circuit, NoMasks())) < cost(share(circuit, Unpriced()))


def test_wrong_prices_leave_best_no_worse_than_the_form_as_written():
    class Boastful(Paper):
        prices = Collision.prices

    circuit = example("xor")
    assert Best().rewrite(circuit, Boastful()).guns == 9


PLUGIN = '''
from dataclasses import dataclass
from lifesynth import GatePrices, plugin

@dataclass(frozen=True)
class Twin:
    """The collision library under another name."""
    prices = GatePrices(free_inhibit=True, free_mask=True)
    def map(self, circuit): return plugin("library", "collision").map(circuit)
'''


@pytest.mark.parametrize("placer", ["packed", "routed"])
def test_an_installed_library_does_as_well_as_a_built_in_one(placer, tmp_path, monkeypatch):
    offer_plugins(tmp_path / "site", monkeypatch, PLUGIN, {"library.twin": "outsider:Twin"})
    circuit = example("adder8" if placer == "routed" else "adder")
    twin, own = (
        lifesynth.synthesise(circuit, library=name, placer=placer).netlist
        for name in ("twin", "collision")
    )
    assert twin == own
    assert bool(wires(twin)) == (placer == "routed")


@pytest.mark.parametrize(
    "stated",
    [{"not_": 0}, {"or_": 9}, {"and_": 1.5}, {"free_mask": True}, {"free_inhibit": True, "or_": 3}],
)
def test_impossible_prices_are_refused(stated):
    with pytest.raises(LifesynthError, match=next(iter(stated))):
        GatePrices(**stated)
