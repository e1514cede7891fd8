"""Reports as short phrases and tables, for the terminal and for notebooks."""

from collections.abc import Mapping, Sequence
from typing import Any

from lifesynth.core.errors import Position
from lifesynth.core.numbers import Bus, count
from lifesynth.core.verdict import Tick, Trial
from lifesynth.formats.messages import plural
from lifesynth.pipeline.report.tables import ReportTable, Value
from lifesynth.view.buses import signals

Report = Mapping[str, Any]

_MODULE_COSTS = ("guns", "registers", "memory_bits", "area")


def form_table(report: Report) -> ReportTable:
    rows = [*report["forms"].items(), ("guns", count(report["guns"]))]
    return ReportTable((report["design"], method_phrase(report)), rows)


def method_phrase(report: Report) -> str:
    """How the netlist was made, and placed if it was."""
    steps = [f"{key} {report[key]}" for key in ("library", "rewrite", "placer") if report.get(key)]
    return ", ".join(steps if report["library"] else ["netlist as given", *steps])


def verdict_phrase(report: Report) -> str:
    """The evidence for a verdict, with a caveat if no second tool cross-checked the source."""
    if "read_by" in report and not report["agreed"]:
        return f"{_evidence(report)}; but only {report['read_by']} could read the source"
    return _evidence(report)


def coverage_phrase(checked: Mapping[str, int]) -> str:
    """How much of the source the cross-check in a simulator has covered."""
    stored = f" and {plural(checked['stored_bits'], 'stored bit')}" * bool(checked["stored_bits"])
    branches = "{branches_taken:,} of {branches:,} branches taken; ".format_map(checked)
    compared = f"{plural(checked['output_bits'], 'output bit')}{stored} compared"
    return branches + compared if checked["branches"] else compared


def _evidence(report: Report) -> str:
    clocked = report.get("clocked")
    vectors = plural(report["vectors"], "tick" if clocked else "input vector")
    if report["verdict"] == "proved" and report["method"] == "simulate":
        return f"every input simulated ({vectors})"
    if report["verdict"] == "proved":
        sample = f", and {vectors} simulated" if report["vectors"] else ""
        covered = "every sequence of inputs, for ever" if clocked else "every input"
        return f"for {covered}, from the parts and lanes in the file{sample}"
    if report["verdict"] == "sampled":
        why = f" ({report['reason']})" if report["reason"] else ""
        return f"right on {vectors}, which is no proof{why}"
    return str(report["reason"])


def facts(report: Report) -> list[tuple[str, str]]:
    """The measures of a flow, each with its label."""
    parts = ", ".join(f"{kind} {number:,}" for kind, number in report["parts"].items())
    size = "{width:,} x {height:,} = {area:,} cells, {population:,} alive"
    timing = [("Read at", "generation {read_at:,}, and every {period} after it")]
    if report["tick"]:
        in_memories = f", {bits:,} bits in memories" if (bits := report["memory_bits"]) else ""
        timing = [
            ("State", plural(report["registers"], "register") + in_memories),
            ("Tick", "{tick:,} generations, from generation {start:,}"),
            ("Read at", "{read_at:,} generations into each tick"),
        ]
    return [
        ("Guns", count(report["guns"])),
        ("Parts", parts),
        ("Size", size.format_map(report)),
        *((label, text.format_map(report)) for label, text in timing),
    ]


def module_table(modules: Sequence[Report]) -> ReportTable:
    """The instances' costs, without the columns that say nothing."""
    keys = [key for key in _MODULE_COSTS if key == "guns" or any(row[key] for row in modules)]
    rows = [[row["name"], *(row[key] for key in keys)] for row in modules]
    return ReportTable(["module", *(key.replace("_", " ") for key in keys)], rows)


def critical_table(steps: Sequence[Report]) -> ReportTable:
    rows: list[list[Value]] = [
        [x["signal"], x["file"] and str(Position(x["file"], x["line"])), x["generation"]]
        for x in steps
    ]
    return ReportTable(["critical path", "in the source", "generation"], rows)


def truth_table(trials: Sequence[Trial]) -> ReportTable:
    """A table of what the probe cells showed for each input vector."""
    rows: list[list[Value]] = [
        [*map(int, t.inputs.values()), "->", *map(int, t.seen.values())] for t in trials
    ]
    return ReportTable([*trials[0].inputs, "", *trials[0].seen], rows)


def tick_table(ticks: Sequence[Tick], buses: Mapping[str, Bus]) -> ReportTable:
    """A row for each tick, and a column for each vector and each single port or register."""
    inputs, outputs = signals(ticks[0].inputs, buses), signals(ticks[0].outputs, buses)
    stored = signals([x for x in ticks[0].registers if x not in ticks[0].outputs], buses)
    rows: list[list[Value]] = [
        [
            tick.number,
            *(bus.value(tick.inputs) for bus in inputs.values()),
            "->",
            *(bus.value(tick.outputs) for bus in outputs.values()),
            *(bus.value(tick.registers) for bus in stored.values()),
        ]
        for tick in ticks
    ]
    return ReportTable(["tick", *inputs, "", *outputs, *stored], rows)


def result_table(report: Report) -> ReportTable:
    verdict = ("Verdict", f"{report['verdict']}: {verdict_phrase(report)}")
    return ReportTable((report["design"], method_phrase(report)), [*facts(report), verdict])
