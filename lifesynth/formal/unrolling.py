"""Bounded model checking. A read of a memory looks back over the writes so far."""

from lifesynth.core.cells import PinSignals, WritePort
from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output
from lifesynth.formal.memory_logic import looked_up, with_reads, written
from lifesynth.formal.sat import Canonical, SatSolver
from lifesynth.formal.stepping import initial_state
from lifesynth.formal.tuning import TUNING


class _Unrolled:
    def __init__(self, builder: CircuitBuilder, circuit: Circuit) -> None:
        self._builder, self._circuit, self._state = builder, circuit, initial_state(circuit)
        self._planes = [[*map(m.plane, range(m.width))] for m in circuit.memories]
        self._writes: list[list[WritePort]] = [[] for _ in circuit.memories]

    def tick(self, inputs: dict[str, int]) -> dict[str, Output]:
        circuit = self._circuit
        given = [inputs[name] for name in circuit.input_ports] + self._state
        moved = with_reads(self._builder, circuit, given, self._read)
        for writes, each in zip(self._writes, circuit.memory_cells, strict=True):
            writes += (port.mapped(moved) for port in each.writes)
        self._state = [moved(cell.next) for cell in circuit.register_cells]
        return {port.name: port.mapped(moved) for port in circuit.ports}

    def _read(self, index: int, address: PinSignals) -> list[int]:
        first = looked_up(self._builder, self._planes[index], address)
        return [*written(self._builder, first, address, self._writes[index])]


def unroll(
    spec: Circuit, candidate: Circuit, conflicts: int, most_gates: int
) -> list[dict[str, bool]]:
    """The shortest sequence of inputs that shows a difference; empty if none is found."""
    names = tuple(dict.fromkeys(spec.input_ports + candidate.input_ports))
    builder = Canonical(map(str, range(len(names) * TUNING.unrolled_ticks)))
    solver, literals = SatSolver(builder), iter(builder.inputs.values())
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
        if answer is None or len(builder.gates) > most_gates:
            break
    return []
