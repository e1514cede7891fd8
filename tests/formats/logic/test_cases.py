"""Files that trip tools. `cases/NAME.right.pla` is Icarus's table, or plain from the source."""

from pathlib import Path

import pytest
from helpers.logic_files import tables
from helpers.verilog import only

import lifesynth
from lifesynth.core.errors import LifesynthError
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

CASES = Path(__file__).with_name("cases")
FILES = {path.stem: path for path in CASES.iterdir() if ".right" not in path.name}
TABLED = sorted(path.name.removesuffix(".right.pla") for path in CASES.glob("*.right.pla"))
VERILOG = [name for name in TABLED if FILES[name].suffix in (".v", ".sv")]
TEXTBOOK = ("juxtaposed", "overbar")
ERRORS = {
    "select_out_of_range": "select_out_of_range.v:2: a select is out of range",
    "misspelt_port": "misspelt_port.v:6: the module of `gate` has no port `bb`",
    "unknown_function": "unknown_function.v:2: Yosys cannot read this: Can't resolve function",
}
WARNINGS = {
    "implicit_net": "implicit_net.v:2: Identifier `total` is implicitly declared",
    "compared_with_x": "compared_with_x.v:2: this comparison sees an `x`",
    "x_in_a_condition": "x_in_a_condition.v:4: this condition can be `x`",
    "case_item_with_x": "a case item with `x`",
    "parallel_case": "parallel_case.v:4: `parallel_case` is ignored",
    "rom_of_five_words": "rom_of_five_words.v:4: `rom` has no word at some address",
    "complemented": "complemented.pla:3: by this `#.phase`, the table gives `z0` as the complement",
    "juxtaposed": "`AB` is read as one name. If this is a textbook's formula",
}


def circuit_of(path, **options):
    return read_design(path, Options(**options)).circuit


def check(name, **options):
    circuit, right = circuit_of(FILES[name], **options), circuit_of(CASES / f"{name}.right.pla")
    assert (circuit.inputs, circuit.output_names) == (right.inputs, right.output_names)
    assert tables(circuit) == tables(right)
    return circuit


@pytest.mark.parametrize("name", [name for name in TABLED if name not in VERILOG])
def test_tables_and_netlists(name):
    assert not check(name, dialect="textbook" if name in TEXTBOOK else "bool").warnings


@pytest.mark.parametrize("name", ["complemented", "juxtaposed"])
def test_warnings(name):
    (warning,) = circuit_of(FILES[name]).warnings
    assert WARNINGS[name] in warning


def test_an_overbar_in_the_default_dialect():
    with pytest.raises(LifesynthError, match="use --dialect textbook"):
        circuit_of(FILES["overbar"])


@pytest.mark.parametrize("tools", [["extra"], ["yosys"], ["yosys", "icarus"]], ids="+".join)
@pytest.mark.parametrize("name", [*VERILOG, *ERRORS])
def test_verilog(name, tools, monkeypatch):
    only(monkeypatch, *tools)
    try:
        circuit = circuit_of(FILES[name]) if name in ERRORS else check(name)
    except LifesynthError as error:
        lacks_syntax = name == "package_import" and "extra" not in tools
        assert ("lifesynth[verilog]" if lacks_syntax else ERRORS[name]) in str(error)
        return
    assert name not in ERRORS
    said = [warning for warning in circuit.warnings if "no second opinion" not in warning]
    assert [WARNINGS.get(name, "nothing") in warning for warning in said] == [True] * (
        name in WARNINGS
    )
    assert (said == [*circuit.warnings]) == bool(circuit.provenance.agreed)


@pytest.mark.needs("yosys")
def test_numbers_are_as_verilog_means_them():
    result = lifesynth.flow(FILES["ascending_range"])
    outputs = result.run(a=1, b=1)
    assert {name: result.pins.buses[name].value(outputs) for name in ("next", "negated")} == {
        "next": 2,
        "negated": -1,
    }
    assert result.pins.buses["negated"].value(result.run(b=-2)) == 2
