"""The ticks that a simulator is to run: a reset, a run from the start, and ticks from set
states."""

import random
import re
from collections.abc import Iterable, Mapping, Sequence

from lifesynth.core.circuit import transposed
from lifesynth.formal.sequential.comparison import unreachable_around
from lifesynth.formal.stepping import Stepper, number_at
from lifesynth.frontend.checking.covering import Goal
from lifesynth.frontend.checking.events import EventRun, TickStep, port_groups
from lifesynth.frontend.checking.goals import directed_vectors, fixed_inputs
from lifesynth.frontend.clocking.ticks import Ticked
from lifesynth.frontend.lowering.lower import Lowered

_VECTOR_WORK = 2**19  # gates and ports, times vectors
_VECTORS = range(64, 2**14 + 1)
_TICK_WORK = 2**18  # gates and stored bits, times the ticks of the run from the start
_TICKS = range(32, 513)
_DIRECTED_BITS = 2**22  # of state and inputs, in all ticks from set states together
_CONFLICTS = 20_000  # for showing that a state is never reached
_SPELLS = (1, 4, 16, 48)  # ticks for which the inputs keep their leanings
_LEANINGS = (0.5, 0.5, 0.5, 0.03, 0.97)  # how often an input is true
_RESET_LIKE = re.compile(r"(?i)\w*?(?:rst|reset)(_?[nb])?(_?i)?")  # the group marks one that is low

Ticks = Sequence[Mapping[str, bool]]


