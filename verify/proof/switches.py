"""A stopper that is destroyed and drawn again while its gun runs, simulated like any part."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Cell
from lifesynth.parts.part import Part
from lifesynth.verify.proof.behaviour import Behaviour, Closure, Turn
from lifesynth.verify.proof.pieces import UnprovedError

_LENGTH = 19  # stations from the inlet to where a passing glider has left the stopper behind


class Switching(NamedTuple):
    behaviour: Behaviour
    prompt: bool  # the slot in which cells are drawn has the new value; if not, the next has


@cache
def switch(stopper: Part, entry: Cell, spacing: int, drawn_after: int) -> Switching:
    """For cells that are drawn so many generations after a glider has reached the inlet.

    Raises UnprovedError unless the lane then opens or shuts cleanly, in any sequence of slots.
    """
    assert stopper.inlet
    lane = {cell for age in range(2 * _LENGTH) for cell in _passing(stopper, age)}
    outlet = stopper.inlet.ahead(_LENGTH)
    part = replace(stopper, entry=entry, outlets=(outlet,), envelope=stopper.envelope | lane)
    for prompt in (False, True):
        try:
            return Switching(_SwitchClosure(part, spacing, drawn_after, prompt).explore(), prompt)
        except UnprovedError:
            continue
    raise UnprovedError("cannot be raised and lowered cleanly as a tick begins")


def _passing(stopper: Part, age: int) -> frozenset[Cell]:
    assert stopper.inlet
    return stopper.inlet.cells(stopper.inlet.time + age)


class _SwitchClosure(Closure):
    """In mode 1 the stopper is gone. Nothing is drawn before the gun's first glider is there."""

    def __init__(self, part: Part, spacing: int, drawn_after: int, prompt: bool) -> None:
        super().__init__(part, spacing)
        self.drawn_after, self.prompt = drawn_after, prompt

    def turns(self, mode: int) -> list[Turn]:
        assert self.part.entry
        is_open, drawn = bool(mode), self.part.cells if mode else frozenset([self.part.entry])
        return [
            Turn(False, False, mode),
            Turn(True, is_open, mode),
            Turn(True, is_open != self.prompt, 1 - mode, drawn),
        ]
