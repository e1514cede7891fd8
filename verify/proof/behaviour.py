"""What a part does, established by simulating every state that it can reach.

The catalogue only proposes ports. Here each slot of the stream at the inlet holds a glider or not,
in every order, until no new state turns up. Times and cells are the part's own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from lifesynth.core.geometry import Cell, Glider
from lifesynth.parts.part import Part
from lifesynth.parts.ships import Ship
from lifesynth.verify.proof.pieces import (
    NOTHING,
    Piece,
    UnprovedError,
    flying,
    independent,
    reach,
    step,
)

_MOST_STATES = 64  # at the start of a slot; a part that breaks has no end of them
_MOST_MEMORY = 8  # slots


Frame = tuple[int, Piece]  # generations into a slot, from 1, and the part's cells then


@dataclass(frozen=True, eq=False)
class Behaviour:
    """A part's proved behaviour: each claimed glider leaves on time, and nothing else does."""

    footprints: tuple[Piece, ...]  # the cells that may be alive, by generation modulo their number
    envelope: Piece  # all of those, and whatever its gliders cover on its side of the ports
    memory: int | None  # generations after which it has forgotten all earlier gliders, if ever
    frames: Mapping[
        Frame, tuple[bool, ...]
    ]  # each with the recent slots, latest first, that are full


class _State(NamedTuple):
    cells: Piece
    taken: tuple[bool, ...]  # whether each recent slot is to hold a glider, the latest first
    mode: int  # what the part is claimed to remember


class Turn(NamedTuple):
    """One thing that may happen in a slot, and what is claimed to come of it."""

    arrives: bool
    leaves: bool
    mode: int = 0
    drawn: Piece = NOTHING  # cells that are set alive


@cache
def behaviour(part: Part, spacing: int | None, ships: bool = False) -> Behaviour:
    """Explore a part that is fed by a stream of this `spacing`, or by none. It may be of `ships`.

    Raises UnprovedError unless the part does what its ports say, whatever that stream holds.
    Its cause completes the sentence "The part ...".
    """
    return Closure(part, spacing, ships).explore()


