"""The function that a baseline records."""

import json

import pytest
from helpers.machines import counter

from lifesynth.core.circuit import CircuitBuilder, Output
from lifesynth.formal import equivalence
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.pipeline.regress.function import change, from_record, to_record

NAMES = [f"x{i}" for i in range(80)]
PARITY = " ^ ".join(NAMES)


def stored(text):
    return from_record(json.loads(json.dumps(to_record(parse_equations(text, "f")))))


def test_a_wide_function_is_compared_exactly():
    before = stored(f"f = {' | '.join(NAMES)}")
    assert change(before, stored(f"f = ~(~{' & ~'.join(reversed(NAMES))})")) is None
    needle = " & ".join(name if i in (3, 70) else f"~{name}" for i, name in enumerate(NAMES))
    assert change(before, stored(f"f = ({' | '.join(NAMES)}) & ~({needle})")) == (
        "altered",
        "`f` was 1 and is now 0, for x3=1,x70=1 and the rest 0",
    )


def test_a_spent_budget_is_no_pass(monkeypatch):
    monkeypatch.setattr(equivalence, "CONFLICTS", 0)
    status, _ = change(stored(f"f = {PARITY}"), stored(f"f = {' ^ '.join(reversed(NAMES))}"))
    assert status == "undecided"


def test_dont_cares_must_stay_but_what_lies_under_them_need_not():
    b = CircuitBuilder("ab")
    x, y = b.inputs.values()
    free, same, fixed = (
        from_record(to_record(b.build("f", [Output("f", *literals)])))
        for literals in ((x, y), (b.or_(x, y), y), (x, 0))
    )
    assert change(free, same) is None
    assert "was a don't-care and is now" in change(free, fixed)[1]
    assert change(fixed, free)[0] == "altered"


@pytest.mark.parametrize(
    "damage",
    [
        {"kind": "quantum"},
        {"inputs": ["a", "a"]},
        {"inputs": [1, []]},
        {"gates": "2&"},
        {"gates": "2&6"},
        {"gates": None},
        {"values": ""},
        {"values": "-2"},
        {"dont_cares": "99"},
    ],
    ids=str,
)
def test_a_damaged_record_is_refused(damage):
    with pytest.raises(ValueError, match=r"\w+ \w+"):
        from_record(to_record(stored("f = a & b")) | damage)


def test_registers_may_change_if_no_output_shows_it():
    before = stored("q <= q ^ t; init q = 1; f = q & t")
    assert change(before, stored("p <= p ^ t; spare <= t & p; output f; f = ~p & t")) is None
    assert change(stored("f = t"), stored("one <= one | t; init one = 1; f = one & t")) is None
    assert change(before, stored("q <= q ^ t; f = q & t"))[0] == "altered"
    assert change(stored("f = t"), stored("f <= t"))[0] == "altered"


def test_a_difference_after_many_ticks_is_found():
    before, now = (from_record(to_record(counter(8, last))) for last in (None, 200))
    status, note = change(before, now)
    assert status == "altered"
    assert "was 1 and is now 0 in tick 201, with enable=1,reset=0 for 201 ticks" in note


@pytest.mark.parametrize(
    "damage", [{"registers": None}, {"registers": [1]}, {"initial": "2"}, {"values": "2"}], ids=str
)
def test_a_damaged_clocked_record_is_refused(damage):
    with pytest.raises(ValueError, match=r"\w+ \w+"):
        from_record(to_record(stored("q <= ~q")) | damage)
