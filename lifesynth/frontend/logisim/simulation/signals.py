"""The present values of a network's nets and memories, which its components compute from."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from lifesynth.core.cells import Memory, WritePort
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.sat import Possibility
from lifesynth.frontend.logisim.simulation.values import FourValued, Value, literals_of

_CONFLICTS = 1_000  # for showing that something cannot happen
READS = 64  # the different addresses at which a whole memory may be read while a tick is built


class NotWholeError(Exception):
    """The memory of this name is used in a way that needs flip-flops or logic."""


class Array:
    """A whole memory during a tick: the words that it held as that began, and the writes since."""

    def __init__(self, memory: Memory, builder: CircuitBuilder, spare: Iterator[int]) -> None:
        self.memory, self._builder = memory, builder
        self._unused = [tuple(next(spare) for _ in range(memory.width)) for _ in range(READS)]
        self.reads: dict[tuple[int, ...], tuple[int, ...]] = {}  # the data at each address
        self.writes: list[WritePort] = []
        self.is_initial = False  # whether it is known to have begun with its initial words

    def read(self, address: Sequence[int]) -> Sequence[int]:
        builder, word = self._builder, self._first_word(tuple(address))
        for port in self.writes:
            hit = TRUE
            for a, b in zip(address, port.address, strict=True):
                hit = builder.and_(hit, builder.xor(a, b) ^ 1)
            bits = zip(port.enable, port.data, word, strict=True)
            word = [builder.choose(builder.and_(hit, on), new, old) for on, new, old in bits]
        return word

    def _first_word(self, address: tuple[int, ...]) -> Sequence[int]:
        memory = self.memory
        if max(address, default=FALSE) <= TRUE and (self.is_initial or not memory.writes):
            row = sum(bit << place for place, bit in enumerate(address))
            return literals_of(memory.initial[row] if row < memory.depth else 0, memory.width)
        if address not in self.reads:
            if not self._unused:
                raise NotWholeError(memory.name)
            self.reads[address] = self._unused.pop()
        return self.reads[address]


class Signals(FourValued):
    """`faults` has the conditions under which the design cannot be read, each with its error."""

    def __init__(
        self, builder: CircuitBuilder, memories: Iterable[Memory], spare: Iterator[int]
    ) -> None:
        super().__init__(builder)
        self.values: list[Value] = []
        self.arrays = {memory.name: Array(memory, builder, spare) for memory in memories}
        self.faults: dict[LifesynthError, int] = {}
        self.is_powering_up = False
        self.possibility = Possibility(builder, _CONFLICTS)
        self.possible = cache(self.possibility)

    def word(self, nets: Iterable[int]) -> list[Value]:
        return [self.values[net] for net in nets]

    def high(self, net: int) -> int:
        return self.is_high(self.values[net])

    def low(self, net: int) -> int:
        return self.is_low(self.values[net])

    def forbid(self, condition: int, error: LifesynthError) -> None:
        if condition != FALSE:
            self.faults[error] = self.builder.or_(self.faults.get(error, FALSE), condition)
