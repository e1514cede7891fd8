"""The router's steps, each against a plainer way to the same answer."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from helpers.tangles import tangle

from lifesynth.core.geometry import Glider
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.parts.collisions import MISS, nearest
from lifesynth.parts.costs import WIRE
from lifesynth.place.assemble import assemble
from lifesynth.place.routed.db.records import LANE
from lifesynth.place.routed.fabric.modules import _lane_room, all_modules
from lifesynth.place.routed.fabric.poses import HEADINGS, PERIOD, POSE, to_transform
from lifesynth.place.routed.legalise.shifting import GAP
from lifesynth.place.routed.pack.schematic import UNIT, schematic_of
from lifesynth.place.routed.place.anneal import Annealer
from lifesynth.place.routed.place.bisection import bisected
from lifesynth.place.routed.place.shoving import cheapest_set, shove
from lifesynth.place.routed.place.spreading import spread_out
from lifesynth.place.routed.place.widening import widen
from lifesynth.place.routed.route import detour
from lifesynth.place.routed.route.astar import new_frontier
from lifesynth.place.routed.route.finishing import parts_of
from lifesynth.place.routed.route.reference import networkx_search
from lifesynth.place.routed.timing import TimingGraph
from lifesynth.place.routed.tuning import TimingTuning, tuning_for

QUICK = tuning_for("guns", 0)


def begun(seed, gates=10):
    netlist = tangle(random.Random(seed), gates)
    schematic = schematic_of(netlist)
    plan = spread_out(schematic, QUICK, seed, "networkx")
    return netlist, Annealer(schematic, plan, QUICK, "compiled")


def live_items(job):
    routes = (n for wire in job.wires for n in wire["route"][: wire["items"]])
    return [job.board.items[n] for n in (*range(len(job.units)), *routes)]


def glider_of(item):
    heading, *rest = (int(item[field]) for field in POSE)
    return Glider(HEADINGS[heading], *rest)


def room_of(item):
    if item["keepout"] == LANE:
        return _lane_room(glider_of(item), int(item["length"]))
    return to_transform(item).cells(all_modules()[item["keepout"] >> 3].room)


@pytest.mark.parametrize("seed", range(3))
def test_no_overlap_of_cells_escapes_the_board(seed):
    _, annealer = begun(seed)
    items, owners = live_items(annealer.job), annealer.owners
    clashes = 0
    for (a, mine), (b, theirs) in itertools.combinations([(i, room_of(i)) for i in items], 2):
        if {a["tail"], a["head"]} & {b["tail"], b["head"]} or mine.isdisjoint(theirs):
            continue
        first, second = glider_of(a), glider_of(b)
        cross = a["keepout"] == b["keepout"] == LANE and a["heading"] >> 1 != b["heading"] >> 1
        sparse = not (a["dense"] or b["dense"])
        if not (cross and sparse and abs(nearest(first, second, PERIOD).delay) >= MISS):
            clashes += 1
            assert owners["conflicts"][a["owner"]] and owners["conflicts"][b["owner"]]
    assert clashes > 3


@pytest.mark.parametrize("seed", range(3))
def test_every_route_leads_from_its_outlet_to_its_inlet_in_phase(seed):
    _, annealer = begun(seed)
    annealer.cool()
    assert_routes_are_whole(annealer.job)


def assert_routes_are_whole(job):
    items = job.board.items

    def port(unit, number):
        module = all_modules()[items[unit]["keepout"] >> 3]
        return to_transform(items[unit]).glider(module.ports[number])

    for wire in job.wires:
        glider = port(wire["source"], wire["outlet"])
        for number in wire["route"][: wire["items"]]:
            assert glider[:3] == glider_of(items[number])[:3]
            assert wire["loose"] or (glider.time - items[number]["time"]) % PERIOD == 0
            is_lane = items[number]["keepout"] == LANE
            assert not is_lane or items[number]["length"] > 0
            glider = glider.ahead(int(items[number]["length"])) if is_lane else port(number, 0)
        inlet = port(wire["sink"], wire["inlet"])
        leeway = job.ports[items[wire["sink"]]["keepout"] >> 3, wire["inlet"]]["leeway"]
        assert glider[:3] == inlet[:3]
        assert wire["loose"] or leeway >> (glider.time - inlet.time) % PERIOD & 1


def test_the_compiled_search_finds_the_costs_that_networkx_does():
    _, annealer = begun(4, gates=14)
    job, frontier, compared = annealer.job, new_frontier(2000), []
    widen(job, 8)
    annealer._survey(rebuild=True)
    annealer.state["fine"] = 100
    for wire in np.argsort(-annealer.delays)[:8]:
        limit = detour.detour(job, frontier, detour.RIP_UP, int(wire), np.inf) + 400
        edges = int(detour.detour(job, frontier, detour.SEARCH, 0, limit))
        if edges:
            reference = networkx_search(job, limit, 2000)
            compared.append(edges)
            assert frontier.path["cost"][:edges].sum() == pytest.approx(reference["cost"].sum())
        detour.detour(job, frontier, detour.SETTLE, 0, limit)
    assert len(compared) >= 3 and max(compared) > 1


def test_detours_go_round_what_is_in_the_way():
    _, annealer = begun(4, gates=25)
    job = annealer.job
    widen(job, 8)
    annealer._survey(rebuild=True)
    before = annealer.owners["conflicts"].sum()
    annealer.state["fine"] = 1000
    for wire in np.flatnonzero(annealer.wire_owners["conflicts"]).tolist():
        detour.reroute(job, annealer.frontier, wire, "compiled")
    annealer._survey()
    assert annealer.owners["conflicts"].sum() < before
    assert not job.board.items["lifted"].any()


def test_widening_keeps_every_stream_in_phase():
    netlist, annealer = begun(1)
    annealer.cool()
    assert annealer.legalise()
    job, names = annealer.job, annealer.schematic.names
    before = assemble(netlist, parts_of(job, names), PERIOD)
    lengths = job.board.items["length"].copy()
    widen(job, 2)
    stretched = job.board.items["length"] - lengths
    assert stretched.min() == 0 < stretched.max() and not (stretched % GAP).any()
    annealer._survey(rebuild=True)
    assert annealer.legalise()
    after = assemble(netlist, parts_of(annealer.job, names), PERIOD)  # which checks each phase
    assert after.pins.outputs != before.pins.outputs


@pytest.mark.parametrize("seed", range(20))
def test_the_cut_finds_the_cheapest_set_that_trying_all_does(seed):
    rng, count = np.random.default_rng(seed), 7
    goes, stays = rng.integers(count, size=20), rng.integers(count + 1, size=20)
    costs = rng.integers(1, 30, size=20) * np.where(stays == count, -2.0, 1.0)
    costs[0] = np.inf
    pair = goes[1:2], stays[1:2]  # one way of parting these gains what the other costs
    goes, stays, costs = np.r_[goes, pair[1]], np.r_[stays, pair[0]], np.r_[costs, -abs(costs[1])]

    def cost(chosen):
        chosen = np.r_[chosen, False]
        return costs[chosen[goes] & ~chosen[stays]].sum()

    least = min(map(cost, itertools.product((False, True), repeat=count)))
    assert cost(cheapest_set(count, goes, stays, costs)) == least


def test_shoves_alone_clear_conflicts_and_keep_every_route_whole():
    _, annealer = begun(4, gates=25)
    annealer.state["fine"] = 1000
    annealer.state["wall"] += 100
    before = annealer.owners["conflicts"].sum()
    for step, axis in itertools.product((30, -30, 12, -12, 60, -4), (0, 1)):
        shove(annealer.job, axis, step)
        annealer._survey(rebuild=True)
    assert annealer.owners["conflicts"].sum() < 0.8 * before
    assert_routes_are_whole(annealer.job)


def test_slack_and_criticality_against_every_path():
    rng = random.Random(0)
    ends = [(rng.randrange(sink), sink) for sink in range(1, 12) for _ in range(2)]
    wires, delays = np.zeros(len(ends), WIRE), np.array([rng.uniform(10, 99) for _ in ends])
    wires["source"], wires["sink"] = np.array(ends).T
    graph = nx.MultiDiGraph([(a, b, n, {}) for n, (a, b) in enumerate(ends)])
    outputs = [node for node in graph if not graph.out_degree[node]]
    paths = [[n for *_, n in path] for path in nx.all_simple_edge_paths(graph, 0, outputs)]
    longest = max(paths, key=lambda path: delays[path].sum())
    slacks = TimingGraph(wires, np.zeros(12, UNIT), TimingTuning(blur=1e-5)).analyse(delays)
    assert slacks.latency == pytest.approx(delays[longest].sum())
    for wire in range(len(ends)):
        slowest = max(delays[path].sum() for path in paths if wire in path)
        assert slacks.slack[wire] == pytest.approx(slacks.latency - slowest, abs=1e-6)
        assert slacks.criticality[wire] == pytest.approx(float(wire in longest), abs=1e-3)


def test_the_critical_sink_gets_the_fewest_forks():
    builder = NetlistBuilder("ab")
    node = signal = builder.share(builder.inhibit(builder.input(0), builder.input(1)))
    for _ in range(25):
        node = builder.inhibit(builder.input(0), node)
    outputs = [*((f"f{n}", signal) for n in range(15)), ("slow", node)]
    schematic = schematic_of(builder.build("fan", outputs))
    spread_out(schematic, replace(QUICK, timing=TimingTuning(share=2.0)), 0, "networkx")
    slow = next(unit for unit, name in schematic.names.items() if name == "slow")
    upstream = [*nx.ancestors(schematic.graph(), slow)]
    assert schematic.units["is_fork"][upstream].sum() <= 2  # a balanced tree would have 4


def test_bisection_lays_a_path_out_without_a_long_wire():
    graph = nx.path_graph(64)
    nx.set_node_attributes(graph, 1.0, "area")
    nx.set_edge_attributes(graph, 1, "weight")
    places = bisected(graph, 0)
    assert len({tuple(place) for place in places.values()}) == 64
    assert np.mean([abs(places[a] - places[b]).max() for a, b in graph.edges]) < 1.5 / 8
