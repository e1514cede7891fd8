"""The page of a clocked pattern, in a real browser with the network off."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers.browsing import browser_test, cells, go_to
from helpers.command_line import cli
from helpers.compiled import EXAMPLES
from helpers.delay_lines import delay_lines
from playwright.sync_api import expect

import lifesynth
from lifesynth.core.pattern import Pattern, RegisterProbe
from lifesynth.simulate.ticking import ClockedRun
from lifesynth.simulate.tiles import Tiles
from lifesynth.view.page import page

pytestmark = browser_test


def next_tick(tab, number):
    tab.get_by_role("button", name="Next tick").click()
    expect(tab.locator("#output-tick")).to_have_text(f"in tick {number}")


def wave(tab, name):
    """A signal's row of the waveform, with a value for each tick that it has."""
    row = tab.locator("#waves tr").filter(has=tab.get_by_role("rowheader", name=name, exact=True))
    stretches = row.locator("td").evaluate_all("all => all.map((c) => [c.textContent, c.colSpan])")
    return [int(text) for text, ticks in stretches if text for _ in range(ticks)]


@pytest.mark.needs("yosys")
def test_the_counter_counts_the_ticks_in_which_it_is_enabled(show, tmp_path):
    result = lifesynth.flow(EXAMPLES / "counter4.v", vectors=0)
    tab = show(result.save(tmp_path)["page"].read_text("utf-8"))
    run = ClockedRun(Tiles(), result.pattern, result.pins)
    enables, counts = [1, 1, 1, 0, 0, 1, 0, 1, 1], [0, 1, 2, 3, 3, 3, 4, 4, 5]
    for tick, (enable, count) in enumerate(zip(enables, counts, strict=True)):
        if enable != run.inputs["enable"]:
            tab.get_by_role("switch", name="enable").click()
            expect(tab.locator("#pending")).to_contain_text(f"as tick {tick} begins")
        next_tick(tab, tick)
        expect(tab.locator("[data-number=count]")).to_have_text(str(count))
        expect(tab.locator("[data-register=count]")).to_have_text(str(count))
        expect(tab.locator("#verdict")).to_contain_text("✓")
        run.set(tick, {"enable": bool(enable)})
        run.read(tick)
    assert cells(tab) == run.pattern()
    assert (wave(tab, "enable"), wave(tab, "count")) == (enables, counts)
    lit = tab.locator(".gate.output.true:not(.stored)").all_text_contents()
    assert sorted(lit) == ["count[0]", "count[2]"]
    tab.get_by_role("button", name="Restart").click()
    expect(tab.locator("[data-number=count]")).to_have_text("–")
    assert (cells(tab), wave(tab, "count")) == (result.pattern, [])


def test_an_input_can_change_until_its_tick_has_begun(show):
    pattern, pins = delay_lines()
    tab, run = show(page(pattern, pins, None, None, "lines")), ClockedRun(Tiles(), pattern, pins)
    switch = tab.get_by_role("switch", name="a[0]")
    go_to(tab, pins.clock.begins(0))
    switch.click()
    go_to(tab, pins.clock.begins(0) + 1)
    switch.click()
    for tick, (now, late) in enumerate(["10", "01", "00"]):
        go_to(tab, pins.clock.begins(tick + 1))
        expect(tab.locator("[data-number=now]")).to_have_text(now)
        expect(tab.locator("[data-output=late] b")).to_have_text(late)
        run.set(tick, {"a[0]": tick == 0})
    run.advance_to(pins.clock.begins(3))
    assert cells(tab) == run.pattern()


def test_registers_are_read_at_their_own_generations_and_their_names_stay_text(show):
    pattern, pins = delay_lines()
    x, y = pins.outputs["now[0]"]
    ats = {"<img src=a>": 300, "~inverted": 300, "early": -60, "overdue": 660}
    ats |= {f"at{at}x": at for at in range(291, 306)}
    probes = {name: RegisterProbe(x, y, at) for name, at in ats.items()}
    pins = replace(pins, clock=replace(pins.clock, registers=probes))
    tab = show(page(pattern, pins, None, None, "lines"))
    tab.get_by_role("switch", name="a[0]").click()
    go_to(tab, pins.clock.begins(3))
    expect(tab.locator("#register-tick")).to_have_text("in tick 1")
    for name, at in ats.items():
        seen = []
        for tick in range(2):
            run, due = ClockedRun(Tiles(), pattern, pins), pins.clock.begins(tick) + at
            run.set(0, {"a[0]": due > pins.clock.start})
            run.advance_to(due)
            seen.append(((x, y) in run.pattern().to_set()) ^ name.startswith("~"))
        assert wave(tab, name.removeprefix("~"))[:2] == seen, name
    assert not tab.locator("img").count()


def test_with_digits_playing_shows_only_the_generations_at_which_they_are_read(show):
    pattern, pins = delay_lines()
    pins = replace(pins, displays=(dict.fromkeys("abcdefg", (0, 0, 9, 9)),))
    tab = show(page(pattern, pins, None, None, "lines"))
    tab.evaluate("""() => {
        const draw = viewer.painter.draw.bind(viewer.painter);
        window.painted = [];
        viewer.painter.draw = (universe) => painted.push(universe.cells()) && draw(universe);
    }""")
    expect(tab.locator("#rate")).to_have_text("1 tick/s")
    tab.get_by_role("slider").press("End")
    tab.get_by_role("switch", name="a[0]").click()
    tab.get_by_role("button", name="Play").click()
    tab.wait_for_function("viewer.run.begun > 3")
    tab.get_by_role("button", name="Pause").click()
    run, read = ClockedRun(Tiles(), pattern, pins), {pattern}
    run.set(0, {"a[0]": True})
    for tick in range(3):
        run.read(tick)
        read.add(run.pattern())
    assert {Pattern.of(frame) for frame in tab.evaluate("painted")} | {pattern} == read


def test_long_leaps_are_exact_and_give_way_when_the_memo_is_full(show):
    soup = Pattern(np.argwhere(np.random.default_rng(4).random((60, 60)) < 0.4) + 60)
    tab = show(page(soup, None, None, None, "soup"))
    longest = tab.evaluate("viewer.run.universe.longestLeap")
    tab.evaluate("(leap) => viewer.run.universe.leap(leap, Infinity)", longest)
    assert cells(tab) == Tiles().advance(soup, longest)
    # A leap whose work twice overflows the memo is made shorter.
    tab.evaluate("() => { Object.defineProperty(Squares.prototype, 'size', { value: Infinity }) }")
    for left in (longest, longest / 2):
        assert not tab.evaluate("(leap) => viewer.run.universe.leap(leap, 0)", longest)
        assert tab.evaluate("viewer.run.universe.longestLeap") == left
    assert cells(tab) == Tiles().advance(soup, longest)


def test_parts_can_take_the_colours_of_their_modules(show, timer):
    cli("view", "timer.rle", "--spec", "timer.toml", "-o", "timer.html")
    tab = show(Path("timer.html").read_text("utf-8"))
    colours = "new Set(viewer.overlay.parts.map((part) => viewer.overlay.colourOf(part))).size"
    assert tab.evaluate(colours) > 2
    tab.get_by_label("Modules").check()
    assert sorted(tab.locator("#legend li").all_text_contents()) == ["core", "timer"]
    assert tab.evaluate(colours) == 2
