"""Logisim's library of arithmetic. These components cannot be turned."""

from collections.abc import Callable, Sequence
from functools import partial

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import Port
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import (
    ERROR,
    LOW,
    Value,
    Word,
    defined,
    inverted,
    levels,
    literals_of,
)
from lifesynth.frontend.lowering.arithmetic import add, carries, divide, less, multiply, negated_if

_INT, _LONG = 32, 64  # the widths at which Java's numbers turn negative


def _add_gate(
    instance: Instance, inputs: str, outputs: str, delay: int, compute: Callable[..., Word]
) -> None:
    """`compute` takes the signals and a word for each input, and gives all the outputs' bits."""
    words = [instance[port] for port in inputs.split()]
    driven = [net for port in outputs.split() for net in instance[port]]
    instance.require({"a", "b", "in"}.intersection(inputs.split()), driven)
    read = [net for word in words for net in word]
    instance.gate(read, driven, delay, lambda signals: compute(signals, *map(signals.word, words)))


def _optional(signals: Signals, word: Word) -> Word:
    """An operand that is 0 if all of it floats."""
    if len(word) == 1:
        return [signals.pulled(word[0], LOW)]
    return signals.forced(signals.every(value.floating for value in word), LOW, word)


def _extended(literals: Sequence[int], width: int, signed: bool) -> list[int]:
    return [*literals, *[literals[-1] if signed else FALSE] * (width - len(literals))]


def _is_signed(component: Component, default: str) -> bool:
    return component.choice("mode", default, "unsigned", "twosComplement") != "unsigned"


def _operator_ports(component: Component) -> dict[str, Port]:
    width = component.width(8)
    carry = 1 if component.kind in ("Adder", "Subtractor") else width
    ports = {"a": Port((-40, -10), width), "b": Port((-40, 10), width), "out": Port((0, 0), width)}
    return ports | {"above": Port((-20, -20), carry), "below": Port((-20, 20), carry)}


def _sum(signals: Signals, a: Word, b: Word, carry: Value) -> list[Value]:
    """The sum and then the carry. The lowest undefined bit spoils all from there on."""
    builder, word, spoiler = signals.builder, [], carry
    chain = carries(builder, levels(a), levels(b), carry.level)
    for x, y, carried in zip(a, b, chain, strict=False):
        spoiler = signals.pick(spoiler.undefined, spoiler, *signals.spoiled([x, y], [LOW]))
        word.append(spoiler._replace(level=builder.fold(Op.XOR, (x.level, y.level, carried))))
    word.append(spoiler._replace(level=chain[-1]))
    return [value._replace(level=FALSE) if value.undefined == TRUE else value for value in word]


def _adder(instance: Instance) -> None:
    def compute(signals: Signals, a: Word, b: Word, carry: Word) -> Word:
        return _sum(signals, a, b, *_optional(signals, carry))

    _add_gate(instance, "a b above", "out below", len(instance["a"]) + 2, compute)


def _subtractor(instance: Instance) -> None:
    def compute(signals: Signals, a: Word, b: Word, borrow: Word) -> Word:
        carry = inverted(*_optional(signals, borrow))
        *difference, carry = _sum(signals, a, [*map(inverted, b)], carry)
        return [*difference, inverted(carry)]

    _add_gate(instance, "a b above", "out below", len(instance["a"]) + 4, compute)


def _multiplier(instance: Instance) -> None:
    component, width = instance.component, len(instance["a"])
    signed = _is_signed(component, "unsigned") if component.release.is_evolution else width == _INT

    def compute(signals: Signals, a: Word, b: Word, carry: Word) -> Word:
        operands = a, b, _optional(signals, carry)
        x, y, z = (_extended(levels(word), 2 * width, signed) for word in operands)
        product = defined(add(signals.builder, multiply(signals.builder, x, y), z))
        seen, word = list[Value](), list[Value]()
        for bit, column in zip(product, zip(*operands, strict=True), strict=False):
            seen = signals.spoiled([*seen, *column], [LOW])
            word += signals.spoiled(seen, [bit])
        if signals.any_undefined(seen) != FALSE and component.release.since(3, 1):
            word = signals.forced(signals.any_undefined(seen), seen[0], word)
        return [*word, *signals.spoiled(seen, product[width:])]

    _add_gate(instance, "a b above", "out below", width * (width + 2), compute)


