"""Routed patterns, judged by simulating every input and by the proof."""

import itertools
import random

import pytest
from helpers.random_logic import example

from lifesynth.core.errors import LimitError
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.parts.render import count_guns, render
from lifesynth.place.routed import floorplan
from lifesynth.place.routed.pack.clusters import cluster_modules
from lifesynth.place.routed.pack.phases import GateTree
from lifesynth.place.routed.placer import Routed
from lifesynth.simulate.tiles import Tiles
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.shared.sharing import share
from lifesynth.verify.judge import judge


def tangle(rng, gates):
    """A netlist with heavy fan-out and reconvergence."""
    builder = NetlistBuilder("abcd")
    pool = [builder.gun(), *map(builder.input, range(4))]
    for _ in range(gates):
        operands = rng.sample(pool[-7:] + pool[:5], 3)
        gate = builder.mask(*operands) if rng.random() < 0.35 else builder.inhibit(*operands[:2])
        pool.append(builder.share(gate) if rng.random() < 0.6 else gate)
    return builder.build("tangle", [(f"f{n}", node) for n, node in enumerate(pool[-3:])])


def check(netlist, **options):
    layout = Routed(**options).place(netlist)
    for method in ("prove", "simulate"):
        arguments = {"engine": Tiles(), "method": method, "vectors": 16}
        verdict = judge(render(layout), layout.pins, netlist.to_circuit(), **arguments)
        assert verdict.verdict in ("proved", "sampled"), verdict
        assert verdict.verdict == "proved" or len(netlist.inputs) > 4
    return layout


@pytest.mark.parametrize("seed", range(10))
def test_random_netlists_route_and_compute(seed):
    check(tangle(random.Random(seed), 5 + seed), seed=seed, effort=seed % 4 == 0)


def test_constants_bare_inputs_and_repeated_outputs():
    builder = NetlistBuilder("abu")
    shared = builder.share(builder.inhibit(builder.input(0), builder.input(1)))
    nodes = [builder.zero(), builder.gun(), builder.input(1), shared, shared]
    layout = check(builder.build("odd", [(f"f{n}", node) for n, node in enumerate(nodes)]))
    assert layout.pins.inputs["u"] == ()
    assert count_guns(layout) == 7  # a p60 input and a duplicator are two guns each


@pytest.mark.parametrize("leaf", ["zero", "gun"])
def test_a_design_without_wires(leaf):
    builder = NetlistBuilder("a")
    check(builder.build("lone", [("f", getattr(builder, leaf)())]))


def test_a_tree_too_large_for_one_cluster_is_cut():
    builder = NetlistBuilder("abcd")
    node = builder.gun()
    for n in range(30):
        node = builder.inhibit(builder.input(n % 4), node)
    layout = check(builder.build("deep", [("f", node)]), effort=0)
    assert any(part.kind == "gun60" for part in layout.parts)


@pytest.mark.parametrize("is_output", [False, True])
@pytest.mark.parametrize(("gate", "operands"), [("inhibit", 2), ("mask", 3)])
def test_every_single_gate_packs(gate, operands, is_output):
    """Clusters are cut until they pack, so this is what makes that end."""
    for kinds in itertools.product(("wire", "gun", "input"), repeat=operands):
        leaves = []
        for n, kind in enumerate(kinds):
            shape = "wire" if kind == "wire" else "gun" if n or is_output else "gun60"
            leaves.append(GateTree(shape, label=None if kind == "gun" else kinds[:n].count(kind)))
        assert cluster_modules(GateTree(gate, tuple(leaves)), is_output), kinds


def test_a_square_that_is_too_small_is_spread_until_it_routes(monkeypatch):
    monkeypatch.setattr(floorplan, "FLOORPLAN", floorplan.FLOORPLAN._replace(fill=3.0))
    check(tangle(random.Random(3), 9), effort=0)


def test_the_seed_decides_the_pattern():
    netlist = tangle(random.Random(1), 7)
    first, again, other = (render(Routed(seed, effort=0).place(netlist)) for seed in (5, 5, 6))
    assert first == again != other


def test_adder_sizes_do_not_slip():
    layout = check(share(example("adder8"), Collision()))
    _, _, width, height = render(layout).box
    assert count_guns(layout) <= 110
    assert width * height <= 600_000
    generations = [step.generation for step in layout.longest_path]
    assert generations[-1] == pytest.approx(layout.pins.read_at, abs=200)
    assert layout.longest_path[-1].what.startswith("detector s")


def test_too_many_guns_are_refused_at_once():
    builder = NetlistBuilder("a")
    node = builder.input(0)
    for _ in range(200):
        node = builder.inhibit(node, node)
    with pytest.raises(LimitError, match=r"1\.6e\+60 guns"):
        Routed().place(builder.build("huge", [("f", node)]))
