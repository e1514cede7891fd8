"""What each command prints for people to read."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifesynth.cli.terminal import say, show_labelled, show_table
from lifesynth.core.numbers import Bus, count
from lifesynth.core.pattern import Pins
from lifesynth.core.verdict import Tick, Trial, Verdict
from lifesynth.formats.messages import plural
from lifesynth.pipeline.report import summaries
from lifesynth.pipeline.report.summaries import Report
from lifesynth.pipeline.report.tables import ReportTable

if TYPE_CHECKING:
    from lifesynth.pipeline.pinned.ticks import TickRun

_COLOURS = {"proved": "green", "sampled": "yellow", "undecided": "yellow", "failed": "red"}
_MOST_FORMS = 12
_FORM_LENGTH = 100
_MOST_MODULES = 8
_MOST_ROWS = 16
_MOST_TICKS = 64
_TABLE_WIDTH = 80
_LEGEND = (
    "unshared: each signal is built again wherever it is used, as row and packed do.",
    "shared: it is built once and duplicated, as routed does; routing adds some guns.",
    "flow builds whichever of the two comes out better.",
)


def synthesis(report: Report) -> None:
    _heading(report)
    if "steps" in report:
        _steps(report["steps"])
    else:
        for name, form in report["forms"].items():
            say(f"  {name} = {form}")
    say()
    show_labelled([("Guns", count(report["guns"])), ("Depth", count(report["depth"]))])
    if estimate := report.get("estimate"):
        delay = "a tick of {tick:,}" if "tick" in estimate else "read at generation {read_at:,}"
        text = f"about {{area:,}} cells, {delay}, and {{seconds:,}} s to build"
        show_labelled([("Estimate", text.format_map(estimate))])
    _modules(report)


def _steps(steps: Sequence[Report]) -> None:
    from lifesynth.pipeline.derivations import step_lines
    from lifesynth.synth.rules.derivation import SOURCE, UNDERIVED

    for step, line in zip(steps, step_lines(steps), strict=True):
        if step["rule"] == SOURCE:
            say()
        say(f"  {line}")
    if underived := [rule for rule in UNDERIVED if any(step["rule"] == rule for step in steps)]:
        say()
    for rule in underived:
        say(f"  {rule}: no steps lead to such a form. It was {UNDERIVED[rule]}.")


def flow(
    report: Report, found: Verdict, buses: Mapping[str, Bus], paths: Mapping[str, Path]
) -> None:
    _heading(report)
    _readable_forms(report)
    say()
    show_labelled(summaries.facts(report))
    _modules(report)
    _critical(report)
    say()
    verdict(report, found, buses)
    say()
    show_labelled((role.title(), str(path)) for role, path in paths.items())
    say()
    say("Open the page in a browser to watch it compute, or the pattern in Golly.")


def _readable_forms(report: Report) -> None:
    """Print the forms if all are short and in the source's names, or else say where they are."""
    plain = ((name, re.sub(r"(?<![^ (])(~~)+", "", form)) for name, form in report["forms"].items())
    forms = [(name, form) for name, form in plain if name != form]
    is_long = any(len(form) > _FORM_LENGTH for _, form in forms)
    if is_long or forms[_MOST_FORMS:] or report["memory_bits"]:
        say(f"  The report has the {plural(len(report['forms']), 'chosen form')}.")
    else:
        for name, form in forms:
            say(f"  {name} = {form}")


def _modules(report: Report) -> None:
    if (modules := report["modules"])[1:]:
        say()
        show_table(summaries.module_table(modules[:_MOST_MODULES]))
        if rest := modules[_MOST_MODULES:]:
            guns = count(sum(row["guns"] for row in rest))
            say(f" and {len(rest):,} more, with {guns} guns between them")


