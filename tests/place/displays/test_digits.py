"""The fixed geometry of a digit, with its pads as far off their berths as they can be."""

import pytest
from helpers.bare_digits import bare_digits

from lifesynth.core.displays import segment_names
from lifesynth.parts.render import render
from lifesynth.place.routed.db.index import PLAY, PROTRUSION
from lifesynth.verify.proof.recover import analyse

_OUT, _IN = (PLAY // 2, -PROTRUSION // 2), (-PLAY // 2, 0)


@pytest.mark.parametrize("offsets", [(_OUT, _IN), (_IN, _OUT)])
def test_each_pad_leads_to_its_own_segment_and_touches_nothing(offsets):
    layout = bare_digits(2, lambda pad: offsets[pad % 2])
    logic = analyse(render(layout), layout.pins).logic
    assert logic.output_names == segment_names(2)
    assert [output.literal for output in logic.outputs] == [2 * n + 3 for n in range(14)]


def test_the_boxes_stand_upright_as_figures_of_eight_from_the_left():
    first, second = bare_digits(2).pins.displays
    x, y = ({s: box[axis] + box[axis + 2] // 2 for s, box in first.items()} for axis in (0, 1))
    assert y["a"] < y["b"] < y["g"] < y["c"] < y["d"]
    assert y["a"] < y["f"] < y["g"] < y["e"] < y["d"]
    assert all(x["e"] == x["f"] < x[bar] < x["b"] == x["c"] for bar in "adg")
    assert {s for s, (_, _, width, height) in first.items() if width > height} == set("adg")
    assert second["f"][0] > first["b"][0] and second["f"][1] == first["f"][1]
