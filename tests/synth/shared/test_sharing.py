import math
import random
from dataclasses import dataclass

import pytest
from helpers.random_logic import builder_of, check_computes, circuit_of, example, from_table, parsed

from lifesynth.core.circuit import FALSE, TRUE, Op, Output
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Kind, NetlistBuilder
from lifesynth.formal.equivalence import Equivalence, compare
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.shared import sharing
from lifesynth.synth.shared.choice import as_written, share_as_written
from lifesynth.synth.shared.cost import cost, routed_guns, timed_cost, wires
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.search import anneal
from lifesynth.synth.shared.sharing import share
from lifesynth.synth.shared.tables import all_patterns
from lifesynth.synth.shared.tuning import SharingTuning

LIBRARIES = pytest.mark.parametrize("library", [Collision(), Paper()], ids=["collision", "paper"])


def reconvergent(rng, width, gates, dont_cares=False):
    """Random logic with heavy fan-out, in which every gate reaches an output."""
    builder, pool = builder_of(width)
    unused = set()

    def pick():
        literal = rng.choice(pool if rng.random() < 0.5 else pool[-6:])
        unused.discard(literal)
        return literal ^ rng.randrange(2)

    for _ in range(gates):
        literal = builder.gate(rng.choice(list(Op)), pick(), pick()) & ~1
        if literal and literal not in pool:
            pool.append(literal)
            unused.add(literal)
    literals = [*sorted(unused), pick(), pick()]
    free = [builder.and_(pick(), pick()) if dont_cares else FALSE for _ in literals]
    ports = [Output(f"f{i}", *pair) for i, pair in enumerate(zip(literals, free, strict=True))]
    return builder.build("design", ports)


def assert_shares_are_useful(netlist):
    for (kind, operands, _), uses in zip(netlist.nodes, netlist.uses, strict=True):
        if kind is Kind.SHARE:
            assert uses > 1
            assert netlist.nodes[operands[0]].kind in (Kind.INHIBIT, Kind.MASK)


def assert_made_of_paper_gates(netlist):
    nodes = netlist.nodes

    def negated(index):
        kind, operands, _ = nodes[index]
        if kind is Kind.SHARE:
            return negated(operands[0])
        return operands[1] if kind is Kind.INHIBIT and nodes[operands[0]].kind is Kind.GUN else None

    def is_gate(index):
        """NOT, OR, AND or a source. The middle of an OR is no gate by itself."""
        kind, operands, _ = nodes[index]
        if kind is not Kind.INHIBIT:
            return kind is not Kind.MASK and all(legal[operand] for operand in operands)
        if nodes[operands[0]].kind is Kind.GUN:
            middle = nodes[operands[1]]
            is_or = middle.kind is Kind.INHIBIT and negated(middle.operands[0]) is not None
            return legal[operands[1]] or (is_or and all(legal[o] for o in middle.operands))
        return negated(operands[1]) is not None and all(legal[o] for o in operands)

    legal = []
    for index in range(len(nodes)):
        legal.append(is_gate(index))
    assert all(legal[node] for _, node in netlist.outputs)


def lane_used_twice(leaves):
    builder = NetlistBuilder(f"x{i}" for i in range(leaves))
    lane = builder.input(0)
    for port in range(1, leaves):
        lane = builder.inhibit(lane, builder.input(port))
    return builder.build("design", [("f", lane), ("g", builder.inhibit(builder.gun(), lane))])


@pytest.mark.parametrize(("leaves", "guns", "routed"), [(5, 11, 0), (6, 10, 2), (20, 24, 2)])
def test_a_signal_is_shared_once_that_is_cheaper(leaves, guns, routed):
    netlist = share_as_written(lane_used_twice(leaves))
    assert (routed_guns(netlist), wires(netlist)) == (guns, routed)


def test_a_lane_that_starts_at_a_share_is_p60_for_nothing():
    builder = NetlistBuilder("ab")
    first = builder.share(builder.inhibit(builder.input(0), builder.input(1)))
    second = builder.share(builder.inhibit(first, builder.input(0)))
    netlist = builder.build("design", [("f", first), ("g", second), ("h", second)])
    assert routed_guns(netlist) == netlist.guns + 1 == 8


def forms(netlist):
    """Each output's tree, SHARE nodes aside."""
    hashes = []
    for kind, operands, port in netlist.nodes:
        below = [hashes[operand] for operand in operands]
        hashes.append(below[0] if kind is Kind.SHARE else hash((kind, port, *below)))
    return [(name, hashes[node]) for name, node in netlist.outputs]


@LIBRARIES
def test_sharing_as_written_keeps_the_form(library):
    rng = random.Random(1)
    for _ in range(60):
        forest = library.map(reconvergent(rng, rng.randint(1, 8), rng.randint(0, 60)))
        netlist = share_as_written(forest)
        assert forms(netlist) == forms(forest)
        assert cost(netlist) <= cost(forest)
        assert_shares_are_useful(netlist)
        assert cost(share_as_written(netlist)) == cost(netlist)


