"""Gun counts across rewrites and libraries."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from lifesynth.core import progress
from lifesynth.core.errors import GaveUpError, LifesynthError, Position
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.netlists import Synthesis, shared_netlist, synthesise, unshared_guns
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.own_rules import own_rules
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
    """A row for each design, library and rewrite, as `compare --json` gives them."""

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
        return _csv_table(rows).csv().encode()
    if suffix == ".md":
        return table_of(rows).markdown().encode()
    from lifesynth.view import chart

    bars = [
        chart.Bar(r["design"], r["rewrite"], r["library"], _unshared_guns(r), r["shared_guns"])
        for r in rows
    ]
    return chart.svg(bars) if suffix == ".svg" else chart.png(bars)


def table_of(rows: Sequence[ComparisonRow]) -> ReportTable:
    """For people to read: the two counts side by side, each headed as what it is."""
    first = ["design", "library", "rewrite", *_HEADINGS]
    keys = [*first, *(key for key in rows[0] if key not in (*first, "guns"))]
    marked = [_marked(row, _SHOWN_FORM) | {"unshared_guns": _unshared_guns(row)} for row in rows]
    lines = [[row[key] for key in keys] for row in marked]
    return ReportTable([_HEADINGS.get(key, key) for key in keys], lines)


def _csv_table(rows: Sequence[ComparisonRow]) -> ReportTable:
    return ReportTable(list(rows[0]), [list(_marked(row, _CSV_FORM).values()) for row in rows])


def _marked(row: ComparisonRow, longest: int) -> ComparisonRow:
    form = row["form"]
    if form and len(form) > longest:
        form = f"{form[: longest - 1]}…"
    return row | {"best": "yes" if row["best"] else None, "form": form}


def _unshared_guns(row: ComparisonRow) -> int | None:
    guns: int | None = row.get("unshared_guns", row["guns"])
    return guns


def compare_designs(
    designs: Sequence[Design],
    options: Options,
    libraries: Sequence[str] = (),
    rewrites: Sequence[str] = (),
    placed: bool = False,
) -> Comparison:
    """No libraries, or no rewrites, means all that are installed."""
    from lifesynth.simulate.workers import spread

    for kind, chosen in (("library", libraries), ("rewrite", rewrites)):
        for choice in chosen:
            registry.create(kind, choice, options)
    own_rules(options)  # a false rule is bad input, not a note in every row
    if options.placer != "auto":
        registry.create("placer", options.placer, options)
    shown = rewrites or sorted(registry.names("rewrite"), key=_as_written_first_and_best_last)
    tried = list(dict.fromkeys([AS_WRITTEN, *shown]))
    cases = [
        (design, replace(options, library=library, rewrite=rewrite))
        for design in _distinctly_named(designs)
        for library in dict.fromkeys(libraries or registry.names("library"))
        for rewrite in tried
    ]
    rows = []
    measure = partial(_row, placed=placed, any_clocked=any(d.circuit.is_clocked for d in designs))
    with progress.task("Comparing", len(cases)) as advance:
        for row in spread(measure, cases, jobs=options.jobs, scheduler=options.scheduler):
            rows.append(row)
            advance(1)
    for start in range(0, len(rows), len(tried)):
        _rank(rows[start : start + len(tried)], shown)
    kept = [row for row in rows if row["rewrite"] in shown]
    return Comparison(kept, [file for design in designs for file in design.sources])


def _as_written_first_and_best_last(name: str) -> tuple[bool, bool]:
    return name != AS_WRITTEN, name == "best"


def _distinctly_named(designs: Sequence[Design]) -> list[Design]:
    """Each as plain logic. Where two share a stem, their paths or places tell them apart."""
    stems = [design.name for design in designs]
    named = []
    for number, design in enumerate(designs, 1):
        fuller = str(design.source or f"{design.name} {number}")
        name = design.name if stems.count(design.name) == 1 else fuller
        named.append(Design(name, design.circuit))
    return named


def _row(case: tuple[Design, Options], placed: bool, any_clocked: bool) -> ComparisonRow:
    """`guns` are as `synth` counts them with these options: unshared, unless the placer shares
    or the design is clocked. All rows of a comparison have the same columns."""
    from lifesynth.synth.shared.choice import share_as_written

    design, options = case
    named = options.placer != "auto"
    shares = (
        registry.create("placer", options.placer, options).shares
        if named
        else design.circuit.is_clocked
    )
    row: ComparisonRow = {
        "design": design.name,
        "library": options.library,
        "rewrite": options.rewrite,
    }
    row |= dict.fromkeys(
        ["guns", "depth", *["area", "read_at"] * placed, *["tick"] * (placed and any_clocked)]
    )
    row |= dict.fromkeys(["saving", "best", "form", "note"])
    row |= dict.fromkeys([*["unshared_guns"] * (shares or any_clocked), "shared_guns"])
    netlist = None
    with _noting(row, "failed"):
        synthesis = synthesise(design, options)
        netlist = synthesis.netlist
        row |= {"guns": netlist.guns, "depth": netlist.depth, "form": _form(synthesis)}
    if options.rewrite == "best":  # sharing and trees each have a search of their own
        with _noting(row, "failed"):
            if shares:
                row["unshared_guns"] = unshared_guns(design, options)
            else:
                row["shared_guns"] = shared_netlist(design, options).guns
    elif netlist and shares:
        row["unshared_guns"] = unshared(netlist).guns
    elif netlist:
        row["shared_guns"] = share_as_written(netlist).guns
    if shares or any_clocked:
        row["shared_guns" if shares else "unshared_guns"] = row["guns"]
    if netlist and placed:
        from lifesynth.pipeline.placement import place

        with _noting(row, "not placed"):
            placer = options.placer if named else "routed" if shares else "packed"
            placement = place(netlist, placer, options)
            pins = placement.layout.pins
            row |= {"area": placement.area, "read_at": pins.read_at}
            row |= {"tick": pins.clock.tick} if pins.clock else {}
    return row


def _form(synthesis: Synthesis) -> str:
    from lifesynth.synth.forms import in_full

    forms = in_full(without_registers(synthesis.netlist), _WHOLE_FORM) or synthesis.forms
    return "; ".join(f"{name} = {text}" for name, text in forms.items())


@contextmanager
def _noting(row: ComparisonRow, failure: str) -> Iterator[None]:
    """The first step that cannot be done says why in the row."""
    try:
        yield
    except LifesynthError as error:
        word = "gave up" if isinstance(error, GaveUpError) else failure
        row["note"] = row["note"] or f"{word}: {error.cause}"


def _rank(rows: list[ComparisonRow], shown: Sequence[str]) -> None:
    """Mark the best among the rows of one design and library, the first of which is as written."""
    written = rows[0]["guns"]
    counted = [row for row in rows if row["guns"] is not None and row["rewrite"] in shown]
    fewest = min((row["guns"] for row in counted), default=None)
    for row in rows:
        row["best"] = fewest is not None and row["guns"] == fewest
    for row in counted:
        if written and row["guns"] < written * 10**12:  # or the ratio could overflow a float
            row["saving"] = round((written - row["guns"]) / written, 4)
