"""Lowers Yosys's modules to a `SourceLogic`. Where an output is `x`, it is a don't-care."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from pathlib import PurePath
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.numbers import Bus
from lifesynth.core.provenance import Interface, Provenance
from lifesynth.formal.equivalence import compare
from lifesynth.formal.ternary import UNKNOWN
from lifesynth.formats.messages import SHOW_HINT, listing, quote
from lifesynth.frontend.clocking.machine import SourceLogic
from lifesynth.frontend.clocking.ticks import not_whole
from lifesynth.frontend.lowering.flatten import flatten
from lifesynth.frontend.lowering.obstacles import circuit_of
from lifesynth.frontend.lowering.outputs import chosen_outputs
from lifesynth.frontend.lowering.selections import join_buses
from lifesynth.frontend.lowering.storage import LiveLogic
from lifesynth.frontend.lowering.ternary import Hazard
from lifesynth.frontend.lowering.wiring import FlatDesign, Obstacle, Variable
from lifesynth.frontend.rtlil.modules import Hierarchy, MemoryShape, NamedWire

_CONFLICTS = 20_000  # for showing that no `x` reaches an output, which only saves work later
_HAZARD_VECTORS = 4_096


class Watched(NamedTuple):
    """Literals that tell the cross-check what to try in a simulator, and what to avoid."""

    logic: Circuit  # has their gates. Its inputs are the machine's
    branches: Sequence[int]  # an arm of an `if`, a `case` or a `?:` is taken
    corners: Sequence[int]  # a memory is written, an index is out of range, or an `x` is made
    collision: int  # two blocks write one word, which is a race
    bus_faults: Sequence[tuple[int, int]]  # when a bus floats or is contended, and that bus


class Lowered(NamedTuple):
    machine: SourceLogic
    ports: Sequence[NamedWire]
    meets_x: bool  # whether an `x` can reach an output, or was seen stored or to decide something
    origin: Callable[[str], Position]  # where an output's bit or a stored one gets its value
    variables: Sequence[Variable]  # the source's names for the stored bits
    tables: Mapping[str, MemoryShape]  # the memories whose unfilled words are 0, and not `x`
    watched: Watched
    shown: Sequence[Variable] = ()  # the inner bits that `--show` has made outputs
    # For each output of the machine, its index among the bits of the output ports and then `shown`.
    columns: Sequence[int] = ()


def lower(hierarchy: Hierarchy, driving: Driving) -> Lowered:
    """The top module's logic. It is lowered again if a memory turns out unfit to stay whole."""
    try:
        apart: set[str] = set()
        while True:
            lowered = _lower(hierarchy, driving, apart)
            if not (more := not_whole(lowered.machine, driving)):
                return lowered
            apart |= more
    except LimitError as error:
        raise LimitError(error.cause, error.at or hierarchy.locate(""), error.hint) from None


def _lower(hierarchy: Hierarchy, driving: Driving, apart: set[str]) -> Lowered:
    ports, at = hierarchy.modules[hierarchy.top].ports, hierarchy.locate("")
    flat = flatten(hierarchy, apart, bool(driving.shown), driving.screens)
    inputs, own, positions = _port_nets(flat, ports)
    chosen = chosen_outputs(flat, driving, [*inputs], own, _buses(ports, positions))
    outputs, positions = chosen.nets, {**positions, **chosen.positions}
    if not outputs:
        raise LifesynthError("the design has no outputs", at, SHOW_HINT)
    floating = join_buses(flat, {*inputs.values()}) if flat.has_z else lambda _net: None
    floats = {net: each for net in outputs.values() if (each := floating(net)) is not None}
    watched = [*floats.values(), *flat.branches, *flat.write_conditions, *flat.collisions]
    live = LiveLogic(flat, inputs, [*outputs.values()], watched)
    builder, storage, memories = live.builder, live.storage(), live.memories()
    _check_floating(live, floats)
    values, unknowns = ([live.trits[net][rail] for net in outputs.values()] for rail in (0, 1))
    if not _can_be_true(builder, unknowns):
        unknowns = [FALSE] * len(unknowns)
    stored = live.stores_x()
    seen = _seen(builder, [*live.hazards, *stored], [*unknowns, *(x.literal for x in stored)])
    warnings = [*flat.warnings, *(_warning(hazard, flat.locate(hazard.src)) for hazard in seen)]
    if always := [name for name, x in zip(outputs, unknowns, strict=True) if x == TRUE]:
        where = positions[always[0]]
        warnings.append(f"{where}: for every input, `x` is given to {listing(always)}")
    built = tuple(map(Output, outputs, values, unknowns))
    logic = builder.build(PurePath(at.file).stem, built, positions, dict.fromkeys(warnings))
    watching = _watched(live, built)
    if storage or memories:
        logic = replace(logic, gates=watching.logic.gates, outputs=built)
    interface = Interface(hierarchy.top, tuple(port.title for port in ports))
    provenance = Provenance(interface=interface, signals=live.signals())
    logic = replace(logic, buses=chosen.buses, provenance=provenance)
    machine = SourceLogic(
        logic, (*inputs,), (*storage,), memories=memories, outputs_are_chosen=True
    )
    meets_x = any(unknowns) or any(hazard.decides for hazard in seen)

    def origin(name: str) -> Position:
        if name not in outputs:
            places = {bit.name: bit.at for bit in storage} | {x.memory.name: x.at for x in memories}
            return places.get(name) or places.get(name.rpartition("[")[0], at)
        found = flat.locate(flat.origin(outputs[name]))
        return found if found.line else positions[name]

    tables = flat.tables if flat.stored else {}
    indices = {name: index for index, name in enumerate([*own, *chosen.shown])}
    probes = [*chosen.shown.values()], [indices[name] for name in outputs]
    return Lowered(machine, ports, meets_x, origin, live.variables(), tables, watching, *probes)


