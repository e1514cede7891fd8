"""Takes a `.circ` file through the steps of reading it, to the circuit of one tick."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

from lifesynth.core.circuit import Circuit, Output
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError
from lifesynth.core.provenance import Interface, Provenance
from lifesynth.formal.stepping import run
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.frontend.clocking.clocks import NO_CLOCK
from lifesynth.frontend.clocking.ticks import not_whole, to_ticks
from lifesynth.frontend.logisim.checks import check_faults, checked_outputs
from lifesynth.frontend.logisim.drawing.project import Drawing, Project
from lifesynth.frontend.logisim.hierarchy import Sheet, flatten, sheets_of
from lifesynth.frontend.logisim.machine import Machine, Timing
from lifesynth.frontend.logisim.ports import Ports, ports_of
from lifesynth.frontend.logisim.simulation.network import Schedule, schedule_of
from lifesynth.frontend.logisim.simulation.signals import NotWholeError


def read_circuit(path: Path, top: str | None, driving: Driving) -> Circuit:
    """It is read again if a memory turns out unfit to stay whole."""
    drawing = Project(path).top(top)
    sheets, apart = sheets_of(drawing), set[str]()
    while True:
        try:
            return _read(sheets, drawing, driving, apart)
        except NotWholeError as error:
            apart.update(error.args)


def _read(sheets: dict[Drawing, Sheet], top: Drawing, driving: Driving, apart: set[str]) -> Circuit:
    network, instances = flatten(sheets, top, apart)
    ports = ports_of(network, instances)
    if not ports.outputs:
        others = [name for name in top.project.circuits() if name != top.name]
        hint = "Add an output Pin, an LED or a digit."
        hint += f" Or give --top one of {listing(others)}." * bool(others)
        raise LifesynthError(f"the circuit {quote(top.name)} has no outputs", top.element.at, hint)
    schedule = schedule_of(network, ports.outputs.values())
    timing = _timing(ports, schedule, driving)
    if timing.halves and network.memories:
        raise NotWholeError(*(memory.name for memory, _ in network.memories.values()))
    machine = Machine(network, schedule, ports, timing)
    template, driving = _template(top, ports), driving._replace(clock=timing.clock or NO_CLOCK)
    shown = {name: machine.shown[net] for name, net in ports.outputs.items()}
    everything = [Output(name, value.level, value.undefined) for name, value in shown.items()]
    faults = [Output(f" {n}", literal) for n, literal in enumerate(machine.faults.values())]
    whole = machine.with_outputs([*everything, *faults], template)
    if unfit := not_whole(whole, driving):
        raise NotWholeError(*unfit)

    def ticking(outputs: Sequence[Output]) -> Circuit:
        return to_ticks(machine.with_outputs(outputs, template), driving).circuit

    check_faults(machine, ticking)
    if machine.faults and (resets := driving.resets([*ports.inputs], ports.buses)):
        unreset = Driving(driving.clock, driving.ties)
        circuit = to_ticks(machine.with_outputs(faults, template), unreset).circuit
        for row in run(circuit, [resets] * (1 + timing.halves)):
            for error in compress(machine.faults, row.values()):
                raise error
    has_state = (machine.with_outputs(everything, template) if faults else whole).has_state
    outputs, warnings = checked_outputs(machine, ports, ticking, has_state)
    warnings = [*network.warnings, *_notes(top, ports, schedule, timing), *warnings]
    template = replace(template, warnings=tuple(dict.fromkeys(warnings)))
    return ticking(outputs)


def _template(top: Drawing, ports: Ports) -> Circuit:
    """A circuit with no logic, but with all else that is known of the design."""
    files = tuple(str(project.path) for project in top.project.opened.values())
    interface = Interface(top.name, tuple(ports.declared))
    provenance = Provenance(files=files, interface=interface, digits=tuple(ports.digits))
    positions = {name: component.at for name, component in ports.components.items()}
    return Circuit(top.project.path.stem, (), (), (), positions, (), ports.buses, provenance)


def _timing(ports: Ports, schedule: Schedule, driving: Driving) -> Timing:
    """A tick is a whole cycle of the Clock. A clock that `--clock` names may need half cycles."""
    names, chosen = [*ports.inputs], driving.clock
    if chosen not in (None, NO_CLOCK, *names):
        hint = suggestion(str(chosen), names) or f"Its inputs: {listing(names) or 'none'}."
        cause = f"the design has no input {quote(str(chosen))} to be its clock"
        raise LifesynthError(cause, hint=hint)
    clock = None if chosen == NO_CLOCK else chosen or ports.clock
    halves = bool(clock and chosen) and not _has_one_edge(ports, schedule, ports.inputs[str(clock)])
    ties = driving.ties(names, ports.buses)
    if clock in ties:
        raise LifesynthError(f"{quote(clock)} is the clock, so it cannot be set")
    return Timing(clock, halves, ties)


def _reached(schedule: Schedule, source: int) -> set[int]:
    """The nets that a change of this one can reach through gates alone."""
    seen = {source}
    for net in (pending := [source]):
        new = {x for gate in schedule.readers.get(net, ()) for x in gate.outputs} - seen
        seen |= new
        pending += new
    return seen


def _has_one_edge(ports: Ports, schedule: Schedule, clock: int) -> bool:
    """Whether the clock does nothing but trigger every store, on the same edge."""
    nets, stores = _reached(schedule, clock), schedule.stores
    used = {*ports.outputs.values(), *(x for each in stores for x in (*each.data, *each.levels))}
    return (
        all(gate.is_pin for net in nets for gate in schedule.readers.get(net, ()))
        and nets.isdisjoint(used)
        and all(store.clock in nets for store in stores)
        and {store.trigger for store in stores} in (set(), {"rising"}, {"falling"})
    )


def _notes(top: Drawing, ports: Ports, schedule: Schedule, timing: Timing) -> list[str]:
    project, notes = top.project, []
    if not project.release.is_known:
        notes.append(f"{project.path}: {project.release} is read as version 4.1 runs a circuit")
    if project.options.get("simrand", "0") != "0" and (schedule.stores or schedule.cuts):
        notes.append(f'{project.path}: it is read without "Add Noise To Component Delays"')
    if timing.clock and not timing.halves:
        nets = _reached(schedule, ports.inputs[timing.clock])
        if shown := [name for name, net in ports.outputs.items() if net in nets]:
            note = f"the Clock reaches {listing(shown)}, and outputs are read while it is 0"
            at = ports.components[shown[0]].at
            notes.append(f"{at}: {note}; with --clock {timing.clock}, a tick is half a cycle")
    return notes
