"""Translates the gates of one of GHDL's modules into Yosys's cells."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import check_nodes, quote
from lifesynth.frontend.rtlil.modules import ONE, ZERO, BitList, X, YosysCell, YosysModule, Z
from lifesynth.frontend.vhdl.ghdl import SynthesisError
from lifesynth.frontend.vhdl.netlist.dump import Gate, GhdlModule, Net, Path
from lifesynth.frontend.vhdl.source.outline import Outline

_BITS_A_NODE = 8  # about how many bits of nets there are for each gate, with those of mere wiring
# VHDL's `=` is false for 'X' and '-', as Verilog's `===` is.
_UNSIGNED = {f"${name}": f"${name}" for name in ("and", "or", "xor", "xnor", "not", "add", "sub")}
_UNSIGNED |= {f"$u{name}": f"${name}" for name in ("mul", "div", "mod", "lt", "le", "gt", "ge")}
_UNSIGNED |= {f"$red_{name}": f"$reduce_{name}" for name in ("and", "or", "xor")}
_UNSIGNED |= {"$neg": "$neg", "$eq": "$eqx", "$ne": "$nex", "$lsl": "$shl", "$lsr": "$shr"}
_SIGNED = {f"$s{name}": f"${name}" for name in ("mul", "div", "lt", "le", "gt", "ge")}
_SIGNED |= {"$srem": "$mod", "$smod": "$modfloor", "$asr": "$sshr"}
_FILLED = {"$const_X": X, "$const_Z": Z, "$const_0": ZERO, "$const_1": ONE}
_NAMED = ("$signal", "$isignal")
_NO_LOGIC = ("$posedge", "$negedge", "$assert", "$assume", "$cover", "$assert_cover")


class Named(NamedTuple):
    """A signal, a variable or an output port."""

    path: Path
    bits: BitList
    line: int


class Mux(NamedTuple):
    """One bit of a multiplexer."""

    select: int
    if_false: int
    if_true: int
    line: int


class Translation:
    """The cells of a module, whose flip-flops and latches do not yet have their names.

    A bit of GHDL's may stand for another, as `aliases` says. `resolved` follows those.
    """

    def __init__(self, module: GhdlModule, outline: Outline) -> None:
        self.source, self.result = outline.source, YosysModule(module.name)
        # GHDL also writes 'Z' for a bit that nothing assigns, which is 'U' in the simulator.
        self._floating = Z if outline.mentions("Z") else X
        self.aliases: dict[int, int] = {}
        self.drivers: dict[int, int] = {}  # of the bits that have names
        self.muxes: dict[int, Mux] = {}
        self.replaced: set[int] = set()  # the outputs of multiplexers that latches now give
        self.clocked: dict[int, int] = {}  # the line of each flip-flop, by its output
        self.named: list[Named] = []
        self.instances: list[Gate] = []
        self.memories: list[Gate] = []  # and their ports
        self._bits: dict[int, BitList] = {}
        self.gate_of = {net: gate for gate in module.gates for net in gate.outputs}
        own, *gates = module.gates
        inputs = whole_ports(module.inputs, map(self.bits, own.outputs))
        self.inputs = [Named((name,), bits, own.line) for name, bits in inputs.items()]
        pairs = zip(own.inputs, module.widths, strict=True)
        values = (self.bits(net) or [X] * width for net, width in pairs)
        for name, value in whole_ports(module.outputs, values).items():
            self._name((name,), self.fresh(len(value)), value, own.line)
        self.outputs = [*self.named]
        for gate in gates:
            self._translate(gate)

    def fresh(self, width: int) -> BitList:
        self.result.end += width
        check_nodes(self.result.end // _BITS_A_NODE, self.source.at)
        return range(self.result.end - width, self.result.end)

    def bits(self, net: Net | None) -> BitList:
        """The bits of a net that carries a value."""
        if net is None:
            return ()
        if self.gate_of[net].kind in ("$posedge", "$negedge"):
            at = self.source.locate(self.gate_of[net].line)
            hint = "Write `if rising_edge(clk) then`, with no `else` and only resets before it."
            raise SynthesisError("GHDL makes no flip-flop of this clock edge", at, hint)
        if net.number not in self._bits:
            self._bits[net.number] = self.fresh(net.width)
        return self._bits[net.number]

    def resolved(self, bit: int) -> int:
        passed = set()
        while bit in self.aliases and bit not in passed:
            passed.add(bit)
            bit = self.aliases[bit]
        end = X if bit in passed else bit  # a port that is only assigned to itself
        self.aliases |= dict.fromkeys(passed, end)
        return end

    def cell(
        self, kind: str, line: int, parameters: dict[str, str] | None = None, **pins: BitList
    ) -> None:
        self.result.cells.append(YosysCell(kind, "", parameters or {}, pins, str(line)))

    def operate(
        self, kind: str, line: int, width: int, *operands: BitList, signed: bool = False
    ) -> BitList:
        result, signs = self.fresh(width), dict.fromkeys(("A_SIGNED", "B_SIGNED"), f"{signed:d}")
        if width:
            self.cell(kind, line, signs, Y=result, **dict(zip("AB", operands, strict=False)))
        return result

    def choose(self, select: int, if_false: BitList, if_true: BitList, line: int) -> BitList:
        result = self.fresh(len(if_false))
        pairs = zip(if_false, if_true, strict=True)
        self.muxes |= zip(result, (Mux(select, *pair, line) for pair in pairs), strict=True)
        self.cell("$mux", line, S=[select], A=if_false, B=if_true, Y=result)
        return result

    def clock(self, edge: Net | None) -> tuple[BitList, dict[str, str]]:
        """The signal whose edge a net is, and the parameter that says which edge."""
        gate = self.gate_of[edge] if edge else Gate("", (), 0)
        if gate.kind not in ("$posedge", "$negedge"):
            raise self._refusal(gate)
        return self.bits(gate.inputs[0]), {"CLK_POLARITY": f"{gate.kind == '$posedge':d}"}

    def flip_flops(self, gate: Gate, edge: Net | None, stored: BitList, **pins: BitList) -> None:
        clock, parameters = self.clock(edge)
        parameters |= {"ALOAD_POLARITY": "1", "EN_POLARITY": "1"}
        kind = "$" + "al" * ("ALOAD" in pins) + "dff" + "e" * ("EN" in pins)
        self.cell(kind, gate.line, parameters, CLK=clock, Q=stored, **pins)
        self.clocked |= dict.fromkeys(stored, gate.line)

    def _name(self, path: Path, bits: BitList, value: BitList, line: int) -> None:
        self.named.append(Named(path, bits, line))
        self.drivers |= zip(bits, value, strict=True)

    def _translate(self, gate: Gate) -> None:
        kind = gate.kind
        if not kind.startswith("$"):
            self.instances.append(gate)
        elif kind.startswith(("$memory", "$mem_")):
            self.memories.append(gate)
        elif kind in ("$dff", "$idff", "$adff", "$iadff"):
            names = ("D", "ALOAD", "AD") if "a" in kind else ("D",)
            pins = dict(zip(names, map(self.bits, gate.inputs[1:]), strict=False))
            self.flip_flops(gate, gate.inputs[0], self.bits(gate.outputs[0]), **pins)
        elif kind in ("$mdff", "$midff"):
            cause = "this signal is assigned on two clock edges, as no flip-flop can be"
            raise LifesynthError(cause, self.source.locate(gate.line))
        elif kind not in _NO_LOGIC:
            inputs, width = [*map(self.bits, gate.inputs)], gate.outputs[0].width
            value = self._value(gate, inputs, width)
            if kind in _NAMED:
                self._name(gate.path, self.bits(gate.outputs[0]), value, gate.line)
            for net in () if kind in _NAMED else gate.outputs:
                self.aliases |= zip(self.bits(net), value, strict=True)

    def _value(self, gate: Gate, inputs: Sequence[BitList], width: int) -> BitList:
        kind, line = gate.kind, gate.line
        if kind in _UNSIGNED or kind in _SIGNED:
            cell = _UNSIGNED.get(kind) or _SIGNED[kind]
            return self.operate(cell, line, width, *inputs, signed=kind in _SIGNED)
        if kind.startswith("$const_"):
            return [self._floating if bit == Z else bit for bit in _constant(gate, width)]
        if kind.startswith("$concat"):
            return [*chain(*reversed(inputs))]
        match kind[1:], inputs:
            case "signal" | "isignal" | "inout" | "iinout" | "port" | "nop" | "enable", _:
                return next(filter(None, inputs), [X] * width)  # its driver, or its initial value
            case "extract", [word]:
                return word[gate.parameters[0] :][:width]
            case "utrunc" | "strunc" | "uextend" | "sextend", [word]:
                fill = word[-1] if kind == "$sextend" and word else ZERO
                return [*word, *[fill] * width][:width]
            case "nand" | "nor", _:
                plain = self.operate(f"${kind[2:]}", line, width, *inputs)
                return self.operate("$not", line, width, plain)
            case "abs", [word]:
                return self.choose(word[-1], word, self.operate("$neg", line, width, word), line)
            case "umin" | "smin" | "umax" | "smax", [a, b]:
                (less,) = self.operate("$lt", line, 1, a, b, signed=kind[1] == "s")
                return self.choose(less, *((b, a) if "min" in kind else (a, b)), line)
            case "mux2" | "mux4", [select, *words]:
                return self._tree(select, words, line)
            case "bmux", [table, select]:
                words = [table[start : start + width] for start in range(0, len(table), width)]
                return self._tree(select, words, line)
            case "pmux", [selects, result, *words]:
                for bit, word in zip(selects, words, strict=True):
                    result = self.choose(bit, result, word, line)
                return result
            case "dlatch", [data, [enable]]:  # as the loop that older releases leave
                return self.choose(enable, self.bits(gate.outputs[0]), data, line)
            case "tri", [[enable], data]:
                return self.choose(enable, [Z] * width, data, line)
            case "resolver", _:
                bus = self.fresh(width)
                self.result.copies += ((bus, each) for each in inputs)
                return bus
        raise self._refusal(gate)

    def _tree(self, selects: BitList, words: Sequence[BitList], line: int) -> BitList:
        for select in selects:
            pairs = zip(words[::2], words[1::2], strict=True)
            words = [self.choose(select, *pair, line) for pair in pairs]
        return words[0]

    def _refusal(self, gate: Gate) -> LifesynthError:
        cause = f"GHDL makes the gate {quote(gate.kind)} of this, which lifesynth cannot build"
        return LifesynthError(cause, self.source.locate(gate.line))


def whole_ports(names: Sequence[str], values: Iterable[BitList]) -> dict[str, list[int]]:
    """The bits of each port. GHDL gives each field of a record as a port, such as `bus.data`."""
    ports: dict[str, list[int]] = {}
    for name, bits in zip(names, values, strict=True):
        ports.setdefault(re.split(r"[.[]", name)[0], []).extend(bits)
    return ports


def _constant(gate: Gate, width: int) -> BitList:
    """Its parameters are words of 32 bits. Those of logic come in pairs, the second for X and Z."""
    if gate.kind in _FILLED:
        return [_FILLED[gate.kind]] * width
    words = gate.parameters
    if gate.kind not in ("$const_UL32", "$const_log"):
        words = [x for word in words for x in (word, 0)]
    bits = [
        (ZERO, ONE, Z, X)[(value >> place & 1) + 2 * (other >> place & 1)]
        for value, other in zip(words[::2], words[1::2], strict=True)
        for place in range(32)
    ]
    return [*bits, *[bits[-1] if gate.kind == "$const_SB32" else ZERO] * width][:width]
