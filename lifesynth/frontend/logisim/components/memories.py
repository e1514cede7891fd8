"""ROM, and the RAM of Logisim and of Logisim-evolution before and since its version 3.3."""

from typing import NamedTuple

from lifesynth.core.cells import WritePort
from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.frontend.logisim.components.contents import Contents
from lifesynth.frontend.logisim.components.instance import Instance, Kind
from lifesynth.frontend.logisim.components.registers import is_classic
from lifesynth.frontend.logisim.drawing.geometry import Port
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Store
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import ERROR, FLOATING, LOW, Word, defined, levels

_DELAY = 10


def _shape(memory: Component) -> tuple[int, int]:
    """The widths of its address and its data."""
    if memory.settings.get("line", "single") != "single":
        raise memory.error("has several lines of data, which are not supported")
    return memory.number("addrWidth", 8, 1, 32), memory.width(8, "dataWidth")


def _rom_ports(rom: Component) -> dict[str, Port]:
    bits, width = _shape(rom)
    if rom.release.is_evolution:
        y = 70 if width == 1 and not is_classic(rom) else 60
        return {"address": Port((0, 10), bits), "data": Port((240, y), width)}
    select = Port((-90, 40))
    return {"address": Port((-140, 0), bits), "data": Port((0, 0), width), "select": select}


class _Reading:
    """Reads a memory at its address. If that is undefined, older releases keep their output."""

    def __init__(self, instance: Instance, contents: Contents) -> None:
        self._contents, self._address = contents, instance["address"]
        self._select, self._release = instance.bit("select"), instance.component.release
        self._error = instance.component.error("may be given an address that floats or is an error")
        self.nets = [*self._address, self._select, *contents.nets]

    def __call__(self, signals: Signals, state: Word | None = None) -> Word:
        address, is_off = signals.word(self._address), signals.low(self._select)
        word = self._contents.read(signals, levels(address), state)
        if self._release.since(3, 3):
            return signals.spoiled(address, word)
        is_undefined = signals.any_undefined(address)
        if not signals.is_powering_up:
            signals.forbid(signals.every([is_undefined, is_off ^ 1]), self._error)
        return signals.forced(signals.some([is_off, is_undefined]), FLOATING, word)


def _rom(instance: Instance) -> None:
    reading = _Reading(instance, Contents(instance, is_written=False))
    instance.gate(reading.nets, instance["data"], _DELAY, reading)


class _Style(NamedTuple):
    """The attributes of a RAM."""

    is_separate: bool  # it has an input for the data that it stores
    trigger: str
    reads_on_edge: bool = False
    has_lines: bool = False  # Logisim-evolution's "Use line enables"
    byte_enables: int = 0

    @property
    def is_clocked(self) -> bool:
        return self.trigger in ("rising", "falling")


def _style(ram: Component) -> _Style:
    if not ram.release.is_evolution:
        bus = ram.choice("bus", "combined", "asynch", "separate")
        return _Style(bus == "separate", "high" if bus == "asynch" else "rising")
    is_new, width = ram.release.since(3, 3), _shape(ram)[1]
    is_separate = ram.choice("databus", "bibus" if is_new else "bidir", "bibus", "bidir") == "bibus"
    style = _Style(is_separate, ram.choice("trigger", "rising", "falling", "high", "low"))
    has_bytes = ram.choice("byteenables", "NobyteEnables", "byteEnables") == "byteEnables"
    has_lines = ram.choice("enables", "byte", "line") == "line"
    if (has_bytes and not is_new) or (has_lines and not style.is_clocked):
        raise ram.error("has enables of a kind that is not supported with its trigger or version")
    if has_lines or not style.is_clocked:
        return style._replace(has_lines=has_lines)
    byte_enables = (width + 7) // 8 if has_bytes and width > 8 else 0
    return style._replace(reads_on_edge=not ram.flag("asyncread", False), byte_enables=byte_enables)


