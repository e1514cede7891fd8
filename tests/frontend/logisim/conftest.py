"""The benchmark's modules draw the files for these tests."""

import importlib
import sys

import pytest
from helpers.command_line import ROOT

import lifesynth
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options


def _benchmark(name):
    sys.path.insert(0, str(ROOT / "benchmarks"))
    try:
        return importlib.import_module(name)
    finally:
        sys.path.pop(0)


@pytest.fixture(scope="session")
def judge():
    return _benchmark("logisim")


@pytest.fixture(scope="session")
def drawing():
    return _benchmark("logisim_circuits")


@pytest.fixture
def sheet(drawing):
    return drawing.Sheet()


@pytest.fixture
def read(tmp_path, drawing):
    """Reads the file of some sheets, or of a text, with the options of a run."""

    def read(*sheets, **options):
        text = sheets[0]
        if not isinstance(text, str | bytes):
            text = drawing.document([each.text() for each in sheets], sheets[0].release)
        path = tmp_path / "design.circ"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read_design(path, Options(**options)).circuit

    return read


@pytest.fixture
def refusal(read):
    def refusal(*sheets, **options):
        with pytest.raises(lifesynth.LifesynthError) as caught:
            read(*sheets, **options)
        return str(caught.value)

    return refusal
