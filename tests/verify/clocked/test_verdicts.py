"""The verdict on a clocked pattern, whatever its source and however it is damaged."""

import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli
from helpers.delay_lines import delay_lines, saved

import lifesynth
from lifesynth.core.circuit import CircuitBuilder, Op
from lifesynth.core.pattern import Pattern
from lifesynth.formal.sequential.comparison import ClockedEquivalence
from lifesynth.formats.life.patterns import dump_pattern, read_pattern
from lifesynth.formats.life.pins import read_pins
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.parts.render import initial_cells
from lifesynth.verify.clocked import judge
from lifesynth.verify.proof.recover import recover

STORED = ROOT / "tests" / "stored"
COUNTER, PINS = STORED / "pins-2" / "counter.rle", STORED / "pins-2" / "counter.pins.json"
SOURCE = COUNTER.with_suffix(".bool").read_text()


def benchmark(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(str(ROOT / "benchmarks" / f"{name}.py"))


def test_a_source_that_differs_after_hundreds_of_ticks_fails_with_those_ticks(here):
    """Its carry is lost once seven more bits of count are all true."""
    carries = ["wraps", *(f"c{i}" for i in range(7))]
    more = [f"t{i} <= t{i} ^ {c}; c{i} = t{i} & {c}" for i, c in enumerate(carries[:-1])]
    late = SOURCE.replace("carry =", "wraps =") + "\n".join([*more, "carry = wraps & ~c6"])
    Path("late.bool").write_text(late)
    report = cli("verify", COUNTER, "late.bool", "--json", status=1).json
    assert report["reason"] == "output carry is 1 in tick 510, and should be 0"
    assert report["counterexample"]["ticks"] == [{"enable": 1}] * 511
    assert "Tick 0   enable=1\nInputs" in cli("verify", COUNTER, "late.bool", status=1).out


def test_a_source_with_other_registers_and_the_same_behaviour_is_proved():
    ring = [f"s{n} <= ite(enable, s{(n - 1) % 4}, s{n})" for n in range(4)]
    outputs = "output q[0], q[1], carry; q[0] = s1 | s3; q[1] = s2 | s3; carry = enable & s3"
    assert lifesynth.check(COUNTER, "\n".join([outputs, *ring, "init s1 = 1"])).verdict == "proved"


@pytest.mark.parametrize("answer", [(None,), (False, ({"enable": True},) * 3)])
def test_a_comparison_that_gives_up_or_errs_is_undecided(monkeypatch, answer):
    monkeypatch.setattr(judge, "compare_clocked", lambda *_: ClockedEquivalence(*answer))
    assert lifesynth.check(COUNTER, SOURCE, vectors=4).verdict == "undecided"


def test_a_source_that_was_misread_proves_nothing(monkeypatch):
    sound = CircuitBuilder.fold
    monkeypatch.setattr(
        CircuitBuilder, "fold", lambda b, op, xs: sound(b, Op.AND if op is Op.OR else op, xs)
    )
    verdict = lifesynth.check(COUNTER, SOURCE.replace("q[0] & q[1]", "(q[0] | q[1])"), vectors=4)
    assert (verdict.verdict, verdict.reason[:36]) == (
        "undecided",
        "no proof: the source's own equations",
    )


def test_either_side_may_lack_registers(tmp_path):
    pattern, pins = delay_lines()
    wires = replace(pins, outputs={name: pins.outputs[name] for name in ("now[0]", "now[1]")})
    path = saved(tmp_path, pattern, wires)
    assert lifesynth.check(path, "now[0] = a[0]; now[1] = a[1]").verdict == "proved"
    assert lifesynth.check(path, "now[0] = a[0]; now[1] = a[0] | a[1]").verdict == "failed"
    xor = STORED / "format-1" / "xor.rle"
    (f,), (x, y) = (names := read_pins(xor.with_suffix(".pins.json"))).outputs, names.inputs
    idle = f"output {f}; p <= {x}; q <= ~{x}; {f} = {x} ^ {y} ^ p & q"
    assert lifesynth.check(xor, idle).verdict == "proved"


def test_a_damaged_register_fails_and_is_not_taken_for_a_later_generation(here):
    pattern = read_pattern(COUNTER)
    shutil.copy(PINS, here)
    register = next(p for p in recover(pattern, read_pins(PINS)).parts if "register" in p.kind)
    own = sorted(map(tuple, initial_cells([register]).tolist()))
    Path("counter.rle").write_bytes(dump_pattern(Pattern.of(pattern.to_set() - {*own[:4]}), ".rle"))
    assert cli("verify", "counter.rle", SOURCE, "--json", status=1).json["counterexample"]["ticks"]


def test_no_damaged_pattern_is_proved_unless_the_cells_agree(monkeypatch):
    script, spec = benchmark("clocked_damage", monkeypatch), COUNTER.with_suffix(".bool")
    victim = script["victim_of"](BoolReader().read(spec), read_pattern(COUNTER), read_pins(PINS))
    findings = list(script["campaign"](3 * len(script["DAMAGES"]), 0, [victim]))
    assert not [finding for finding in findings if finding.contradicts]
    assert {finding.proof for finding in findings} == {"proved", "failed", "undecided"}


@pytest.mark.needs("bgolly")
@pytest.mark.parametrize("seed", range(2))
def test_a_random_state_machine_follows_its_table_in_golly(monkeypatch, tmp_path, seed):
    assert benchmark("machines", monkeypatch)["fault"](seed, tmp_path, "golly", 2) == ""


def test_a_flow_reports_its_tick_and_runs_it():
    result = lifesynth.flow("q <= q ^ flip; output q")
    report, clock = result.report, result.pins.clock
    assert (report["tick"], report["registers"], report["memory_bits"]) == (clock.tick, 1, 0)
    ticks = result.run_ticks(4, stimulus=[{"flip": 1}, {}, {"flip": 0}])
    assert [tick.outputs["q"] for tick in ticks] == [False, True, False, False]
    assert result.run(flip=1) == {"q": False}
