"""Anneals modules and their real routes together, until no two want the same plot.

Sharing a plot is allowed but fined, more heavily in each round. As in McMurchie and Ebeling's
PathFinder, a plot that stays contested grows dearer than the rest, until one side gives way.
"""

from typing import NamedTuple

import numpy as np

from lifesynth.place.routed.fabric.board import Board, Floats, Ints, Shapes
from lifesynth.place.routed.place.nets import Wiring
from lifesynth.place.routed.route.astar import maze
from lifesynth.place.routed.route.congestion import market
from lifesynth.place.routed.route.ripup import begin, new_job, sweep, untangle

# The schedule runs from stage 0 to stage 1, and then on to the endgame, where it stays.
_ROUNDS = 80  # from one whole stage to the next
_ENDGAME = 1.5
_MOST_ROUNDS = 3 * _ROUNDS
_TEMPERATURES, _FINES = (20.0, 12.0), (6.0, 60.0)  # in plots, at stages 0 and 1
_GRUDGE, _FORGETTING = 1.5, 0.01  # a plot's fine grows in each contested round, and fades
_CALM = 0.3  # the share of the units that move although they are in no contest, until stage 1
_MAZE_STAGE = 0.9  # any sooner, and detours of many turns crowd out better placements


class Outcome(NamedTuple):
    routes: Ints | None  # [wire]: as `maze.search` writes them; None if some plot stayed contested
    strain: float  # the rounds that it took, as a share of the schedule


def negotiate(
    on: Board, shapes: Shapes, wiring: Wiring, rent: Floats, sweeps: int, thrifty: bool
) -> Outcome:
    """Unless `thrifty`, nothing moves merely to shorten a wire, so that all free room is kept."""
    plots = market(on, rent, _FINES[0])
    job, scratch = new_job(on, shapes, wiring, plots), maze(len(on.outside))
    if not begin(job, scratch):
        return Outcome(None, 0)
    history = np.ones_like(plots.base)
    least, deadline, rounds = len(history), _ROUNDS, 0
    while contested := np.flatnonzero(plots.users > 1).tolist():
        hopeful = len(contested) <= len(job.routes) // 2 + 10 or not thrifty
        if len(contested) < least and hopeful:
            least = len(contested)
            deadline = max(rounds, _ROUNDS) + _patience(least)
        if rounds > min(deadline, _MOST_ROUNDS):
            return Outcome(None, rounds / _ROUNDS)
        stage = min(rounds / _ROUNDS, _ENDGAME) if thrifty else _ENDGAME
        history -= (history - 1) * _FORGETTING
        history[contested] += _GRUDGE
        plots.fines[:] = _between(_FINES, stage) * history
        plots.prices[:] = plots.base + plots.fines * plots.users
        sweep(job, _between(_TEMPERATURES, stage), sweeps, _CALM if stage < 1 else 0)
        if stage > _MAZE_STAGE:
            untangle(job, scratch)
        rounds += 1
    return Outcome(job.routes, rounds / _ROUNDS)


def _patience(contested: int) -> int:
    """Rounds to wait for progress. The last few contests wander for long, but cheaply."""
    return 25 + 200 // contested


def _between(ends: tuple[float, float], stage: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** stage)
