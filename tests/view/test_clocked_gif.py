"""GIFs of several ticks."""

import io

import numpy as np
import pytest
from helpers.command_line import EXAMPLES, cli
from helpers.delay_lines import delay_lines, saved
from PIL import Image

from lifesynth.core.pattern import SEGMENTS, Clocking, Pattern, Pins
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import Tiles
from lifesynth.view import animation
from lifesynth.view.theme import COLOURS, rgb

STIMULUS = "tick,a\n0,1\n1,2\n3,3\n4,0\n"
ANSWERS = [
    f"tick {tick}: now = {now}, late = {late}"
    for tick, (now, late) in enumerate([(1, 0), (2, 1), (2, 0), (3, 0), (0, 1)])
]


@pytest.fixture
def lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(STIMULUS)
    return saved(tmp_path, *delay_lines())


@pytest.fixture
def captions(monkeypatch):
    """The texts at the top of each frame that is drawn."""
    drawn, caption = [], animation._caption

    def noted(*given):
        marks = [*caption(*given)]
        drawn.append([mark.text for mark in marks])
        return marks

    monkeypatch.setattr(animation, "_caption", noted)
    monkeypatch.setattr(animation, "_MOST_FRAMES", 16)
    return drawn


def test_the_top_has_each_tick_and_what_the_cells_showed_in_it(lines, captions):
    cli("view", lines, "--stimulus", "in.csv", "-o", "a.gif")
    assert Image.open("a.gif").n_frames == len(captions) > 10
    assert [*dict.fromkeys(texts[1] for texts in captions if len(texts) == 3)] == ANSWERS
    assert captions[0] == ["generation 0", "a = 0"]
    assert captions[-1] == ["generation 1,860", ANSWERS[-1], "a = 0"]


def test_many_ticks_have_a_frame_each_and_a_saved_run_goes_on(lines, captions, monkeypatch):
    monkeypatch.setattr(animation, "_MOST_FLOWING_TICKS", 2)
    cli("simulate", lines, "--stimulus", "in.csv", "--ticks", 2, "-o", "later.rle")
    cli("view", "later.rle", "--ticks", 3, "--set", "a=3", "-o", "a.gif")
    assert captions == [
        ["generation 1,140", "tick 2: now = 3, late = 0", "a = 3"],
        ["generation 1,500", "tick 3: now = 3, late = 1", "a = 3"],
        ["generation 1,860", "tick 4: now = 3, late = 1", "a = 3"],
    ]


def test_lone_gliders_are_seen_in_a_vast_pattern_and_stand_out_in_a_digit():
    glider = np.array([(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)])
    blocks = [(x + i, y + j) for x, y in [(0, 0), (20_000, 3_000)] for i, j in np.ndindex(2, 2)]
    pattern = Pattern(np.concatenate([blocks, glider + 1_000, glider + 2_000]))
    digit = dict.fromkeys(SEGMENTS, (1_900, 1_900, 400, 400))
    pins = Pins(60, 60, {}, {}, clock=Clocking(0, 120, {}), displays=(digit,))
    run, inputs = ClockedRun(Tiles(), pattern, pins), {0: {}, 1: {}, 2: {}}
    data = animation.clocked_gif(pattern, pins, None, "vast", run=run, inputs=inputs)
    film = Image.open(io.BytesIO(data))
    assert film.n_frames == 3
    for frame in range(3):
        film.seek(frame)
        between_blocks = np.asarray(film.convert("RGB"))[140:300, 70:400]
        lit = {name: (between_blocks == [*rgb(COLOURS[name])]).all(axis=2) for name in COLOURS}
        assert lit["glider"].sum() >= 1 and lit["output"].sum() >= 16


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--ticks 2 -o a.png", "--ticks is for a .gif only"),
        ("--stimulus in.csv -o a.lua", "--stimulus is for a .gif only"),
        ("--ticks 2 --generations 9 -o a.gif", "does not go with"),
        ("--ticks 257 -o a.gif", "257 ticks pass a GIF's limit of 256"),
        ("--stimulus none.csv -o a.gif", "none.csv"),
    ],
)
def test_bad_options_write_nothing(lines, options, message):
    assert message in cli("view", lines, *options.split(), status=2).err
    assert not [*lines.parent.glob("a.*")]


def test_a_pattern_without_a_clock_has_no_ticks(tmp_path):
    cli("flow", EXAMPLES / "xor.bool", "--placer", "packed", "-o", tmp_path)
    ended = cli("view", tmp_path / "xor.rle", "--ticks", 2, "-o", tmp_path / "a.gif", status=2)
    assert "has no clock" in ended.err
