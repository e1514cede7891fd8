"""Chooses the ticks to simulate: a reset, a run from the start, and ticks from set states."""

import random
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from lifesynth.core.circuit import transposed
from lifesynth.formal.sequential.comparison import unreachable_around
from lifesynth.formal.stepping import Stepper, number_at
from lifesynth.frontend.checking.covering import Goal, clamped
from lifesynth.frontend.checking.events import DesignUnderTest, EventRun, TickStep, value_in
from lifesynth.frontend.checking.goals import directed_vectors

_VECTOR_WORK = 2**19  # gates and ports, times vectors
_VECTORS = range(64, 2**14 + 1)
_TICK_WORK = 2**18  # gates and stored bits, times the ticks of the run from the start
_TICKS = range(32, 513)
_DIRECTED_BITS = 2**22  # bits of state and inputs, in all directed ticks together
_CONFLICTS = 20_000  # for showing that a state is never reached
_BURSTS = (1, 4, 16, 48)  # ticks for which the inputs keep their biases
_BIASES = (0.5, 0.5, 0.5, 0.03, 0.97)  # how often an input is true
_RESET_LIKE = re.compile(r"(?i)\w*?(?:rst|reset)(_?[nb])?(_?i)?")  # the group marks one that is low

Ticks = Sequence[Mapping[str, bool]]