def _ram_ports(ram: Component) -> dict[str, Port]:
    style, (bits, width) = _style(ram), _shape(ram)
    if ram.release.is_evolution:
        is_small, count = style.has_lines and is_classic(ram), style.byte_enables
        rows = {"load": 20, "store": 30} if is_small else {"store": 50, "load": 60}
        rows |= {f"byte {n}": 60 + 10 * (count - n) for n in range(count)}
        rows["clock"] = 40 if is_small else 70 + 10 * count
        y = 60 if is_small else 80 + 10 * (style.is_clocked + count)
        y += 10 * (width == 1 and not is_classic(ram))
        right = 240 if style.is_separate or is_classic(ram) else 250
        ports = {name: Port((0, row)) for name, row in rows.items()}
        ports |= {"address": Port((0, 10), bits), "data": Port((right, y), width)}
        ports |= {"in": Port((0, y), width), "clear": Port((40, 0))}
        absent = {"clear": not ram.flag("clearpin", False)}
        absent["load"] = style.has_lines and style.is_separate
    else:
        columns = {"store": -110, "clock": -70, "load": -50, "clear": -30}
        ports = _rom_ports(ram) | {name: Port((x, 40)) for name, x in columns.items()}
        ports["in"], absent = Port((-140, 20), width), {"store": not style.is_separate}
    absent |= {"in": not style.is_separate, "clock": not style.is_clocked}
    return {name: port for name, port in ports.items() if not absent.get(name)}


