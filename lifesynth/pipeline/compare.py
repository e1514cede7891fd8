"""Gun counts across rewrites and libraries."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from lifesynth import progress
from lifesynth.core.errors import GaveUpError, LifesynthError, Position
from lifesynth.pipeline import netlists, registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.projects.opening import OpenedDesign
from lifesynth.pipeline.report.tables import ReportTable, to_json
from lifesynth.synth.clocked.toggles import without_registers
from lifesynth.synth.script import unshared

ComparisonRow = dict[str, Any]

FORMAT = 1
AS_WRITTEN = "none"
SUFFIXES = (".csv", ".md", ".json", ".svg", ".png")

# The longest form, in characters: in the JSON, in a spreadsheet's cell, and for people to read.
_WHOLE_FORM, _CSV_FORM, _SHOWN_FORM = 1_000_000, 32_000, 60
_HEADINGS = {"unshared_guns": "unshared guns", "shared_guns": "shared guns"}


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`, with a row for each design, library and rewrite as in its JSON."""

    rows: list[ComparisonRow]
    _sources: Sequence[Path | None] = ()

    def save(self, *paths: str | Path) -> None:
        """Write the table as .csv, .md or .json, or its bar chart as .svg or .png."""
        check_suffixes(paths)
        contents = {path: encode(self, path.suffix.lower()) for path in map(Path, paths)}
        write_files(contents, self._sources)

    def __repr__(self) -> str:
        return table_of(self.rows).markdown()

    def _repr_html_(self) -> str:
        chart = base64.b64encode(encode(self, ".svg")).decode()
        image = f'<img alt="Guns by rewrite" src="data:image/svg+xml;base64,{chart}">'
        return f"<div>{image}{table_of(self.rows).html()}</div>"


def check_suffixes(paths: Sequence[str | Path]) -> None:
    for path in map(Path, paths):
        if path.suffix.lower() not in SUFFIXES:
            hint = f"End the name in {', '.join(SUFFIXES)}."
            raise LifesynthError("a comparison has no such format", Position(str(path)), hint)


def document(comparison: Comparison) -> dict[str, Any]:
    return {"format": FORMAT, "rows": comparison.rows}


def encode(comparison: Comparison, suffix: str) -> bytes:
    rows = comparison.rows
    if suffix == ".json":
        return to_json(document(comparison)).encode()
    if suffix == ".csv":
        lines = [list(_marked(row, _CSV_FORM).values()) for row in rows]
        return ReportTable(list(rows[0]), lines).csv().encode()
    if suffix == ".md":
        return table_of(rows).markdown().encode()
    from lifesynth.view import chart

    bars = [
        chart.Bar(r["design"], r["rewrite"], r["library"], _unshared_guns(r), r["shared_guns"])
        for r in rows
    ]
    return chart.svg(bars) if suffix == ".svg" else chart.png(bars)


def table_of(rows: Sequence[ComparisonRow]) -> ReportTable:
    """The rows as a table for people, with the unshared and the shared guns side by side."""
    first = ["design", "library", "rewrite", *_HEADINGS]
    keys = [*first, *(key for key in rows[0] if key not in (*first, "guns"))]
    marked = [_marked(row, _SHOWN_FORM) | {"unshared_guns": _unshared_guns(row)} for row in rows]
    lines = [[row[key] for key in keys] for row in marked]
    return ReportTable([_HEADINGS.get(key, key) for key in keys], lines)


def _marked(row: ComparisonRow, longest: int) -> ComparisonRow:
    form = row["form"]
    if form and len(form) > longest:
        form = f"{form[: longest - 1]}…"
    return row | {"best": "yes" if row["best"] else None, "form": form}


def _unshared_guns(row: ComparisonRow) -> int | None:
    guns: int | None = row.get("unshared_guns", row["guns"])
    return guns


