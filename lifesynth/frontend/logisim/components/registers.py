"""Flip-flops, registers, counters and shift registers."""

from collections.abc import Callable

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.drawing.geometry import Point, Port
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Nets, Store
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import (
    HIGH,
    LOW,
    Value,
    Word,
    defined,
    inverted,
    levels,
    literals_of,
)
from lifesynth.frontend.lowering.arithmetic import add, less

_FLIP_FLOP_DELAY, _REGISTER_DELAY, _SHIFT_DELAY = 5, 8, 4
# Given the present state: whether a trigger changes it, and to what.
_Update = Callable[[Signals, Word], tuple[int, Word]]


def is_classic(component: Component) -> bool:
    """Whether it is drawn as in Logisim 2.7."""
    styles = "logisim_evolution", "evolution", "classic"
    return (
        not component.release.is_evolution or component.choice("appearance", *styles) == "classic"
    )


def _ports(width: int, words: dict[str, Point], bits: dict[str, Point]) -> dict[str, Port]:
    ports = {name: Port(point, width) for name, point in words.items()}
    return ports | {name: Port(point) for name, point in bits.items()}


def _add_store(
    instance: Instance, state: dict[int, str], data: Nets, update: _Update, can_latch: bool = False
) -> None:
    """Add a store on the port `clock`, which the ports `preset` and `clear` override."""
    triggers = ("rising", "falling", *("high", "low") * can_latch)
    trigger, clock = instance.component.choice("trigger", *triggers), instance.bit("clock")
    overrides = {instance.bit("preset"): HIGH, instance.bit("clear"): LOW}

    def updated(signals: Signals, triggered: int, word: Word) -> Word:
        enable, new = update(signals, word)
        return signals.pick_word(signals.every([triggered, enable]), new, word)

    def on_edge(signals: Signals, edge: int) -> Word:
        return updated(signals, edge, signals.word(state))

    def on_level(signals: Signals, word: Word) -> Word:
        if trigger in ("high", "low"):
            word = updated(
                signals, (signals.high if trigger == "high" else signals.low)(clock), word
            )
        for net, value in overrides.items():
            word = signals.forced(signals.high(net), value, word)
        return word

    if trigger in ("high", "low"):
        store = Store(
            instance.component, state, (), None, "", None, [clock, *data, *overrides], on_level
        )
    else:
        store = Store(
            instance.component, state, data, clock, trigger, on_edge, [*overrides], on_level
        )
    instance.network.stores.append(store)


def _flip_flop_ports(flip_flop: Component) -> dict[str, Port]:
    inputs = flip_flop.kind.split()[0].split("-")  # as J and K
    if is_classic(flip_flop):
        rows = [0, 20, 10] if inputs[1:] else [20, 0]
        points = {name: (-40, y) for name, y in zip([*inputs, "clock"], rows, strict=True)}
        points |= {"Q": (0, 0), "not Q": (0, 20), "clear": (-10, 30), "preset": (-30, 30)}
        points |= {} if flip_flop.release.is_evolution else {"enable": (-20, 30)}
    else:
        points = {name: (-10, 10 + 20 * n) for n, name in enumerate(inputs)} | {"clock": (-10, 50)}
        points |= {"Q": (50, 10), "not Q": (50, 50), "clear": (20, 60), "preset": (20, 0)}
    return _ports(1, {}, points)