@LIBRARIES
@pytest.mark.parametrize("width", [3, 8, 17])
def test_annealing_keeps_the_function_and_knows_the_cost(library, width):
    rng = random.Random(width)
    for case in range(8):
        circuit = reconvergent(rng, width, rng.randint(5, 120), dont_cares=case % 2)
        tuning = SharingTuning()
        network = Network(circuit, library.prices, tuning, all_patterns(circuit, tuning))
        anneal(network, 6_000_000, rng, timing_weight=case // 2 % 2)
        netlist = to_netlist(network, library)
        check_computes(netlist, circuit)
        assert_shares_are_useful(netlist)
        assert cost(netlist) == network.cost
        if library == Paper():
            assert_made_of_paper_gates(netlist)


def test_undo_restores_the_network():
    rng = random.Random(2)
    keeps_nothing = SharingTuning(least_tolerance=-math.inf)
    network = Network(reconvergent(rng, 6, 80), Collision.prices, keeps_nothing)
    before = to_netlist(network, Collision()), network.cost, network.logic().quotes
    for _ in range(80):
        anneal(network, 100_000, rng, timing_weight=1)
        assert (to_netlist(network, Collision()), network.cost, network.logic().quotes) == before
    assert network.search.visits > 80 * 10


@LIBRARIES
def test_share_is_right_and_never_worse_than_as_written(library):
    rng = random.Random(3)
    for case in range(12):
        circuit = reconvergent(rng, rng.randint(1, 16), rng.randint(0, 30), dont_cares=case % 2)
        netlist = share(circuit, library)
        check_computes(netlist, circuit)
        assert_shares_are_useful(netlist)
        written, timing_weight = (
            share_as_written(library.map(circuit)),
            SharingTuning().timing_weight,
        )
        assert timed_cost(netlist, timing_weight) <= timed_cost(written, timing_weight)
        if library == Paper():
            assert_made_of_paper_gates(netlist)


@LIBRARIES
def test_constants_bare_inputs_and_repeated_outputs(library):
    builder, (a, b, c, *_) = builder_of(6)
    never = builder.and_(builder.and_(a, b), builder.and_(a ^ 1, c))
    twice = builder.xor(a, b)
    circuit = circuit_of(builder, FALSE, TRUE, a, a ^ 1, never, never ^ 1, twice, twice)
    check_computes(share(circuit, library), circuit)
    assert share(circuit_of(builder_of(0)[0], TRUE), library).guns == 1


def test_dont_cares_save_guns():
    """Of six inputs: one row is true, and the only false ones have x0 false."""
    odd_rows = int("10" * 32, 2)
    assert share(from_table(6, 1 << 63, odd_rows ^ 1 << 63), Collision()).guns == 1


@pytest.mark.parametrize(
    ("name", "guns", "routed"), [("adder8", 107, 14), ("adder32", 450, 63), ("mult4", 195, 36)]
)
def test_sizes_do_not_slip(name, guns, routed):
    circuit = example(name)
    netlist = share(circuit, Collision())
    assert compare(circuit, netlist.to_circuit()).equal
    assert routed_guns(netlist) <= guns
    assert wires(netlist) <= routed


@pytest.mark.parametrize("name", ["adder8", "mult4"])
def test_effort_0_finds_most_of_the_saving(name):
    circuit = example(name)
    written = cost(as_written(circuit, Collision()))
    quick, usual = (cost(share(circuit, Collision(), effort)) for effort in (0, 1))
    assert written - quick > 0.5 * (written - usual) > 0


def test_a_dearer_wire_is_traded_for_guns():
    def annealed(wire):
        network = Network(example("mult4"), Collision.prices, SharingTuning(), wire=wire)
        anneal(network, 10_000_000, random.Random(0))
        netlist = to_netlist(network, Collision())
        assert cost(netlist, wire) == network.cost
        return netlist

    cheap, dear = annealed(0), annealed(6)
    assert wires(dear) < wires(cheap)
    assert dear.guns > cheap.guns


def test_a_tiny_design_needs_no_compiling(monkeypatch):
    monkeypatch.setattr(sharing, "Network", None)
    assert share(example("adder"), Collision()).guns == 22


def test_the_same_design_gives_the_same_netlist():
    assert share(example("adder8"), Collision()) == share(example("adder8"), Collision())


def test_a_deep_chain_is_shared_without_recursion():
    builder, inputs = builder_of(16)
    last, before = inputs[:2]
    for step in range(3_000):
        last, before = builder.xor(builder.and_(last, inputs[step % 16]), before), last
    circuit = circuit_of(builder, last)
    assert routed_guns(share(circuit, Collision(), effort=0)) < 3 * len(circuit.gates)


@dataclass(frozen=True)
class Outside:
    def map(self, circuit):
        return Paper().map(circuit)


def test_an_outside_library_maps_the_optimised_logic(tmp_path):
    circuit = parsed("f = a & b & c | a & b & ~c | a & d & e | a & d & ~e", tmp_path)
    netlist = share(circuit, Outside())
    check_computes(netlist, circuit)
    assert_made_of_paper_gates(netlist)
    assert netlist.guns == 6


def test_an_unproved_result_gives_way_to_the_form_as_written(monkeypatch):
    circuit = example("adder4")
    monkeypatch.setattr(sharing, "compare", lambda *_: Equivalence(None))
    assert share(circuit, Collision()) == as_written(circuit, Collision())


def test_a_wrong_result_is_refused(monkeypatch):
    def spoil(network, *_args, **_options):
        network.nodes["a"][network.outputs.stop - 1] = 2
        yield network

    monkeypatch.setattr(sharing, "cycles", spoil)
    with pytest.raises(LifesynthError, match="changed what adder4 gives"):
        share(example("adder4"), Collision())
