"""The public Python API."""

import html
import itertools
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from helpers.command_line import EXAMPLES, ROOT, cli
from sympy.abc import a, b, c
from sympy.logic.boolalg import Xnor

import lifesynth
from lifesynth.pipeline.symbolic import from_sympy


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python-api.md").read_text()
    for name in lifesynth.__all__:
        assert getattr(lifesynth, name).__name__ == name
        assert f"`{name}" in manual
    assert not {"synth", "place", "simulate", "verify", "view"} & set(lifesynth.__all__)
    assert not hasattr(lifesynth, "Options")


def test_importing_and_help_load_no_heavy_library():
    code = (
        "import sys, lifesynth, lifesynth.cli.app as m; lifesynth.Circuit; m.run(['flow', '-h']);"
        "sys.exit(' '.join({'numpy', 'sympy', 'numba', 'pydantic'} & set(sys.modules)) or None)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "expression",
    [
        a & ~b | c,
        a ^ b ^ c,
        a >> b,
        sympy.Nand(a, b, c),
        sympy.Nor(a, b),
        Xnor(a, b, c),
        sympy.Equivalent(a, b, c),
        sympy.ITE(a, b, ~c),
        sympy.true,
        a,
    ],
    ids=str,
)
def test_sympy_expressions_keep_their_meaning(expression):
    circuit = from_sympy(expression, "f")
    for bits in itertools.product((0, 1), repeat=len(circuit.inputs)):
        values = {sympy.Symbol(n): bool(bit) for n, bit in zip(circuit.inputs, bits, strict=True)}
        assert circuit.evaluate(bits)[0][0] == bool(expression.subs(values))


def test_sympy_inputs_come_in_natural_order():
    circuit = from_sympy({"f": sympy.And(*sympy.symbols("x10 x2 y x")), "g": False}, "f")
    assert (circuit.inputs, circuit.output_names) == (("x", "x2", "x10", "y"), ("f", "g"))


@pytest.mark.parametrize("spec", [a + b, a > b, 7, None, [a], {}, {"f": "a & b"}, {"a": a & b}])
def test_what_is_no_logic_is_refused(spec):
    with pytest.raises(lifesynth.LifesynthError):
        lifesynth.synthesise(spec)


@pytest.mark.parametrize(
    "options", [{"libary": "paper"}, {"jobs": 0}, {"seed": "1"}, {"placer": 3}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(lifesynth.LifesynthError):
        lifesynth.flow(a & b, **options)


def test_a_result_runs_and_saves_what_the_command_saves(here):
    result = lifesynth.flow(EXAMPLES / "full_adder.bool")
    assert list(here.iterdir()) == []
    assert result.run(a=1, cin=True) == {"sum": False, "cout": True}
    assert result.run({"b": 1}) == {"sum": True, "cout": False}
    cli("flow", EXAMPLES / "full_adder.bool", "-o", "command")
    for path in result.save("api").values():
        assert path.read_bytes() == Path("command", path.name).read_bytes()
    assert lifesynth.check("api/full_adder.rle", EXAMPLES / "full_adder.bool").verdict == "proved"


def test_a_netlist_is_placed_as_it_stands():
    netlist = lifesynth.synthesise(a ^ b, library="paper", rewrite="none").netlist
    assert lifesynth.flow(netlist, placer="packed").report["guns"] == 10


def test_results_show_themselves_in_a_notebook_with_names_as_text():
    name = "<img src=x>"
    spec = {name: a ^ b}
    for shown in (lifesynth.flow(spec), lifesynth.synthesise(spec), lifesynth.compare(spec)):
        page = shown._repr_html_()
        assert "<table>" in page
        assert name not in page
        assert "guns" in repr(shown)
    assert html.escape(name) in page
    assert "<iframe" in lifesynth.flow(spec)._repr_html_()
