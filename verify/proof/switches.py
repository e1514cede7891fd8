"""A stopper that is destroyed and drawn again while its gun runs, simulated like any part."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Cell
from lifesynth.parts.part import Part
from lifesynth.verify.proof.behaviour import Behaviour, Closure, Turn
from lifesynth.verify.proof.pieces import Piece, UnprovedError

_LENGTH = 19  # stations from the inlet to where a passing glider has left the stopper behind


class Drawing(NamedTuple):
    """The cells that are set alive to open a stopper's lane, and to shut it."""

    entry: Cell
    lowers: Piece


class Switching(NamedTuple):
    """Whether the slot in which cells are drawn has the new value. If not, it has the old one."""

    behaviour: Behaviour
    prompt: tuple[bool, bool]  # as the lane opens, and as it shuts


@cache
def switch(stopper: Part, drawing: Drawing, spacing: int, drawn_after: int) -> Switching:
    """Explore a stopper whose cells are drawn `drawn_after` generations into a slot.

    Raises UnprovedError unless the lane then opens or shuts cleanly, in any sequence of slots.
    """
    inlet = stopper.inlet
    assert inlet
    lane = {cell for age in range(2 * _LENGTH) for cell in inlet.cells(inlet.time + age)}
    outlet = inlet.ahead(_LENGTH)
    part = replace(stopper, outlets=(outlet,), envelope=stopper.envelope | lane)
    for prompt in (False, False), (True, True), (False, True):
        with suppress(UnprovedError):
            closure = _SwitchClosure(part, drawing, spacing, drawn_after, prompt)
            return Switching(closure.explore(), prompt)
    raise UnprovedError("cannot be raised and lowered cleanly as a tick begins")


class _SwitchClosure(Closure):
    """A stopper's states. In mode 1 it is gone. Nothing is drawn before the first glider."""

    def __init__(
        self,
        part: Part,
        drawing: Drawing,
        spacing: int,
        drawn_after: int,
        prompt: tuple[bool, bool],
    ) -> None:
        super().__init__(part, spacing)
        self.drawing, self.drawn_after, self.prompt = drawing, drawn_after, prompt

    def turns(self, mode: int) -> list[Turn]:
        is_open = bool(mode)
        drawn = self.drawing.lowers if is_open else frozenset([self.drawing.entry])
        return [
            Turn(False, False, mode),
            Turn(True, is_open, mode),
            Turn(True, is_open != self.prompt[mode], 1 - mode, drawn),
        ]
