"""The function that each slot carries, and from when.

Slots a whole cycle apart meet the same fate once their partners have settled, so a stream has one
signal for each of its slots in a cycle: a p30 stream in a p60 pattern has two.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from lifesynth.core.circuit import TRUE, CircuitBuilder, Output
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import Framed
from lifesynth.verify.proof.timetable import Timetable
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring

Slot = tuple[SlotStream, int]  # a stream, and a departure modulo the cycle


class Signal(NamedTuple):
    """What a slot carries, from `age` up to the age of the slot's next Signal.

    If it departs at `settled`, or whole cycles later, it holds a glider just when `literal` is
    true. In a clocked pattern that lasts up to the departure `until`, and again in each tick.
    """

    age: int
    literal: int
    settled: int
    until: float = inf
    partner: Slot | None = None  # the slot that it has just met
    framed: Framed | None = None  # its symbolic stream; only in a pattern with memories

    def later(self, delay: int) -> "Signal":
        """The same signal, with all its times so many generations later."""
        age, literal, settled, until, partner, framed = self
        framed = framed and Framed(framed.symbolic, framed.frame + delay)
        return Signal(age, literal, settled + delay, until + delay, partner, framed)


class _Encounter(NamedTuple):
    age: int
    partner: Slot
    partner_age: int


class Signals:
    """Evaluates the collisions, each once both of its slots have met all earlier ones."""

    def __init__(
        self,
        wiring: Wiring,
        collisions: Sequence[Annihilation],
        inputs: Iterable[str],
        timetable: Timetable | None = None,
    ) -> None:
        self.timetable = timetable
        self.logic = CircuitBuilder(inputs, timetable.registers.values() if timetable else ())
        self.cycle = wiring.cycle
        self.of: dict[Slot, list[Signal]] = {}  # in order of age
        self._ahead = _meetings(collisions, self.cycle)
        self._ready: list[Slot] = []
        self._waiting: set[tuple[Slot, int]] = set()  # at the meeting of this age
        for stream in wiring.streams:
            for signal in self._sources(stream):
                self._depart(stream, signal)
        while self._ready:
            self._advance(self._ready.pop())
        for (stream, _), meetings in self._ahead.items():
            if meetings:
                raise UnprovedError(f"{stream} depends on a feedback loop")

    def next_values(self) -> list[Output]:
        """The registers' next values. Raises UnprovedError on a set-up or hold violation."""
        assert self.timetable
        logic, registers = self.logic, self.timetable.registers
        nexts = (logic.xor(logic.inputs[r.now], self._flips(site)) for site, r in registers.items())
        return logic.next_values(nexts)

    def _flips(self, register: Site) -> int:
        assert self.timetable
        pulse = self.timetable.pulse(register)
        assert register.feed
        _, flips, settled, until, *_ = self.of[register.feed, pulse % self.cycle][-1]
        if settled > pulse:
            raise UnprovedError(f"{register} is clocked {settled - pulse} generations too soon")
        if until < pulse:
            raise UnprovedError(f"{register} is clocked {pulse - until} generations too late")
        return flips

    def periodic_from(self) -> int:
        """A generation from which the whole pattern repeats every cycle, for any inputs."""
        return max(
            (
                signals[-1].settled + 2 * stream.length + self._memory(stream) + self.cycle
                for (stream, _), signals in self.of.items()
            ),
            default=0,
        )

    def _memory(self, stream: SlotStream) -> int:
        """The generations in which the stream's end forgets its gliders; a cycle at a collision."""
        memory = stream.sink.behaviour.memory if stream.sink else self.cycle
        if memory is None:
            raise UnprovedError(f"{stream.sink} remembers its gliders")
        return memory

    def upstream(self, slots: Iterable[Slot]) -> list[Slot]:
        """These slots and all that feed them or meet them, the nearest first."""
        found = list(dict.fromkeys(slots))
        seen = set(found)
        for stream, departure in found:  # the list grows
            linked = [signal.partner for signal in self.of[stream, departure] if signal.partner]
            if feed := stream.parent:
                earlier = departure + feed.start.time - stream.start.time
                linked.append((feed, earlier % self.cycle))
            found += [slot for slot in dict.fromkeys(linked) if slot not in seen]
            seen.update(linked)
        return found

    def _sources(self, stream: SlotStream) -> list[Signal]:
        """A signal for each of the stream's slots in a cycle; none if they come from upstream."""
        if stream.source.part.automaton:
            return [self._remembered(stream)]
        delays = () if stream.parent else range(0, self.cycle, stream.spacing)
        return [Signal(0, TRUE, stream.start.time + delay) for delay in delays]

    def _remembered(self, stream: SlotStream) -> Signal:
        """A register's value, or the clock glider that a divider or fuse lets through."""
        if not self.timetable:
            raise UnprovedError(f"{stream.source} remembers its gliders")
        register = self.timetable.registers.get(stream.source)
        literal = self.logic.inputs[register.now] if register else TRUE
        return Signal(0, literal, *self.timetable.window(stream))

    def _depart(self, stream: SlotStream, signal: Signal) -> None:
        slot = stream, signal.settled % self.cycle
        self.of[slot] = [signal]
        if stream.stopper and stream.stopper.input is not None:
            opened = self.logic.inputs[stream.stopper.input]
            window: tuple[int, float] = signal.settled, inf
            if self.timetable:
                window = self.timetable.input_window(stream, stream.stopper, signal.settled)
            self.of[slot].append(Signal(stream.stopper_age + 1, opened, *window))
        self._ready.append(slot)

    def _advance(self, slot: Slot) -> None:
        """Take the slot to its next meeting, and through it if its partner is waiting there."""
        ahead = self._ahead.get(slot)
        if not ahead:
            self._arrive(slot)
            return
        age, partner, partner_age = ahead[-1]
        if (partner, partner_age) not in self._waiting:
            self._waiting.add((slot, age))
            return
        self._waiting.remove((partner, partner_age))
        p, q = self.of[slot][-1].later(age), self.of[partner][-1].later(partner_age)
        for one, own, other in ((slot, p, q), (partner, q, p)):
            met = self._ahead[one].pop()
            survivor = self._survivor(own, other, met.age + 1, met.partner)
            self.of[one].append(survivor.later(-met.age))
            self._ready.append(one)

    def _survivor(self, own: Signal, other: Signal, age: int, partner: Slot) -> Signal:
        """What is left of `own` after it meets `other`. Times are generations at the collision."""
        survives = self.logic.and_(own.literal, other.literal ^ 1)
        window = max(own.settled, other.settled), min(own.until, other.until)
        return Signal(age, survives, *window, partner)

    def _arrive(self, slot: Slot) -> None:
        stream, signal = slot[0], self.of[slot][-1]._replace(age=0, partner=None)
        for onward in stream.sink.streams if stream.sink else ():
            self._pass_on(onward, signal.later(onward.start.time - stream.start.time))

    def _pass_on(self, onward: SlotStream, signal: Signal) -> None:
        if onward.parent:
            self._depart(onward, signal)


def _meetings(collisions: Sequence[Annihilation], cycle: int) -> dict[Slot, list[_Encounter]]:
    """Each slot's meetings, the last first."""
    meetings: dict[Slot, list[_Encounter]] = defaultdict(list)
    for collision in collisions:
        (a, b), (age_a, age_b) = collision.streams, collision.ages
        for departure in range(a.start.time, a.start.time + cycle, a.spacing):
            partner = departure + age_a - age_b
            if (partner - b.start.time) % b.spacing == 0:
                slot_a, slot_b = (a, departure % cycle), (b, partner % cycle)
                meetings[slot_a].append(_Encounter(age_a, slot_b, age_b))
                meetings[slot_b].append(_Encounter(age_b, slot_a, age_a))
    for (stream, _), ahead in meetings.items():
        ahead.sort(key=lambda meeting: -meeting.age)
        if len({meeting.age for meeting in ahead}) < len(ahead):
            raise UnprovedError(f"a glider on {stream} meets two others at once")
    return meetings
