"""Multiplexers, demultiplexers, decoders, priority encoders and bit selectors."""

from collections.abc import Callable
from functools import partial

from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import Port, mirrored
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Nets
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

_DELAY = 3


def _select_bits(plexer: Component, default: int = 1) -> int:
    return plexer.number("select", default, 1, 8 if plexer.release.is_evolution else 5)


def _side(plexer: Component) -> int:
    """1 if its select input is on the side of its last data port, and otherwise -1."""
    is_first = plexer.choice("selloc", "bl", "tr") == "bl"
    return 1 if is_first == (plexer.facing in ("east", "west")) else -1


def _has_enable(plexer: Component) -> bool:
    release = plexer.release
    is_usual = release.version >= (2, 6, 4) and (
        plexer.kind == "Decoder" or not release.since(3, 7)
    )
    return plexer.flag("enable", is_usual)


def _when_disabled(plexer: Component) -> Value:
    default = "0" if plexer.release.is_evolution else "Z"
    return LOW if plexer.choice("disabled", default, "0", "Z") == "0" else FLOATING


def _multiplexer_ports(plexer: Component) -> dict[str, Port]:
    """Those of a demultiplexer too, which is its mirror image."""
    bits, width, side = _select_bits(plexer), plexer.width(), _side(plexer)
    count, sign = 1 << bits, -1 if plexer.kind == "Multiplexer" else 1
    is_narrow = (
        sign < 0 and plexer.release.is_evolution and plexer.choice("size", "40", "20") == "20"
    )
    place = partial(mirrored, plexer.facing)
    length = 20 if is_narrow else 30 if count == 2 else 40
    rows = (-10, 10) if count == 2 else range(-5 * count, 5 * count, 10)
    ports = {str(n): Port(place(sign * length, y), width) for n, y in enumerate(rows)}
    x, y = 10 if is_narrow else 20, side * max(20, 5 * count)
    y -= 10 * (is_narrow and count > 2 and side < 0)
    ports |= {"common": Port((0, 0), width), "select": Port(place(sign * x, y), bits)}
    return ports | ({"enable": Port(place(sign * (x - 10), y))} if _has_enable(plexer) else {})


def _decoder_ports(decoder: Component) -> dict[str, Port]:
    bits, place = _select_bits(decoder), partial(mirrored, decoder.facing)
    count, is_before = 1 << bits, _side(decoder) > 0
    if count == 2:
        points = [place(10, y - 40 * is_before) for y in (10, 30)]
    else:
        points = [place(20, 10 * (n - count * is_before)) for n in range(count)]
    ports = {str(n): Port(point) for n, point in enumerate(points)} | {"select": Port((0, 0), bits)}
    return ports | ({"enable": Port(place(-10, 0))} if _has_enable(decoder) else {})


def _add_selected(
    instance: Instance,
    inputs: list[Nets],
    outputs: Nets,
    compute: Callable[[Signals, list[int], Word], Value],
) -> None:
    """Add gates that `compute` from the select's literals, while it and the enable let them."""
    select, enable = instance["select"], instance.bit("enable")
    disabled = _when_disabled(instance.component)

    def checked(signals: Signals, bits: Word) -> Value:
        address = signals.word(select)
        (value,) = signals.spoiled(address, [compute(signals, levels(address), bits)])
        value = signals.pick(signals.is_error(signals.values[enable]), ERROR, value)
        return signals.pick(signals.low(enable), disabled, value)

    instance.bitwise(inputs, [*select, enable], outputs, _DELAY, checked)


def _multiplexer(instance: Instance) -> None:
    def compute(signals: Signals, select: list[int], bits: Word) -> Value:
        return signals.select(select, {n: [bit] for n, bit in enumerate(bits)}, [LOW])[0]

    inputs = [instance[str(n)] for n in range(1 << len(instance["select"]))]
    _add_selected(instance, inputs, instance["common"], compute)


def _demultiplexer(instance: Instance) -> None:
    """A decoder is one whose data is 1."""
    others = FLOATING if instance.component.flag("tristate", False) else LOW
    inputs = [instance["common"]] if "common" in instance.connections else []

    def compute(number: int, signals: Signals, select: list[int], bits: Word) -> Value:
        return signals.pick(signals.equals(select, number), bits[0] if bits else HIGH, others)

    for number in range(1 << len(instance["select"])):
        _add_selected(instance, inputs, instance[str(number)], partial(compute, number))


def _encoder_ports(encoder: Component) -> dict[str, Port]:
    bits, place = _select_bits(encoder, 3), partial(mirrored, encoder.facing)
    half = 5 << bits
    return {str(n): Port(place(-40, 10 * n + 10 - half)) for n in range(1 << bits)} | {
        "out": Port((0, 0), bits),
        "enable": Port(place(-20, half + 10)),
        "enable out": Port(place(-20, -half)),
        "found": Port(place(0, 10)),
    }


def _encoder(instance: Instance) -> None:
    out, enable = instance["out"], instance.bit("enable")
    inputs = [instance.bit(str(n)) for n in range(1 << len(out))]
    disabled = _when_disabled(instance.component)

    def compute(signals: Signals) -> Word:
        index, is_on = [FLOATING] * len(out), signals.low(enable) ^ 1
        for number, net in enumerate(inputs):
            index = signals.pick_word(
                signals.high(net), defined(literals_of(number, len(out))), index
            )
        found = signals.some(map(signals.high, inputs))
        flags = (signals.every([is_on, found ^ flip]) for flip in (1, 0))
        return [*signals.forced(is_on ^ 1, disabled, index), *defined(flags)]

    outputs = [*out, instance.bit("enable out"), instance.bit("found")]
    instance.gate([*inputs, enable], outputs, _DELAY, compute)


def _selector_ports(selector: Component) -> dict[str, Port]:
    width, group, facing = selector.width(8), selector.width(1, "group"), selector.facing
    side = 1 if facing in ("east", "west") else -1
    if selector.release.since(3, 6):
        side = -_side(selector) if facing == "west" else _side(selector)
    bits = max(1, ((width - 1) // group).bit_length())
    return {
        "out": Port((0, 0), group),
        "in": Port(mirrored(facing, -30, 0), width),
        "select": Port(mirrored(facing, -10, 10 * side), bits),
    }


def _selector(instance: Instance) -> None:
    given, select, out = instance["in"], instance["select"], instance["out"]

    def compute(signals: Signals, bits: Word) -> Value:
        address = signals.word(select)
        words: dict[int, Word] = {n: [bit] for n, bit in enumerate(bits)}
        (value,) = signals.select(levels(address), words, [LOW])
        return signals.pick(signals.any_undefined(address), FLOATING, value)

    instance.require(["in"], out)
    for place, net in enumerate(out):
        instance.bitwise([[x] for x in given[place :: len(out)]], select, [net], _DELAY, compute)


KINDS = {
    "Multiplexer": Kind(_multiplexer_ports, _multiplexer),
    "Demultiplexer": Kind(_multiplexer_ports, _demultiplexer),
    "Decoder": Kind(_decoder_ports, _demultiplexer),
    "Priority Encoder": Kind(_encoder_ports, _encoder),
    "BitSelector": Kind(_selector_ports, _selector),
}
