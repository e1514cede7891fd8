"""A loop of gliders as one bit of every word of a memory, and the bits that it starts with."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.symbolic import SLOT, Access, Inversion, Selection, Stored
from lifesynth.verify.proof.wiring import SlotStream


class Leg(NamedTuple):
    """The streams from a gun to where they invert the next gun's. Slots keep their numbers."""

    begins: Inversion
    streams: tuple[SlotStream, ...]  # from the last back to the gun's own
    ends: int  # the last generation in which its slot 0 is whole, before that inversion


@dataclass(frozen=True)
class Loop:
    """A memory's loop. Slot n at its cut comes round as n + `length`, written by `closing`."""

    name: str
    length: int
    closing: Stored
    first: int  # the slot in which word 0 is first read or written
    address_bits: int
    reads: tuple[tuple[Selection, str], ...]  # in order, each with the input that is its data

    @property
    def legs(self) -> list[Leg]:
        """The legs in order, from the first gun after the cut. The cut lies on the last."""
        inversions = self.closing.inversions
        legs = []
        for begins, ends in zip(inversions, (*inversions[1:], inversions[0]), strict=True):
            ahead = 0 if begins is inversions[-1] else begins.slot  # of the loop's own numbers
            legs.append(Leg(begins, tuple(lineage(ends.hitter)), ends.generation - SLOT * ahead))
        return legs

    def contents(self, loaded: Mapping[SlotStream, Set[int]]) -> tuple[int, ...]:
        """Each word's initial bit, found by following its slot back to generation 0."""
        legs = self.legs
        held = [set().union(*(loaded.get(stream, ()) for stream in leg.streams)) for leg in legs]
        for leg in legs:
            if any(leg.ends + SLOT * slot < 0 for slot in loaded.get(leg.streams[0], ())):
                raise UnprovedError(f"a glider on {leg.streams[0]} has left its loop")
        return tuple(self._bit(self.first + n, legs, held) for n in range(1 << self.address_bits))

    def _bit(self, slot: int, legs: list[Leg], held: list[set[int]]) -> int:
        is_inverted = False
        while True:
            slot -= self.length
            for (inversion, *_), gliders in zip(legs[::-1], held[::-1], strict=True):
                own = slot + inversion.slot
                is_fired = own >= 0 or own in gliders
                if not is_fired or inversion.generation + SLOT * slot < 0:
                    return int(is_fired != is_inverted)
                is_inverted = not is_inverted


def closed_loop(
    name: str, closing: Stored, length: int, reads: Sequence[tuple[Access, str]], tick: int
) -> Loop:
    """Raises UnprovedError unless the ports agree on the words, and come in the right order.

    A port may take any turn of the loop. Within a turn, the reads come first.
    """
    read, written = [x.slot for x, _ in reads], [write.slot for write in closing.writes]
    ports = {(len(access.selection.address), access.slot % length) for access, _ in reads}
    ports |= {(len(write.selection.address), write.slot % length) for write in closing.writes}
    if len(ports) != 1:
        raise UnprovedError(f"the ports of {name!r} do not agree on where its words are")
    ((bits, _),), first = ports, min(read + written)
    if tick % (SLOT * length) or length < 1 << bits:
        raise UnprovedError(f"the loop of {name!r}, of {length} slots, does not suit the tick")
    order = [*sorted(read), *written]
    if written and (order != sorted(order) or SLOT * (written[-1] - first) >= tick):
        raise UnprovedError(f"the ports of {name!r} do not read and then write within a tick")
    if first < max([closing.first, *(x.stored.first for x, _ in reads if x.stored)]):
        raise UnprovedError(f"{name!r} is used before its guns have started")
    return Loop(name, length, closing, first, bits, tuple((x.selection, data) for x, data in reads))


def lineage(stream: SlotStream | None) -> Iterator[SlotStream]:
    while stream:
        yield stream
        stream = stream.parent
