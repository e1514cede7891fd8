"""The commands that start from a pattern file. Each imports the pipeline only once it runs."""

from pathlib import Path
from typing import Annotated, Any

import typer

from lifesynth.cli.design_commands import STATUS, Spec, read_spec
from lifesynth.cli.options import READING, SIMULATING, VERIFYING, Reply
from lifesynth.core.errors import LifesynthError
from lifesynth.pipeline.options import Options

PatternFile = Annotated[
    Path,
    typer.Argument(metavar="PATTERN", help="A pattern, with its STEM.pins.json beside it if any."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="a=1,b=0",
        help="Inputs; the rest are false. Ports such as x0 and x1 also take a number: x=3.",
    ),
]


def simulate(
    path: PatternFile,
    settings: Settings = None,
    generations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Advance so far, instead of reading the outputs."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the pattern (.rle .cells .mc), with its inputs set, at generation N or 0.",
        ),
    ] = None,
    *,
    options: Annotated[Options, SIMULATING],
) -> Reply:
    """Read a pattern's outputs, or advance any Life pattern.

    Example:
        lifesynth simulate build/adder/adder.rle --set x=3,y=3
        lifesynth simulate build/adder/adder.rle --generations 300 -o build/later.rle
    """
    from lifesynth.cli import show
    from lifesynth.core.pattern import Pattern
    from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
    from lifesynth.formats.life.pins import pins_path, read_pins
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.files import check_targets, write_files

    sources = [path, pins_path(path)]
    if output:
        dump_pattern(Pattern.of([]), pattern_suffix(output))
        check_targets([output], sources)
    pattern = patterns.read_cells(path)
    report: dict[str, Any] = {}
    if settings or generations is None:
        pins = read_pins(pins_path(path))
        inputs = patterns.assign(pins, patterns.parse_settings(settings or ()))
        report |= patterns.port_report("input", inputs, pins)
        if generations is None:
            report |= patterns.port_report(
                "output", patterns.outputs(pattern, pins, inputs, options), pins
            )
            report["generation"] = pins.read_at
        pattern = patterns.with_settings(pattern, pins, inputs)
    if generations is not None:
        pattern = patterns.advance(pattern, generations, options)
        report |= dict(zip(("left", "top", "width", "height"), pattern.box, strict=True))
        report |= {"population": pattern.population, "generation": generations}
    if output:
        write_files({output: dump_pattern(pattern, pattern_suffix(output))}, sources)
    return Reply(report, lambda: show.simulation(report, output))


def verify(
    path: PatternFile, spec: Spec, *, options: Annotated[Options, READING + VERIFYING]
) -> Reply:
    """Check a pattern file against a specification.

    Example:
        lifesynth verify build/adder/adder.rle examples/adder.bool --method prove
    """
    from lifesynth.cli import show
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.report.documents import verdict_report

    verdict = patterns.verify(*patterns.read_compiled(path), read_spec(spec, options), options)
    report = verdict_report(verdict)
    return Reply(report, lambda: show.verdict(report, verdict), STATUS[verdict.verdict])


def view(
    path: PatternFile,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .html, .png, .svg or .gif file."),
    ],
    settings: Settings = None,
    spec: Annotated[
        str | None,
        typer.Option("--spec", metavar="SPEC", help="The page shows its values as expected."),
    ] = None,
    generations: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="The length of a GIF.", show_default="past read_at"),
    ] = None,
    *,
    options: Annotated[Options, READING + SIMULATING],
) -> Reply:
    """Make a page that runs a pattern, a picture or an animation.

    Example:
        lifesynth view build/adder/adder.rle -o build/adder.png
        lifesynth view build/adder/adder.rle --set x=3,y=3 -o build/adder.gif
    """
    from lifesynth.cli.terminal import say
    from lifesynth.formats.life.pins import pins_path, read_pins
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.pictures import Exhibit, view_suffix

    suffix = view_suffix(output)
    if generations and suffix != ".gif":
        hint = "To show a later generation, save it with `simulate --generations` and view that."
        raise LifesynthError("--generations is for a .gif only", hint=hint)
    design = read_spec(spec, options) if spec else None
    sources = [path, pins_path(path), design.source if design else None]
    check_targets([output], sources)
    pattern = patterns.read_cells(path)
    pins = read_pins(pins_path(path)) if settings or spec or pins_path(path).exists() else None
    if pins and settings:
        inputs = patterns.assign(pins, patterns.parse_settings(settings))
        pattern = patterns.with_settings(pattern, pins, inputs)
    scene = Exhibit(path.stem, pattern, pins, design.circuit if design else None)
    write_files({output: scene.encode(suffix, options, generations)}, sources)
    return Reply({"file": str(output)}, lambda: say(f"Wrote {output}"))