class Closure:
    drawn_after = 0  # generations into a slot at which a turn's cells are drawn

    def __init__(self, part: Part, spacing: int | None, ships: bool = False) -> None:
        self.part, self.spacing = part, spacing or part.period
        self.inlet = (part.eats if ships else part.inlet) if spacing else None
        self.origin = self.inlet.time if self.inlet else 0  # the generation at which a slot starts
        is_active = self.inlet or part.has_own_stream
        self.outlets: Sequence[Glider | Ship] = part.outlets if is_active else ()
        if ship := part.launches:
            self.outlets = [ship.delayed(late) for late in range(0, self.spacing, part.period)]
        self.footprints = [NOTHING] * self.spacing
        self.steps: set[tuple[int, Piece]] = set()  # each generation and piece that takes a step
        self.frames: dict[Frame, tuple[bool, ...]] = {}

    def turns(self, mode: int) -> list[Turn]:
        """All that may happen in one slot. The first is what happens if nothing arrives."""
        arrivals = (False, True) if self.inlet else (False,)
        if automaton := self.part.automaton:
            after = [automaton.after(mode, arrives) for arrives in arrivals]
            return [Turn(a, leaves, new) for a, (new, leaves) in zip(arrivals, after, strict=True)]
        return [Turn(arrives, arrives != self.part.fires) for arrives in arrivals]

    def explore(self) -> Behaviour:
        if self.spacing % self.part.period:
            raise UnprovedError("is out of step with its stream")
        if self.inlet and any(outlet.time <= self.origin for outlet in self.outlets):
            raise UnprovedError("has an outlet that comes before its inlet")
        moves = self._moves(self._start())
        envelope = NOTHING.union(*(cells for _, cells in self.steps), self._port_cells())
        self._check_lanes(envelope)
        remembers = any(state.mode for state in moves)
        memory = None if remembers else self._memory(moves) * self.spacing
        return Behaviour(tuple(self.footprints), envelope, memory, self.frames)

    def _start(self) -> _State:
        """The idle state. It passes every phase that is recognised, so it covers any start-up."""
        phases, period = self.part.phases, self.part.period
        transits = (abs(outlet.time - self.origin) for outlet in self.outlets)
        slots = max((transit // self.spacing + 1 for transit in transits), default=0)
        mode = self.part.automaton.state if self.part.automaton else 0
        start = _State(phases[self.origin % period], (self.part.fires,) * slots, mode)
        for generation, cells in self._frames(start, self.turns(mode)[0]):
            if cells != phases[generation % period]:
                raise UnprovedError("is not periodic")
        return start

    def _frames(self, state: _State, turn: Turn) -> Iterator[tuple[int, Piece]]:
        """The part in each generation of one slot, less the gliders that have left it."""
        cells, taken = state.cells, (turn.leaves, *state.taken)
        if turn.arrives and self.inlet:
            cells |= flying(self.inlet, self.origin)
        for generation in range(self.origin + 1, self.origin + self.spacing + 1):
            if turn.drawn and generation - 1 == self.origin + self.drawn_after:
                cells |= turn.drawn
                self.footprints[(generation - 1) % self.spacing] |= cells
            self.steps.add((generation - 1, cells))
            cells = step(cells)
            for outlet in self.outlets:
                slots_ago, off = divmod(outlet.time - generation, self.spacing)
                if not off and (taken[slots_ago] if self.inlet else self.part.fires):
                    if not flying(outlet, outlet.time) <= cells:
                        raise UnprovedError("loses a glider")
                    cells -= flying(outlet, outlet.time)
            self.footprints[generation % self.spacing] |= cells
            self.frames.setdefault((generation - self.origin, cells), taken)
            yield generation, cells

    def _moves(self, start: _State) -> dict[_State, list[_State]]:
        """Every reachable state, and its successor for each turn."""
        moves: dict[_State, list[_State]] = {}
        waiting = [start]
        while waiting:
            state = waiting.pop()
            if state not in moves:
                if len(moves) == _MOST_STATES or not state.cells <= reach(self.part.envelope):
                    raise UnprovedError("does not recover from its gliders")
                moves[state] = [self._after(state, turn) for turn in self.turns(state.mode)]
                waiting += moves[state]
        return moves

    def _after(self, state: _State, turn: Turn) -> _State:
        *_, (_, cells) = self._frames(state, turn)
        return _State(cells, (turn.leaves, *state.taken)[:-1], turn.mode)

    def _memory(self, moves: dict[_State, list[_State]]) -> int:
        """How many slots decide the state, whatever came before them."""
        possible = {frozenset(moves)}
        for slots in range(_MOST_MEMORY):
            if all(len(states) == 1 for states in possible):
                return slots
            possible = {
                frozenset(moves[state][choice] for state in states)
                for states in possible
                for choice in range(len(self.turns(0)))
            }
        raise UnprovedError("remembers its gliders")

    def _ports(self) -> list[tuple[Glider | Ship, int]]:
        """Each port, with the direction in time in which its glider is outside the part."""
        inlets = [(self.inlet, -1)] if self.inlet else []
        return [*inlets, *((outlet, 1) for outlet in self.outlets)]

    def _port_cells(self) -> set[Cell]:
        """The cells by which gliders at the ports overhang the ends of their lanes' bands."""
        return {
            (x, y)
            for port, outward in self._ports()
            if isinstance(port, Glider)
            for age in range(8)
            for x, y in flying(port, port.time + outward * age)
            if not age or (_along(port, x, y) - port.station - 0.5) * port.heading.dx * outward < 0
        }

    def _check_lanes(self, envelope: Piece) -> None:
        """Check that gliders on the part's own lanes disturb neither it nor each other."""
        xs, ys = zip(*envelope, strict=True)
        far = 2 * (max(xs) - min(xs) + max(ys) - min(ys) + 16)  # generations to clear it all
        for generation, cells in self.steps:
            gliders = []
            for port, outward in self._ports():
                nearest = (generation - port.time) * outward % self.spacing
                for age in range(nearest, far, self.spacing):
                    if age or outward > 0:  # at the inlet itself, a glider has joined the part
                        gliders.append(flying(port, port.time + outward * age))
            if not independent([*gliders, cells]):
                raise UnprovedError("touches the gliders on its own lanes")


def _along(port: Glider, x: int, y: int) -> int:
    return x + y if port.heading.along_u else x - y
