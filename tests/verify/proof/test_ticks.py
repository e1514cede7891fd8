"""Each rule of the induction over ticks, broken in turn in a layout that keeps them all."""

from dataclasses import replace
from functools import cache

import pytest

from lifesynth.core.life import halo
from lifesynth.core.pattern import Pattern
from lifesynth.formal.stepping import run
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells, taking
from lifesynth.pipeline.api import synthesise
from lifesynth.place.routed.placer import Routed
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse

STIMULUS = [{"a": bool(bit)} for bit in (1, 0, 0, 1, 1, 0, 1, 0, 0, 0, 1, 1)]


@cache
def layout():
    return Routed(effort=0).place(synthesise("p <= a ^ q; q <= p; init q = 1; f = p & ~a").netlist)


def recovered(parts=None, pins=None):
    return analyse(Pattern(initial_cells(parts or layout().parts)), pins or layout().pins).logic


def with_clock(**changes):
    pins = layout().pins
    return replace(pins, clock=replace(pins.clock, **changes))


def assert_cells_follow(logic, parts, pins):
    cells = ClockedRun(Tiles(), Pattern(initial_cells(parts)), pins)
    for tick, (inputs, expected) in enumerate(zip(STIMULUS, run(logic, STIMULUS), strict=True)):
        cells.set(tick, inputs)
        assert cells.read(tick).outputs == expected


def test_the_recovered_circuit_is_what_the_cells_do():
    logic = recovered()
    assert {register.name for register in logic.registers} == set(layout().pins.clock.registers)
    assert_cells_follow(logic, layout().parts, layout().pins)


def test_a_register_in_its_other_state_is_seen():
    other = {"register0": "register1", "register1": "register0"}
    parts = [p._replace(kind=other.get(p.kind, p.kind)) for p in layout().parts]
    assert dict(recovered(parts).registers) == {n: not i for n, i in recovered().registers}


def test_a_clock_at_any_other_time_is_refused_or_does_what_is_recovered():
    causes, accepted = set(), 0
    for n, placed in enumerate(layout().parts):
        automaton = PARTS[placed.kind].automaton
        for state in range(automaton.states) if automaton and automaton.states > 2 else ():
            parts = [*layout().parts]
            parts[n] = placed._replace(kind=f"{placed.kind[:-1]}{state}")
            try:
                assert_cells_follow(recovered(parts), parts, layout().pins)
                accepted += 1
            except UnprovedError as error:
                causes.add(error.cause.split()[-1])
    assert accepted
    assert "soon" in causes


def test_inputs_that_come_a_tick_late_break_the_set_up_time():
    clock = layout().pins.clock
    with pytest.raises(UnprovedError, match="too soon"):
        recovered(pins=with_clock(start=clock.start + clock.tick))


def test_a_clock_that_comes_a_tick_late_breaks_the_hold_time():
    blank = Routed(effort=0).place(synthesise("q <= a; output q").netlist)
    sites = analyse(Pattern(initial_cells(blank.parts)), blank.pins).wiring.sites
    (feed,) = (site.feed for site in sites if site.part.is_register)
    while feed.parent:
        feed = feed.parent
    with pytest.raises(UnprovedError, match="too late"):
        recovered([*blank.parts, taking("fuse", feed.start.ahead(8))], blank.pins)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda clock: {"tick": 2 * clock.tick}, "gets no clock glider every"),
        (lambda clock: {"tick": clock.tick + 30}, "no multiple"),
        (lambda clock: {"start": clock.start + 29}, "cannot be raised and lowered cleanly"),
        (lambda clock: {"start": 0}, "before a glider has reached"),
        (lambda clock: {"lowers": {"a": clock.lowers["a"][:-1]}}, "not those of its stoppers"),
        (lambda clock: {"lowers": {"a": (*clock.lowers["a"], (-9, -9))}}, "not those of its"),
    ],
)
def test_wrong_pins_are_refused(change, cause):
    with pytest.raises(UnprovedError, match=cause):
        recovered(pins=with_clock(**change(layout().pins.clock)))


def test_a_drawing_half_a_slot_later_or_with_a_cell_more_or_less_is_refused_or_right():
    clock, refused = layout().pins.clock, 0
    lowers = {*clock.lowers["a"]}
    changes = [{"lowers": {"a": (*lowers ^ {cell},)}} for cell in sorted(halo(lowers))[::4]]
    for pins in (with_clock(**change) for change in (*changes, {"start": clock.start + 30})):
        try:
            assert_cells_follow(recovered(pins=pins), layout().parts, pins)
        except UnprovedError:
            refused += 1
    assert refused > len(changes) / 2


def test_an_output_cannot_be_read_before_it_has_settled():
    with pytest.raises(UnprovedError, match="settles at generation"):
        recovered(pins=replace(layout().pins, read_at=0))


def test_pins_without_a_clock_prove_nothing_of_a_pattern_that_remembers():
    with pytest.raises(UnprovedError):
        recovered(pins=replace(layout().pins, clock=None))


def test_register_probes_are_only_names():
    probes = layout().pins.clock.registers
    swapped = with_clock(registers=dict(zip(probes, reversed(probes.values()), strict=True)))
    for pins in (swapped, with_clock(registers={})):
        assert [*run(recovered(pins=pins), STIMULUS)] == [*run(recovered(), STIMULUS)]
