"""Reads the netlists of Yosys's `write_json`, whatever passes made them."""

from typing import Any

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.rtlil.modules import (
    CONSTANTS,
    FIRST_NET,
    BitList,
    Hierarchy,
    MemoryShape,
    NamedWire,
    YosysCell,
    YosysModule,
)


def hierarchy_of(document: dict[str, Any], top: str | None, at: Position) -> Hierarchy:
    """The modules of a document. A damaged one raises KeyError, TypeError and the like."""
    written = {n: body for n, body in document["modules"].items() if not _is(body, "blackbox")}
    modules = {name: _module(name, body) for name, body in written.items()}
    marked = [name for name, body in written.items() if _is(body, "top")]
    hierarchy = Hierarchy(modules, top_module(modules, marked, top, at), lambda _src: at)
    # Yosys writes a module for its default parameters alone, so no instance may set others.
    for cell in (cell for name in hierarchy.graph() for cell in hierarchy.children(name)):
        defaults = written[cell.kind].get("parameter_default_values", {})
        for parameter, value in cell.parameters.items():
            if _digits(defaults.get(parameter, "")) != value:
                cause = f"the instance {quote(cell.name)} sets the parameter {quote(parameter)}"
                hint = "In Yosys, run `hierarchy -top MODULE` before `write_json`."
                raise LifesynthError(cause, at, hint)
    return hierarchy


def _is(module: dict[str, Any], attribute: str) -> bool:
    return "1" in str(module.get("attributes", {}).get(attribute, ""))


def top_module(
    modules: dict[str, YosysModule], marked: list[str], top: str | None, at: Position
) -> str:
    """The module that `--top` names, or that is `marked` as the top, or that no other uses."""
    named = [name for name, module in modules.items() if module.ports]
    if top is not None:
        if top not in named:
            hint = f"Give --top one of {listing(named)}."
            raise LifesynthError(f"there is no module {quote(top)} with ports", at, hint)
        return top
    used = {cell.kind for module in modules.values() for cell in module.cells}
    candidates = marked or [name for name in named if name not in used] or named
    if not candidates:
        raise LifesynthError("there is no module with ports in this file", at)
    if candidates[1:]:
        cause = f"several modules could be the top one: {listing(candidates)}"
        raise LifesynthError(cause, at, "Choose one with --top.")
    return candidates[0]


def _module(name: str, body: dict[str, Any]) -> YosysModule:
    nets: dict[int, int] = {}

    def bits(listed: list[int | str]) -> BitList:
        return [
            CONSTANTS[bit] if isinstance(bit, str) else nets.setdefault(bit, FIRST_NET + len(nets))
            for bit in listed
        ]

    def wire(title: str, entry: dict[str, Any]) -> NamedWire:
        shape = int(entry.get("offset", 0)), bool(entry.get("upto")), bool(entry.get("signed"))
        digits = _digits(entry.get("attributes", {}).get("init", ""))
        initial = [CONSTANTS[digit] for digit in reversed(digits)]
        direction = entry.get("direction", "")
        return NamedWire(title, bits(entry["bits"]), "", direction, *shape, initial)

    module = YosysModule(name)
    module.ports = [wire(*port) for port in body.get("ports", {}).items()]
    module.wires = module.ports + [wire(*net) for net in body.get("netnames", {}).items()]
    for title, cell in body.get("cells", {}).items():
        parameters = {key: _digits(value) for key, value in cell.get("parameters", {}).items()}
        connections = {port: bits(listed) for port, listed in cell["connections"].items()}
        module.cells.append(YosysCell(cell["type"], title, parameters, connections))
    for title, memory in body.get("memories", {}).items():
        shape = MemoryShape(memory["width"], memory["size"], memory.get("start_offset", 0))
        module.memories[title if title.startswith("$") else f"\\{title}"] = shape
    module.end = FIRST_NET + len(nets)
    # `memory_map` leaves a net undriven for a missing word. Such a net has no name of the user's.
    named = {bit for each in module.wires if not each.name.startswith("$") for bit in each.bits}
    module.unnamed = set(range(FIRST_NET, module.end)) - named
    return module


def _digits(value: int | str) -> str:
    """A parameter as binary digits. Older releases write one of 32 bits as a number."""
    return value if isinstance(value, str) else f"{value % 2**32:032b}"
