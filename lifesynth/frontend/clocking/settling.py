"""Builds the gates for the state that a change of the inputs or of the clock leads to.

It goes in *rounds*, like a simulator's delta cycles. In each, every bit sees the values of the
round before, so a derived clock acts one round after the clock that it comes from. The rounds end
when no bit can change any more.
"""

from collections.abc import Mapping, Sequence

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op
from lifesynth.formal.sat import Possibility
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceLogic, Storage, Substitution

_SPARE_ROUNDS = 8


class Settler:
    """Simulates a machine symbolically, as gates in `builder`, from a stable state.

    `oscillating` has, for a bit that was still changing when the rounds ran out, the condition
    under which it was. `raised` has, for each `watched` literal, whether it was true in any round.
    """

    def __init__(
        self,
        machine: SourceLogic,
        builder: CircuitBuilder,
        clock: str | None,
        watched: Sequence[int] = (),
    ) -> None:
        self.machine, self.builder = machine, builder
        self.raised = dict.fromkeys(watched, FALSE)
        self._clock = [THE_CLOCK, *([machine.literal(clock)] if clock else [])]
        self.oscillating: dict[Storage, int] = {}
        self.state: list[int] = []
        self.unknowns: list[int] = []  # where each bit has been given `x` since `start`
        self.edges: dict[int, int] = {}  # the last value of each clock literal
        self.levels: list[tuple[int, int] | None] = []  # the last `active` and `value` of each bit
        self.read = {
            literal: builder.inputs[each.memory.read_data(each.addresses().index(address), bit)]
            for each in machine.memories
            for address, data in each.reads
            for bit, literal in enumerate(data)
            if literal != FALSE
        }
        self._possible = Possibility(builder)
        self._clocks = [*dict.fromkeys(w.clock for bit in machine.storage for w in bit.writes)]
        self._rounds = 2 * len(machine.leaves([*self._clocks, *machine.levels()])) + _SPARE_ROUNDS

    def start(self, state: Sequence[int], inputs: Mapping[str, int], clock: int) -> None:
        self.state, self.unknowns = list(state), [FALSE] * len(state)
        now = self.view(inputs, clock)
        self.edges = {literal: now(literal) for literal in self._clocks}
        levels = (_level(now, bit) for bit in self.machine.storage)
        # A latch that is open is a wire, whose stored value nothing needs.
        self.levels = [None if level[0] == TRUE else level for level in levels]

    def view(self, inputs: Mapping[str, int], clock: int) -> Substitution:
        """The map from the machine's literals to their values in the present state."""
        machine = self.machine
        given = {2 * node: inputs.get(port, FALSE) for node, port in enumerate(machine.ports, 1)}
        given |= {bit.now: value for bit, value in zip(machine.storage, self.state, strict=True)}
        given |= dict.fromkeys(self._clock, clock) | self.read
        return Substitution(machine.logic.gates, machine.logic.first_gate, self.builder, given)

    def settle(self, inputs: Mapping[str, int], clock: int) -> Substitution:
        """Run rounds until nothing changes, and give the view of the stable state."""
        builder = self.builder
        now: Substitution | None = None
        for _ in range(self._rounds):
            earlier, now, before = now, self.view(inputs, clock), self.state
            self.raised = {x: builder.or_(was, now(x)) for x, was in self.raised.items()}
            self.state = self._round(now, earlier)
            if self.state == before:
                return now
        changes = list(map(builder.xor, before, self.state))
        bit = next(bit for bit, x in zip(self.machine.storage, changes, strict=True) if x)
        self.oscillating[bit] = builder.fold(Op.OR, [self.oscillating.get(bit, FALSE), *changes])
        return self.view(inputs, clock)

    def _round(self, now: Substitution, earlier: Substitution | None) -> list[int]:
        """The state after one round. After the first, SAT prunes changes that cannot happen."""
        builder, rises, state, late = self.builder, {}, [], earlier is not None
        for literal, was in self.edges.items():
            rise = builder.and_(now(literal), was ^ 1)
            rises[literal] = rise if not late or self._possible(rise) else FALSE
            self.edges[literal] = now(literal)
        for index, (bit, old) in enumerate(zip(self.machine.storage, self.state, strict=True)):
            new, unknown, level = old, self.unknowns[index], _level(now, bit)
            for clock, data, enable, data_unknown in bit.writes:
                if rises[clock]:
                    held = map(earlier, self.machine.delayed_resets(bit, clock)) if earlier else ()
                    takes = [rises[clock], now(enable), *(reset ^ 1 for reset in held)]
                    taken = builder.fold(Op.AND, takes)
                    new = builder.choose(taken, now(data), new)
                    unknown = builder.choose(taken, now(data_unknown), unknown)
            if new != old or level != self.levels[index]:
                new, self.levels[index] = builder.choose(*level, new), level
            self.unknowns[index] = builder.choose(level[0], now(bit.value_unknown), unknown)
            state.append(new if not late or self._possible(builder.xor(new, old)) else old)
        return state


def _level(now: Substitution, bit: Storage) -> tuple[int, int]:
    active = now(bit.active)
    return active, now(bit.value) if active else FALSE
