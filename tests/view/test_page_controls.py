"""The page's screens and console, and its controls as people really use them."""

import pytest
from helpers.browsing import adder_page, browser_test, go_to, jump, on_screen
from helpers.command_line import ROOT, cli
from helpers.compiled import compiled, renamed
from helpers.delay_lines import delay_lines
from playwright.sync_api import expect

from lifesynth.formats.life.pins import read_pins
from lifesynth.view.page import page

pytestmark = browser_test
STORED = ROOT / "tests" / "stored"


@pytest.fixture
def stored(show, tmp_path):
    def stored(name, *options):
        cli("view", STORED / f"{name}.rle", *options, "-o", tmp_path / "stored.html")
        return show((tmp_path / "stored.html").read_text("utf-8"))

    return stored


@pytest.fixture
def lines(show):
    pattern, pins = delay_lines()
    return show(page(pattern, pins, None, None, "lines")), pins


def next_tick(tab, number):
    tab.get_by_role("button", name="Next tick").click()
    expect(tab.locator("#output-tick")).to_have_text(f"in tick {number}")


def inputs(tab):
    return tab.evaluate(
        "[...viewer.run.inputs].filter(([, on]) => on).map(([name]) => name).sort()"
    )


def test_the_screens_and_the_console_are_read_from_the_cells(stored):
    tab = stored(
        "screens-2/sketch", "--console", "last,last[0]", "--set", "write=1,address=3,data=1"
    )
    for tick in range(3):
        next_tick(tab, tick)
    pixels = "(all) => all.map((pixel) => +pixel.classList.contains('lit')).join('')"
    assert tab.get_by_role("img", name="words").locator("i").evaluate_all(pixels) == "100101"
    assert tab.get_by_role("img", name="last").locator("i").evaluate_all(pixels) == "1101"
    assert tab.locator("figcaption").all_text_contents() == ["words in tick 1", "last in tick 2"]
    expect(tab.locator("#console")).to_have_text("\\x09\\x0d\\x0d")


def test_a_number_is_taken_only_once_it_is_whole_and_in_range(show):
    tab = show(adder_page())
    field = tab.locator("input.number").first
    field.click()
    tab.keyboard.type("35\n")
    expect(tab.locator(".range").first).to_be_visible()
    assert inputs(tab) == []
    tab.keyboard.press("Escape")
    expect(field).to_have_value("0")
    field.click()
    tab.keyboard.type("2\n")
    assert inputs(tab) == ["x1"]


def test_next_tick_goes_to_the_first_reading_that_has_the_input(lines):
    tab, pins = lines
    go_to(tab, pins.clock.begins(0) + 1)
    tab.get_by_role("switch", name="a[0]").click()
    next_tick(tab, 1)
    expect(tab.locator("[data-number=now]")).to_have_text("1")


def test_a_press_and_release_within_a_tick_lasts_for_one(lines):
    tab, _ = lines
    next_tick(tab, 0)
    tab.get_by_role("switch", name="a[0]").dblclick()
    for tick, now in (1, "1"), (2, "0"):
        next_tick(tab, tick)
        expect(tab.locator("[data-number=now]")).to_have_text(now)


def test_restart_ends_a_jump(lines):
    tab, _ = lines
    tab.evaluate("viewer.goTo(1e12)")
    expect(tab.locator("#generation")).not_to_have_text("0")
    tab.keyboard.press("r")
    assert tab.evaluate("[viewer.target, viewer.run.generation]") == [0, 0]


def test_a_row_that_is_chosen_after_the_answer_is_answered_too(show):
    tab = show(adder_page())
    jump(tab)
    tab.locator("#truth tr").last.click()
    expect(tab.locator("[data-number=b]")).to_have_text("6")


def test_the_tip_follows_its_lane(stored):
    tab = stored("pins-2/counter")
    next_tick(tab, 0)
    lane = "viewer.overlay.lanes.find(({ signal }) => signal === 2)"
    tab.evaluate(f"viewer.show({lane}, 9, 9)")
    expect(tab.locator("#tip")).to_contain_text("False in this tick")
    tab.evaluate("viewer.run.inputs.forEach((_, name, all) => all.set(name, true)); viewer.jump()")
    expect(tab.locator("#tip")).to_contain_text("True in this tick")


def test_space_plays_after_a_switch_was_clicked(show):
    tab = show(adder_page())
    tab.get_by_role("switch", name="x0").click()
    tab.keyboard.press(" ")
    assert (inputs(tab), tab.evaluate("viewer.playing")) == (["x0"], True)


def test_the_speed_has_its_label_after_going_back(show):
    tab = show(adder_page())
    tab.locator("#speed").fill("0")
    tab.goto("about:blank")
    tab.go_back()
    rate = tab.evaluate("viewer.speeds[document.getElementById('speed').value][0]")
    expect(tab.locator("#rate")).to_have_text(f"{rate:,}/s")


def test_a_phone_held_sideways_is_mostly_pattern(show):
    tab = show(adder_page(), viewport={"width": 844, "height": 390})
    stage = tab.locator("#stage").bounding_box()
    assert stage["width"] * stage["height"] > 844 * 390 / 2
    assert tab.evaluate("document.documentElement.scrollWidth") == 844


def test_a_long_name_keeps_its_index(show):
    xor = compiled("xor")
    pattern, pins, _ = renamed(xor, {"x": "operand_a[1]", "y": "operand_a[0]", "f": "f"})
    tab = show(page(pattern, pins, None, None, "names"))
    assert tab.evaluate("shortened('operand_a[1]', 10)") == "operan…[1]"
    assert {"operan…[1]", "operan…[0]"} <= {*tab.locator("#truth th").all_text_contents()}


def test_only_the_registers_of_the_source_are_shown(stored):
    registers = read_pins(STORED / "turns-2" / "mixing.pins.json").clock.registers
    assert any("_seen" in name for name in registers)
    assert not stored("turns-2/mixing").locator("[data-register*=_seen]").count()


def test_a_click_on_a_row_of_the_panel_changes_its_input(stored):
    tab, lamps = stored("panel-2/toggle"), read_pins(STORED / "panel-2" / "toggle.pins.json").lamps
    ((_, name), (x, y, *_)), *_ = lamps.items()
    for left, expected in (x + 20, [name]), (x - 40, []):
        tab.mouse.click(*on_screen(tab, left, y + 4))
        assert inputs(tab) == expected
