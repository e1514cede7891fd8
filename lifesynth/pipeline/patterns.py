"""Running and verifying a pattern with the engine that the options name."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from lifesynth.core import progress
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.numbers import Bus, count
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Verdict
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.options import Options
from lifesynth.view.buses import buses

# A name may hold any character, so each setting ends at the first `=VALUE` before a comma.
_SETTING = re.compile(r"\s*(.+?)\s*=\s*(-?\w+)\s*(?:[,;]|$|\s)")
_TRUTH = {"true": 1, "false": 0}


def read_cells(path: Path) -> Pattern:
    """A pattern file. A specification given in its place is told apart from a damaged pattern."""
    try:
        return read_pattern(path)
    except LifesynthError:
        if path.is_file() and registry.for_suffix("reader", path.suffix):
            hint = "`lifesynth flow` compiles a specification; give the .rle that it writes."
            raise LifesynthError("this is no Life pattern", Position(str(path)), hint) from None
        raise


def read_compiled(path: Path) -> tuple[Pattern, Pins]:
    """A pattern file, and the pins file beside it."""
    return read_cells(path), read_pins(pins_path(path))


def parse_settings(texts: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The pairs in texts such as `a=1,b=0` or `x=0b101`."""
    for text in texts:
        start = 0
        while text[start:].strip():
            match = _SETTING.match(text, start)
            if match is None:
                raise LifesynthError(f"{quote(text[start:])} sets nothing", hint="Write a=1,b=0.")
            yield match[1], _number(match[1], match[2].lower())
            start = match.end()


def _number(name: str, word: str) -> int:
    try:
        return _TRUTH[word] if word in _TRUTH else int(word, 10 if word.isdecimal() else 0)
    except ValueError:
        raise LifesynthError(f"{quote(name)} takes a number, not {quote(word)}") from None


def _numbers(pins: Pins, ports: Collection[str]) -> dict[str, Bus]:
    """The buses among these ports: those declared, and those that the other names suggest."""
    declared = {name: bus for name, bus in pins.buses.items() if all(p in ports for p in bus.ports)}
    taken = {port for bus in declared.values() for port in bus.ports}
    guessed = buses(port for port in ports if port not in taken)
    return {name: Bus(members) for name, members in guessed.items()} | declared


def assign(pins: Pins, settings: Iterable[tuple[str, int]]) -> dict[str, bool]:
    """A value for every input, false unless set. Ports such as x0 and x1 take a number as x.

    A signed number may also be given as its bits: 7 for -1, in three bits.
    """
    groups = _numbers(pins, pins.inputs) | {name: Bus((name,)) for name in pins.inputs}
    bits: dict[str, bool] = {}
    for name, value in settings:
        if name not in groups:
            hint = suggestion(name, groups) or f"Its inputs: {listing([*pins.inputs]) or 'none'}."
            raise LifesynthError(f"the pattern has no input {quote(name)}", hint=hint)
        bus = groups[name]
        least, most = bus.span.start, 2 ** len(bus.ports) - 1
        if not hasattr(value, "__int__") or int(value) != value or not least <= value <= most:
            allowed = f"a number from {count(least)} to {count(bus.span.stop - 1)}"
            raise LifesynthError(f"{quote(name)} takes {'0 or 1' if most == 1 else allowed}")
        for port, bit in bus.bits(int(value)).items():
            if bits.setdefault(port, bit) != bit:
                raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
    return {name: bits.get(name, False) for name in pins.inputs}


def port_report(side: str, bits: Mapping[str, bool], pins: Pins) -> dict[str, dict[str, int]]:
    """The inputs or the outputs, singly and as the numbers that groups such as x0, x1 spell."""
    numbers = {name: bus.value(bits) for name, bus in _numbers(pins, bits).items()}
    return {f"{side}s": {name: int(bit) for name, bit in bits.items()}, f"{side}_numbers": numbers}


def with_settings(pattern: Pattern, pins: Pins, inputs: Mapping[str, bool]) -> Pattern:
    """The pattern with these inputs set, and a comment that says so."""
    from lifesynth.simulate.inputs import with_inputs

    note = f"In this copy, {sum(inputs.values())} of {len(inputs)} inputs have been set true."
    return replace(with_inputs(pattern, pins, inputs), comments=(*pattern.comments, note))


def advance(pattern: Pattern, generations: int, options: Options) -> Pattern:
    if generations < 0:
        raise LifesynthError("Life runs only forwards: generations cannot be negative")
    engine = registry.create("engine", options.engine, options)
    with progress.task("Simulating"), registry.running(engine=options.engine):
        later = Pattern(engine.advance(pattern, generations).cells)
    return replace(later, corner=later.box[:2])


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
            method=options.method,
            vectors=options.vectors,
            seed=options.seed,
            jobs=options.jobs,
            scheduler=options.scheduler,
        )
