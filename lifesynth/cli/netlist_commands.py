"""The commands that compare netlists and export them.

Each imports the pipeline only once it runs, so that `--help` and completion stay quick.
"""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lifesynth.cli.design_commands import SPEC_HELP, Spec, read_spec
from lifesynth.cli.options import PLACING, READING, SPREADING, SYNTHESIS, Reply, completer
from lifesynth.pipeline.options import Options

_ONLY = "Only this one, instead of all. May be repeated."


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
    """Compare the guns of every rewrite in every library.

    Example:
        lifesynth compare examples/adder.bool -o build/guns.svg
        lifesynth compare "a ^ b" --library paper --rewrite xor9 --place --format csv
    """
    from lifesynth.cli import show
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
            show.comparison(comparison.rows)
        else:
            suffix = ".md" if format is TableFormat.markdown else f".{format}"
            print(encode(comparison, suffix).decode(), end="")

    return Reply(document(comparison), display)


def export(
    spec: Spec,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The netlist.")],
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
    options: Annotated[Options, READING + SYNTHESIS + PLACING],
) -> Reply:
    """Write the synthesised netlist for Yosys, ABC or Graphviz.

    Example:
        lifesynth export examples/adder.bool -o build/adder.blif
    """
    from lifesynth.cli.terminal import say
    from lifesynth.core.numbers import count
    from lifesynth.pipeline import registry
    from lifesynth.pipeline.files import check_targets
    from lifesynth.pipeline.netlists import exporter_for, synthesise

    exporter = format or exporter_for(output)
    registry.create("exporter", exporter, options)
    design = read_spec(spec, options)
    check_targets([output], design.sources)
    synthesis = synthesise(design, options)
    synthesis.export(output, exporter)
    report = {"file": str(output), "exporter": exporter, "guns": synthesis.guns}
    line = f"Wrote {output} ({exporter}, {count(synthesis.guns)} guns)"
    return Reply(report, lambda: say(line, stderr=not output.is_file()))
