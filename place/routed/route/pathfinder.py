"""Anneals modules and their real routes together, until no two want the same plot.

Sharing a plot is allowed but penalised, more heavily in each round. As in McMurchie and Ebeling's
PathFinder, a plot that stays overused grows dearer than the rest, until one side gives way.
"""

import numpy as np

from lifesynth.place.routed.fabric.board import Board, Float32s, PoseTable
from lifesynth.place.routed.place.nets import NetGraph
from lifesynth.place.routed.route import ripup
from lifesynth.place.routed.route.astar import new_scratch
from lifesynth.place.routed.route.congestion import uncongested
from lifesynth.place.routed.route.routes import Hops
from lifesynth.place.routed.tuning import PATHFINDER


def pathfinder(
    board: Board, poses: PoseTable, nets: NetGraph, surcharge: Float32s, effort: int, spread: bool
) -> tuple[Hops | None, float]:
    """Each wire's route, or None if a plot stays overused, and the share of the schedule that it
    took. If `spread`, it starts at the endgame, where only overuse moves a unit."""
    tuning = PATHFINDER
    congestion = uncongested(board, surcharge * tuning.surcharge, tuning.penalties[0])
    state, scratch = ripup.new_state(board, poses, nets, congestion), new_scratch(board)
    if not ripup.route_all(state, scratch):
        return None, 0
    history = np.ones_like(congestion.base)
    hopeful = tuning.hopeful[0] * len(nets.wires) + tuning.hopeful[1]
    least, deadline, rounds = len(history), tuning.rounds, 0
    while overused := np.flatnonzero(congestion.occupancy > 1).tolist():
        if len(overused) < least and (spread or len(overused) <= hopeful):
            least = len(overused)
            deadline = max(rounds, tuning.rounds) + tuning.patience[0] + tuning.patience[1] // least
        if rounds > min(deadline, tuning.most_rounds):
            return None, rounds / tuning.rounds
        stage = tuning.endgame if spread else min(rounds / tuning.rounds, tuning.endgame)
        history -= (history - 1) * tuning.fading
        history[overused] += tuning.history
        congestion.penalties[:] = _between(tuning.penalties, stage) * history
        congestion.costs[:] = congestion.base + congestion.penalties * congestion.occupancy
        calm = tuning.calm if stage < 1 else 0.0
        ripup.move_units(state, _between(tuning.temperatures, stage), tuning.sweeps * effort, calm)
        if stage > tuning.astar_stage:
            ripup.reroute_overused(state, scratch)
        rounds += 1
    return state.routes, rounds / tuning.rounds


def _between(ends: tuple[float, float], stage: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** stage)
