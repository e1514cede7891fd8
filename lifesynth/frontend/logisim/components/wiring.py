"""Splitters, tunnels, constants, clocks, pull resistors, bit extenders and transistors."""

from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import Port, rotated
from lifesynth.frontend.logisim.drawing.nets import splitter_ends
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Store
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import (
    ERROR,
    FLOATING,
    HIGH,
    LOW,
    Value,
    Word,
    defined,
    levels,
    literals_of,
)
from lifesynth.frontend.lowering.arithmetic import add, less

_LONGEST = 2**31 - 1  # a Clock's duration


def _one_port(component: Component) -> dict[str, Port]:
    return {"value": Port((0, 0), component.width())}


def _any_width(_component: Component) -> dict[str, Port]:
    return {"value": Port((0, 0), 0)}


def _splitter_ports(splitter: Component) -> dict[str, Port]:
    ends, count, facing = splitter_ends(splitter), splitter.width(2, "fanout"), splitter.facing
    default = "left" if splitter.release.version >= (2, 6, 4) else "legacy"
    style = splitter.choice("appear", default, "left", "right", "center", "legacy")
    gap = 10 * splitter.number("spacing", 1, 1, 9) if splitter.release.is_evolution else 10
    # The ends count downwards, or leftwards: along the side that is the right if it faces so.
    sense = 1 if facing in ("east", "south") else -1
    if style in ("center", "legacy"):
        first = -gap * (count // 2 if facing in ("east", "west") else (count - 1) // 2)
    else:
        first = 10 if (style == "right") == (sense > 0) else -10 - gap * (count - 1)
    split = {
        str(end): Port(rotated(facing, 20, sense * (first + gap * end)), ends.count(end))
        for end in range(count)
    }
    return {"combined": Port((0, 0), len(ends))} | split


def _constant(instance: Instance) -> None:
    component, nets = instance.component, instance["value"]
    number = {"Power": -1, "Ground": 0}.get(component.kind)
    if number is None:
        number = component.constant("value", 1, len(nets))
    instance.constant(nets, defined(literals_of(number, len(nets))))


def _pull_resistor(instance: Instance) -> None:
    pull = {"0": LOW, "1": HIGH, "X": ERROR}[instance.component.choice("pull", "0", "1", "X")]
    for net in instance["value"]:
        instance.network.pulls.setdefault(net, []).append(pull)


def _clock(instance: Instance) -> None:
    """A Clock with longer durations counts the edges of the design's clock."""
    component, network = instance.component, instance.network
    network.clocks.append(component)
    high, low = (component.number(f"{x}Duration", 1, 1, _LONGEST) for x in ("high", "low"))
    phase = component.number("phaseOffset", 0, 0, _LONGEST) % (high + low)
    if (high, low, phase) == (1, 1, 0):
        instance.copy([network.clock], instance["value"], 1, is_pin=True)
        return
    width = (high + low - 1).bit_length()
    count = instance.state(defined(literals_of(phase, width)))

    def on_edge(signals: Signals, edge: int) -> Word:
        now = signals.word(count)
        more = defined(add(signals.builder, levels(now), literals_of(1, width)))
        wrapped = signals.forced(signals.equals(levels(now), high + low - 1), LOW, more)
        return signals.pick_word(edge, wrapped, now)

    def output(signals: Signals) -> Word:
        now = levels(signals.word(count))
        return [Value(less(signals.builder, now, literals_of(low, width), False) ^ 1)]

    network.stores.append(Store(component, count, (), network.clock, "both", on_edge))
    instance.gate([*count], instance["value"], 1, output)


def _extension(extender: Component) -> str:
    default = "sign" if extender.release.is_evolution else "zero"
    return extender.choice("type", default, "zero", "one", "sign", "input")


def _extender_ports(extender: Component) -> dict[str, Port]:
    ports = {
        "out": Port((0, 0), extender.width(16, "out_width")),
        "in": Port((-40, 0), extender.width(8, "in_width")),
    }
    return ports | ({"fill": Port((-20, -20))} if _extension(extender) == "input" else {})


def _extender(instance: Instance) -> None:
    extension, given, outputs = _extension(instance.component), instance["in"], instance["out"]
    fill, added = given[-1] if extension == "sign" else instance.bit("fill"), outputs[len(given) :]
    constant = {"zero": LOW, "one": HIGH}.get(extension)
    instance.require(instance.connections.keys() - {"out"}, outputs)
    instance.copy(given, outputs[: len(given)], 1)
    if constant:
        instance.constant(added, [constant] * len(added))
    else:
        instance.copy([fill] * len(added), added, 1)


def _transistor_ports(component: Component) -> dict[str, Port]:
    """Those of a transmission gate too, which has a second gate opposite the first."""
    facing, width, release = component.facing, component.width(), component.release
    if release.since(3, 6):
        is_flipped = (facing in ("north", "west")) == (
            component.choice("selloc", "tr", "bl") == "tr"
        )
    elif release.since(3, 1):
        raise component.error(f"is not read from files of {release}", "Save it with a newer one.")
    else:
        is_flipped = (facing in ("south", "west")) == (component.choice("gate", "tl", "br") == "tl")
    side = 20 if is_flipped else -20
    ports = {"out": Port((0, 0), width), "in": Port(rotated(facing, -40, 0), width)}
    ports["gate"] = Port(rotated(facing, -20, side))
    if component.kind == "Transmission Gate":
        ports["other"] = Port(rotated(facing, -20, -side))
    return ports


def _transistor(instance: Instance) -> None:
    component = instance.component
    gates = [instance.bit(name) for name in ("gate", "other") if name in instance.connections]
    opens_low = len(gates) == 2 or component.choice("type", "p", "n") == "p"
    is_weak = len(gates) == 1 and component.release.since(3, 1)  # it passes only one level

    def compute(signals: Signals, bits: Word) -> Value:
        (value,), controls = bits, signals.word(gates)
        is_open, passed = controls[0].level ^ opens_low, value
        if is_weak:
            blocked = signals.is_low(value) if opens_low else signals.is_high(value)
            passed = signals.pick(blocked, FLOATING, value)
        faults = [control.undefined for control in controls]
        if len(gates) == 2:
            faults.append(signals.builder.xor(*levels(controls)) ^ 1)
        failed = signals.pick(value.floating, FLOATING, ERROR)
        return signals.pick(signals.some(faults), failed, signals.pick(is_open, passed, FLOATING))

    instance.bitwise([instance["in"]], gates, instance["out"], 1, compute)


KINDS = {
    "Pin": Kind(_one_port),
    "Tunnel": Kind(_one_port),
    "Probe": Kind(_any_width),
    "NoConnect": Kind(_any_width),
    "Splitter": Kind(_splitter_ports),
    "Pull Resistor": Kind(_any_width, _pull_resistor),
    "Clock": Kind(lambda _clock: {"value": Port((0, 0))}, _clock),
    "Bit Extender": Kind(_extender_ports, _extender),
    **dict.fromkeys(("Constant", "Power", "Ground"), Kind(_one_port, _constant)),
    **dict.fromkeys(("Transistor", "Transmission Gate"), Kind(_transistor_ports, _transistor)),
}
