"""The memories that GHDL has found, as Yosys's cells and as parts of the source's arrays."""

from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.frontend.rtlil.modules import ZERO, BitList, MemoryShape
from lifesynth.frontend.vhdl.netlist.dump import Gate, Net, Path
from lifesynth.frontend.vhdl.netlist.gates import Translation
from lifesynth.frontend.vhdl.netlist.layouts import Layout


class MemoryShapeError(LifesynthError):
    """A memory's words are not the elements of its array."""


class WordPlaces(NamedTuple):
    """Where a memory's words lie among the bits of its array."""

    width: int
    lowest: range  # for each address, the place of the word's lowest bit


class GhdlMemory:
    """A memory with its ports. GHDL makes several of an array whose words are written in parts."""

    def __init__(self, gate: Gate, module: Translation) -> None:
        self.gate, self._module = gate, module
        after = {port.inputs[0]: port for port in module.memories if port.kind.startswith("$mem_")}
        self.ports: list[Gate] = []  # in the order in which they act
        while port := after.get((self.ports or [gate])[-1].outputs[0]):
            self.ports.append(port)
        self.writes = [port for port in self.ports if port.kind == "$mem_wr_sync"]
        words = (port.inputs[4] if port in self.writes else port.outputs[1] for port in self.ports)
        self.width = next(word.width for word in words if word)
        self.depth = gate.outputs[0].width // self.width
        self.is_part = bool(self.writes) and gate.path[-1].startswith("%")
        self.path: Path = gate.path[:-1] if self.is_part else gate.path
        self._words = {id(x): self._word_read(x) for x in self.ports if x not in self.writes}

    def _word_read(self, port: Gate) -> BitList:
        """The word that a port reads. A clocked port also gets its flip-flops."""
        module, data = self._module, self._module.bits(port.outputs[1])
        if port.kind == "$mem_rd":
            return data
        value = word = module.fresh(self.width)
        for write in (x for x in self.ports[: self.ports.index(port)] if x in self.writes):
            addresses = (module.bits(each.inputs[1]) for each in (port, write))
            same = module.operate("$eq", port.line, 1, *addresses)
            (hit,) = module.operate("$and", port.line, 1, same, module.bits(write.inputs[3]))
            value = module.choose(hit, value, module.bits(write.inputs[4]), port.line)
        module.flip_flops(port, port.inputs[2], data, D=value, EN=module.bits(port.inputs[3]))
        module.clocked |= dict.fromkeys(data, 0)  # GHDL gives the port the line of another one
        return word

    def places(self, layout: Layout, parts: Sequence["GhdlMemory"]) -> WordPlaces:
        """Where its words are, if they are addressed from the array's lowest index."""
        word = sum(part.width for part in parts)
        if len(layout.indices or ()) != self.depth or word * self.depth != layout.width:
            cause = "GHDL's memory for this array has another shape"
            raise MemoryShapeError(cause, self._module.source.locate(self.gate.line))
        first = sum(part.width for part in parts[: parts.index(self)])
        lowest = range(first, layout.width, word)
        return WordPlaces(self.width, lowest[::-1] if layout.is_ascending else lowest)

    def add(self, name: str, layout: Layout | None, places: WordPlaces | None) -> None:
        """Add its cells. One that is written has the `layout` of its array, and its `places`."""
        module, gate, identifier = self._module, self.gate, {"MEMID": f"\\{name}"}
        shape = MemoryShape(self.width, self.depth, 0, str(gate.line))
        module.result.memories[identifier["MEMID"]] = shape
        addresses = [module.bits(port.inputs[1]) for port in self.ports]
        # GHDL counts from the right, unless it could take the subtraction out of every address.
        subtrahends = [self._subtrahend(port.inputs[1]) for port in self.ports]
        is_mirrored = all(subtrahends) and (layout is None or layout.is_ascending)
        if is_mirrored:
            addresses = [*map(module.bits, subtrahends)]
        elif layout and layout.indices and layout.is_ascending and layout.indices.start:
            last = [self.depth - 1 >> place & 1 for place in range(self.depth.bit_length())]
            addresses = [module.operate("$sub", gate.line, len(x), last, x) for x in addresses]
        if layout and places:
            initial = layout.initial()
            data = [bit for start in places.lowest for bit in initial[start : start + self.width]]
        else:
            initial, starts = self._contents(), range(0, self.width * self.depth, self.width)
            starts = starts[::-1] if is_mirrored else starts
            data = [bit for start in starts for bit in initial[start : start + self.width]]
        module.cell("$meminit", gate.line, identifier, ADDR=[ZERO], DATA=data)
        for number, (port, address) in enumerate(zip(self.ports, addresses, strict=True)):
            if port in self.writes:
                clock, edge = module.clock(port.inputs[2])
                enable, word = map(module.bits, port.inputs[3:])
                parameters = identifier | edge | {"CLK_ENABLE": "1", "PORTID": f"{number:b}"}
                pins = {"CLK": clock, "ADDR": address, "EN": [*enable] * self.width, "DATA": word}
                module.cell("$memwr", port.line, parameters, **pins)
            else:
                word = self._words[id(port)]
                module.cell("$memrd", port.line, identifier, ADDR=address, DATA=word)

    def _contents(self) -> BitList:
        return self._module.bits(self.gate.inputs[-1] if "init" in self.gate.kind else None)

    def _subtrahend(self, address: Net | None) -> Net | None:
        """The index, if the address is the last address less that."""
        gate_of = self._module.gate_of
        if address and (gate := gate_of[address]).kind == "$sub" and gate.inputs[0]:
            first = gate_of[gate.inputs[0]]
            if (first.kind, first.parameters) == ("$const_UB32", [self.depth - 1]):
                return gate.inputs[1]
        return None
