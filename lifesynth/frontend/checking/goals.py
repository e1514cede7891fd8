"""Directed tests for a simulator: each branch, write and stray index, and each gate both ways.

A goal is a state and inputs, whether or not a run could reach that state soon. Only the
`unreachable` sets of states are avoided, each given as literals of stored bits that hold together.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op, cone
from lifesynth.frontend.checking.covering import (
    Cover,
    Coverer,
    Goal,
    literal_columns,
    observabilities,
)
from lifesynth.frontend.checking.events import DesignUnderTest
from lifesynth.frontend.clocking.machine import Storage, Substitution
from lifesynth.frontend.lowering.lower import Lowered

_MOST_PAIRS = 4_000  # pairs of branches that are taken together
_MOST_CLOCKS = 8  # derived clocks with whose edges each branch is tried

Sink = tuple[int, int]  # a literal, and where it is `x`


class _ApproximateTick:
    """A design's logic in a builder, with an approximate next value for each stored bit.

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

    def coverer(self, dut: DesignUnderTest, unreachable: Sequence[Goal]) -> Coverer:
        """One that avoids races, unreachable states, and unclocked latches that hold."""
        builder, wires = self._builder, dut.ticked.plan.wires
        opened = (self.now(bit.active) for bit in dut.machine.storage if bit.now in wires)
        outside = (builder.fold(Op.AND, cube) ^ 1 for cube in unreachable)
        assumed = [self.now(dut.logic.watched.collision) ^ 1, *opened, *outside]
        return Coverer(builder, builder.fold(Op.AND, assumed), dut.fixed_inputs())

    def _find_edges(self) -> dict[int, int]:
        """When each clock rises in this tick. One made of inputs is taken to rise if it is high."""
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


def directed_vectors(dut: DesignUnderTest, in_pairs: bool, unreachable: list[Goal]) -> list[int]:
    """Values for the machine's inputs. `in_pairs` also takes each two branches together."""
    watched = dut.logic.watched
    builder = CircuitBuilder(watched.logic.inputs)
    tick = _ApproximateTick(dut.logic, dut.ticked.plan.port, builder, {})
    branches, corners = [*map(tick.now, watched.branches)], [*map(tick.now, watched.corners)]
    derived = [edge for edge in dict.fromkeys(tick.edges.values()) if edge > TRUE][:_MOST_CLOCKS]
    goals = [(x, edge) for edge in (TRUE, *derived) for x in (*branches, *corners, TRUE)]
    goals += islice(combinations(branches, 2), _MOST_PAIRS * in_pairs)
    coverer = tick.coverer(dut, unreachable)
    vectors = coverer.cover(goals).vectors
    sinks = [*(x for sink in tick.sinks.values() for x in sink), *tick.pins]
    seen = [*enumerate(observabilities(builder, sinks))][:0:-1]
    gates = [(2 * node + sign, path) for node, path in seen for sign in (0, 1)]
    return vectors + coverer.cover([*gates, *((x,) for x, path in gates if path)]).vectors


class Differences:
    """A miter of two readings of a design, whose stored bits are matched by name."""

    def __init__(self, dut: DesignUnderTest, other: Lowered, unreachable: Sequence[Goal]) -> None:
        logic, clock = dut.logic, dut.ticked.plan.port
        builder = self._builder = CircuitBuilder(logic.watched.logic.inputs)
        ours, own = _ApproximateTick(logic, clock, builder, {}), _leaves_by_name(logic)
        given = dict.fromkeys(other.watched.logic.literals.values(), FALSE)
        given |= {x: own[name] for name, x in _leaves_by_name(other).items() if name in own}
        theirs = _ApproximateTick(other, clock, builder, given)
        self._coverer = ours.coverer(dut, unreachable)
        self._definite: dict[str, int] = {}  # by signal: where both give 0 or 1, and differ
        self._any = [*map(builder.xor, ours.pins, theirs.pins)]
        for name, (value, unknown) in ours.sinks.items():
            other_value, other_unknown = theirs.sinks.get(name, (value, unknown))
            either = builder.or_(unknown, other_unknown)
            self._definite[name] = builder.and_(builder.xor(value, other_value), either ^ 1)
            self._any += self._definite[name], builder.and_(unknown, other_unknown ^ 1)
        self._branches = [*map(ours.now, logic.watched.branches)]
        self._branches += map(theirs.now, other.watched.branches)

    def cover(self) -> Cover:
        """Vectors for each difference: alone, in each branch, and with its gates both ways."""
        builder, first = self._builder, len(self._builder.inputs) + 1
        possible = [literal for literal in dict.fromkeys(self._any) if literal != FALSE]
        cover = self._coverer.cover((literal,) for literal in possible)
        columns = literal_columns(builder, cover.vectors)
        goals: list[Goal] = []
        for literal in (x for x in possible if columns[x]):
            nodes = sorted(cone(builder.gates, first, [literal]), reverse=True)
            goals += ((literal, branch) for branch in self._branches)
            goals += ((literal, 2 * node + sign) for node in nodes for sign in (0, 1))
        more = self._coverer.cover(goals)
        return Cover(cover.vectors + more.vectors, cover.is_complete and more.is_complete)

    def definite(self, vectors: Sequence[int]) -> dict[str, int]:
        """For each output and next value, the vectors in which the readings give 0 and 1."""
        columns = literal_columns(self._builder, vectors)
        return {name: columns[literal] for name, literal in self._definite.items()}


def _leaves_by_name(logic: Lowered) -> dict[object, int]:
    machine = logic.machine
    leaves: dict[object, int] = {name: machine.literal(name) for name in machine.ports}
    leaves |= {(bit.name,): bit.now for bit in machine.storage}
    for each in machine.memories:
        for number, port in enumerate(each.reads):
            leaves |= {(each.memory.name, number, k): x for k, x in enumerate(port.data) if x}
    return leaves