class _Ram:
    """A store of the words, and of any that it remembers on the way out.

    `_read` is the word that an edge has read. `_held` is the output, where that depends on the
    past: since version 3.3 it is the same word, and on a separate bus it stays while `load` is 0.
    """

    def __init__(self, instance: Instance) -> None:
        self._component = ram = instance.component
        self._style = style = _style(ram)
        self._is_new = ram.release.since(3, 3)
        self._is_old = ram.release.is_evolution and not self._is_new
        self._address, self._data = instance["address"], instance["data"]
        self._given = instance["in"] if style.is_separate else self._data
        controls = map(instance.bit, ("clock", "select", "store", "load", "clear"))
        self._clock, self._select, self._store, self._load, self._clear = controls
        self._bytes = [instance.bit(f"byte {n}") for n in range(style.byte_enables)]
        self._contents = Contents(instance, True, style.is_clocked)
        self._reading = _Reading(instance, self._contents)
        stays = ram.release.is_evolution and style.is_separate and instance.is_connected("load")
        holds = (stays or style.reads_on_edge) if self._is_new else stays and style.is_clocked
        width = len(self._data)
        self._read = instance.state([LOW] * width * (self._is_old and style.is_clocked), ".read")
        self._is_strict = self._is_new and not (ram.release.since(3, 9) or style.has_lines)
        first = ERROR if self._is_strict else FLOATING if self._is_new else LOW
        self._held = instance.state([first] * width * holds, ".out")
        self._late_edge = ram.error("may be cleared while its clock makes an edge")

    def add_to(self, instance: Instance) -> None:
        style, contents = self._style, self._contents
        data = [*self._address, *self._given, *self._bytes, self._select, self._store, self._load]
        watched = [self._clear] if style.is_clocked else [self._clear, *data]
        if self._held:
            watched += [self._load, *self._address] if self._is_new else [self._load]
        store = Store(
            self._component,
            contents.state | self._read | self._held,
            data,
            self._clock if style.is_clocked else None,
            style.trigger,
            self._on_edge,
            watched,
            self._on_level,
            contents.whole,
        )
        instance.network.stores.append(store)
        inputs = [*self._held] or [*(self._read or self._reading.nets), self._load, self._clear]
        instance.gate(inputs, self._data, _DELAY, self._shown)

    def _is_active(self, signals: Signals, net: int) -> int:
        """Whether an enable is on. Unless it is active low, it is on while it floats."""
        is_inverted = self._is_old and self._style.trigger == "low"
        return signals.low(net) ^ (not is_inverted)

    def _port(self, signals: Signals, triggered: int) -> WritePort:
        """The write that a trigger makes. Data with an undefined bit is stored as all ones."""
        address, word = signals.word(self._address), signals.word(self._given)
        if self._is_new:
            stores = (signals.low if self._style.trigger == "low" else signals.high)(self._store)
        elif self._is_old or self._style.is_separate:
            stores = self._is_active(signals, self._store)
        else:
            stores = signals.low(self._load)
        is_ready = signals.some([signals.any_undefined(address), signals.low(self._select)]) ^ 1
        on, is_undefined = signals.every([triggered, stores, is_ready]), signals.any_undefined(word)
        by_byte = [signals.every([on, signals.high(net)]) for net in self._bytes for _ in range(8)]
        data = tuple(signals.some([bit, is_undefined]) for bit in levels(word))
        enable = tuple(by_byte[: len(word)] or [on] * len(word))
        return WritePort(tuple(levels(address)), data, enable)

    def _on_edge(self, signals: Signals, edge: int) -> Word:
        contents, port = self._contents, self._port(signals, edge)
        words, read, held = map(signals.word, (contents.state, self._read, self._held))
        if self._is_new:
            signals.forbid(signals.every([edge, signals.high(self._clear)]), self._late_edge)
        if self._style.reads_on_edge:
            word = contents.read(signals, port.address)
            if self._component.choice("readbehav", "raw", "war") == "raw":
                word = [*map(signals.pick, port.enable, defined(port.data), word)]
            takes = signals.every([edge, signals.any_undefined(signals.word(self._address)) ^ 1])
            if self._is_new:
                takes = signals.every([takes, signals.low(self._load) ^ 1])
                held = signals.pick_word(takes, word, held)
            else:
                read = signals.pick_word(takes, word, read)
        return [*contents.written(signals, words, port), *read, *held]

    def _on_level(self, signals: Signals, state: Word) -> Word:
        contents, style, clear = self._contents, self._style, signals.high(self._clear)
        first, last = len(contents.state), len(state) - len(self._held)
        words, read, held = state[:first], state[first:last], state[last:]
        if not style.is_clocked:
            words = contents.written(signals, words, self._port(signals, TRUE))
        words = contents.cleared(signals, words, clear)
        if held:
            if self._is_new and style.reads_on_edge:
                shown: Word = signals.spoiled(signals.word(self._address), held)
            else:
                shown = read or self._reading(signals, words)
            shown = self._checked(signals, shown)
            idle = held if style.is_separate else [FLOATING] * len(held)
            held = self._unless_cleared(
                signals, signals.pick_word(signals.low(self._load), idle, shown)
            )
        return [*words, *read, *held]

    def _checked(self, signals: Signals, word: Word) -> Word:
        """From version 3.3 to 3.8, an address that floats gives an error."""
        fails = signals.any_undefined(signals.word(self._address)) if self._is_strict else FALSE
        return signals.forced(fails, ERROR, word)

    def _unless_cleared(self, signals: Signals, word: Word) -> Word:
        clear = signals.high(self._clear) if self._is_new else FALSE
        return signals.forced(clear, LOW if self._style.is_separate else FLOATING, word)

    def _shown(self, signals: Signals) -> Word:
        if self._held:
            return signals.word(self._held)
        word = signals.word(self._read) or self._checked(signals, self._reading(signals))
        is_off = self._is_active(signals, self._load) ^ 1
        return self._unless_cleared(signals, signals.forced(is_off, FLOATING, word))


def _ram(instance: Instance) -> None:
    _Ram(instance).add_to(instance)


KINDS = {"ROM": Kind(_rom_ports, _rom), "RAM": Kind(_ram_ports, _ram)}
