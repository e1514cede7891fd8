"""Which slots of a stream can ever hold a glider, for any inputs and from generation 0 on.

Lanes start empty, so what passes a collision at first depends on whose gliders get there sooner.
Each slot is therefore followed by itself, a few collisions back. Whatever comes from further away
may be a glider or not, so an answer of "never" is always right.
"""

from bisect import bisect_left, insort
from dataclasses import dataclass, field
from functools import cache
from math import inf
from operator import attrgetter
from typing import NamedTuple

from lifesynth.core.circuit import truth_columns

# How many collisions back to look. One shows a gun that shoots a lane down; a mask needs three.
_DEPTHS = 1, 4


@dataclass(eq=False)
class Convoy:
    """The slots of a stream that are a period apart. Slot 0 is the first that its gun can fill."""

    feed: "Convoy | None" = None  # whose slots it carries on, through a reflector or duplicator
    input: str | None = None  # the name of the input whose stopper stands on its lane
    varies: bool = False  # it comes from a part that remembers, or an input that may change
    clashes: list["Clash"] = field(default_factory=list)  # in order of age


class Clash(NamedTuple):
    """A collision, in which slot n at `age` meets slot n + `shift` of `other`."""

    age: int  # any measure that grows along the lane
    other: Convoy
    other_age: int
    shift: int


_AGE = attrgetter("age")

# A convoy, the number of its clashes that have been passed, and a slot.
_Passage = tuple[Convoy, int, int]


def collide(a: Convoy, age_a: int, b: Convoy, age_b: int, shift: int) -> None:
    """Record that slot n of `a` meets slot n + `shift` of `b`."""
    insort(a.clashes, Clash(age_a, b, age_b, shift), key=_AGE)
    insort(b.clashes, Clash(age_b, a, age_a, -shift), key=_AGE)


def first_survivor(
    convoy: Convoy, age: float = inf, consulted: set[Convoy] | None = None
) -> int | None:
    """The first slot that may hold a glider after its clashes before `age`; None if none ever does.

    `consulted` gains the convoys on which the answer rests.
    """
    consulted = set() if consulted is None else consulted
    slot: int | None = 0
    for depth in _DEPTHS:
        if slot is not None:
            slot = _Cone(convoy, age, depth, consulted).first(slot)
    return slot


class _Cone:
    """The collisions that decide one point of a convoy. Slots are numbered as in that convoy."""

    def __init__(self, convoy: Convoy, age: float, depth: int, consulted: set[Convoy]) -> None:
        self._consulted = consulted
        self._root = self._before(convoy, age, 0)
        self._operands: dict[_Passage, tuple[_Passage, _Passage]] = {}
        level = [self._root]
        for _ in range(depth):
            level = [p for each in level if each not in self._operands for p in self._open(each)]

    def first(self, slot: int) -> int | None:
        """The first slot from this one on that may be filled.

        Only the slots at which some stream begins are tried, as nothing changes between them.
        """
        passages = [self._root, *(p for pair in self._operands.values() for p in pair)]
        leaves = [p for p in dict.fromkeys(passages) if p not in self._operands]
        unknowns = dict.fromkeys(filter(None, map(_unknown, leaves)))
        columns, ones = _columns(len(unknowns))
        tables = dict(zip([None, *unknowns], [ones, *columns], strict=True))
        for now in sorted({slot, *(-shift for *_, shift in passages if -shift > slot)}):
            known = {p: 0 for p in passages if now + p[2] < 0}
            known = {p: tables[_unknown(p)] for p in leaves} | known
            if self._table(self._root, known):
                return now
        return None

    def _table(self, passage: _Passage, known: dict[_Passage, int]) -> int:
        if passage not in known:
            own, other = self._operands[passage]
            table = self._table(own, known)
            known[passage] = table and table ^ (table & self._table(other, known))
        return known[passage]

    def _open(self, passage: _Passage) -> tuple[_Passage, ...]:
        convoy, passed, slot = passage
        if not passed:
            return ()
        age, other, other_age, shift = convoy.clashes[passed - 1]
        pair = self._before(convoy, age, slot), self._before(other, other_age, slot + shift)
        self._operands[passage] = pair
        return pair

    def _before(self, convoy: Convoy, age: float, slot: int) -> _Passage:
        """The slot just after its last clash before `age`, or else as its gun fired it."""
        self._consulted.add(convoy)
        passed = bisect_left(convoy.clashes, age, key=_AGE)
        while not passed and convoy.feed:
            convoy = convoy.feed
            self._consulted.add(convoy)
            passed = len(convoy.clashes)
        return convoy, passed, slot


def _unknown(leaf: _Passage) -> _Passage | tuple[str] | None:
    """What decides whether a slot from 0 on is filled: nothing, for a free-running gun."""
    convoy, passed, _ = leaf
    if passed or convoy.varies:
        return leaf
    return None if convoy.input is None else (convoy.input,)


_columns = cache(truth_columns)
