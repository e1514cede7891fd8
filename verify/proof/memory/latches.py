"""Registers that a read flips: the answers that reach each, and when it has its value.

A *read latch* has no clock, and is used after this tick's read. A *read register* is flipped by a
clock as well, just before the read, and is used before both, as any register is.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, CircuitBuilder
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.memory.loops import lineage
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import (
    SLOT,
    Access,
    Burst,
    Framed,
    Merged,
    Single,
    Strike,
    selected,
)
from lifesynth.verify.proof.timetable import Timetable, Window, answer
from lifesynth.verify.proof.wiring import Site, SlotStream


class Flips(NamedTuple):
    """All that reaches a register's inlet. Times are departures from its outlet, in tick 0."""

    answers: tuple[Access, ...]  # one for each bank
    reset: int  # the literal of a clock's glider
    first: int  # the earliest slot that can flip
    last: int
    surplus: int  # how often it flips before tick 0's first, when the pattern starts
    started: int  # the slot from which those flips are over

    def before(self, tick: int) -> Window:
        """The window of the value that the register has before these flips."""
        return Window(max(self.last - tick, self.started), self.first - SLOT)

    def after(self, tick: int) -> Window:
        return Window(self.last, self.first + tick - SLOT)


def flipped_by_reads(timetable: Timetable) -> list[Site]:
    """The registers whose feed is not simply what is left of a clock."""
    fed = (site for site in timetable.registers if site.feed)
    return [site for site in fed if not timetable.is_clocked(site.feed)]


def with_resets(
    sites: Iterable[Site], timetable: Timetable, collisions: Sequence[Annihilation]
) -> set[Site]:
    """Those whose feed a clock reaches, by way of two guns. This only chooses what to prove."""
    met: dict[SlotStream, list[SlotStream]] = defaultdict(list)
    for a, b in (collision.streams for collision in collisions):
        met[a].append(b)
        met[b].append(a)

    def hitters(stream: SlotStream | None) -> list[SlotStream]:
        return [other for own in lineage(stream) for other in met[own]]

    merged = (site for site in sites if site.feed in timetable.trains)
    return {
        site
        for site in merged
        if any(timetable.is_clocked(x) for other in hitters(site.feed) for x in hitters(other))
    }


def flips_of(outlet: SlotStream, feed: Framed | None, tick: int, logic: CircuitBuilder) -> Flips:
    """Read a register's feed, whose frame has been taken on to its outlet."""
    site, (symbolic, frame) = outlet.source, feed or (None, 0)
    assert site.feed
    if isinstance(symbolic, Burst) and (access := selected(symbolic, logic)):
        symbolic = Merged((Strike(0, access),))
    strikes = symbolic.strikes if isinstance(symbolic, Merged) else ()
    reads = [(slot, cause) for slot, cause in strikes if isinstance(cause, Access)]
    clocks = [(slot, cause) for slot, cause in strikes if isinstance(cause, Single)]
    if not reads or any(not access.stored or access.stored.writes for _, access in reads):
        raise UnprovedError(f"{site} has no clock, and reads no memory in time")
    assert isinstance(symbolic, Merged)
    first = min(slot for slot, _ in strikes)
    last = max(slot + (1 << len(access.selection.address)) - 1 for slot, access in reads)
    is_apart = all(clock < slot for clock, _ in clocks for slot, _ in reads)
    if len(clocks) > 1 or not is_apart or SLOT * (last - first) >= tick:
        raise UnprovedError(f"two gliders can reach {site} in one slot")
    zero = answer(site, frame - outlet.start.time + site.feed.start.time)
    started = zero + SLOT * (symbolic.surplus - 1) if symbolic.surplus else outlet.start.time
    return Flips(
        answers=tuple(access for _, access in reads),
        reset=clocks[0][1].literal if clocks else FALSE,
        first=zero + SLOT * first,
        last=zero + SLOT * last,
        surplus=symbolic.surplus,
        started=max(started, outlet.start.time),
    )
