"""From Yosys's modules to a Circuit. Where an output is `x`, it is a don't-care."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.equivalence import compare
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.numbers import Bus
from lifesynth.formats.logic.cells.flatten import flatten
from lifesynth.formats.logic.cells.graph import NetBuilder, OpenGraph
from lifesynth.formats.logic.cells.modules import Hierarchy, NamedWire
from lifesynth.formats.logic.cells.ternary import Hazard
from lifesynth.formats.logic.cells.wiring import FlatDesign, Obstacle
from lifesynth.formats.messages import check_nodes, listing, quote

_CONFLICTS = 20_000  # for showing that no `x` reaches an output, which only saves work later
_HAZARD_VECTORS = 4_096


class Lowered(NamedTuple):
    circuit: Circuit
    ports: Sequence[NamedWire]
    meets_x: bool  # whether an `x` can reach an output, or was seen to decide something
    origin: Callable[[str], Position]  # where an output's bit gets its value


def lower(hierarchy: Hierarchy, casex: set[str] | None = None) -> Lowered:
    """The top module's logic. `casex` has the `src` of each switch that was a `casex`."""
    try:
        return _lower(hierarchy, casex or set())
    except LimitError as error:
        raise LimitError(error.cause, error.at or hierarchy.locate(""), error.hint) from None


def _lower(hierarchy: Hierarchy, casex: set[str]) -> Lowered:
    ports, at = hierarchy.modules[hierarchy.top].ports, hierarchy.locate("")
    flat = flatten(hierarchy, casex)
    inputs, outputs, positions = _port_nets(flat, ports)
    if not outputs:
        raise LifesynthError("the design has no outputs", at, "There is nothing to compute.")
    nets = NetBuilder(flat, inputs)
    rails = [literal for net in outputs.values() for literal in nets.build(net)]
    hazards = nets.logic.hazards
    graph, literals = nets.untangled([*rails, *(hazard.literal for hazard in hazards)])
    rails = literals[: len(rails)]
    _refuse_obstacles(flat, graph, rails)
    builder = CircuitBuilder(inputs)
    literals = graph.copy(literals, builder, {})
    values, unknowns = literals[0 : len(rails) : 2], literals[1 : len(rails) : 2]
    if not _can_be_true(builder, unknowns):
        unknowns = [FALSE] * len(unknowns)
    seen = _seen(builder, hazards, literals[len(rails) :], unknowns)
    warnings = [*flat.warnings, *(_warning(hazard, flat.locate(hazard.src)) for hazard in seen)]
    always = [name for name, unknown in zip(outputs, unknowns, strict=True) if unknown == TRUE]
    if always:
        warnings.append(
            f"{positions[always[0]]}: for every input, `x` is given to {listing(always)}"
        )
    built = map(Output, outputs, values, unknowns)
    circuit = builder.build(PurePath(at.file).stem, built, positions, dict.fromkeys(warnings))
    meets_x = any(unknowns) or any(hazard.decides for hazard in seen)

    def origin(name: str) -> Position:
        found = flat.locate(flat.origin(outputs[name]))
        return found if found.line else positions[name]

    return Lowered(replace(circuit, buses=_buses(ports, positions)), ports, meets_x, origin)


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


def _circuit(builder: CircuitBuilder, literals: Sequence[int]) -> Circuit:
    return builder.build("", (Output(str(n), literal) for n, literal in enumerate(literals)))


def _refuse_obstacles(flat: FlatDesign, graph: OpenGraph, rails: Sequence[int]) -> None:
    """Refuse unless the outputs are the same whatever value each obstacle has."""
    nodes = (
        [node for node in graph.cone(rails) if node in graph.obstacles] if graph.obstacles else []
    )
    if not nodes:
        return
    names = {node: f"obstacle {node}" for node in nodes}  # no port's name holds a space

    def version(free: bool) -> Circuit:
        builder = CircuitBuilder([*graph.inputs, *names.values()])
        opened = {node: builder.inputs[name] for node, name in names.items() if free}
        literals = graph.copy(rails, builder, opened)
        pairs = zip(literals[::2], literals[1::2], strict=True)
        return _circuit(builder, [*(builder.and_(v, x ^ 1) for v, x in pairs), *literals[1::2]])

    circuit = version(True)
    verdict = compare(circuit, version(False))
    if verdict.equal:
        return
    culprit = nodes[0]
    if verdict.counterexample:
        # Row k has the first k obstacles as in the counterexample, and the others false.
        ones = (2 << len(nodes)) - 1
        masks = [ones] * len(graph.inputs) + [ones & -(2 << k) for k in range(len(nodes))]
        vector = (verdict.counterexample[name] for name in circuit.inputs)
        changes = 0
        for column, _ in circuit.evaluate(
            [m * v for m, v in zip(masks, vector, strict=True)], ones
        ):
            changes |= (column ^ column >> 1) & ones >> 1
        culprit = nodes[(changes & -changes).bit_length() - 1]
    raise flat.refusal(graph.obstacles[culprit], [graph.obstacles[node] for node in nodes])


def _can_be_true(builder: CircuitBuilder, literals: Sequence[int]) -> bool:
    if not any(literals):
        return False
    never = _circuit(CircuitBuilder(builder.inputs), [FALSE] * len(literals))
    return not compare(_circuit(builder, literals), never, _CONFLICTS).equal


def _seen(
    builder: CircuitBuilder, hazards: Sequence[Hazard], literals: Sequence[int], unknowns: list[int]
) -> list[Hazard]:
    """The hazards that random inputs meet: an `x` that decides, or one made as an output is `x`."""
    if not hazards:
        return []
    rng, ones = random.Random(0), (1 << _HAZARD_VECTORS) - 1
    columns = [rng.getrandbits(_HAZARD_VECTORS) for _ in builder.inputs]
    found = [rows for rows, _ in _circuit(builder, [*literals, *unknowns]).evaluate(columns, ones)]
    shown = 0
    for rows in found[len(literals) :]:
        shown |= rows
    pairs = zip(hazards, found, strict=False)
    return [hazard for hazard, rows in pairs if rows & (ones if hazard.decides else shown)]


def _warning(hazard: Hazard, at: Position) -> str:
    if hazard.decides:
        return f"{at}: {hazard.what}; it is read as a simulator runs it, not as a synthesiser may"
    return f"{at}: {hazard.what}, which gives `x`; an output that is `x` is a don't-care"