def _divider(instance: Instance) -> None:
    """A divisor of 0 counts as 1. The releases differ in which operands have signs."""
    component, width = instance.component, len(instance["a"])
    release, signed = component.release, _is_signed(component, "unsigned")

    def compute(signals: Signals, a: Word, b: Word, above: Word) -> Word:
        builder, upper = signals.builder, _optional(signals, above)
        low, high, divisor = levels(a), levels(upper), levels(b)
        divisor[0] = builder.or_(divisor[0], signals.some(divisor[1:]) ^ 1)
        if not release.since(3, 1):
            wide = _extended(divisor, 2 * width, False)
            results = divide(builder, low + high, wide, width == _INT, floor=True)
        elif release.since(4, 1) and width <= _INT:
            is_left_out = signals.every(value.floating for value in above)
            high = [builder.choose(is_left_out, low[-1], bit) for bit in high]
            size = 2 * width if signed else _LONG
            dividend, wide = (_extended(word, size, True) for word in (low + high, divisor))
            results = divide(builder, dividend, wide, signed)
        else:
            high = [builder.or_(bit, low[-1]) for bit in high] if signed else high
            results = divide(builder, low + high, _extended(divisor, 2 * width, signed), signed)
        word = defined(bit for result in results for bit in result[:width])
        return signals.spoiled([*a, *b, *upper], word)

    _add_gate(instance, "a b above", "out below", width * (width + 2), compute)


def _negator_ports(negator: Component) -> dict[str, Port]:
    return {"in": Port((-40, 0), negator.width(8)), "out": Port((0, 0), negator.width(8))}


def _negator(instance: Instance) -> None:
    """An undefined bit below the lowest 1 spoils the bits up to that 1, and no others."""

    def compute(signals: Signals, word: Word) -> Word:
        if signals.any_undefined(word) == FALSE:
            return defined(negated_if(signals.builder, levels(word), TRUE))
        result, is_past, fill = [], FALSE, LOW
        for value in word:
            fill = signals.spoiled([fill, value], [LOW])[0]
            flipped = signals.pick(value.undefined, value, Value(value.level ^ 1))
            result.append(signals.pick(is_past, flipped, signals.pick(fill.undefined, fill, value)))
            is_past = signals.some([is_past, signals.is_high(value)])
        return result

    _add_gate(instance, "in", "out", len(instance["in"]) + 2, compute)


def _comparator_ports(comparator: Component) -> dict[str, Port]:
    operands = {name: _operator_ports(comparator)[name] for name in "ab"}
    return operands | {">": Port((0, -10)), "=": Port((0, 0)), "<": Port((0, 10))}


def _comparator(instance: Instance) -> None:
    """The highest bit that differs decides, and so an undefined one below it does no harm."""
    signed = _is_signed(instance.component, "twosComplement")

    def compute(signals: Signals, a: Word, b: Word) -> Word:
        builder, spoiler, x, y = signals.builder, LOW, levels(a), levels(b)
        differences = [*map(builder.xor, x, y)]
        for differs, *pair in zip(differences, a, b, strict=True):
            (spoiler,) = signals.spoiled(pair, [signals.pick(differs, LOW, spoiler)])
        more, fewer = less(builder, y, x, signed), less(builder, x, y, signed)
        return signals.spoiled([spoiler], defined([more, signals.some(differences) ^ 1, fewer]))

    _add_gate(instance, "a b", "> = <", len(instance["a"]) + 2, compute)


def _index_bits(width: int) -> int:
    return max(1, (width - 1).bit_length())


