"""What a stream carries if that changes from slot to slot, and what collisions make of it.

A *symbolic stream* numbers its slots from a *frame*, the time of its slot 0 in tick 0. All that is
said here of a slot holds again in every tick. Of a stream that fits no kind here, nothing is known.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.verify.proof.wiring import SlotStream

SLOT = 60


class Wave(NamedTuple):
    """A register that a clock flips every `half` slots. It is low from slot 0 on."""

    half: int
    opens: bool  # it rises once a tick, has been low since generation 0, and has met nothing


@dataclass(frozen=True)
class Varying:
    """A stream that, in slots `first` to `last`, is `high` where the wave is and else `low`."""

    wave: Wave | None
    low: int
    high: int
    first: int
    last: float


class Selection(NamedTuple):
    """A pulse: of 2 ** len(address) slots the addressed one has a glider, if `enable`."""

    address: tuple[int, ...]
    enable: int


class Overwrite(NamedTuple):
    selection: Selection
    slot: int  # the slot of address 0
    value: bool = False


@dataclass(frozen=True)
class Single:
    """What is left of a clock: a glider in slot 0 if `literal`, and none in any other slot."""

    literal: int


class Strike(NamedTuple):
    """At most one glider a tick: a clock's, or a read's answer, which begins in this slot."""

    slot: int
    cause: "Single | Access"


@dataclass(frozen=True)
class Fired:
    """A gun's stream, less the gliders that have been shot down. Slot 0 is its first."""

    writes: tuple[Overwrite, ...] = ()
    strikes: tuple[Strike, ...] = ()


@dataclass(frozen=True)
class Merged:
    """The gliders of the `strikes` on one lane. Once only, they follow `surplus` others."""

    strikes: tuple[Strike, ...]
    surplus: int = 0


class Inversion(NamedTuple):
    """A collision in which slot n of a loop, on `hitter`, meets a gun's slot n + `slot`."""

    slot: int
    hitter: SlotStream
    generation: int  # for slot 0, the last in which both gliders are whole


@dataclass(frozen=True)
class Stored:
    """A loop's stream: what passed its `cut` in each slot, as inverted and written since."""

    cut: SlotStream
    inversions: tuple[Inversion, ...] = ()
    writes: tuple[Overwrite, ...] = ()
    forks: int = 0  # how many it has passed, which puts a loop's read ports in order

    @property
    def first(self) -> int:
        """The first slot for which this holds: every gun on the way has fired for it."""
        return max([0, *(-inversion.slot for inversion in self.inversions)])

    @property
    def is_inverted(self) -> bool:
        return len(self.inversions) % 2 == 1


@dataclass(frozen=True)
class Burst:
    """A stream of `count` gliders, less those that one of the `hitters` shoots down.

    Each hitter comes with its own number for the slot that meets the burst's slot 0.
    """

    count: int
    hitters: "tuple[tuple[Varying | Stored, int], ...]" = ()


SymbolicStream = Varying | Single | Fired | Merged | Stored | Burst


class Framed(NamedTuple):
    symbolic: SymbolicStream
    frame: int


class Access(NamedTuple):
    """A burst as a selection, and the loop whose glider in the selected slot has shot it down."""

    selection: Selection
    stored: Stored | None
    slot: int  # of that loop, for address 0


def survivor(
    own: Framed, other: Framed, hitter: SlotStream, logic: CircuitBuilder
) -> Framed | None:
    """What is left of `own` after it meets `other`. Frames are generations at the collision."""
    (mine, frame), theirs = own, other.symbolic
    if isinstance(mine, Varying) and mine.wave and mine.wave.opens:
        frame += SLOT * mine.wave.half
        mine = Burst(mine.wave.half)
    lead = (frame - other.frame) // SLOT  # their number for my slot 0
    match mine, theirs:
        case Burst(), Varying() | Stored():
            return Framed(replace(mine, hitters=(*mine.hitters, (theirs, lead))), frame)
        case Fired() | Stored(), Burst():
            access = selected(theirs, logic)
            if access and access.stored and isinstance(mine, Fired):
                return Framed(_struck(mine, Strike(-lead, access)), frame)
            if access is None or access.stored:
                return None
            value = isinstance(mine, Stored) and mine.is_inverted
            write = Overwrite(access.selection, -lead, value)
            return Framed(replace(mine, writes=(*mine.writes, write)), frame)
        case Fired(), Single():
            return Framed(_struck(mine, Strike(-lead, theirs)), frame)
        case Fired(writes=(), strikes=()), Fired(writes=(), strikes=strikes) if strikes:
            if min(strike.slot for strike in strikes) < max(lead, 0):  # a gun has yet to fire
                return None
            moved = tuple(Strike(slot - lead, cause) for slot, cause in strikes)
            return Framed(Merged(moved, max(-lead, 0)), frame)
        case Fired(strikes=()), Stored():
            inversion = Inversion(-lead, hitter, other.frame)
            return _inverted(theirs, mine, inversion, other.frame)
        case Varying(), Varying():
            return _both_varying(Framed(mine, frame), other, logic)
    return None


