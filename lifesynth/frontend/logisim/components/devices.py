"""Buttons, switches, LEDs and digits. Those of the top circuit become its ports."""

from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import FACINGS, Port, rotated
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.values import HIGH, LOW

SWITCHES = ("Button", "DipSwitch")
_SEGMENTS = {
    "a": (20, 0),
    "b": (30, 0),
    "c": (20, 60),
    "d": (10, 60),
    "e": (0, 60),
    "f": (10, 0),
    "g": (0, 0),
}


def is_active_low(button: Component) -> bool:
    return button.kind == "Button" and button.choice("press", "active", "passive") == "passive"


def _released(instance: Instance) -> None:
    """A switch inside a subcircuit is no port, and stays as it is when the file is opened."""
    if instance.path:
        component = instance.component
        nets = [net for port in instance.connections for net in instance[port]]
        instance.constant(nets, [HIGH if is_active_low(component) else LOW] * len(nets))
        warning = f"{component.at}: {component} is in a subcircuit, so it is never pressed"
        instance.network.warnings.append(warning)


def _dip_switch_ports(switch: Component) -> dict[str, Port]:
    count, facing = switch.number("number", 8, 1, 32), switch.choice("facing", "north", *FACINGS)
    first = -10 * count if facing == "south" else 10
    turn = "north" if facing == "south" else facing
    return {str(n): Port(rotated(turn, 0, first + 10 * n)) for n in range(count)}


def _seven_segment_ports(digit: Component) -> dict[str, Port]:
    point = {"point": Port((30, 60))} if digit.flag("decimalPoint", True) else {}
    return {name: Port(offset) for name, offset in _SEGMENTS.items()} | point


def _hex_digit_ports(digit: Component) -> dict[str, Port]:
    ports, release = {"value": Port((0, 0), 4)}, digit.release
    if not release.is_evolution:
        ports["point"] = Port((10, 0))
    elif release.since(3, 1) and digit.flag("decimalPoint", True):
        ports["point"] = Port((20, 0))
    return ports


KINDS = {
    "Button": Kind(lambda _button: {"value": Port((0, 0))}, _released),
    "DipSwitch": Kind(_dip_switch_ports, _released),
    "LED": Kind(lambda _led: {"value": Port((0, 0))}),
    "7-Segment Display": Kind(_seven_segment_ports),
    "Hex Digit Display": Kind(_hex_digit_ports),
}
