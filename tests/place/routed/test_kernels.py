"""The router's kernels, against plain Python on a small board."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from helpers.random_logic import example

from lifesynth.place.routed import floorplan
from lifesynth.place.routed.fabric import plots
from lifesynth.place.routed.fabric.board import pose_table, square
from lifesynth.place.routed.fabric.plots import NO_POSE, module_in, pose_of
from lifesynth.place.routed.pack.partition import pack
from lifesynth.place.routed.place.nets import NO_WIRE
from lifesynth.place.routed.route import ripup
from lifesynth.place.routed.route.astar import RoutingGraph, astar, lookahead_table, new_scratch
from lifesynth.place.routed.route.congestion import CLOSED, base_costs, uncongested
from lifesynth.place.routed.route.pattern_route import pattern_route
from lifesynth.place.routed.route.routes import new_routes
from lifesynth.place.routed.tuning import PATHS
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.shared.sharing import share

BOARD = square(14, 0)
STREETS = [p for p in np.flatnonzero(~BOARD.outside).tolist() if plots.is_street(p)]


def covered(poses, pose, anchor):
    return (anchor + poses.plots[poses.starts[pose] : poses.starts[pose + 1]]).tolist()


def walk(board, source, sink, route, spaced=True):
    """The plots that a route takes. It must be unbroken, and if `spaced` its turns keep apart."""
    taken, plot, last = [], source, None
    for anchor, pose in route.tolist():
        step = int(board.step[board.facing[plot]])
        run, aside = divmod(anchor - plot, step)
        assert run >= 0 and aside == 0
        taken += range(plot, anchor, step)
        if pose == NO_POSE:
            assert anchor == sink
            return taken
        assert pose == pose_of(module_in(pose), board.facing[anchor])
        assert not spaced or last is None or run >= board.gaps[last, module_in(pose)]
        taken += covered(board.turns, pose, anchor)
        plot, last = anchor + int(board.turns.ports[pose, 0]), module_in(pose)
    raise AssertionError("the route has no end")


def puzzle(seed):
    """Random costs, a source near the middle, and the least cost to each plot by brute force."""
    rng = np.random.default_rng(seed)
    costs = base_costs(BOARD) * rng.choice(np.float32([1, 1, 1, 2, 9]), len(BOARD.outside))
    moves = nx.MultiDiGraph()
    for plot in STREETS:
        facing = int(BOARD.facing[plot])
        moves.add_edge(plot, plot + int(BOARD.step[facing]), weight=float(costs[plot]))
        for pose in (pose_of(turn, facing) for turn in range(len(BOARD.gaps))):
            cost = float(costs[covered(BOARD.turns, pose, plot)].sum())
            moves.add_edge(plot, plot + int(BOARD.turns.ports[pose, 0]), weight=cost)
    middle = BOARD.width // 2
    source = plots.offset(middle, middle, BOARD.width) + plots.index_of(
        plots.FACINGS[seed], BOARD.width
    )
    least = nx.single_source_dijkstra_path_length(moves, source, cutoff=CLOSED - 1)
    sinks = rng.choice([p for p in STREETS if p in least and p != source], 40).tolist()
    return costs, source, {sink: least[sink] for sink in sinks}


@pytest.mark.parametrize("seed", range(8))
def test_astar_without_haste_matches_brute_force(seed):
    """Brute force ignores the gaps between turns, so here there are none."""
    costs, source, least = puzzle(seed)
    board = BOARD._replace(gaps=np.zeros_like(BOARD.gaps))
    graph = RoutingGraph(board, lookahead_table(), costs, PATHS._replace(haste=0.0))
    scratch, (route,) = new_scratch(board), new_routes(1)
    for sink, cost in least.items():
        assert astar(graph, scratch, source, sink, 1e9, route) == cost
        assert costs[walk(board, source, sink, route)].sum() == cost
        assert astar(graph, scratch, source, sink, cost - 1, route) == cost - 1


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("search", ["astar", "pattern"])
def test_a_route_is_legal_and_costs_what_its_search_says(search, seed):
    costs, source, least = puzzle(seed)
    graph, scratch = RoutingGraph(BOARD, lookahead_table(), costs), new_scratch(BOARD)
    route, found = new_routes(1)[0], 0
    np.random.seed(seed)
    for sink in least:
        if search == "astar":
            cost = astar(graph, scratch, source, sink, CLOSED, route)
        else:  # as plain Python
            wide = BOARD._replace(facing=BOARD.facing.astype(int))
            cost = pattern_route(
                graph._replace(board=wide), source, sink, CLOSED, route.view(np.recarray)
            )
        if cost < CLOSED:
            assert costs[walk(BOARD, source, sink, route)].sum() == cost >= least[sink]
            found += 1
    assert found >= 10


def test_astar_gives_up_on_a_route_with_no_room_for_its_turns():
    graph, scratch = RoutingGraph(BOARD, lookahead_table(), base_costs(BOARD)), new_scratch(BOARD)
    source = plots.offset(BOARD.width // 2, BOARD.width // 2, BOARD.width)
    one_hop = new_routes(1)[0, :1]
    ahead = source + 5 * int(BOARD.step[BOARD.facing[source]])
    assert astar(graph, scratch, source, ahead, CLOSED, one_hop) == 5
    assert astar(graph, scratch, source, plots.crossing(ahead), CLOSED, one_hop) == CLOSED


def test_plot_numbers_agree_with_sites():
    for plot in random.Random(0).sample(STREETS, 50):
        site = plots.site_at(plot, BOARD.width)
        assert plots.index_of(site, BOARD.width) == plot
        assert plots.FACINGS[BOARD.facing[plot]] == (site.i % 2, site.j % 2, site.plot)
        assert plots.index_of(site.ahead(1), BOARD.width) == plot + BOARD.step[BOARD.facing[plot]]


def test_rip_up_keeps_the_occupancy_true_and_each_net_a_tree():
    clusters = pack(share(example("adder4"), Collision()))
    plan = floorplan.place(clusters, seed=0, effort=1)
    board, nets, poses = plan.board, plan.nets, pose_table(plan.modules, plan.board.width)
    congestion = uncongested(board, np.zeros(len(board.outside), np.float32), 6.0)
    state, scratch = ripup.new_state(board, poses, nets, congestion), new_scratch(board)
    assert ripup.route_all(state, scratch)
    before = nets.units.copy()
    ripup.move_units(state, 40.0, 10, 1.0)
    ripup.reroute_overused(state, scratch)
    assert (nets.units != before).any() and not state.moving.any()

    units, wires = nets.units.view(np.recarray), nets.wires.view(np.recarray)
    taken = Counter(np.flatnonzero(board.outside).tolist())
    for unit in units:
        taken.update(covered(poses, unit.pose, unit.anchor))
    for n, wire in enumerate(wires):
        ends = (wire.source, wire.outlet), (wire.sink, wire.inlet)
        source, sink = (int(units[u].anchor + poses.ports[units[u].pose, p]) for u, p in ends)
        taken.update(walk(board, source, sink, state.routes[n], spaced=False))
        assert [nets.wire_at[end] for end in ends] == [n, n]
    assert taken == {plot: n for plot, n in enumerate(congestion.occupancy.tolist()) if n}
    assert np.array_equal(
        congestion.costs[~board.outside],
        (congestion.base + 6 * congestion.occupancy)[~board.outside],
    )
    assert np.count_nonzero(nets.wire_at != NO_WIRE) == 2 * len(wires)

    graph = nx.MultiDiGraph(nets.wires[["source", "sink"]].tolist())
    assert nx.is_directed_acyclic_graph(graph) and units.is_fork.any()
    for wire in wires[wires.sink < len(clusters)]:
        maker, taker = wire.source, clusters[wire.sink]
        while units[maker].is_fork:
            (maker,) = graph.predecessors(maker)
        assert clusters[maker].makes == taker.takes[wire.inlet - (taker.makes is not None)]
