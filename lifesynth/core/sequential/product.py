"""The product of two clocked circuits, and other ways to derive one circuit from another.

A *product* is a clocked circuit whose registers all start false, and whose output ports are
*alarms*: the two circuits are equal if no sequence of inputs ever raises one.
"""

from collections.abc import Mapping, Sequence

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Output, Register
from lifesynth.core.equivalence import Canonical, Vector

Trace = list[Vector]  # the input ports in each tick
Leaders = list[int]  # for each register, the first that always equals it, or ZERO
ZERO = -1


def alarms(circuit: Circuit) -> tuple[Output, ...]:
    return circuit.outputs[: len(circuit.outputs) - len(circuit.registers)]


def updates(circuit: Circuit) -> tuple[Output, ...]:
    return circuit.outputs[len(circuit.outputs) - len(circuit.registers) :]


def _close(builder: Canonical, raised: Sequence[int], nexts: Sequence[int]) -> Circuit:
    ports = [Output(f"alarm {i}", literal) for i, literal in enumerate(raised) if literal != FALSE]
    ports += [Output(r.next, x) for r, x in zip(builder.registers, nexts, strict=True)]
    return builder.build("product", ports)


def _include(
    builder: Canonical, circuit: Circuit, inputs: Mapping[str, int], state: Sequence[int]
) -> tuple[list[Output], list[Output]]:
    """Copy a circuit in, with each register that starts true stored negated."""
    if circuit.memories:
        raise ValueError("a product has no memories: open them, or flatten them")
    flips = [register.initial for register in circuit.registers]
    given = [inputs[name] for name in circuit.input_ports]
    given += [literal ^ flip for literal, flip in zip(state, flips, strict=True)]
    outputs = builder.include(circuit, given)
    count = len(outputs) - len(flips)
    nexts = zip(outputs[count:], flips, strict=True)
    return outputs[:count], [o._replace(literal=o.literal ^ flip) for o, flip in nexts]


def _open(ports: Sequence[str], registers: int) -> tuple[Canonical, dict[str, int], list[int]]:
    """Everything is numbered, so that no name of the user's can clash."""
    numbered = [Register(str(i)) for i in range(registers)]
    builder = Canonical(map(str, range(len(ports))), numbered)
    literals = list(builder.inputs.values())
    return builder, dict(zip(ports, literals, strict=False)), literals[len(ports) :]


def input_names(spec: Circuit, candidate: Circuit) -> tuple[str, ...]:
    return tuple(dict.fromkeys(spec.input_ports + candidate.input_ports))


def product(spec: Circuit, candidate: Circuit, follow: Mapping[int, int]) -> Circuit:
    """The spec's registers come first. Where the next value of register `i` is a don't-care, it
    takes that of register `follow[i]`, if there is one, and otherwise its own literal's."""
    missing = set(spec.output_ports) - set(candidate.output_ports)
    if missing:
        raise ValueError(f"the candidate lacks the outputs {sorted(missing)}")
    own = len(spec.registers)
    builder, inputs, state = _open(input_names(spec, candidate), own + len(candidate.registers))
    wanted, first = _include(builder, spec, inputs, state[:own])
    built, second = _include(builder, candidate, inputs, state[own:])
    literals = {output.name: output.literal for output in built}
    raised = [
        builder.and_(builder.xor(literal, literals[name]), dont_care ^ 1)
        for name, literal, dont_care in wanted
    ]
    nexts = [output.literal for output in first + second]
    for i, j in follow.items():
        nexts[i] = builder.mux(first[i].dont_care, nexts[j], nexts[i])
    return _close(builder, raised, nexts)


def alone(circuit: Circuit) -> Circuit:
    """The circuit's registers as a product with no alarm."""
    builder, inputs, state = _open(circuit.input_ports, len(circuit.registers))
    return _close(builder, [], [o.literal for o in _include(builder, circuit, inputs, state)[1]])


def merged(machine: Circuit, leaders: Leaders, *, checked: bool = False) -> Circuit:
    """The product with each register read from its leader.

    If `checked`, more alarms show where a register is about to leave its leader.
    """
    builder = Canonical(machine.input_ports, machine.registers)
    state = [*(builder.inputs[register.now] for register in machine.registers), FALSE]
    given = [builder.inputs[name] for name in machine.input_ports] + [state[i] for i in leaders]
    literals = [output.literal for output in builder.include(machine, given)]
    count = len(literals) - len(leaders)
    raised, nexts = literals[:count], literals[count:]
    if checked:
        ahead = [*nexts, FALSE]
        raised += [builder.xor(nexts[i], ahead[leader]) for i, leader in enumerate(leaders)]
    return _close(builder, raised, nexts)


def flagged(machine: Circuit) -> Circuit:
    """The same product. If a register is false only in tick 0, each is read ANDed with that one.

    That spares induction the states in which this flag is false and another register true.
    """
    flag = next((i for i, update in enumerate(updates(machine)) if update.literal == TRUE), None)
    if flag is None:
        return machine
    builder = Canonical(machine.input_ports, machine.registers)
    state = [builder.inputs[register.now] for register in machine.registers]
    given = [builder.inputs[name] for name in machine.input_ports]
    given += [builder.and_(literal, state[flag]) for literal in state]
    literals = [output.literal for output in builder.include(machine, given)]
    count = len(alarms(machine))
    return _close(builder, literals[:count], literals[count:])


def reached(circuit: Circuit, literals: Sequence[int]) -> bytearray:
    """For each node, whether these literals depend on it in this tick or through registers."""
    first_gate, nexts = circuit.first_gate, updates(circuit)
    first_register = first_gate - len(nexts)
    seen = bytearray(first_gate + len(circuit.gates))
    stack = [literal >> 1 for literal in literals]
    while stack:
        node = stack.pop()
        if not seen[node]:
            seen[node] = 1
            if node >= first_gate:
                _, a, b = circuit.gates[node - first_gate]
                stack += a >> 1, b >> 1
            elif node >= first_register:
                stack.append(nexts[node - first_register].literal >> 1)
    return seen


def cone(machine: Circuit) -> Circuit:
    """The product without the registers that no alarm depends on."""
    count = len(alarms(machine))
    seen = reached(machine, [alarm.literal for alarm in alarms(machine)])
    first = machine.first_gate - len(machine.registers)
    kept = [i for i in range(len(machine.registers)) if seen[first + i]]
    builder = Canonical(machine.input_ports, [machine.registers[i] for i in kept])
    given = [builder.inputs.get(name, FALSE) for name in machine.inputs]
    literals = [output.literal for output in builder.include(machine, given)]
    return _close(builder, literals[:count], [literals[count + i] for i in kept])


def only_alarms(machine: Circuit) -> Circuit:
    """The alarms as combinational logic, to which every state is possible."""
    builder = Canonical(machine.inputs)
    outputs = builder.include(machine, list(builder.inputs.values()))
    return builder.build(machine.name, outputs[: len(alarms(machine))])
