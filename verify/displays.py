"""The lamps of a pattern, as further outputs of the specification that it must meet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lifesynth.core.cells import Digit, PortView, Screen
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output
from lifesynth.core.displays import segments, with_lamp_outputs
from lifesynth.core.equations import Call, Equations, constant
from lifesynth.core.pattern import PanelPort
from lifesynth.verify.proof.pieces import UnprovedError


def with_lamps(circuit: Circuit, panel: Iterable[PanelPort]) -> Circuit:
    """The circuit with an output for each lamp of the panel, which repeats that lamp's port."""
    inputs = [Output(name, circuit.literals[name]) for name in circuit.input_ports]
    ports = {PanelPort("input", each.name): each for each in inputs}
    ports |= {PanelPort("output", each.name): each for each in circuit.outputs}
    added = [ports[port]._replace(name=port.lamp) for port in panel]
    return replace(circuit, outputs=with_lamp_outputs(circuit, circuit.outputs, added))


def equations_with_segments(
    equations: Equations, digits: Sequence[Digit], shown: Circuit
) -> Equations:
    """The equations with the outputs that `with_segments` has given the circuit `shown`."""
    values, free = dict(equations.values), dict(equations.dont_cares)
    for _, name, ports, rows in segments(digits):
        values[name] = [*(x for port in ports for x in values.get(port, [port])), rows]
        free[name] = [constant(False)]
        for port in filter(equations.dont_cares.__contains__, ports):
            free[name] = [*free[name], *free[port], Call("or", 2)]
    return replace(equations, outputs=shown.output_names, values=values, dont_cares=free)


def equations_with_lamps(
    equations: Equations, lamps: Mapping[str, PanelPort], shown: Circuit
) -> Equations:
    """The equations with the outputs that repeat these ports in the circuit `shown`."""
    values, free = dict(equations.values), dict(equations.dont_cares)
    for lamp, port in lamps.items():
        is_output = port.side == "output"
        values[lamp] = values.get(port.name, [port.name]) if is_output else [port.name]
        if is_output and port.name in free:
            free[lamp] = free[port.name]
    return replace(equations, outputs=shown.output_names, values=values, dont_cares=free)


def with_scans(
    spec: Circuit, logic: Circuit, planes: Mapping[Screen, Sequence[str]]
) -> tuple[Circuit, Circuit]:
    """Both circuits with a read port for each screen, whose address is free to be any word.

    The specification reads the screen's memory, and the logic the `planes` in its columns.
    Raises UnprovedError if the specification has no such memory.
    """
    memories = {memory.name: memory for memory in spec.memories}
    for screen, names in planes.items():
        own = memories.get(screen.name)
        if not own or own.width != screen.columns or own.depth < screen.first + screen.rows:
            raise UnprovedError(
                f"the specification has no memory to fit the screen {screen.name!r}"
            )
        address = [f"bit {k} of a row of screen {screen.name}" for k in range(own.address_bits)]
        columns = [*map(screen.column, range(screen.columns))]
        if not {*address, *columns}.isdisjoint((*spec.inputs, *spec.output_names)):
            raise UnprovedError(f"a port is named as a part of the screen {screen.name!r} is")
        bits = ((own.name, bit) for bit in reversed(range(own.width)))
        spec = _with_scan(spec, address, dict(zip(columns, bits, strict=True)))
        logic = _with_scan(logic, address, {c: (x, 0) for c, x in zip(columns, names, strict=True)})
    return spec, logic


def _with_scan(
    circuit: Circuit, address: Sequence[str], columns: Mapping[str, tuple[str, int]]
) -> Circuit:
    """The circuit with these new inputs, and an output for a bit of the word that they address."""
    read = {name for name, _ in columns.values()}
    memories = {m.name: replace(m, reads=m.reads + (m.name in read)) for m in circuit.memories}
    builder = CircuitBuilder([*circuit.input_ports, *address], circuit.registers, memories.values())
    literals = {}
    for column, (name, bit) in columns.items():
        memory = memories[name]
        if memory.address_bits < len(address):
            raise UnprovedError(f"the loop of {column} is too short")
        literals[column] = builder.inputs[memory.read_data(memory.reads - 1, bit)]
        for k in range(memory.address_bits):
            given = builder.inputs[address[k]] if k < len(address) else FALSE
            literals[memory.read_address(memory.reads - 1, k)] = given
    outputs = {output.name: output for output in builder.include(circuit)}
    outputs |= {name: Output(name, literal) for name, literal in literals.items()}
    pins = PortView(circuit.registers, [*memories.values()]).outputs
    return builder.rebuild(circuit, (outputs[x] for x in (*circuit.output_ports, *columns, *pins)))
