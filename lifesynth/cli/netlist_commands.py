"""The command that compares netlists.

It imports the pipeline only once it runs, so that `--help` and completion stay quick.
"""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from lifesynth.cli.design_commands import SPEC_HELP, read_spec
from lifesynth.cli.options import PLACING, READING, SPREADING, Reply, completer
from lifesynth.pipeline.options import Options

_ONLY = "Only this one, instead of all. May be repeated."
_LEGEND = (
    "unshared: each signal is built again wherever it is used, as row and packed do.",
    "shared: it is built once and duplicated, as routed does; routing adds some guns.",
    "flow builds whichever of the two comes out better.",
)


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    markdown = "markdown"
    json = "json"


def compare(
    specs: Annotated[list[str], typer.Argument(metavar="SPEC", help=SPEC_HELP)],
    libraries: Annotated[
        list[str] | None,
        typer.Option("--library", metavar="NAME", help=_ONLY, autocompletion=completer("library")),
    ] = None,
    rewrites: Annotated[
        list[str] | None,
        typer.Option("--rewrite", metavar="NAME", help=_ONLY, autocompletion=completer("rewrite")),
    ] = None,
    place: Annotated[
        bool, typer.Option("--place", help="Place each form, and add its area and read_at.")
    ] = False,
    format: Annotated[TableFormat, typer.Option(help="How to print.")] = TableFormat.table,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the table (.csv .md .json) or a bar chart (.svg .png). May be repeated.",
        ),
    ] = None,
    *,
    options: Annotated[Options, (*READING, *PLACING, "rules", "effort", "seed", *SPREADING)],
) -> Reply:
    """Compare the guns of every rewrite in every library, unshared and shared.

    Example:
        lifesynth compare examples/adder.bool -o build/guns.svg
        lifesynth compare "a ^ b" --library paper --rewrite xor9 --place --format csv
    """
    from lifesynth.pipeline.compare import (
        check_suffixes,
        compare_designs,
        document,
        encode,
    )
    from lifesynth.pipeline.files import check_targets

    targets: Sequence[Path] = outputs or ()
    designs = [read_spec(spec, options) for spec in dict.fromkeys(specs)]
    check_suffixes(targets)
    check_targets(targets, [file for design in designs for file in design.sources])
    comparison = compare_designs(designs, options, libraries or (), rewrites or (), place)
    comparison.save(*targets)

    def display() -> None:
        if format is TableFormat.table:
            _show_comparison(comparison.rows)
        else:
            suffix = ".md" if format is TableFormat.markdown else f".{format}"
            print(encode(comparison, suffix).decode(), end="")

    return Reply(document(comparison), display)


def _show_comparison(rows: Sequence[dict[str, Any]]) -> None:
    """A table for each design. A row that has a note shows it in place of the form."""
    from lifesynth.cli.terminal import say, show_table
    from lifesynth.pipeline.compare import table_of
    from lifesynth.pipeline.report.tables import ReportTable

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
