"""The loops of one bit as a single memory, or *plane*, whose lowest address bits choose the bank.

Each loop is a memory by itself. They make one if, at each port, they have the same address and at
most one of them is enabled. The number of that one then extends the address.
"""

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from lifesynth.core.cells import Memory
from lifesynth.core.circuit import FALSE, CircuitBuilder, Op
from lifesynth.formal.sat import Possibility
from lifesynth.verify.proof.memory.loops import Loop
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import Selection
from lifesynth.verify.proof.wiring import SlotStream


class Plane(NamedTuple):
    loops: tuple[Loop, ...]
    reads: tuple[tuple[Selection, str], ...]  # in order, each with the input that is its data
    writes: tuple[tuple[Selection, bool], ...]  # in order, each with the bit that it writes

    def memory(self, loaded: Mapping[SlotStream, Set[int]]) -> Memory:
        rows = zip(*(loop.contents(loaded) for loop in self.loops), strict=True)
        words = tuple(bit for row in rows for bit in row)
        bits, ports = (len(words) - 1).bit_length(), (len(self.reads), len(self.writes))
        return Memory(self.loops[0].name, 1, bits, words, *ports)


def plane_of(loops: Sequence[Loop], logic: CircuitBuilder, is_possible: Possibility) -> Plane:
    """Raises UnprovedError unless these loops are the banks of one plane."""
    name = loops[0].name
    ports = {
        (tuple(data for _, data in loop.reads), tuple(write.value for write in loop.closing.writes))
        for loop in loops
    }
    if len(ports) > 1 or len(loops).bit_count() != 1 or len({x.address_bits for x in loops}) > 1:
        raise UnprovedError(f"the banks of {name!r} are not alike")
    ((data, values),) = ports

    def joined(banks: Sequence[Selection]) -> Selection:
        enable, twice = FALSE, FALSE
        for bank in banks:
            twice = logic.or_(twice, logic.and_(enable, bank.enable))
            enable = logic.or_(enable, bank.enable)
        if len({bank.address for bank in banks}) > 1 or is_possible(twice):
            raise UnprovedError(f"a port of {name!r} does not choose one word in one bank")
        number = (
            logic.fold(Op.OR, (bank.enable for n, bank in enumerate(banks) if n >> bit & 1))
            for bit in range(len(banks).bit_length() - 1)
        )
        return Selection((*number, *banks[0].address), enable)

    reads = (joined([loop.reads[n][0] for loop in loops]) for n in range(len(data)))
    writes = (joined([x.closing.writes[n].selection for x in loops]) for n in range(len(values)))
    return Plane(
        tuple(loops), tuple(zip(reads, data, strict=True)), tuple(zip(writes, values, strict=True))
    )
