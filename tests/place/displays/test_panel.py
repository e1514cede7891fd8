"""The fixed geometry of a panel, with its pads as far off their berths as they can be."""

import string

import pytest
from helpers.bare_panel import bare_panel

from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.parts.render import initial_cells, render
from lifesynth.place.displays.lettering import POINTER, legible, lettered
from lifesynth.place.routed.db.index import PLAY, PROTRUSION
from lifesynth.verify.proof.recover import analyse

_OUT, _IN = (-PROTRUSION // 2, -PLAY // 2), (0, PLAY // 2)


def cells_of(text):
    return Pattern(initial_cells(lettered(text, (0, 0)))).to_set()


@pytest.mark.parametrize("offsets", [(_OUT, _IN), (_IN, _OUT)])
def test_each_lamp_shows_its_own_port_and_touches_nothing(offsets):
    layout = bare_panel(["a", "Jgy_|"], lambda row: offsets[row % 2])
    logic = analyse(render(layout), layout.pins).logic
    a, b = 2, 4
    assert [output.literal for output in logic.outputs] == [b, a, a, b, b, a]


def test_rows_run_down_the_west_edge_with_their_names_outermost():
    layout = bare_panel(["p", "q"])
    pins = layout.pins
    (left,) = {box[0] for box in pins.lamps.values()}
    tops = [box[1] for box in pins.lamps.values()]
    assert tops == sorted(tops)
    ports = [*(cell for (cell,) in pins.inputs.values()), *pins.outputs.values()]
    assert [y for _, y in ports] == sorted(y for _, y in ports)
    blocks = initial_cells(part for part in layout.parts if part.kind == "block")
    names = blocks[blocks[:, 0] < left]
    assert names[:, 0].min() == render(layout).box[0]
    assert all((abs(names[:, 1] - top) < 20).any() for top in tops)


def test_every_character_is_a_still_life_of_its_own():
    characters = string.ascii_letters + string.digits + string.punctuation + POINTER
    assert len(set(map(cells_of, characters))) == len(characters)
    line = cells_of(characters)
    assert step(line) == line


def test_letters_stand_upright_and_read_from_the_left():
    pixels = {(x // 4, y // 4) for x, y in cells_of("L T")}
    left, top = min(pixels)
    rows = ["".join(".#"[(left + x, top + y) in pixels] for x in range(17)) for y in range(7)]
    assert rows == ["#...........#####", *["#.............#.."] * 5, "#####.........#.."]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("count[3]", "count[3]"),
        ("x₁é", "x1e"),
        ("ω\n\x7f", r"\u03c9\n\x7f"),
        ("a_very_long_name_of_a_port[17]", "a_very_long.._a_port[17]"),
    ],
)
def test_any_name_can_be_lettered(name, text):
    assert legible(name) == text
    assert lettered(text, (0, 0))