class StepMaker:
    """Makes the steps for one design. Its random choices are seeded, so every run is the same."""

    def __init__(self, dut: DesignUnderTest) -> None:
        self._dut, self._ticked, self._machine = dut, dut.ticked, dut.machine
        self._rng, self._fixed = random.Random(0), dut.fixed_inputs()
        # Sets of states that no step starts from, and of inputs that none is given.
        self.unreachable: list[Goal] = [x for each in dut.rules.bounds for x in each.outside()]
        self._ports = (1 << len(self._machine.ports)) - 1  # as a mask
        self._free = [x for x in range(len(self._machine.ports)) if x not in self._fixed]
        self._size = len(self._machine.logic.gates) + 4 * len(self._machine.logic.inputs)
        self._count = clamped(_VECTOR_WORK // (self._size + 1), _VECTORS)
        self.is_exhaustive = not dut.has_state and 1 << len(self._free) <= 2 * self._count

    def usual(self, has_traps: bool) -> list[TickStep]:
        """The steps of a check: every input if they are few, or else random and directed ones."""
        if self.is_exhaustive:
            rows = [row ^ row >> 1 for row in range(1 << len(self._free))]
            columns = dict(zip(self._free[::-1], transposed(rows, len(self._free)), strict=True))
            ordered = [columns.get(place, 0) for place in range(len(self._machine.ports))]
            vectors = transposed(ordered, len(rows))
            legal = dict.fromkeys(map(self._as_inputs, vectors))
            return [TickStep(0, vector, {}) for vector in legal]
        directed = directed_vectors(self._dut, has_traps, self.unreachable)
        most = max(_DIRECTED_BITS // len(self._machine.logic.inputs), _VECTORS[0])
        if not self._dut.has_state:
            return self.from_states([*self._random_vectors(), *directed[:most]])
        return [*self.random_run(), *self.from_states(directed[:most])]

    def random_run(self) -> list[TickStep]:
        return self.from_the_start(self._random_ticks())

    def from_states(self, vectors: Sequence[int]) -> list[TickStep]:
        """A tick for each vector of the machine's inputs and stored bits.

        The inputs before it are often others, so that edges are made. Without state, each vector
        follows one that differs in a single bit, which shows a sensitivity list that is too short.
        """
        rng, bounded = self._rng, self._dut.within_bounds
        vectors = [*map(bounded, vectors)]
        if not self._dut.has_state:
            flips = (1 << rng.choice(self._free) if self._free else 0 for _ in vectors)
            pairs = ((vector ^ flip, vector) for vector, flip in zip(vectors, flips, strict=True))
            return [TickStep(0, bounded(vector), {}) for pair in pairs for vector in pair]
        plain, *edge_groups = self._dut.port_groups()
        starts = []
        for vector in vectors:
            group = rng.choice(edge_groups) if edge_groups and rng.random() < 0.5 else []
            flipped = [x for x in group if len(group) == 1 or rng.random() < 0.5]
            flipped += rng.sample(plain, rng.choice((0, min(1, len(plain)), len(plain) // 2)))
            starts.append(vector ^ sum(1 << x for x in flipped if x not in self._fixed))
        steps = [TickStep(bounded(start), 0, {}) for start in starts]
        starts, settled = EventRun(self._dut, steps).at_rest()
        return [
            TickStep(start, vector & self._ports, {})
            for row, (start, vector) in enumerate(zip(starts, vectors, strict=True))
            if settled >> row & 1 and not self._is_unreachable(start)
        ]

    def _is_unreachable(self, start: int) -> bool:
        return any(all(value_in(start, x) for x in cube) for cube in self.unreachable)

    def rule_out(self, step: TickStep) -> bool:
        """If no run reaches the step's state, avoid it and those like it from now on."""
        stored = {bit.now for bit in self._machine.storage}
        literals = {name: x for name, x in self._ticked.literals.items() if x in stored}
        state = {name: value_in(step.start, x) for name, x in literals.items()}
        for cube in unreachable_around(self._ticked.circuit, state, _CONFLICTS):
            if cube.keys() <= literals.keys():
                self.unreachable.append(tuple(literals[x] ^ (not bit) for x, bit in cube.items()))
        return self._is_unreachable(step.start)

    def from_the_start(self, ticks: Ticks) -> list[TickStep]:
        """The steps of these ticks from the initial state, with the states of the final circuit."""
        if not self._dut.has_state:
            return [TickStep(0, self._port_bits(tick), {}) for tick in ticks]
        circuit, steps = self._ticked.circuit, self._reset_cycle()
        stepper = Stepper(circuit)
        reads = [(each.memory.name, port) for each in circuit.memory_cells for port in each.reads]
        literals = [self._ticked.literals.get(register.name, 0) for register in circuit.registers]
        start = self._after(steps[-1]) if steps else self.initial()
        for number, tick in enumerate(ticks):
            for literal, value in zip(literals, stepper.state, strict=True):
                if 0 < literal < 2 * self._machine.logic.first_gate:
                    start ^= (value_in(start, literal) != value) << literal // 2 - 1
            stepper.tick(tick)
            at = partial(number_at, stepper.nodes)
            words = {(name, at(address)): at(data) for name, (address, data) in reads}
            steps.append(TickStep(start, self._port_bits(tick), words, ticks, number))
            start = start & ~self._ports | steps[-1].inputs | self._clock_after(start)
        return [*filter(None, map(self._bounded, steps))]

    def _bounded(self, step: TickStep) -> TickStep | None:
        """The step with its ports in range. None if an overflow has put a register out of range."""
        start, inputs = map(self._dut.within_bounds, (step.start, step.inputs))
        if (start ^ step.start) & ~self._ports:
            return None
        return step._replace(start=start, inputs=inputs & self._ports)

    def initial(self) -> int:
        """The machine's initial state, with its inputs false unless they are tied."""
        stored = sum(bit.initial << bit.now // 2 - 1 for bit in self._machine.storage)
        return stored | self._bits(self._ticked.ties)

    def _reset_cycle(self) -> list[TickStep]:
        ticked, steps, start = self._ticked, list[TickStep](), self.initial()
        inputs = self._bits({**ticked.resets, **ticked.ties})
        for _ in range((1 + ticked.plan.halves) * bool(ticked.resets)):
            steps.append(TickStep(start, inputs, self._dut.initial_words(), is_reset=True))
            start = self._after(steps[-1])
        return steps

    def _after(self, step: TickStep) -> int:
        nodes = EventRun(self._dut, [step]).tick().after
        return transposed(nodes[1 : self._machine.logic.first_gate], 1)[0]

    def _clock_after(self, start: int) -> int:
        port = self._ticked.plan.port
        return self._bits({port: True}) & ~start if port and self._ticked.plan.halves else 0

    def _bits(self, values: Mapping[str, bool]) -> int:
        return sum(values.get(name, 0) << place for place, name in enumerate(self._machine.ports))

    def _port_bits(self, tick: Mapping[str, bool]) -> int:
        return self._with_fixed(self._bits(tick))

    def _with_fixed(self, vector: int) -> int:
        return vector | sum(bit << place for place, bit in self._fixed.items())

    def _as_inputs(self, vector: int) -> int:
        return self._dut.within_bounds(self._with_fixed(vector)) & self._ports

    def _random_vectors(self) -> Iterable[int]:
        """Random inputs, in which each port is often small or at one of its extremes."""
        rng, free = self._rng, sum(1 << place for place in self._free)
        sizes = [len(port.bits) for port in self._dut.logic.ports if port.direction == "input"]
        yield from map(self._with_fixed, (0, free))
        for _ in range(min(self._count, _VECTORS[-1] // 8) // 2):
            digits = ""
            for size in sizes:
                any_value, top = rng.getrandbits(size), 1 << size - 1
                choices = (0, 2 * top - 1, top, top - 1, any_value >> rng.randrange(size))
                digits += f"{rng.choice(choices) if rng.random() < 0.3 else any_value:0{size}b}"
            yield self._with_fixed(int(digits[::-1], 2) & free)

    def _random_ticks(self) -> Ticks:
        """Random inputs for a run. Resets are seldom active, and other inputs come in bursts."""
        machine, rng, ports = self._machine, self._rng, self._ticked.circuit.input_ports
        resets = {x for bit in machine.storage for x in bit.resets}
        places = {port: place for place, port in enumerate(machine.ports)}
        ticks: list[dict[str, bool]] = []
        while len(ticks) < clamped(_TICK_WORK // (self._size + 1), _TICKS):
            chances = {port: rng.choice(_BIASES) for port in ports}
            for place, port in enumerate(machine.ports, 1):
                if port in chances and not resets.isdisjoint((2 * place, 2 * place + 1)):
                    chances[port] = 0.05 if 2 * place in resets else 0.95
                elif port in chances and (name := _RESET_LIKE.fullmatch(port)):
                    chances[port] = 0.95 if name[1] else 0.05
            for _ in range(rng.choice(_BURSTS)):
                drawn = {port: rng.random() < chance for port, chance in chances.items()}
                bits = self._as_inputs(self._bits(drawn))
                ticks.append({x: bool(bits >> places[x] & 1) for x in drawn})
        return ticks
