"""Clocked designs that trip tools. `cases/NAME.right.csv` is the trace that each must follow."""

import csv
import runpy
from pathlib import Path

import pytest
from helpers.verilog import only

from lifesynth.core.errors import LifesynthError
from lifesynth.formal.stepping import run
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
FILES = sorted(p for p in Path(__file__).with_name("cases").iterdir() if p.suffix != ".csv")
VERILOG = [path for path in FILES if path.suffix in (".v", ".sv")]


def follows_its_trace(path):
    circuit = read_design(path, Options()).circuit
    with path.with_suffix(".right.csv").open() as file:
        rows = [{name: x == "1" for name, x in row.items()} for row in csv.DictReader(file)]
    assert [*rows[0]] == ["tick", *circuit.input_ports, *circuit.output_ports]
    assert [*run(circuit, rows)] == [{n: row[n] for n in circuit.output_ports} for row in rows]
    return circuit


@pytest.mark.parametrize("path", sorted({*FILES} - {*VERILOG}), ids=lambda path: path.stem)
def test_netlists(path):
    assert not follows_its_trace(path).warnings


@pytest.mark.parametrize("tools", [["extra"], ["yosys", "icarus"]], ids="+".join)
@pytest.mark.parametrize("path", VERILOG, ids=lambda path: path.stem)
def test_verilog(path, tools, monkeypatch):
    only(monkeypatch, *tools)
    try:
        circuit = follows_its_trace(path)
    except LifesynthError as error:
        assert "tristate" in path.stem and "extra" not in tools
        assert f"{path.name}:4" in str(error) and "lifesynth[verilog]" in str(error)
    else:
        assert circuit.provenance.agreed or (path.stem.startswith("async") and "extra" in tools)


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 7, 13])
def test_random_machines_follow_icarus(seed, monkeypatch):
    only(monkeypatch, "yosys", "extra", "icarus")
    monkeypatch.syspath_prepend(BENCHMARKS)
    outcomes = runpy.run_path(str(BENCHMARKS / "clocked_verilog.py"))["outcomes"]
    assert [*outcomes(seed, [["icarus"], []])] == [("same", "")] * 2