class StepMaker:
    """Everything here is seeded."""

    def __init__(self, logic: Lowered, ticked: Ticked) -> None:
        self._logic, self._ticked, self._machine = logic, ticked, logic.machine
        self._rng, self._fixed = random.Random(0), fixed_inputs(logic, ticked)
        self.unreachable: list[Goal] = []  # sets of states that no step starts from
        self._ports = (1 << len(self._machine.ports)) - 1  # as a mask
        self._free = [x for x in range(len(self._machine.ports)) if x not in self._fixed]
        self._size = len(self._machine.logic.gates) + 4 * len(self._machine.logic.inputs)
        self.has_state = self._machine.has_state or bool(ticked.plan.port)
        self._count = min(max(_VECTOR_WORK // (self._size + 1), _VECTORS[0]), _VECTORS[-1])
        self.is_exhaustive = not self.has_state and 1 << len(self._free) <= 2 * self._count

    def usual(self, has_traps: bool) -> list[TickStep]:
        """Every input if they are few. Otherwise random ones, and those that meet the goals."""
        if self.is_exhaustive:
            rows = [row ^ row >> 1 for row in range(1 << len(self._free))]
            columns = dict(zip(self._free[::-1], transposed(rows, len(self._free)), strict=True))
            ordered = [columns.get(place, 0) for place in range(len(self._machine.ports))]
            vectors = transposed(ordered, len(rows))
            return [TickStep(0, self._with_fixed(vector), {}) for vector in vectors]
        directed = directed_vectors(self._logic, self._ticked, has_traps, self.unreachable)
        most = max(_DIRECTED_BITS // len(self._machine.logic.inputs), _VECTORS[0])
        if not self.has_state:
            return self.from_states([*self._random_vectors(), *directed[:most]])
        return [*self.from_the_start(self._random_ticks()), *self.from_states(directed[:most])]

    def from_states(self, vectors: Sequence[int]) -> list[TickStep]:
        """A tick for each vector of the machine's inputs and stored bits.

        The inputs before it are often others, so that edges are made. Without state, each vector
        follows one that differs in a single bit, which shows a sensitivity list that is too short.
        """
        rng = self._rng
        if not self.has_state:
            flips = (1 << rng.choice(self._free) if self._free else 0 for _ in vectors)
            pairs = ((vector ^ flip, vector) for vector, flip in zip(vectors, flips, strict=True))
            return [TickStep(0, vector, {}) for pair in pairs for vector in pair]
        plain, *edgy = port_groups(self._logic, self._ticked)
        starts = []
        for vector in vectors:
            group = rng.choice(edgy) if edgy and rng.random() < 0.5 else []
            flipped = [x for x in group if len(group) == 1 or rng.random() < 0.5]
            flipped += rng.sample(plain, rng.choice((0, min(1, len(plain)), len(plain) // 2)))
            starts.append(vector ^ sum(1 << x for x in flipped if x not in self._fixed))
        steps = [TickStep(start, 0, {}) for start in starts]
        starts, settled = EventRun(self._logic, self._ticked, steps).at_rest()
        return [
            TickStep(start, vector & self._ports, {})
            for row, (start, vector) in enumerate(zip(starts, vectors, strict=True))
            if settled >> row & 1 and not self._is_unreachable(start)
        ]

    def _is_unreachable(self, start: int) -> bool:
        return any(all((start >> x // 2 - 1 ^ x) & 1 for x in cube) for cube in self.unreachable)

    def rule_out(self, step: TickStep) -> bool:
        """If no run reaches the step's state, avoid it and those like it from now on."""
        stored = {bit.now for bit in self._machine.storage}
        literals = {name: x for name, x in self._ticked.literals.items() if x in stored}
        state = {name: bool(step.start >> x // 2 - 1 & 1) for name, x in literals.items()}
        for cube in unreachable_around(self._ticked.circuit, state, _CONFLICTS):
            if cube.keys() <= literals.keys():
                self.unreachable.append(
                    tuple(literals[name] ^ (not bit) for name, bit in cube.items())
                )
        return self._is_unreachable(step.start)

    def from_the_start(self, ticks: Ticks) -> list[TickStep]:
        """These ticks from the initial state. The states are those of the tick's own circuit."""
        if not self.has_state:
            return [TickStep(0, self._port_bits(tick), {}) for tick in ticks]
        circuit, steps = self._ticked.circuit, self._reset_cycle()
        stepper, memories = Stepper(circuit), circuit.memory_cells
        literals = [self._ticked.literals.get(register.name, 0) for register in circuit.registers]
        start = self._after(steps[-1]) if steps else self.initial()
        for number, tick in enumerate(ticks):
            for literal, value in zip(literals, stepper.state, strict=True):
                if 0 < literal < 2 * self._machine.logic.first_gate:
                    start = (
                        start & ~(1 << literal // 2 - 1) | (value ^ literal & 1) << literal // 2 - 1
                    )
            stepper.tick(tick)
            words = {
                (each.memory.name, number_at(stepper.nodes, address)): number_at(
                    stepper.nodes, data
                )
                for each in memories
                for address, data in each.reads
            }
            steps.append(TickStep(start, self._port_bits(tick), words, ticks, number))
            start = start & ~self._ports | steps[-1].inputs | self._clock_after(start)
        return steps

    def initial(self) -> int:
        """The machine's initial state, with its inputs false unless they are tied."""
        stored = sum(bit.initial << bit.now // 2 - 1 for bit in self._machine.storage)
        return stored | self._bits(self._ticked.ties)

    def _reset_cycle(self) -> list[TickStep]:
        ticked, steps, start = self._ticked, list[TickStep](), self.initial()
        for _ in range((1 + ticked.plan.halves) * bool(ticked.resets)):
            words = {
                (each.memory.name, address): word
                for each in self._machine.memories
                for address, word in enumerate(each.memory.initial)
            }
            steps.append(
                TickStep(start, self._bits({**ticked.resets, **ticked.ties}), words, is_reset=True)
            )
            start = self._after(steps[-1])
        return steps

    def _after(self, step: TickStep) -> int:
        nodes = EventRun(self._logic, self._ticked, [step]).tick().after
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

    def _random_vectors(self) -> Iterable[int]:
        """Each port is often at one of its extremes, or small."""
        rng, free = self._rng, sum(1 << place for place in self._free)
        sizes = [len(port.bits) for port in self._logic.ports if port.direction == "input"]
        yield from map(self._with_fixed, (0, free))
        for _ in range(min(self._count, _VECTORS[-1] // 8) // 2):
            digits = ""
            for size in sizes:
                any_value, top = rng.getrandbits(size), 1 << size - 1
                choices = (0, 2 * top - 1, top, top - 1, any_value >> rng.randrange(size))
                digits += f"{rng.choice(choices) if rng.random() < 0.3 else any_value:0{size}b}"
            yield self._with_fixed(int(digits[::-1], 2) & free)

    def _random_ticks(self) -> Ticks:
        """A reset is seldom active, and other inputs have spells of being so."""
        machine, rng, ports = self._machine, self._rng, self._ticked.circuit.input_ports
        resets = {x for bit in machine.storage for x in bit.resets}
        ticks: list[dict[str, bool]] = []
        while len(ticks) < min(max(_TICK_WORK // (self._size + 1), _TICKS[0]), _TICKS[-1]):
            chances = {port: rng.choice(_LEANINGS) for port in ports}
            for place, port in enumerate(machine.ports, 1):
                if port in chances and not resets.isdisjoint((2 * place, 2 * place + 1)):
                    chances[port] = 0.05 if 2 * place in resets else 0.95
                elif port in chances and (name := _RESET_LIKE.fullmatch(port)):
                    chances[port] = 0.95 if name[1] else 0.05
            for _ in range(rng.choice(_SPELLS)):
                ticks.append({port: rng.random() < chance for port, chance in chances.items()})
        return ticks
