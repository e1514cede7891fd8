"""Writes Verilog, as one continuous assignment for each collision."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar

from lifesynth.core.cells import Memory
from lifesynth.core.circuit import transposed
from lifesynth.core.netlist import Netlist
from lifesynth.core.provenance import Interface
from lifesynth.formats.logic.naming import INFIX, Declarations, Namespace, Operation, assignments
from lifesynth.formats.messages import printable

# The reserved words of Verilog and SystemVerilog (IEEE 1800).
_KEYWORDS = re.compile(
    "accept_on|alias|always(_comb|_ff|_latch)?|and|assert|assign|assume|automatic|before|begin|bind"
    "|bins(of)?|bit|break|buf(if[01])?|byte|case[xz]?|cell|chandle|checker|class|clocking|r?[cnp]mos"
    "|config|const(raint)?|context|continue|cover(group|point)?|cross|deassign|default|defparam"
    "|design|disable|dist|do|(pos|neg)?edge|else|end[a-z]*|enum|event(ually)?|expect|export|extends"
    "|extern|final|first_match|for(ce|each|ever|k|kjoin)?|function|generate|genvar|global|highz[01]"
    "|iff?|ifnone|ignore_bins|illegal_bins|implements|implies|import|incdir|include|initial|inout"
    "|input|inside|instance|int(eger|erconnect|erface|ersect)?|join(_any|_none)?|large|let|liblist"
    "|library|local(param)?|logic|longint|macromodule|matches|medium|modport|module|nand|nettype"
    "|new|nexttime|nor|(no)?showcancelled|not(if[01])?|null|or|output|package|packed|parameter"
    "|primitive|priority|program|property|protected|pull(0|1|down|up)|pulsestyle_on(event|detect)"
    "|pure|rand(c|case|sequence)?|real(time)?|ref|reg|reject_on|release|repeat|restrict|return"
    "|r?tran(if[01])?|s_(always|eventually|nexttime|until|until_with)|scalared|sequence"
    "|short(int|real)|(un)?signed|small|soft|solve|spec(ify|param)|static|string|strong[01]?|struct"
    "|super|supply[01]|sync_(accept|reject)_on|table|tagged|task|this|throughout"
    "|time(precision|unit)?|tri(0|1|and|or|reg)?|type(def)?|union|unique0?|until(_with)?|untyped"
    "|use|uwire|var|vectored|virtual|void|wait(_order)?|wand|weak[01]?|while|wildcard|wire"
    "|with(in)?|wor|xn?or"
    "|bool|wone|wreal"  # Icarus's own
)
_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")
_BIT = re.compile(rf"({_IDENTIFIER.pattern})\[(0|-?[1-9][0-9]{{0,5}})\]")
_EVENTS = {"rising": "posedge {0}", "falling": "negedge {0}", "both": "posedge {0} or negedge {0}"}
_TEMPLATES = INFIX | {Operation.ZERO: "1'b0", Operation.ONE: "1'b1"}


@dataclass(frozen=True)
class VerilogExporter:
    """Structural Verilog, with one assignment for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".v", ".sv")
    has_registers: ClassVar[bool] = True
    has_arrays: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        return self.export_module(netlist, Declarations())

    def export_module(self, netlist: Netlist, declared: Declarations) -> bytes:
        return "\n".join([*_Module(netlist, declared).lines(), ""]).encode()


