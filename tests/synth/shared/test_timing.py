from helpers.random_logic import builder_of, check_computes, circuit_of, example

from lifesynth.core.circuit import Op
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.formal.equivalence import Equivalence, compare
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.shared import sharing
from lifesynth.synth.shared.cost import cost, delay, routed_guns
from lifesynth.synth.shared.network import Network, State
from lifesynth.synth.shared.ordering import latest_last
from lifesynth.synth.shared.sharing import share
from lifesynth.synth.shared.timing import Timer
from lifesynth.synth.shared.tuning import SharingTuning


def test_the_latest_stream_meets_a_lane_last():
    builder = NetlistBuilder("abcd")
    a, b, c, d = map(builder.input, range(4))
    late = builder.share(builder.inhibit(a, b))
    lane = builder.mask(builder.inhibit(builder.inhibit(builder.gun(), late), c), a, d)
    netlist = builder.build("design", [("f", lane), ("g", late)])
    ordered = latest_last(netlist)
    check_computes(ordered, netlist.to_circuit())
    assert cost(ordered) == cost(netlist)
    assert (delay(netlist), delay(ordered)) == (500 + 60 + 60 + 140, 500 + 60)


def test_only_a_gate_without_slack_has_a_stake_in_the_delay():
    builder, inputs = builder_of(24)
    chain = inputs[0]
    for literal in inputs[1:]:
        chain = builder.xor(chain, literal)
    circuit = circuit_of(builder, chain, builder.and_(*inputs[:2]))
    network = Network(circuit, Collision.prices, SharingTuning())
    timer, roots = Timer(network, 1), network.logic().roots.values()
    slow, quick = (timer.criticality(root >> 1) for root in roots)
    assert slow > 1_000 * quick > 0


def test_a_slow_path_borrows_time_from_a_quick_one():
    """The two registers form one cycle, whose second half is a bare wire."""
    builder, (*inputs, first, second) = builder_of(12)
    chain = builder.fold(Op.XOR, [second, *inputs])
    circuit = circuit_of(builder, chain, first)

    def delay_with(skew):
        tuning = SharingTuning(most_skew=skew)
        return Timer(
            Network(circuit, Collision.prices, tuning, state=State(0, [False] * 2)), 1
        ).delay

    assert delay_with(0.3) < 0.8 * delay_with(0)


def test_latency_restructures_a_ripple_carry():
    circuit = example("adder16")
    small, quick = (share(circuit, Collision(), objective=o) for o in ("guns", "latency"))
    assert compare(circuit, quick.to_circuit()).equal
    assert delay(quick) < 0.55 * delay(small)
    assert routed_guns(quick) < 1.7 * routed_guns(small)


def test_a_quick_form_that_is_hard_to_prove_gives_way_to_the_usual_one(monkeypatch):
    circuit, limit = example("adder4"), SharingTuning().latency_conflicts
    usual = share(circuit, Collision())
    assert share(circuit, Collision(), objective="latency") != usual
    monkeypatch.setattr(sharing, "compare", lambda *args: Equivalence(args[2] > limit or None))
    assert share(circuit, Collision(), objective="latency") == usual