def _flip_flop(instance: Instance) -> None:
    """It keeps its value if an input is undefined, and if S and R are both 1."""
    kind = instance.component.kind.split()[0]
    inputs, enable = [instance.bit(name) for name in kind.split("-")], instance.bit("enable")
    state = instance.state([LOW])

    def update(signals: Signals, word: Word) -> tuple[int, Word]:
        builder, given, now = signals.builder, signals.word(inputs), word[0].level
        first, last = given[0].level, given[-1].level
        takes = [signals.low(enable) ^ 1, signals.any_undefined(given) ^ 1]
        if kind == "S-R":
            takes.append(builder.xor(first, last))
        elif kind != "D":
            first = builder.choose(now, last ^ 1, first)
        return signals.every(takes), [Value(first)]

    def outputs(signals: Signals) -> Word:
        return [*signals.word(state), *map(inverted, signals.word(state))]

    _add_store(instance, state, [*inputs, enable], update, kind in ("D", "S-R"))
    instance.gate([*state], [*instance["Q"], *instance["not Q"]], _FLIP_FLOP_DELAY, outputs)


def _register_ports(register: Component) -> dict[str, Port]:
    if is_classic(register):
        controls = {"clock": (-20, 20), "clear": (-10, 20), "enable": (-30, 10)}
        return _ports(register.width(8), {"out": (0, 0), "in": (-30, 0)}, controls)
    controls = {"clock": (0, 70), "clear": (30, 90), "enable": (0, 50)}
    return _ports(register.width(8), {"out": (60, 30), "in": (0, 30)}, controls)


def _register(instance: Instance) -> None:
    """Logisim-evolution's stores undefined bits. Logisim's keeps its value if it is given any."""
    given, enable = instance["in"], instance.bit("enable")
    state = instance.state([LOW] * len(given))

    def update(signals: Signals, _word: Word) -> tuple[int, Word]:
        word, is_on = signals.word(given), signals.low(enable) ^ 1
        if instance.component.release.since(2, 14):
            return is_on, word
        return signals.every([is_on, signals.any_undefined(word) ^ 1]), defined(levels(word))

    _add_store(instance, state, [*given, enable], update, can_latch=True)
    instance.copy([*state], instance["out"], _REGISTER_DELAY)


def _counter_ports(counter: Component) -> dict[str, Port]:
    width = counter.width(8)
    if is_classic(counter):
        more = {"load": (-30, -10), "carry": (0, 10)}
        more |= {"up": (-20, -20)} if counter.release.is_evolution else {}
        return _register_ports(counter) | _ports(1, {}, more)
    right, y = 190 + 10 * int((width - 8) / 5), 120 if width == 1 else 110
    controls = {"clear": (0, 20), "load": (0, 30), "up": (0, 50), "enable": (0, 70)}
    controls |= {"clock": (0, 80), "carry": (right, 50)}
    return _ports(width, {"in": (0, y), "out": (right, y)}, controls)


def _counter(instance: Instance) -> None:
    """Logisim's counts down if it is told both to count and to load."""
    counter, given = instance.component, instance["in"]
    width, release = len(given), counter.release
    most = counter.constant("max", 0xFF, width)
    at_goal = counter.choice("ongoal", "wrap", "stay", "continue", "load")
    load, enable, up, clear = map(instance.bit, ("load", "enable", "up", "clear"))
    state, top = instance.state([LOW] * width), literals_of(most, width)
    undefined_load = counter.error("may load a value that floats or is an error")

    def counts_down(signals: Signals) -> int:
        if release.is_evolution:
            return signals.low(up)
        return signals.every([signals.high(load), signals.low(enable) ^ 1])

    def is_at_goal(signals: Signals, word: Word) -> int:
        goals = (signals.equals(levels(word), goal) for goal in (0, most))
        return signals.builder.choose(counts_down(signals), *goals)

    def loaded(signals: Signals) -> Word:
        word, signed = signals.word(given), width == 32 and not release.since(3, 3, 1)
        is_over = less(signals.builder, top, levels(word), signed)
        pairs = zip(levels(word), top, strict=True)
        cut = (x if bit else signals.every([x, is_over ^ 1]) for x, bit in pairs)
        otherwise = defined(top) if release.is_evolution else [LOW] * width
        return signals.pick_word(signals.any_undefined(word), otherwise, defined(cut))

    def update(signals: Signals, word: Word) -> tuple[int, Word]:
        down, counts, loads = counts_down(signals), signals.low(enable) ^ 1, signals.high(load)
        loads = loads if release.is_evolution else signals.every([loads, counts ^ 1])
        new: Word = defined(add(signals.builder, levels(word), [TRUE, *[down] * (width - 1)]))
        reached = is_at_goal(signals, word)
        if at_goal == "load":
            loads = signals.some([loads, signals.every([counts, reached])])
        elif at_goal == "stay":
            counts = signals.every([counts, reached ^ 1])
        elif at_goal == "wrap" and most + 1 < 1 << width:
            new = signals.pick_word(reached, defined(down if bit else FALSE for bit in top), new)
        if release.is_evolution and not release.since(3, 3, 1):
            is_undefined = signals.any_undefined(signals.word(given))
            signals.forbid(signals.every([loads, is_undefined]), undefined_load)
        return signals.some([counts, loads]), signals.pick_word(loads, loaded(signals), new)

    def carry(signals: Signals) -> Word:
        reached = is_at_goal(signals, signals.word(state))
        return [Value(signals.every([reached, signals.high(clear) ^ 1]))]

    _add_store(instance, state, [*given, load, enable, up], update)
    instance.copy([*state], instance["out"], _REGISTER_DELAY)
    direction = [up] if release.is_evolution else [load, enable]
    instance.gate([*state, *direction, clear], instance["carry"], _REGISTER_DELAY, carry)