def _critical(report: Report) -> None:
    """Print the critical path. Of a long one, the steps at even distances are shown."""
    if steps := report["critical"]:
        stride = -(-len(steps) // _MOST_ROWS)
        say()
        show_table(summaries.critical_table([*steps[:-1:stride], steps[-1]]))
        if stride > 1:
            say(f" The report has all {len(steps):,} steps.")


def _heading(report: Report) -> None:
    ports = f"{plural(len(report['inputs']), 'input')}, {plural(len(report['outputs']), 'output')}"
    say((report["design"], "bold"), f": {ports}; {summaries.method_phrase(report)}")
    if "read_by" in report:
        agreed = "; ".join(report["agreed"])
        cross_check = f"agreed: {agreed}" if agreed else "no second opinion"
        say(f"Read by {report['read_by']}; {cross_check}")
    if "checked" in report:
        say(f"In the simulator: {summaries.coverage_phrase(report['checked'])}")


def verdict(report: Report, found: Verdict, buses: Mapping[str, Bus]) -> None:
    if found.table and not found.counterexample:
        _truth_table(found, buses)
    word = (found.verdict, f"bold {_COLOURS[found.verdict]}")
    say(("Verdict  ", "bold"), word, f": {summaries.verdict_phrase(report)}")
    _recorded(found.recorded_options)
    by_sympy = "sympy, from the source's own equations"
    show_labelled(
        [("Oracle", by_sympy if found.oracle == "sympy" else "the circuit as it was read")]
    )
    if found.counterexample:
        _counterexample(found.counterexample)


def _recorded(flags: str) -> None:
    show_labelled([("Options", f"{flags}, as recorded in the pattern")] * bool(flags))


def view(written: Path, recorded: str) -> None:
    _recorded(recorded)
    say(f"Wrote {written}")


def _truth_table(found: Verdict, buses: Mapping[str, Bus]) -> None:
    trials = found.table[:_MOST_ROWS]
    table = summaries.truth_table(trials)
    if found.clocked:
        rows = [Tick(number, trial.inputs, trial.seen) for number, trial in enumerate(trials)]
        table = summaries.tick_table(rows, buses)
    if sum(len(name) + 2 for name in table.columns) <= _TABLE_WIDTH:
        show_table(table)
        if found.vectors > len(table.rows):
            say(f" and {found.vectors - len(table.rows):,} more")
        say()


def _counterexample(trial: Trial) -> None:
    groups = {"Inputs": trial.inputs, "Expected": trial.expected, "Seen": trial.seen}
    show_labelled(_changes(trial.ticks))
    show_labelled((label, _bits(bits)) for label, bits in groups.items())


def _changes(ticks: Sequence[Mapping[str, bool]]) -> list[tuple[str, str]]:
    """A line for each of the first ticks in which an input changes. Inputs start false."""
    lines = []
    for number, (before, now) in enumerate(pairwise([{}, *ticks])):
        if changed := {name: bit for name, bit in now.items() if bit != before.get(name, False)}:
            lines.append((f"Tick {number} ", _bits(changed)))
    more = f"and changes in {plural(len(lines) - _MOST_ROWS, 'more tick')}; --json has them all"
    return lines[:_MOST_ROWS] + [("", more)] * (len(lines) > _MOST_ROWS)


def _bits(bits: Mapping[str, bool | None]) -> str:
    """Write the values in the form that `--set` takes."""
    return ",".join(f"{name}={'-' if bit is None else int(bit)}" for name, bit in bits.items())


def simulation(report: Report, written: Path | None) -> None:
    lines = []
    for side in ("input", "output"):
        if report.get(f"{side}s"):
            numbers = ", ".join(f"{k} = {n}" for k, n in report[f"{side}_numbers"].items())
            bits = _bits(report[f"{side}s"])
            lines.append((f"{side.title()}s", f"{bits}  ({numbers})" if numbers else bits))
    if "population" in report:
        line = "generation {generation:,}: {width:,} x {height:,} cells, {population:,} alive"
        lines.append(("Pattern", line.format_map(report)))
    else:
        lines.append(("Read at", f"generation {report['generation']:,}"))
    show_labelled([*lines, *[("Wrote", str(written))] * bool(written)])


def ticks(run: "TickRun", pins: Pins, written: Sequence[str], has_table: bool) -> None:
    shown = run.kept[-_MOST_TICKS:]
    if has_table and run.total > len(shown):
        say(f"The last {len(shown)} of {run.total:,} ticks; --trace writes them all.")
    if has_table:
        show_table(summaries.tick_table(shown, pins.buses))
    for name, tick, lit in (picture for picture in run.pictures if picture.tick >= 0):
        show_labelled([("Screen", f"{name} in tick {tick:,}")])
        for row in lit:
            say(*(("##", "green") if is_lit else (" .", "dim") for is_lit in row))
    show_labelled(("Wrote", path) for path in written)
    if wrong := run.difference:
        say(("Differs  ", "bold red"), f"{wrong.row.at}: {wrong.cause}")
    elif run.compared:
        extent = f"{plural(run.compared, 'output bit')} in {plural(run.total, 'tick')}"
        say(("Matches  ", "bold green"), f"{extent} are as expected")


def comparison(rows: Sequence[dict[str, Any]]) -> None:
    """Print a table for each design. A row that has a note shows it in place of the form."""
    from lifesynth.pipeline.compare import table_of

    for design in dict.fromkeys(row["design"] for row in rows):
        own = [row for row in rows if row["design"] == design]
        table = table_of(own)
        lines = [
            [*figures, "*" if best else "", note or form]
            for _design, *figures, best, form, note in table.rows
        ]
        styles = ["bold green" if row["best"] else "dim" if row["note"] else "" for row in own]
        say((design, "bold"))
        show_table(ReportTable(table.columns[1:-1], lines), styles, clip="form")
        say()
    for line in _LEGEND:
        say(line)


def plugins(rows: Sequence[Mapping[str, Any]]) -> None:
    lines = []
    for row in rows:
        options = [f"{name}={default}" for name, default in row["options"].items()]
        origin = f" (from {row['package']})" * (row["package"] != "lifesynth")
        about = row["error"] or row["description"] + origin
        lines.append([row["kind"], row["name"], " ".join([*row["suffixes"], *options]), about])
    styles = ["red" if row["error"] else "" for row in rows]
    show_table(ReportTable(["kind", "name", "endings, options", "description"], lines), styles)
