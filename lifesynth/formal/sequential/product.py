"""The product of two clocked circuits, and other ways to derive one circuit from another.

A *product* is a clocked circuit whose registers all start false, and whose output ports are *bad*
outputs: the two circuits are equal if no sequence of inputs ever makes one true.
"""

from collections.abc import Iterable, Mapping, Sequence

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, LiteralMap, Output
from lifesynth.formal.equivalence import require_outputs
from lifesynth.formal.sat import Canonical, Vector

Trace = list[Vector]  # the input ports in each tick
Classes = list[int]  # each register's representative: the first that always equals it, or ZERO
ZERO = -1  # the representative of the registers that are always false


def _close(builder: Canonical, bad: Iterable[int], nexts: Iterable[int]) -> Circuit:
    ports = [Output(f"bad {i}", literal) for i, literal in enumerate(bad) if literal != FALSE]
    return builder.build("product", ports + builder.next_values(nexts))


def bad_and_next(machine: Circuit, moved: LiteralMap) -> tuple[list[int], list[int]]:
    """The literals of a product's bad outputs and of its next values, in a copy of it."""
    bad = [moved(port.literal) for port in machine.ports]
    return bad, [moved(cell.next) for cell in machine.register_cells]


def _include(
    builder: Canonical, circuit: Circuit, inputs: Mapping[str, int], state: Sequence[int]
) -> tuple[LiteralMap, list[int]]:
    """Copy a circuit in, and give its next values. A register that starts true is negated."""
    if circuit.memories:
        raise ValueError("a product has no memories: open them, or flatten them")
    given = [inputs[name] for name in circuit.input_ports]
    given += [literal ^ r.initial for literal, r in zip(state, circuit.registers, strict=True)]
    moved = builder.copy(circuit, given)
    return moved, [moved(cell.next) ^ cell.register.initial for cell in circuit.register_cells]


def _open(ports: Sequence[str], registers: int) -> tuple[Canonical, dict[str, int], list[int]]:
    """A builder with its ports and state. All are numbered, so that no user's name can clash."""
    numbered = [Register(str(i)) for i in range(registers)]
    builder = Canonical(map(str, range(len(ports))), numbered)
    inputs = {name: builder.inputs[str(number)] for number, name in enumerate(ports)}
    return builder, inputs, [builder.inputs[register.now] for register in numbered]


def input_names(spec: Circuit, candidate: Circuit) -> tuple[str, ...]:
    return tuple(dict.fromkeys(spec.input_ports + candidate.input_ports))


def product(spec: Circuit, candidate: Circuit, follow: Mapping[int, int]) -> Circuit:
    """The product machine, with the spec's registers first.

    Where the next value of the spec's register `i` is a don't-care, it copies `follow[i]`, if any.
    """
    require_outputs(spec.output_ports, candidate.output_ports)
    own = len(spec.registers)
    builder, inputs, state = _open(input_names(spec, candidate), own + len(candidate.registers))
    wanted, first = _include(builder, spec, inputs, state[:own])
    built, second = _include(builder, candidate, inputs, state[own:])
    literals = {port.name: built(port.literal) for port in candidate.ports}
    bad = [
        builder.and_(builder.xor(wanted(literal), literals[name]), wanted(dont_care) ^ 1)
        for name, literal, dont_care in spec.ports
    ]
    nexts = first + second
    for i, j in follow.items():
        nexts[i] = builder.mux(wanted(spec.register_cells[i].dont_care), nexts[j], nexts[i])
    return _close(builder, bad, nexts)


def alone(circuit: Circuit) -> Circuit:
    """The circuit's registers as a product with no bad output."""
    builder, inputs, state = _open(circuit.input_ports, len(circuit.registers))
    return _close(builder, [], _include(builder, circuit, inputs, state)[1])


def copy_merged(builder: Canonical, machine: Circuit, classes: Classes) -> LiteralMap:
    """Copy a product in, with each register read from its representative."""
    state = [*(builder.inputs[register.now] for register in machine.registers), FALSE]
    given = [builder.inputs[name] for name in machine.input_ports] + [state[i] for i in classes]
    return builder.copy(machine, given)


def merged(machine: Circuit, classes: Classes, *, checked: bool = False) -> Circuit:
    """The product with each register read from its representative.

    If `checked`, more bad outputs show where a register is about to differ from its representative.
    """
    builder = Canonical(machine.input_ports, machine.registers)
    bad, nexts = bad_and_next(machine, copy_merged(builder, machine, classes))
    if checked:
        ahead = [*nexts, FALSE]
        bad += [builder.xor(nexts[i], ahead[first]) for i, first in enumerate(classes)]
    return _close(builder, bad, nexts)


def flagged(machine: Circuit) -> Circuit:
    """The same product, with every register ANDed with one that is false only in tick 0, if any.

    That spares induction the states in which this flag is false and another register true.
    """
    flag = next((cell.now for cell in machine.register_cells if cell.next == TRUE), None)
    if flag is None:
        return machine
    builder = Canonical(machine.input_ports, machine.registers)
    given = [builder.inputs[name] for name in machine.input_ports]
    given += [builder.and_(cell.now, flag) for cell in machine.register_cells]
    return _close(builder, *bad_and_next(machine, builder.copy(machine, given)))


def cone_of_influence(machine: Circuit) -> Circuit:
    """The product without the registers that no bad output depends on."""
    needed = machine.cone((port.literal for port in machine.ports), across_ticks=True)
    kept = [cell for cell in machine.register_cells if cell.now >> 1 in needed]
    builder = Canonical(machine.input_ports, (cell.register for cell in kept))
    moved = builder.copy(machine, [builder.inputs.get(name, FALSE) for name in machine.inputs])
    return _close(builder, bad_and_next(machine, moved)[0], (moved(cell.next) for cell in kept))


def bad_logic(machine: Circuit) -> Circuit:
    """The bad outputs as combinational logic, to which every state is possible."""
    builder = Canonical(machine.inputs)
    moved = builder.copy(machine)
    return builder.build(machine.name, (port.mapped(moved) for port in machine.ports))
