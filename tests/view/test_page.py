"""The page, in a real browser with the network off."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers.browsing import adder_page, browser_test, cells, go_to, jump, on_screen
from helpers.compiled import compiled, renamed
from playwright.sync_api import expect

from lifesynth.core.circuit import TRUE, CircuitBuilder, Output
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.life import step
from lifesynth.core.pattern import Pattern
from lifesynth.simulate.inputs import with_inputs
from lifesynth.simulate.tiles import Tiles
from lifesynth.view.page import embedded, page


@browser_test
def test_three_plus_three_is_six_in_the_cells(show):
    pattern, pins, _, _ = compiled("adder")
    tab = show(adder_page())
    tab.get_by_role("textbox", name="x").fill("3")
    tab.get_by_role("switch", name="y0").click()
    tab.get_by_role("switch", name="y1").click()
    expect(tab.get_by_role("textbox", name="y")).to_have_value("3")
    jump(tab)
    expect(tab.locator("[data-number=b]")).to_have_text("6")
    expect(tab.locator("#verdict")).to_contain_text("✓")
    expect(tab.locator("#source")).to_contain_text("from the specification")
    start = with_inputs(pattern, pins, dict.fromkeys(pins.inputs, True))
    assert cells(tab) == Tiles().advance(start, pins.read_at)
    assert [pins.outputs[bit] in cells(tab).to_set() for bit in ("b2", "b1", "b0")] == [1, 1, 0]
    tab.get_by_role("button", name="Step").click()
    expect(tab.locator("#generation")).to_have_text(f"{pins.read_at + 1:,}")
    assert cells(tab) == Tiles().advance(start, pins.read_at + 1)


@browser_test
def test_playing_reaches_the_answer_with_the_inputs_of_the_file(show):
    pattern, pins, _, _ = compiled("adder")
    start = with_inputs(pattern, pins, {"x1": True, "x0": False, "y1": True, "y0": True})
    tab = show(adder_page(pattern=start, spec=None), reduced_motion="no-preference")
    tab.get_by_role("slider").press("End")
    expect(tab.locator("#verdict")).to_contain_text("✓")
    tab.get_by_role("button", name="Pause").click()
    expect(tab.locator("[data-number=b]")).to_have_text("5")
    expect(tab.locator("#source")).to_contain_text("traced")
    assert cells(tab) == Tiles().advance(start, tab.evaluate("viewer.run.generation"))
    tab.get_by_role("button", name="Clear").click()
    expect(tab.locator("[data-number=b]")).to_have_text("0")
    tab.locator("#restart").click()
    assert cells(tab) == pattern


@browser_test
def test_a_broken_pattern_shows_what_its_cells_do(show):
    _, pins, _, _ = compiled("adder")
    tab = show(adder_page(pins=replace(pins, inputs={**pins.inputs, "x0": ()})))
    tab.get_by_role("switch", name="x0").click()
    jump(tab)
    expect(tab.locator("[data-number=b]")).to_have_text("0")
    expect(tab.locator("#outputs")).to_contain_text("expected 1")
    expect(tab.locator("#verdict")).to_contain_text("1 of 3 not as expected")
    expect(tab.locator("#truth .chosen .mark")).to_have_text("✗")


@browser_test
def test_an_output_that_does_not_matter_is_never_wrong(show):
    pattern, pins, layout, _ = compiled("xor")
    spec = CircuitBuilder(pins.inputs).build("free", [Output("f", TRUE, dont_care=TRUE)])
    tab = show(page(pattern, pins, layout, spec, "xor"))
    jump(tab)
    expect(tab.locator("#outputs")).to_contain_text("don't care")
    expect(tab.locator("#verdict")).to_contain_text("✓")


@browser_test
def test_any_pattern_runs_exactly_on_an_unbounded_plane(show):
    soup = Pattern(np.argwhere(np.random.default_rng(4).random((90, 90)) < 0.4) + 190)
    tab = show(page(soup, None, None, None, "soup"))
    expect(tab.locator("#jump")).to_be_hidden()
    for generation in (1, 2, 9, 70, 33):
        go_to(tab, generation)
        assert cells(tab).to_set() == step(soup.to_set(), generation)
    tab.evaluate("viewer.run.universe.forget()")
    go_to(tab, 3_001)
    assert cells(tab) == Tiles().advance(soup, 3_001)


@browser_test
def test_a_leap_that_runs_out_of_time_moves_nothing_and_resumes(show):
    pattern = compiled("adder").pattern
    tab = show(adder_page())
    assert not tab.evaluate("viewer.run.universe.leap(60, 0)")
    assert cells(tab) == pattern
    tab.evaluate("while (!viewer.run.universe.leap(60, 0));")
    assert cells(tab) == Tiles().advance(pattern, 60)


@browser_test
def test_names_stay_text(show):
    names = {"x": "</script>", "y": "<!--<script>$title", "f": '"><img src=a>'}
    pattern, pins, layout = renamed(compiled("xor"), names)
    title = "</title></h1><img src=b> $script"
    tab = show(page(pattern, pins, layout, None, title))
    expect(tab.locator("h1")).to_have_text(title)
    expect(tab.locator("#inputs .name")).to_have_text([names["x"], names["y"]])
    for ports in ("#truth th[title]", "#gates text"):
        assert [text[:9] for text in tab.locator(ports).all_text_contents()] == [
            name[:9] for name in names.values()
        ]
    tab.get_by_role("switch", name="</script>").click()
    jump(tab)
    expect(tab.locator(".lit .name")).to_have_text(names["f"])
    for _ in layout.lanes:
        tab.keyboard.press("]")
    assert (tab.locator("img").count(), tab.locator("script").count()) == (0, 2)


@browser_test
def test_every_lane_shows_a_formula_for_what_it_carries(show):
    _, _, layout, _ = compiled("adder")
    tab, logic, rng = show(adder_page()), layout.logic, random.Random(0)
    signals = sorted({lane.signal ^ negated for lane in layout.lanes for negated in (0, 1)})
    formulas = tab.evaluate("(all) => all.map((s) => viewer.run.traced.formula(s, 2000))", signals)
    columns = [rng.getrandbits(256) for _ in logic.inputs]
    values = logic.node_values(columns, ones=-1)
    for signal, formula in zip(signals, formulas, strict=True):
        text = {"1": "-1"}.get(formula, formula)
        got = eval(text, dict(zip(logic.inputs, columns, strict=True)))
        assert got == values[signal >> 1] ^ -(signal & 1), formula


@browser_test
def test_pointing_dragging_and_the_wheel(show):
    pattern, pins, layout, spec = compiled("xor")
    tab = show(page(pattern, pins, layout, spec, "xor"))
    lane = next(lane for lane in layout.lanes if lane.signal == layout.logic.outputs[0].literal)
    x, y = np.add(lane.start.point, lane.end.point) / 2 + 0.5
    before = on_screen(tab, x, y)
    tab.mouse.move(*before)
    expect(tab.locator("#tip code")).to_contain_text("f = ")
    zoom = tab.evaluate("viewer.camera.zoom")
    tab.mouse.wheel(0, -200)
    tab.wait_for_function("(zoom) => viewer.camera.zoom > zoom", arg=zoom)
    assert on_screen(tab, x, y) == pytest.approx(before, abs=1)
    tab.mouse.down()
    tab.mouse.move(before[0] + 40, before[1] - 30)
    tab.mouse.up()
    assert on_screen(tab, x, y) == pytest.approx(np.add(before, (40, -30)), abs=1)


@browser_test
def test_the_canvas_shows_the_live_cells(show):
    pattern, pins, layout, spec = compiled("xor")
    tab = show(page(pattern, pins, layout, spec, "xor"))
    go_to(tab, 100)
    painted = tab.evaluate("""() => {
        const [left, top, width, height] = viewer.design.box, cells = [];
        const context = document.getElementById("cells").getContext("2d");
        const image = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
        for (let y = top - 3; y < top + height + 3; y++)
          for (let x = left - 3; x < left + width + 3; x++) {
            const [i, j] = viewer.camera.toScreen(x + 0.4, y + 0.4).map(Math.floor);
            if (image.data[4 * (j * image.width + i) + 3]) cells.push([x, y]);
          }
        return cells;
    }""")
    assert Pattern.of(painted) == Tiles().advance(pattern, 100)


@browser_test
def test_keyboard_alone_on_a_narrow_screen(show):
    tab = show(adder_page(), viewport={"width": 320, "height": 640})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 320
    while tab.evaluate("document.activeElement.ariaLabel") != "x1":
        tab.keyboard.press("Tab")
    for key in ("Space", "j"):
        tab.keyboard.press(key)
    expect(tab.locator("#verdict")).to_contain_text("✓")
    expect(tab.locator("[data-number=b]")).to_have_text("2")
    for key in ("r", "n"):
        tab.keyboard.press(key)
    expect(tab.locator("#generation")).to_have_text("1")
    camera = "[viewer.camera.x, viewer.camera.zoom]"
    fitted = tab.evaluate(camera)
    for key in ("ArrowRight", "+"):
        tab.keyboard.press(key)
    assert np.greater(tab.evaluate(camera), fitted).all()
    tab.keyboard.press("f")
    assert tab.evaluate(camera) == fitted
    tab.keyboard.press("]")
    expect(tab.locator("#tip")).to_be_visible()


@browser_test
def test_the_page_runs_in_a_notebook_frame_without_a_layout(show):
    frame = show(embedded(adder_page(layout=None, spec=None))).frame_locator("iframe")
    frame.get_by_role("switch", name="y0").click()
    jump(frame)
    expect(frame.locator("[data-number=b]")).to_have_text("1")
    expect(frame.locator("#source")).to_contain_text("no expected values")


def test_a_specification_with_other_ports_is_refused():
    with pytest.raises(LifesynthError, match="only the specification has the input x"):
        adder_page(spec=compiled("xor").spec)


def test_a_pattern_too_large_for_a_browser_is_refused(monkeypatch):
    monkeypatch.setattr("lifesynth.core.limits.PAGE_POPULATION", 100)
    with pytest.raises(LimitError, match="100 live cells"):
        adder_page()
