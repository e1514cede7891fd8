"""The baseline file of `regress`: what each design did and measured when it was last accepted."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.text import read_text
from lifesynth.pipeline.options import KEYWORDS, Options, flag
from lifesynth.pipeline.regress.function import from_record, to_record
from lifesynth.pipeline.report.tables import to_json

FORMAT = 2
FORMATS = (1, 2)  # those that can be read. Format 1 records no functions
MEASURES = ("guns", "area", "read_at", "tick")
ACCEPTED = ("proved", "sampled")

_LEAVE_RESULTS_ALONE = ("jobs", "scheduler", "engine", "threads")
_REMAKE = "Mend it, or delete it and run with --update."


@dataclass(frozen=True)
class Figures:
    guns: int
    area: int
    read_at: int
    verdict: str
    vectors: int
    tick: int | None = None  # of a clocked design

    def fields(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class Baseline:
    options: dict[str, Any]
    designs: dict[str, Figures]  # by path from the baseline's own folder
    functions: dict[str, Circuit] = field(default_factory=dict)  # of some or all of the designs


def recorded(options: Options) -> dict[str, Any]:
    """The options that affect results, as they would be read back from JSON."""
    kept = ((key, getattr(options, key)) for key in KEYWORDS if key not in _LEAVE_RESULTS_ALONE)
    return {key: list(v) if isinstance(v, tuple) else v for key, v in kept}


def differences(baseline: Baseline, options: Options) -> list[str]:
    """A warning for each option whose value differs from the baseline's."""
    return [
        f"the baseline was made with {flag(key)} {_shown(baseline.options[key])},"
        f" and this run has {_shown(value)}"
        for key, value in recorded(options).items()
        if baseline.options.get(key, value) != value
    ]


def _shown(value: object) -> str:
    return (" ".join(map(str, value)) or "None") if isinstance(value, list) else str(value)


def format_baseline(baseline: Baseline) -> str:
    designs = {name: baseline.designs[name].fields() for name in sorted(baseline.designs)}
    for name, circuit in baseline.functions.items():
        designs[name]["function"] = to_record(circuit)
    return to_json({"format": FORMAT, "options": baseline.options, "designs": designs})


def read_baseline(path: Path) -> Baseline:
    at = Position(str(path))
    if not path.exists():
        raise LifesynthError("no such baseline", at, "Run with --update to make it.")
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        at = Position(str(path), error.lineno, error.colno)
        raise LifesynthError(f"not valid JSON: {error.msg}", at, _REMAKE) from None
    except (ValueError, RecursionError):
        document = None
    match document:
        case {"format": version, "designs": _} if version not in FORMATS:
            cause = f"this baseline has format {version!r}, and this lifesynth reads up to {FORMAT}"
            raise LifesynthError(cause, at)
        case {"format": _, "options": dict(options), "designs": dict(designs)}:
            figures = {name: _figures(name, entry, at) for name, entry in designs.items()}
            records = {n: entry["function"] for n, entry in designs.items() if "function" in entry}
            return Baseline(options, figures, {n: _function(n, r, at) for n, r in records.items()})
    raise LifesynthError("not a baseline: it needs format, options and designs", at)


def _figures(name: str, entry: object, at: Position) -> Figures:
    if not isinstance(entry, dict) or entry.get("verdict") not in ACCEPTED:
        raise LifesynthError(f"{name} needs a verdict of {' or '.join(ACCEPTED)}", at, _REMAKE)
    for key in (*MEASURES, "vectors"):
        value = entry.get(key, 0 if key == "tick" else None)
        if type(value) is not int or not 0 <= value < 2**63:
            raise LifesynthError(f"{name} needs a whole number for {key}", at, _REMAKE)
    return figures_of(entry)


def _function(name: str, record: object, at: Position) -> Circuit:
    try:
        return from_record(record)
    except ValueError as error:
        cause = f"the function of {name} cannot be read: {error}"
        raise LifesynthError(cause, at, _REMAKE) from None


def figures_of(report: dict[str, Any]) -> Figures:
    keys = (*MEASURES, "verdict", "vectors")
    return Figures(**{key: report[key] for key in keys if key in report})
