"""Signal correspondence: merges the gates and registers that agree in every reachable state.

This is van Eijk's method as in `correspondence.py`, but over all signals, and by induction over two
ticks. Each signal has a *representative*: the first that seems always equal or opposite to it.
"""

import random
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import islice

from lifesynth import progress
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output, literal_map, transposed
from lifesynth.core.memories import has_read_loop
from lifesynth.formal.memory_logic import opened
from lifesynth.formal.sat import Canonical, SatSolver, Vector
from lifesynth.formal.sequential.correspondence import ONES, RUNS, random_ticks
from lifesynth.formal.stepping import initial_state
from lifesynth.formal.tuning import TUNING

Equalities = Mapping[int, int]  # for some nodes, the earlier literal that each equals

_DEPTH = 2  # ticks in which the induction supposes that all signals agree
_COUNTEREXAMPLES = 48  # that are simulated together, each in many runs


def reduced(circuit: Circuit) -> Circuit:
    """A circuit that does the same with fewer gates, or else this very one.

    Synthesis starts from it, and the proof finds it again. It keeps every register, though some may
    be unused. Where the source stores a don't-care, it makes one choice.
    """
    fewest, most = TUNING.merged_gates
    if not (circuit.registers and fewest <= len(circuit.gates) <= most):
        return circuit
    merged = with_merged(circuit, equal_signals(opened(circuit)))
    is_worth_it = _live_gates(merged) <= TUNING.merged_share * _live_gates(circuit)
    return merged if is_worth_it and not has_read_loop(merged) else circuit


def _live_gates(circuit: Circuit) -> int:
    plain = opened(circuit)
    used = plain.cone((port.literal for port in plain.ports), across_ticks=True)
    return sum(node >= circuit.first_gate for node in used)


def with_merged(circuit: Circuit, same: Equalities) -> Circuit:
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    new, _ = _copied(builder, circuit, [builder.inputs[name] for name in circuit.inputs], same)
    stored = {register.next for register in circuit.registers}
    outputs = (Output(x.name, x.literal) if x.name in stored else x for x in circuit.outputs)
    return builder.rebuild(circuit, (output.mapped(literal_map(new)) for output in outputs))


def _copied(
    builder: CircuitBuilder, circuit: Circuit, given: Sequence[int], same: Equalities
) -> tuple[list[int], dict[int, int]]:
    """Copy one tick in, reading each node from its representative.

    Gives each node's literal, and for those that have a representative, what they would have been.
    """
    new, own, first = [FALSE], {}, circuit.first_gate
    for node in range(1, first + len(circuit.gates)):
        if node < first:
            literal = given[node - 1]
        else:
            op, a, b = circuit.gates[node - first]
            literal = builder.gate(op, new[a >> 1] ^ a & 1, new[b >> 1] ^ b & 1)
        if (other := same.get(node)) is not None:
            own[node], literal = literal, new[other >> 1] ^ other & 1
        new.append(literal)
    return new, own


@lru_cache(maxsize=1)  # a flow asks in synthesis, and again in the proof
def equal_signals(circuit: Circuit) -> Equalities:
    """Those that hold in every tick of a circuit without memories; none, if the work runs out."""
    search = _Search(circuit)
    with progress.task("Looking for equal signals"):
        for depth in range(_DEPTH + 1):  # the first ticks, and then the induction
            while not search.holds(depth, from_the_start=depth < _DEPTH):
                if search.work > TUNING.merging_work:
                    return {}
    return search.same


