"""Tells the clock of `always @(posedge a or posedge b ...)` from its sets, resets and loads.

Of the signals in the list, the block tests all but the clock, in order of priority. That is found
from its logic, so it may be written with `if`, `case` or `?:`.
"""

from collections.abc import Sequence

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.machine import Storage, Substitution, Write, leaves


class ResetFinder:
    def __init__(self, builder: CircuitBuilder) -> None:
        self.builder, self.first = builder, len(builder.inputs) + 1
        self.warnings: list[str] = []
        self._cofactors: dict[frozenset[int], Substitution] = {}

    def separated(self, block: Sequence[Storage], tested: Sequence[int]) -> list[Storage]:
        """The bits of one block, with the edges of its list sorted into clocks and resets.

        Each bit comes with the same write on every edge. `tested` has the block's conditions, and a
        bit's `resets` has those under which it is assigned.
        """
        clocks = list(dict.fromkeys(write.clock for write in block[0].writes))
        data, resets = [bit.writes[0].data for bit in block], list[int]()
        while len(clocks) > 1:
            reset = self._first_tested(data, clocks, resets, tested)
            if reset is None:
                break
            resets.append(reset)
            clocks.remove(reset)
        if resets and all(clock <= TRUE for clock in clocks) and self._last_loads(block, resets):
            clocks.append(resets.pop())  # no other signal moves, so it is a clock tested like data
        if resets and resets[-1] ^ 1 in tested and resets[-1] not in tested:
            self._check_polarity(block, resets)
        return [self._bit(bit, clocks, resets) for bit in block]

    def _cofactor(self, idle: Sequence[int], *true: int) -> Substitution:
        """The logic with the signals in `idle` set to false, and those in `true` set to true."""
        key = frozenset((*(signal ^ 1 for signal in idle), *true))
        if key not in self._cofactors:
            given = dict.fromkeys(sorted(key), TRUE)
            self._cofactors[key] = Substitution(self.builder.gates, self.first, self.builder, given)
        return self._cofactors[key]

    def _depends_on(
        self, data: Sequence[int], signal: int, idle: Sequence[int], *true: int
    ) -> bool:
        high, low = (self._cofactor(idle, *true, signal ^ flip) for flip in (0, 1))
        return any(high(literal) != low(literal) for literal in data)

    def _first_tested(
        self, data: Sequence[int], signals: Sequence[int], idle: list[int], tested: Sequence[int]
    ) -> int | None:
        """The signal that overrides all the others, if there is one."""
        single = [signal for signal in signals if signal > TRUE and signal ^ 1 not in signals]
        for signal in single:
            others = (other for other in signals if other != signal and other > TRUE)
            still_matter = (self._depends_on(data, other, idle, signal) for other in others)
            if self._depends_on(data, signal, idle) and not any(still_matter):
                return signal
        if any(self._depends_on(data, signal, idle) for signal in single):
            return None
        return next((s for literal in tested for s in single if s >> 1 == literal >> 1), None)

    def _last_loads(self, block: Sequence[Storage], resets: list[int]) -> bool:
        """Whether the last reset gives some bit a new value that is no constant."""
        loaded = self._cofactor(resets[:-1], resets[-1])
        return any(loaded(bit.writes[0].data) not in (FALSE, TRUE, bit.now) for bit in block)

    def _check_polarity(self, block: Sequence[Storage], resets: list[int]) -> None:
        """Refuse `posedge reset` with `if (!reset) q <= 0`, where the clock would only clear."""
        clocked = (self._cofactor(resets)(bit.writes[0].data) for bit in block)
        if all(literal <= TRUE for literal in clocked) and self._last_loads(block, resets):
            cause = "this block's list has one edge of its reset, but it tests for the other level"
            hint = "Write `posedge reset` with `if (reset)`, or `negedge` with `if (!reset)`."
            raise LifesynthError(cause, block[0].at, hint)

    def _bit(self, bit: Storage, clocks: Sequence[int], resets: list[int]) -> Storage:
        builder, data = self.builder, bit.writes[0].data
        edges, active, value, enable = list(clocks), FALSE, FALSE, TRUE
        for rank, reset in reversed(list(enumerate(resets))):
            taken = self._cofactor(resets[:rank], reset)(data)
            is_outside = reset not in bit.resets and reset ^ 1 not in bit.resets
            if taken == bit.now:
                active, enable = builder.and_(active, reset ^ 1), builder.and_(enable, reset ^ 1)
            elif taken > TRUE and is_outside and not self._depends_on([data], reset, resets[:rank]):
                edges.append(reset)
                self._warn(bit, "is assigned whether or not its block is reset, so the reset's"
                           " edge clocks it too")  # fmt: skip
            else:
                self._check_load(bit, taken)
                value = builder.choose(reset, taken, value) if active else taken
                active = builder.or_(active, reset)
        written = self._cofactor(resets)(data)
        unknown = bit.writes[0].unknown
        writes = tuple(Write(edge, written, enable, unknown) for edge in edges)
        bit = bit._replace(active=active, value=value, value_unknown=unknown if active else FALSE)
        return bit._replace(writes=writes, resets=tuple(resets))

    def _check_load(self, bit: Storage, taken: int) -> None:
        if taken <= TRUE:
            return
        if bit.now in leaves(self.builder.gates, self.first, [taken]):
            cause = f"{quote(bit.name)} may never settle: its asynchronous load depends on itself"
            hint = "Test the reset first and alone, and assign constants there."
            raise LifesynthError(cause, bit.at, hint)
        self._warn(bit, "has an asynchronous load, which follows its data as long as it is active")

    def _warn(self, bit: Storage, what: str) -> None:
        self.warnings.append(f"{bit.at}: {quote(bit.name.partition('[')[0])} {what}")
