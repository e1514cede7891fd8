"""Runs the design in GHDL's simulator, the reference for what the VHDL means."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain

from lifesynth.core.circuit import transposed
from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.checking.comparing import Observed, Script, Transcript
from lifesynth.frontend.checking.events import (
    DesignUnderTest,
    SimulatorRules,
    TickStep,
    WordPlace,
    value_in,
)
from lifesynth.frontend.rtlil.modules import X
from lifesynth.frontend.vhdl.ghdl import Ghdl
from lifesynth.frontend.vhdl.netlist.design import StoredObject
from lifesynth.frontend.vhdl.netlist.layouts import Layout
from lifesynth.frontend.vhdl.simulation.bench import bench_text, port_signal, run_bench
from lifesynth.frontend.vhdl.simulation.channels import BitPlace, Channel
from lifesynth.frontend.vhdl.simulation.instrumenting import getting, instrumented, putting
from lifesynth.frontend.vhdl.simulation.support import (
    PACKAGE,
    Command,
    Slots,
    command_header,
    support_package,
)
from lifesynth.frontend.vhdl.source.outline import Outline

_WORD = re.compile(r"(.*)\[(\d+)\]")
_STEPS = """process
    variable lifesynth_drives, lifesynth_samples : std.standard.boolean;
  begin
    {package}.obey({package}.phase, lifesynth_drives, lifesynth_samples);
    if lifesynth_drives then {drive} {package}.settle; end if;
    if lifesynth_samples then {sample} end if;
  end process;"""


class GhdlSimulator:
    """The `Simulator` for one reading of a VHDL design. `rules` says how it treats that reading."""

    name = "GHDL's simulator"

    def __init__(
        self,
        ghdl: Ghdl,
        outline: Outline,
        dut: DesignUnderTest,
        ports: Sequence[Layout],
        stored: Mapping[str, StoredObject],
    ) -> None:
        self._ghdl, self._outline, self._dut, self._stored = ghdl, outline, dut, stored
        machine, wires = dut.machine, dut.ticked.plan.wires
        pairs = zip(machine.storage, dut.logic.variables, strict=True)
        bits = {
            bit.now // 2 - 1: self._place(bit.name, variable.wire, variable.place)
            for bit, variable in pairs
            if bit.now not in wires
        }
        names = (each.memory.name for each in machine.memories if each.writes)
        self._memories = {name: self._object(name, name) for name in names}
        # The ports have the first slots, then come the registers, and then the whole memories.
        self._ports, self._firsts = ports, [0, *accumulate(len(x.scalars) for x in ports)]
        self._values = [scalar.initial for layout in ports for scalar in layout.scalars]
        self._slots: dict[str, Slots] = {}
        registers = self._allot(each for each, _ in bits.values())
        self._registers = self._firsts[-1], len(self._values)
        self._objects = [*registers, *self._allot(self._memories.values())]
        self._state = Channel(self._bit(x, place, column) for column, (x, place) in bits.items())
        self._inputs, self._outputs = (Channel(self._port_bits(x)) for x in ("input", "output"))
        self._words: dict[WordPlace, Channel] = {}
        bounds = (*self._inputs.bounds(), *self._state.bounds())
        self.rules = SimulatorRules(resets_by_level=True, has_fixed_tables=True, bounds=bounds)
        self._compile()

    def unset_warning(self, steps: Sequence[TickStep]) -> str | None:
        """A warning, if an output shows that the design starts with 0 where it has 'U'."""
        logic, known = self._dut.logic, self._at_first(self._state).known
        pairs = zip(logic.machine.storage, logic.variables, strict=True)
        bits = ((bit, x.wire) for bit, x in pairs if bit.now not in self._dut.ticked.plan.wires)
        unset = {wire: bit.at for bit, wire in bits if not value_in(known, bit.now)}
        memories = (name for name, each in self._memories.items() if X in each.layout.initial())
        if not (steps and (unset := unset | {name: logic.origin(name) for name in memories})):
            return None
        script = Script([step._replace(words={}) for step in steps], [()] * len(steps))
        zeroed = self._zeroed()
        for slot, value in self._state.values(steps[0].start):
            zeroed[slot] = value
        runs = (self._run(script, x, sets_state=False).outputs for x in (zeroed, self._values))
        ports = (port for port in logic.ports if port.direction == "output")
        for name, ours, theirs in zip((x.title for x in ports for _ in x.bits), *runs, strict=True):
            if ours.known & theirs.known & (ours.value ^ theirs.value):
                cause = f"there is no initial value for {listing([*unset])}, so 0 is taken"
                there = f"In {self.name} it is 'U', and {quote(name)} can then differ"
                return f"{next(iter(unset.values()))}: {cause}. {there}"
        return None

    def _object(self, name: str, wire: str) -> StoredObject:
        if wire not in self._stored:
            cause = f"lifesynth cannot set {quote(name)} in {self.name}, so as to check the circuit"
            hint = "Assign it in one process, as a signal or a variable of that process."
            raise LifesynthError(cause, self._dut.logic.origin(name), hint)
        return self._stored[wire]

    def _place(self, name: str, wire: str, place: int) -> tuple[StoredObject, int]:
        """The object of a stored bit, which may be in a memory's word, and its place in that."""
        word = _WORD.fullmatch(wire)
        found = self._object(name, word[1] if word else wire)
        return found, place + (found.words.lowest[int(word[2])] if word and found.words else 0)

    def _allot(self, objects: Iterable[StoredObject]) -> list[StoredObject]:
        """Give slots to the objects that have none yet."""
        new = [*{each.path: each for each in objects if each.path not in self._slots}.values()]
        for path, layout, _, _ in new:
            size = len(layout.scalars)
            stride = size // len(layout.indices or [0])
            self._slots[path] = Slots(path, len(self._values), size, stride)
            self._values += (scalar.initial for scalar in layout.scalars)
        return new

    def _bit(self, stored: StoredObject, place: int, column: int) -> BitPlace:
        return self._slots[stored.path].first, stored.layout, place, column

    def _port_bits(self, direction: str) -> Iterator[BitPlace]:
        ports = zip(self._outline.ports, self._firsts, self._ports, strict=False)
        own = (
            (x, layout)
            for port, x, layout in ports
            if (port.mode == "in") == (direction == "input")
        )
        bits = ((x, layout, place) for x, layout in own for place in reversed(range(layout.width)))
        return ((*bit, column) for column, bit in enumerate(bits))

    def _word(self, place: WordPlace) -> Channel:
        """The bits of a word of a memory, or none if that is a constant."""
        if place not in self._words:
            stored, bits = self._memories.get(place[0]), []
            if stored and stored.words and place[1] < len(stored.words.lowest):
                lowest = stored.words.lowest[place[1]]
                bits = [self._bit(stored, lowest + n, n) for n in range(stored.words.width)]
            self._words[place] = Channel(bits)
        return self._words[place]

    def _compile(self) -> None:
        declarations, drive, sample = [], "", ""
        for number, port in enumerate(self._outline.ports):
            name, seek = port_signal(number), f"{PACKAGE}.seek({self._firsts[number]});"
            if port.mode != "in":
                declarations.append(f"signal {name} : {port.subtype};")
                sample += f"{seek} {port.walk(name, putting)}\n"
                continue
            declarations += [  # an input starts as the first step has it, and not at its left bound
                f"subtype {name}_type is {port.subtype};",
                f"impure function {name}_first return {name}_type is",
                f"  variable {name}_copy : {name}_type;",
                f"begin {seek} {port.walk(f'{name}_copy', getting(':='))} return {name}_copy; end;",
                f"signal {name} : {name}_type := {name}_first;",
            ]
            drive += f"{seek} {port.walk(name, getting('<='))}\n"
        steps = _STEPS.format(package=PACKAGE, drive=drive, sample=sample)
        edits = instrumented(self._outline, [x for each in self._objects for x in each.keepers])
        support = support_package([*self._slots])
        self._ghdl.compile(support, edits, bench_text(self._outline, declarations, steps))

    def run(self, dut: DesignUnderTest, script: Script) -> Transcript:
        contents = {place: self._at_first(self._word(place)) for place in dut.initial_words()}
        return self._run(script, self._zeroed(), sets_state=True)._replace(contents=contents)

    def _zeroed(self) -> list[int]:
        """The slots at first, with 0 in each word of a memory that nothing fills."""
        values = [*self._values]
        for place, word in self._dut.initial_words().items():
            for slot, value in self._word(place).values(word):
                values[slot] = value
        return values

    def _run(self, script: Script, slots: Sequence[int], sets_state: bool) -> Transcript:
        values, first, has_state = [*slots], script.steps[0], self._dut.has_state
        for slot, value in self._inputs.values(first.start if has_state else first.inputs):
            values[slot] = value
        commands = [*command_header([*self._slots.values()], values)]
        commands += Command.LOAD, self._registers[1], len(values)
        for step, shown in zip(*script, strict=True):
            commands += self._tick(step, shown, sets_state) if has_state else self._vector(step)
        return self._transcript(script, *run_bench(self._ghdl, commands))

    def _at_first(self, channel: Channel) -> Observed:
        return channel.observed(self._values[slot] for slot in channel.slots)

    def _vector(self, step: TickStep) -> list[int]:
        drive = *_setting(Command.SET, self._inputs, step.inputs), Command.DRIVE
        return [*drive, Command.SAMPLE, *_showing(self._outputs)]

    def _tick(self, step: TickStep, shown: Sequence[WordPlace], sets_state: bool) -> Iterator[int]:
        for place, value in step.words.items():
            word = self._word(place)
            yield from (Command.SAVE, *_span([word]), *_showing(word))
            yield from (*_setting(Command.PRESET, word, value), Command.LOAD, *_span([word]))
        yield from _setting(Command.PRESET, self._inputs, step.start)
        if sets_state:
            yield from _setting(Command.PRESET, self._state, step.start)
        yield from (Command.DRIVE, Command.RESTORE, *self._registers)
        inputs, plan = step.start, self._dut.ticked.plan
        for group in self._groups:
            inputs = inputs & ~group | step.inputs & group
            yield from (*_setting(Command.SET, self._inputs, inputs), Command.DRIVE)
        yield from (Command.SAMPLE, *_showing(self._outputs))
        for _ in range(0 if plan.port is None else 1 if plan.halves else 2):
            inputs ^= 1 << self._dut.machine.ports.index(str(plan.port))
            yield from (*_setting(Command.SET, self._inputs, inputs), Command.DRIVE)
        yield from (Command.SAVE, *self._registers, *_showing(self._state))
        if words := [*map(self._word, shown)]:
            yield from (Command.SAVE, *_span(words), *_showing(*words))

    @cached_property
    def _groups(self) -> list[int]:
        """Masks of the inputs that change together."""
        return [sum(1 << place for place in group) for group in self._dut.port_groups()]

    def _transcript(
        self, script: Script, results: Sequence[int], stop: LifesynthError | None
    ) -> Transcript:
        left, values = len(results), iter(results)
        outputs, states, old, new = [], [], [], []
        for step, shown in zip(*script, strict=True):
            before, after = ([*map(self._word, places)] for places in (step.words, shown))
            left -= sum(len(x.slots) for x in (*before, self._outputs, self._state, *after))
            if left < 0:
                stop = stop or LifesynthError("the design ended the run", self._outline.source.at)
                break
            old.append([word.observed(values) for word in before])
            outputs.append(self._outputs.observed(values))
            states.append(self._state.observed(values))
            new.append([word.observed(values) for word in after])
        machine = self._dut.machine
        width = sum(len(port.bits) for port in self._dut.logic.ports if port.direction == "output")
        initial, state = (
            [columns[bit.now // 2 - 1] for bit in machine.storage]
            for rows in ([self._at_first(self._state)], states)
            for columns in [_columns(rows, len(machine.logic.inputs))]
        )
        return Transcript(
            initial, {}, _columns(outputs, width), state, old, new, stop if left < 0 else None
        )


def _setting(command: Command, channel: Channel, row: int) -> Iterable[int]:
    return chain((command, len(channel.slots)), *channel.values(row))


def _showing(*channels: Channel) -> list[int]:
    slots = [slot for channel in channels for slot in channel.slots]
    return [Command.SHOW, len(slots), *slots]


def _span(channels: Sequence[Channel]) -> tuple[int, int]:
    slots = [slot for channel in channels for slot in channel.slots]
    return min(slots, default=0), max(slots, default=-1) + 1


def _columns(rows: Sequence[Observed], width: int) -> list[Observed]:
    values, known = (transposed([row[rail] for row in rows], width) for rail in (0, 1))
    return [*map(Observed, values, known)]
