"""The baseline file of `regress`: what each design measured when it was last accepted."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.text import read_text
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.report.tables import to_json

FORMAT = 1
MEASURES = ("guns", "area", "read_at")
ACCEPTED = ("proved", "sampled")

_LEAVE_RESULTS_ALONE = ("jobs", "scheduler", "engine")
_REMAKE = "Mend it, or delete it and run with --update."


@dataclass(frozen=True)
class Figures:
    guns: int
    area: int
    read_at: int
    verdict: str
    vectors: int


@dataclass(frozen=True)
class Baseline:
    options: dict[str, Any]
    designs: dict[str, Figures]  # by path from the baseline's own folder


def recorded(options: Options) -> dict[str, Any]:
    return {key: v for key, v in asdict(options).items() if key not in _LEAVE_RESULTS_ALONE}


def differences(baseline: Baseline, options: Options) -> list[str]:
    """A warning for each option that the baseline was made with another value of."""
    return [
        f"the baseline was made with --{key} {baseline.options[key]}, and this run has {value}"
        for key, value in recorded(options).items()
        if baseline.options.get(key, value) != value
    ]


def format_baseline(baseline: Baseline) -> str:
    designs = {name: asdict(baseline.designs[name]) for name in sorted(baseline.designs)}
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
        case {"format": version, "designs": _} if version != FORMAT:
            cause = f"this baseline has format {version!r}, and this lifesynth reads {FORMAT}"
            raise LifesynthError(cause, at)
        case {"format": _, "options": dict(options), "designs": dict(designs)}:
            return Baseline(options, {n: _figures(n, entry, at) for n, entry in designs.items()})
    raise LifesynthError("not a baseline: it needs format, options and designs", at)


def _figures(name: str, entry: object, at: Position) -> Figures:
    if not isinstance(entry, dict) or entry.get("verdict") not in ACCEPTED:
        raise LifesynthError(f"{name} needs a verdict of {' or '.join(ACCEPTED)}", at, _REMAKE)
    for key in (*MEASURES, "vectors"):
        if type(entry.get(key)) is not int or not 0 <= entry[key] < 2**63:
            raise LifesynthError(f"{name} needs a whole number for {key}", at, _REMAKE)
    return figures_of(entry)


def figures_of(report: dict[str, Any]) -> Figures:
    return Figures(**{key: report[key] for key in (*MEASURES, "verdict", "vectors")})
