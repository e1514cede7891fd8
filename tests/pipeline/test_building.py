"""Several tries, the estimate, and the seconds of each stage."""

import json
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli

import lifesynth

TOGGLE = "p <= p ^ a; q <= q ^ (p & a); output q"
QUICK = {"effort": 0, "vectors": 0}


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_best_of_several_tries_is_kept_and_its_seed_builds_it_again(jobs):
    each = {n: lifesynth.flow(TOGGLE, seed=n, objective="area", **QUICK) for n in (4, 5, 6)}
    best = lifesynth.flow(TOGGLE, seed=4, tries=3, jobs=jobs, objective="area", **QUICK)
    areas = [result.report["area"] for result in each.values()]
    assert best.report["area"] == min(areas) < max(areas)
    assert best.pattern == each[best.report["seed"]].pattern
    assert best.report == each[best.report["seed"]].report


def test_tries_must_be_at_least_one():
    with pytest.raises(lifesynth.LifesynthError, match="tries must be a whole number from 1"):
        lifesynth.flow(TOGGLE, tries=0)


def test_the_seconds_are_printed_and_not_saved(here):
    printed = cli("flow", "f = a & ~b", "-o", "out", "--json").json
    assert [*printed["seconds"]] == ["read", "synthesise", "place", "verify", "save"]
    (saved,) = Path("out").glob("*.report.json")
    assert printed == json.loads(saved.read_text()) | {"seconds": printed["seconds"]}
    assert "seconds" not in saved.read_text()


def test_the_estimate_of_a_tree_is_what_flow_gives():
    estimate, report = (
        lifesynth.synthesise("a ^ b", estimate=True).estimate,
        lifesynth.flow("a ^ b").report,
    )
    assert (estimate["area"], estimate["read_at"]) == (report["area"], report["read_at"])


def test_the_estimate_of_a_routed_design_is_near_and_routes_nothing(monkeypatch):
    spec = ROOT / "examples" / "counter4.v"
    report = lifesynth.flow(spec, **QUICK).report
    monkeypatch.delattr("lifesynth.place.routed.steps.Negotiation")
    estimate = cli("synth", spec, "--effort", 0, "--estimate", "--json").json["estimate"]
    assert [*estimate] == ["area", "tick", "seconds"]
    assert estimate["area"] == pytest.approx(report["area"], rel=0.3)
    assert report["tick"] / 2 <= estimate["tick"] <= 2 * report["tick"]
    assert "cells, a tick of" in cli("synth", TOGGLE, "--estimate").out
