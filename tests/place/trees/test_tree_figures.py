"""The sizes reached on the examples, as upper bounds, so that they cannot slip unseen."""

from pathlib import Path

import pytest

import lifesynth

EXAMPLES = Path(__file__).parents[3] / "examples"
PAPER = {"library": "paper", "placer": "row", "rewrite": "none"}
PACKED = {"placer": "packed"}


@pytest.mark.parametrize(
    ("design", "options", "guns", "area", "read_at"),
    [
        ("xor", PAPER, 10, 83_616, 748),
        ("xor", PAPER | {"rewrite": "xor9"}, 9, 65_860, 658),
        ("not_and", PAPER, 4, 13_588, 268),
        ("adder", PAPER, 56, 1_290_982, 2_248),
        ("xor", PACKED, 4, 5_000, 240),
        ("adder", PACKED, 22, 29_000, 330),
        ("adder", PACKED | {"objective": "latency"}, 22, 32_500, 300),
        ("adder8", PACKED | {"method": "prove"}, 256, 435_000, 1_500),
    ],
)
def test_figures(design, options, guns, area, read_at):
    report = lifesynth.flow(EXAMPLES / f"{design}.bool", **options).report
    assert report["verdict"] == "proved"
    assert report["guns"] <= guns
    assert report["area"] <= area
    assert report["read_at"] <= read_at
