"""Clocked patterns run from the command line and from Python."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from helpers.command_line import cli
from helpers.delay_lines import SOURCE, delay_lines, saved
from PIL import Image
from vcd.reader import TokenKind, tokenize

import lifesynth
from lifesynth.core.pattern import Pattern, RegisterProbe
from lifesynth.formats.life.patterns import dump_pattern, read_pattern
from lifesynth.formats.life.pins import format_pins, parse_pins

TRACE = """tick,a[0],a[1],now[0],now[1],late
0,1,0,1,0,0
1,0,1,0,1,1
2,0,1,0,1,0
3,1,1,1,1,0
4,0,0,0,0,1
"""


@pytest.fixture
def lines(tmp_path):
    return saved(tmp_path, *delay_lines())


def traced(lines, stimulus, *more, status=0):
    given, trace = lines.with_name("in.csv"), lines.with_name("out.csv")
    given.write_text(stimulus, encoding="utf-8")
    ended = cli("simulate", lines, "--stimulus", given, "--trace", trace, *more, status=status)
    assert trace.exists() == (status == 0)
    return ended.err if status else trace.read_text()


def test_pins_of_format_2_are_the_documented_json():
    document = {"format": 2, "period": 60, "start": 1200, "tick": 7680, "read_at": 5400}
    document["inputs"] = {"enable": {"raise": [[17, 14]], "lower": [[20, 31], [21, 31]]}}
    document["outputs"] = {"count[0]": [206, 193]}
    pins = parse_pins(json.dumps(document), "a")
    assert json.dumps(json.loads(format_pins(pins))) == json.dumps(document)
    assert (pins.inputs["enable"], pins.clock.begins(2)) == (((17, 14),), 16_560)
    probed = parse_pins(json.dumps(document | {"registers": {"q": [1, 2, 3], "r": 0}}), "a")
    assert probed.clock.registers == {"q": RegisterProbe(1, 2, 3)}
    assert parse_pins(format_pins(probed), "a") == probed
    for change, message in [
        ({"tick": 5399}, 'must not pass "tick"'),
        ({"start": -1}, '"start" must be a whole number'),
        ({"inputs": {"enable": [[1, 2]]}}, 'needs its "raise" and "lower"'),
        ({"inputs": {"enable": {"raise": [], "lower": 3}}}, "needs a list of cells"),
    ]:
        with pytest.raises(lifesynth.LifesynthError, match=message):
            parse_pins(json.dumps(document | change), "a")


@pytest.mark.parametrize(
    "stimulus",
    [
        TRACE,
        "tick,a\n0,1\n1,0b10\n3,2'd3\n4,0x0",
        "tick,a[1],a[0]\n0,,1\n1,1,0\n2\n3,,1\n4,0,0\n",
        "\ufeffTest\r\n\r\nA[0];Tick;a[1];\r\nTRUE;0;FALSE\r\n# then\r\n0;1;1,0\r\n1;3;\r\n0;4;0",
    ],
    ids=["trace", "numbers", "gaps", "spreadsheet"],
)
def test_a_stimulus_gives_the_trace(lines, stimulus):
    assert traced(lines, stimulus) == TRACE


@pytest.mark.parametrize("engine", ["scipy", "golly"])
def test_every_engine_gives_the_trace(lines, engine):
    if engine == "golly" and not shutil.which("bgolly"):
        pytest.skip("needs Golly")
    assert (
        traced(lines, TRACE, "--engine", engine, "--ticks", 1)
        == TRACE[: TRACE.index("1,0,1,0,1,1")]
    )


@pytest.mark.parametrize(
    ("stimulus", "message"),
    [
        ("a\n1", "in.csv:1: the stimulus has no `tick` column"),
        ("\ntick,lat\n0,1", "in.csv:2: the pattern has no port `lat`"),
        ("tick,a,a\n0,1,1", "in.csv:1: two columns are named `a`"),
        ("tick,a\n0,1\n\n900,4", "in.csv:4: `a` takes a number from 0 to 3"),
        ("tick,a\n0,010", "in.csv:2: `a` takes a number, not `010`"),
        ("tick,a[0]\n0,x", "in.csv:2: `a[0]` takes a number, not `x`"),
        ("tick,a,a[0]\n0,2,1", "in.csv:2: `a[0]` is set to both 0 and 1"),
        ("tick,a\n1,1\n1,0", "in.csv:3: tick 1 comes after tick 1"),
        ("tick,a\n-1,1", "in.csv:2: a tick is a whole number from 0 up, not `-1`"),
        ("tick,a\n#REF!,1", "in.csv:2: a tick is a whole number from 0 up, not `#REF!`"),
        ("tick;a\n2.000;1", "in.csv:2: a tick is a whole number from 0 up, not `2.000`"),
        ("tick,a\n0,1,1", "in.csv:2: this row has 3 cells"),
        ("tick,,a\n0,1,1", "in.csv:2: `1` stands in a column that has no name"),
        ("tick,a\n99999999,1", "ticks pass the limit"),
    ],
)
def test_a_bad_stimulus_is_refused_with_its_line(lines, stimulus, message):
    assert message in traced(lines, stimulus, status=2)


def test_set_holds_until_the_stimulus_says_otherwise(lines):
    trace = traced(lines, "tick,a[0]\n1,0", "--set", "a=3", "--ticks", 3)
    assert trace.split()[1:] == ["0,1,1,1,1,0", "1,0,1,0,1,1", "2,0,1,0,1,0"]


def test_a_vcd_has_vectors_and_only_the_changes(lines):
    (stimulus := lines.with_name("in.csv")).write_text(TRACE)
    cli("simulate", lines, "--stimulus", stimulus, "--trace", trace := lines.with_suffix(".vcd"))
    names, changes, time = {}, {}, 0
    with trace.open("rb") as file:
        for kind, _, data in tokenize(file):
            if kind is TokenKind.VAR:
                names[data.id_code] = data.reference
            elif kind is TokenKind.CHANGE_TIME:
                time = data
            elif kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                changes.setdefault(names[data.id_code], {})[time] = int(data.value)
    vector = {0: 1, 1: 2, 3: 3, 4: 0}
    assert changes == {"a": vector, "now": vector, "late": {0: 0, 1: 1, 2: 0, 4: 1}}
    assert time == 5


def test_a_run_is_saved_and_goes_on_from_there(lines):
    later = lines.with_name("later.rle")
    cli("simulate", lines, "--ticks", 2, "--set", "a=1", "-o", later)
    report = cli("simulate", later, "--ticks", 2, "--set", "a=2", "--json").json
    assert [(row["tick"], *row["outputs"].values()) for row in report["trace"]] == [
        (2, 0, 1, 1),
        (3, 0, 1, 0),
    ]
    cli(
        "simulate", lines, "--generations", 840, "--set", "a=1", "-o", again := later.with_stem("b")
    )
    assert read_pattern(again) == read_pattern(later)


def test_inputs_drawn_as_a_tick_begins_can_be_taken_back(lines):
    begun = lines.with_name("begun.rle")
    cli("simulate", lines, "--generations", 120, "--set", "a=3", "-o", begun)
    report = cli("simulate", begun, "--ticks", 1, "--set", "a[0]=0", "--json").json
    assert report["output_numbers"] == {"now": 2}
    early = cli("simulate", lines, "--generations", 119, "--set", "a=3", status=2)
    assert "cannot change before generation 120" in early.err


def test_the_pins_follow_a_turned_pattern_from_its_comments(lines, tmp_path_factory):
    pattern = read_pattern(lines)
    cells = np.concatenate([pattern.cells[:, ::-1] + 9, [(0, 0), (0, 1), (1, 0), (1, 1)]])
    copy = tmp_path_factory.mktemp("elsewhere") / "copy.rle"
    copy.write_bytes(dump_pattern(replace(pattern, cells=cells), ".rle"))
    assert traced(copy, TRACE) == TRACE


def test_python_gives_the_same_ticks(lines):
    ticks = lifesynth.run_ticks(lines, 3, stimulus=[{"a": 1}, {"a[0]": False}], keep=2)
    assert [(tick.number, tick.outputs["late"]) for tick in ticks] == [(1, True), (2, False)]
    with pytest.raises(lifesynth.LifesynthError, match="tick 1: the pattern has no input `b`"):
        lifesynth.run_ticks(lines, stimulus=[{}, {"b": 1}])


def test_a_pattern_without_a_clock_has_no_ticks(tmp_path):
    pattern, pins = delay_lines()
    plain = saved(tmp_path, pattern, replace(pins, clock=None))
    assert "has no clock" in cli("simulate", plain, "--ticks", 2, status=2).err
    assert "has no clock" in cli("verify", plain, SOURCE, status=2).err


def test_a_sample_of_ticks_is_no_proof_but_can_fail(lines):
    right = lifesynth.check(lines, SOURCE, method="simulate", vectors=20)
    assert (right.verdict, right.vectors) == ("sampled", 20)
    wrong = SOURCE + "init late = 1"
    report = cli("verify", lines, wrong, "--method", "simulate", "--json", status=1).json
    assert report["reason"] == "output late is 0 in tick 0, and should be 1"
    assert report["counterexample"]["ticks"] == [report["counterexample"]["inputs"]]


def test_a_glider_that_escapes_fails_the_pattern(tmp_path):
    pattern, pins = delay_lines()
    glider = [(1, 150), (2, 151), (0, 152), (1, 152), (2, 152)]
    stray = saved(tmp_path, Pattern(np.concatenate([pattern.cells, glider])), pins)
    verdict = lifesynth.check(stray, SOURCE, vectors=20)
    assert (verdict.verdict, verdict.reason[:21]) == ("failed", "something has escaped")


def test_each_view_is_made(lines):
    for suffix in ".html", ".png", ".svg", ".gif":
        length = ["--generations", 130] * (suffix == ".gif")
        cli(
            "view",
            lines,
            "--set",
            "a=1",
            "--spec",
            SOURCE,
            *length,
            "-o",
            lines.with_suffix(suffix),
        )
    assert "a tick of 360 generations" in lines.with_suffix(".svg").read_text()
    assert Image.open(lines.with_suffix(".gif")).n_frames > 10
