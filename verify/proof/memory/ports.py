"""The signals of a pattern with memories, and each loop's read and write ports.

The pins only say where to cut each loop. What passes the cut is then a signal of its own, which
must come round to the cut again unchanged but for its writes.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import inf

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, LiteralMap, Output
from lifesynth.core.pattern import Pins
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.memory.loops import Loop, lineage
from lifesynth.verify.proof.memory.preloaded import Preloaded, loaded_slots
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.signals import Signal, Signals, Slot
from lifesynth.verify.proof.symbolic import (
    SLOT,
    Access,
    Burst,
    Fired,
    Framed,
    Stored,
    Varying,
    Wave,
    selected,
    survivor,
)
from lifesynth.verify.proof.timetable import Timetable, answer
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring


class MemorySignals(Signals):
    """The signals of a pattern with memories, some of which are symbolic streams.

    Those have an empty window, so that nothing takes one for a steady signal. A *read latch* is a
    register that has no clock: what a read port lets through flips it.
    """

    timetable: Timetable

    def __init__(
        self,
        wiring: Wiring,
        collisions: Sequence[Annihilation],
        pins: Pins,
        timetable: Timetable,
        preloaded: Preloaded,
    ) -> None:
        if wiring.cycle != SLOT:
            raise UnprovedError("the parts of a memory are missing")
        assert pins.clock
        self._ports, self._memories = tuple(pins.inputs), pins.clock.memories
        self._cuts = _cuts(wiring, pins)
        self._closings: dict[SlotStream, Framed | None] = {}
        self._reads: dict[SlotStream, list[tuple[Stored, Access, str]]] = defaultdict(list)
        self._flipping: dict[Site, int] = {}
        longest = max(map(len, [*pins.inputs, *(r.now for r in timetable.registers.values()), ""]))
        latches = (s for s in timetable.registers if s.feed and s.feed not in timetable.trains)
        # Each latch's read data is an input, whose name is too long to clash with any other.
        self._data = {site: f"{'?' * longest}{n}" for n, site in enumerate(latches)}
        super().__init__(wiring, collisions, [*pins.inputs, *self._data.values()], timetable)
        self.loops = [self._loop(cut, name) for cut, name in self._cuts.items()]
        self.loaded, self.busy = loaded_slots(preloaded, wiring)
        self._check_preloaded(wiring)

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
        memories = [loop.memory(self.loaded) for loop in self.loops]
        builder = CircuitBuilder(self._ports, logic.registers, memories)
        names: dict[str, str] = {}
        pins: dict[str, int] = {}
        for memory, loop in zip(memories, self.loops, strict=True):
            for port, ((address, _), data) in enumerate(loop.reads):
                names[data] = memory.read_data(port, 0)
                pins |= {memory.read_address(port, k): bit for k, bit in enumerate(address)}
            for port, ((address, enable), _, value) in enumerate(loop.closing.writes):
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
        return {
            name: tuple(islice(times, len(each.loops))) for name, each in self._memories.items()
        }

    def _sources(self, stream: SlotStream) -> list[Signal]:
        first = stream.start.time
        if stream in self._cuts:
            return [_changing(Framed(Stored(stream), first))]
        if stream.source in self.timetable.waves:
            return [_changing(self._wave(stream))]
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
        if _is_steady(own) and _is_steady(other):
            return steady
        is_in_loop = other.framed and isinstance(other.framed.symbolic, Stored | Burst)
        mine, theirs = own.framed if is_in_loop else _as_framed(own), _as_framed(other)
        framed = mine and theirs and survivor(mine, theirs, partner[0], self.logic)
        return steady._replace(literal=FALSE, until=-inf, framed=framed)

    def _pass_on(self, onward: SlotStream, signal: Signal) -> None:
        framed = signal.framed
        is_fork = len(onward.source.streams) > 1
        if is_fork and framed and isinstance(stored := framed.symbolic, Stored):
            framed = Framed(replace(stored, forks=stored.forks + 1), framed.frame)
        if onward in self._cuts:
            self._closings[onward] = framed
        elif onward.source in self._data:
            self._depart(onward, self._read_latch(onward, framed))
        else:
            super()._pass_on(onward, signal._replace(framed=framed))

    def _read_latch(self, stream: SlotStream, framed: Framed | None) -> Signal:
        """A read latch's value after this tick's read, until the next tick's can begin."""
        site = stream.source
        burst, frame = framed or (None, 0)
        access = selected(burst, self.logic) if isinstance(burst, Burst) else None
        if not (access and access.stored) or access.stored.writes:
            raise UnprovedError(f"{site} has no clock, and reads no memory in time")
        assert site.feed
        self._reads[access.stored.cut].append((access.stored, access, self._data[site]))
        hits = self.logic.inputs[self._data[site]] ^ access.stored.is_inverted
        self._flipping[site] = self.logic.and_(access.selection.enable, hits ^ 1)
        now = self.logic.inputs[self.timetable.registers[site].now]
        begins = answer(site, frame - stream.start.time + site.feed.start.time)
        settled = begins + (SLOT << len(access.selection.address)) - SLOT
        value = self.logic.xor(now, self._flipping[site])
        return Signal(0, value, settled, begins + self.timetable.tick - SLOT)

    def _flips(self, register: Site) -> int:
        if register not in self._data:
            return super()._flips(register)
        if register not in self._flipping:
            raise UnprovedError(f"{register} depends on a feedback loop")
        return self._flipping[register]

    def _loop(self, cut: SlotStream, name: str) -> Loop:
        closing, frame = self._closings.get(cut) or (None, 0)
        if not isinstance(closing, Stored) or closing.cut is not cut or closing.is_inverted:
            raise UnprovedError(f"what leaves on {cut} does not come round again as {name!r}")
        length = (frame - cut.start.time) // SLOT
        reads = sorted(self._reads[cut], key=lambda read: read[0].forks)
        ports = {(len(access.selection.address), access.slot) for _, access, _ in reads}
        ports |= {(len(w.selection.address), w.slot) for w in closing.writes}
        if len(ports) != 1:
            raise UnprovedError(f"the ports of {name!r} do not agree on where its words are")
        ((bits, first),) = ports
        if self.timetable.tick % (SLOT * length) or length < 1 << bits:
            raise UnprovedError(f"the loop of {name!r}, of {length} slots, does not suit the tick")
        if first < max([closing.first, *(stored.first for stored, _, _ in reads)]):
            raise UnprovedError(f"{name!r} is used before its guns have started")
        selections = tuple((access.selection, data) for _, access, data in reads)
        return Loop(name, length, closing, first, bits, selections)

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


def _cuts(wiring: Wiring, pins: Pins) -> dict[SlotStream, str]:
    """The stream at which each loop is cut. Its pin is a cell of the glider at that outlet."""
    assert pins.clock
    starts = {cell: s for s in wiring.streams if s.parent for cell in s.start.cells(s.start.time)}
    cuts = {}
    for name, memory in pins.clock.memories.items():
        for bit, cell in enumerate(memory.loops):
            stream = starts.get(cell)
            if stream is None or stream in cuts or stream.spacing != SLOT:
                raise UnprovedError(f"no loop of its own passes the pin {cell} of {name!r}")
            cuts[stream] = f"{name}[{bit}]"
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
