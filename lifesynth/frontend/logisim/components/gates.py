"""Logic gates and buffers."""

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import Port, mirrored, rotated
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import (
    ERROR,
    FLOATING,
    Value,
    Word,
    inverted,
)

# The operator, whether its result is inverted, and how much longer than its size the gate is.
_GATES = {
    "AND Gate": (Op.AND, False, 0),
    "OR Gate": (Op.OR, False, 0),
    "NAND Gate": (Op.AND, True, 10),
    "NOR Gate": (Op.OR, True, 10),
    "XOR Gate": (Op.XOR, False, 10),
    "XNOR Gate": (Op.XOR, True, 20),
    "Odd Parity": (Op.XOR, False, 0),
    "Even Parity": (Op.XOR, True, 0),
}


def _negations(gate: Component) -> list[bool]:
    """For each input, whether it is negated."""
    count = gate.number("inputs", 2 if gate.release.is_evolution else 5, 2, gate.release.widest)
    return [gate.flag(f"negate{index}", False) for index in range(count)]


def _gate_ports(gate: Component) -> dict[str, Port]:
    negations, size = _negations(gate), int(gate.choice("size", "50", "30", "70"))
    count, width = len(negations), gate.width()
    if count == 4 and size == 70:
        places = [y - 10 * gate.release.since(3, 1) for y in (-20, 0, 20, 40)]
    else:
        pitch = 10 if count > 3 or size == 30 else 30 if (count, size) == (3, 70) else 20
        rows = range(-(count // 2), count // 2 + 1)
        places = [pitch * row for row in rows if row or count % 2]
    length = size + _GATES[gate.kind][2]
    return {"out": Port((0, 0), width)} | {
        str(index): Port(mirrored(gate.facing, -length - 10 * negated, y), width)
        for index, (negated, y) in enumerate(zip(negations, places, strict=True))
    }


def _open_ended(signals: Signals, value: Value, style: str) -> Value:
    """The output of a gate that may leave one of its levels floating."""
    floats = {"01": FALSE, "0Z": signals.is_high(value), "Z1": signals.is_low(value)}[style]
    return signals.pick(floats, FLOATING, value)


def _exactly_one(signals: Signals, inputs: Word) -> Value:
    builder, odd, several = signals.builder, FALSE, FALSE
    for value in inputs:
        several = builder.or_(several, builder.and_(odd, value.level))
        odd = builder.xor(odd, value.level)
    level = odd if len(inputs) <= 2 else builder.and_(odd, several ^ 1)
    return signals.pick(signals.any_undefined(inputs), ERROR, Value(level))


def _gate(instance: Instance) -> None:
    """An input that nothing touches is left out."""
    gate, negations = instance.component, _negations(instance.component)
    op, inverts, _ = _GATES[gate.kind]
    used = [index for index in range(len(negations)) if instance.is_connected(str(index))]
    counts = gate.kind in ("XOR Gate", "XNOR Gate") and gate.choice("xor", "1", "odd") == "1"
    style = gate.choice("out", "01", "0Z", "Z1")

    def compute(signals: Signals, bits: Word) -> Value:
        if not used or (instance.is_strict and len(used) < len(negations)):
            return ERROR
        inputs = [inverted(x) if negations[n] else x for n, x in zip(used, bits, strict=True)]
        value = _exactly_one(signals, inputs) if counts else signals.gate(op, inputs)
        return _open_ended(signals, inverted(value) if inverts else value, style)

    instance.bitwise([instance[str(index)] for index in used], [], instance["out"], 1, compute)


def _buffer_ports(buffer: Component) -> dict[str, Port]:
    inverts = buffer.kind in ("NOT Gate", "Controlled Inverter")
    length, width = int(buffer.choice("size", "30", "20")) if inverts else 20, buffer.width()
    ports = {"out": Port((0, 0), width), "in": Port(rotated(buffer.facing, -length, 0), width)}
    if buffer.kind.startswith("Controlled"):
        side = 10 if buffer.choice("control", "right", "left") == "right" else -10
        ports["control"] = Port(rotated(buffer.facing, 10 - length, side))
    return ports


def _buffer(instance: Instance) -> None:
    style = instance.component.choice("out", "01", "0Z", "Z1")

    def compute(signals: Signals, bits: Word) -> Value:
        value = inverted(bits[0]) if instance.component.kind == "NOT Gate" else bits[0]
        return _open_ended(
            signals, inverted(inverted(value)) if instance.is_strict else value, style
        )

    instance.bitwise([instance["in"]], [], instance["out"], 1, compute)


def _controlled_buffer(instance: Instance) -> None:
    net, release = instance.bit("control"), instance.component.release

    def compute(signals: Signals, bits: Word) -> Value:
        value, control = bits[0], signals.values[net]
        if instance.component.kind == "Controlled Inverter":
            value = inverted(value)
        elif release.since(3, 6) and not release.since(3, 9):
            value = inverted(inverted(value))
        is_lenient = not instance.is_strict and release.since(3, 9)
        fails = signals.every([control.undefined, control.floating ^ 1 if is_lenient else TRUE])
        return signals.pick(fails, ERROR, signals.pick(signals.is_high(control), value, FLOATING))

    instance.bitwise([instance["in"]], [net], instance["out"], 1, compute)


KINDS = {
    **dict.fromkeys(_GATES, Kind(_gate_ports, _gate)),
    **dict.fromkeys(("NOT Gate", "Buffer"), Kind(_buffer_ports, _buffer)),
    "Controlled Buffer": Kind(_buffer_ports, _controlled_buffer),
    "Controlled Inverter": Kind(_buffer_ports, _controlled_buffer),
}
