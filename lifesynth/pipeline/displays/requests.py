"""The digits, screens, console and panel that the options name."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.cells import Digit, Screen
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import SEGMENTS, PanelPort, Pins
from lifesynth.formats.messages import listing, plural, quote, suggestion
from lifesynth.pipeline.options import unknown
from lifesynth.pipeline.settings import find_ports, screen_request
from lifesynth.view.buses import PortNames, signals
from lifesynth.view.console import MOST_BITS, Console

_CODES = ["hex", "dec", "segments", "screen"]
_GRID = re.compile(r"([1-9]\d{0,8})\s*[xX]\s*([1-9]\d{0,8})")
_HEX_BITS = 4
_FORMS = "Write VECTORS=hex, VECTORS=dec, VECTOR=segments, VECTOR=8x8 or MEMORY[0:31]=screen."


class Displays(NamedTuple):
    """Each from left to right."""

    digits: tuple[Digit, ...]
    screens: tuple[Screen, ...]


def displays_of(circuit: Circuit, requests: Iterable[str]) -> Displays:
    """What requests such as `hours,minutes=hex` and `frame=screen` ask for."""
    outputs = PortNames(circuit.output_ports, circuit.buses)
    digits, screens = list[Digit](), list[Screen]()
    for request in requests:
        listed, equals, code = (text.strip() for text in request.rpartition("="))
        names = [name.strip() for name in listed.split(",")]
        if not (equals and all(names)):
            raise LifesynthError(f"--display cannot use {quote(request)}", hint=_FORMS)
        if asked := screen_request(request):
            screens.append(_memory_screen(circuit, *asked))
            continue
        if not (grid := _GRID.fullmatch(code)) and code not in _CODES:
            raise unknown("kind of display", code, [*_CODES, "COLUMNSxROWS"])
        for name in names:
            if not (outputs.get(name) or outputs.span(name)):
                raise unknown("output", name, list(signals(circuit.output_ports, circuit.buses)))
        shown = [find_ports(outputs, name, "design", "output") for name in names]
        if grid:
            screens.append(_grid(",".join(names), shown, int(grid[1]), int(grid[2])))
        elif code == "hex":
            digits += _hex(shown)
        else:
            digits += (_decimal if code == "dec" else _segments)(names, shown)
    _require_at_most(len(digits), "digit", limits.DIGITS)
    _check_screens(screens)
    return Displays(tuple(digits), tuple(screens))


def _require_at_most(count: int, thing: str, limit: int) -> None:
    if count > limit:
        raise LimitError(f"--display asks for {plural(count, thing)}, and the limit is {limit:,}")


def _check_screens(screens: Sequence[Screen]) -> None:
    _require_at_most(len(screens), "screen", limits.SCREENS)
    for number, screen in enumerate(screens):
        _require_at_most(screen.columns, "column", limits.SCREEN_COLUMNS)
        _require_at_most(screen.rows, "row", limits.SCREEN_ROWS)
        _require_at_most(len(screen.ports), "lamp", limits.GRID_PIXELS)
        if any(other.name == screen.name for other in screens[:number]):
            raise LifesynthError(f"--display asks for two screens of {quote(screen.name)}")


def _memory_screen(circuit: Circuit, name: str, rows: range | None) -> Screen:
    memories = {memory.name: memory for memory in circuit.memories}
    if not (memory := memories.get(name)):
        if name in circuit.provenance.first_rows:
            cause = f"{quote(name)} cannot be built as loops, and so cannot be a screen"
            raise LifesynthError(cause, hint="Write it only on the clock's edge, with no reset.")
        listed = f"Its memories: {listing([*memories])}." if memories else None
        hint = suggestion(name, [*memories]) or listed or "For outputs, write VECTOR=COLUMNSxROWS."
        raise LifesynthError(f"the design has no memory {quote(name)} to show", hint=hint)
    if not (memory.reads or memory.writes):
        raise LifesynthError(f"nothing reads or writes {quote(name)}, so it cannot be a screen")
    if memory.depth > limits.SCREEN_WORDS:
        cause = f"{quote(name)} has {memory.depth:,} words; a screen's memory may have"
        raise LimitError(
            f"{cause} {limits.SCREEN_WORDS:,}", hint="Give the screen a memory of its own."
        )
    first = circuit.provenance.first_rows.get(name, 0)
    words = range(first, first + memory.depth)
    rows = words if rows is None else rows
    if not (rows and rows[0] in words and rows[-1] in words):
        cause = f"{quote(name)} has no words from {rows.start} up to {rows.stop - 1}"
        raise LifesynthError(cause, hint=f"Its words are {name}[{words[0]}:{words[-1]}].")
    return Screen(name, memory.width, len(rows), rows[0] - first)


def _grid(name: str, vectors: Sequence[Bus], columns: int, rows: int) -> Screen:
    ports = tuple(port for vector in vectors for port in reversed(vector.ports))
    if len(ports) != columns * rows:
        cause = f"{quote(name)} has {plural(len(ports), 'bit')}, and a grid of {columns}x{rows}"
        raise LifesynthError(f"{cause} has {plural(columns * rows, 'lamp')}")
    return Screen(name, columns, rows, ports=ports)


def _decimal(names: Sequence[str], vectors: Sequence[Bus]) -> Iterator[Digit]:
    for name, (ports, is_signed) in zip(names, vectors, strict=True):
        if is_signed:
            cause = f"{quote(name)} is signed, and a decimal display has no minus sign"
            raise LifesynthError(cause, hint="Show an unsigned output, or use =hex.")
        _require_at_most(len(ports), "bit", limits.DECIMAL_BITS)
        for place in reversed(range(len(str(2 ** len(ports) - 1)))):
            yield Digit("dec", ports, place)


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


def console_of(pins: Pins, request: str) -> Console:
    """What `--console DATA,STROBE` names."""
    data, _, strobe = (name.strip() for name in request.rpartition(","))
    if not (data and strobe):
        raise LifesynthError(f"--console cannot use {quote(request)}", hint="Write DATA,STROBE.")
    if not pins.clock:
        raise LifesynthError("--console needs a clocked pattern, which writes a character a tick")
    outputs = PortNames(pins.outputs, pins.buses)
    word, flag = (find_ports(outputs, name, "pattern", "output").ports for name in (data, strobe))
    for name, ports, most in (data, word, MOST_BITS), (strobe, flag, 1):
        if len(ports) > most:
            raise LifesynthError(f"{quote(name)} has {len(ports)} bits, and --console takes {most}")
    return Console(word, flag[0])


def panel_of(circuit: Circuit) -> tuple[PanelPort, ...]:
    """The ports of the panel from top to bottom: the inputs, and then the outputs."""
    sides = ("input", circuit.input_ports), ("output", circuit.output_ports)
    ports = tuple(PanelPort(side, name) for side, names in sides for name in names)
    if len(ports) > limits.PANEL_PORTS:
        cause = f"{circuit.name} has {len(ports):,} ports; a panel's limit is {limits.PANEL_PORTS}"
        raise LimitError(cause, hint="Leave out --panel.")
    return ports
