"""The commands that start from a pattern file. Each imports the pipeline only once it runs."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lifesynth.cli.design_commands import STATUS, Spec, read_spec
from lifesynth.cli.options import SIMULATING, VERIFYING, Reply, output_option
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.pipeline.options import READING, Options

if TYPE_CHECKING:
    from lifesynth.cli.printer import Printer
    from lifesynth.core.pattern import Pattern
    from lifesynth.pipeline.pinned.files import PinnedFile
    from lifesynth.pipeline.pinned.ticks import Recording
    from lifesynth.pipeline.traces.stimuli import Drive

_REPORTED_TICKS = 1024  # `--json` lists only the last ticks; a trace has them all

PatternFile = Annotated[Path, typer.Argument(metavar="PATTERN", help="A Life pattern's file.")]
PinsFile = Annotated[
    Path | None,
    typer.Option(
        "--pins",
        metavar="FILE",
        help="Without it: STEM.pins.json, else the pattern's comments, "
        "else the one pins file in its folder that fits its cells.",
    ),
]
MemoryName = Annotated[
    str | None, typer.Option("--memory", metavar="NAME", help="Which one, if there are several.")
]
StimulusFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Inputs that change: a .csv with a `tick` column, or a .vcd."
    ),
]
Scope = Annotated[
    str | None, typer.Option(metavar="NAME", help="The design's scope in a VCD, if several fit.")
]
WaveClock = Annotated[
    str | None, typer.Option(metavar="NAME", help="The clock's name in a VCD, if it is another.")
]
ConsolePorts = Annotated[
    str | None,
    typer.Option(metavar="DATA,STROBE", help="DATA is a character in each tick with STROBE true."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="a=1,b=0",
        help="Inputs; the rest are false. Ports such as x0 and x1 also take a number: x=3.",
    ),
]


def _read(path: Path) -> "Pattern":
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.patterns import read_cells

    pattern = read_cells(path)
    warn(pattern.warnings)
    return pattern


def _pinned(
    path: Path, pattern: "Pattern", pins: Path | None, settings: list[str] | None = None
) -> "PinnedFile":
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.pinned.files import pin_up
    from lifesynth.pipeline.settings import parse_settings

    pinned = pin_up(path, pattern, pins)
    warn(pinned.notes)
    return pinned.with_settings(parse_settings(settings or ()))


def read_pinned(path: Path, pins: Path | None) -> "PinnedFile":
    return _pinned(path, _read(path), pins)


def _pinned_if_any(path: Path, pattern: "Pattern") -> "PinnedFile | None":
    """The pattern with its pins, or None if it has none, for work that does not need them."""
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.pinned.sources import NoPinsError, TwoPinsError, may_have_pins

    try:
        return _pinned(path, pattern, None) if may_have_pins(path, pattern) else None
    except NoPinsError as error:
        warn([str(error)] * isinstance(error, TwoPinsError))
        return None


def simulate(
    path: PatternFile,
    settings: Settings = None,
    generations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Advance so far, instead of reading the outputs."),
    ] = None,
    output: Annotated[
        Path | None,
        output_option(
            "Save the pattern (.rle .cells .mc), with its inputs set, at generation N or 0, "
            "or after the last tick."
        ),
    ] = None,
    pins: PinsFile = None,
    ticks: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help="Run a clocked pattern for so many ticks.",
            show_default="the stimulus's, or 16",
        ),
    ] = None,
    stimulus: StimulusFile = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every tick, as .csv or .vcd.")
    ] = None,
    registers: Annotated[
        bool, typer.Option("--registers", help="Read the source's registers too, in each tick.")
    ] = False,
    expect: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A stimulus that has outputs too. A difference fails."),
    ] = None,
    scope: Scope = None,
    clock_port: WaveClock = None,
    console: ConsolePorts = None,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the screens' last picture, as a .png.")
    ] = None,
    *,
    context: typer.Context,
    options: Annotated[Options, SIMULATING],
) -> Reply:
    """Read a pattern's outputs, once or in each tick, or advance any Life pattern.

    Example:
        lifesynth simulate build/adder/adder.rle --set x=3,y=3
        lifesynth simulate build/adder/adder.rle --generations 300 -o build/later.rle
    """
    from lifesynth.cli import show
    from lifesynth.cli.printer import Printer
    from lifesynth.core.pattern import Pattern
    from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
    from lifesynth.formats.life.pins import pins_path
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.pinned.ticks import Recording, advanced
    from lifesynth.pipeline.traces.stimuli import Drive

    drive = Drive(ticks, stimulus, expect, scope, clock_port)
    by_ticks = bool(ticks or drive.file or trace or registers or console or picture)
    if picture and picture.suffix.lower() != ".png":
        raise LifesynthError("the name of a --picture must end in .png", Position(str(picture)))
    if by_ticks and generations is not None:
        flags = {
            "--expect": expect,
            "--registers": registers,
            "--console": console,
            "--picture": picture,
        }
        given = next((flag for flag, value in flags.items() if value), None)
        cause = f"--generations does not go with {given or '--ticks, --stimulus or --trace'}"
        raise LifesynthError(cause, hint="Save the last tick with -o, and run that file on.")
    sources = [path, pins_path(path), pins, drive.file]
    if output:
        dump_pattern(Pattern.of([]), pattern_suffix(output))  # refuse a bad ending early
    check_targets([output, trace], sources)
    pattern, pinned = _read(path), None
    report: dict[str, Any] = {}
    with patterns.limits_of(path):
        if settings or pins or generations is None:
            pinned = _pinned(path, pattern, pins, settings)
            if by_ticks or (pinned.pins.clock and generations is None):
                recording = Recording(
                    trace, output, _REPORTED_TICKS, registers, None, True, picture
                )
                return _ticks(
                    pinned, drive, recording, options, Printer.of(pinned.pins, console, context.obj)
                )
            report |= patterns.port_report("input", pinned.inputs, pinned.pins)
            report |= _outputs(pinned, options) if generations is None else {}
            report["pins"] = str(pinned.source)
            pattern = pattern if pinned.pins.clock else pinned.cells
        elif output:
            pinned = _pinned_if_any(path, pattern)
        if generations is not None:
            if pinned and pinned.pins.clock and settings:
                pattern = advanced(pinned, generations, options)
            else:
                pattern = patterns.advance(pattern, generations, options)
            report |= dict(zip(("left", "top", "width", "height"), pattern.box, strict=True))
            report |= {"population": pattern.population, "generation": generations}
        if output:
            if pinned and pattern.generation:
                _warn_if_lost(pinned, output)
            pattern = pinned.annotated(pattern) if pinned else pattern
            write_files({output: dump_pattern(pattern, pattern_suffix(output))}, sources)
    return Reply(report, lambda: show.simulation(report, output))


def _warn_if_lost(pinned: "PinnedFile", output: Path | None) -> None:
    from lifesynth.cli.terminal import warn
    from lifesynth.formats.life.patterns import keeps_generation, pattern_suffix

    if output and pinned.pins.clock and not keeps_generation(pattern_suffix(output)):
        lost = "this format keeps no generation count, so the run cannot be resumed from it"
        warn([f"{output}: {lost}; use .rle or .mc for that"])


def _ticks(
    pinned: "PinnedFile",
    drive: "Drive",
    recording: "Recording",
    options: Options,
    printer: "Printer | None",
) -> Reply:
    from lifesynth.cli import show
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline.patterns import port_report
    from lifesynth.pipeline.pinned.ticks import simulate_ticks
    from lifesynth.pipeline.report.documents import difference_report, tick_report

    _warn_if_lost(pinned, recording.output)
    with printer.printing() if printer else nullcontext():
        run = simulate_ticks(pinned, options, drive, recording._replace(watch=printer))
    warn([f"{pinned.path}: {pinned.later}, and runs on from there"] * bool(pinned.later))
    last, pins, wrong = run.kept[-1], pinned.pins, run.difference
    assert pins.clock
    report = {
        **port_report("input", last.inputs, pins),
        **port_report("output", last.outputs, pins),
        "generation": pins.clock.begins(last.number) + pins.read_at,
        "pins": str(pinned.source),
        "ticks": run.total,
        "trace": [tick_report(tick) for tick in run.kept],
    }
    if drive.expect:
        report |= {"compared": run.compared, "difference": wrong and difference_report(wrong)}
    if printer:
        report["console"] = printer.text
    if run.pictures:
        report["screens"] = [
            {
                "name": name,
                "tick": tick,
                "rows": ["".join("01"[x] for x in row) for row in lit.tolist()],
            }
            for name, tick, lit in run.pictures
        ]
    files = recording.trace, recording.output, recording.picture
    written, status = [str(path) for path in files if path], STATUS["failed"] if wrong else 0
    return Reply(report, lambda: show.ticks(run, pins, written, has_table=not printer), status)


def _outputs(pinned: "PinnedFile", options: Options) -> dict[str, Any]:
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline import patterns

    pins = replace(pinned.pins, read_at=pinned.next_reading())
    warn([f"{pinned.path}: {pinned.later}, and runs on from there"] * bool(pinned.later))
    seen = patterns.outputs(pinned.cells, pins, {}, options)
    generation = pinned.pattern.generation + pins.read_at
    return {**patterns.port_report("output", seen, pins), "generation": generation}


def verify(
    path: PatternFile,
    spec: Spec,
    pins: PinsFile = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Judge by the source with these memory contents."),
    ] = None,
    memory: MemoryName = None,
    *,
    options: Annotated[Options, READING + VERIFYING],
) -> Reply:
    """Check a pattern file against a specification.

    Example:
        lifesynth verify build/adder/adder.rle examples/adder.bool --method prove
    """
    from lifesynth.cli import show
    from lifesynth.cli.terminal import warn
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.netlists import reading_report
    from lifesynth.pipeline.pinned.loading import loaded_design
    from lifesynth.pipeline.report.documents import verdict_report

    pinned = read_pinned(path, pins)
    with patterns.limits_of(path):
        compiled = pinned.as_compiled()
        design, options, recorded = read_spec(spec, options, pinned.pins)
        design = loaded_design(design, data, memory, warnings := list[str]())
        warn(warnings)
        verdict = replace(patterns.verify(*compiled, design, options), recorded_options=recorded)
    report = verdict_report(verdict) | reading_report(design.circuit) | {"pins": str(pinned.source)}
    buses = pinned.pins.buses
    return Reply(report, lambda: show.verdict(report, verdict, buses), STATUS[verdict.verdict])


def view(
    path: PatternFile,
    output: Annotated[Path, output_option("A .html, .png, .svg, .gif or .lua.")],
    settings: Settings = None,
    spec: Annotated[
        list[str] | None,
        typer.Option(
            "--spec",
            metavar="SPEC",
            help="The page shows its values as expected. May be repeated.",
        ),
    ] = None,
    modules: Annotated[
        bool, typer.Option("--modules", help="Colour the parts by the instances of --spec.")
    ] = False,
    generations: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="The length of a GIF.", show_default="past read_at"),
    ] = None,
    pins: PinsFile = None,
    ticks: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="The ticks of a GIF.", show_default="the stimulus's, or 4"
        ),
    ] = None,
    stimulus: StimulusFile = None,
    scope: Scope = None,
    clock_port: WaveClock = None,
    console: ConsolePorts = None,
    *,
    options: Annotated[Options, READING + SIMULATING],
) -> Reply:
    """Make a page that runs a pattern, a picture, an animation or a script for Golly.

    Example:
        lifesynth view build/adder/adder.rle -o build/adder.png
        lifesynth view build/adder/adder.rle --set x=3,y=3 -o build/adder.gif
    """
    from lifesynth.cli import show
    from lifesynth.cli.terminal import warn
    from lifesynth.formats.life.pins import pins_path
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.displays.requests import console_of
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.pictures import Exhibit, clocked_gif, view_suffix
    from lifesynth.pipeline.traces.stimuli import Drive

    suffix, drive = view_suffix(output), Drive(ticks, stimulus, None, scope, clock_port)
    given = {"--generations": generations, "--ticks": ticks, "--stimulus": stimulus}
    lengths = [flag for flag, value in given.items() if value]
    if lengths and suffix != ".gif":
        hint = "To show a later generation, save it with `simulate --generations` and view that."
        raise LifesynthError(f"{lengths[0]} is for a .gif only", hint=hint * bool(generations))
    if generations and (len(lengths) > 1 or console):
        other = "--console" if console else "--ticks or --stimulus"
        raise LifesynthError(f"--generations does not go with {other}")
    if console and suffix in (".png", ".svg"):
        raise LifesynthError("--console is for a .html, a .gif or a .lua, which run the pattern")
    if modules and (not spec or suffix in (".gif", ".lua")):
        raise LifesynthError("--modules needs --spec, and is for a .html, a .png or a .svg")
    sources, design, recorded = [path, pins_path(path), pins, stimulus], None, ""
    check_targets([output], sources)
    pattern = _read(path)
    needed = settings or spec or pins or ticks or stimulus or console
    pinned = _pinned(path, pattern, pins, settings) if needed else _pinned_if_any(path, pattern)
    if spec and pinned:
        design, options, recorded = read_spec(spec, options, pinned.pins)
        sources += design.sources
        check_targets([output], sources)
    scene = Exhibit(path.stem, pattern)
    ports = console_of(pinned.pins, console) if pinned and console else None
    if pinned and not pinned.later:
        circuit = design.circuit if design else None
        scene = Exhibit(path.stem, pinned.cells, pinned.pins, circuit, modules, ports)
    is_clocked_gif = suffix == ".gif" and scene.pins and scene.pins.clock
    with patterns.limits_of(path):
        if pinned and (ticks or stimulus or is_clocked_gif):
            content = clocked_gif(pinned, options, drive, generations, ports)
        else:
            if pinned and pinned.later:
                warn([f"{path}: {pinned.later}, so it is shown without its ports"])
            content = scene.encode(suffix, options, generations)
        write_files({output: content}, sources)
    report = {"file": str(output)} | ({"recorded_options": recorded} if recorded else {})
    return Reply(report, lambda: show.view(output, recorded))


def load(
    path: PatternFile,
    data: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Text as for $readmemh, a raw binary (.bin), or ELF."),
    ],
    output: Annotated[Path, output_option("The new pattern. Its pins go beside it.")],
    memory: MemoryName = None,
    pins: PinsFile = None,
) -> Reply:
    """Put other contents into a compiled pattern's memory. Nothing is placed again.

    Example:
        lifesynth flow examples/memory/ram.v -P WORDS=32 -P WIDTH=1 --vectors 0
        lifesynth load build/ram/ram.rle --data examples/memory/primes.hex -o build/primes.rle
    """
    from lifesynth.cli.terminal import say, warn
    from lifesynth.core.pattern import Pattern
    from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
    from lifesynth.formats.life.pins import format_pins, pins_path
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.pinned.loading import loaded_pattern

    sources, beside = [path, pins_path(path), pins, data], pins_path(output)
    dump_pattern(Pattern.of([]), suffix := pattern_suffix(output))  # refuse a bad ending early
    check_targets([output, beside], sources)
    pinned = read_pinned(path, pins)
    with patterns.limits_of(path):
        name, pattern = loaded_pattern(pinned, data, memory, warnings := list[str]())
        warn(warnings)
        files = {
            output: dump_pattern(pinned.annotated(pattern), suffix),
            beside: format_pins(pinned.pins_of(pattern)).encode(),
        }
    write_files(files, [*sources, pinned.source])
    report = {"memory": name, "file": str(output), "pins": str(beside)}
    return Reply(report, lambda: say(f"Loaded {name}. Wrote {output} and {beside}"))