def _shifter_ports(shifter: Component) -> dict[str, Port]:
    ports = {name: _operator_ports(shifter)[name] for name in ("a", "out")}
    return ports | {"b": Port((-40, 10), _index_bits(shifter.width(8)))}


def _shifter(instance: Instance) -> None:
    shift = instance.component.choice("shift", "ll", "lr", "ar", "rl", "rr")
    order = -1 if shift in ("ll", "rl") else 1

    def compute(signals: Signals, given: Word, distance: Word) -> Word:
        word = [*given][::order]
        for place, bit in enumerate(levels(distance)):
            step = 1 << place
            fill = word[:step] if shift[0] == "r" else [word[-1] if shift == "ar" else LOW] * step
            word = signals.pick_word(bit, [*word[step:], *fill], word)
        return signals.forced(signals.any_undefined(distance), ERROR, word[::order])

    _add_gate(instance, "a b", "out", 3 * len(instance["a"]), compute)


def _bit_adder_ports(adder: Component) -> dict[str, Port]:
    width, count = adder.width(8), adder.width(1, "inputs")
    rows = [-10, 10] if count == 2 else [10 * (n - (count - 1) // 2) for n in range(count)]
    inputs = {str(n): Port((-40, y), width) for n, y in enumerate(rows)}
    return inputs | {"out": Port((0, 0), (width * count).bit_length())}


def _bit_adder(instance: Instance) -> None:
    """A bit of the count is an error if the undefined inputs could change it."""
    width = len(instance["out"])

    def count(signals: Signals, literals: Sequence[int]) -> list[int]:
        total = [FALSE] * width
        for number, literal in enumerate(literals, 1):
            used = number.bit_length()
            total[:used] = add(signals.builder, total[:used], [FALSE] * used, literal)
        return total

    def compute(signals: Signals, *words: Word) -> Word:
        bits = [value for word in words for value in word]
        least = count(signals, [*map(signals.is_high, bits)])
        most = count(signals, [signals.is_low(value) ^ 1 for value in bits])
        differences = [*map(signals.builder.xor, least, most)]
        unsure = [signals.some(differences[place:]) for place in range(width)]
        return [signals.pick(x, ERROR, Value(bit)) for x, bit in zip(unsure, least, strict=True)]

    skips_loose = instance.component.release.since(4)
    ports = (port for port in instance.connections if port != "out")
    inputs = " ".join(port for port in ports if instance.is_connected(port) or not skips_loose)
    _add_gate(instance, inputs, "out", width, compute)


def _finder_ports(finder: Component) -> dict[str, Port]:
    width = finder.width(8)
    ports = {"in": Port((-40, 0), width), "out": Port((0, 0), _index_bits(width))}
    return ports | {"found": Port((-20, 20))}


def _found(kind: str, width: int, signals: Signals, word: Word) -> Word:
    """The index of the bit that is sought, and then whether there is one."""
    result = [LOW] * (width + 1)
    for index, value in [*enumerate(word)][:: -1 if kind.startswith("low") else 1]:
        here = defined([*literals_of(index, width), TRUE])
        result = signals.pick_word(value.level ^ kind.endswith("0"), here, result)
        result = signals.forced(value.undefined, ERROR, result)
    return result


def _finder(instance: Instance) -> None:
    kind = instance.component.choice("type", "low1", "high1", "low0", "high0")
    width = len(instance["out"])
    _add_gate(instance, "in", "out found", width, partial(_found, kind, width))


KINDS = {
    "Adder": Kind(_operator_ports, _adder),
    "Subtractor": Kind(_operator_ports, _subtractor),
    "Multiplier": Kind(_operator_ports, _multiplier),
    "Divider": Kind(_operator_ports, _divider),
    "Negator": Kind(_negator_ports, _negator),
    "Comparator": Kind(_comparator_ports, _comparator),
    "Shifter": Kind(_shifter_ports, _shifter),
    "BitAdder": Kind(_bit_adder_ports, _bit_adder),
    "BitFinder": Kind(_finder_ports, _finder),
}
