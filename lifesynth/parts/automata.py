"""What the parts that remember do with each slot of their stream. The proof checks it all."""

from enum import StrEnum
from typing import NamedTuple, assert_never


class Mechanism(StrEnum):
    DIVIDER = "divider"  # turns the last of every so many gliders, and absorbs the others
    FUSE = "fuse"  # vanishes with the first glider, so that all later ones pass
    REGISTER = "register"  # fires in state 1; each glider takes it to the other state


class Automaton(NamedTuple):
    mechanism: Mechanism
    states: int
    state: int  # at generation 0

    def after(self, state: int, arrives: bool) -> tuple[int, bool]:
        """The state after one slot, and whether a glider leaves in the outlet's slot."""
        match self.mechanism:
            case Mechanism.DIVIDER:
                return (state + arrives) % self.states, arrives and state == self.states - 1
            case Mechanism.FUSE:
                return state | arrives, arrives and state == 1
            case Mechanism.REGISTER:
                return state ^ arrives, state != arrives
            case _:
                assert_never(self.mechanism)
