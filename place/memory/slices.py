"""Slices: rigid blocks that each hold one loop, with its head and its delay lines.

A memory with one port is a column of slices along a wall of the layout. The router sees only their
western edges, with four pins: the answer to a read, the pulse, `keep` and `unset`. Behind the head,
the lines run east as far as the loop's length needs. The turns were found by search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.parts.render import outlets
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.memory.heads import READING_AND_WRITING
from lifesynth.place.memory.lines import PLAY, SHORTEST_REACH, SLOT_LENGTH, Bend, line, reflectors

_NE = Heading.NE
_TURNED = Transform(0, 1, 1, 0)  # the head, so that its pins face west
_LOOP_OUT, _ANSWER = map(_TURNED.glider, READING_AND_WRITING.outlets)
_LOOP_IN = _TURNED.glider(READING_AND_WRITING.inlets[0])


@dataclass(frozen=True, eq=False)
class SliceDesign:
    west: int  # the column of its pins
    rows: range
    feeds: tuple[tuple[Glider, Sequence[Bend]], ...]  # each inlet, and its way to the head
    links: tuple[tuple[Sequence[Bend], int], ...]  # the way to each line, and its last stations
    closing: Sequence[Bend]  # from the last line back to the head

    @property
    def pitch(self) -> int:
        """The cells of wall that it takes."""
        return len(self.rows) + PLAY

    @property
    def ports(self) -> tuple[Glider, ...]:
        """The answer, and then the pulse, `keep` and `unset`."""
        answer = _ANSWER.ahead(round(2 * (_ANSWER.point[0] - self.west)))
        return answer, *(inlet for inlet, _ in self.feeds)

    @property
    def fixed_parts(self) -> list[Placed]:
        """All but the `ring`."""
        head = (placed.moved(_TURNED) for placed in READING_AND_WRITING.parts)
        return [*head, *(placed for feed in self.feeds for placed in reflectors(*feed))]

    @cached_property
    def fewest_slots(self) -> int:
        """The length of its shortest loop."""
        (glider,) = outlets(self.ring()[-1])
        return (glider.at(_LOOP_IN.station).time - _LOOP_IN.time) // SLOT

    def depth(self, slots: int) -> float:
        """About how far it reaches from the wall with a loop of this length, in cells."""
        longer = max(slots - self.fewest_slots, 0) * SLOT_LENGTH
        return (sum(self._starts) + longer) / len(self.links) + SHORTEST_REACH - self.west

    def ring(self, longer: int = 0) -> list[Placed]:
        """The reflectors from the head round to the head, with so many slots more than the fewest.

        Each of those slots goes to the line that then reaches least far.
        """
        shares = [0] * len(self.links)
        for _ in range(longer):
            ends = [x + SLOT_LENGTH * share for x, share in zip(self._starts, shares, strict=True)]
            shares[ends.index(min(ends))] += 1
        return self._laid(shares)[0]

    @cached_property
    def _starts(self) -> list[float]:
        """The column at which each line begins."""
        return [inlet.point[0] for inlet in self._laid([0] * len(self.links))[1]]

    def _laid(self, shares: Sequence[int]) -> tuple[list[Placed], list[Glider]]:
        """The ring, with each line longer by its share, and the inlets of those lines."""
        parts, inlets = list[Placed](), []

        def onward() -> Glider:
            return outlets(parts[-1])[0] if parts else _LOOP_OUT

        for (bends, stations), longer in zip(self.links, shares, strict=True):
            parts += reflectors(onward(), bends)
            inlets.append(onward().ahead(stations))
            parts += line(longer, inlets[-1])
        return parts + reflectors(onward(), self.closing), inlets


SHALLOW = SliceDesign(
    west=-112,
    rows=range(-107, 173),
    feeds=(
        (Glider(_NE, -169, -56, -457), [(43, "snark")]),
        (Glider(_NE, -28, -197, -459), []),
        (Glider(_NE, -138, -87, -363), [(133, "bouncer")]),
    ),
    links=(([(88, "bumper"), (32, "buckaroo"), (194, "bouncer")], 46),),
    closing=[(110, "buckaroo"), (50, "bouncer"), (30, "snark"), (38, "bouncer")],
)
DEEP = SliceDesign(
    west=-110,
    rows=range(-104, 165),
    feeds=(
        (Glider(_NE, -174, -47, -446), [(43, "bouncer")]),
        (Glider(_NE, -28, -193, -451), []),
        (Glider(_NE, -139, -82, -346), [(130, "buckaroo")]),
    ),
    links=(
        ([], 123),
        ([(100, "buckaroo"), (69, "bouncer")], 118),
        ([(207, "buckaroo"), (53, "snark")], 30),
    ),
    closing=[(69, "bumper"), (62, "bouncer"), (37, "buckaroo"), (30, "bouncer"), (39, "bumper")],
)


def slice_for(words: int) -> SliceDesign:
    return DEEP if words >= DEEP.fewest_slots else SHALLOW