def _shift_register_ports(register: Component) -> dict[str, Port]:
    length, is_parallel = register.width(8, "length"), register.flag("parallel", True)
    stages = range(length * is_parallel)
    if is_classic(register):
        words = {"in": (0, 0), "out": (20 + 10 * length if is_parallel else 30, 0)}
        words |= {f"in {n}": (20 + 10 * n, -20) for n in stages}
        words |= {f"out {n}": (20 + 10 * n, 20) for n in stages}
        bits = {"enable": (0, -10), "clock": (0, 10), "clear": (10, 20), "load": (10, -20)}
    else:
        words = {"in": (0, 80), "out": (120, 70 + 20 * length)}
        words |= {f"in {n}": (0, 90 + 20 * n) for n in stages}
        words |= {f"out {n}": (120, 90 + 20 * n) for n in stages[:-1]}
        bits = {"enable": (0, 40), "clock": (0, 50), "clear": (0, 20), "load": (0, 30)}
    if not is_parallel:
        del bits["load"]
    return _ports(register.width(), words, bits)


def _shift_register(instance: Instance) -> None:
    given, enable, load = instance["in"], instance.bit("enable"), instance.bit("load")
    width, ports = len(given), instance.connections
    length = instance.component.width(8, "length")
    stages = [instance.state([LOW] * width, f"[{n}]") for n in range(length)]
    state = {net: name for stage in stages for net, name in stage.items()}
    parallel = [net for n in range(len(stages)) if "load" in ports for net in instance[f"in {n}"]]

    def update(signals: Signals, word: Word) -> tuple[int, Word]:
        new, loads = [*signals.word(given), *word[:-width]], signals.high(load)
        new = signals.pick_word(loads, signals.word(parallel), new) if parallel else new
        return signals.some([loads, signals.low(enable) ^ 1]), new

    _add_store(instance, state, [*given, *parallel, enable, load], update)
    for port, stage in (
        {f"out {n}": x for n, x in enumerate(stages)} | {"out": stages[-1]}
    ).items():
        if port in ports:
            instance.copy([*stage], instance[port], _SHIFT_DELAY)


KINDS = {
    **{f"{x} Flip-Flop": Kind(_flip_flop_ports, _flip_flop) for x in ("D", "T", "J-K", "S-R")},
    "Register": Kind(_register_ports, _register),
    "Counter": Kind(_counter_ports, _counter),
    "Shift Register": Kind(_shift_register_ports, _shift_register),
}
