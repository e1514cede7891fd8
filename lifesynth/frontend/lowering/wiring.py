"""A design without its hierarchy: for each net, what drives it.

A net that logic gates cannot give is driven by an `Obstacle`. A flip-flop's obstacle leads to its
`StoredBit`. Any other, such as no driver or two, is an error if an output depends on it.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.provenance import Origin
from lifesynth.formal.ternary import Trit, Trits
from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.lowering.ternary import CellLogic, negation
from lifesynth.frontend.rtlil.modules import (
    ANY,
    FIRST_NET,
    ZERO,
    BitList,
    Hierarchy,
    MemoryShape,
    NamedWire,
    X,
    YosysModule,
)

STORED = "stored"

_WORD = re.compile(r"(.*)\[(\d+)\]")

GateMaker = Callable[[CellLogic, list[Trit]], Trits]  # from the values needed to those driven


class NetLogic(NamedTuple):
    """Logic from some nets to others. `make` builds its gates, once an output needs them."""

    needs: BitList
    drives: BitList
    make: GateMaker
    src: str
    options: int | None = None  # if it is a multiplexer: where its data inputs start in `needs`


class Variable(NamedTuple):
    """The source's names for a bit."""

    bit: str  # such as `core.count[3]`
    wire: str  # such as `core.count`
    place: int = 0  # from the lowest
    width: int = 1


class MemoryWrite(NamedTuple):
    clock: int  # it writes as this net rises
    address: BitList
    data: BitList
    enable: BitList  # one for each bit of the data
    src: str


class WholeMemory(NamedTuple):
    """A memory that is kept whole. Its addresses count from 0, and no write is out of range."""

    name: str
    shape: MemoryShape
    filled: int  # once this net is built, `words` gives the initial ones
    words: Callable[[], tuple[int, ...]]
    writes: Sequence[MemoryWrite]


class ReadBit(NamedTuple):
    memory: WholeMemory
    port: int
    address: BitList
    place: int


class StoredBit(NamedTuple):
    """A flip-flop or latch, as `Storage` but in nets. The clock ANY is the design's own."""

    net: int  # whose name it takes
    src: str
    writes: Sequence[tuple[int, int, int]]  # clock, data and enable
    active: int = ZERO
    value: int = ZERO
    tested: BitList = ()  # the conditions of a block with several edges, shared by its bits
    under: BitList = ()  # those of the conditions under which it is assigned
    variable: Variable | None = None
    read: ReadBit | None = None  # if it is no flip-flop, but comes from a whole memory


class Obstacle(NamedTuple):
    """What drives a net instead of gates: a stored bit, or a fault in the design."""

    kind: str  # a key of `_OBSTACLES`, or else `STORED`, `latch`, `memory` or `undriven`
    net: int  # which a message names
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
        "Break the loop with a register, or assign it on every path.",
    ),
    "z": (
        "{name} can be `z`; tri-state logic is not supported",
        "A stream of gliders is only ever on or off: write a multiplexer.",
    ),
    "initial": (
        "{name} is set only once, at the start, to something that is no constant",
        "For logic that follows its inputs, write `assign` or `always @*`.",
    ),
    "trigger": (
        "this block is run by something that is no edge of a signal",
        "Write `always @(posedge clk)`, or `always @*`.",
    ),
    "empty": (
        "the memory {detail} is read, but nothing fills it or writes to it",
        "If a parameter names its file, give that with -P.",
    ),
    "casex": (
        "the selector of this `casex` can be `x`, which a simulator matches with every item",
        "Use `casez`, or give the selector a value for every input.",
    ),
    "cell": ("the cell {detail} has no form in logic gates", "In Yosys, run `techmap` first."),
    "module": ("the module {detail} is undefined", "Give its file too, or name it with `include."),
}


def too_large(memory: str, bits: int, at: Position) -> LimitError:
    limit = f"the limit of {limits.WHOLE_MEMORY_BITS:,} bits in a memory"
    hint = "Make it smaller, perhaps with -P."
    if bits <= limits.WHOLE_MEMORY_BITS:
        limit = f"the limit of {limits.MEMORY_BITS:,} bits in memories made of flip-flops"
        hint += " It needs no flip-flops if one edge of one clock runs the whole design."
    return LimitError(f"{quote(memory)}, with {bits:,} bits, passes {limit}", at, hint)


