"""What all tests share. `@pytest.mark.needs("bgolly")` skips a test where that tool is absent."""

import os
import shutil

import pytest

DEBIAN_PACKAGES = {
    "bgolly": "golly",
    "berkeley-abc": "berkeley-abc",
    "yosys": "yosys",
    "iverilog": "iverilog",
    "ghdl": "ghdl",
    "xvfb-run": "xvfb",
    "dot": "graphviz",
    "chromium": "chromium",
    "make": "make",
}

# CI sets this, so that a test which did not run can never pass for one which did.
NO_SKIPS = bool(os.environ.get("LIFESYNTH_NO_SKIPS"))


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*tools): the test runs these outside programs")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for tool in marker.args:
            package = DEBIAN_PACKAGES[tool]
            if shutil.which(tool) is None:
                pytest.skip(f"needs {tool} (apt install {package})")


def _forbid_skip(report):
    if NO_SKIPS and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"LIFESYNTH_NO_SKIPS is set, but: {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
