"""The JSON documents of a flow and a verdict. They hold no timings, so that runs repeat."""

from collections import Counter
from typing import Any

from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern
from lifesynth.core.verdict import Trial, Verdict
from lifesynth.parts.render import count_guns
from lifesynth.pipeline.options import Options

FORMAT = 1


def flow_report(
    synthesis: dict[str, Any], options: Options, layout: Layout, pattern: Pattern, verdict: Verdict
) -> dict[str, Any]:
    """`guns` are those that stand in the pattern; routing may add some to the netlist's."""
    _, _, width, height = pattern.box
    return {
        "format": FORMAT,
        **synthesis,
        "guns": count_guns(layout),
        "placer": options.placer,
        "objective": options.objective,
        "effort": options.effort,
        "seed": options.seed,
        "width": width,
        "height": height,
        "area": pattern.area,
        "population": pattern.population,
        "period": layout.pins.period,
        "read_at": layout.pins.read_at,
        "parts": dict(sorted(Counter(part.kind for part in layout.parts).items())),
        "longest_path": [step._asdict() for step in layout.longest_path],
        **verdict_report(verdict),
    }


def verdict_report(verdict: Verdict) -> dict[str, Any]:
    report: dict[str, Any] = {
        "verdict": verdict.verdict,
        "method": verdict.method,
        "vectors": verdict.vectors,
        "reason": verdict.reason,
        "oracle": verdict.oracle,
    }
    if verdict.verdict == "failed":
        report["counterexample"] = verdict.counterexample and _trial(verdict.counterexample)
    return report


def _trial(trial: Trial) -> dict[str, dict[str, int | None]]:
    groups = {"inputs": trial.inputs, "expected": trial.expected, "seen": trial.seen}
    return {
        group: {name: None if bit is None else int(bit) for name, bit in bits.items()}
        for group, bits in groups.items()
    }
