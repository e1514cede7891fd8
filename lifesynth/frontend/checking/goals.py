"""What a simulator is asked to try: each branch, write and stray index, and each gate both ways.

A goal is a state and inputs, whether or not a run could reach that state soon. Only the
`unreachable` sets of states are avoided, each given as literals of stored bits that hold together.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op, run_gates, transposed
from lifesynth.frontend.checking.covering import Cover, Coverer, Goal, observabilities
from lifesynth.frontend.clocking.machine import Storage, Substitution
from lifesynth.frontend.clocking.ticks import Ticked
from lifesynth.frontend.lowering.lower import Lowered

_MOST_PAIRS = 4_000  # of branches
_MOST_CLOCKS = 8  # derived ones, with whose edges each branch is tried

Sink = tuple[int, int]  # a literal, and where it is `x`


def fixed_inputs(logic: Lowered, ticked: Ticked) -> dict[int, bool]:
    """By place, the ports that have one value as every tick begins."""
    fixed = {**ticked.ties, **{name: not bit for name, bit in ticked.resets.items()}}
    if ticked.plan.port and not ticked.plan.halves:
        fixed[ticked.plan.port] = False
    return {logic.machine.ports.index(name): bit for name, bit in fixed.items()}


class _RoughTick:
    """A reading's logic in a builder, with a rough next value for each stored bit.

    It only chooses what to try. So it ignores rounds, and is not made by `clocking`, whose faults
    it should lead to.
    """

    def __init__(
        self, logic: Lowered, clock: str | None, builder: CircuitBuilder, given: Mapping[int, int]
    ) -> None:
        self._machine, self._builder = logic.machine, builder
        circuit = logic.watched.logic
        self.now = Substitution(circuit.gates, circuit.first_gate, builder, given)
        self._later = Substitution(circuit.gates, circuit.first_gate, builder, given)
        self._clock = self._machine.literal(clock) if clock else FALSE
        if clock:
            self._later.give(self._clock, self.now(self._clock) ^ 1)
        self.edges = self._find_edges()
        self.sinks: dict[str, Sink] = {n: (self.now(x), self.now(y)) for n, x, y in circuit.outputs}
        self.sinks |= {next_name(bit): self._next(bit) for bit in self._machine.storage}
        self.pins = [*self._memory_pins()]

    def _find_edges(self) -> dict[int, int]:
        """Where each clock rises in this tick. One that is made of inputs may do so if it is
        high."""
        machine, self.edges = self._machine, {}
        stored = {bit.now: bit for bit in machine.storage}
        needs = {clock: machine.leaves([clock]) for clock in machine.clocks()}
        moving = {self._clock, *stored}
        for _ in needs:  # a ripple counter's clocks become known one after another
            for clock in [x for x in needs if x not in self.edges]:
                bits = [stored[x] for x in sorted(needs[clock]) if x in stored]
                if clock >> 1 == self._clock >> 1 or not needs[clock] & moving:
                    self.edges[clock] = TRUE if clock >> 1 == self._clock >> 1 else self.now(clock)
                elif all(write.clock in self.edges for bit in bits for write in bit.writes):
                    for bit in bits:
                        self._later.give(bit.now, self._next(bit)[0])
                    self.edges[clock] = self._builder.and_(self.now(clock) ^ 1, self._later(clock))
        return dict.fromkeys(needs, TRUE) | self.edges

    def _next(self, bit: Storage) -> Sink:
        builder, now = self._builder, self.now
        ways = [(builder.and_(self.edges[c], now(on)), d, x) for c, d, on, x in bit.writes]
        value, unknown = now(bit.now), FALSE
        for taken, data, is_x in (*ways, (now(bit.active), bit.value, bit.value_unknown)):
            value = builder.choose(taken, now(data), value)
            unknown = builder.choose(taken, now(is_x), unknown)
        return value, unknown

    def _memory_pins(self) -> Iterator[int]:
        for each in self._machine.memories:
            yield from (self.now(x) for port in each.reads for x in port.address)
            for port in (port.mapped(self.now) for port in each.writes):
                enabled = self._builder.fold(Op.OR, dict.fromkeys(port.enable))
                yield from (*port.enable, *map(self._builder.and_, port.enable, port.data))
                yield from (self._builder.and_(enabled, x) for x in port.address)


def next_name(bit: Storage) -> str:
    return Register(bit.name).next


def _coverer(
    logic: Lowered,
    ticked: Ticked,
    builder: CircuitBuilder,
    tick: _RoughTick,
    unreachable: Sequence[Goal],
) -> Coverer:
    wires = ticked.plan.wires
    opened = (tick.now(bit.active) for bit in logic.machine.storage if bit.now in wires)
    outside = (builder.fold(Op.AND, cube) ^ 1 for cube in unreachable)
    assumed = builder.fold(Op.AND, [tick.now(logic.watched.collision) ^ 1, *opened, *outside])
    return Coverer(builder, assumed, fixed_inputs(logic, ticked))


def directed_vectors(
    logic: Lowered, ticked: Ticked, in_pairs: bool, unreachable: Sequence[Goal]
) -> list[int]:
    """Values for the inputs of the machine's logic. With `in_pairs`, each two branches are also
    taken together, as a trap in the source may need."""
    builder = CircuitBuilder(logic.watched.logic.inputs)
    tick = _RoughTick(logic, ticked.plan.port, builder, {})
    branches = [*map(tick.now, logic.watched.branches)]
    corners = [*map(tick.now, logic.watched.corners)]
    derived = [edge for edge in dict.fromkeys(tick.edges.values()) if edge > TRUE][:_MOST_CLOCKS]
    goals: list[Goal] = [
        (x, edge) for edge in (TRUE, *derived) for x in (*branches, *corners, TRUE)
    ]
    goals += islice(combinations(branches, 2), _MOST_PAIRS * in_pairs)
    coverer = _coverer(logic, ticked, builder, tick, unreachable)
    vectors = coverer.cover(goals).vectors
    sinks = [*(x for sink in tick.sinks.values() for x in sink), *tick.pins]
    seen = [*enumerate(observabilities(builder, sinks))][:0:-1]
    gates = [(2 * node + sign, path) for node, path in seen for sign in (0, 1)]
    return vectors + coverer.cover([*gates, *((x,) for x, path in gates if path)]).vectors


class Differences:
    """Where another reading differs from one, given stored bits of the same names."""

    def __init__(
        self, logic: Lowered, ticked: Ticked, rival: Lowered, unreachable: Sequence[Goal]
    ) -> None:
        builder = self._builder = CircuitBuilder(logic.watched.logic.inputs)
        ours = _RoughTick(logic, ticked.plan.port, builder, {})
        own, other = _leaves_by_name(logic), _leaves_by_name(rival)
        given = dict.fromkeys(range(2, 2 * rival.watched.logic.first_gate, 2), FALSE)
        given |= {literal: own[name] for name, literal in other.items() if name in own}
        theirs = _RoughTick(rival, ticked.plan.port, builder, given)
        self._coverer = _coverer(logic, ticked, builder, ours, unreachable)
        self._definite: dict[str, int] = {}  # by signal: where both give 0 or 1, and differ
        self._any = [*map(builder.xor, ours.pins, theirs.pins)]
        for name, (value, unknown) in ours.sinks.items():
            other_value, other_unknown = theirs.sinks.get(name, (value, unknown))
            either = builder.or_(unknown, other_unknown)
            self._definite[name] = builder.and_(builder.xor(value, other_value), either ^ 1)
            self._any += self._definite[name], builder.and_(unknown, other_unknown ^ 1)
        self._branches = [
            *map(ours.now, logic.watched.branches),
            *map(theirs.now, rival.watched.branches),
        ]

    def cover(self) -> Cover:
        """Each signal's difference: alone, in each branch, and with each gate of it both ways."""
        builder, first = self._builder, len(self._builder.inputs) + 1
        possible = [literal for literal in dict.fromkeys(self._any) if literal != FALSE]
        cover = self._coverer.cover((literal,) for literal in possible)
        real = self._columns(cover.vectors, possible)
        goals: list[Goal] = []
        for literal in (x for x, column in zip(possible, real, strict=True) if column):
            cone = {literal >> 1}
            for node in range(literal >> 1, first - 1, -1):
                if node in cone:
                    cone.update(x >> 1 for x in builder.gates[node - first][1:])
            goals += ((literal, branch) for branch in self._branches)
            goals += ((literal, 2 * node + sign) for node in sorted(cone)[::-1] for sign in (0, 1))
        more = self._coverer.cover(goals)
        return Cover(cover.vectors + more.vectors, cover.is_complete and more.is_complete)

    def definite(self, vectors: Sequence[int]) -> dict[str, int]:
        """For each output and next value, the vectors in which the readings give 0 and 1."""
        return dict(
            zip(self._definite, self._columns(vectors, [*self._definite.values()]), strict=True)
        )

    def _columns(self, vectors: Sequence[int], literals: Sequence[int]) -> list[int]:
        ones, width = (1 << len(vectors)) - 1, len(self._builder.inputs)
        nodes = run_gates(self._builder.gates, [0, *transposed(vectors, width)], ones)
        return [nodes[x >> 1] ^ ones * (x & 1) for x in literals]


def _leaves_by_name(logic: Lowered) -> dict[object, int]:
    machine = logic.machine
    leaves: dict[object, int] = {name: machine.literal(name) for name in machine.ports}
    leaves |= {(bit.name,): bit.now for bit in machine.storage}
    for each in machine.memories:
        for number, port in enumerate(each.reads):
            leaves |= {(each.memory.name, number, k): x for k, x in enumerate(port.data) if x}
    return leaves
