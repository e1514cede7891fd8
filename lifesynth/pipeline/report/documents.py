"""The JSON documents of a flow and a verdict. They hold no timings, so that runs repeat."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Pattern
from lifesynth.core.verdict import Tick, Trial, Verdict
from lifesynth.parts.render import count_guns
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.report.critical import critical_path
from lifesynth.pipeline.report.modules import pattern_modules
from lifesynth.pipeline.traces.rows import Difference

if TYPE_CHECKING:
    from lifesynth.pipeline.pictures import Exhibit
    from lifesynth.pipeline.placement import Placement

FORMAT = 1


def flow_report(
    synthesis: dict[str, Any], options: Options, layout: Layout, pattern: Pattern, verdict: Verdict
) -> dict[str, Any]:
    """The report of a flow. `guns` counts those in the pattern, including any that routing adds."""
    _, _, width, height = pattern.box
    clock = layout.pins.clock
    return {
        "format": FORMAT,
        **synthesis,
        "guns": count_guns(layout),
        "placer": options.placer,
        "objective": options.objective,
        "effort": options.effort,
        **({"retime": True} if options.retime else {}),
        "seed": options.seed,
        "width": width,
        "height": height,
        "area": pattern.area,
        "population": pattern.population,
        "period": layout.pins.period,
        "read_at": layout.pins.read_at,
        "tick": clock.tick if clock else None,
        "start": clock.start if clock else None,
        "registers": synthesis.get("registers", 0),
        "memory_bits": synthesis.get("memory_bits", 0),
        "parts": dict(sorted(Counter(part.kind for part in layout.parts).items())),
        "longest_path": [step._asdict() for step in layout.longest_path],
        **verdict_report(verdict),
    }


def source_report(placement: "Placement", exhibit: "Exhibit") -> dict[str, Any]:
    """The fields of a flow's report that are in the source's terms."""
    design, traced, layout = exhibit.spec, exhibit.layout, placement.layout
    assert design
    shown = exhibit.pattern, count_guns(layout), traced, exhibit.instances
    return {
        "modules": pattern_modules(placement.netlist, design, *shown),
        "critical": critical_path(layout.longest_path, traced, design),
    }


def verdict_report(verdict: Verdict) -> dict[str, Any]:
    report: dict[str, Any] = {
        "verdict": verdict.verdict,
        "method": verdict.method,
        "vectors": verdict.vectors,
        "reason": verdict.reason,
        "oracle": verdict.oracle,
    }
    if verdict.clocked:
        report["clocked"] = True
    if verdict.recorded_options:
        report["recorded_options"] = verdict.recorded_options
    if verdict.verdict == "failed":
        report["counterexample"] = verdict.counterexample and _trial(verdict.counterexample)
    return report


def _trial(trial: Trial) -> dict[str, Any]:
    groups = {"inputs": trial.inputs, "expected": trial.expected, "seen": trial.seen}
    ticks = {"ticks": [_digits(inputs) for inputs in trial.ticks]} if trial.ticks else {}
    return {**{group: _digits(bits) for group, bits in groups.items()}, **ticks}


def tick_report(tick: Tick) -> dict[str, Any]:
    ports = {"inputs": _digits(tick.inputs), "outputs": _digits(tick.outputs)}
    registers = {"registers": _digits(tick.registers)} if tick.registers else {}
    return {"tick": tick.number, **ports, **registers}


def difference_report(difference: Difference) -> dict[str, Any]:
    (tick, _, expected, at, time, _), port, cause = difference
    values = {"expected": int(expected[port]), "seen": int(not expected[port])}
    place = {"file": at and at.file, "line": at and at.line, "time": time}
    return {"tick": tick, "port": port, **values, **place, "reason": cause}


def _digits(bits: Mapping[str, bool | None]) -> dict[str, int | None]:
    return {name: None if bit is None else int(bit) for name, bit in bits.items()}
