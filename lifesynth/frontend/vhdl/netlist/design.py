"""GHDL's netlist as a `Hierarchy`, whose names and initial values are the simulator's."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import check_nodes, quote
from lifesynth.frontend.rtlil.modules import (
    BitList,
    Hierarchy,
    NamedWire,
    X,
    YosysCell,
    YosysModule,
)
from lifesynth.frontend.vhdl.netlist.dump import GhdlModule, Path
from lifesynth.frontend.vhdl.netlist.gates import Named, Translation, whole_ports
from lifesynth.frontend.vhdl.netlist.layouts import Layout
from lifesynth.frontend.vhdl.netlist.memories import GhdlMemory, WordPlaces
from lifesynth.frontend.vhdl.netlist.registers import keeping, name_stored_bits
from lifesynth.frontend.vhdl.source.objects import DataObject
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import Process
from lifesynth.frontend.vhdl.source.repairs import KEPT
from lifesynth.frontend.vhdl.source.syntax import place_of

_ADDED_LABEL = re.compile(r"lifesynth_process\d+\.")


class Elaborated(NamedTuple):
    """What the simulator says of a design before it runs. A path is such as `core.rows[2].q`."""

    ports: Sequence[Layout]
    objects: Mapping[str, Layout]  # those that may have state, by path
    iterations: Mapping[str, Sequence[str]]  # of each `for ... generate`, by its path


class Keeper(NamedTuple):
    """A process, and an object that it stores."""

    process: Process
    name: str
    is_memory: bool


class StoredObject(NamedTuple):
    """One instance of a signal or variable that has state."""

    path: str
    layout: Layout
    keepers: Sequence[Keeper]
    words: WordPlaces | None = None  # if this stands for a memory in it


class _Module:
    def __init__(self, module: GhdlModule, outline: Outline) -> None:
        self.ghdl, self.cells = module, Translation(module, outline)
        gates = (gate for gate in self.cells.memories if gate.kind.startswith("$memory"))
        self.memories = sorted((GhdlMemory(x, self.cells) for x in gates), key=_part_number)
        self.keepers = {
            path: [Keeper(process, path[-1], False) for process in processes]
            for path, processes in name_stored_bits(self.cells, outline).items()
        }
        for memory in self.memories:
            for write in memory.writes:
                writers = keeping(outline, memory.path, write.line)
                own = self.keepers.setdefault(memory.path, [])
                own += (Keeper(process, memory.path[-1], True) for process in writers)


def _part_number(memory: GhdlMemory) -> int:
    return int(memory.gate.path[-1][1:]) if memory.is_part else 0


class Design:
    """The modules that the top one uses. `keepers` says what the simulator must be asked about.

    `stored` is filled by `hierarchy`, and has the names that the lowering will give.
    """

    def __init__(self, netlist: Mapping[str, GhdlModule], outline: Outline) -> None:
        self._outline, self._source, self._top = outline, outline.source, next(iter(netlist))
        for gate in (gate for module in netlist.values() for gate in module.gates):
            if gate.kind in netlist and not netlist[gate.kind].gates:
                cause = f"no entity was found for the component {quote(gate.kind)}"
                hint = "Give its file too. A component needs an entity of its name and ports."
                raise LifesynthError(cause, self._source.locate(gate.line), hint)
        self._modules = {name: _Module(x, outline) for name, x in netlist.items() if x.gates}
        groups = (own for module in self._modules.values() for own in module.keepers.values())
        self.keepers = [*dict.fromkeys(keeper for own in groups for keeper in own)]
        self.has_memories = any(module.memories for module in self._modules.values())
        self.stored: dict[str, StoredObject] = {}

    def hierarchy(self, elaborated: Elaborated) -> Hierarchy:
        finished: dict[str, YosysModule] = {}
        pending = [(self._top, "", "")]  # a module, its path, and what its names start with
        for kind, path, prefix in pending:
            check_nodes(len(pending), self._source.at)
            instance = _Instance(self._modules[kind], path, elaborated, self._outline)
            self.stored |= {prefix + name: each for name, each in instance.stored()}
            if kind not in finished:
                finished[kind] = instance.finished(self._modules, is_top=not path)
            for gate in self._modules[kind].cells.instances:
                inner = instance.path_of(gate.path), f"{prefix}{instance.name_of(gate.path)}."
                pending.append((gate.kind, *inner))
        return Hierarchy(finished, self._top, self._source.locate)


class _Instance:
    """A module at one place in the design."""

    def __init__(self, module: _Module, path: str, seen: Elaborated, outline: Outline) -> None:
        self._module, self._cells, self._path = module, module.cells, path
        self._seen, self._outline, self._source = seen, outline, outline.source
        named = [*module.cells.named, *module.cells.inputs]
        paths = {*(each.path for each in named), *(memory.path for memory in module.memories)}
        self._shared = Counter(_ADDED_LABEL.sub("", ".".join(path)) for path in paths)

    def path_of(self, path: Path) -> str:
        text = self._path
        for part in path:
            values = self._seen.iterations.get(text) if part.startswith("%") else None
            text += f"[{values[int(part[1:]) - 1]}]" if values else "." * bool(text) + part
        return text

    def name_of(self, path: Path) -> str:
        """A name such as `rows[2].q`. A process without a label is left out, if it can be."""
        text = self.path_of(path).removeprefix(self._path).removeprefix(".")
        if self._shared[_ADDED_LABEL.sub("", ".".join(path))] > 1:
            labels = [process.label for process in self._outline.processes]
            text = _ADDED_LABEL.sub(lambda x: f"process{labels.index(x[0][:-1]) + 1}.", text)
        return self._source.restored(_ADDED_LABEL.sub("", text))

    def _memory_name(self, memory: GhdlMemory) -> str:
        if memory.gate.path[-1].startswith("%") and not memory.writes:
            return f"table{self._module.memories.index(memory) + 1}"
        return self.name_of(memory.path) + f"_{_part_number(memory)}" * memory.is_part

    def _layout(self, path: Path) -> Layout | None:
        return self._seen.objects.get(self.path_of(path))

    def _places(self, memory: GhdlMemory) -> WordPlaces | None:
        parts = [each for each in self._module.memories if each.path == memory.path]
        layout = self._layout(memory.path) if memory.writes else None
        return memory.places(layout, parts) if layout else None

    def stored(self) -> Iterator[tuple[str, StoredObject]]:
        for path, keepers in self._module.keepers.items():
            if layout := self._layout(path):
                whole = StoredObject(self.path_of(path), layout, keepers)
                parts = [memory for memory in self._module.memories if memory.path == path]
                for memory in parts:
                    yield self._memory_name(memory), whole._replace(words=self._places(memory))
                if not parts:
                    yield self.name_of(path), whole

    def finished(self, modules: Mapping[str, _Module], is_top: bool) -> YosysModule:
        """The module as Yosys would describe it. This is done once, for any of its instances."""
        cells, result = self._cells, self._cells.result
        for memory in self._module.memories:
            layout = self._layout(memory.path) if memory.writes else None
            memory.add(self._memory_name(memory), layout, self._places(memory))
        for gate in cells.instances:
            inner = modules[gate.kind].ghdl
            pairs = zip(gate.inputs, inner.gates[0].outputs, strict=True)
            given = [cells.bits(net) or [X] * port.width for net, port in pairs]
            ports = whole_ports(
                [*inner.inputs, *inner.outputs], [*given, *map(cells.bits, gate.outputs)]
            )
            pins: dict[str, BitList] = {self.name_of((name,)): bits for name, bits in ports.items()}
            label = self.name_of(gate.path)
            result.cells.append(YosysCell(gate.kind, label, {}, pins, str(gate.line)))
        if is_top:
            self._fill_undriven_outputs()
        result.copies += (([bit], [driver]) for bit, driver in cells.drivers.items())
        result.copies = [(target, self._resolved(value)) for target, value in result.copies]
        for cell in result.cells:
            if cell.kind == "$mux":  # a constant as an output drives nothing
                outputs = cell.connections["Y"]
                cell.connections["Y"] = [X if bit in cells.replaced else bit for bit in outputs]
            cell.connections.update({pin: self._resolved(x) for pin, x in cell.connections.items()})
        result.ports = [self._wire(x)._replace(direction="input") for x in cells.inputs]
        result.ports += (self._wire(x)._replace(direction="output") for x in cells.outputs)
        if is_top:
            result.ports = [*self._top_ports({port.name: port for port in result.ports})]
        inner_names = cells.named[len(cells.outputs) :]
        result.wires = [*result.ports, *(self._wire(x) for x in inner_names if x.path[-1] != KEPT)]
        return result

    def _fill_undriven_outputs(self) -> None:
        """Such a bit keeps its initial value, which is 0 or 1 unless it is a `std_logic`."""
        cells, ports = self._cells, zip(self._outline.ports, self._seen.ports, strict=True)
        layouts = {port.name: layout for port, layout in ports if port.mode != "inout"}
        for port in (port for port in cells.outputs if port.path[0] in layouts):
            for bit, initial in zip(port.bits, layouts[port.path[0]].initial(), strict=False):
                if cells.resolved(cells.drivers.get(bit, bit)) == X:
                    cells.drivers[bit] = initial

    def _resolved(self, bits: BitList) -> BitList:
        return [*map(self._cells.resolved, bits)]

    def _wire(self, named: Named) -> NamedWire:
        wire = NamedWire(self.name_of(named.path), named.bits, str(named.line))
        layout = self._layout(named.path)
        return (
            _shaped(wire, layout, self._source.locate)._replace(initial=layout.initial())
            if layout
            else wire
        )

    def _top_ports(self, wires: Mapping[str, NamedWire]) -> Iterator[NamedWire]:
        for port, layout in zip(self._outline.ports, self._seen.ports, strict=True):
            wire = wires[self.name_of((port.name,))]._replace(src=str(place_of(port.node) + 1))
            if port.mode == "inout":
                self._check_output(port, wire)
            is_integer = len(layout.scalars) == 1 and layout.scalars[0].low < 0
            if wire.bits:
                shaped = _shaped(wire, layout, self._source.locate)
                yield shaped._replace(signed=port.is_signed or is_integer)

    def _check_output(self, port: DataObject, wire: NamedWire) -> None:
        """An `inout` port is an output if the design always drives it."""
        drivers = {self._cells.resolved(self._cells.drivers.get(bit, bit)) for bit in wire.bits}
        if X in drivers or self._outline.mentions("Z"):
            cause = f"{quote(port.name)} is an inout port, and the design may not always drive it"
            raise LifesynthError(cause, port.at, "Split it into an input and an output.")


def _shaped(wire: NamedWire, layout: Layout, locate: Callable[[str], Position]) -> NamedWire:
    """The wire with the indices of its declaration, if it is a vector of bits."""
    if layout.width != len(wire.bits):
        cause = (
            f"{quote(wire.name)} has {len(wire.bits)} bits in GHDL's netlist,"
            f" but {layout.width} in its simulator"
        )
        raise LifesynthError(cause, locate(wire.src))
    if not layout.indices or len(layout.indices) != layout.width:
        return wire
    return wire._replace(offset=min(layout.indices), ascending=layout.is_ascending)