class Scope(NamedTuple):
    """An instance of a module, whose nets are the module's own, moved up by `shift`."""

    module: YosysModule
    path: str  # such as `adder.low.`
    shift: int

    def nets(self, bits: BitList) -> BitList:
        shift = self.shift
        return [bit + shift if bit >= FIRST_NET else bit for bit in bits] if shift else bits


class FlatDesign:
    def __init__(
        self, hierarchy: Hierarchy, not_whole: Collection[str], screens: Collection[str]
    ) -> None:
        self.locate, self.arrays, self.casex = hierarchy.locate, hierarchy.arrays, hierarchy.casex
        self.not_whole = not_whole  # the memories that must be flip-flops or logic
        self.screens = screens  # and those that are shown, which stay whole however small
        self.sources: dict[int, NetSource] = {}
        self.extra_drivers: dict[
            int, list[NetSource]
        ] = {}  # the drivers of each net that has several
        self.initial: dict[int, int] = {}  # what a net holds at first, or if nothing drives it
        self.unnamed: set[int] = set()  # as in `YosysModule`
        self.stored: dict[int, StoredBit] = {}  # by the net of its value
        self.latches: dict[Obstacle, tuple[int, int]] = {}  # the variable's new and old value
        self.pulls: dict[int, int] = {}  # as in `YosysModule`
        # For the cross-check against a simulator: nets that are true when these things happen.
        self.bus_faults: dict[int, int] = {}  # the bus that it maps to floats or is contended
        self.collisions: list[int] = []  # two blocks write one word
        self.branches: list[int] = []  # an arm of an `if`, a `case` or a `?:` is taken
        self.write_conditions: list[int] = []  # a memory is written, in range or out of it
        self.tables: dict[str, MemoryShape] = {}  # the memories that nothing writes
        # Each memory, with a function that adds a read port for one row and gives its nets.
        self.memories: dict[str, tuple[MemoryShape, Callable[[int], BitList]]] = {}
        self.has_z = False
        self.memory_bits = 0
        self.scopes: list[Scope] = []
        self.warnings: list[str] = []
        self._end = FIRST_NET
        self._inverses: dict[int, int] = {}  # each clock's negation, so that one edge is one net

    def add_scope(self, module: YosysModule, path: str) -> Scope:
        self.scopes.append(Scope(module, path, self._end - FIRST_NET))
        self._end += module.end - FIRST_NET
        return self.scopes[-1]

    def new_net(self, source: NetSource | None = None) -> int:
        self._end += 1
        if source is not None:
            self.sources[self._end - 1] = source
        return self._end - 1

    def derived(self, needs: BitList, make: GateMaker, src: str = "") -> int:
        """A new net that is a function of others."""
        return self.new_net(NetLogic(needs, [self._end], make, src))

    def derived_word(self, needs: BitList, width: int, make: GateMaker, src: str) -> list[int]:
        """Several new nets that are functions of others."""
        nets = [self.new_net() for _ in range(width)]
        self.add_logic(NetLogic(needs, nets, make, src))
        return nets

    def store(self, bit: StoredBit) -> int:
        """Add a stored bit, and give the net of its value."""
        self.stored[self._end] = bit
        return self.new_net(Obstacle(STORED, self._end, bit.src))

    def may_latch(self, net: int, value: int, old: int, src: str) -> None:
        """Drive a variable with a value that is sometimes its old one, for which `old` stands."""
        self.sources[old] = obstacle = Obstacle("latch", net, src)
        self.latches[obstacle] = self.new_net(value), old
        self.drive(net, self.latches[obstacle][0])

    def edges(self, kind: str, signal: BitList, src: str) -> list[int]:
        """The nets that rise on one of a block's triggers."""
        if kind == "global":
            return [ANY]
        if kind not in ("posedge", "negedge", "edge"):
            raise self.refusal(Obstacle("trigger", 0, src))
        net = signal[0]
        if net not in self._inverses:
            self._inverses[net] = self.derived([net], negation)
        return [net] * (kind != "negedge") + [self._inverses[net]] * (kind != "posedge")

    def detach(self, net: int) -> list[int]:
        """Move each driver of the net to a new net."""
        sources = self.extra_drivers.pop(net, None) or [self.sources[net]]
        del self.sources[net]
        nets = []
        for source in sources:
            if isinstance(source, NetLogic):
                drives = [self._end if x == net else ZERO for x in source.drives]
                source = source._replace(drives=drives)
            nets.append(self.new_net(source))
        return nets

    def add_logic(self, logic: NetLogic) -> None:
        for net in logic.drives:
            self.drive(net, logic)

    def drive(self, net: int, source: NetSource) -> None:
        """Give the net a driver. One for a constant, as for a select out of range, is dropped."""
        earlier = self.sources.setdefault(net, source) if net >= FIRST_NET else source
        if earlier is not source and earlier != source:
            self.extra_drivers.setdefault(net, [earlier]).append(source)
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
        if net in self.sources:
            return self.sources[net]
        return self.initial.get(net, X if net in self.unnamed else Obstacle("undriven", net))

    def describe(self, net: int) -> tuple[str, Position]:
        """The name of the net, or else of the nearest one that it feeds, and its declaration."""
        nets, seen = [net], {net}
        for each in nets:
            if each in self._named:
                return self.variable(each).bit, self.locate(self._named[each][1].src)
            nets += (user for user in self._users.get(each, ()) if user not in seen)
            seen.update(self._users.get(each, ()))
        return "a net", self.locate("")

    def variable(self, net: int) -> Variable:
        if net not in self._named:
            name = self.describe(net)[0].replace("a net", "register")
            return Variable(name, "")
        return self.wire_bit(*self._named[net])

    def wire_bit(self, path: str, wire: NamedWire, place: int) -> Variable:
        """The names of a bit of a wire, in the instance that `path` leads to."""
        if array := self.arrays.get(path + wire.title):  # read_slang makes one wire of it
            word, place = divmod(place, array.width)
            return self.word_bit(path + wire.title, array.packed_row(word), place, array.width)
        split = _WORD.fullmatch(path + wire.title)  # read_verilog may make one of each word
        if split and (array := self.arrays.get(split[1])) and array.is_renumbered:
            return self.word_bit(split[1], int(split[2]), place, len(wire.bits))
        return Variable(path + wire.bit_name(place), path + wire.title, place, len(wire.bits))

    def origins(self, nets: Container[int]) -> dict[int, Origin]:
        """The origin of each of these nets that has a name, a driver before its copies."""
        named = sorted((net for net in self._named if net in nets), key=self._is_copy)
        locate, origins = cache(self.locate), {}
        for net in named:
            path, wire, _ = self._named[net]
            at = locate(self.origin(net) or wire.src)
            at = at if at.line else locate(wire.src)
            origins[net] = Origin(path.removesuffix("."), self.variable(net).bit, at)
        return origins

    def _is_copy(self, net: int) -> tuple[bool, int]:
        """A sort key: first the nets that logic in their own module drives, then the deepest."""
        source = self.sources.get(net)
        while isinstance(source, int) and source >= FIRST_NET and source not in self._named:
            source = self.sources.get(source)
        return isinstance(source, int), -len(self._named[net][0])

    def word_bit(self, memory: str, row: int, place: int, width: int) -> Variable:
        """The names of a bit of a memory made of flip-flops. `row` is as Yosys numbers it."""
        array = self.arrays.get(memory)
        word = memory + (array.selects(row) if array else f"[{row}]")
        return Variable(word + f"[{place}]" * (width > 1), word, place, width)

    @cached_property
    def _named(self) -> dict[int, tuple[str, NamedWire, int]]:
        return {
            net: (scope.path, wire, place)
            for scope in self.scopes
            for wire in reversed(scope.module.wires)
            if "$" not in wire.name[:1]
            for place, net in enumerate(scope.nets(wire.bits))
            if net >= FIRST_NET
        }

    @cached_property
    def _users(self) -> dict[int, list[int]]:
        """The nets that each net feeds."""
        users = defaultdict(list)
        for net, source in self.sources.items():
            if isinstance(source, int):
                users[source].append(net)
            elif isinstance(source, NetLogic) and net == source.drives[0]:
                for need in source.needs:
                    users[need].append(net)
        for bit in self.stored.values():
            for _, data, _ in bit.writes:
                users[data].append(bit.net)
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
        if kind == "memory":
            memory, _, bits = detail.rpartition(" ")
            return too_large(memory, int(bits), at)
        cause, hint = _OBSTACLES[kind]
        return LifesynthError(cause.format(name=quote(name), detail=detail), at, hint)
