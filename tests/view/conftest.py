"""A real browser with the network off, for the tests of the page."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, paused unless asked otherwise. A script error or a request fails the test."""
    contexts, faults = [], []

    def show(html, **options):
        (tmp_path / "page.html").write_text(html, "utf-8")
        contexts.append(browser.new_context(offline=True, **{"reduced_motion": "reduce"} | options))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(120_000)
        tab.on("pageerror", faults.append)
        tab.on("request", lambda request: request.url.startswith("file:") or faults.append(request))
        tab.goto((tmp_path / "page.html").as_uri())
        return tab

    expect.set_options(timeout=120_000)
    yield show
    for context in contexts:
        context.close()
    assert not faults
