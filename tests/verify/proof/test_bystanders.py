"""Still lifes and oscillators beside a circuit stop its proof only if they come near it."""

from dataclasses import replace

import pytest
from helpers.command_line import ROOT, cli
from helpers.compiled import compiled

from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.rle import format_rle, parse_rle
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse

BEEHIVE, BLINKER, PENTADECATHLON = "b2o$o2bo$b2o!", "3o!", "2bo4bo$2ob4ob2o$2bo4bo!"


def beside(pattern, rle, x, y, phase=0):
    cells = step(parse_rle(rle, "").to_set(), phase)
    return pattern.to_set() | {(x + i, y + j) for i, j in cells}


@pytest.mark.parametrize(
    ("rle", "phase"), [(BEEHIVE, 0), (BLINKER, 0), *((PENTADECATHLON, n) for n in range(0, 15, 2))]
)
def test_one_far_away_changes_nothing(rle, phase):
    pattern, pins, _, _ = compiled("xor")
    signed = Pattern.of(beside(pattern, rle, -40, -40, phase))
    assert analyse(signed, pins).logic == analyse(pattern, pins).logic


@pytest.mark.parametrize("rle", ["bo$2bo$3o!", "b2o$2o$bo!", "o!"])
def test_one_that_moves_grows_or_dies_stops_the_proof(rle):
    pattern, pins, _, _ = compiled("xor")
    with pytest.raises(UnprovedError, match="belongs to no known part"):
        analyse(Pattern.of(beside(pattern, rle, -40, -40)), pins)


def test_one_on_any_lane_or_probe_stops_the_proof():
    pattern, pins, layout, _ = compiled("xor")
    for lane in (lane for lane in layout.lanes if lane.length > 30):
        x, y = map(int, lane.start.ahead(lane.length // 2).point)
        with pytest.raises(UnprovedError):
            analyse(Pattern.of(beside(pattern, BEEHIVE, x, y)), pins)
    dark = replace(pins, outputs={"f": (-39, -41)})  # only the blinker's other phase covers it
    with pytest.raises(UnprovedError, match="lies in the still life or oscillator"):
        analyse(Pattern.of(beside(pattern, BLINKER, -40, -40)), dark)


@pytest.mark.parametrize("rle", [BEEHIVE, BLINKER])
def test_a_signed_file_is_proved(here, rle):
    stored = ROOT / "tests" / "stored" / "pins-2"
    cells = beside(read_pattern(stored / "counter.rle"), rle, -40, -40)
    (here / "signed.rle").write_text(format_rle(Pattern.of(cells)))
    given = "signed.rle", stored / "counter.bool", "--pins", stored / "counter.pins.json"
    assert "proved" in cli("verify", *given, "--method", "prove").out
