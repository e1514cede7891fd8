"""The steps on the layout database, each against a plainer way to the same answer."""

import itertools
import random
from dataclasses import replace

import numba
import numpy as np
import pytest
from helpers.tangles import tangle

from lifesynth.parts.collisions import MISS, nearest
from lifesynth.place.assemble import assemble
from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.db.packing import pack
from lifesynth.place.routed.db.records import LANE
from lifesynth.place.routed.fabric.modules import all_modules
from lifesynth.place.routed.fabric.poses import HEADINGS, PERIOD, to_glider
from lifesynth.place.routed.fabric.rooms import lane_room
from lifesynth.place.routed.fabric.streets import is_on_street
from lifesynth.place.routed.legalise.negotiation import Negotiation
from lifesynth.place.routed.legalise.shifting import GAP, Edge, Rake, Shift, _add_term, _cut
from lifesynth.place.routed.place.spreading import spread_out
from lifesynth.place.routed.route.reference import reroute_by_networkx
from lifesynth.place.routed.route.threads import Crew
from lifesynth.place.routed.timing import TimingAnalyser
from lifesynth.place.routed.tuning import tuning_for

QUICK = tuning_for("guns", 0, 100)


def begun(seed, gates=10, fill=0.5, **moves):
    """With everything set down, and no conflict cleared."""
    packed = pack(tangle(random.Random(seed), gates))
    timing = TimingAnalyser(packed, False, QUICK.timing)
    spread = replace(QUICK.spread, fill=fill, wire_room=500)
    layout = LayoutDatabase(packed, spread_out(packed, timing, spread, seed, "networkx").size)
    crew = Crew(layout, replace(QUICK.moves, **moves), 1, seed, None)
    return layout, Negotiation(layout, crew, timing, QUICK.schedule, seed)


def live_items(layout):
    instances, wires, _ = layout.packed
    return [*range(len(instances)), *(n for wire in range(len(wires)) for n in layout.route(wire))]


def module_of(layout, item):
    return all_modules()[layout.items["footprint"][item] >> 3]


def room_of(layout, item):
    if layout.items["footprint"][item] == LANE:
        return lane_room(to_glider(layout.pose(item)), int(layout.items["length"][item]))
    return layout.transform(item).cells(module_of(layout, item).room)


def assert_routes_are_whole(layout):
    def port(item, number):
        return layout.transform(item).glider(module_of(layout, item).ports[number])

    for number, wire in enumerate(layout.packed.wires):
        glider = port(wire["source"], wire["outlet"])
        for n in layout.route(number):
            own, item = to_glider(layout.pose(n)), layout.items[n]
            assert glider[:3] == own[:3]
            assert wire["is_phase_free"] or (glider.time - own.time) % PERIOD == 0
            is_lane = item["footprint"] == LANE
            assert not is_lane or item["length"] > 0
            glider = glider.ahead(int(item["length"])) if is_lane else port(n, 0)
        inlet, sink = port(wire["sink"], wire["inlet"]), module_of(layout, wire["sink"])
        leeway = sink.leeway(wire["inlet"])
        assert glider[:3] == inlet[:3]
        assert wire["is_phase_free"] or any(
            (glider.time - inlet.time - n) % PERIOD == 0 for n in leeway
        )


@pytest.mark.parametrize("seed", range(3))
def test_no_overlap_of_cells_escapes_the_index(seed):
    layout, _ = begun(seed)
    rooms, clashes = [(n, room_of(layout, n)) for n in live_items(layout)], 0
    for (i, mine), (j, theirs) in itertools.combinations(rooms, 2):
        a, b = layout.items[i], layout.items[j]
        if {a["tail"], a["head"]} & {b["tail"], b["head"]} or mine.isdisjoint(theirs):
            continue
        first, second = to_glider(layout.pose(i)), to_glider(layout.pose(j))
        cross = (
            a["footprint"] == b["footprint"] == LANE
            and first.heading.along_u != second.heading.along_u
        )
        sparse = not (a["is_p30"] or b["is_p30"])
        if not (cross and sparse and abs(nearest(first, second, PERIOD).delay) >= MISS):
            clashes += 1
            assert layout.owners["conflicts"][a["owner"]] and layout.owners["conflicts"][b["owner"]]
    assert clashes > 3


@pytest.mark.parametrize("seed", range(3))
def test_every_route_leads_from_its_outlet_to_its_inlet_in_phase(seed):
    layout, negotiation = begun(seed)
    assert_routes_are_whole(layout)
    negotiation.cool()
    assert_routes_are_whole(layout)


def test_wires_that_are_routed_back_from_a_gate_reach_it_in_phase():
    assert_routes_are_whole(begun(7, gates=300)[0])


def test_counting_only_what_changed_misses_no_conflict():
    layout, negotiation = begun(5, gates=60, fill=0.1)
    for _ in range(5):
        negotiation.crew.run(np.arange(len(layout.owners)), temperature=50)
        assert not layout.db.has_overflowed  # which would tell the router that some are missed
        kept = layout.owners["conflicts"] > 0
        layout.empty_bins()
        negotiation.crew.survey()
        assert kept.any() and (kept == (layout.owners["conflicts"] > 0)).all()


