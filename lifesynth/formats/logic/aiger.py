"""AIGER and-inverter graphs, binary and text."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output, literal_map
from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.aiger_reading import read_aiger
from lifesynth.formats.logic.naming import Namespace
from lifesynth.formats.messages import printable


@dataclass(frozen=True)
class AigerReader:
    """AIGER and-inverter graphs, binary or text."""

    suffixes: ClassVar[tuple[str, ...]] = (".aig", ".aag")

    def read(self, path: Path) -> Circuit:
        return read_aiger(path)


@dataclass(frozen=True)
class AigerExporter:
    """Binary AIGER."""

    suffixes: ClassVar[tuple[str, ...]] = (".aig",)
    has_registers: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        graph = _and_graph(netlist)
        head = [_header("aig", graph), *_latches(graph), *_outputs(graph)]
        gates = b"".join(_packed(out - a) + _packed(a - b) for out, a, b in _gates(graph))
        return _text(head) + gates + _text(_symbols(graph))


@dataclass(frozen=True)
class AagExporter:
    """AIGER as text."""

    suffixes: ClassVar[tuple[str, ...]] = (".aag",)
    has_registers: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        graph = _and_graph(netlist)
        lines = [_header("aag", graph), *(str(graph.literals[x]) for x in graph.input_ports)]
        latches = zip(graph.register_cells, _latches(graph), strict=True)
        lines += (f"{cell.now} {rest}" for cell, rest in latches)
        lines += _outputs(graph)
        lines += (f"{out} {a} {b}" for out, a, b in _gates(graph))
        return _text([*lines, *_symbols(graph)])


def _and_graph(netlist: Netlist) -> Circuit:
    """The logic in AND gates alone. A Circuit numbers its literals as AIGER does."""
    circuit = netlist.to_circuit()
    builder = CircuitBuilder(circuit.input_ports, circuit.registers)
    new = [FALSE, *builder.inputs.values()]
    moved = literal_map(new)
    for op, a, b in circuit.gates:  # a netlist's circuit has only AND and XOR
        a, b = moved(a), moved(b)
        if op is Op.XOR:
            a, b = builder.and_(a, b) ^ 1, builder.and_(a ^ 1, b ^ 1) ^ 1
        new.append(builder.and_(a, b))
    return builder.build(circuit.name, (Output(o.name, moved(o.literal)) for o in circuit.outputs))


def _header(magic: str, graph: Circuit) -> str:
    inputs, latches, gates = len(graph.input_ports), len(graph.registers), len(graph.gates)
    outputs = len(graph.output_ports)
    return f"{magic} {inputs + latches + gates} {inputs} {latches} {outputs} {gates}"


def _latches(graph: Circuit) -> list[str]:
    """Each latch's next value and reset value. A reset of 0 is left out, as before AIGER 1.9."""
    return [f"{cell.next}{' 1' * cell.register.initial}" for cell in graph.register_cells]


def _outputs(graph: Circuit) -> list[str]:
    return [str(output.literal) for output in graph.ports]


def _gates(graph: Circuit) -> Iterator[tuple[int, int, int]]:
    for node, (_, a, b) in enumerate(graph.gates, graph.first_gate):
        yield 2 * node, max(a, b), min(a, b)


def _symbols(graph: Circuit) -> list[str]:
    ports = {*graph.input_ports, *graph.output_ports}
    space = Namespace(ports)  # ABC refuses a latch with the name of a port
    latches = [space.fresh(r.name + "_reg" * (r.name in ports)) for r in graph.registers]
    kinds = ("i", graph.input_ports), ("l", latches), ("o", graph.output_ports)
    lines = (
        f"{kind}{n} {printable(name)}" for kind, names in kinds for n, name in enumerate(names)
    )
    return [*lines, "c", printable(graph.name)]


def _packed(value: int) -> bytes:
    """Encode a number in seven bits a byte, lowest first. The top bit says that more follow."""
    packed = bytearray()
    while value > 0x7F:
        packed.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*packed, value])


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
