"""The commands that write logic for other tools. Each imports the pipeline only once it runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from lifesynth.cli.design_commands import STATUS, Spec, read_spec
from lifesynth.cli.options import PLACING, SYNTHESIS, Reply, completer, output_option
from lifesynth.cli.pattern_commands import PatternFile, PinsFile, read_pinned
from lifesynth.core.errors import LifesynthError
from lifesynth.pipeline.options import READING, Options

# Text, because a Path would not tell ./- from -
Target = Annotated[str, output_option("The netlist; - is standard output.")]
Format = Annotated[
    str | None,
    typer.Option(
        metavar="FMT",
        help="blif, verilog, aiger, aag, eqn, bool, json, dot or graphml.",
        show_default="from FILE's ending",
        autocompletion=completer("exporter"),
    ),
]
Module = Annotated[str | None, typer.Option(metavar="NAME", help="The module's name in the file.")]
ClockPort = Annotated[
    str | None, typer.Option(metavar="NAME", help="The clock's name in the file.")
]


def export(
    spec: Spec,
    output: Target,
    format: Format = None,
    module: Module = None,
    clock_port: ClockPort = None,
    *,
    context: typer.Context,
    options: Annotated[Options, READING + SYNTHESIS + PLACING],
) -> Reply:
    """Write the synthesised netlist for Yosys, ABC or Graphviz.

    Example:
        lifesynth export examples/adder.bool -o build/adder.blif
        lifesynth export examples/adder.bool --format verilog -o -
    """
    from lifesynth.core.numbers import count
    from lifesynth.pipeline.exports import exported, exporter_of
    from lifesynth.pipeline.files import check_targets
    from lifesynth.pipeline.netlists import synthesise

    path, exporter = _target(output, format, context, options)
    design, options, _ = read_spec(spec, options)
    exporter_of(exporter, options, design.circuit)
    check_targets([path], design.sources)
    synthesis = synthesise(design, options)
    data = exported(synthesis.netlist, exporter, options, module, clock_port)
    report = {"file": str(path or output), "exporter": exporter, "guns": synthesis.guns}
    details = f"{exporter}, {count(synthesis.guns)} guns"
    return _delivered(data, path, design.sources, report, details)


def extract(
    path: PatternFile,
    output: Target,
    format: Format = None,
    module: Module = None,
    clock_port: ClockPort = None,
    pins: PinsFile = None,
    *,
    context: typer.Context,
) -> Reply:
    """Write the circuit that the proof recovers from a pattern's cells. It needs no source.

    Example:
        lifesynth extract build/adder/adder.rle -o build/in_the_cells.blif
        lifesynth extract build/adder/adder.rle --format verilog --module adder2 -o -
    """
    from lifesynth.cli.terminal import say
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.exports import extracted
    from lifesynth.pipeline.files import check_targets
    from lifesynth.verify.proof.pieces import UnprovedError

    target, exporter = _target(output, format, context, Options())
    pinned = read_pinned(path, pins)
    check_targets([target], pinned.sources)
    try:
        with patterns.limits_of(path):
            data = extracted(pinned, exporter, module, clock_port)
    except UnprovedError as error:
        reason = f"no circuit can be recovered from {path}: {error.cause}"
        report = {"verdict": "undecided", "reason": reason}
        return Reply(report, lambda: say(f"undecided: {reason}", stderr=True), STATUS["undecided"])
    report = {"file": str(target or output), "exporter": exporter, "pins": str(pinned.source)}
    return _delivered(data, target, pinned.sources, report, exporter)


def _target(
    output: str, format: str | None, context: typer.Context, options: Options
) -> tuple[Path | None, str]:
    """The output file, or None for standard output, and the name of the exporter."""
    from lifesynth.pipeline import registry
    from lifesynth.pipeline.exports import exporter_for

    path = None if output == "-" else Path(output)
    if not path and context.params["as_json"]:
        hint = "Leave out --json, or name a file. For a JSON netlist, give --format json."
        raise LifesynthError("-o - and --json both want standard output", hint=hint)
    if not (exporter := format or (path and exporter_for(path))):
        hint = f"Give --format: {', '.join(registry.names('exporter'))}."
        raise LifesynthError("standard output has no ending to tell the format by", hint=hint)
    registry.create("exporter", exporter, options)  # a bad name should not wait for reading
    return path, exporter


def _delivered(
    data: bytes, path: Path | None, sources: Sequence[Path], report: object, details: str
) -> Reply:
    from lifesynth.cli.terminal import say, show_bytes
    from lifesynth.pipeline.files import write_files

    if path is None:
        return Reply(report, lambda: show_bytes(data))
    write_files({path: data}, sources)
    return Reply(report, lambda: say(f"Wrote {path} ({details})", stderr=not path.is_file()))
