"""A source whose registers may be given a don't-care, followed in three-valued logic."""

from collections.abc import Iterable, Iterator, Sequence

from lifesynth.core.circuit import (
    FALSE,
    Circuit,
    CircuitBuilder,
    Op,
    Output,
    Register,
    run_unknowns,
)
from lifesynth.core.memories.contents import number_at
from lifesynth.core.memories.ports import read_order, wired
from lifesynth.core.sequential.product import alarms, updates
from lifesynth.core.sequential.stepping import Stepper, TickInputs, run


def stores_dont_cares(circuit: Circuit) -> bool:
    return any(o.dont_care != FALSE for o in circuit.outputs[len(circuit.output_ports) :])


def run_cautiously(
    circuit: Circuit, ticks: Iterable[TickInputs]
) -> Iterator[dict[str, bool | None]]:
    """As `run`, but an output is also None wherever a stored don't-care may reach it."""
    if not stores_dont_cares(circuit):
        return run(circuit, ticks)
    return map(_CautiousStepper(circuit).tick, ticks)


class _CautiousStepper:
    """Runs one choice of the stored don't-cares, and marks what another choice could change."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self._stepper, self._memories = circuit, Stepper(circuit), wired(circuit)
        self._state = [0] * len(circuit.registers)
        self._words = [[0] * (1 << each.address_bits) for each in circuit.memories]
        reads = [(n, port) for n, each in enumerate(self._memories) for port in each.reads]
        order = read_order(circuit, [port for _, port in reads])
        self._read_groups = [[reads[place] for place in group] for group in order]

    def tick(self, given: TickInputs) -> dict[str, bool | None]:
        circuit, shown = self._circuit, self._stepper.tick(given)
        values = self._stepper.nodes
        leaves = [0] * (circuit.first_gate - len(self._state)) + self._state
        unknowns = run_unknowns(circuit.gates, values, [*leaves], 1)
        for group in self._read_groups:
            for memory, (address, data) in group:
                word = self._words[memory][number_at(values, address)]
                for place, literal in enumerate(data):
                    leaves[literal >> 1] = word >> place & 1 | bool(_marks(unknowns, address))
            unknowns = run_unknowns(circuit.gates, values, [*leaves], 1)
        self._write(values, unknowns)

        def is_free(output: Output) -> int:
            either = _marks(unknowns, (output.literal, output.dont_care))
            return bool(either or number_at(values, (output.dont_care,)))

        self._state = [*map(is_free, updates(circuit))]
        return {
            o.name: None if is_free(o) else shown[o.name] for o in circuit.outputs[: len(shown)]
        }

    def _write(self, values: Sequence[int], unknowns: Sequence[int]) -> None:
        for words, each in zip(self._words, self._memories, strict=True):
            for (address, data, enable), free in zip(each.writes, each.dont_cares, strict=True):
                on, maybe = number_at(values, enable), _marks(unknowns, enable)
                if not _marks(unknowns, address):
                    vague = (
                        _marks(unknowns, data) | _marks(unknowns, free) | number_at(values, free)
                    )
                    at = number_at(values, address)
                    words[at] = words[at] & ~on | vague & on | maybe
                elif on | maybe:
                    words[:] = (word | on | maybe for word in words)


def _marks(unknowns: Sequence[int], literals: Sequence[int]) -> int:
    """A number with a bit set for each of these literals that is unknown."""
    return sum(unknowns[x >> 1] << place for place, x in enumerate(literals))


def with_unknowns(circuit: Circuit) -> Circuit:
    """`run_cautiously` as a circuit, for one without memories.

    Each register gains a twin, which says that its value is unknown. An output that is left to
    matter has its value whatever was stored. The converse is not so: `x ^ x` is unknown.
    """
    twins = [Register(f"{register.name} (unknown)") for register in circuit.registers]
    builder = CircuitBuilder(circuit.input_ports, (*circuit.registers, *twins))
    values = [FALSE, *(builder.inputs[name] for name in circuit.inputs)]
    unknown = [FALSE] * (len(circuit.input_ports) + 1) + [builder.inputs[t.now] for t in twins]

    def value(literal: int) -> int:
        return values[literal >> 1] ^ (literal & 1)

    for op, a, b in circuit.gates:
        either = builder.or_(unknown[a >> 1], unknown[b >> 1])
        if op is not Op.XOR:
            for operand in a, b:  # a known operand may decide the gate alone
                either = builder.and_(
                    either, builder.or_(unknown[operand >> 1], value(operand) ^ (op is Op.OR))
                )
        values.append(builder.gate(op, value(a), value(b)))
        unknown.append(either)

    def free(output: Output) -> int:
        reasons = unknown[output.literal >> 1], unknown[output.dont_care >> 1]
        return builder.fold(Op.OR, (*reasons, value(output.dont_care)))

    outputs = [Output(o.name, value(o.literal), free(o)) for o in alarms(circuit)]
    outputs += [Output(o.name, value(o.literal)) for o in updates(circuit)]
    outputs += [Output(t.next, free(o)) for t, o in zip(twins, updates(circuit), strict=True)]
    return builder.build(circuit.name, outputs)
