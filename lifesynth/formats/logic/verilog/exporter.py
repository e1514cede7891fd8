"""Writes Verilog, as one continuous assignment for each collision."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar

from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.naming import INFIX, Operation, assignments
from lifesynth.formats.messages import printable

# Of Verilog and SystemVerilog (IEEE 1800).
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
_BIT = re.compile(rf"({_IDENTIFIER.pattern})\[(0|[1-9][0-9]{{0,5}})\]")
_TEMPLATES = INFIX | {Operation.ZERO: "1'b0", Operation.ONE: "1'b1"}


@dataclass(frozen=True)
class VerilogExporter:
    """Structural Verilog, with one assignment for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".v", ".sv")
    has_registers: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        named = assignments(netlist, _legal, feed_through=False)
        ports = {*named.inputs, *named.outputs}
        stems = Counter(_stem(name) for name in ports)
        declared = {named.clock: "input"} if named.latches else {}
        spelled: dict[str, str] = {}  # the bits of vectors; any other net is one identifier
        for direction, names in (("input", named.inputs), ("output", named.outputs)):
            for port, bounds, bits in _ports(names, stems):
                declared[_identifier(port)] = f"{direction}{bounds}"
                spelled |= {bit: _identifier(port) + bit.removeprefix(port) for bit in bits}
        lines = [f"// {note}" for note in named.notes]
        lines.append(f"module {_identifier(_legal(netlist.name))} ({', '.join(declared)});")
        lines += (f"  {kind} {port};" for port, kind in declared.items())
        lines += (f"  reg {_identifier(x.name)} = 1'b{x.initial:d};" for x in named.latches)
        lines += (f"  wire {_identifier(x.name)};" for x in named.steps if x.name not in ports)
        for name, operation, operands in named.steps:
            net, *fanins = (spelled.get(n) or _identifier(n) for n in (name, *operands))
            lines.append(f"  assign {net} = {_TEMPLATES[operation].format(*fanins)};")
        for name, following, _ in named.latches:
            update = f"{_identifier(name)} <= {_identifier(following)}"
            lines.append(f"  always @(posedge {named.clock}) {update};")
        return "\n".join([*lines, "endmodule", ""]).encode()


def _legal(name: str) -> str:
    """An escaped identifier ends at a space, and may hold anything else."""
    return printable(name).replace(" ", "_") or "_"


def _identifier(name: str) -> str:
    return name if _IDENTIFIER.fullmatch(name) and not _KEYWORDS.fullmatch(name) else f"\\{name} "


def _stem(name: str) -> str:
    match = _BIT.fullmatch(name)
    return match[1] if match else name


def _ports(names: Sequence[str], stems: Counter[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Each port's name, bounds and bits. A whole run such as `a[3]`...`a[0]` is one vector."""
    for stem, group in groupby(names, _stem):
        bits = list(group)
        if len(bits) == stems[stem] > 1 and stem not in bits:
            high = int(bits[0][len(stem) + 1 : -1])
            if bits == [f"{stem}[{high - index}]" for index in range(len(bits))]:
                yield stem, f" [{high}:{high + 1 - len(bits)}]", bits
                continue
        yield from ((bit, "", []) for bit in bits)
