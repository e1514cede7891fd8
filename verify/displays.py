"""The lamps of a pattern, as further outputs of the specification that it must meet."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lifesynth.core.cells import Digit
from lifesynth.core.circuit import Circuit, Output
from lifesynth.core.displays import segments, with_lamp_outputs
from lifesynth.core.equations import Call, Equations, constant
from lifesynth.core.pattern import PanelPort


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
    equations: Equations, panel: Iterable[PanelPort], shown: Circuit
) -> Equations:
    """The equations with the outputs that `with_lamps` has given the circuit `shown`."""
    values, free = dict(equations.values), dict(equations.dont_cares)
    for port in panel:
        is_output = port.side == "output"
        values[port.lamp] = values.get(port.name, [port.name]) if is_output else [port.name]
        if is_output and port.name in free:
            free[port.lamp] = free[port.name]
    return replace(equations, outputs=shown.output_names, values=values, dont_cares=free)
