"""A design without its hierarchy: for each net, what drives it.

A net that logic gates cannot give (a flip-flop, a latch's old value, one with no driver or with
two) is driven by an `Obstacle`. It is an error only if an output turns out to depend on it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.cells.modules import (
    FIRST_NET,
    BitList,
    Hierarchy,
    NamedWire,
    YosysModule,
)
from lifesynth.formats.logic.cells.ternary import Ternary, Trit, Trits
from lifesynth.formats.messages import listing, quote, sequential


class NetLogic(NamedTuple):
    """Gates from some nets to others."""

    needs: BitList
    drives: BitList
    make: Callable[[Ternary, list[Trit]], Trits]
    src: str


class Obstacle(NamedTuple):
    kind: str  # a key of `_OBSTACLES`, or else `latch`, `flip-flop`, `memory` or `undriven`
    net: int  # the one to name
    src: str = ""
    detail: str = ""


NetSource = int | NetLogic | Obstacle  # a number is a net or a constant to copy

_OBSTACLES = {
    "twice": (
        "{name} has two drivers{detail}",
        "Assign each net in one place, and an input in none.",
    ),
    "loop": (
        "{name} depends on itself through a loop",
        "Only combinational logic is supported: break the loop, or assign it on every path.",
    ),
    "z": (
        "{name} can be `z`; tri-state logic is not supported",
        "A stream of gliders is only ever on or off: write a multiplexer.",
    ),
    "initial": (
        "{name} is set only once, at the start, to something that is no constant",
        "For logic that follows its inputs, write `assign` or `always @*`.",
    ),
    "casex": (
        "the selector of this `casex` can be `x`, which a simulator matches with every item",
        "Use `casez`, or give the selector a value for every input.",
    ),
    "cell": ("the cell {detail} has no form in logic gates", "In Yosys, run `techmap` first."),
    "module": ("the module {detail} is undefined", "Give its file too, or name it with `include."),
}


class Scope(NamedTuple):
    """An instance of a module, whose nets are the module's own, moved up by `shift`."""

    module: YosysModule
    path: str  # such as `adder.low.`
    shift: int

    def nets(self, bits: BitList) -> BitList:
        shift = self.shift
        return [bit + shift if bit >= FIRST_NET else bit for bit in bits] if shift else bits


class FlatDesign:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self.locate = hierarchy.locate
        self.sources: dict[int, NetSource] = {}
        self.initial: dict[int, NetSource] = {}  # what a net holds if nothing else drives it
        self.scopes: list[Scope] = []
        self.warnings: list[str] = []
        self._end = FIRST_NET

    def add_scope(self, module: YosysModule, path: str) -> Scope:
        self.scopes.append(Scope(module, path, self._end - FIRST_NET))
        self._end += module.end - FIRST_NET
        return self.scopes[-1]

    def new_net(self, source: NetSource | None = None) -> int:
        self._end += 1
        if source is not None:
            self.sources[self._end - 1] = source
        return self._end - 1

    def add_logic(self, logic: NetLogic) -> None:
        for net in logic.drives:
            self.drive(net, logic)

    def drive(self, net: int, source: NetSource) -> None:
        """What is assigned to a constant, as to a select out of range, is dropped."""
        earlier = self.sources.setdefault(net, source) if net >= FIRST_NET else source
        if earlier is not source and earlier != source:
            places = [src for src in map(self.origin, (source, earlier)) if src]
            apart = len(set(map(self.locate, places))) == 2
            detail = f": here and at {self.locate(places[1])}" if apart else ""
            self.sources[net] = Obstacle("twice", net, "".join(places[:1]), detail)

    def origin(self, source: NetSource | None) -> str:
        """The `src` of the logic behind a chain of copies."""
        seen = set()
        while isinstance(source, int) and source not in seen:
            seen.add(source)
            source = self.sources.get(source)
        return "" if source is None or isinstance(source, int) else source.src

    def source(self, net: int) -> NetSource:
        found = self.sources.get(net)
        return self.initial.get(net, Obstacle("undriven", net)) if found is None else found

    def describe(self, net: int) -> tuple[str, Position]:
        """The name of the net, or else of the nearest one that it feeds, and its declaration."""
        nets, users = [net], None
        for each in nets:
            if found := self._wire_of(each):
                return found[0], self.locate(found[1].src)
            users = users or self._users()
            nets += users.pop(each, ())
        return "a net", self.locate("")

    def _wire_of(self, net: int) -> tuple[str, NamedWire] | None:
        for module, path, shift in self.scopes:
            if FIRST_NET <= net - shift < module.end:
                for wire in module.wires:
                    if "$" not in wire.name[:1] and net - shift in wire.bits:
                        return path + wire.bit_name(wire.bits.index(net - shift)), wire
        return None

    def _users(self) -> dict[int, list[int]]:
        users: dict[int, list[int]] = {-1: []}
        for net, source in self.sources.items():
            if isinstance(source, int):
                users.setdefault(source, []).append(net)
            elif isinstance(source, NetLogic) and net == source.drives[0]:
                for need in source.needs:
                    users.setdefault(need, []).append(net)
        return users

    def refusal(self, obstacle: Obstacle, others: Sequence[Obstacle] = ()) -> LifesynthError:
        kind, net, src, detail = obstacle
        name, declared = self.describe(net)
        at = self.locate(src) if self.locate(src).line else declared
        if kind == "undriven":
            loose = [other.net for other in others if other.kind == kind][:100]
            names = sorted({name, *(self.describe(other)[0] for other in loose)})
            hint = "Check the spelling: Verilog takes an undeclared name for a new wire."
            return LifesynthError(f"nothing drives {listing(names)}", at, hint)
        if kind == "latch":
            advice = "Give it a value on every path: add an `else` or a `default`."
            return sequential(f"{quote(name)} is a latch", at, advice)
        if kind == "flip-flop":
            return sequential(f"{quote(name)} is a flip-flop", at)
        if kind == "memory":
            advice = "A memory that only `initial` fills is read as a table."
            return sequential(f"{quote(detail)} is a memory that is written", at, advice)
        cause, hint = _OBSTACLES[kind]
        return LifesynthError(cause.format(name=quote(name), detail=detail), at, hint)