class _Search:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self._random, self.work = circuit, random.Random(0), 0
        self._width = len(circuit.input_ports)
        self._ticks = random_ticks(self._width, self._random)
        start = initial_state(circuit)
        # Signals are compared by how they differ from their values in this one state.
        self._phases = circuit.node_values([0] * self._width + start)
        self.same = {node: phase for node, phase in enumerate(self._phases) if node}
        self._run([ONES * bit for bit in start], TUNING.random_ticks)

    def holds(self, depth: int, from_the_start: bool) -> bool:
        """Whether signals that agree for `depth` ticks agree in the next. If not, parts some."""
        circuit, width = self._circuit, self._width
        builder = Canonical(map(str, range(len(circuit.registers) + width * (depth + 1))))
        free = iter(builder.inputs.values())
        state = [*islice(free, len(circuit.registers))]
        state = initial_state(circuit) if from_the_start else state
        solver = SatSolver(builder)
        for tick in range(depth + 1):
            new, own = _copied(builder, circuit, [*islice(free, width), *state], self.same)
            state = [new[cell.next >> 1] ^ cell.next & 1 for cell in circuit.register_cells]
            differences = {node: builder.xor(x, new[node]) for node, x in own.items()}
            for literal in dict.fromkeys(differences.values()) if tick < depth else ():
                solver.add([-solver.load(literal)])
        vectors, doubtful = self._refuted(solver, differences)
        self.work += len(builder.gates) + solver.conflicts * TUNING.conflict_work
        for node in doubtful:
            del self.same[node]
        if vectors:
            self._replay(vectors, depth, from_the_start)
        return not (vectors or doubtful)

    @staticmethod
    def _refuted(solver: SatSolver, differences: dict[int, int]) -> tuple[list[Vector], list[int]]:
        """Some vectors that show differences, and the nodes for which the solver gave up."""
        vectors: list[Vector] = []
        doubtful = []
        shown: set[int] = set()
        signed = {node: solver.load(x) for node, x in differences.items() if x != FALSE}
        for node, variable in signed.items():
            if variable in shown:
                continue
            answer = solver.solve([variable], TUNING.signal_conflicts)
            if answer is None:
                doubtful.append(node)
            elif answer:
                vectors.append(solver.vector())
                shown |= solver.true_among(signed.values())
                if len(vectors) == _COUNTEREXAMPLES:
                    break
            else:
                solver.add([-variable])
        return vectors, doubtful

    def _replay(self, vectors: list[Vector], depth: int, from_the_start: bool) -> None:
        """Part signals by these counterexamples, and by others like them.

        A run counts only if all signals agree in its first ticks, so no true pair is ever parted.
        """
        circuit, count, random_bits = self._circuit, len(vectors), self._random.getrandbits
        rows = [sum(bit << place for place, bit in enumerate(vector)) for vector in vectors]
        copies = sum(1 << run for run in range(0, RUNS - count + 1, count))
        columns = [
            column * copies ^ (1 << self._random.randrange(count, RUNS))  # one copy is mutated
            for column in transposed(rows, len(vectors[0]))
        ]
        state, inputs = columns[: len(circuit.registers)], iter(columns[len(circuit.registers) :])
        state = [ONES * bit for bit in initial_state(circuit)] if from_the_start else state
        runs = ONES
        for _ in range(depth):
            values, state = self._step([*islice(inputs, self._width)], state)
            for node, other in self.same.items():
                runs &= values[node] ^ values[other >> 1] ^ ONES * (~other & 1)
        last = [column ^ random_bits(RUNS) >> RUNS // 2 << RUNS // 2 for column in inputs]
        values, state = self._step(last, state)
        self._part(values, runs)
        self._run(state, TUNING.refining_ticks, runs)

    def _run(self, state: list[int], ticks: int, runs: int = ONES) -> None:
        for inputs in islice(self._ticks, ticks):
            values, state = self._step(inputs, state)
            self._part(values, runs)

    def _step(self, inputs: list[int], state: list[int]) -> tuple[list[int], list[int]]:
        values = self._circuit.node_values([*inputs, *state], ONES)
        nexts = (cell.next for cell in self._circuit.register_cells)
        return values, [values[x >> 1] ^ ONES * (x & 1) for x in nexts]

    def _part(self, values: list[int], runs: int) -> None:
        """Give a new representative to each node that differs from its own in these runs."""
        phases, firsts = self._phases, dict[tuple[int, int], int]()
        for node, other in [*self.same.items()]:
            if apart := (values[node] ^ values[other >> 1] ^ ONES * (other & 1)) & runs:
                if (first := firsts.setdefault((other >> 1, apart), node)) == node:
                    del self.same[node]
                else:
                    self.same[node] = 2 * first + (phases[first] ^ phases[node])
