"""Memories that are kept whole. A bit that is read is left open, as a flip-flop's value is."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from lifesynth.core import limits
from lifesynth.core.cells import ReadPort, WritePort
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.core.memory import Memory
from lifesynth.formal.ternary import Trit, Trits, values
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceMemory
from lifesynth.frontend.lowering.ternary import CellLogic
from lifesynth.frontend.lowering.wiring import (
    FlatDesign,
    MemoryWrite,
    NetLogic,
    ReadBit,
    StoredBit,
    WholeMemory,
    too_large,
)
from lifesynth.frontend.rtlil.modules import ANY, ZERO, BitList, MemoryShape
from lifesynth.parts.costs import loops_are_smaller


def _address_bits(shape: MemoryShape) -> int:
    return (shape.size - 1).bit_length()


def keeps_whole(
    flat: FlatDesign,
    name: str,
    shape: MemoryShape,
    read_widths: Sequence[int],
    writes: Sequence[MemoryWrite],
) -> bool:
    """As far as shows before its ports are merged and its clock is known."""
    narrowest = min([*read_widths, *(len(port.address) for port in writes)], default=0)
    wraps = shape.offset < 0 and narrowest < _address_bits(shape)  # two rows at one address
    huge_table = not writes and shape.width * shape.size > limits.WHOLE_MEMORY_BITS  # maybe sparse
    if wraps or huge_table or name in flat.not_whole:
        return False
    return loops_are_smaller(shape.width, shape.size, 1, min(len(writes), 1))


def whole_memory(
    flat: FlatDesign,
    name: str,
    shape: MemoryShape,
    filled: int,
    words: Mapping[int, Trits],
    writes: Sequence[MemoryWrite],
) -> WholeMemory:
    """`words`, by row, is complete once `filled` is built. An `x` in them is 0."""

    def initial() -> tuple[int, ...]:
        if shape.width * shape.size > limits.WHOLE_MEMORY_BITS:
            raise too_large(name, shape.width * shape.size, flat.locate(shape.src))
        rows = (words.get(shape.offset + row, ()) for row in range(shape.size))
        return tuple(sum((x == (TRUE, FALSE)) << n for n, x in enumerate(row)) for row in rows)

    ports = []
    for port in writes:
        *address, inside = _from_zero(flat, shape, port.address, port.src)
        gated = {net: flat.derived([net, inside], _both) for net in dict.fromkeys(port.enable)}
        ports.append(port._replace(address=address, enable=[gated[net] for net in port.enable]))
    return WholeMemory(name, shape, filled, initial, ports)


def _both(logic: CellLogic, trits: list[Trit]) -> Trits:
    """An enable whose address is in range. It is `x` if either is."""
    (enable, _), (inside, _) = trits
    return [(logic.builder.and_(enable, inside), logic.any_unknown(trits))]


def _from_zero(flat: FlatDesign, shape: MemoryShape, address: BitList, src: str) -> BitList:
    """The address less the first row's, and then whether it is in range."""
    nets = [flat.new_net() for _ in range(_address_bits(shape) + 1)]
    flat.add_logic(NetLogic(address, nets, partial(_subtract, shape), src))
    return nets


def _subtract(shape: MemoryShape, logic: CellLogic, trits: list[Trit]) -> Trits:
    builder, bits = logic.builder, _address_bits(shape)
    span = 1 << len(trits)
    rows = max(0, min(shape.size, span - shape.offset))
    index, borrow, inside = [], FALSE, FALSE
    for place, value in enumerate(values(trits)):
        taken = shape.offset >> place & 1
        index.append(builder.xor(value, borrow) ^ taken)
        borrow = (builder.or_ if taken else builder.and_)(value ^ 1, borrow)
        inside = (builder.or_ if rows >> place & 1 else builder.and_)(index[-1] ^ 1, inside)
    index += [FALSE] * bits
    last = TRUE if rows >= span else inside, logic.any_unknown(trits)
    return [*((literal, FALSE) for literal in index[:bits]), last]


