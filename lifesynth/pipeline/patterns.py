"""Running and verifying a pattern with the engine that the options name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lifesynth.core import progress
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Verdict
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.options import Options
from lifesynth.view.buses import numbers


def read_cells(path: Path) -> Pattern:
    """A pattern file. A specification given in its place is told apart from a damaged pattern."""
    try:
        return read_pattern(path)
    except LimitError:
        raise
    except LifesynthError:
        shared = path.suffix.lower() == ".txt"  # patterns have this ending too
        if path.is_file() and not shared and registry.for_suffix("reader", path.suffix):
            hint = "`lifesynth flow` compiles a specification; give the .rle that it writes."
            raise LifesynthError("this is no Life pattern", Position(str(path)), hint) from None
        raise


@contextmanager
def limits_of(file: Path | None) -> Iterator[None]:
    """A limit that is passed within names this file, unless it has a place of its own."""
    try:
        yield
    except LimitError as error:
        if error.at or file is None:
            raise
        raise LimitError(error.cause, Position(str(file)), error.hint) from None


def port_report(side: str, bits: Mapping[str, bool], pins: Pins) -> dict[str, dict[str, int]]:
    """The inputs or the outputs, singly and as the numbers that groups such as x0, x1 spell."""
    values = {name: bus.value(bits) for name, bus in numbers(bits, pins.buses).items()}
    return {f"{side}s": {name: int(bit) for name, bit in bits.items()}, f"{side}_numbers": values}


def advance(pattern: Pattern, generations: int, options: Options) -> Pattern:
    if generations < 0:
        raise LifesynthError("Life runs only forwards: generations cannot be negative")
    engine = registry.create("engine", options.engine, options)
    with progress.task("Simulating"), registry.running(engine=options.engine):
        later = Pattern(engine.advance(pattern, generations).cells)
    return replace(later, corner=later.box[:2], generation=pattern.generation + generations)


def outputs(
    pattern: Pattern, pins: Pins, inputs: Mapping[str, bool], options: Options
) -> dict[str, bool]:
    """What the probe cells show at `read_at`."""
    from lifesynth.verify.simulation.checker import read_outputs

    engine = registry.create("engine", options.engine, options)
    with progress.task("Simulating"), registry.running(engine=options.engine):
        return read_outputs(pattern, pins, inputs, engine)


def verify(pattern: Pattern, pins: Pins, design: Design, options: Options) -> Verdict:
    from lifesynth.verify.judge import judge

    engine = registry.create("engine", options.engine, options)
    with progress.task("Verifying"), registry.running(engine=options.engine):
        return judge(
            pattern,
            pins,
            design.circuit,
            engine=engine,
            equations=design.equations,
            method=options.method,
            vectors=options.vectors,
            seed=options.seed,
            jobs=options.jobs,
            scheduler=options.scheduler,
        )
