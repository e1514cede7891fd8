"""The script of `view -o FILE.lua`, in real Golly. All its runs share one start of Golly.

The variable GOLLY names another Golly to try.
"""

import json
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, cli
from helpers.compiled import compiled, renamed

import lifesynth
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.pipeline.pictures import Exhibit

pytestmark = pytest.mark.needs("bgolly", "xvfb-run")

GOLLY = os.environ.get("GOLLY") or shutil.which("golly") or "/usr/games/golly"
TESTS = Path(__file__).parents[1]
DRIVER = TESTS / "helpers" / "golly.lua"
NAMES = {"x": '"]]..os.exit(3)--\\1', "y": "%s\n\0\udcff", "f": "ω₁ 名"}
STEPS = {  # a word of one letter is a key
    "adder": "look j look 3 look j look press_4:_y0 1 j look press_x1 space wait look j look",
    "counter": "j look 1 look j j j look n 1 j j look press_1:_enable + + space wait wait look "
    "- space j look r j j j look",
    "panel": "j look 1 j look j look 1 j look",
    "screens": "j j j look",
    "names": "1 j look",
    "numbers": "look",
    "bare": "n n look",
}


def event(word):
    if len(word) == 1 or word == "space":
        return f"key {word} none"
    return word.replace("_", " ")


def numbers():
    """A block, of which each probe reads a cell or misses it."""
    wide = {f"w[{bit}]": (0, 0) if bit in (0, 69) else (5, 5) for bit in range(70)}
    signed = {"s[0]": (5, 5), "s[1]": (1, 1), "s[2]": (5, 5), "s[3]": (0, 1)}
    pins = Pins(1, 0, {}, signed | wide, {"s": Bus(tuple(signed), signed=True)})
    return Pattern.of([(0, 0), (0, 1), (1, 0), (1, 1)]), pins


@pytest.fixture(scope="module")
def screens(tmp_path_factory):
    """For each script and each "look": Golly's generation, and the texts on the screen."""
    folder = tmp_path_factory.mktemp("golly")
    adder = lifesynth.flow(EXAMPLES / "adder.bool", vectors=0, placer="packed").save(folder)
    counter = lifesynth.flow(EXAMPLES / "counter4.v", vectors=0, effort=0, rewrite="none")
    cli("view", adder["pattern"], "--set", "x=3", "-o", folder / "adder.lua")
    cli("view", counter.save(folder)["pattern"], "-o", folder / "counter.lua")
    cli("view", TESTS / "stored" / "panel-2" / "toggle.rle", "-o", folder / "panel.lua")
    console = "--console", "last,last[0]", "--set", "write=1,address=3,data=1"
    cli(
        "view",
        TESTS / "stored" / "screens-2" / "sketch.rle",
        *console,
        "-o",
        folder / "screens.lua",
    )
    pattern, pins, _ = renamed(compiled("xor"), NAMES)
    moved = replace(pattern, cells=pattern.cells - 9, corner=(-9, -9), comments=("]]) os.exit(4)",))
    exhibits = {
        "names": Exhibit("\u0301", moved, pins, None),
        "numbers": Exhibit("numbers", *numbers(), None),
        "bare": Exhibit("bare", Pattern.of([(0, 0), (1, 0), (2, 0)]), None, None),
    }
    for name, exhibit in exhibits.items():
        (folder / f"{name}.lua").write_bytes(exhibit.script())
    calls = "".join(
        f'drive("{name}.lua", {{{json.dumps([*map(event, f"space {words}".split())])[1:-1]}}},'
        f' io.open("{name}.log", "w"))\n'
        for name, words in STEPS.items()
    )
    (folder / "all.lua").write_text(
        f"local drive = dofile([[{DRIVER}]])\n"
        f"local ended, fault = pcall(function()\n{calls}end)\n"
        "print(fault)\nos.exit(ended)"
    )
    command = ["env", f"HOME={folder}", "xvfb-run", "-a", GOLLY, folder / "all.lua"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended
    logs = {name: (folder / f"{name}.log").read_text("utf-8").splitlines() for name in STEPS}
    return {name: [line.split("\t") for line in lines] for name, lines in logs.items()}


def values(screen):
    return ", ".join(text for text in screen if " = " in text)


def test_the_adder_starts_again_with_each_input_and_adds(screens):
    assert [values(screen) for screen in screens["adder"]] == [
        "x = 3, y = 0, b = ?",
        "x = 3, y = 0, b = 3",
        "x = 3, y = 2, b = ?",
        "x = 3, y = 2, b = 5",
        "x = 1, y = 3, b = 4",
        "x = 3, y = 3, b = ?",
        "x = 3, y = 3, b = 6",
    ]
    start, answer, again, *_, played, _ = screens["adder"]
    assert (start[0], again[0], played[0]) == ("0", "0", "4")
    assert f"Outputs, read at generation {answer[0]}" in answer


def test_the_counter_counts_while_it_is_enabled(screens):
    read = "Outputs, read in tick "
    seen = [
        (int(text.removeprefix(read)), values(screen))
        for screen in screens["counter"]
        for text in screen
        if text.startswith(read)
    ]
    counts = [(0, 0), (0, 0), (3, 2), (5, 3), (7, 4), (8, 5), (2, 2)]
    assert seen == [(tick, f"count = {count}") for tick, count in counts]
    assert "Inputs, from tick 1 on" in screens["counter"][1]
    assert all(f"Generation {int(screen[0]):,}" in screen for screen in screens["counter"])


def test_the_lamps_that_are_lit_glow(screens):
    """The toggle's press and light are 00, 10, 11 and 00."""
    assert [screen.count("(glow)") for screen in screens["panel"]] == [0, 1, 2, 0]


def test_names_stay_text(screens):
    shown = {f"1: {NAMES['x']}", "2: %s???", "ω₁ 名", "\u0301"}
    assert shown <= set(screens["names"][0])


def test_numbers_may_be_signed_or_longer_than_a_word(screens):
    (screen,) = screens["numbers"]
    assert "s = -6" in screen and f"w = {2**69 + 1}" in "".join(screen)


def test_a_pattern_without_pins_runs(screens):
    assert screens["bare"][0][:3] == ["2", "bare", "Generation 2"]


def test_the_screens_and_the_console_are_shown(screens):
    assert {"words in tick 1", "last in tick 2", "\\x09\\x0d\\x0d"} <= {*screens["screens"][0]}