def _watched(live: LiveLogic, outputs: tuple[Output, ...]) -> Watched:
    flat, builder = live.flat, live.builder

    def literals(nets: Iterable[int]) -> list[int]:
        return [live.trits.get(net, UNKNOWN)[0] for net in nets]

    branches = [literal for literal in dict.fromkeys(literals(flat.branches)) if literal > TRUE]
    corners = [*literals(flat.write_conditions), *(hazard.literal for hazard in live.hazards)]
    collision = builder.fold(Op.OR, literals(flat.collisions))
    buses = [*zip(literals(live.bus_faults), literals(live.bus_faults.values()), strict=True)]
    logic = Circuit("", tuple(builder.inputs), tuple(builder.gates), outputs)
    return Watched(logic, branches, corners, collision, buses)


def _check_floating(live: LiveLogic, floats: dict[int, int]) -> None:
    """Refuse an output that can be `z`, or only warn of it if the design has state."""
    flat = live.flat
    for net, floating in floats.items():
        if _can_be_true(live.builder, [live.trits[floating][0]]):
            refusal = flat.refusal(Obstacle("z", net, flat.origin(net)))
            if not (live.bits or live.read):
                raise refusal
            name = quote(flat.variable(net).wire)
            flat.warnings.append(f"{refusal.at}: while nothing drives {name}, it is 0 and not `z`")


def _port_nets(
    flat: FlatDesign, ports: Sequence[NamedWire]
) -> tuple[dict[str, int], dict[str, int], dict[str, Position]]:
    """The bits of the inputs and of the outputs, from left to right as declared."""
    nets: dict[str, dict[str, int]] = {"input": {}, "output": {}}
    positions: dict[str, Position] = {}
    for port in ports:
        at = flat.locate(port.src)
        if port.direction == "inout":
            hint = "Make it input or output."
            raise LifesynthError(f"{quote(port.title)} is an inout port", at, hint)
        for place in reversed(range(len(port.bits))):
            name, net = port.bit_name(place), port.bits[place]
            if name in positions:
                raise LifesynthError(f"two ports are both named {quote(name)}", at)
            if port.direction == "input" and net in flat.sources:
                raise flat.refusal(Obstacle("twice", net, flat.origin(net)))
            nets[port.direction][name], positions[name] = net, at
    return nets["input"], nets["output"], positions


def _buses(ports: Sequence[NamedWire], names: dict[str, Position]) -> dict[str, Bus]:
    return {
        port.title: Bus(tuple(map(port.bit_name, range(len(port.bits)))), port.signed)
        for port in ports
        if len(port.bits) > 1 and port.title not in names
    }


def _can_be_true(builder: CircuitBuilder, literals: Sequence[int]) -> bool:
    if not any(literals):
        return False
    never = circuit_of(CircuitBuilder(builder.inputs), [FALSE] * len(literals))
    return not compare(circuit_of(builder, literals), never, _CONFLICTS).equal


def _seen(builder: CircuitBuilder, hazards: Sequence[Hazard], unknowns: list[int]) -> list[Hazard]:
    """The hazards that random inputs meet: an `x` decides, or is made while a result is `x`."""
    if not hazards:
        return []
    rng, ones = random.Random(0), (1 << _HAZARD_VECTORS) - 1
    columns = [rng.getrandbits(_HAZARD_VECTORS) for _ in builder.inputs]
    probes = circuit_of(builder, [*(hazard.literal for hazard in hazards), *unknowns])
    found = [rows for rows, _ in probes.evaluate(columns, ones)]
    shown = reduce(or_, found[len(hazards) :], 0)
    pairs = zip(hazards, found, strict=False)
    return [hazard for hazard, rows in pairs if rows & (ones if hazard.decides else shown)]


def _warning(hazard: Hazard, at: Position) -> str:
    if not hazard.what:
        return f"{at}: this can store `x`; a register then takes 0 or 1, whichever costs less"
    if hazard.decides:
        return f"{at}: {hazard.what}; it is read as a simulator runs it, not as a synthesiser may"
    return f"{at}: {hazard.what}, which gives `x`; an output that is `x` is a don't-care"
