"""The truth table and the gate diagram, and the page on a phone."""

import itertools

import numpy as np
import pytest
from helpers.browsing import adder_page, browser_test, jump, on_screen
from helpers.compiled import compiled
from playwright.sync_api import expect

from lifesynth.parts.catalogue import PARTS
from lifesynth.view.gates import gate_sites

# Each symbol's kind and literal, and the literal that enters each of its inlets.
SYMBOLS = """viewer.diagram.symbols.map(([{ kind, literal, sources }]) =>
    [kind, literal, sources.map(({ item, negated }) => item.literal ^ negated)])"""


@browser_test
def test_the_adder_on_a_phone_needs_no_scrolling(show):
    tab = show(adder_page(), viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    switches = [tab.get_by_role("switch", name=name) for name in ("x1", "x0", "y1", "y0")]
    button, total = tab.get_by_role("button", name="Jump to answer"), tab.locator("[data-number=b]")
    for control in (*switches, button):
        box = control.bounding_box()
        tab.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(tab.locator("#verdict")).to_contain_text("✓")
    expect(total).to_have_text("6")
    assert tab.evaluate("[scrollY, innerWidth, innerHeight]") == [0, 390, 844]
    for shown in (tab.locator("#stage"), *switches, total, *tab.locator("[data-output]").all()):
        expect(shown).to_be_in_viewport(ratio=1, timeout=5_000)


@browser_test
def test_the_truth_table_lists_the_sums_and_sets_a_row(show):
    tab = show(adder_page())
    rows = tab.locator("#truth tr:has(td)")
    sums = [f"{x:02b}{y:02b}{x + y:03b}" for x, y in itertools.product(range(4), repeat=2)]
    assert rows.all_text_contents() == sums
    rows.nth(0b1001).click()
    jump(tab)
    expect(tab.locator("[data-number=b]")).to_have_text("3")
    expect(rows.nth(0b1001)).to_have_text("1001011✓")
    tab.get_by_role("switch", name="x0").click()
    expect(tab.get_by_role("radio", checked=True)).to_have_accessible_name(
        "x1 = 1, x0 = 1, y1 = 0, y0 = 1"
    )
    tab.get_by_role("radio", checked=True).press("ArrowDown")
    expect(tab.get_by_role("textbox", name="y")).to_have_value("2")
    expect(tab.locator("#truth .mark", has_text="✓")).to_have_count(3)  # each row was answered


@browser_test
def test_the_diagram_is_the_traced_logic_and_points_both_ways(show):
    layout = compiled("adder").layout
    tab, columns = show(adder_page()), [0xFF00, 0xF0F0, 0xCCCC, 0xAAAA]
    values = layout.logic.node_values(columns, ones=0xFFFF)
    symbols = tab.evaluate(SYMBOLS)
    for kind, literal, operands in symbols:
        own, *given = (values[x >> 1] ^ 0xFFFF * (x & 1) for x in (literal, *operands))
        if kind != "input":
            assert own == (given[0] & given[-1] if kind == "and" else given[0] | given[-1])
    index, node = next((i, s[1] >> 1) for i, s in enumerate(symbols) if s[0] == "and")
    gate = tab.locator(".gate").nth(index)
    lanes = [lane for lane in layout.lanes if lane.signal >> 1 == node and lane.length]
    lane = max(lanes, key=lambda lane: lane.length)
    middle = np.add(lane.start.point, lane.end.point) / 2 + 0.5
    tab.get_by_label("Ports").uncheck()
    gate.hover()
    assert tab.evaluate("viewer.overlay.site.lanes.length") == len(lanes)
    expect(tab.locator("#gate-note")).to_contain_text("guns")
    tab.mouse.move(*on_screen(tab, *middle))
    assert tab.evaluate("viewer.overlay.site") is None
    expect(tab.locator(".gate.pointed")).to_have_count(1)
    assert "pointed" in gate.get_attribute("class")
    gate.focus()
    gun = tab.evaluate("viewer.overlay.site.parts.find(({ role }) => role === 'gun')")
    centre = [gun["x"] + gun["width"] / 2, gun["y"] + gun["height"] / 2]
    gate.blur()
    expect(tab.locator(".gate.pointed")).to_have_count(0)
    tab.evaluate("([x, y]) => viewer.camera.look(x, y, 8)", centre)
    tab.mouse.move(*on_screen(tab, *centre))
    expect(tab.locator("#tip code")).to_contain_text("gun")
    assert "pointed" in gate.get_attribute("class")


@pytest.mark.parametrize("name", ["xor", "adder"])
def test_a_gate_has_the_guns_of_the_inputs_that_it_reads(name):
    layout = compiled(name).layout
    logic, sites = layout.logic, {site.node: site for site in gate_sites(layout)}
    guns = {i for i, part in enumerate(layout.parts) if PARTS[part.kind].is_gun}
    assert guns <= {part for site in sites.values() for part in site.parts}
    for node, (_, *operands) in enumerate(logic.gates, logic.first_gate):
        for operand in operands if node in sites else ():
            assert guns & set(sites[node].parts) & set(sites[operand >> 1].parts)
    for node, port in enumerate(logic.inputs, 1):
        stoppers = {i for i, part in enumerate(layout.parts) if part.port == port}
        assert stoppers <= set(sites[node].parts)


def test_a_large_design_has_no_diagram(monkeypatch):
    monkeypatch.setattr("lifesynth.view.gates.MOST_GATES", 10)
    assert gate_sites(compiled("adder").layout) == []