def read_whole(
    flat: FlatDesign, memory: WholeMemory, port: int, address: BitList, word: BitList, src: str
) -> None:
    """Drive `word`, which is `x` where the address is, or is out of range."""
    *index, inside = _from_zero(flat, memory.shape, address, src)
    bits = [
        flat.store(StoredBit(net, src, (), read=ReadBit(memory, port, index, place)))
        for place, net in enumerate(word)
    ]

    def spoil(logic: CellLogic, trits: list[Trit]) -> Trits:
        where = logic.builder.or_(trits[0][0] ^ 1, trits[0][1])
        logic.note(where, src, f"{quote(memory.name)} has no word at some address")
        return logic.spoiled(trits[1:], where)

    flat.add_logic(NetLogic([inside, *bits], word, spoil, src))


def nets_behind(bit: ReadBit) -> list[int]:
    writes = ([p.clock, *p.address, *p.data, *p.enable] for p in bit.memory.writes)
    return [ZERO, bit.memory.filled, *bit.address, *(net for nets in writes for net in nets)]


def source_memories(
    flat: FlatDesign,
    builder: CircuitBuilder,
    read: Mapping[int, ReadBit],
    trits: Mapping[int, Trit],
    known: Callable[[int], int],
    stored_x: Callable[[int, int], int],
) -> tuple[SourceMemory, ...]:
    """Those of which something is `read`, which has each such bit by its literal.

    `known` and `stored_x` are as in `LiveLogic`.
    """

    def literals(nets: BitList) -> tuple[int, ...]:
        return tuple(trits[net][0] for net in nets)

    found = []
    for name, whole in {bit.memory.name: bit.memory for bit in read.values()}.items():
        own = {(x.port, x.place): now for now, x in read.items() if x.memory is whole}
        addresses = {x.port: literals(x.address) for x in read.values() if x.memory is whole}
        width = whole.shape.width
        reads = tuple(
            ReadPort(address, tuple(own.get((port, place), FALSE) for place in range(width)))
            for port, address in sorted(addresses.items())
        )
        writes: list[tuple[int, WritePort]] = []
        vague: list[tuple[int, WritePort]] = []  # the same ports, writing where the data is `x`
        for clock, address, data, enable, _ in whole.writes:
            edge = THE_CLOCK if clock == ANY else trits[clock][0]
            port = WritePort(literals(address), literals(data), tuple(map(known, enable)))
            _add_write(builder, writes, edge, port)
            _add_write(builder, vague, edge, port._replace(data=tuple(map(stored_x, data, enable))))
        counts = len({*addresses.values()}), len(writes)
        memory = Memory(name, width, _address_bits(whole.shape), whole.words(), *counts)
        ports, clocks = tuple(port for _, port in writes), tuple(edge for edge, _ in writes)
        at, unknowns = flat.locate(whole.shape.src), tuple(port.data for _, port in vague)
        found.append(SourceMemory(memory, at, reads, ports, clocks, unknowns, whole.shape.offset))
    return tuple(found)


def _add_write(
    builder: CircuitBuilder, writes: list[tuple[int, WritePort]], clock: int, port: WritePort
) -> None:
    """It joins an earlier port at the same address, unless one between them writes its bits."""
    if not any(port.enable):
        return
    for place in reversed(range(len(writes))):
        edge, earlier = writes[place]
        if (edge, earlier.address) == (clock, port.address):
            bits = zip(port.enable, port.data, earlier.enable, earlier.data, strict=True)
            data = tuple(builder.choose(on, new, old) if was else new for on, new, was, old in bits)
            enable = tuple(map(builder.or_, earlier.enable, port.enable))
            writes[place] = clock, WritePort(port.address, data, enable)
            return
        if any(a and b for a, b in zip(earlier.enable, port.enable, strict=True)):
            break
    writes.append((clock, port))
