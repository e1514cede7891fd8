"""Gun counts across rewrites and libraries."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from lifesynth.core import progress
from lifesynth.core.errors import GaveUpError, LifesynthError, Position
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.netlists import synthesise
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.report.tables import ReportTable, to_json

ComparisonRow = dict[str, Any]

FORMAT = 1
AS_WRITTEN = "none"
SUFFIXES = (".csv", ".md", ".json", ".svg", ".png")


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
        return table_of(rows).csv().encode()
    if suffix == ".md":
        return table_of(rows).markdown().encode()
    from lifesynth.view import chart

    bars = [chart.Bar(row["design"], row["rewrite"], row["library"], row["guns"]) for row in rows]
    return chart.svg(bars) if suffix == ".svg" else chart.png(bars)


def table_of(rows: Sequence[ComparisonRow]) -> ReportTable:
    marked = [row | {"best": "yes" if row["best"] else None} for row in rows]
    return ReportTable(list(marked[0]), [list(row.values()) for row in marked])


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
    shown = rewrites or sorted(registry.names("rewrite"), key=_as_written_first_and_best_last)
    tried = list(dict.fromkeys([AS_WRITTEN, *shown]))
    cases = [
        (design, replace(options, library=library, rewrite=rewrite))
        for design in _distinctly_named(designs)
        for library in dict.fromkeys(libraries or registry.names("library"))
        for rewrite in tried
    ]
    rows = []
    measure = partial(_row, placed=placed)
    with progress.task("Comparing", len(cases)) as advance:
        for row in spread(measure, cases, jobs=options.jobs, scheduler=options.scheduler):
            rows.append(row)
            advance(1)
    for start in range(0, len(rows), len(tried)):
        _rank(rows[start : start + len(tried)], shown)
    kept = [row for row in rows if row["rewrite"] in shown]
    return Comparison(kept, [design.source for design in designs])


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


def _row(case: tuple[Design, Options], placed: bool) -> ComparisonRow:
    design, options = case
    row: ComparisonRow = {
        "design": design.name,
        "library": options.library,
        "rewrite": options.rewrite,
    }
    row |= dict.fromkeys(["guns", "depth", *["area", "read_at"] * placed])
    row |= dict.fromkeys(["saving", "best", "form", "note"])
    try:
        synthesis = synthesise(design, options)
        form = "; ".join(f"{name} = {text}" for name, text in synthesis.forms.items())
        row |= {"guns": synthesis.guns, "depth": synthesis.netlist.depth, "form": form}
        if placed:
            from lifesynth.pipeline.placement import place

            placer = "packed" if options.placer == "auto" else options.placer
            placement = place(synthesis.netlist, placer, options)
            row |= {"area": placement.area, "read_at": placement.layout.pins.read_at}
    except GaveUpError as error:
        row["note"] = f"gave up: {error.cause}"
    except LifesynthError as error:
        row["note"] = f"{'failed' if row['guns'] is None else 'not placed'}: {error.cause}"
    return row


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
