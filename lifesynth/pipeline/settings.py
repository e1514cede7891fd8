"""The options that name ports: `--set`, `--tie`, `--reset`, `--show` and `--drop`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby

from lifesynth.core.contracts import Driving, NamedBits
from lifesynth.core.errors import LifesynthError
from lifesynth.core.numbers import Bus, count
from lifesynth.formats.messages import SHOW_HINT, listing, quote, suggestion
from lifesynth.pipeline.options import Options, Preset
from lifesynth.view.buses import PortNames, indexed, numbers

# A name may hold any character, so each setting ends at the first `=VALUE` before a comma.
_SETTING = re.compile(r"\s*(.+?)\s*=\s*(-?\w+)\s*(?:[,;]|$|\s)")
_TRUTH = {"true": 1, "false": 0}
_ON_SCREEN = re.compile(
    r"\s*(.+?)\s*(?:\[\s*(-?\d{1,9})\s*(?::\s*(-?\d{1,9})\s*)?\])?\s*=\s*screen\s*"
)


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


def find_ports(names: PortNames, name: str, owner: str, kind: str) -> Bus:
    """The ports that a user's name or slice stands for. `owner` and `kind` word the error."""
    if bus := names.get(name):
        return bus
    hint = _range_hint(names, name) or suggestion(name, names.known)
    listed = f"Its {kind}s: {listing([*names.ports]) or 'none'}."
    raise LifesynthError(f"the {owner} has no {kind} {quote(name)}", hint=hint or listed)


def _range_hint(names: PortNames, name: str) -> str | None:
    span = names.span(name)
    return f"The bits of {quote(span[0])} lie from {span[1]} to {span[2]}." if span else None


def set_bits(
    inputs: Collection[str],
    declared: Mapping[str, Bus],
    settings: Iterable[tuple[str, int]],
    owner: str = "pattern",
) -> dict[str, bool]:
    """Expand settings into the values of single inputs. Ports such as x0 and x1 take a number as x.

    A signed number may also be given as its bits: 7 for -1, in three bits.
    """
    names = PortNames(inputs, declared)
    bits: dict[str, bool] = {}
    for name, value in settings:
        bus = find_ports(names, name, owner, "input")
        least, most = bus.span.start, 2 ** len(bus.ports) - 1
        is_whole = hasattr(value, "__int__") and int(value) == value
        if not (is_whole and least <= value <= most):
            allowed = f"a number from {count(least)} to {count(bus.span.stop - 1)}"
            raise LifesynthError(f"{quote(name)} takes {'0 or 1' if most == 1 else allowed}")
        for port, bit in bus.bits(int(value)).items():
            if bits.setdefault(port, bit) != bit:
                raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
    return bits


def held_bits(
    texts: Sequence[str], inputs: Collection[str], buses: Mapping[str, Bus]
) -> dict[str, bool]:
    """The bits that the texts of `--tie` or `--reset` set. Any later text overrides a preset."""
    layers: list[list[str]] = [[text] for text in texts if isinstance(text, Preset)]
    bits: dict[str, bool] = {}
    for layer in [*layers, [text for text in texts if not isinstance(text, Preset)]]:
        bits |= set_bits(inputs, buses, parse_settings(layer), "design")
    return bits


def driving_of(options: Options) -> Driving:
    ties, resets = partial(held_bits, options.tie), partial(held_bits, options.reset)
    screens = shown_memories(options)
    outputs = partial(_chosen_outputs, options) if options.show or options.drop or screens else None
    return Driving(options.clock, ties, resets, outputs, options.show, screens)


def screen_request(request: str) -> tuple[str, range | None] | None:
    """For `MEMORY[FIRST:LAST]=screen`, the memory and any rows that are given."""
    if not (match := _ON_SCREEN.fullmatch(request)):
        return None
    name, first, last = match.groups()
    return name, range(int(first), int(last or first) + 1) if first else None


def shown_memories(options: Options) -> tuple[str, ...]:
    return tuple(asked[0] for asked in map(screen_request, options.display) if asked)


def _chosen_outputs(
    options: Options, inputs: Sequence[str], own: NamedBits, inner: NamedBits
) -> NamedBits:
    """The design's outputs and then the signals of `--show`, without those of `--drop`."""
    declared, bits = {**inner.buses, **own.buses}, dict.fromkeys(own.bits)
    everything = PortNames(dict.fromkeys([*own.bits, *inner.bits]), declared)
    for name in _each_name(options.show, everything):
        shown = _inner_signal(everything, name).ports[::-1]
        if not set(inputs).isdisjoint(shown):
            raise LifesynthError(f"{quote(name)} is an input, and so no inner signal to show")
        bits |= dict.fromkeys(shown)
    outputs = PortNames([*bits], declared)
    for name in _each_name(options.drop, outputs):
        for port in find_ports(outputs, name, "design", "output").ports:
            bits.pop(port, None)
    words = tuple(f"{memory}[" for memory in shown_memories(options))
    bits |= dict.fromkeys(name for name in inner.bits if name.startswith(words))
    if not bits:
        raise LifesynthError("--drop leaves the design no output", hint=SHOW_HINT)
    buses = {name: bus for name, bus in declared.items() if bits.keys() >= set(bus.ports)}
    for name, bus in numbers(everything.ports, declared).items():
        if 0 < len(bits.keys() & bus.ports) < len(bus.ports):
            buses |= _slices(name, bus, bits)
    return NamedBits([*bits], buses)


def _each_name(texts: Sequence[str], names: PortNames) -> Iterator[str]:
    """The names in texts such as `a,b[3:0]`. A name may hold a comma itself."""
    for text in texts:
        yield from [text] if names.get(text) else (name.strip() for name in text.split(","))


def _inner_signal(names: PortNames, name: str) -> Bus:
    if bus := names.get(name):
        return bus
    deeper = [f"Did you mean {quote(x)}?" for x in names.known if x.endswith(f".{name}")]
    hint = _range_hint(names, name) or next(iter(deeper), None) or suggestion(name, names.known)
    usual = "Name it from the top module down, as in `core.pc`; or one word, as in `ram[3]`."
    raise LifesynthError(f"the design has no signal {quote(name)} to show", hint=hint or usual)


def _slices(name: str, bus: Bus, kept: Collection[str]) -> dict[str, Bus]:
    """What is left of a vector, as slices. One that keeps every bit's weight keeps the name."""
    runs = [tuple(run) for is_kept, run in groupby(bus.ports, kept.__contains__) if is_kept]
    if len(runs) == 1 and runs[0][0] == bus.ports[0]:
        return {name: Bus(runs[0])} if runs[0][1:] else {}
    ends = ((indexed(run[-1]), indexed(run[0]), run) for run in runs if run[1:])
    return {f"{name}[{high[1]}:{low[1]}]": Bus(run) for high, low, run in ends if high and low}