def _struck(fired: Fired, strike: Strike) -> Fired:
    return replace(fired, strikes=(*fired.strikes, strike))


def _inverted(stored: Stored, fired: Fired, inversion: Inversion, frame: int) -> Framed:
    writes = (
        Overwrite(selection, slot - inversion.slot, not stored.is_inverted)
        for selection, slot, _ in fired.writes
    )
    inversions = (*stored.inversions, inversion)
    return Framed(replace(stored, inversions=inversions, writes=(*stored.writes, *writes)), frame)


def _both_varying(own: Framed, other: Framed, logic: CircuitBuilder) -> Framed | None:
    """The survivor of two Varying streams. At most one may have a wave, which sets the frame."""
    mine, theirs = own.symbolic, other.symbolic
    assert isinstance(mine, Varying) and isinstance(theirs, Varying)
    if mine.wave and theirs.wave:
        return None
    wave, frame = (mine.wave, own.frame) if mine.wave else (theirs.wave, other.frame)
    shifts = (own.frame - frame) // SLOT, (other.frame - frame) // SLOT
    varying = Varying(
        wave and wave._replace(opens=False),
        logic.and_(mine.low, theirs.low ^ 1),
        logic.and_(mine.high, theirs.high ^ 1),
        max(mine.first + shifts[0], theirs.first + shifts[1]),
        min(mine.last + shifts[0], theirs.last + shifts[1]),
    )
    return Framed(varying, frame)


def selected(burst: Burst, logic: CircuitBuilder) -> Access | None:
    """Read a burst as a selection; None unless its waves leave just one slot for each address."""
    closing = [(h, lead) for h, lead in burst.hitters if _closes(h, lead, burst.count)]
    count = min([burst.count, *(burst.count - lead % (2 * burst.count) for _, lead in closing)])
    if count.bit_count() != 1:
        return None
    bits = count.bit_length() - 1
    spared = [[TRUE, TRUE] for _ in range(bits)]  # by each bit of the slot's number, and its value
    enable, loops = TRUE, []
    for hitter, lead in (each for each in burst.hitters if each not in closing):
        if isinstance(hitter, Stored):
            loops.append((hitter, lead))
        elif lead < hitter.first or lead + count - 1 > hitter.last:
            return None
        elif hitter.wave is None:
            enable = logic.and_(enable, hitter.low ^ 1)
        else:
            half = hitter.wave.half
            if half.bit_count() != 1 or half >= count or lead % half:
                return None
            pair, is_high = spared[half.bit_length() - 1], lead // half % 2
            pair[is_high] = logic.and_(pair[is_high], hitter.low ^ 1)
            pair[1 - is_high] = logic.and_(pair[1 - is_high], hitter.high ^ 1)
    if len(loops) > 1 or any(low != high ^ 1 for low, high in spared):
        return None
    selection = Selection(tuple(high for _, high in spared), enable)
    return Access(selection, *loops[0]) if loops else Access(selection, None, 0)


def _closes(hitter: Varying | Stored, lead: int, count: int) -> bool:
    """Whether it is a bare wave that rises within the burst, and stays high until that is over."""
    if isinstance(hitter, Stored) or not hitter.wave or hitter.wave.half != count:
        return False
    is_bare = (hitter.low, hitter.high, hitter.last) == (FALSE, TRUE, inf)
    return is_bare and lead >= hitter.first and lead % (2 * count) < count
