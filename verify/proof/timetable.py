"""When the inputs, registers and clocks of a clocked pattern have their values for a tick.

All times are departures in tick 0. What is said of one holds of tick n, n ticks later.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lifesynth.core.cells import Register
from lifesynth.core.pattern import Clocking, Pins
from lifesynth.parts.automata import Mechanism
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.wiring import Site, SlotStream, Wiring


class Window(NamedTuple):
    """The first and last slot that hold a value. It is empty if they are the wrong way round."""

    settled: int
    until: int


class _Train(NamedTuple):
    """The only slots of a stream that can hold a glider."""

    first: int
    every: int


class Timetable:
    def __init__(
        self, wiring: Wiring, collisions: Sequence[Annihilation], pins: Pins, clock: Clocking
    ) -> None:
        self.tick, self._start, self._cycle = clock.tick, clock.start, wiring.cycle
        if self.tick % self._cycle:
            raise UnprovedError(f"the tick is no multiple of the parts' {self._cycle} generations")
        _check_lowers(wiring.sites, clock)
        self.trains, whole = _trains(wiring, {s for each in collisions for s in each.streams})
        sites = [site for site in wiring.sites if site.part.is_register]
        # A memory's address is compared with registers that flip several times in a tick.
        ticking = (s for s in sites if clock.memories and s.feed and s.feed in whole)
        self.waves = {s for s in ticking if s.feed and self.trains[s.feed].every != self.tick}
        sites = [site for site in sites if site not in self.waves]
        self.registers = dict(zip(sites, _named(sites, pins, clock), strict=True))

    def is_clocked(self, stream: SlotStream | None) -> bool:
        """Whether just one of the stream's slots in each tick can hold a glider."""
        return bool(stream) and stream in self.trains and self.trains[stream].every == self.tick

    def pulse(self, register: Site) -> int:
        """The one slot of the register's feed, in each tick, that can hold a glider."""
        if not (register.feed and self.is_clocked(register.feed)):
            raise UnprovedError(f"{register} gets no clock glider every {self.tick} generations")
        return self.trains[register.feed].first

    def window(self, stream: SlotStream) -> Window:
        """The window of a stream that leaves a part that remembers."""
        if stream.spacing != self._cycle:
            raise UnprovedError(f"{stream} is too dense to change as the pattern runs")
        if stream.source.part.is_register:
            return self._register_window(stream)
        first, every = self.trains[stream]
        return Window(first, first if every == self.tick else first - self._cycle)

    def input_window(self, stream: SlotStream, stopper: Site, departure: int) -> Window:
        """The window, beyond a stream's stopper, of the slots whole cycles from `departure`."""
        slots = (self._start - stream.start.time - stream.stopper_age) // stream.spacing
        if slots < 0:
            raise UnprovedError(f"the first tick begins before a glider has reached {stopper}")
        drawn, prompt = stream.start.time + stream.spacing * slots, stopper.switch.prompt
        first = drawn + stream.spacing * (not all(prompt))
        last = drawn + self.tick - stream.spacing * any(prompt)
        cycle = self._cycle
        return Window(first + (departure - first) % cycle, last - (last - departure) % cycle)

    def _register_window(self, stream: SlotStream) -> Window:
        """A register's window, which ends with the last slot that its pulse does not affect."""
        flips = answer(stream.source, self.pulse(stream.source))
        return Window(max(flips - self.tick, stream.start.time), flips - self._cycle)


def answer(register: Site, departure: int) -> int:
    """The first slot of the register's outlet that this slot of its feed affects."""
    assert register.feed
    # The part's clock has been set so that its ports are the feed's first slot, and its answer.
    first = register.transform.glider(register.part.outlets[0]).time
    return first + departure - register.feed.start.time


def _trains(
    wiring: Wiring, colliding: set[SlotStream]
) -> tuple[dict[SlotStream, _Train], set[SlotStream]]:
    """The train of each stream that comes from a gun, and the streams that lose none of theirs.

    Raises UnprovedError unless each divider and fuse gets its whole train.
    """
    trains: dict[SlotStream, _Train] = {}
    whole: set[SlotStream] = set()
    for stream in wiring.streams:
        part, feed = stream.source.part, stream.source.feed
        if part.inlet is None:
            trains[stream] = _Train(stream.start.time, stream.spacing)
        elif not part.is_register and feed:
            if part.automaton and feed not in whole:
                raise UnprovedError(f"{stream.source} is not fed by a gun alone")
            if feed not in trains:
                continue
            first, every = trains[feed]
            first += stream.start.time - feed.start.time
            if part.automaton:
                mechanism, states, state = part.automaton
                first += every * (states - 1 - state)
                every *= states if mechanism is Mechanism.DIVIDER else 1
            trains[stream] = _Train(first, every)
        is_fed_whole = part.inlet is None or (not part.is_register and feed in whole)
        if is_fed_whole and not stream.stopper and stream not in colliding:
            whole.add(stream)
    return trains, whole


def _check_lowers(sites: Iterable[Site], clock: Clocking) -> None:
    stoppers: dict[str, set[tuple[int, int]]] = {name: set() for name in clock.lowers}
    for site in sites:
        if site.input is not None and site.drawn:
            stoppers[site.input] |= site.transform.cells(site.drawn[0].lowers)
    for name, cells in clock.lowers.items():
        if set(cells) != stoppers[name]:
            raise UnprovedError(f"the cells that lower {name!r} are not those of its stoppers")


def _named(sites: Sequence[Site], pins: Pins, clock: Clocking) -> list[Register]:
    """Name each register after the probe at its outlet. That is only a hint for the comparison."""
    probed = {(probe.x, probe.y): name for name, probe in clock.registers.items()}
    taken = {*pins.inputs, *pins.outputs}
    registers = []
    for site in sites:
        outlet = site.transform.glider(site.part.outlets[0])
        names = [probed[cell] for cell in sorted(outlet.cells(outlet.time)) if cell in probed]
        register = Register(names[0] if names else str(site), site.part.fires)
        while register.now in taken or register.next in taken:
            register = register._replace(name=f"{register.name}'")
        taken |= {register.now, register.next}
        registers.append(register)
    return registers
