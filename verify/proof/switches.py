"""A stopper that is destroyed and drawn again while its gun runs, simulated like any part."""

from contextlib import suppress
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
    """Explore a stopper whose cells are drawn `drawn_after` generations into a slot.

    Raises UnprovedError unless the lane then opens or shuts cleanly, in any sequence of slots.
    """
    inlet = stopper.inlet
    assert inlet
    lane = {cell for age in range(2 * _LENGTH) for cell in inlet.cells(inlet.time + age)}
    outlet = inlet.ahead(_LENGTH)
    part = replace(stopper, entry=entry, outlets=(outlet,), envelope=stopper.envelope | lane)
    for prompt in (False, True):
        with suppress(UnprovedError):
            return Switching(_SwitchClosure(part, spacing, drawn_after, prompt).explore(), prompt)
    raise UnprovedError("cannot be raised and lowered cleanly as a tick begins")


class _SwitchClosure(Closure):
    """A stopper's states. In mode 1 it is gone. Nothing is drawn before the first glider."""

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
