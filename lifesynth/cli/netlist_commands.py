"""The commands that compare netlists and export them.

Each imports the pipeline only once it runs, so that `--help` and completion stay quick.
"""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from lifesynth.cli.design_commands import SPEC_HELP, Spec, read_spec
from lifesynth.cli.options import PLACING, READING, SPREADING, SYNTHESIS, Reply, completer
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


def export(
    spec: Spec,
    output: Annotated[
        str,  # a Path would not tell ./- from -
        typer.Option("--output", "-o", metavar="FILE", help="The netlist; - is standard output."),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="FMT",
            help="blif, verilog, aiger, aag, eqn, bool, json, dot or graphml.",
            show_default="from FILE's ending",
            autocompletion=completer("exporter"),
        ),
    ] = None,
    *,
    context: typer.Context,
    options: Annotated[Options, READING + SYNTHESIS + PLACING],
) -> Reply:
    """Write the synthesised netlist for Yosys, ABC or Graphviz.

    Example:
        lifesynth export examples/adder.bool -o build/adder.blif
        lifesynth export examples/adder.bool --format verilog -o -
    """
    from lifesynth.cli.terminal import say, show_bytes
    from lifesynth.core.errors import LifesynthError
    from lifesynth.core.numbers import count
    from lifesynth.pipeline import registry
    from lifesynth.pipeline.files import check_targets
    from lifesynth.pipeline.netlists import exported, exporter_for, exporter_of, synthesise

    path = None if output == "-" else Path(output)
    if not path and context.params["as_json"]:
        hint = "Leave out --json, or name a file. For a JSON netlist, give --format json."
        raise LifesynthError("-o - and --json both want standard output", hint=hint)
    if not (exporter := format or (path and exporter_for(path))):
        hint = f"Give --format: {', '.join(registry.names('exporter'))}."
        raise LifesynthError("standard output has no ending to tell the format by", hint=hint)
    registry.create("exporter", exporter, options)  # a bad name should not wait for reading
    design = read_spec(spec, options)
    exporter_of(exporter, options, design.circuit)
    check_targets([path] if path else [], design.sources)
    synthesis = synthesise(design, options)
    report = {"file": str(path or output), "exporter": exporter, "guns": synthesis.guns}
    if path:
        synthesis.export(path, exporter)
        line = f"Wrote {path} ({exporter}, {count(synthesis.guns)} guns)"
        return Reply(report, lambda: say(line, stderr=not path.is_file()))
    data = exported(synthesis.netlist, exporter, options)
    return Reply(report, lambda: show_bytes(data))
