"""The commands that start from a specification.

Each imports the pipeline only once it runs, so that `--help` and completion stay quick.
"""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lifesynth.cli.options import (
    FLOW,
    PLACING,
    READING,
    SPREADING,
    SYNTHESIS,
    Reply,
    completer,
)
from lifesynth.pipeline.options import Options

if TYPE_CHECKING:
    from lifesynth.pipeline.designs import Design

STATUS = {"proved": 0, "sampled": 0, "failed": 1, "undecided": 3}

_SPEC = 'A file (.bool .v .blif .pla .bench .aig .eqn .json), or an expression such as "a & ~b".'
_ONLY = "Only this one, instead of all. May be repeated."
Spec = Annotated[str, typer.Argument(metavar="SPEC", help=_SPEC)]


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    markdown = "markdown"
    json = "json"


def read_spec(spec: str, options: Options) -> "Design":
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.designs import read_design

    design = read_design(spec, options)
    warn(design.circuit.warnings)
    return design


def flow(
    spec: Spec,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Where to write.", show_default="build/STEM"
        ),
    ] = None,
    *,
    options: Annotated[Options, FLOW],
) -> Reply:
    """Synthesise, place, simulate and verify a design.

    Writes the pattern, its pins, a report, and a page that runs it.

    Example:
        lifesynth flow examples/adder.bool
        lifesynth flow "f = a ^ b" --library paper --placer row -o build/xor
    """
    from lifesynth.cli import show
    from lifesynth.pipeline.files import check_targets
    from lifesynth.pipeline.flow import result_paths, run_flow

    design = read_spec(spec, options)
    folder = output or Path("build", design.name)
    check_targets(result_paths(design, folder).values(), [design.source])
    result = run_flow(design, options)
    paths = result.save(folder)
    report, verdict = result.report, result.verdict
    return Reply(report, lambda: show.flow(report, verdict, paths), STATUS[verdict.verdict])


def synth(spec: Spec, *, options: Annotated[Options, READING + SYNTHESIS + PLACING]) -> Reply:
    """Show the chosen form and its guns, without placing it.

    No signal is shared, unless the placer is one that shares them, as routed does.

    Example:
        lifesynth synth "a ^ b" --library paper --rewrite xor9
    """
    from lifesynth.cli import show
    from lifesynth.pipeline.netlists import synthesise

    report = synthesise(read_spec(spec, options), options).report
    return Reply(report, lambda: show.synthesis(report))


def compare(
    specs: Annotated[list[str], typer.Argument(metavar="SPEC", help=_SPEC)],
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
    options: Annotated[Options, (*READING, *PLACING, "effort", "seed", *SPREADING)],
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
    check_targets(targets, [design.source for design in designs])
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
    check_targets([output], [design.source])
    synthesis = synthesise(design, options)
    synthesis.export(output, exporter)
    report = {"file": str(output), "exporter": exporter, "guns": synthesis.guns}
    line = f"Wrote {output} ({exporter}, {count(synthesis.guns)} guns)"
    return Reply(report, lambda: say(line, stderr=not output.is_file()))
