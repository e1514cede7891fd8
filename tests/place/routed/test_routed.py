"""Routed patterns, judged by simulating every input and by the proof."""

import itertools
import random
import threading
from dataclasses import replace

import pytest
from helpers.random_logic import example
from helpers.tangles import tangle

from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.parts.render import count_guns, render
from lifesynth.place.routed import steps, tuning
from lifesynth.place.routed.legalise import negotiation
from lifesynth.place.routed.legalise.negotiation import Negotiation
from lifesynth.place.routed.legalise.promotion import promote
from lifesynth.place.routed.placer import Routed
from lifesynth.place.routed.route import threads
from lifesynth.simulate.tiles import Tiles
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.shared.sharing import share
from lifesynth.verify.judge import judge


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


def test_a_deep_tree_needs_no_gun_more():
    builder = NetlistBuilder("abcd")
    node = builder.gun()
    for n in range(30):
        node = builder.inhibit(builder.input(n % 4), node)
    assert count_guns(check(builder.build("deep", [("f", node)]), effort=0)) == 31


@pytest.mark.parametrize(("gate", "operands"), [("inhibit", 2), ("mask", 3)])
def test_every_single_gate_routes(gate, operands):
    for kinds in itertools.product(("wire", "gun", "input"), repeat=operands):
        builder = NetlistBuilder("abc")
        wire = builder.share(builder.input(0))
        leaves = [
            {"wire": wire, "gun": builder.gun(), "input": builder.input(n)}[kind]
            for n, kind in enumerate(kinds)
        ]
        netlist = builder.build("one", [("f", getattr(builder, gate)(*leaves)), ("g", wire)])
        layout = Routed(effort=0).place(netlist)
        verdict = judge(
            render(layout), layout.pins, netlist.to_circuit(), engine=Tiles(), method="prove"
        )
        assert verdict.verdict == "proved", kinds


def tuned(monkeypatch, spread=None, schedule=None):
    quick = tuning.tuning_for("guns", 0, 100)
    spread, schedule = (
        replace(quick.spread, **spread or {}),
        replace(quick.schedule, **schedule or {}),
    )
    monkeypatch.setattr(
        steps, "tuning_for", lambda *_: replace(quick, spread=spread, schedule=schedule)
    )


CRAMPED = {"fill": 3.0, "wire_room": 0.0, "lane_room": 0.0, "crowded_room": 0.0}


def test_a_square_that_is_too_small_is_widened(monkeypatch):
    tuned(monkeypatch, CRAMPED)
    check(tangle(random.Random(3), 9))


def test_the_router_ends_even_if_conflicts_never_go(monkeypatch):
    tuned(monkeypatch, CRAMPED)
    monkeypatch.setattr(negotiation, "_MOST_WIDENINGS", 0)
    with pytest.raises(LimitError, match=r"gave up with \d+ parts and wires in conflict"):
        Routed().place(tangle(random.Random(3), 9))


def test_any_number_of_threads_gives_the_same_cells(monkeypatch):
    calls, run = set(), threads.run
    monkeypatch.setattr(threads, "run", lambda *given: (calls.add(given[2]), run(*given)))
    netlist = tangle(random.Random(6), 90)
    one = render(Routed(effort=0, threads=1).place(netlist))
    assert calls == {True}
    assert [render(Routed(effort=0, threads=n).place(netlist)) for n in (2, 5)] == [one] * 2
    assert calls == {True, False}  # threads other than the leader took part


def test_an_interrupted_leader_leaves_no_thread_waiting(monkeypatch):
    run, helpers = threads.run, threading.Event()

    def interrupted(worker, work, is_leader):
        if not is_leader:
            helpers.set()
        elif work.regions >= 8 and helpers.wait(60):
            raise KeyboardInterrupt
        run(worker, work, is_leader)

    monkeypatch.setattr(threads, "run", interrupted)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        Routed(effort=0, threads=2).place(tangle(random.Random(6), 90))
    assert threading.active_count() == before


def test_a_p30_chain_that_stays_in_the_way_becomes_p60(monkeypatch):
    netlist = tangle(random.Random(5), 10)
    tuned(monkeypatch, schedule={"promotion": 999.0})
    thrifty = count_guns(check(netlist))
    tuned(monkeypatch, schedule={"promotion": -1.0})
    assert count_guns(check(netlist)) > thrifty


@pytest.mark.parametrize("wire", [1, 6, 12, 17])
def test_any_chain_of_a_p30_tree_can_be_promoted(monkeypatch, wire):
    builder = NetlistBuilder("abcd")
    node = builder.input(0)
    for n in range(5):
        lane = builder.inhibit(builder.gun(), builder.input(n % 4))
        node = builder.inhibit(lane, node)
    legalise = Negotiation.legalise

    def promoting(self):
        promote(self.layout, wire)
        legalise(self)

    monkeypatch.setattr(Negotiation, "legalise", promoting)
    netlist = builder.build("tree", [("f", node)])
    assert count_guns(check(netlist, effort=0)) == netlist.guns + 1


def test_networkx_can_do_the_path_searches(monkeypatch):
    savings, search = [], steps.reroute_by_networkx
    monkeypatch.setattr(steps, "reroute_by_networkx", lambda *given: savings.append(search(*given)))
    tuned(monkeypatch, schedule={"rounds": 4})
    for seed in range(3):  # it betters about one wire in ten
        check(tangle(random.Random(seed), 30), router="networkx", start="random")
    assert max(savings) > 0 <= min(savings)


@pytest.mark.parametrize("option", ["router", "start"])
def test_an_unknown_choice_is_named(option):
    with pytest.raises(LifesynthError, match=f"no {option} 'magic'"):
        Routed(**{option: "magic"})


def test_weighing_criticality_shortens_the_latency(monkeypatch):
    netlist = share(example("adder8"), Collision())
    timed = check(netlist, effort=0, objective="latency").pins.read_at
    monkeypatch.setitem(tuning._TIMING, "latency", tuning.TimingTuning(share=0.0))
    assert timed < 0.9 * check(netlist, effort=0, objective="latency").pins.read_at


def test_the_seed_decides_the_pattern():
    netlist = tangle(random.Random(1), 7)
    first, again, other = (render(Routed(seed, effort=0).place(netlist)) for seed in (5, 5, 6))
    assert first == again != other


def test_adder_sizes_do_not_slip():
    layout = check(share(example("adder8"), Collision()))
    _, _, width, height = render(layout).box
    assert count_guns(layout) <= 110
    assert width * height <= 330_000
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
