"""`STEM.pins.json`: the entry cells, probe cells and timing of a compiled pattern."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.geometry import Cell
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import (
    Clocking,
    GunPhase,
    MemoryPins,
    Pins,
    RegisterProbe,
)
from lifesynth.core.provenance import ClockEdge, Interface
from lifesynth.formats.life.display_pins import (
    digit_fields,
    digit_of,
    lamps_of,
    screen_fields,
    screens_of,
    segment_boxes,
)
from lifesynth.formats.life.pin_values import AGAIN, cell_of, entries_of, shown_json
from lifesynth.formats.text import read_text

FORMAT = 2  # for a clocked pattern; the others keep format 1
_MOST_GUNS = 16

_json = json.JSONEncoder(default=lambda x: x.tolist()).encode  # a placer may give numpy's types


def pins_path(pattern_path: Path) -> Path:
    """The pins file beside a pattern: `adder.pins.json` for `adder.rle` or `adder.rle.gz`."""
    packed = pattern_path.suffix.lower() == ".gz"
    stem = Path(pattern_path.stem).stem if packed else pattern_path.stem
    return pattern_path.parent / f"{stem}.pins.json"


def format_pins(pins: Pins) -> str:
    """Write the pins as JSON, with one port on each line. What they lack is left out."""
    clock = pins.clock
    fields: dict[str, object] = {"format": FORMAT if clock else 1, "period": pins.period}
    inputs: Mapping[str, object] = pins.inputs
    if clock:
        fields |= {"start": clock.start, "tick": clock.tick}
        inputs = {name: {"raise": at, "lower": clock.lowers[name]} for name, at in inputs.items()}
    fields |= {"read_at": pins.read_at, "inputs": _block(inputs), "outputs": _block(pins.outputs)}
    tables: dict[str, Mapping[str, object] | Sequence[object]] = {
        "buses": {name: bus._asdict() for name, bus in pins.buses.items()},
        "registers": clock.registers if clock else {},
        "memories": {n: _memory_fields(x) for n, x in clock.memories.items()} if clock else {},
        "displays": [dict(boxes) for boxes in pins.displays],
        "digits": [digit_fields(digit) for digit in pins.digits],
        "screens": [screen_fields(screen) for screen in pins.screens],
        "lamps": [{side: name, "box": box} for (side, name), box in pins.lamps.items()],
    }
    fields |= {key: _block(table) for key, table in tables.items() if table}
    source = _source(pins.interface)
    fields |= {key: _json(x) for key, x in (("source", source), ("guns", pins.guns)) if x}
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in fields.items()) + "\n}\n"


def _source(interface: Interface) -> dict[str, object]:
    options: dict[str, list[str]] = {}
    for name, text in interface.options:
        options.setdefault(name, []).append(text)
    source = interface._asdict() | {"options": options, "merged": dict(interface.merged)}
    return {key: x for key, x in source.items() if x and x != getattr(Interface(), key)}


def _block(table: Mapping[str, object] | Sequence[object]) -> str:
    """A JSON object or list, with one entry on each line."""
    if not isinstance(table, Mapping):
        return "[" + ",".join(f"\n    {_json(entry)}" for entry in table) + "\n  ]"
    lines = [f"\n    {_json(name)}: {_json(entry)}" for name, entry in table.items()]
    return "{" + ",".join(lines) + "\n  }" if lines else "{}"


def read_pins(path: Path) -> Pins:
    if not path.exists():
        at = Position(str(path))
        raise LifesynthError("there is no pins file, so the pattern has no ports", at, AGAIN)
    return parse_pins(read_text(path), str(path))


def parse_pins(text: str, file: str) -> Pins:
    """Parse and check a pins file. Keys that this version does not know are ignored."""
    at = Position(file)
    document = _load(text, at)
    if not isinstance(document, dict) or "format" not in document:
        raise LifesynthError('this is not a pins file: it has no "format"', at, AGAIN)
    version = document["format"]
    if type(version) is not int or not 1 <= version <= FORMAT:
        cause = (
            f"the pins are in format {shown_json(version)}, and this lifesynth reads 1 to {FORMAT}"
        )
        is_newer = type(version) is int and version > FORMAT
        raise LifesynthError(cause, at, "Upgrade lifesynth." if is_newer else AGAIN)
    for key in ("period", "read_at", "inputs", "outputs", *["start", "tick"] * (version > 1)):
        if key not in document:
            raise LifesynthError(f'"{key}" is missing', at, AGAIN)
    inputs, outputs = _ports(document, "inputs", at), _ports(document, "outputs", at)
    clock = _clock(document, at) if version > 1 else None
    if clock:
        inputs = {name: cells["raise"] for name, cells in document["inputs"].items()}
    return Pins(
        period=_generations(document, "period", 1, at),
        read_at=_generations(document, "read_at", 0, at),
        inputs={name: _entries(cells, name, at) for name, cells in inputs.items()},
        outputs={name: cell_of(cell, f"output {name}", at) for name, cell in outputs.items()},
        buses=_buses(document.get("buses", {}), (inputs, outputs), at),
        guns=_guns(document.get("guns")),
        clock=clock,
        displays=tuple(segment_boxes(entry, at) for entry in entries_of(document, "displays", at)),
        digits=tuple(digit_of(entry, outputs, at) for entry in entries_of(document, "digits", at)),
        lamps=lamps_of(document, at),
        screens=screens_of(document, clock, at),
        interface=_interface(document.get("source", {}), at),
    )


def _interface(source: object, at: Position) -> Interface:
    match Interface()._asdict() | source if isinstance(source, dict) else None:
        case {"module": str(module), "ports": [*ports], "clock": str(clock), "edge": edge}:
            if edge in get_args(ClockEdge) and all(isinstance(port, str) for port in ports):
                assert isinstance(source, dict)
                return _with_reading(Interface(module, tuple(ports), clock, edge), source, at)
    cause = '"source" must give a "module", its "ports", a "clock" and its "edge"'
    raise LifesynthError(f"{cause}, not {shown_json(source)}", at, AGAIN)


def _with_reading(interface: Interface, source: dict[str, object], at: Position) -> Interface:
    """The interface, with what the pins say of how the source was read."""

    def are_texts(value: object) -> bool:
        return isinstance(value, list) and all(isinstance(text, str) for text in value)

    match {"options": {}, "helpers": [], "merged": {}} | source:
        case {"options": dict(options), "helpers": list(helpers), "merged": dict(merged)}:
            if all(map(are_texts, (helpers, [*merged.values()], *options.values()))):
                pairs = tuple((name, text) for name, texts in options.items() for text in texts)
                return interface._replace(
                    options=pairs, helpers=tuple(helpers), merged=tuple(merged.items())
                )
    cause = 'the "options", "helpers" and "merged" of "source" must hold texts'
    raise LifesynthError(cause, at, AGAIN)


def _clock(document: dict[str, Any], at: Position) -> Clocking:
    start, tick = _generations(document, "start", 0, at), _generations(document, "tick", 1, at)
    if (read_at := _generations(document, "read_at", 0, at)) > tick:
        raise LifesynthError(f'"read_at" is {read_at:,}, and must not pass "tick", {tick:,}', at)
    lowers = {}
    for name, cells in document["inputs"].items():
        if not (isinstance(cells, dict) and {"raise", "lower"} <= cells.keys()):
            cause = f'input {name} needs its "raise" and "lower" cells, not {shown_json(cells)}'
            raise LifesynthError(cause, at, AGAIN)
        lowers[name] = _entries(cells["lower"], name, at)
    probes = document.get("registers")
    named = probes.items() if isinstance(probes, dict) else ()
    registers = {name: RegisterProbe(*probe) for name, probe in named if _is_triple(probe)}
    given = _ports(document, "memories", at) if "memories" in document else {}
    return Clocking(start, tick, lowers, registers, {n: _memory(n, given[n], at) for n in given})


def _memory(name: str, entry: object, at: Position) -> MemoryPins:
    match entry:
        case {"words": words, "loops": [_, *_] as loops, **rest} if (
            type(words) is int and words > 0
        ):
            owner = f"the memory {shown_json(name)}"
            if words * len(loops) > limits.WHOLE_MEMORY_BITS:
                limit = f"the limit of {limits.WHOLE_MEMORY_BITS:,} bits"
                raise LimitError(f"{owner} passes {limit}", at)
            banks = [loops, *_banks(rest.get("banks", []), len(loops), owner, at)]
            first, *others = (tuple(cell_of(cell, owner, at) for cell in bank) for bank in banks)
            return MemoryPins(words, first, tuple(others))
    cause = f'the memory {shown_json(name)} needs its number of "words", and its "loops"'
    raise LifesynthError(cause, at, AGAIN)


def _memory_fields(memory: MemoryPins) -> dict[str, object]:
    return {key: value for key, value in memory._asdict().items() if value or key != "banks"}


def _banks(banks: object, width: int, owner: str, at: Position) -> list[list[object]]:
    if isinstance(banks, list) and all(isinstance(x, list) and len(x) == width for x in banks):
        return banks
    raise LifesynthError(f'each of the "banks" of {owner} needs {width} loops', at, AGAIN)


def _is_triple(value: object) -> bool:
    """Whether a gun or a register is three numbers. Both are only hints, so others are skipped."""
    numbers = value if isinstance(value, list) else []
    return len(numbers) == 3 and all(type(n) is int and abs(n) <= limits.EXTENT for n in numbers)


def _guns(guns: object) -> tuple[GunPhase, ...]:
    listed = guns[:_MOST_GUNS] if isinstance(guns, list) else ()
    return tuple(GunPhase(*gun) for gun in listed if _is_triple(gun))


def _buses(buses: object, sides: tuple[dict[str, object], ...], at: Position) -> dict[str, Bus]:
    if not isinstance(buses, dict):
        raise LifesynthError(f'"buses" must map names to buses, not be {shown_json(buses)}', at)
    found = {}
    for name, bus in buses.items():
        ports = bus.get("ports") if isinstance(bus, dict) else None
        if not (
            isinstance(ports, list)
            and all(isinstance(port, str) for port in ports)
            and 0 < len(set(ports)) == len(ports)
            and any(all(port in side for port in ports) for side in sides)
            and isinstance(bus.get("signed", False), bool)
        ):
            hint = 'Write {"ports": ["a[0]", "a[1]"], "signed": false}, with the lowest bit first.'
            raise LifesynthError(
                f"the bus {shown_json(name)} must list inputs, or outputs", at, hint
            )
        found[name] = Bus(tuple(ports), bus.get("signed", False))
    return found


def _load(text: str, at: Position) -> object:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                raise LifesynthError(f"{shown_json(name)} is given twice", at)
        return dict(pairs)

    def number(digits: str) -> float:
        """Parse 30.0 as 30, since some tools write whole numbers that way."""
        return int(value) if (value := float(digits)).is_integer() else value

    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=number)
    except json.JSONDecodeError as error:
        place = Position(at.file, error.lineno, error.colno)
        raise LifesynthError(f"this is not JSON: {error.msg}", place, AGAIN) from None
    except (RecursionError, ValueError):
        raise LimitError("the JSON nests too deeply, or a number is too long", at) from None


def _generations(document: dict[str, Any], key: str, least: int, at: Position) -> int:
    value = document[key]
    if type(value) is not int or value < least:
        raise LifesynthError(
            f'"{key}" must be a whole number, {least} or more, not {shown_json(value)}', at
        )
    if value > limits.READ_AT:
        raise LimitError(f'"{key}" passes the limit of {limits.READ_AT:,} generations', at)
    return value


def _ports(document: dict[str, Any], key: str, at: Position) -> dict[str, object]:
    ports = document[key]
    if not isinstance(ports, dict):
        raise LifesynthError(f'"{key}" must map names to cells, not be {shown_json(ports)}', at)
    for name in ports:
        if any("\ud800" <= char <= "\udfff" for char in name):
            raise LifesynthError(f"the name {shown_json(name)} is not Unicode text", at)
    return ports


def _entries(cells: object, name: str, at: Position) -> tuple[Cell, ...]:
    if not isinstance(cells, list) or not all(isinstance(cell, list) for cell in cells):
        raise LifesynthError(
            f"input {name} needs a list of cells such as [[17, 14]], not {shown_json(cells)}", at
        )
    return tuple(cell_of(cell, f"input {name}", at) for cell in cells)
