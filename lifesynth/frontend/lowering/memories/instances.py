"""Lowers memories. A large one stays whole; a small one becomes a table, or flip-flops.

A word that nothing fills is 0 in a design that has registers, and otherwise `x`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count

from lifesynth.core import limits
from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.ternary import HIGH, LOW, UNKNOWN, Trit, Trits, inverted, values
from lifesynth.formats.messages import check_nodes, quote
from lifesynth.frontend.lowering.arithmetic import less
from lifesynth.frontend.lowering.memories.ports import (
    WIDE_PORT,
    ports_of,
    registered_read,
    writes_of,
)
from lifesynth.frontend.lowering.memories.whole import read_whole, write_whole
from lifesynth.frontend.lowering.ternary import CellLogic
from lifesynth.frontend.lowering.wiring import (
    FlatDesign,
    MemoryWrite,
    NetLogic,
    Obstacle,
    Scope,
    StoredBit,
    WholeMemory,
    too_large,
)
from lifesynth.frontend.rtlil.modules import ONE, ZERO, BitList, MemoryShape, YosysCell
from lifesynth.parts.costs import loops_are_smaller


def add_memories(
    flat: FlatDesign, scope: Scope, cells: Sequence[YosysCell], keeps_unread: bool
) -> None:
    """Drive the read ports. `cells` are the `$mem...` cells of one instance."""
    shapes = dict(scope.module.memories)
    ports: dict[str, list[YosysCell]] = {
        name: [] for name in shapes if keeps_unread or _path(scope, name) in flat.screens
    }
    for cell in cells:
        name = cell.parameters["MEMID"]
        if cell.kind in ("$mem", "$mem_v2"):
            offset = (cell.number("OFFSET") + 2**31) % 2**32 - 2**31
            shapes[name] = MemoryShape(cell.number("WIDTH"), cell.number("SIZE"), offset)
            ports[name] = ports_of(cell, shapes[name])
        else:
            ports.setdefault(name, []).append(cell)
    for name, own in ports.items():
        fills = [cell for cell in own if cell.kind.startswith("$meminit")]
        writes = writes_of(flat, scope, name, own)
        table = _Array(flat, scope, _path(scope, name), shapes[name], fills)
        reads = [cell for cell in own if cell.kind.startswith("$memrd")]
        words = [*(port.connections["DATA"] for port in reads), *(port.data for port in writes)]
        if any(len(word) != shapes[name].width for word in words):
            raise ValueError(WIDE_PORT)
        table.note_writes(writes)
        whole, content = None, [table.filled]
        if not (fills or writes):
            content = [flat.new_net(Obstacle("empty", 0, shapes[name].src, quote(table.name)))]
        elif table.may_stay_whole(reads, writes):
            gated = [write_whole(flat, table.shape, port) for port in writes]
            whole = WholeMemory(table.name, table.shape, table.filled, table.numbers, gated)
        elif writes:
            content = [*table.stored(writes)]
        add_read = partial(table.add_read, whole, content, bool(writes), count())
        flat.memories[table.name] = table.shape, partial(table.word_at, add_read)
        for port in reads:
            data, address = (scope.nets(port.connections[pin]) for pin in ("DATA", "ADDR"))
            word = [flat.new_net() for _ in data] if port.number("CLK_ENABLE") else data
            add_read(address, word, port.src)
            if port.number("CLK_ENABLE"):
                registered_read(flat, scope, port, word, writes)


def _path(scope: Scope, name: str) -> str:
    return scope.path + name.removeprefix("\\")


class _Array:
    """One memory. `words`, its initial contents, is complete once the net `filled` is built."""

    def __init__(
        self, flat: FlatDesign, scope: Scope, name: str, shape: MemoryShape, fills: list[YosysCell]
    ) -> None:
        self.flat, self.name, self.shape = flat, name, shape
        self.rows = range(shape.offset, shape.offset + shape.size)
        self.words: dict[int, list[Trit]] = {}
        self.fills = [
            [
                scope.nets(cell.connections.get(pin, [ONE] * shape.width))
                for pin in ("ADDR", "EN", "DATA")
            ]
            for cell in sorted(fills, key=lambda cell: cell.number("PRIORITY"))
        ]
        needs = [net for fill in self.fills for pin in fill for net in pin]
        self.filled = flat.derived(needs, self._fill, shape.src)

    def _fill(self, _logic: CellLogic, trits: list[Trit]) -> Trits:
        if any(max(trit) > TRUE for trit in trits):
            cause = f"{quote(self.name)} is filled, once, with something that is no constant"
            raise LifesynthError(cause, self.flat.locate(self.shape.src))
        width, given = self.shape.width, iter(trits)
        for fill in self.fills:
            address, enable, data = ([next(given) for _ in pin] for pin in fill)
            first = sum(value << place for place, (value, _) in enumerate(address))
            if self.rows.start < 0 and address[-1][0]:
                first -= 1 << len(address)
            for index, trit in enumerate(data):
                row, place = first + index // width, index % width
                if row in self.rows and enable[place][0]:
                    self.words.setdefault(row, [UNKNOWN] * width)[place] = trit
        return [UNKNOWN]

    def _initial(self, _logic: CellLogic, _trits: list[Trit]) -> Trits:
        return [x for row in self.rows for x in self.words.get(row, [LOW] * self.shape.width)]

    def may_stay_whole(self, reads: Sequence[YosysCell], writes: Sequence[MemoryWrite]) -> bool:
        """Whether it can and should, as far as shows before its clock is known."""
        width, size, offset, _ = self.shape
        addresses = [*(x.connections["ADDR"] for x in reads), *(x.address for x in writes)]
        narrowest = min(map(len, addresses), default=0)
        wraps = offset < 0 and narrowest < self.shape.address_bits  # two rows at one address
        huge_table = not writes and width * size > limits.WHOLE_MEMORY_BITS  # it may be sparse
        if wraps or huge_table or self.name in self.flat.not_whole:
            return False
        is_shown = self.name in self.flat.screens
        return is_shown or loops_are_smaller(width, size, 1, min(len(writes), 1))

    def numbers(self) -> tuple[int, ...]:
        """The initial words as numbers, with 0 for `x`."""
        if (bits := self.shape.width * self.shape.size) > limits.WHOLE_MEMORY_BITS:
            raise too_large(self.name, bits, self.flat.locate(self.shape.src))
        words = (self.words.get(row, ()) for row in self.rows)
        return tuple(sum((x == HIGH) << n for n, x in enumerate(word)) for word in words)

    def stored(self, writes: Sequence[MemoryWrite]) -> BitList:
        """A flip-flop for each bit, word after word; or one obstacle, if they are too many."""
        flat, (width, size, _, src) = self.flat, self.shape
        if flat.memory_bits + width * size > limits.MEMORY_BITS:
            return [flat.new_net(Obstacle("memory", 0, src, f"{self.name} {width * size}"))]
        flat.memory_bits += width * size
        nets = [flat.new_net() for _ in range(width * size)]
        initial = flat.derived_word([self.filled], len(nets), self._initial, src)
        flat.initial.update(zip(nets, initial, strict=True))
        for number, row in enumerate(self.rows):
            enables = [
                {
                    net: flat.derived([net, *port.address], partial(_is_addressed, row))
                    for net in dict.fromkeys(port.enable)
                }
                for port in writes
            ]
            for place, net in enumerate(nets[number * width : (number + 1) * width]):
                variable = flat.word_bit(self.name, row, place, width)
                own = [
                    (port.clock, port.data[place], enable[port.enable[place]])
                    for port, enable in zip(writes, enables, strict=True)
                ]
                flat.drive(net, flat.store(StoredBit(net, writes[0].src, own, variable=variable)))
        return nets

    def note_writes(self, writes: Sequence[MemoryWrite]) -> None:
        """Note which writes the cross-check should try, and which collisions it must avoid."""
        flat, width = self.flat, self.shape.width
        if not writes:
            flat.tables[self.name] = self.shape
        for index, port in enumerate(writes):
            needs = [*port.enable, *port.address]
            flat.write_conditions += flat.derived_word(needs, 2, self._writes_by_range, port.src)
            for other in (each for each in writes[:index] if each.src != port.src):
                needs = [*port.enable, *other.enable, *port.address, *other.address]
                flat.collisions.append(flat.derived(needs, partial(_collide, width, port)))

    def _writes_by_range(self, logic: CellLogic, trits: list[Trit]) -> Trits:
        """When a port writes at an address in range, and when at one out of range."""
        builder, width = logic.builder, self.shape.width
        enable, address = logic.some(trits[:width])[0], [*values(trits[width:]), *[FALSE] * 33]
        bounds = (max(row, 0) for row in (self.rows.start, self.rows.stop))
        words = ([bound >> place & 1 for place in range(len(address))] for bound in bounds)
        below_first, below_end = (less(builder, address, word, False) for word in words)
        inside = builder.and_(below_first ^ 1, below_end)
        inside = builder.and_(inside, logic.any_unknown(trits[width:]) ^ 1)
        return [(builder.and_(enable, side), FALSE) for side in (inside, inside ^ 1)]

    def add_read(
        self,
        whole: WholeMemory | None,
        content: BitList,
        written: bool,
        ports: Iterator[int],
        address: BitList,
        word: BitList,
        src: str,
    ) -> None:
        """Drive `word` from a new read port, which takes the next number of `ports`."""
        if whole:
            read_whole(self.flat, whole, next(ports), address, word, src)
        else:
            read = partial(self.read, src, len(address), written)
            self.flat.add_logic(NetLogic([*address, *content], word, read, src))

    def word_at(self, add_read: Callable[[BitList, BitList, str], None], row: int) -> BitList:
        bits = max(self.rows.stop, -self.rows.start).bit_length() + 1
        address = [ONE if row >> place & 1 else ZERO for place in range(bits)]
        word = [self.flat.new_net() for _ in range(self.shape.width)]
        add_read(address, word, self.shape.src)
        return word

    def read(
        self, src: str, bits: int, written: bool, logic: CellLogic, trits: list[Trit]
    ) -> Trits:
        address, content, span, width = trits[:bits], trits[bits:], 1 << bits, self.shape.width
        words: dict[int, Trits] = dict(self.words)
        if len(content) < width * len(self.rows) and content != [UNKNOWN]:  # an obstacle
            return content * width
        if written:
            words = {r: content[n * width : (n + 1) * width] for n, r in enumerate(self.rows)}
        elif self.flat.stored:
            check_nodes(len(self.rows), self.flat.locate(src))
            zeros = [LOW] * width
            words = {r: [LOW if x[1] else x for x in words.get(r, zeros)] for r in self.rows}
        rows = {row % span: word for row, word in words.items() if row < span}
        word = logic.look_up(rows, address, width)
        logic.note(logic.any_unknown(word), src, f"{quote(self.name)} has no word at some address")
        return word


def _is_addressed(row: int, logic: CellLogic, trits: list[Trit]) -> Trits:
    """Whether the row is written, given the enable and then the address.

    It is `x` if either is, and a simulator then writes nothing. The address is decoded from its
    high bits down, so that rows share gates.
    """
    (enable, _), *address = trits
    if row >= 1 << len(address):
        return [LOW]
    bits = [value ^ 1 ^ (row >> place & 1) for place, (value, _) in enumerate(address)]
    return [(logic.builder.fold(Op.AND, [enable, *bits[::-1]]), logic.any_unknown(trits))]


def _collide(width: int, port: MemoryWrite, logic: CellLogic, trits: list[Trit]) -> Trits:
    a, b = trits[2 * width :][: len(port.address)], trits[2 * width + len(port.address) :]
    same = (inverted(logic.xor(*pair)) for pair in zip(a, b, strict=False))
    return [logic.every([logic.some(trits[:width]), logic.some(trits[width : 2 * width]), *same])]
