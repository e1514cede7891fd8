"""Files that were once misread or wrongly refused. `audited/NAME.right.*` is the right result."""

import csv
import subprocess
from pathlib import Path

import pytest
from helpers.command_line import cli
from helpers.logic_files import tables
from helpers.verilog import in_each_setting

from lifesynth import LifesynthError
from lifesynth.formal.stepping import run
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pinned.loading import loaded_design

FOLDER = Path(__file__).with_name("audited")
FILES = [
    next(path for path in FOLDER.glob(f"{right.name.partition('.')[0]}.*") if path != right)
    for right in sorted(FOLDER.glob("*.right.*"))
]
VERILOG = [path for path in FILES if path.suffix in (".v", ".sv")]
REFUSALS = {
    "constant_star_block": "constant_star_block.v:3: this `always @*` reads nothing that changes",
    "enum_next_state": "Write a `case` that names each value and the next.",
    "parameter_on_a_cell": "run `hierarchy",
    "rom_from_logisim": "program_from_logisim.hex:1:1: `v2.0` is no hexadecimal number",
    "wide_write": "run `memory_narrow`",
    "wrap_with_equals": "wrap_with_equals.v:5: an earlier `<=` to `n` takes effect after this `=`",
    ("task_inout_comb", "yosys"): "(Yosys 0.23) reads this, but 0 in read_verilog (Yosys 0.71)",
}


def circuit_of(path):
    return read_design(path, Options()).circuit


def assert_right(path, circuit):
    if (table := path.with_suffix(".right.pla")).exists():
        assert tables(circuit) == tables(circuit_of(table))
        return
    with path.with_suffix(".right.csv").open() as file:
        rows = [*csv.DictReader(file)]
    assert [*rows[0]] == ["tick", *circuit.input_ports, *circuit.output_ports]
    seen = run(circuit, [{name: x == "1" for name, x in row.items()} for row in rows])
    for row, outputs in zip(rows, seen, strict=True):
        wanted = {name: row[name] == "1" for name in outputs if row[name]}
        assert {name: outputs[name] for name in wanted} == wanted


@pytest.mark.parametrize("path", VERILOG, ids=lambda path: path.stem)
def test_verilog(path, monkeypatch):
    for setting, result in in_each_setting(monkeypatch, lambda: circuit_of(path)).items():
        if words := REFUSALS.get(path.stem) or REFUSALS.get((path.stem, setting)):
            assert isinstance(result, LifesynthError) and words in str(result)
        else:
            assert_right(path, result)


@pytest.mark.parametrize("path", sorted({*FILES} - {*VERILOG}), ids=lambda path: path.stem)
def test_netlists(path):
    if path.stem in REFUSALS:
        assert REFUSALS[path.stem] in cli("synth", path, status=2).err
    else:
        assert_right(path, circuit_of(path))


def test_blif_short_is_a_wire_and_a_parameter_is_refused():
    Path("t.blif").write_text(".inputs a\n.outputs f\n.short a f")
    assert tables(circuit_of("t.blif")) == {"f": "01"}
    inner = ".model inner\n.inputs i\n.outputs o\n.names i o\n1 1"
    Path("t.blif").write_text(f".inputs a\n.outputs f\n.subckt inner i=a o=f\n.param N 1\n{inner}")
    assert (
        "t.blif:3: this instance of `inner` sets the parameter `N`"
        in cli("synth", "t.blif", status=2).err
    )


@pytest.mark.needs("iverilog")
def test_icarus_reads_an_export_whose_ports_are_its_own_keywords():
    cli("export", "wreal = bool & ~wone", "-o", "t.v")
    assert subprocess.run(["iverilog", "-g2012", "t.v"]).returncode == 0


@pytest.mark.needs("yosys")
def test_a_stored_x_may_be_either_value_but_nothing_else_may():
    cli("flow", FOLDER / "stores_one.v", "-o", "one")
    assert (
        cli("verify", "one/stores_one.rle", FOLDER / "stores_x.v", "--json").json["verdict"]
        == "proved"
    )
    Path("other.v").write_text((FOLDER / "stores_x.v").read_text().replace("q <= 0", "q <= 1"))
    cli("verify", "one/stores_one.rle", "other.v", status=1)


@pytest.mark.needs("yosys")
def test_data_is_there_before_the_reset():
    design = read_design(FOLDER / "fetch_in_reset.v", Options(reset="rst=1"))
    loaded = loaded_design(design, FOLDER / "ones.hex", None)
    assert [next(run(each.circuit, [{}]))["q"] for each in (design, loaded)] == [False, True]
