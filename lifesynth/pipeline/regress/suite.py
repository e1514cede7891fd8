"""Compiles and verifies designs, and judges their functions and figures against a baseline."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import Path

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, WorkerError
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design, read_design
from lifesynth.pipeline.files import check_targets
from lifesynth.pipeline.netlists import own_rules
from lifesynth.pipeline.options import Options, unknown
from lifesynth.pipeline.regress import function
from lifesynth.pipeline.regress.baseline import (
    ACCEPTED,
    MEASURES,
    Baseline,
    Figures,
    figures_of,
    recorded,
)
from lifesynth.pipeline.regress.search import DesignSearch
from lifesynth.simulate.workers import spread

Tolerance = Mapping[str, Fraction]  # by measure, in per cent

_FAILURES = ("failed", "error", "undecided", "altered", "regressed", "missing")
_SEVERAL = {"": MEASURES, "latency": ("read_at", "tick")}  # what a tolerance may name at once


@dataclass(frozen=True)
class Outcome:
    design: str
    status: str  # a failure, or one of: same, changed, improved, new, removed, skipped
    now: Figures | None = None
    before: Figures | None = None
    notes: tuple[str, ...] = ()
    seconds: float = 0  # the wall time to read, compile and check it
    circuit: Circuit | None = None  # if it was verified, and so may be recorded

    @property
    def fails(self) -> bool:
        return self.status in _FAILURES

    def accepted(self) -> "Outcome":
        """The outcome as it stands after `--update`."""
        if self.status == "missing":
            return replace(self, status="removed")
        return replace(self, status="changed") if self.fails and self.circuit else self


def parse_tolerance(settings: Sequence[str]) -> Tolerance:
    """Parse settings such as `5` (per cent, for every measure) and `area=10%`."""
    tolerance = dict.fromkeys(MEASURES, Fraction(0))
    parts = [part for setting in settings for part in setting.split(",")]
    for part in sorted(parts, key=lambda part: "=" in part):
        name, _, text = (word.strip() for word in part.rpartition("="))
        if name not in (*MEASURES, *_SEVERAL):
            raise unknown("measure", name, list(MEASURES))
        number = text.removesuffix("%").strip()
        if not number.replace(".", "", 1).isdecimal():
            raise LifesynthError(f"{text!r} is no tolerance", hint="Give per cent: 5, or area=10.")
        tolerance |= dict.fromkeys(_SEVERAL.get(name, [name]), Fraction(number))
    return tolerance


def run_regress(
    search: DesignSearch,
    found: Mapping[str, Path],
    baseline: Baseline,
    options: Options,
    allowed: Tolerance,
    targets: Sequence[Path],
) -> Iterator[Outcome]:
    """Yield an outcome for each design that was found or is in the baseline, as it finishes.

    `targets` are the files that the caller means to write; none may be one that a design reads.
    """
    check_targets(targets, found.values())
    read, unread = _read_all(found, options)
    check_targets(targets, [file for _, design in read for file in design.sources])
    checked = _check_all(read, baseline, options, allowed)
    for outcome in chain(_not_found(search, found), unread, checked):
        if outcome.status in ("error", "undecided") and search.is_optional(outcome.design):
            outcome = replace(outcome, status="skipped")
        yield replace(outcome, before=baseline.designs.get(outcome.design))


def updated(baseline: Baseline, outcomes: Sequence[Outcome], options: Options) -> Baseline:
    """The baseline that `--update` writes. A design that was not verified keeps its old record."""
    designs, functions = dict(baseline.designs), dict(baseline.functions)
    for outcome in outcomes:
        if outcome.now and outcome.circuit:
            designs[outcome.design], functions[outcome.design] = outcome.now, outcome.circuit
        elif outcome.status == "removed":
            del designs[outcome.design]
            functions.pop(outcome.design, None)
    return Baseline(recorded(options), designs, functions)


def _read_all(
    found: Mapping[str, Path], options: Options
) -> tuple[list[tuple[Outcome, Design]], list[Outcome]]:
    """The designs that can be read, and the outcomes of those that cannot.

    Files are read here, for a worker on another machine may not see them.
    """
    for kind in ("library", "rewrite", "engine", *["placer"] * (options.placer != "auto")):
        registry.create(kind, getattr(options, kind), options)  # bad usage is no regression
    own_rules(options)
    read, unread = [], []
    for name, path in found.items():
        started = time.perf_counter()
        try:
            design = read_design(path, options)
        except Exception as error:  # one bad design must not stop the rest
            seconds = time.perf_counter() - started
            unread.append(Outcome(name, "error", notes=_lines(error), seconds=seconds))
        else:
            read.append((Outcome(name, "new", seconds=time.perf_counter() - started), design))
    return read, unread


def _check_all(
    read: Sequence[tuple[Outcome, Design]], baseline: Baseline, options: Options, allowed: Tolerance
) -> Iterator[Outcome]:
    cases = [(begun, design, baseline.functions.get(begun.design)) for begun, design in read]
    alone = replace(options, jobs=1, scheduler=None)
    outer, inner = (options, options.for_one_job()) if len(cases) > 1 else (alone, options)
    check = partial(_check, options=inner)
    with progress.task("Checking designs", len(cases)) as advance:
        for done in spread(check, cases, jobs=outer.jobs, scheduler=outer.scheduler, ordered=False):
            yield _judged(done, baseline.designs.get(done.design), allowed)
            advance(1)


def _not_found(search: DesignSearch, found: Mapping[str, Path]) -> Iterator[Outcome]:
    """The outcomes of the baseline's designs that the search did not find."""
    for name in sorted(set(search.known) - set(found)):
        if search.is_missing(name):
            yield Outcome(name, "missing", notes=("no such file",))
        else:
            why = "excluded" if search.excludes(name) else "not among the paths"
            yield Outcome(name, "skipped", notes=(why,))


