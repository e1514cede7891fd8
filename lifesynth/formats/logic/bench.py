"""The ISCAS bench format, with the constants, multiplexers and look-up tables that ABC writes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.nets import BUFFER, INVERTER, Build, Driver, Nets, gate
from lifesynth.formats.messages import plural, quote
from lifesynth.formats.text import read_logic

_NAME = r"[^\s(),=]++"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*+\(\s*+({_NAME})\s*+\)", re.IGNORECASE)
_GATE = re.compile(
    rf"(?P<net>{_NAME})\s*+=\s*+(?P<kind>\w++)\s*+(?:0[xX](?P<table>[0-9a-fA-F]++)\s*+)?"
    rf"(?:\(\s*+(?P<fanins>{_NAME}(?:\s*+,\s*+{_NAME})*+)?\s*+\))?"
)
_STORAGE = re.compile(r"\w*DFF\w*|D?LATCH", re.IGNORECASE)
# Each kind of flip-flop's arguments after the data. A digit in its name is its initial value.
_FLIP_FLOPS = {"DFF": [], "DFF0": [], "DFF1": [], "DFFRSE": ["gnd"] * 4}
_TABLE_INPUTS = 16

# Each kind's logic and its number of inputs; None is one or more.
_KINDS: dict[str, tuple[Build, int | None]] = {
    "AND": (gate(Op.AND), None),
    "NAND": (gate(Op.AND, negated=True), None),
    "OR": (gate(Op.OR), None),
    "NOR": (gate(Op.OR, negated=True), None),
    "XOR": (gate(Op.XOR), None),
    "XNOR": (gate(Op.XOR, negated=True), None),
    "NXOR": (gate(Op.XOR, negated=True), None),
    "NOT": (INVERTER, 1),
    "INV": (INVERTER, 1),
    "BUF": (BUFFER, 1),
    "BUFF": (BUFFER, 1),
    "MUX": (lambda builder, x: builder.mux(*x), 3),  # as ABC reads it
    "VDD": (lambda _builder, _x: TRUE, 0),
    "GND": (lambda _builder, _x: FALSE, 0),
}


@dataclass(frozen=True)
class BenchReader:
    """ISCAS bench netlists."""

    suffixes: ClassVar[tuple[str, ...]] = (".bench",)

    def read(self, path: Path) -> Circuit:
        nets = Nets(str(path))
        for number, raw in enumerate(read_logic(path).split("\n"), 1):
            line, at = raw.partition("#")[0].strip(), Position(nets.file, number)
            if (match := _GATE.fullmatch(line)) and _STORAGE.fullmatch(match["kind"]):
                nets.store(match["net"], _next_value(match, at), match["kind"].endswith("1"))
            elif match:
                nets.drive(match["net"], _driver(match, at))
            elif match := _PORT.fullmatch(line):
                (nets.add_input if match[1].upper() == "INPUT" else nets.add_output)(match[2], at)
            elif line:
                hint = "Write `INPUT(a)`, `OUTPUT(f)` or a gate such as `f = NAND(a, b)`."
                raise LifesynthError(f"{quote(line)} is neither a port nor a gate", at, hint)
        for name, at in nets.undriven().items():
            if name in ("vdd", "gnd") and name not in nets.inputs:  # as ABC reads them
                nets.drive(name, Driver([], _KINDS[name.upper()][0], at))
        return nets.circuit()


def _kind_and_fanins(match: re.Match[str]) -> tuple[str, list[str]]:
    return match["kind"].upper(), (match["fanins"] or "").replace(",", " ").split()


def _next_value(match: re.Match[str], at: Position) -> Driver:
    kind, fanins = _kind_and_fanins(match)
    if not fanins or match["table"] or fanins[1:] != _FLIP_FLOPS.get(kind):
        cause = f"{quote(match['net'])} is a {quote(kind)} of {plural(len(fanins), 'input')}"
        hint = "Write `q = DFF(d)`, with no clock. It starts at 0, and `DFF1` at 1."
        raise LifesynthError(f"{cause}, which is not supported", at, hint)
    return Driver(fanins[:1], BUFFER, at)


def _driver(match: re.Match[str], at: Position) -> Driver:
    kind, fanins = _kind_and_fanins(match)
    if kind == "LUT" and match["table"]:
        table = int(match["table"], 16)
        if len(fanins) > _TABLE_INPUTS:
            raise LifesynthError(f"a LUT has at most {_TABLE_INPUTS} inputs", at)
        if table.bit_length() > 1 << len(fanins):
            raise LifesynthError(f"the table is too long for {plural(len(fanins), 'input')}", at)
        return Driver(fanins, partial(_look_up, table), at)
    if kind not in _KINDS or match["table"]:
        hint = f"The gates are {', '.join(_KINDS)}, DFF and `LUT 0x8 (a, b)`."
        raise LifesynthError(f"{quote(match['kind'])} is not a kind of gate", at, hint)
    build, arity = _KINDS[kind]
    if len(fanins) != (max(len(fanins), 1) if arity is None else arity):
        wanted = "at least 1 input" if arity is None else plural(arity, "input")
        raise LifesynthError(f"{kind} takes {wanted}, but has {len(fanins)}", at)
    return Driver(fanins, build, at)


def _look_up(table: int, builder: CircuitBuilder, literals: Sequence[int]) -> int:
    """Build a LUT. Bit k of `table` is its value when the inputs, lowest first, spell k."""
    rows = 1 << len(literals)
    if table in (0, (1 << rows) - 1):
        return TRUE if table else FALSE
    high, low = (_look_up(half, builder, literals[:-1]) for half in divmod(table, 1 << rows // 2))
    return high if high == low else builder.mux(literals[-1], high, low)
