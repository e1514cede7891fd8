"""The options that name ports: `--set`, `--tie`, `--reset`, `--display` and `--panel`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lifesynth.core import limits
from lifesynth.core.cells import Digit
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving, Setting
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.numbers import Bus, count
from lifesynth.core.pattern import SEGMENTS, PanelPort
from lifesynth.formats.messages import listing, plural, quote, suggestion
from lifesynth.pipeline.options import Options, unknown
from lifesynth.view.buses import numbers, signals

# A name may hold any character, so each setting ends at the first `=VALUE` before a comma.
_SETTING = re.compile(r"\s*(.+?)\s*=\s*(-?\w+)\s*(?:[,;]|$|\s)")
_TRUTH = {"true": 1, "false": 0}
_CODES = ["hex", "segments"]
_HEX_BITS = 4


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


def set_bits(
    inputs: Collection[str],
    declared: Mapping[str, Bus],
    settings: Iterable[tuple[str, int]],
    owner: str = "pattern",
) -> dict[str, bool]:
    """Expand settings into the values of single inputs. Ports such as x0 and x1 take a number as x.

    A signed number may also be given as its bits: 7 for -1, in three bits.
    """
    groups = numbers(inputs, declared) | {name: Bus((name,)) for name in inputs}
    bits: dict[str, bool] = {}
    for name, value in settings:
        if name not in groups:
            hint = suggestion(name, groups) or f"Its inputs: {listing([*inputs]) or 'none'}."
            raise LifesynthError(f"the {owner} has no input {quote(name)}", hint=hint)
        bus = groups[name]
        least, most = bus.span.start, 2 ** len(bus.ports) - 1
        is_whole = hasattr(value, "__int__") and int(value) == value
        if not (is_whole and least <= value <= most):
            allowed = f"a number from {count(least)} to {count(bus.span.stop - 1)}"
            raise LifesynthError(f"{quote(name)} takes {'0 or 1' if most == 1 else allowed}")
        for port, bit in bus.bits(int(value)).items():
            if bits.setdefault(port, bit) != bit:
                raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
    return bits


def driving_of(options: Options) -> Driving:
    def setting(texts: Sequence[str]) -> Setting:
        return lambda inputs, buses: set_bits(inputs, buses, parse_settings(texts), "design")

    return Driving(options.clock, setting(options.tie), setting(options.reset))


def digits_of(circuit: Circuit, requests: Iterable[str]) -> tuple[Digit, ...]:
    """The digits, from left to right, that requests such as `hours,minutes=hex` ask for."""
    singles = {port: Bus((port,)) for port in circuit.output_ports}
    vectors = signals(circuit.output_ports, circuit.buses)
    digits: list[Digit] = []
    for request in requests:
        listed, equals, code = (text.strip() for text in request.rpartition("="))
        names = [name.strip() for name in listed.split(",")]
        if not (equals and all(names)):
            hint = "Write VECTOR[,VECTOR...]=hex, or VECTOR=segments."
            raise LifesynthError(f"--display cannot use {quote(request)}", hint=hint)
        if code not in _CODES:
            raise unknown("kind of display", code, _CODES)
        if strange := [name for name in names if name not in vectors and name not in singles]:
            raise unknown("output", strange[0], list(vectors))
        shown = [(singles | vectors)[name] for name in names]
        digits += _hex(shown) if code == "hex" else _segments(names, shown)
    if len(digits) > limits.DIGITS:
        cause = f"--display asks for {len(digits):,} digits, and the limit is {limits.DIGITS}"
        raise LimitError(cause)
    return tuple(digits)


def _hex(vectors: Sequence[Bus]) -> Iterator[Digit]:
    for ports, _ in vectors:
        for low in reversed(range(0, len(ports), _HEX_BITS)):
            yield Digit("hex", ports[low : low + _HEX_BITS])


def _segments(names: Sequence[str], vectors: Sequence[Bus]) -> Iterator[Digit]:
    """A digit for each vector, whose highest bit is segment a, or one for seven single outputs."""
    if [len(bus.ports) for bus in vectors] == [1] * len(SEGMENTS):
        yield Digit("segments", tuple(bus.ports[0] for bus in vectors))
        return
    for name, (ports, _) in zip(names, vectors, strict=True):
        if len(ports) != len(SEGMENTS):
            cause = f"{quote(name)} has {plural(len(ports), 'bit')}, and a digit has 7 segments"
            raise LifesynthError(cause, hint="Use =hex to show a number.")
        yield Digit("segments", ports[::-1])


def panel_of(circuit: Circuit) -> tuple[PanelPort, ...]:
    """The ports of the panel from top to bottom: the inputs, and then the outputs."""
    sides = ("input", circuit.input_ports), ("output", circuit.output_ports)
    ports = tuple(PanelPort(side, name) for side, names in sides for name in names)
    if len(ports) > limits.PANEL_PORTS:
        cause = f"{circuit.name} has {len(ports):,} ports; a panel's limit is {limits.PANEL_PORTS}"
        raise LimitError(cause, hint="Leave out --panel.")
    return ports
