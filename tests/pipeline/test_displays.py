"""`--display` and `--panel`: what is asked for, what is refused, and a whole flow."""

import json
import shlex
import subprocess
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth
from lifesynth.core.cells import Digit
from lifesynth.core.displays import with_segments
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.displays.requests import displays_of
from lifesynth.pipeline.options import Options
from lifesynth.synth.displays import unseen_values
from lifesynth.verify.displays import equations_with_segments
from lifesynth.verify.oracle import Oracle

_WIDE = "\n".join([*(f"y{n} = a" for n in range(7)), "p0 = a", "p1 = b", "q = a & b"])


@pytest.mark.parametrize(
    ("requests", "digits"),
    [
        (["y=hex"], [("hex", "y4 y5 y6"), ("hex", "y0 y1 y2 y3")]),
        (["q, p=hex", "y1=hex"], [("hex", "q"), ("hex", "p0 p1"), ("hex", "y1")]),
        (["y=segments"], [("segments", "y6 y5 y4 y3 y2 y1 y0")]),
        (["q,p0,p1,y0,y1,y2,y3=segments"], [("segments", "q p0 p1 y0 y1 y2 y3")]),
    ],
)
def test_digits_run_from_the_left(requests, digits):
    found = displays_of(read_design(_WIDE, Options()).circuit, requests).digits
    assert [(digit.code, " ".join(digit.ports)) for digit in found] == digits


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--display", "p"], "cannot use"),
        (["--display", "p,=hex"], "cannot use"),
        (["--display", "p=octal"], "unknown kind of display"),
        (["--display", "a=hex"], "unknown output"),
        (["--display", "p=segments"], "has 2 bits"),
        (["--display", "y=hex"] * 9, "18 digits"),
        (["--display", "p=hex", "--placer", "packed"], "packed placer cannot place a display"),
        (["--panel", "--placer", "row"], "row placer cannot place a panel"),
    ],
)
def test_what_cannot_be_shown_is_refused(here, options, cause):
    assert cause in cli("flow", _WIDE, *options, status=2).err
    assert not [*Path().iterdir()]


@pytest.mark.needs("yosys", "make")
def test_make_gallery_asks_for_displays_that_its_designs_have():
    plan = subprocess.check_output(["make", "--dry-run", "gallery"], cwd=ROOT, text=True)
    counts = {}
    for words in (shlex.split(line) for line in plan.splitlines() if "--display" in line):
        source, request = (words[words.index(before) + 1] for before in ("flow", "--display"))
        circuit = read_design(ROOT / source, Options(display=(request,))).circuit
        counts[Path(source).stem] = tuple(map(len, displays_of(circuit, [request])))
    digits = {"counter4": (1, 0), "decimal_adder": (2, 0), "wall_clock": (4, 0)}
    assert counts == digits | {"scribble": (0, 1)}


def test_a_circuit_and_its_equations_decode_alike_and_keep_their_dont_cares():
    design = read_design("y0(a,b) = Σm(1) + d(3)\ny1(a,b) = Σm(2)", Options())
    digits = [Digit("hex", ("y0", "y1"))]
    circuit = with_segments(design.circuit, digits)
    equations = equations_with_segments(design.equations, digits, circuit)
    for oracle in Oracle(circuit), Oracle(circuit, equations):
        rows = ({"a": bool(n & 2), "b": bool(n & 1)} for n in range(4))
        shown = [[*oracle.expected(row).values()][2:] for row in rows]
        assert shown == [
            [1, 1, 1, 1, 1, 1, 0],
            [0, 1, 1, 0, 0, 0, 0],
            [1, 1, 0, 1, 1, 0, 1],
            [None] * 7,
        ]


def test_only_values_that_no_reachable_state_shows_go_undecoded():
    counter = "n0 <= e & ~n0 & ~n1 | ~e & n0\nn1 <= e & n0 | ~e & n1\ny = e & n1"
    digits = [Digit("hex", ports) for ports in (("n0", "n1"), ("n0", "y"), ("y",))]
    circuit = read_design(f"output n0, n1, y\n{counter}", Options()).circuit
    assert unseen_values(circuit, digits) == [[3], [3], []]
    circuit = read_design(
        f"output n0, n1, y\n{counter}\ninit n0 = 1\ninit n1 = 1", Options()
    ).circuit
    assert unseen_values(circuit, digits) == [[], [], []]


def test_a_combinational_digit_is_proved_and_leaves_the_ports_alone(here):
    """Of 0 and 1, two segments are always lit and one never."""
    result = lifesynth.flow("y = a", display="y=hex", effort=0, method="prove")
    assert result.verdict.verdict == "proved"
    assert result.report["outputs"] == [*result.report["forms"]] == [*result.pins.outputs] == ["y"]
    paths = result.save(here)
    whole = lifesynth.check(paths["pattern"], "y = a", method="simulate")
    assert (whole.verdict, [row.seen for row in whole.table]) == ("proved", [{"y": 0}, {"y": 1}])

    pins = json.loads(paths["pins"].read_text())
    (boxes,) = pins["displays"]
    boxes["a"], boxes["b"] = boxes["b"], boxes["a"]
    paths["pins"].write_text(json.dumps(pins))
    for method in "simulate", "prove":
        verdict = lifesynth.check(paths["pattern"], "y = a", method=method)
        assert verdict.verdict == "failed"
        assert "segment a of digit 1 is 1" in verdict.reason


def test_a_panel_has_a_limit(here):
    spec = "y = " + " | ".join(f"a{n}" for n in range(128))
    assert "129 ports; a panel's limit is 128" in cli("flow", spec, "--panel", status=2).err


def test_every_port_gets_a_lamp_in_order_even_if_unused_or_constant(here):
    spec = "input b, idle, a\nz = a & ~b\none = 1"
    result = lifesynth.flow(spec, panel=True, effort=0, method="prove")
    assert result.verdict.verdict == "proved"
    assert [port.name for port in result.pins.lamps] == ["b", "idle", "a", "z", "one"]
    assert result.report["outputs"] == [*result.pins.outputs] == ["z", "one"]
    paths = result.save(here)
    assert lifesynth.check(paths["pattern"], spec, method="simulate").verdict == "proved"

    pins = json.loads(paths["pins"].read_text())
    b, _, a, *_ = pins["lamps"]
    a["box"], b["box"] = b["box"], a["box"]
    paths["pins"].write_text(json.dumps(pins))
    for method in "simulate", "prove":
        verdict = lifesynth.check(paths["pattern"], spec, method=method)
        assert verdict.verdict == "failed"
        assert "lamp of input" in verdict.reason
