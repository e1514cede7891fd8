"""Debian's Logisim runs random files, and the example, as they are read."""

import pytest
from helpers.command_line import EXAMPLES

SEEDS = range(100, 146)  # each kind of component leads one of them


@pytest.mark.needs("logisim", "javac")
def test_logisim_agrees_in_every_tick(judge, tmp_path):
    jobs = [*judge.random_jobs(SEEDS, tmp_path), judge.Job(EXAMPLES / "languages" / "die.circ")]
    outcomes = dict(zip(jobs, judge.outcomes(jobs, judge.DEBIAN_JAR), strict=True))
    assert {str(job): x for job, x in outcomes.items() if x.reading == "DIFFERS"} == {}
    clean = [x.reading for x in outcomes.values() if x.logisim == "runs"]
    assert len(clean) > len(jobs) / 2
    assert clean.count("agrees") >= 0.9 * len(clean)
    assert outcomes[jobs[-1]].reading == "agrees"


def test_the_comparison_finds_a_wrong_bit(judge, sheet, read):
    sheet.add("Pin", {"value": "a"})
    sheet.add("Pin", {"value": "a"}, {"output": "true"})
    assert judge.difference(read(sheet), "0:0 1:1") == ""
    assert judge.difference(read(sheet), "0:0 1:0") == "in tick 1, out0 is 1, and Logisim has 0"
    assert judge.difference(read(sheet), "0:x") == "in tick 0, out0 is 0, and Logisim has x"
