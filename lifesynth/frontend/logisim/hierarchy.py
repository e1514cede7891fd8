"""Flattens a circuit and its subcircuits into one network."""

from collections.abc import Collection
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.logisim.components.catalogue import KINDS
from lifesynth.frontend.logisim.components.instance import Instance
from lifesynth.frontend.logisim.drawing.appearance import appearance_of
from lifesynth.frontend.logisim.drawing.geometry import Port
from lifesynth.frontend.logisim.drawing.nets import Wiring, wiring_of
from lifesynth.frontend.logisim.drawing.project import Component, Drawing
from lifesynth.frontend.logisim.simulation.network import Network
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import HIGH, LOW, Value, Word


class Sheet(NamedTuple):
    """A circuit, wired once for all its instances. A subcircuit's ports are named by number."""

    drawing: Drawing
    wiring: Wiring
    subcircuits: dict[Component, Drawing]


def sheets_of(top: Drawing) -> dict[Drawing, Sheet]:
    """The top circuit and all that it uses. Raises if their copies would pass a limit."""
    uses: dict[Drawing, dict[Component, Drawing]] = {}
    for drawing in (pending := [top]):
        if drawing not in uses:
            project = drawing.project
            instances = (each for each in drawing.components if not project.is_built_in(each))
            uses[drawing] = {each: project.subcircuit(each) for each in instances}
            pending += uses[drawing].values()
    try:
        order = [*TopologicalSorter({x: own.values() for x, own in uses.items()}).static_order()]
    except CycleError as error:
        cycle: list[Drawing] = error.args[1][::-1]
        names = [drawing.name for drawing in cycle]
        cause = f"the circuit {quote(names[0])} contains itself: {listing(names)}"
        raise LifesynthError(cause, cycle[0].element.at) from None
    sheets, sizes, depths = {}, dict[Drawing, int](), dict[Drawing, int]()
    for drawing in order:
        inner, at = uses[drawing].values(), drawing.element.at
        depths[drawing] = max((depths[each] + 1 for each in inner), default=0)
        if depths[drawing] > limits.NESTING:
            raise LimitError(f"the subcircuits pass the limit of {limits.NESTING:,} levels", at)
        ports, sizes[drawing] = _ports(drawing, uses[drawing], sum(sizes[each] for each in inner))
        sheets[drawing] = Sheet(drawing, wiring_of(drawing, ports), uses[drawing])
    return sheets


def _ports(
    drawing: Drawing, subcircuits: dict[Component, Drawing], size: int
) -> tuple[dict[Component, dict[str, Port]], int]:
    """The ports of each component, and `size` with their bits added to it."""
    appearances = {each: appearance_of(each) for each in dict.fromkeys(subcircuits.values())}
    ports: dict[Component, dict[str, Port]] = {}
    taken: set[object] = set()
    for each in drawing.components:
        if inner := subcircuits.get(each):
            offsets, pins = appearances[inner].turned(each), enumerate(inner.pins)
            ports[each] = {str(n): Port(offsets[pin], pin.width()) for n, pin in pins}
        elif each.kind in KINDS:
            ports[each] = KINDS[each.kind].ports(each)
        else:
            raise each.error("is not supported", "Remove it, or draw it with other components.")
        size += 1 + sum(port.width for port in ports[each].values())
        if size > limits.LOGISIM_BITS:
            limit = f"the limit of {limits.LOGISIM_BITS:,} bits at the ports of its components"
            raise LimitError(f"the circuit {quote(drawing.name)} passes {limit}", each.at)
        if each.release.since(3) and ports[each]:
            label = each.label if each.kind == "Tunnel" else ""
            place = (
                each.kind,
                each.location,
                each.settings.get("facing"),
                label,
                *ports[each].values(),
            )
            if place in taken:
                hint = "Logisim-evolution moves one of them when it opens the file. Delete it."
                raise each.error("lies exactly on another", hint)
            taken.add(place)
    return ports, size


def flatten(
    sheets: dict[Drawing, Sheet], top: Drawing, not_whole: Collection[str]
) -> tuple[Network, list[Instance]]:
    """The network, and the built-in components of the top circuit."""
    network, outermost = Network(not_whole), list[Instance]()
    is_strict = top.project.options.get("gateUndefined") == "error"
    pending: list[tuple[Drawing, Instance | None]] = [(top, None)]
    for drawing, outside in pending:
        _, wiring, subcircuits = sheets[drawing]
        path, first = f"{outside.name}." if outside else "", len(network.at_first)
        network.new_nets(wiring.nets)
        instances = {
            each: Instance(each, network, path, connections, first, is_strict)
            for each, connections in wiring.connections.items()
        }
        for component, instance in instances.items():
            if component in subcircuits:
                pending.append((subcircuits[component], instance))
            else:
                KINDS[component.kind].build(instance)
                outermost += [] if outside else [instance]
        for number, pin in enumerate(drawing.pins if outside else ()):
            assert outside
            inner, outer = instances[pin]["value"], outside[str(number)]
            if pin.release.since(4) and not (pin.is_output or outside.is_connected(str(number))):
                instances[pin].constant(inner, [_pull(pin) or LOW] * len(inner))
            elif pin.is_output:
                instances[pin].copy(inner, outer, 1, is_pin=True)
            else:
                instances[pin].bitwise(
                    [outer], [], inner, 1, partial(_taken, pin, _pull(pin)), True
                )
    return network, outermost


def _pull(pin: Component) -> Value | None:
    """What an input Pin of a subcircuit makes of a floating bit."""
    if pin.release.since(4) and "behavior" in pin.settings:
        pull = pin.choice("behavior", "simple", "tristate", "pullup", "pulldown")
    else:
        pull = pin.choice("pull", "none", "up", "down")
    if pull.endswith(("up", "down")):
        return HIGH if pull.endswith("up") else LOW
    is_two_state = pin.release.is_evolution and not pin.flag("tristate", False)
    return LOW if is_two_state and not pin.release.since(4) else None


def _taken(pin: Component, pull: Value | None, signals: Signals, bits: Word) -> Value:
    (value,) = bits
    if pull is None:
        return value
    if pin.release.is_evolution:
        return signals.pulled(value, pull)
    return signals.pick(value.undefined, pull, Value(value.level))
