"""What the tests of the page do in a browser's tab."""

import pytest
from playwright.sync_api import expect

from helpers.compiled import compiled
from lifesynth.core.pattern import Pattern
from lifesynth.view.page import page

browser_test = pytest.mark.needs("chromium")


def adder_page(**changes):
    return page(**compiled("adder")._asdict() | {"title": "adder"} | changes)


def cells(tab):
    return Pattern.of(tab.evaluate("viewer.run.universe.cells()"))


def go_to(tab, generation):
    tab.evaluate("(generation) => viewer.goTo(generation)", generation)
    expect(tab.locator("#generation")).to_have_text(f"{generation:,}")


def jump(tab):
    tab.get_by_role("button", name="Jump to answer").click()
    expect(tab.locator("#verdict")).not_to_contain_text("Settling")


def on_screen(tab, x, y):
    """Where a point of the plane is in the window."""
    stage = tab.locator("#stage").bounding_box()
    across, down = tab.evaluate("([x, y]) => viewer.camera.toScreen(x, y)", [x, y])
    return stage["x"] + across, stage["y"] + down