@pytest.mark.parametrize("router", ["compiled", "networkx"])
def test_new_routes_alone_go_round_what_is_in_the_way(router):
    layout, negotiation = begun(4, gates=25)
    negotiation.shifter.widen(8)
    before, layout.db.penalty = layout.owners["conflicts"].sum(), 1000
    count = len(layout.packed.instances)
    places = layout.items["pose"][:count].copy()
    for wire in np.flatnonzero(layout.wire_owners["conflicts"]).tolist():
        if router == "networkx":
            reroute_by_networkx(layout, negotiation.crew, wire, 0)
        else:
            layout.wire_owners["conflicts"][wire] = 0  # or else its ends might move instead
            negotiation.crew.run(np.array([count + wire]))
    layout.empty_bins()
    negotiation.crew.survey()
    assert layout.owners["conflicts"].sum() < before
    assert (layout.items["pose"][:count] == places).all()
    assert_routes_are_whole(layout)


def test_long_lanes_are_put_on_streets():
    def share_on_streets(**moves):
        layout, negotiation = begun(4, gates=120, fill=0.002, **moves)
        negotiation.crew.run(np.arange(len(layout.owners)), passes=10)
        items = layout.items
        lanes = (
            n
            for n in live_items(layout)
            if items["footprint"][n] == LANE and not items["is_p30"][n]
        )
        gliders = [to_glider(layout.pose(n)) for n in lanes if items["length"][n] > 600]
        return np.mean(
            [is_on_street(HEADINGS.index(g.heading), g.lane, g.at(0).time) for g in gliders]
        )

    assert share_on_streets() > 0.2 + share_on_streets(stray=0)


def test_widening_keeps_every_stream_in_phase():
    netlist, (layout, negotiation) = tangle(random.Random(1), 10), begun(1)
    negotiation.cool()
    negotiation.legalise()
    before, lengths = assemble(netlist, layout.parts(), PERIOD), layout.items["length"].copy()
    negotiation.shifter.widen(2)
    stretched = layout.items["length"] - lengths
    assert stretched.max() > 0 and not (stretched % GAP).any()
    negotiation.legalise()
    after = assemble(netlist, layout.parts(), PERIOD)  # which checks each phase
    assert after.pins.outputs != before.pins.outputs


def test_shifts_alone_clear_conflicts_and_keep_every_route_whole():
    layout, negotiation = begun(4, gates=25)
    layout.db.penalty = 1000
    layout.grow(100, 100)
    negotiation.crew.survey()
    before = layout.owners["conflicts"].sum()
    for step, along_v in itertools.product((30, -30, 12, -12, 60, -4), (False, True)):
        negotiation.shifter.shift(along_v, step)
    assert layout.owners["conflicts"].sum() < 0.8 * before
    assert_routes_are_whole(layout)


@pytest.mark.parametrize("seed", range(20))
def test_the_cut_finds_the_cheapest_set_that_trying_all_does(seed):
    rng, count = np.random.default_rng(seed), 7
    goes, stays = rng.integers(count, size=(2, 14))
    costs, gains = rng.integers(2, 30, size=14) * 2.0, rng.integers(-30, 30, size=count) * 2.0
    rakes = Rake.zeros(count)
    rakes["first"], rakes["excess"] = -1, gains
    numbers = {"items": np.arange(count, dtype=np.int32), "queue": np.zeros(count, np.int32)}
    cut(
        Shift(rakes=rakes, edges=Edge.zeros(99), most_edges=98, count=count, **numbers),
        goes,
        stays,
        costs,
    )

    def cost(chosen):
        chosen = np.array(chosen)
        return costs[chosen[goes] & ~chosen[stays]].sum() - gains[chosen].sum()

    assert cost(rakes["visit"] < 0) == min(
        map(cost, itertools.product((False, True), repeat=count))
    )


@numba.njit(_nrt=False)
def cut(shift, goes, stays, costs):
    for n in range(len(costs)):
        _add_term(shift, goes[n], stays[n], costs[n])
    _cut(shift)


def test_long_lanes_that_jog_round_conflicts_stay_whole():
    layout, negotiation = begun(3, gates=120, fill=0.02, local=1.0)
    assert (layout.items["length"][live_items(layout)] > 400).sum() > 20
    negotiation.cool()
    assert_routes_are_whole(layout)


def test_gaps_open_across_a_layout_that_is_wider_than_their_band(monkeypatch):
    monkeypatch.setattr("lifesynth.place.routed.legalise.widening._BAND", 400)
    layout, negotiation = begun(3, gates=120, fill=0.05)
    negotiation.cool()
    negotiation.legalise()
    width = layout.size.width
    negotiation.shifter.widen(5)
    assert layout.size.width == width + 5 * GAP > 4 * 400
    assert not layout.troubled
    assert_routes_are_whole(layout)


def test_timing_closure_leaves_a_legal_layout_that_is_quicker():
    gains = []
    for seed in range(3):
        layout, negotiation = begun(seed, gates=40, fill=0.2)
        negotiation.cool()
        negotiation.legalise()
        before = negotiation.timing.analyse(layout.delays)
        negotiation.tuning = replace(negotiation.tuning, closure=20)
        negotiation.close_timing()
        negotiation.crew.survey()
        assert not layout.troubled
        assert_routes_are_whole(layout)
        gains.append(before - negotiation.timing.analyse(layout.delays))
    assert min(gains) >= 0 and max(gains) > 0
