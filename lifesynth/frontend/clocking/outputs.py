"""Applies `--show` and `--drop` to a machine whose reader has kept all of its named signals."""

from dataclasses import replace

from lifesynth.core.cells import Register
from lifesynth.core.circuit import CircuitBuilder, Output
from lifesynth.core.contracts import Driving, NamedBits
from lifesynth.frontend.clocking.machine import SourceLogic


def with_chosen_outputs(machine: SourceLogic, driving: Driving) -> SourceLogic:
    if driving.outputs is None or machine.outputs_are_chosen:
        return machine
    logic, builder = machine.logic, CircuitBuilder(machine.logic.inputs)
    machine = machine.substituted(builder, builder.copy(logic))
    inner = {bit.name: bit.now for bit in machine.storage}
    places = {bit.name: bit.at for bit in machine.storage}
    if driving.shown and (signals := logic.provenance.signals):
        moved = builder.copy(signals.logic, builder.inputs.values())
        stored = (Register(bit.name) for bit in machine.storage)
        pins = {pin for register in stored for pin in (register.now, register.next)}
        for literal, origin in (each for each in signals.named() if each[1].name not in pins):
            inner[origin.name], places[origin.name] = moved(literal), origin.at
    own = {output.name: output for output in machine.logic.outputs}
    names, buses = driving.outputs(
        machine.ports, NamedBits([*own], logic.buses), NamedBits([*inner], {})
    )
    logic = replace(
        logic,
        gates=tuple(builder.gates),
        outputs=tuple(own.get(name) or Output(name, inner[name]) for name in names),
        positions={name: places[name] for name in names if name in places} | {**logic.positions},
        buses={n: bus for n, bus in logic.buses.items() if bus.ports[0] in machine.ports}
        | {**buses},
    )
    return machine._replace(logic=logic, outputs_are_chosen=True)
