"""Compiles and verifies designs, and judges their figures against a baseline."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from lifesynth.core import progress
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.text import read_text
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design, read_design
from lifesynth.pipeline.options import Options, unknown
from lifesynth.pipeline.regress.baseline import (
    ACCEPTED,
    MEASURES,
    Baseline,
    Figures,
    figures_of,
    recorded,
)
from lifesynth.simulate.workers import WorkerError, spread

Tolerance = Mapping[str, Fraction]  # by measure, in per cent

_FAILURES = ("failed", "error", "undecided", "regressed", "missing")


@dataclass(frozen=True)
class Outcome:
    design: str
    status: str  # a failure, or one of: same, changed, improved, new, removed, skipped
    now: Figures | None = None
    before: Figures | None = None
    notes: tuple[str, ...] = ()

    @property
    def fails(self) -> bool:
        return self.status in _FAILURES


def parse_tolerance(settings: Sequence[str]) -> Tolerance:
    """From settings such as `5` (per cent, for every measure) and `area=10%`."""
    tolerance = dict.fromkeys(MEASURES, Fraction(0))
    parts = [part for setting in settings for part in setting.split(",")]
    for part in sorted(parts, key=lambda part: "=" in part):
        name, _, text = (word.strip() for word in part.rpartition("="))
        name = "read_at" if name == "latency" else name
        if name and name not in MEASURES:
            raise unknown("measure", name, list(MEASURES))
        number = text.removesuffix("%").strip()
        if not number.replace(".", "", 1).isdecimal():
            raise LifesynthError(f"{text!r} is no tolerance", hint="Give per cent: 5, or area=10.")
        tolerance |= dict.fromkeys([name] if name else MEASURES, Fraction(number))
    return tolerance


def find_designs(paths: Sequence[Path], file: Path, baseline: Baseline) -> dict[str, Path]:
    """The designs in `paths`, each under the name that the baseline in `file` knows it by."""
    found: dict[str, Path] = {}
    for path in paths:
        name = _name(path, file)
        if path.is_dir():
            found |= {_name(p, file): p for p in _walk(path)}
        elif path.exists():
            found[name] = path
        elif not any(f"{known}/".startswith(f"{name}/") for known in baseline.designs):
            raise LifesynthError("no such file or folder", Position(str(path)))
    if not found and all(_is_there(name, file) for name in baseline.designs):
        endings = " ".join(registry.suffixes("reader"))
        raise LifesynthError("found no designs", hint=f"Known endings: {endings}")
    return dict(sorted(found.items()))


def _name(path: Path, file: Path) -> str:
    return Path(
        os.path.relpath(path.parent.resolve() / path.name, file.parent.resolve())
    ).as_posix()


def _is_there(name: str, file: Path) -> bool:
    return os.path.lexists(file.parent.resolve() / name)


def _walk(folder: Path) -> Iterator[Path]:
    endings = registry.suffixes("reader")
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (Path(parent, name) for name in files if not name.startswith("."))
        yield from (p for p in paths if p.suffix.lower() in endings and not _is_other_json(p))


def _is_other_json(path: Path) -> bool:
    """Whether it is sound JSON but no netlist, as pins, reports and baselines are."""
    with suppress(LifesynthError, ValueError, RecursionError, TypeError):
        return path.suffix.lower() == ".json" and "nodes" not in json.loads(read_text(path))
    return False


def run_regress(
    found: Mapping[str, Path], file: Path, baseline: Baseline, options: Options, allowed: Tolerance
) -> list[Outcome]:
    """An outcome for every design that was found or that the baseline lists."""
    outcomes = {
        outcome.design: _judged(outcome, baseline.designs.get(outcome.design), allowed)
        for outcome in _measure_all(found, options)
    }
    for name in baseline.designs.keys() - found.keys():
        there = _is_there(name, file)
        status, note = ("skipped", "not among the paths") if there else ("missing", "no such file")
        outcomes[name] = Outcome(name, status, None, baseline.designs[name], (note,))
    return [outcomes[name] for name in sorted(outcomes)]


def accept(outcomes: Sequence[Outcome], options: Options) -> tuple[list[Outcome], Baseline]:
    """What `--update` does. A design that fails keeps the figures that it had."""
    forgiven = {"regressed": "changed", "missing": "removed"}
    outcomes = [replace(o, status=forgiven.get(o.status, o.status)) for o in outcomes]
    designs = {}
    for outcome in outcomes:
        figures = outcome.before if outcome.fails or outcome.status == "skipped" else outcome.now
        if figures:
            designs[outcome.design] = figures
    return outcomes, Baseline(recorded(options), designs)


def _measure_all(found: Mapping[str, Path], options: Options) -> Iterator[Outcome]:
    for kind in ("library", "rewrite", "engine", *["placer"] * (options.placer != "auto")):
        registry.create(kind, getattr(options, kind), options)  # bad usage is no regression
    # Files are read here, for a worker on another machine may not see them.
    cases = []
    for name, path in found.items():
        try:
            cases.append((name, read_design(path, options)))
        except LifesynthError as error:
            yield Outcome(name, "error", notes=_lines(error))
    alone = replace(options, jobs=1, scheduler=None)
    outer, inner = (options, alone) if len(cases) > 1 else (alone, options)
    measure = partial(_measure, options=inner)
    with progress.task("Checking designs", len(cases)) as advance:
        for outcome in spread(measure, cases, jobs=outer.jobs, scheduler=outer.scheduler):
            yield outcome
            advance(1)


def _measure(case: tuple[str, Design], options: Options) -> Outcome:
    from lifesynth.pipeline.flow import run_flow

    name, design = case
    try:
        report = run_flow(design, options).report
    except WorkerError:
        raise
    except LifesynthError as error:
        return Outcome(name, "error", notes=_lines(error))
    except Exception as error:  # one bad design must not stop the rest
        return Outcome(name, "error", notes=(f"{type(error).__name__}: {error}",))
    if report["verdict"] in ACCEPTED:
        return Outcome(name, "new", figures_of(report))
    return Outcome(name, report["verdict"], figures_of(report), notes=(report["reason"],))


def _lines(error: LifesynthError) -> tuple[str, ...]:
    return tuple(line.strip() for line in str(error).splitlines())


def _judged(outcome: Outcome, before: Figures | None, allowed: Tolerance) -> Outcome:
    now = outcome.now
    if before is None or now is None or outcome.fails:
        return replace(outcome, before=before)
    notes, grew, too_much = [], False, False
    for measure in MEASURES:
        old, new = getattr(before, measure), getattr(now, measure)
        if new != old:
            share = f", {(new - old) / old:+.1%}" if old else ""
            notes.append(f"{measure} {old:,} -> {new:,} ({new - old:+,}{share})")
        grew |= new > old
        too_much |= 100 * (new - old) > allowed[measure] * old
    if _strength(now) != _strength(before):
        notes.append(f"verdict {_evidence(before)} -> {_evidence(now)}")
    if too_much or _strength(now) < _strength(before):
        status = "regressed"
    else:
        status = "changed" if grew else "improved" if notes else "same"
    return Outcome(outcome.design, status, now, before, tuple(notes))


def _strength(figures: Figures) -> float:
    return float("inf") if figures.verdict == "proved" else figures.vectors


def _evidence(figures: Figures) -> str:
    return "proved" if figures.verdict == "proved" else f"sampled on {figures.vectors:,} vectors"
