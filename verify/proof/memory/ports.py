"""The signals of a pattern with memories, and each loop's read and write ports.

The pins only say where to cut each loop. What passes the cut is then a signal of its own, which
must come round to the cut again unchanged but for its writes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from math import inf

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, LiteralMap, Op, Output
from lifesynth.core.pattern import Pins
from lifesynth.formal.sat import Possibility
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.memory.banks import Plane, plane_of
from lifesynth.verify.proof.memory.latches import Flips, flipped_by_reads, flips_of, with_resets
from lifesynth.verify.proof.memory.loops import Loop, closed_loop, lineage
from lifesynth.verify.proof.memory.preloaded import Preloaded, loaded_slots
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.signals import Signal, Signals, Slot
from lifesynth.verify.proof.symbolic import (
    SLOT,
    Access,
    Burst,
    Fired,
    Framed,
    Single,
    Stored,
    Varying,
    Wave,
    survivor,
)
from lifesynth.verify.proof.timetable import Timetable, Window, answer
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring


def memory_signals(
    wiring: Wiring,
    collisions: Sequence[Annihilation],
    pins: Pins,
    timetable: Timetable,
    preloaded: Preloaded,
) -> "MemorySignals":
    """A read register's window depends on signals that may depend on it.

    So a first pass finds the windows, and a second must find them again, given them.
    """
    signals = MemorySignals(wiring, collisions, pins, timetable, preloaded, {})
    if windows := signals.windows():
        signals = MemorySignals(wiring, collisions, pins, timetable, preloaded, windows)
        if signals.windows() != windows:
            raise UnprovedError("the registers that take what is read have no fixed timing")
    return signals


class MemorySignals(Signals):
    """The signals of a pattern with memories, some of which are symbolic streams.

    Those have an empty window, so that nothing takes one for a steady signal. A read register is
    taken to have its value at all times, unless `windows` has one for it.
    """

    timetable: Timetable

    def __init__(
        self,
        wiring: Wiring,
        collisions: Sequence[Annihilation],
        pins: Pins,
        timetable: Timetable,
        preloaded: Preloaded,
        windows: Mapping[Site, Window],
    ) -> None:
        if wiring.cycle != SLOT:
            raise UnprovedError("the parts of a memory are missing")
        assert pins.clock
        self._ports, self._memories = tuple(pins.inputs), pins.clock.memories
        self._cuts, self._windows = _cuts(wiring, pins), windows
        self._closings: dict[SlotStream, Framed | None] = {}
        self._latched: dict[Site, Flips] = {}
        longest = max(map(len, [*pins.inputs, *(r.now for r in timetable.registers.values()), ""]))
        # Each latch's read data is an input, whose name is too long to clash with any other.
        self._data = {s: f"{'?' * longest}{n}" for n, s in enumerate(flipped_by_reads(timetable))}
        self._read_registers = with_resets(self._data, timetable, collisions)
        super().__init__(wiring, collisions, [*pins.inputs, *self._data.values()], timetable)
        for site in self._data.keys() - self._latched.keys():
            raise UnprovedError(f"{site} depends on a feedback loop")
        self.logic.registers = tuple(map(self._as_started, timetable.registers))
        self.planes = self._planes()
        self.loops = [loop for plane in self.planes for loop in plane.loops]
        self.loaded, self.busy = loaded_slots(preloaded, wiring)
        self._check_preloaded(wiring)

    def windows(self) -> dict[Site, Window]:
        """The window of each read register, as its feed shows it."""
        return {x: self._latched[x].before(self.timetable.tick) for x in self._read_registers}

    def closed(self, logic: Circuit) -> Circuit:
        """The circuit with its memories, given one that has their read data as inputs."""
        builder, outputs, _ = self._closing(logic)
        return builder.build(logic.name, outputs)

    def closed_whole(self, logic: Circuit) -> tuple[Circuit, LiteralMap]:
        """The same with every gate, needed or not, and the place in it of each old literal."""
        builder, outputs, moved = self._closing(logic)
        built = builder.build(logic.name, outputs)
        return replace(built, gates=tuple(builder.gates), outputs=tuple(outputs)), moved

    def _closing(self, logic: Circuit) -> tuple[CircuitBuilder, list[Output], LiteralMap]:
        memories = [plane.memory(self.loaded) for plane in self.planes]
        builder = CircuitBuilder(self._ports, logic.registers, memories)
        names: dict[str, str] = {}
        pins: dict[str, int] = {}
        for memory, plane in zip(memories, self.planes, strict=True):
            for port, ((address, _), data) in enumerate(plane.reads):
                names[data] = memory.read_data(port, 0)
                pins |= {memory.read_address(port, k): bit for k, bit in enumerate(address)}
            for port, ((address, enable), value) in enumerate(plane.writes):
                pins |= {memory.write_address(port, k): bit for k, bit in enumerate(address)}
                pins[memory.write_data(port, 0)] = TRUE if value else FALSE
                pins[memory.write_enable(port, 0)] = enable
        ordered = (Output(n, pins[n]) for memory in memories for n in memory.outputs())
        nexts = builder.next_values(cell.next for cell in logic.register_cells)
        outputs = (*logic.ports, *ordered, *nexts)
        inputs = [builder.inputs[names.get(name, name)] for name in logic.inputs]
        moved = builder.copy(logic, inputs)
        return builder, [output.mapped(moved) for output in outputs], moved

    def first_words(self) -> dict[str, tuple[int, ...]]:
        """For each loop of each memory, a generation in which word 0 passes its cut."""
        pairs = zip(self._cuts, self.loops, strict=True)
        times = (cut.start.time + SLOT * loop.first for cut, loop in pairs)
        counts = ((name, sum(map(len, x.planes()))) for name, x in self._memories.items())
        return {name: tuple(islice(times, count)) for name, count in counts}

    def _sources(self, stream: SlotStream) -> list[Signal]:
        first = stream.start.time
        if stream in self._cuts:
            return [_changing(Framed(Stored(stream), first))]
        if stream.source in self.timetable.waves:
            return [_changing(self._wave(stream))]
        if stream.source in self._read_registers:
            now = self.logic.inputs[self.timetable.registers[stream.source].now]
            return [Signal(0, now, *self._windows.get(stream.source, (first, inf)))]
        if stream.source in self._data:
            return []
        if stream.source.part.inlet is None and stream.spacing == SLOT:
            return [Signal(0, TRUE, first, framed=Framed(Fired(), first))]
        return super()._sources(stream)

    def _wave(self, stream: SlotStream) -> Framed:
        register, tick = stream.source, self.timetable.tick
        assert register.feed
        pulse, every = self.timetable.trains[register.feed]
        if tick % (2 * every) or every % SLOT:
            raise UnprovedError(f"{register} is not in the same state in every tick")
        flips, is_high = answer(register, pulse), register.part.fires
        frame = flips if is_high else flips - every
        first = (max(flips - every, stream.start.time) - frame) // SLOT
        wave = Wave(every // SLOT, opens=2 * every == tick and not is_high)
        return Framed(Varying(wave, FALSE, TRUE, first, inf), frame)

    def _survivor(self, own: Signal, other: Signal, age: int, partner: Slot) -> Signal:
        steady = super()._survivor(own, other, age, partner)
        is_clock = other.settled == other.until and self.timetable.is_clocked(partner[0])
        mine: Framed | None
        theirs: Framed | None
        if own.framed and isinstance(own.framed.symbolic, Fired) and is_clock:
            mine, theirs = own.framed, Framed(Single(other.literal), other.settled)
        elif _is_steady(own) and _is_steady(other):
            return steady
        elif (theirs := _as_framed(other)) and isinstance(theirs.symbolic, Stored | Burst | Fired):
            mine = own.framed
        else:
            mine = _as_framed(own)
        framed = mine and theirs and survivor(mine, theirs, partner[0], self.logic)
        if _is_steady(own) and _is_steady(other):
            return steady._replace(framed=framed)
        return steady._replace(literal=FALSE, until=-inf, framed=framed)

    def _pass_on(self, onward: SlotStream, signal: Signal) -> None:
        framed = signal.framed
        is_fork = len(onward.source.streams) > 1
        if is_fork and framed and isinstance(stored := framed.symbolic, Stored):
            framed = Framed(replace(stored, forks=stored.forks + 1), framed.frame)
        if onward in self._cuts:
            self._closings[onward] = framed
        elif onward.source in self._data:
            self._latch(onward, framed)
        else:
            super()._pass_on(onward, signal._replace(framed=framed))

    def _latch(self, outlet: SlotStream, feed: Framed | None) -> None:
        """Note what flips a register that takes a read. A read latch's value then sets out."""
        site, tick = outlet.source, self.timetable.tick
        flips = self._latched[site] = flips_of(outlet, feed, tick, self.logic)
        if site not in self._read_registers:
            now = self.logic.inputs[self.timetable.registers[site].now]
            value = self.logic.xor(now, self._flips(site))
            self._depart(outlet, Signal(0, value, *flips.after(tick)))

    def _flips(self, register: Site) -> int:
        """For a read, this holds if only one bank answers, which `_planes` goes on to check."""
        if register not in self._data:
            return super()._flips(register)
        logic, flips = self.logic, self._latched[register]
        data, answers = logic.inputs[self._data[register]], []
        for selection, stored, _ in flips.answers:
            assert stored
            answers.append(logic.and_(selection.enable, data ^ stored.is_inverted ^ 1))
        return logic.xor(flips.reset, logic.fold(Op.OR, answers))

    def _as_started(self, site: Site) -> Register:
        """The register, with the value that it has once the first gliders have flipped it."""
        name, initial = self.timetable.registers[site]
        surplus = self._latched[site].surplus if site in self._latched else 0
        return Register(name, initial != surplus % 2)

    def _planes(self) -> list[Plane]:
        reads: dict[SlotStream, list[tuple[int, Access, str]]] = defaultdict(list)
        for site, flips in self._latched.items():
            for access in flips.answers:
                assert access.stored
                reads[access.stored.cut].append((access.stored.forks, access, self._data[site]))
        banks: dict[tuple[str, int], list[Loop]] = defaultdict(list)
        for cut, (memory, bit) in self._cuts.items():
            in_order = [read[1:] for read in sorted(reads[cut], key=lambda read: read[0])]
            banks[memory, bit].append(self._loop(cut, f"{memory}[{bit}]", in_order))
        is_possible = Possibility(self.logic)
        planes = [plane_of(loops, self.logic, is_possible) for loops in banks.values()]
        if sum(len(plane.reads) for plane in planes) != len(self._latched):
            raise UnprovedError("a register takes the answers of several reads")
        return planes

    def _loop(self, cut: SlotStream, name: str, reads: Sequence[tuple[Access, str]]) -> Loop:
        closing, frame = self._closings.get(cut) or (None, 0)
        if not isinstance(closing, Stored) or closing.cut is not cut or closing.is_inverted:
            raise UnprovedError(f"what leaves on {cut} does not come round again as {name!r}")
        length = (frame - cut.start.time) // SLOT
        return closed_loop(name, closing, length, reads, self.timetable.tick)

    def _check_preloaded(self, wiring: Wiring) -> None:
        """Check that the preloaded gliders are in loops, and reach no part that remembers.

        A fork may send a copy of one off its loop, but nothing relies on that slot there.
        """
        streams = {stream for loop in self.loops for leg in loop.legs for stream in leg.streams}
        for site in self.busy:
            if streams.isdisjoint(site.streams):
                raise UnprovedError(f"{site} holds a glider, and is in no loop")
        for stream, slots in self.loaded.items():
            is_leaving = any(stream.start.time + SLOT * slot <= 0 for slot in slots)
            if stream not in streams and is_leaving:
                raise UnprovedError(f"{stream} holds a glider, and is in no loop")
        for stream in wiring.streams:
            if stream.sink and stream.sink.part.automaton and streams.intersection(lineage(stream)):
                raise UnprovedError(f"a loop's gliders can reach {stream.sink}")
        for loop in self.loops:
            loop.contents(self.loaded)


def _cuts(wiring: Wiring, pins: Pins) -> dict[SlotStream, tuple[str, int]]:
    """The stream at which each loop is cut, with its memory and bit, in the order of the planes.

    Its pin is a cell of the glider at that outlet.
    """
    assert pins.clock
    starts = {cell: s for s in wiring.streams if s.parent for cell in s.start.cells(s.start.time)}
    cuts = {}
    for name, memory in pins.clock.memories.items():
        for bit, cell in ((n, x) for n, plane in enumerate(memory.planes()) for x in plane):
            stream = starts.get(cell)
            if stream is None or stream in cuts or stream.spacing != SLOT:
                raise UnprovedError(f"no loop of its own passes the pin {cell} of {name!r}")
            cuts[stream] = name, bit
    return cuts


def _changing(framed: Framed) -> Signal:
    return Signal(0, FALSE, framed.frame, -inf, framed=framed)


def _is_steady(signal: Signal) -> bool:
    return signal.until > -inf


def _as_framed(signal: Signal) -> Framed | None:
    if not _is_steady(signal):
        return signal.framed
    last = (signal.until - signal.settled) / SLOT
    return Framed(Varying(None, signal.literal, signal.literal, 0, last), signal.settled)
