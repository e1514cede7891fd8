"""`lifesynth regress`."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers.command_line import cli

from lifesynth.core.verdict import Verdict
from lifesynth.pipeline import flow, patterns
from lifesynth.pipeline.regress import function

BASELINE = Path("designs/accepted.json")


def regress(*options, status=0, paths=("designs",)):
    """Each design's status, after checking that the JUnit file fails the same ones."""
    arguments = ("--baseline", BASELINE, "--junit", "junit.xml", "--markdown", "summary.md")
    ended = cli("regress", *paths, *arguments, "--placer", "row", "--json", *options, status=status)
    statuses = {row["design"]: row["status"] for row in ended.json["designs"]}
    suite = ElementTree.parse("junit.xml").find("testsuite")
    failures = {case.get("name"): f.get("type") for case in suite for f in case.iter("failure")}
    assert failures.items() <= statuses.items()
    assert bool(failures) == bool(status) == (suite.get("failures") != "0")
    assert ("failed" if status else "passed") in Path("summary.md").read_text().splitlines()[0]
    return statuses


def accepted():
    return json.loads(BASELINE.read_text())["designs"]


@pytest.fixture(autouse=True)
def designs(here):
    Path("designs/deep").mkdir(parents=True)
    Path("designs/and.bool").write_text("f = a & b")
    Path("designs/deep/or.bool").write_text("f = a | b")
    Path("designs/package.json").write_text('{"name": "no design"}')
    Path("designs/notes.txt").write_text("no design")
    assert regress("--update") == {"and.bool": "new", "deep/or.bool": "new"}


def test_no_change_passes_from_any_folder_and_on_any_jobs(monkeypatch):
    before = BASELINE.read_bytes()
    assert set(regress("--jobs", 2).values()) == {"same"}
    regress("--update")
    assert BASELINE.read_bytes() == before
    monkeypatch.chdir("designs/deep")
    assert "2 same" in cli("regress", "..", "--baseline", "../accepted.json", "--placer", "row").out


def test_growth_fails_and_says_by_how_much_until_it_is_accepted():
    Path("designs/and.bool").write_text("f = a & b & (a | b)")
    assert regress("--rewrite", "none", status=1) == {
        "and.bool": "regressed",
        "deep/or.bool": "same",
    }
    assert "guns 3 -> 6 (+3, +100.0%)" in ElementTree.parse("junit.xml").find(".//failure").text
    assert accepted()["and.bool"]["guns"] == 3
    regress("--update", "--rewrite", "none")
    Path("designs/and.bool").write_text("f = a & b")
    assert regress()["and.bool"] == "improved"


@pytest.mark.parametrize("measure", ["guns", "area", "read_at"])
def test_each_measure_has_its_tolerance(measure):
    document = json.loads(BASELINE.read_text())
    entry = document["designs"]["deep/or.bool"]
    now, entry[measure] = entry[measure], entry[measure] // 2
    BASELINE.write_text(json.dumps(document))
    growth = 100 * (now - entry[measure]) / entry[measure]
    regress("--tolerance", f"{measure}={growth - 0.01:.3f},1000", status=1)
    assert regress("--tolerance", f"{growth + 0.01:.3f}%")["deep/or.bool"] == "changed"


def test_a_weaker_verdict_fails():
    assert set(regress("--method", "simulate", "--vectors", 2, status=1).values()) == {"regressed"}
    assert "proved -> sampled" in ElementTree.parse("junit.xml").find(".//failure").text


def test_a_missing_design_fails_until_it_is_accepted():
    Path("designs/and.bool").unlink()
    assert regress(status=1)["and.bool"] == "missing"
    assert regress(status=1, paths=["designs/and.bool"])["and.bool"] == "missing"
    assert regress("--update")["and.bool"] == "removed"
    assert list(accepted()) == ["deep/or.bool"]


def test_designs_outside_the_paths_are_skipped_and_kept():
    assert regress("--update", paths=["designs/deep"])["and.bool"] == "skipped"
    assert len(accepted()) == 2


def test_a_bad_design_stops_no_other_and_is_never_recorded():
    before = accepted()
    Path("designs/and.bool").write_text("f = a &")
    Path("designs/<b>&\x01.bool").write_text("f = (")
    Path("designs/not.bool").write_text("f = ~a")
    ended = cli("regress", "designs", "--baseline", BASELINE, "--junit", "j.xml", status=1)
    assert "and.bool:1" in ended.out
    assert ElementTree.parse("j.xml").find(".//testcase").get("name") == r"<b>&\x01.bool"
    Path("designs/<b>&\x01.bool").unlink()
    statuses = regress("--update", status=1)
    assert statuses == {"and.bool": "error", "deep/or.bool": "same", "not.bool": "new"}
    assert accepted()["and.bool"] == before["and.bool"]


def test_a_wrong_circuit_fails_and_is_never_recorded(monkeypatch):
    real = flow.lay_out

    def without_a_gun(design, options):
        placement = real(design, options)
        parts = list(placement.layout.parts)
        parts.remove(next(part for part in parts if part.kind == "gun"))
        return replace(placement, layout=replace(placement.layout, parts=tuple(parts)))

    monkeypatch.setattr(flow, "lay_out", without_a_gun)
    assert set(regress(status=1).values()) == {"failed"}
    BASELINE.unlink()
    regress("--update", status=1)
    assert accepted() == {}


def test_undecided_is_a_regression_only_against_a_baseline(monkeypatch):
    monkeypatch.setattr(patterns, "verify", lambda *_: Verdict("undecided", "prove", 0, "too hard"))
    regress(status=1)
    BASELINE.unlink()
    regress("--update", status=3)
    assert accepted() == {}


