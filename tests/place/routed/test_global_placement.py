"""Global placement and timing analysis, each against a plainer way to the same answer."""

import random

import networkx as nx
import numpy as np
import pytest
from helpers.tangles import tangle

from lifesynth.core.netlist import NetlistBuilder
from lifesynth.place.routed.db.packed import PackedNetlist, set_type
from lifesynth.place.routed.db.packing import pack
from lifesynth.place.routed.db.records import Instance, Wire
from lifesynth.place.routed.fabric.modules import CellType
from lifesynth.place.routed.place.analytic import Haste, unfolded
from lifesynth.place.routed.place.fork_trees import NetPins, nets_of, rebuild_trees
from lifesynth.place.routed.place.spreading import spread_out
from lifesynth.place.routed.place.start import embedded
from lifesynth.place.routed.timing import TimingAnalyser
from lifesynth.place.routed.tuning import TimingTuning, tuning_for


def wired(ends):
    wires = Wire.zeros(len(ends))
    wires["source"], wires["sink"] = np.array(ends).T
    return PackedNetlist(Instance.zeros(np.max(ends) + 1), wires, {})


def test_a_tangled_grid_unfolds():
    side = 16
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges)
    nets = NetPins(np.arange(len(edges)).repeat(2), edges.ravel(), np.arange(len(edges)))
    start = 0.45 + np.random.default_rng(0).random((side**2, 2)) / 10
    places = unfolded(nets, np.ones(len(edges)), np.ones(side**2), start, np.zeros(0, int))
    assert np.histogram2d(*places.T, 4, [(0, 1)] * 2)[0].min() >= side**2 / 16 / 3
    assert np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1).mean() < 2 / side


@pytest.mark.parametrize("seed", range(3))
def test_new_trees_of_forks_feed_the_same_sinks(seed):
    packed = pack(tangle(random.Random(seed), 40))
    instances, wires, _ = packed

    def drivers():
        found = {}
        for last in wires[~instances["is_fork"][wires["sink"]]]:
            wire = last
            while instances["is_fork"][wire["source"]]:
                wire = wires[instances["wires"][wire["source"], 2]]
            found[last["sink"], last["inlet"]] = wire["source"], wire["outlet"]
        return found

    before, sources = drivers(), wires["source"].copy()
    rebuild_trees(packed, nets_of(packed), np.random.default_rng(0).random((len(instances), 2)))
    assert drivers() == before and (wires["source"] != sources).any()


def test_the_critical_sink_gets_the_fewest_forks():
    builder = NetlistBuilder("ab")
    node = signal = builder.share(builder.inhibit(builder.input(0), builder.input(1)))
    for _ in range(25):
        node = builder.inhibit(builder.input(0), node)
    outputs = [*((f"f{n}", signal) for n in range(15)), ("slow", node)]
    packed = pack(builder.build("fan", outputs))
    timing = TimingAnalyser(packed, False, TimingTuning(share=2.0))
    spread_out(packed, timing, tuning_for("guns", 0, 100).spread, 0, "networkx")
    slow = next(instance for instance, name in packed.names.items() if name == "slow")
    upstream = [*nx.ancestors(packed.graph(), slow)]
    assert packed.instances["is_fork"][upstream].sum() <= 2  # a balanced tree would have 4


def test_the_start_lays_a_path_out_without_a_long_wire():
    places = embedded(wired([(n, n + 1) for n in range(63)]))
    assert len({tuple(place) for place in places}) == 64
    assert np.abs(np.diff(places, axis=0)).max() < 1.5 / 8


def test_latency_and_criticality_against_every_path():
    rng = random.Random(0)
    ends = [(rng.randrange(sink), sink) for sink in range(1, 12) for _ in range(2)]
    delays = np.array([rng.uniform(10, 99) for _ in ends])
    graph = nx.MultiDiGraph([(a, b, n, {}) for n, (a, b) in enumerate(ends)])
    outputs = [node for node in graph if not graph.out_degree[node]]
    paths = [[n for *_, n in path] for path in nx.all_simple_edge_paths(graph, 0, outputs)]
    longest = max(paths, key=lambda path: delays[path].sum())
    timing = TimingAnalyser(wired(ends), False, TimingTuning(blur=1e-5))
    assert timing.analyse(delays) == pytest.approx(delays[longest].sum())
    assert timing.criticality == pytest.approx(
        [float(n in longest) for n in range(len(ends))], abs=1e-3
    )


def test_with_skew_the_slowest_cycle_sets_the_tick_and_not_the_longest_path():
    ends, delays = [(0, 1), (1, 0), (2, 3), (3, 2)], np.array([900.0, 100, 700, 600])
    packed = wired(ends)
    set_type(packed.instances, np.arange(4), CellType.REGISTER)
    timing = TimingAnalyser(packed, True, TimingTuning())
    ticks = [timing.analyse(delays) for _ in range(30)]
    assert ticks[-1] == pytest.approx(650, rel=0.01)
    assert timing.criticality[2:].min() > 10 * timing.criticality[:2].max()


def test_a_short_path_beside_a_long_one_limits_the_skew():
    packed = wired([(0, 1), (0, 1), (1, 0)])
    set_type(packed.instances, np.arange(2), CellType.REGISTER)
    timing = TimingAnalyser(packed, True, TimingTuning())
    ticks = [timing.analyse(np.array([900.0, 100, 100])) for _ in range(30)]
    assert ticks[-1] == pytest.approx(800, rel=0.01)


def test_what_a_memory_writes_must_settle_a_burst_sooner_and_not_change_too_soon():
    packed = wired([(0, 1), (0, 1), (1, 2)])
    set_type(packed.instances, np.arange(2), CellType.REGISTER)
    packed.instances[1]["is_free_running"], packed.instances[1]["burst"] = True, 5000
    timing = TimingAnalyser(packed, True, TimingTuning())
    ticks = [timing.analyse(np.array([900.0, 100, 9000])) for _ in range(30)]
    assert ticks[-1] == pytest.approx(900 - 100 + 5000, rel=0.01)
    assert timing.criticality[0] > 0.9 and timing.criticality[2] < 0.01


def test_an_urgent_sink_is_drawn_to_its_driver_as_a_grid_unfolds():
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12)).edges)
    nets = NetPins(np.arange(len(edges)).repeat(2), edges.ravel(), np.arange(len(edges)))
    start = 0.45 + np.random.default_rng(0).random((144, 2)) / 10
    grid = nets, np.ones(len(edges)), np.ones(144), start, np.zeros(0, int)
    haste = Haste(np.array([[0, 143]]), lambda _: np.array([30.0]))
    calm, hurried = (
        np.ptp(unfolded(*grid, haste=x)[[0, 143]], axis=0).max() for x in (None, haste)
    )
    assert hurried < calm / 3
