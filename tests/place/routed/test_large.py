"""The steps that only large designs get, on small ones."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from helpers.tangles import tangle

from lifesynth.formal.sequential.sweep import sweep
from lifesynth.parts.render import render
from lifesynth.place.routed import placer
from lifesynth.place.routed.fabric.poses import PERIOD
from lifesynth.place.routed.pack.schematic import schematic_of
from lifesynth.place.routed.place.analytic import unfolded
from lifesynth.place.routed.place.anneal import Annealer
from lifesynth.place.routed.place.fork_trees import NetPins, nets_of, rebuild_trees
from lifesynth.place.routed.place.shoving import lanes_of
from lifesynth.place.routed.place.spreading import spread_out
from lifesynth.place.routed.place.widening import widen
from lifesynth.place.routed.route.job import record_of
from lifesynth.place.routed.tuning import for_size, tuning_for
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.judge import judge

LARGE = for_size(tuning_for("guns", 0), 10**6)


def sparse(moves, fill, gates=25):
    schematic = schematic_of(tangle(random.Random(4), gates))
    tuning = replace(LARGE, moves=moves, spread=replace(LARGE.spread, fill=fill))
    return Annealer(schematic, spread_out(schematic, tuning, 0, "networkx"), tuning, "compiled")


@pytest.mark.parametrize("seed", range(2))
def test_their_layouts_are_proved(monkeypatch, seed):
    monkeypatch.setattr(placer, "for_size", lambda *_: LARGE)
    netlist = tangle(random.Random(seed), 14)
    layout = placer.Routed(seed=seed).place(netlist)
    found = judge(render(layout), layout.pins, netlist.to_circuit(), engine=Tiles(), vectors=4)
    assert found.verdict == "proved"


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
    schematic = schematic_of(tangle(random.Random(seed), 40))
    units, wires, _ = schematic

    def drivers():
        found = {}
        for last in wires[~units["is_fork"][wires["sink"]]]:
            wire = last
            while units["is_fork"][wire["source"]]:
                wire = wires[units["wires"][wire["source"], 2]]
            found[last["sink"], last["inlet"]] = wire["source"], wire["outlet"]
        return found

    before, sources = drivers(), wires["source"].copy()
    rebuild_trees(schematic, nets_of(schematic), np.random.default_rng(0).random((len(units), 2)))
    assert drivers() == before and (wires["source"] != sources).any()


def test_long_lanes_are_put_on_streets():
    def share_on_streets(moves):
        job = sparse(moves, 0.002, gates=120).job
        lanes = job.board.items[lanes_of(job).items]
        lanes = lanes[(lanes["length"] > 300) & ~lanes["dense"]]
        along_v, way = lanes["heading"] >> 1, 1 - 2 * (lanes["heading"] & 1)
        lane, station = np.where(along_v, (lanes["u"], lanes["v"]), (lanes["v"], lanes["u"]))
        street = np.round(lane / 15)
        late = (lanes["time"] - 30 * (street + along_v) - 2 * way * station + 30) % PERIOD - 30
        return np.mean(abs(late) + 2 * abs(lane - 15 * street) <= 5)

    by_chance = replace(LARGE.moves, street_share=0.0, wire_probes=0)
    share = share_on_streets(LARGE.moves)
    assert share > 0.2 + share_on_streets(tuning_for("guns", 0).moves)
    assert share > 0.2 + share_on_streets(by_chance)


def test_probes_alone_find_ways_round_conflicts():
    annealer = sparse(LARGE.moves, 0.38)
    widen(annealer.job, 8)
    annealer._survey(rebuild=True)
    only_probes = replace(LARGE.clearing, unit_tries=0, wire_tries=0)
    annealer.job = annealer.job._replace(tuning=record_of(only_probes))
    annealer.state["fine"], before = 1000, annealer.owners["conflicts"].sum()
    sweep(annealer.job, np.zeros((0, 2), np.int64), 5, 0.0, 0.0)
    annealer._survey()
    assert annealer.owners["conflicts"].sum() < before
