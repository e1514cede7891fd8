import re
from dataclasses import replace

import pytest
from helpers.compiled import compiled

from lifesynth.core.pattern import Pins
from lifesynth.formats.life.pin_comments import pins_in_comments
from lifesynth.formats.life.rle import format_rle, parse_rle
from lifesynth.pipeline.pinned.files import with_pins
from lifesynth.view.annotate import comments, others, title
from lifesynth.view.buses import buses

LABEL = r'LABEL -?\d+ -?\d+ 2 "[^"\\]+"'
COMMAND = re.compile(rf"{LABEL}|COLOR LABEL \w+|LABELSIZE 14 FIXED LABELZOOMRANGE -32 64")


def scripts(lines):
    """The blocks that LifeViewer would run. It splits at white space and at braces."""
    words = " ".join(re.split(r"[\s{}]+", " ".join(lines)))
    return re.findall(r"(?:^| )\[\[ (.*?) \]\](?= |$)", words)


def test_comments_name_the_design_its_ports_and_how_to_read_it():
    pins = Pins(30, 750, {"x": ((17, 14), (201, 14)), "y": ()}, {"f": (206, 193)})
    lines = comments(pins, (0, 0, 300, 200))
    assert title("half") == "#N half"
    assert others(["mine", *lines, "Input is welcome"]) == ["mine", "Input is welcome"]
    assert {"Input x: (17,14) (201,14)", "Input y: unused", "Output f: (206,193)"} <= set(lines)
    assert "at generation 750, and again every 30 generations." in lines
    assert re.findall(r'"(.*?)"', " ".join(scripts(lines))) == ["x", "x", "f"]


@pytest.mark.parametrize(
    ("box", "wide"),
    [
        ((0, 0, 7000, 7000), 0),
        ((0, 0, 8170, 50), 1),
        ((0, 0, 50, 16000), 1),
        ((0, -4000, 9, 500), 1),
    ],
)
def test_lifeviewer_is_asked_for_its_largest_grid_before_any_label(box, wide):
    found = scripts(comments(Pins(30, 0, {}, {"f": (1, 2)}), box))
    assert found.count("MAXGRIDSIZE 14") == found[:1].count("MAXGRIDSIZE 14") == wide


@pytest.mark.parametrize(
    "name",
    [
        'a" ]] [[ STOP 1',
        "[[",
        "{[[}",
        "[[[ ]]]",
        '"',
        " ",
        "a\n9o!",
        "a\u2028o",
        "#G",
        r"a\n",
        "</textarea>",
        "x" * 30_000,
        "\ud800",
    ],
    ids=range(13),
)
def test_no_name_breaks_the_cells_or_the_script(name):
    pattern = compiled("xor").pattern
    pins = Pins(30, 0, {name: ((1, 2),)}, {name: (3, 4)})
    lines = with_pins(replace(pattern, comments=(title(name),)), pins).comments
    text = format_rle(replace(pattern, comments=lines))
    assert parse_rle(text.encode().decode(), "a.rle") == pattern
    assert "<" not in text
    assert name == "\ud800" or pins_in_comments(parse_rle(text, "a.rle").comments, "a.rle") == pins
    assert len(scripts(lines)) == 5
    assert all(COMMAND.fullmatch(script) for script in scripts(lines))
    assert "#" not in " ".join(scripts(lines)).replace("##", "")


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        ("x1 x0 cin y0", {"x": ("x0", "x1")}),
        ("a[0] a[1] d_2 d_1", {"a": ("a[0]", "a[1]"), "d": ("d_1", "d_2")}),
        ("x₀ x₁ r2[0] r2[1]", {"x": ("x₀", "x₁"), "r2": ("r2[0]", "r2[1]")}),
        ("N22 N23 a0 a2 0 1", {}),
        ("x x0 x1 y0 y00 y1", {}),
    ],
)
def test_which_ports_read_as_numbers(names, numbers):
    assert buses(names.split()) == numbers
