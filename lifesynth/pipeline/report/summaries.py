"""Reports as short phrases and tables, for the terminal and for notebooks."""

from collections.abc import Mapping, Sequence
from typing import Any

from lifesynth.core.numbers import count
from lifesynth.core.verdict import Trial
from lifesynth.formats.messages import plural
from lifesynth.pipeline.report.tables import ReportTable, Value

Report = Mapping[str, Any]


def form_table(report: Report) -> ReportTable:
    rows = [*report["forms"].items(), ("guns", count(report["guns"]))]
    return ReportTable((report["design"], method_phrase(report)), rows)


def method_phrase(report: Report) -> str:
    """How the netlist was made, and placed if it was."""
    steps = [f"{key} {report[key]}" for key in ("library", "rewrite", "placer") if report.get(key)]
    return ", ".join(steps if report["library"] else ["netlist as given", *steps])


def verdict_phrase(report: Report) -> str:
    """The evidence for a verdict."""
    vectors = plural(report["vectors"], "input vector")
    if report["verdict"] == "proved" and report["method"] == "simulate":
        return f"every input simulated ({vectors})"
    if report["verdict"] == "proved":
        sample = f", and {vectors} simulated" if report["vectors"] else ""
        return f"for every input, from the parts and lanes in the file{sample}"
    if report["verdict"] == "sampled":
        why = f" ({report['reason']})" if report["reason"] else ""
        return f"right on {vectors}, which is no proof{why}"
    return str(report["reason"])


def facts(report: Report) -> list[tuple[str, str]]:
    """The measures of a flow, each with its label."""
    parts = ", ".join(f"{kind} {number:,}" for kind, number in report["parts"].items())
    size = "{width:,} x {height:,} = {area:,} cells, {population:,} alive"
    return [
        ("Guns", count(report["guns"])),
        ("Parts", parts),
        ("Size", size.format_map(report)),
        ("Read at", "generation {read_at:,}, and every {period} after it".format_map(report)),
    ]


def truth_table(trials: Sequence[Trial]) -> ReportTable:
    """What the probe cells showed for each vector."""
    rows: list[list[Value]] = [
        [*map(int, t.inputs.values()), "->", *map(int, t.seen.values())] for t in trials
    ]
    return ReportTable([*trials[0].inputs, "", *trials[0].seen], rows)


def result_table(report: Report) -> ReportTable:
    verdict = ("Verdict", f"{report['verdict']}: {verdict_phrase(report)}")
    return ReportTable((report["design"], method_phrase(report)), [*facts(report), verdict])