def compare_designs(
    opened: Sequence[OpenedDesign],
    options: Options,
    libraries: Sequence[str] = (),
    rewrites: Sequence[str] = (),
    placed: bool = False,
) -> Comparison:
    """Measure each design with each library and rewrite. Naming none means all installed ones."""
    from lifesynth.simulate.workers import spread

    designs = [each.design for each in opened]
    for kind, chosen in (("library", libraries), ("rewrite", rewrites)):
        for choice in chosen:
            registry.create(kind, choice, options)
    for each in opened:
        netlists.own_rules(each.options)  # a false rule is bad input, not a note in every row
    if options.placer != "auto":
        registry.create("placer", options.placer, options)
    installed = registry.names("rewrite")
    shown = rewrites or sorted(installed, key=lambda name: (name != AS_WRITTEN, name == "best"))
    tried = list(dict.fromkeys([AS_WRITTEN, *shown]))
    cases = [
        (design, replace(each.options.for_one_job(options), library=library, rewrite=rewrite))
        for design, each in zip(_distinctly_named(designs), opened, strict=True)
        for library in dict.fromkeys(libraries or registry.names("library"))
        for rewrite in tried
    ]
    rows = []
    sharing = [netlists.shares_signals(each.design, each.options) for each in opened]
    any_clocked = any(design.circuit.is_clocked for design in designs)
    measure = partial(_row, placed=placed, any_clocked=any_clocked, any_shared=any(sharing))
    with progress.task("Comparing", len(cases)) as advance:
        for row in spread(measure, cases, jobs=options.jobs, scheduler=options.scheduler):
            rows.append(row)
            advance(1)
    for start in range(0, len(rows), len(tried)):
        _rank(rows[start : start + len(tried)], shown)
    kept = [row for row in rows if row["rewrite"] in shown]
    return Comparison(kept, [file for design in designs for file in design.sources])


def _distinctly_named(designs: Sequence[Design]) -> list[Design]:
    """Strip designs to their circuits. Those with equal names get their paths or numbers."""
    stems = [design.name for design in designs]
    named = []
    for number, design in enumerate(designs, 1):
        fuller = str(design.source or f"{design.name} {number}")
        name = design.name if stems.count(design.name) == 1 else fuller
        named.append(Design(name, design.circuit))
    return named


def _row(
    case: tuple[Design, Options], placed: bool, any_clocked: bool, any_shared: bool
) -> ComparisonRow:
    """Measure one case. `guns` is what `synth` would count, and all rows get the same columns."""
    from lifesynth.synth.shared.choice import share_as_written

    design, options = case
    shares = netlists.shares_signals(design, options)
    placing = ["area", "read_at", *["tick"] * any_clocked] if placed else []
    counts = ["unshared_guns", "shared_guns"] if any_shared or any_clocked else ["shared_guns"]
    columns = ["guns", "depth", *placing, "saving", "best", "form", "note", *counts]
    names = {"design": design.name, "library": options.library, "rewrite": options.rewrite}
    row: ComparisonRow = {**names, **dict.fromkeys(columns)}
    netlist = None
    with _noting(row, "failed"):
        synthesis = netlists.synthesise(design, options)
        netlist = synthesis.netlist
        row |= {"guns": netlist.guns, "depth": netlist.depth, "form": _form(synthesis)}
    if options.rewrite == "best":  # sharing and trees each have a search of their own
        with _noting(row, "failed"):
            if shares:
                row["unshared_guns"] = netlists.unshared_guns(design, options)
            else:
                row["shared_guns"] = netlists.shared_netlist(design, options).guns
    elif netlist and shares:
        row["unshared_guns"] = unshared(netlist).guns
    elif netlist:
        row["shared_guns"] = share_as_written(netlist).guns
    if any_shared or any_clocked:
        row["shared_guns" if shares else "unshared_guns"] = row["guns"]
    if netlist and placed:
        from lifesynth.pipeline.placement import place

        with _noting(row, "not placed"):
            usual = "routed" if shares else "packed"
            placement = place(
                netlist, usual if options.placer == "auto" else options.placer, options
            )
            pins = placement.layout.pins
            row |= {"area": placement.pattern.area, "read_at": pins.read_at}
            row |= {"tick": pins.clock.tick} if pins.clock else {}
    return row


def _form(synthesis: netlists.Synthesis) -> str:
    from lifesynth.synth.forms import in_full

    forms = in_full(without_registers(synthesis.netlist), _WHOLE_FORM) or synthesis.forms
    return "; ".join(f"{name} = {text}" for name, text in forms.items())


@contextmanager
def _noting(row: ComparisonRow, failure: str) -> Iterator[None]:
    """Catch an error in one step, and make it the row's note unless there is one already."""
    try:
        yield
    except LifesynthError as error:
        word = "gave up" if isinstance(error, GaveUpError) else failure
        row["note"] = row["note"] or f"{word}: {error.cause}"


def _rank(rows: list[ComparisonRow], shown: Sequence[str]) -> None:
    """Fill in `best` and `saving` for one design and library. The first row is as written."""
    written = rows[0]["guns"]
    counted = [row for row in rows if row["guns"] is not None and row["rewrite"] in shown]
    fewest = min((row["guns"] for row in counted), default=None)
    for row in rows:
        row["best"] = fewest is not None and row["guns"] == fewest
    for row in counted:
        if written and row["guns"] < written * 10**12:  # or the ratio could overflow a float
            row["saving"] = round((written - row["guns"]) / written, 4)
