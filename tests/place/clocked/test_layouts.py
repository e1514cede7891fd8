"""Clocked designs through the whole flow, with shapes that the placer treats apart."""

import pytest

import lifesynth
from lifesynth.place.clocked import assemble
from lifesynth.place.clocked.draft import BlankLayout
from lifesynth.place.clocked.skew import ORIGIN, Precedence
from lifesynth.place.routed import steps


def traces(source, ticks, stimulus=None, effort=0):
    result = lifesynth.flow(source, method="prove", effort=effort)
    assert result.verdict.verdict == "proved", result.verdict.reason
    rows = result.run_ticks(ticks, stimulus=stimulus)
    return result, {n: "".join(f"{r.outputs[n]:d}" for r in rows) for n in result.pins.outputs}


def test_a_register_that_always_flips_needs_no_gate():
    result, seen = traces("q <= ~q; init q = 1; output q", 5)
    assert seen == {"q": "10101"}
    assert result.report["guns"] == 8


def test_the_factors_of_a_flip_hit_the_clock_itself():
    spec, stimulus = "q <= q ^ (~a & ~b); output q", [{}, {"a": 1}, {"a": 0}, {"b": 1}, {}]
    result, seen = traces(spec, 5, stimulus, effort=1)
    assert seen == {"q": "01100"}
    assert result.report["guns"] == lifesynth.synthesise(spec).guns == 8 + 1 + 1


def test_inputs_can_be_shown_directly_or_not_at_all():
    stimulus = [{"a": 1}, {"a": 0, "unused": 1}, {"a": 1}, {}]
    _, seen = traces("input a, unused; q <= a; f = a; g = q; one = 1; zero = 0", 4, stimulus)
    assert seen == {"f": "1011", "g": "0101", "one": "1111", "zero": "0000"}


def test_a_design_stays_clocked_when_its_registers_are_needless():
    result, seen = traces("q <= q & a; f = a ^ q", 3, [{"a": 1}, {"a": 0}, {"a": 1}])
    assert result.report["registers"] == 0
    assert seen == {"f": "101"}


def test_a_fuse_lets_a_clock_begin_more_than_a_tick_late(monkeypatch):
    rules = BlankLayout.rules

    def with_a_late_register(draft, names):
        register = draft.registers["q"]
        return [*rules(draft, names), Precedence(ORIGIN, register, draft.answer(register))]

    monkeypatch.setattr(BlankLayout, "rules", with_a_late_register)
    result, seen = traces("p <= a; q <= p; output q", 4, [{"a": 1}, {"a": 0}])
    assert seen == {"q": "0010"}
    assert result.report["parts"]["fuse"] >= 1


def test_clocks_that_prove_too_quick_get_more_stages(monkeypatch):
    monkeypatch.setattr(steps, "stages_for", lambda _tick: 2)
    monkeypatch.setattr(assemble, "_SHORTEST_TICK", 1000)  # two stages reach 960
    result, seen = traces("q <= q ^ a; output q", 4, [{"a": 1}, {"a": 0}])
    assert result.pins.clock.tick > 960
    assert seen == {"q": "0111"}


@pytest.mark.parametrize("name", ["row", "packed"])
def test_other_placers_say_that_they_cannot_place_registers(name):
    with pytest.raises(lifesynth.LifesynthError, match=f"which the {name} placer cannot place"):
        lifesynth.flow("q <= ~q; output q", placer=name)
