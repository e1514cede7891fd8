"""Bounded model checking with arrays: a read looks back over the writes so far."""

from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output
from lifesynth.core.equivalence import Canonical, SatSolver
from lifesynth.core.memories.forms import looked_up, with_reads, written
from lifesynth.core.memories.ports import Literals, WritePort, wired
from lifesynth.core.sequential.product import input_names, updates
from lifesynth.core.sequential.stepping import initial_state
from lifesynth.core.sequential.tuning import TUNING


class _Unrolled:
    def __init__(self, builder: CircuitBuilder, circuit: Circuit) -> None:
        self._builder, self._circuit, self._state = builder, circuit, initial_state(circuit)
        self._planes = [[*map(m.plane, range(m.width))] for m in circuit.memories]
        self._writes: list[list[WritePort]] = [[] for _ in circuit.memories]

    def tick(self, inputs: dict[str, int]) -> dict[str, Output]:
        circuit = self._circuit
        given = [inputs[name] for name in circuit.input_ports] + self._state
        moved = with_reads(self._builder, circuit, given, self._read)
        for writes, each in zip(self._writes, wired(circuit), strict=True):
            writes += (port.mapped(moved) for port in each.writes)
        self._state = [moved(output.literal) for output in updates(circuit)]
        ports = circuit.outputs[: len(circuit.output_ports)]
        return {name: Output(name, moved(x), moved(free)) for name, x, free in ports}

    def _read(self, index: int, address: Literals) -> list[int]:
        first = looked_up(self._builder, self._planes[index], address)
        return [*written(self._builder, first, address, self._writes[index])]


def unroll_arrays(spec: Circuit, candidate: Circuit, conflicts: int) -> list[dict[str, bool]]:
    """The shortest sequence of inputs that shows a difference; empty if none is found."""
    names = input_names(spec, candidate)
    builder = Canonical(map(str, range(len(names) * TUNING.unrolled_ticks)))
    solver, literals = SatSolver(builder, "glucose4"), iter(builder.inputs.values())
    both = _Unrolled(builder, spec), _Unrolled(builder, candidate)
    for tick in range(TUNING.unrolled_ticks):
        inputs = {name: next(literals) for name in names}
        wanted, built = (each.tick(inputs) for each in both)
        differences = (
            builder.and_(
                builder.xor(literal, built[name].literal),
                builder.or_(free, built[name].dont_care) ^ 1,
            )
            for name, literal, free in wanted.values()
        )
        answer = solver.refute([builder.fold(Op.OR, differences)], conflicts - solver.conflicts)
        if answer is not None and answer is not True:
            values = iter(answer)
            return [{name: next(values) for name in names} for _ in range(tick + 1)]
        if answer is None or len(builder.gates) > min(TUNING.unrolled_gates, 4 * conflicts):
            break
    return []
