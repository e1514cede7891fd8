"""The outcomes of `regress` as a table, JSON, JUnit XML and a Markdown summary."""

from collections import Counter
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

from lifesynth.formats.messages import plural, printable
from lifesynth.pipeline.regress.baseline import MEASURES
from lifesynth.pipeline.regress.suite import Outcome
from lifesynth.pipeline.report.tables import ReportTable

FORMAT = 1


def exit_status(outcomes: Sequence[Outcome]) -> int:
    """The exit status: 0 for a pass, 3 if only new designs are undecided, and otherwise 1."""
    failures = [outcome for outcome in outcomes if outcome.fails]
    if any(outcome.status != "undecided" or outcome.before for outcome in failures):
        return 1
    return 3 if failures else 0


def status_counts(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    listed = ", ".join(f"{number} {status}" for status, number in counts.most_common())
    return f"{plural(len(outcomes), 'design')}: {listed}"


def table(outcomes: Sequence[Outcome]) -> ReportTable:
    clocked = any(o.now and o.now.tick for o in outcomes)
    shown = [key for key in (*MEASURES, "verdict") if key != "tick" or clocked]
    rows = [
        [o.design, o.status, *(getattr(o.now, key, None) for key in shown), "; ".join(o.notes)]
        for o in outcomes
    ]
    return ReportTable(("design", "status", *shown, "what changed"), rows)


def document(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    passed = not exit_status(outcomes)
    designs = [
        {
            "design": o.design,
            "status": o.status,
            "now": o.now and o.now.fields(),
            "before": o.before and o.before.fields(),
            "notes": o.notes,
        }
        for o in outcomes
    ]
    return {"format": FORMAT, "passed": passed, "designs": designs}


def log_line(outcome: Outcome, number: int, total: int) -> str:
    return f"[{number}/{total}] {outcome.design}: {outcome.status} ({outcome.seconds:.1f} s)"


def markdown(outcomes: Sequence[Outcome]) -> str:
    result = "failed" if exit_status(outcomes) else "passed"
    heading = f"## lifesynth regress: {result}"
    return f"{heading}\n\n{status_counts(outcomes)}\n\n{table(outcomes).markdown()}"


def junit(outcomes: Sequence[Outcome]) -> str:
    counts = {
        "name": "lifesynth regress",
        "tests": str(len(outcomes)),
        "failures": str(sum(outcome.fails for outcome in outcomes)),
        "errors": "0",
        "skipped": str(sum(outcome.status == "skipped" for outcome in outcomes)),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", time=counts["time"])
    suite = ElementTree.SubElement(root, "testsuite", counts)
    for outcome in outcomes:
        name, notes = printable(outcome.design), printable("; ".join(outcome.notes))
        case = ElementTree.SubElement(suite, "testcase", classname="lifesynth", name=name)
        case.set("time", f"{outcome.seconds:.3f}")
        if outcome.fails:
            ElementTree.SubElement(case, "failure", type=outcome.status, message=notes).text = notes
        elif outcome.status == "skipped":
            ElementTree.SubElement(case, "skipped", message=notes)
        elif notes:
            ElementTree.SubElement(case, "system-out").text = notes
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
