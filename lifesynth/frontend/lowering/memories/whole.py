"""The ports of a memory that is kept whole. A bit that is read is left open, like a flip-flop."""

from functools import partial

from lifesynth.core.cells import WritePort
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.formal.ternary import Trit, Trits, values
from lifesynth.formats.messages import quote
from lifesynth.frontend.lowering.ternary import CellLogic
from lifesynth.frontend.lowering.wiring import (
    FlatDesign,
    MemoryWrite,
    NetLogic,
    ReadBit,
    StoredBit,
    WholeMemory,
)
from lifesynth.frontend.rtlil.modules import BitList, MemoryShape


def write_whole(flat: FlatDesign, shape: MemoryShape, port: MemoryWrite) -> MemoryWrite:
    """The port with its address counted from 0, and disabled where that is out of range."""
    *address, inside = _from_zero(flat, shape, port.address, port.src)
    gated = {net: flat.derived([net, inside], _both) for net in dict.fromkeys(port.enable)}
    return port._replace(address=address, enable=[gated[net] for net in port.enable])


def _both(logic: CellLogic, trits: list[Trit]) -> Trits:
    """The AND of an enable and of its address being in range. It is `x` if either is."""
    (enable, _), (inside, _) = trits
    return [(logic.builder.and_(enable, inside), logic.any_unknown(trits))]


def _from_zero(flat: FlatDesign, shape: MemoryShape, address: BitList, src: str) -> BitList:
    """The address minus that of the first row, and then whether it is in range."""
    return flat.derived_word(address, shape.address_bits + 1, partial(_subtract, shape), src)


def _subtract(shape: MemoryShape, logic: CellLogic, trits: list[Trit]) -> Trits:
    builder, bits = logic.builder, shape.address_bits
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
    """Drive `word` from a read port. It is `x` if the address is `x` or out of range."""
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


def add_write(
    builder: CircuitBuilder, writes: list[tuple[int, WritePort]], clock: int, port: WritePort
) -> None:
    """Add a port, or merge it into one at the same address if none between writes its bits."""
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
