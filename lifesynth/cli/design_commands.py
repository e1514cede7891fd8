"""The commands that start from a design.

Each imports the pipeline only once it runs, so that `--help` and completion stay quick.
"""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lifesynth import progress
from lifesynth.cli.options import (
    FLOW,
    PLACING,
    SPREADING,
    SYNTHESIS,
    Reply,
    completer,
    output_option,
)
from lifesynth.pipeline.options import READING, Options

if TYPE_CHECKING:
    from lifesynth.core.pattern import Pins
    from lifesynth.pipeline.projects.opening import OpenedDesign

STATUS = {"proved": 0, "sampled": 0, "failed": 1, "undecided": 3}

SPEC_HELP = (
    "A project (.toml), a file (.bool .v .sv .f .blif .pla .csv .bench .aig .eqn .json), "
    'or an expression such as "a & ~b".'
)
Spec = Annotated[
    list[str],
    typer.Argument(metavar="SPEC...", help=f"{SPEC_HELP} Several Verilog files are one design."),
]
_ONLY = "Only this one, instead of all. May be repeated."


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    markdown = "markdown"
    json = "json"


def read_spec(
    spec: str | Sequence[str], options: Options, pins: "Pins | None" = None
) -> "OpenedDesign":
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.projects.opening import open_design

    opened = open_design(spec, options, pins)
    warn(opened.design.circuit.warnings)
    return opened


def flow(
    spec: Spec,
    output: Annotated[Path | None, output_option("Where to write.", "DIR", "build/STEM")] = None,
    *,
    options: Annotated[Options, (*FLOW, "display", "panel", "tries")],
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

    with progress.timing() as seconds:
        design, options, _ = read_spec(spec, options)
        folder = output or Path("build", design.name)
        check_targets(result_paths(design, folder).values(), design.sources)
        result = run_flow(design, options)
        with progress.stage("save"), progress.task("Saving"):
            paths = result.save(folder)
    report, verdict, buses = result.report | {"seconds": seconds}, result.verdict, result.pins.buses
    return Reply(report, lambda: show.flow(report, verdict, buses, paths), STATUS[verdict.verdict])


def synth(
    spec: Spec,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show each step, with its rule, form and guns.")
    ] = False,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Forecast the area, delay and time of flow.")
    ] = False,
    *,
    options: Annotated[Options, READING + SYNTHESIS + PLACING],
) -> Reply:
    """Show the chosen form and its guns, without placing it.

    No signal is shared, unless the placer is one that shares them, as routed does.

    Example:
        lifesynth synth "a ^ b" --library paper --rewrite xor9
        lifesynth synth "f = a & b | a & ~b & c" --rewrite rules --explain
    """
    from lifesynth.cli import show
    from lifesynth.pipeline.netlists import synthesise
    from lifesynth.pipeline.placement import estimated

    design, options, _ = read_spec(spec, options)
    synthesis = (estimated if estimate else synthesise)(design, options)
    report = synthesis.report | ({"steps": synthesis.derivation.steps} if explain else {})
    return Reply(report, lambda: show.synthesis(report))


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
        output_option(
            "Save the table (.csv .md .json) or a bar chart (.svg .png). May be repeated."
        ),
    ] = None,
    *,
    options: Annotated[
        Options, (*READING, *PLACING, "rules", "retime", "effort", "seed", *SPREADING)
    ],
) -> Reply:
    """Compare the guns of every rewrite in every library, unshared and shared.

    Example:
        lifesynth compare examples/adder.bool -o build/guns.svg
        lifesynth compare "a ^ b" --library paper --rewrite xor9 --place --format csv
    """
    from lifesynth.cli import show
    from lifesynth.pipeline.compare import check_suffixes, compare_designs, document, encode
    from lifesynth.pipeline.files import check_targets

    targets: Sequence[Path] = outputs or ()
    designs = [read_spec(spec, options) for spec in dict.fromkeys(specs)]
    check_suffixes(targets)
    check_targets(targets, [file for each in designs for file in each.design.sources])
    comparison = compare_designs(designs, options, libraries or (), rewrites or (), place)
    comparison.save(*targets)

    def display() -> None:
        if format is TableFormat.table:
            show.comparison(comparison.rows)
        else:
            suffix = ".md" if format is TableFormat.markdown else f".{format}"
            print(encode(comparison, suffix).decode(), end="")

    return Reply(document(comparison), display)