def _check(case: tuple[Outcome, Design, Circuit | None], options: Options) -> Outcome:
    from lifesynth.pipeline.flow import run_flow

    outcome, design, before = case
    started = time.perf_counter()
    try:
        report = run_flow(design, options).report
        outcome = replace(outcome, now=figures_of(report))
        if report["verdict"] not in ACCEPTED:
            outcome = replace(outcome, status=report["verdict"], notes=(report["reason"],))
        else:
            if change := before and function.change(before, design.circuit):
                outcome = replace(outcome, status=change[0], notes=(change[1],))
            outcome = replace(outcome, circuit=design.circuit)
    except WorkerError:
        raise
    except Exception as error:  # one bad design must not stop the rest
        outcome = replace(outcome, status="error", notes=_lines(error))
    return replace(outcome, seconds=outcome.seconds + time.perf_counter() - started)


def _lines(error: Exception) -> tuple[str, ...]:
    if not isinstance(error, LifesynthError):
        return (f"{type(error).__name__}: {error}",)
    return tuple(line.strip() for line in str(error).splitlines())


def _judged(outcome: Outcome, before: Figures | None, allowed: Tolerance) -> Outcome:
    now = outcome.now
    if before is None or now is None or outcome.circuit is None:
        return outcome
    notes, grew, too_much = [], False, False
    for measure in MEASURES:
        old, new = getattr(before, measure), getattr(now, measure)
        if old is None or new is None:
            continue
        if new != old:
            share = f", {(new - old) / old:+.1%}" if old else ""
            notes.append(f"{measure} {old:,} -> {new:,} ({new - old:+,}{share})")
        grew |= new > old
        too_much |= 100 * (new - old) > allowed[measure] * old
    if _strength(now) != _strength(before):
        notes.append(f"verdict {_evidence(before)} -> {_evidence(now)}")
    if outcome.fails:
        status = outcome.status
    elif too_much or _strength(now) < _strength(before):
        status = "regressed"
    else:
        status = "changed" if grew else "improved" if notes else "same"
    return replace(outcome, status=status, notes=(*outcome.notes, *notes))


def _strength(figures: Figures) -> float:
    return float("inf") if figures.verdict == "proved" else figures.vectors


def _evidence(figures: Figures) -> str:
    return "proved" if figures.verdict == "proved" else f"sampled on {figures.vectors:,} vectors"
