"""Running and verifying a pattern with the engine that the options name."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from lifesynth import progress
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Verdict
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.messages import errors_at
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.projects.files import is_project
from lifesynth.view.buses import numbers


def read_cells(path: Path) -> Pattern:
    """Read a pattern file. A specification given by mistake gets an error of its own."""
    try:
        return read_pattern(path)
    except LimitError:
        raise
    except LifesynthError:
        shared = path.suffix.lower() == ".txt"  # patterns have this ending too
        is_spec = is_project(path) or registry.for_suffix("reader", path.suffix)
        if path.is_file() and not shared and is_spec:
            hint = "`lifesynth flow` compiles a specification; give the .rle that it writes."
            raise LifesynthError("this is no Life pattern", Position(str(path)), hint) from None
        raise


def limits_of(file: Path | None) -> AbstractContextManager[None]:
    """Name this file in any LimitError that has no position of its own."""
    return errors_at(Position(str(file)) if file else None, LimitError)


def port_report(side: str, bits: Mapping[str, bool], pins: Pins) -> dict[str, dict[str, int]]:
    """Report the inputs or the outputs, singly and as the numbers that x0, x1 and so on spell."""
    values = {name: bus.value(bits) for name, bus in numbers(bits, pins.buses).items()}
    return {f"{side}s": {name: int(bit) for name, bit in bits.items()}, f"{side}_numbers": values}


def advance(pattern: Pattern, generations: int, options: Options) -> Pattern:
    if generations < 0:
        raise LifesynthError("Life runs only forwards: generations cannot be negative")
    with registry.using("engine", options) as engine, progress.task("Simulating"):
        later = Pattern(engine.advance(pattern, generations).cells)
    return replace(later, corner=later.box[:2], generation=pattern.generation + generations)


def outputs(
    pattern: Pattern, pins: Pins, inputs: Mapping[str, bool], options: Options
) -> dict[str, bool]:
    """Run the pattern with these inputs, and read its probe cells at `read_at`."""
    from lifesynth.verify.simulation.checker import read_outputs

    with registry.using("engine", options) as engine, progress.task("Simulating"):
        return read_outputs(pattern, pins, inputs, engine)


def verify(pattern: Pattern, pins: Pins, design: Design, options: Options) -> Verdict:
    from lifesynth.verify.judge import judge

    with registry.using("engine", options) as engine, progress.task("Verifying"):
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
