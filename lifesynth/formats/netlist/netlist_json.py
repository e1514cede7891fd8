"""A Netlist as JSON, node for node, so that it is placed again without synthesis."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from lifesynth.core.cells import Memory, PortView, Register
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.memories import has_read_loop
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.formats.messages import listing, quote
from lifesynth.formats.netlist.memory_records import memory_from, memory_record

FORMAT, CLOCKED_FORMAT, MEMORY_FORMAT = 1, 2, 3  # the lowest that fits is written

_T = TypeVar("_T")
_NAME = re.compile("[^\\ud800-\\udfff]+")
_TYPE_NAMES = {
    dict: "an object",
    list: "a list",
    str: "a string",
    int: "a whole number",
    bool: "true or false",
}


@dataclass(frozen=True)
class JsonExporter:
    """The netlist itself, which lifesynth reads back and places."""

    suffixes: ClassVar[tuple[str, ...]] = (".json",)
    has_registers: ClassVar[bool] = True
    has_memories: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        def rows(items: list[dict[str, object]]) -> str:
            return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in items) + "\n  ]"

        names = _sources(netlist.input_ports, netlist.registers, netlist.memories)
        nodes = [_entry(index, node, names) for index, node in enumerate(netlist.nodes)]
        driven = dict(netlist.outputs)
        memories = [
            memory_record(memory) | {"pins": [driven[x] for x in memory.outputs(in_netlist=True)]}
            for memory in netlist.memories
        ]
        registers: list[dict[str, object]] = [
            {"name": name, "initial": initial, "hold": node}
            for (name, initial), _, node in netlist.register_cells
        ]
        fields = {
            "format": str(MEMORY_FORMAT if memories else CLOCKED_FORMAT if registers else FORMAT),
            "name": json.dumps(netlist.name),
            "inputs": json.dumps(netlist.input_ports),
            "outputs": rows([{"name": name, "node": node} for name, node in netlist.ports]),
            **({"registers": rows(registers)} if netlist.is_clocked else {}),
            **({"memories": rows(memories)} if memories else {}),
            "nodes": rows(nodes),
        }
        body = ",\n".join(f'  "{key}": {value}' for key, value in fields.items())
        return f"{{\n{body}\n}}\n".encode()


def _sources(
    ports: Sequence[str], registers: Sequence[Register], memories: Sequence[Memory]
) -> list[tuple[str, str]]:
    """The key and the name by which a node refers to each input. A read latch is a `tally`."""
    keys = {name: ("port", name) for name in ports}
    keys |= {register.now: ("register", register.name) for register in registers}
    inputs = (*ports, *PortView(registers, memories, in_netlist=True).inputs)
    return [keys.get(name, ("tally", name)) for name in inputs]


def _entry(index: int, node: Node, names: list[tuple[str, str]]) -> dict[str, object]:
    entry: dict[str, object] = {"id": index, "kind": node.kind.value}
    if node.kind is Kind.INPUT:
        entry.update([names[node.port]])
    if node.operands:
        entry["operands"] = node.operands
    return entry


def parse_netlist(document: Any, at: Position) -> Netlist:
    """Read a netlist from parsed JSON. Raises ValueError if that has the wrong shape."""
    if not isinstance(document, dict) or "nodes" not in document:
        hint = "Write one with `lifesynth export SPEC -o netlist.json`, or Yosys's `write_json`."
        raise LifesynthError("this JSON is not a lifesynth netlist", at, hint)
    if (version := _field(document, "format", int)) not in (FORMAT, CLOCKED_FORMAT, MEMORY_FORMAT):
        cause = f"the netlist has format {version}, but this lifesynth reads up to {MEMORY_FORMAT}"
        raise LifesynthError(cause, at, "Export it again, or update lifesynth.")
    inputs = tuple(_typed(name, str, "an input") for name in _field(document, "inputs", list))
    held = _field(document, "registers", list) if version >= CLOCKED_FORMAT else []
    registers = tuple(map(_register, held))
    arrays = _field(document, "memories", list) if version >= MEMORY_FORMAT else []
    memories = tuple(map(memory_from, arrays))
    ports = {name: port for port, name in enumerate(_sources(inputs, registers, memories))}
    entries = _field(document, "nodes", list)
    nodes = tuple(_node(index, entry, ports) for index, entry in enumerate(entries))
    outputs = tuple(
        (_field(entry, "name", str, "an output"), _field(entry, "node", int, "an output"))
        for entry in _field(document, "outputs", list)
    )
    if not outputs:
        raise ValueError("it has no outputs")
    name = _typed(document.get("name") or Path(at.file).stem, str, "`name` of the netlist")
    inputs += tuple(PortView(registers, memories, in_netlist=True).inputs)
    for memory, entry in zip(memories, arrays, strict=True):
        outputs += _pins(memory, entry)
    holds = (_field(entry, "hold", int, "a register") for entry in held)
    outputs += tuple(zip((register.next for register in registers), holds, strict=True))
    netlist = Netlist(name, inputs, nodes, outputs, registers, memories)
    if memories and has_read_loop(netlist.to_circuit()):
        raise ValueError("a memory's read address depends on the word that it reads")
    return netlist


def _register(entry: Any) -> Register:
    owner = "a register"
    return Register(_field(entry, "name", str, owner), _field(entry, "initial", bool, owner))


def _pins(memory: Memory, entry: Any) -> tuple[tuple[str, int], ...]:
    names, nodes = memory.outputs(in_netlist=True), _field(entry, "pins", list, "a memory")
    if len(nodes) != len(names):
        raise ValueError(f"the memory {quote(memory.name)} needs {len(names):,} `pins`")
    return tuple(zip(names, (_typed(node, int, "a pin") for node in nodes), strict=True))


def _node(index: int, entry: Any, ports: dict[tuple[str, str], int]) -> Node:
    owner = f"node {index}"
    kind = _field(entry, "kind", str, owner)
    if kind not in tuple(Kind):
        raise ValueError(f"{owner} is a {quote(kind)}; the kinds are {listing(list(Kind))}")
    if entry.get("id", index) != index:
        raise ValueError(f"{owner} has another `id`; nodes are numbered in order from 0")
    listed = _typed(entry.get("operands", []), list, f"`operands` of {owner}")
    operands = tuple(_typed(operand, int, f"an operand of {owner}") for operand in listed)
    key = next((key for key in ("port", "register", "tally") if key in entry), "port")
    port = ports.get((key, _field(entry, key, str, owner)), -1) if kind == Kind.INPUT else -1
    return Node(Kind(kind), operands, port)


def _field(entry: Any, key: str, kind: type[_T], owner: str = "the netlist") -> _T:
    return _typed(_typed(entry, dict, owner).get(key), kind, f"`{key}` of {owner}")


def _typed(value: Any, kind: type[_T], what: str) -> _T:
    if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
        raise ValueError(f"{what} must be {_TYPE_NAMES[kind]}")
    if kind is str and not _NAME.fullmatch(str(value)):
        raise ValueError(f"{what} is empty or is not Unicode text")
    return value