class _Module:
    def __init__(self, netlist: Netlist, declared: Declarations) -> None:
        interface, buses, arrays = declared
        self._netlist, self._interface, self._arrays = netlist, interface, _arrays_of(arrays)
        reserved = [_legal(interface.clock), *self._arrays]
        self._named = named = assignments(netlist, _legal, feed_through=False, reserved=reserved)
        ports = (*netlist.input_ports, *netlist.output_ports)
        nets_of_ports = zip(ports, (*named.inputs, *named.outputs), strict=True)
        pins = {pin for array in arrays for pin in (*array.inputs(), *array.outputs())}
        self._pins = {pin: _identifier(net) for pin, net in nets_of_ports if pin in pins}
        pin_nets = {*self._pins.values()}
        sides = {
            side: [net for net in nets if _identifier(net) not in pin_nets]
            for side, nets in (("input", named.inputs), ("output", named.outputs))
        }
        self._ports = {net for nets in sides.values() for net in nets}
        inner = [x.name for x in named.steps] + [x.name for x in named.latches]
        self._space = Namespace([*reserved, *map(_stem, self._ports), *inner])
        self._clock = _legal(interface.clock or named.clock or self._space.fresh("clk"))
        has_clock = named.latches or arrays or interface.clock in interface.ports
        self._declared = {self._clock: "input"} if has_clock else {}
        self._spelled: dict[str, str] = {}  # the bits of vectors; any other net is one identifier
        stems = Counter(map(_stem, self._ports))
        for side, nets in sides.items():
            for port, bounds, bits in _ports(nets, stems, interface):
                is_signed = port in buses and buses[port].signed
                self._declared[port] = side + " signed" * is_signed + bounds
                self._spelled |= {bit: _identifier(port) + bit.removeprefix(port) for bit in bits}

    def lines(self) -> Iterator[str]:
        named, places = self._named, {port: n for n, port in enumerate(self._interface.ports)}
        ports = sorted(self._declared, key=lambda port: places.get(port, len(places)))
        notes = (note for note in named.notes if not any(f'"{x}"' in note for x in self._pins))
        yield from (f"// {note}" for note in notes)
        module = _identifier(_legal(self._netlist.name))
        yield f"module {module} ({', '.join(map(_identifier, ports))});"
        yield from (f"  {self._declared[port]} {_identifier(port)};" for port in ports)
        yield from (f"  reg {_identifier(x.name)} = 1'b{x.initial:d};" for x in named.latches)
        nets = dict.fromkeys((*named.inputs, *(step.name for step in named.steps)))
        yield from (f"  wire {_identifier(net)};" for net in nets if net not in self._ports)
        for name, operation, operands in named.steps:
            net, *fanins = (self._spelled.get(n) or _identifier(n) for n in (name, *operands))
            yield f"  assign {net} = {_TEMPLATES[operation].format(*fanins)};"
        edge = f"always @({_EVENTS[self._interface.edge].format(_identifier(self._clock))})"
        if self._interface.edge != "rising":  # to a simulator, the clock's first 0 is a fall from x
            started = _identifier(self._space.fresh("started"))
            yield from (f"  reg {started};", f"  initial {started} <= 1;")
            edge += f" if ({started})"
        for name, following, _ in named.latches:
            yield f"  {edge} {_identifier(name)} <= {_identifier(following)};"
        for name, slices in self._arrays.items():
            yield from self._array(_identifier(name), slices, edge)
        yield "endmodule"

    def _array(self, name: str, slices: Sequence[Memory], edge: str) -> Iterator[str]:
        """Declare an array and its ports. `slices` hold the bits of its words, lowest first."""
        bits = [(memory, bit) for memory in slices for bit in range(memory.width)]
        depth, row = 1 << max(m.address_bits for m in slices), _identifier(self._space.fresh("row"))
        yield from (f"  reg [{len(bits) - 1}:0] {name} [0:{depth - 1}];", f"  integer {row};")
        yield "  initial begin"
        yield f"    for ({row} = 0; {row} < {depth}; {row} = {row} + 1) {name}[{row}] = 0;"
        words = transposed([memory.plane(bit) for memory, bit in bits], depth)
        for address, value in enumerate(words):
            if value:
                yield f"    {name}[{address}] = {len(bits)}'h{value:x};"
        yield "  end"
        writes = []
        for place, (memory, bit) in enumerate(bits):
            for port in range(memory.reads):
                word = f"{name}[{self._address(memory, memory.read_address, port)}][{place}]"
                yield f"  assign {self._pins[memory.read_data(port, bit)]} = {word};"
            for port in range(memory.writes):
                word = f"{name}[{self._address(memory, memory.write_address, port)}][{place}]"
                enable = self._pins[memory.write_enable(port, bit)]
                data = self._pins[memory.write_data(port, bit)]
                writes.append(f"    if ({enable}) {word} <= {data};")
        if writes:
            yield from (f"  {edge} begin", *writes, "  end")

    def _address(self, memory: Memory, pin: Callable[[int, int], str], port: int) -> str:
        bits = [self._pins[pin(port, k)] for k in reversed(range(memory.address_bits))]
        return "{" + ", ".join(bits or ["1'b0"]) + "}"


def _arrays_of(memories: Sequence[Memory]) -> dict[str, list[Memory]]:
    """Group memories into arrays. The proof recovers one for each bit: `m[0]`, `m[1]` and so on."""
    arrays: dict[str, list[Memory]] = {}
    for memory in memories:
        stem, _, bit = memory.name.rpartition("[")
        is_slice = memory.width == 1 and bit == f"{len(arrays.get(_legal(stem), ()))}]"
        arrays.setdefault(_legal(stem if is_slice else memory.name), []).append(memory)
    return arrays


def _legal(name: str) -> str:
    """The nearest name that an escaped identifier can hold, which is anything but a space."""
    return printable(name).replace(" ", "_") or "_"


def _identifier(name: str) -> str:
    return name if _IDENTIFIER.fullmatch(name) and not _KEYWORDS.fullmatch(name) else f"\\{name} "


def _stem(name: str) -> str:
    match = _BIT.fullmatch(name)
    return match[1] if match else name


def _ports(
    names: Sequence[str], stems: Counter[str], source: Interface
) -> Iterator[tuple[str, str, list[str]]]:
    """Group names into ports, and give each port's name, bounds and bits.

    A descending run such as `a[3]`...`a[0]` is one vector. So is any vector that the source
    declares, even if it ascends or has one bit.
    """
    for stem, group in groupby(names, _stem):
        bits = list(group)
        if len(bits) == stems[stem] and stem not in bits and bits[0] not in source.ports:
            indices = [int(bit[len(stem) + 1 : -1]) for bit in bits]
            left, right = indices[0], indices[-1]
            step = -1 if left > right else 1
            is_gapless = indices == [*range(left, right + step, step)]
            if is_gapless and (left > right or stem in source.ports):
                yield stem, f" [{left}:{right}]", bits
                continue
        yield from ((bit, "", []) for bit in bits)