@pytest.mark.parametrize(
    "text",
    [
        "{",
        "[]",
        '{"format": 3, "designs": {}}',
        '{"format": 1, "options": {}, "designs": {"a": {"verdict": "proved", "guns": "3"}}}',
        "[" * 100_000,
    ],
    ids=range(5),
)
def test_a_file_that_is_no_baseline_is_refused_and_left_alone(text):
    BASELINE.write_text(text)
    assert (
        "accepted.json"
        in cli("regress", "designs", "--baseline", BASELINE, "--update", status=2).err
    )
    assert BASELINE.read_text() == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["designs", "--baseline", "none.json"], "--update"),
        (["desings", "--baseline", BASELINE], "no such file or folder"),
        (["empty", "--baseline", BASELINE], "found no designs"),
        (["designs", "--baseline", BASELINE, "--tolerance", "-1"], "per cent"),
        (["designs", "--baseline", BASELINE, "--placer", "rwo"], "`row`"),
        (["designs", "--baseline", BASELINE, "--junit", BASELINE], "two outputs"),
        (["designs", "--baseline", BASELINE, "--junit", "designs/and.bool"], "overwrite an input"),
    ],
)
def test_bad_usage_is_no_regression(arguments, message):
    Path("empty").mkdir()
    assert message in cli("regress", *arguments, status=2).err


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("f = b & ~a", "`f` was 1 and is now 0, for a=1,b=0"),
        ("g = p & ~q", "lost the output `f`; gained the output `g`"),
        ("f = 0", "lost the inputs"),
        ("input a, b; f = 0", "`f` was 1 and is now 0"),
        ("f = a & ~b; g = a", "gained the output `g`"),
    ],
)
def test_another_function_is_altered_until_it_is_accepted(text, note):
    Path("designs/and.bool").write_text("f = a & ~b")
    regress("--update")
    Path("designs/and.bool").write_text(text)
    assert regress("--tolerance", 1000, status=1)["and.bool"] == "altered"
    assert note in ElementTree.parse("junit.xml").find(".//failure").text
    assert regress("--update")["and.bool"] == "changed"
    assert regress()["and.bool"] == "same"


@pytest.mark.parametrize("placer", ["auto", "row"])
def test_the_same_function_written_another_way_passes(placer):
    Path("designs/and.bool").write_text("f = a & ~b")
    regress("--update", "--placer", placer)
    Path("designs/and.bool").write_text("f = ~(b | ~a)")
    assert regress("--placer", placer)["and.bool"] == "same"


def test_a_function_too_hard_to_compare_fails_but_can_be_accepted(monkeypatch):
    monkeypatch.setattr(function, "change", lambda *_: ("undecided", "too hard"))
    assert set(regress(status=1).values()) == {"undecided"}
    assert set(regress("--update").values()) == {"changed"}


def test_a_baseline_of_format_1_guards_figures_alone_until_it_is_updated():
    document = json.loads(BASELINE.read_text()) | {"format": 1}
    for entry in document["designs"].values():
        del entry["function"]
    BASELINE.write_text(json.dumps(document))
    Path("designs/and.bool").write_text("f = 0")
    assert regress()["and.bool"] == "improved"
    regress("--update", paths=["designs/and.bool"])
    assert ["function" in entry for entry in accepted().values()] == [True, False]
    assert set(regress().values()) == {"same"}


def test_a_damaged_function_is_refused():
    BASELINE.write_text(BASELINE.read_text().replace("2&4", "2&40"))
    ended = cli("regress", "designs", "--baseline", BASELINE, status=2)
    assert "accepted.json: the function of and.bool" in ended.err


def test_each_design_is_logged_as_it_finishes_and_timed_in_junit(monkeypatch):
    real, logged = flow.run_flow, []

    def spied(*arguments):
        logged.append(sys.stderr.getvalue().count("\n"))
        return real(*arguments)

    monkeypatch.setattr(flow, "run_flow", spied)
    ended = cli("regress", "designs", "--baseline", BASELINE, "--placer", "row", "--junit", "j.xml")
    assert logged == [0, 1]
    assert re.fullmatch(r"\[1/2\] and.bool: same .*\n\[2/2\] deep/or.bool: same .*\n", ended.err)
    total, *times = (
        float(e.get("time")) for e in ElementTree.parse("j.xml").iterfind(".//*[@time]")
    )
    assert len(times) == 2
    assert 0 < sum(times) == pytest.approx(total, abs=0.002)


def test_an_excluded_design_is_skipped_and_kept():
    Path("designs/deep/or.bool").write_text("f = (")
    assert regress("--update", "--exclude", "deep")["deep/or.bool"] == "skipped"
    Path("designs/deep/or.bool").unlink()
    assert regress("--exclude", "*.v", "--exclude", "or.*")["deep/or.bool"] == "skipped"


def test_a_file_list_is_one_design_and_only_truth_tables_are_tables():
    files = {
        "top.f": "top.v\ndeep/part.v\n",
        "top.v": "module top(input a, output y); part p(a, y); endmodule",
        "deep/part.v": "module part(input a, output y); assign y = ~a; endmodule",
        "not.csv": "a,,f\n0,,1\n1,,0\n",
        "prices.csv": "part,price\ngun,3\n",
    }
    for name, text in files.items():
        Path("designs", name).write_text(text)
    assert list(regress("--update")) == ["and.bool", "deep/or.bool", "not.csv", "top.f"]
    Path("designs/deep/part.v").write_text(files["deep/part.v"].replace("~", ""))
    assert regress(status=1)["top.f"] == "altered"
    clash = ("--baseline", BASELINE, "--junit", "designs/deep/part.v")
    assert "overwrite an input" in cli("regress", "designs", *clash, status=2).err
    Path("designs/top.f").write_text("gone.v\n")
    assert regress("--exclude", "*.v", status=1)["top.f"] == "error"
