import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers.compiled import compiled, renamed
from PIL import Image

from lifesynth.core.pattern import Pattern, Pins
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.view import animation, chart, fonts, pictures, svg
from lifesynth.view.theme import COLOURS, rgb

GLIDER = Pattern.of([(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)])
AWKWARD = {"x": "</svg>&", "y": 'a"b\x01\n]]>', "f": "ω₁ 名"}


def elements(data, tag):
    return ElementTree.fromstring(data).findall(f".//{{*}}{tag}")


def texts(data):
    return [element.text for element in elements(data, "text")]


def count(image, colour):
    """How many pixels have just this colour of the theme."""
    return (np.asarray(image.convert("RGB")) == list(rgb(COLOURS[colour]))).all(axis=2).sum()


def opened(data):
    return Image.open(io.BytesIO(data))


def test_the_svg_holds_the_cells_parts_and_every_label():
    pattern, pins, layout, _ = compiled("adder")
    data = pictures.svg(pattern, pins, layout, "adder")
    cells = []
    for path in elements(data, "path"):
        x = y = 0
        for dx, dy, length in re.findall(r"m(-?\d+) (-?\d+)h(\d+)", path.get("d")):
            x, y = x + int(dx) + int(length), y + int(dy)
            cells += [(x - 1 - i, y) for i in range(int(length))]
    assert Pattern.of(cells) == pattern
    assert len(elements(data, "polygon")) == len(layout.parts)
    assert all(texts(data).count(name) == 1 for name in pins.outputs)
    assert all(texts(data).count(name) >= 1 for name in pins.inputs)
    assert data == pictures.svg(pattern, pins, layout, "adder")


def test_the_png_shows_each_cell_as_a_square():
    image = opened(pictures.png(GLIDER, None, None, "glider"))
    assert count(image, "glider") == 5 * 9 * 9


def test_pins_count_from_the_corner_of_the_file():
    pattern, pins, layout, _ = compiled("xor")
    moved = Pattern(pattern.cells + np.array([-500, 70]), corner=(-500, 70))
    assert pictures.png(moved, pins, layout, "xor") == pictures.png(pattern, pins, layout, "xor")


@pytest.mark.parametrize("names", [fonts._WIDER_FONTS, ()])
def test_names_stay_text_with_or_without_installed_fonts(monkeypatch, names):
    monkeypatch.setattr(fonts, "_WIDER_FONTS", names)
    monkeypatch.setattr(fonts, "_installed_font", fonts._installed_font.__wrapped__)
    design = renamed(compiled("xor"), AWKWARD)
    assert {"</svg>&", 'a"b??]]>', "ω₁ 名", "<b>"} <= set(texts(pictures.svg(*design, "<b>")))
    assert count(opened(pictures.png(*design, "<b>")), "output")


def test_a_vast_crowded_pattern_keeps_its_labels_apart_and_readable():
    rng = np.random.default_rng(0)
    places = [tuple(cell) for cell in rng.integers(0, 10_000, (300, 2)).tolist()]
    pins = Pins(60, 0, {f"i{n}": (at,) for n, at in enumerate(places[1:])}, {"out": places[0]})
    data = pictures.svg(Pattern.of(places), pins, None, "vast")
    width = int(ElementTree.fromstring(data).get("width"))
    assert width < 4_000
    assert {*pins.inputs, "out"} <= set(texts(data))
    assert min(float(text.get("font-size")) for text in elements(data, "text")) > width / 160
    tags = [r for r in elements(data, "rect")[1:] if r.get("fill") != "none" and r.get("stroke")]
    boxes = [[float(tag.get(key)) for key in ("x", "y", "width", "height")] for tag in tags]
    for (x, y, w, h), (i, j, m, n) in combinations(boxes, 2):
        assert x + w <= i or i + m <= x or y + h <= j or j + n <= y


def test_too_many_cells_for_paths_become_an_image(monkeypatch):
    monkeypatch.setattr(svg, "_MOST_CELLS", 4)
    data = pictures.svg(GLIDER, None, None, "glider")
    assert (len(elements(data, "image")), len(elements(data, "path"))) == (1, 0)


@pytest.mark.parametrize("cells", [[], [(0, 0), (2**31 - 1, 5)], [(3, 0), (3, 10**6)]])
def test_empty_and_extreme_patterns_are_drawn(cells):
    image = opened(pictures.png(Pattern.of(cells), None, None, "t" * 5_000))
    assert max(image.size) < 4_000


def test_the_gif_ends_with_the_output_lit_only_if_the_cells_light_it():
    pattern, pins, layout, _ = compiled("xor")
    green = []
    for y in (True, False):
        start = with_inputs(pattern, pins, {"x": True, "y": y})
        film = opened(animation.gif(start, pins, layout, "xor", advance=Tiles().advance))
        assert 20 < film.n_frames <= 101
        assert film.info["loop"] == 0
        film.seek(film.n_frames - 1)
        green.append(count(film.crop((0, 80, *film.size)), "output"))
    assert green[1] > green[0] + 100


def test_a_gif_of_any_pattern_follows_it():
    film = opened(animation.gif(GLIDER, None, None, "g", advance=Tiles().advance, generations=40))
    assert film.n_frames == 41
    for frame in (0, 17, 40):
        film.seek(frame)
        assert count(film, "glider") == 5 * 9 * 9


def test_probes_are_read_when_due_whatever_the_stride():
    blinker, pins = Pattern.of([(0, 1), (1, 1), (2, 1)]), Pins(2, 5, {}, {"up": (1, 0)})
    moments = animation._moments(blinker, pins, [0, 4, 8], Tiles().advance)
    assert [moment.outputs for moment in moments] == [{}, {"up": True}, {"up": True}]


def test_the_chart_has_bars_in_proportion_and_marks_the_best():
    bars = [
        chart.Bar("<xor>", "none", "paper", 10, 8),
        chart.Bar("<xor>", "best", "collision", 4, 4),
        chart.Bar("<xor>", "dnf", "paper", None, None),
    ]
    data = chart.svg(bars)
    assert {"<xor>", "10", "4 · fewest", "gave up", "paper"} <= set(texts(data))
    widths = [float(bar.get("width")) for bar in elements(data, "rect")[-4:]]
    assert [10 * width / widths[0] for width in widths] == pytest.approx([10, 8, 4, 4])
    assert count(opened(chart.png(bars)), "gun") > 1_000


def test_the_chart_copes_with_nothing_and_with_astronomical_counts():
    assert opened(chart.png([])).width
    small = chart.Bar("a", "best", "paper", 0, 0)
    data = chart.svg([small, small._replace(rewrite="none", unshared=10**400)])
    assert {"logarithmic scale", "1.0e+400"} <= set(texts(data))
