"""Detailed placement and routing: anneals units together with their routes, inside a square."""

import math

import numpy as np
from numpy.typing import NDArray

from lifesynth import progress
from lifesynth.place.routed.pack.schematic import Schematic
from lifesynth.place.routed.place.growth import growth_order
from lifesynth.place.routed.place.promotion import promote, severed_chains
from lifesynth.place.routed.place.shoving import GAP, shove
from lifesynth.place.routed.place.spreading import Floorplan
from lifesynth.place.routed.place.sweep import survey, sweep
from lifesynth.place.routed.place.widening import widen
from lifesynth.place.routed.route.astar import new_frontier
from lifesynth.place.routed.route.detour import reroute
from lifesynth.place.routed.route.finishing import copied
from lifesynth.place.routed.route.job import Job, new_job, record_of, with_new_bins
from lifesynth.place.routed.timing import TimingGraph
from lifesynth.place.routed.tuning import RouterTuning, between

_NOBODY = np.zeros((0, 2), dtype=np.int64)
_ROUNDS_AN_ANALYSIS = 3
_LAST_FEW = 50  # over their number: the rounds of patience added for the last conflicts
_WIRES_A_PROMOTION = 300  # in one round


class Annealer:
    """Making one sets every unit down and routes every wire, whatever is in the way."""

    def __init__(
        self, schematic: Schematic, plan: Floorplan, tuning: RouterTuning, router: str
    ) -> None:
        self.schematic, self.plan, self.router = schematic, plan, router
        self.tuning, self.timing, self.clearing = tuning.anneal, tuning.timing, tuning.clearing
        self.job = new_job(schematic, plan.side, plan.rents.copy(), tuning)
        self.state, self.owners = self.job.board.state, self.job.board.owners
        self.wire_owners = self.owners[len(schematic.units) :]
        self.frontier = new_frontier(self.tuning.search_steps)
        self.delays, self.criticality = plan.delays.copy(), plan.criticality
        self.rounds, self.shoves, self.stage = 0, 0, 0.0
        self._weigh()
        self._set_prices()
        sweep(self.job, growth_order(schematic, self.wire_owners["weight"]), 0, 0.0, 0.0)
        self._survey(rebuild=True)

    def cool(self) -> None:
        """Fines rise as the temperature falls, so wires are short before they are kept apart."""
        tuning = self.tuning
        passes = tuning.rounds * tuning.passes * self._haste()
        each = math.ceil(passes / tuning.rounds)
        rounds = math.ceil(passes / each)
        with progress.task("Routing", rounds) as advance:
            for n in range(rounds):
                self.stage = n / rounds
                self._round(each, tuning.calms[0])
                if self.stage >= tuning.shoving_from:
                    self._fit_walls()
                advance(1)

    def legalise(self) -> bool:
        """Work on the conflicts that are left, and widen the layout where they will not go."""
        tuning, widenings = self.tuning, 0
        self.job = self.job._replace(tuning=record_of(self.clearing))
        if self.router == "networkx":  # few wires get stubborn, so it is given all that turn
            self._search(np.flatnonzero(self.job.wires["items"] > 1))
        stalled, fewest, severed = 0, self.troubled, set[int]()
        with progress.task("Clearing conflicts"):
            while self.troubled:
                self._endgame_round()
                stalled += 1
                if self.troubled < tuning.headway * fewest:
                    stalled, fewest = 0, self.troubled
                elif stalled > tuning.patience + _LAST_FEW / (self.troubled + 1):
                    if widenings == tuning.most_widenings:
                        return False
                    # Room does not undo a knot, so chains that stay crossed are promoted.
                    before, severed = severed, severed_chains(self.job, self.schematic)
                    for wire in sorted(before & severed):
                        promote(self.job, self.schematic, wire)
                    share = tuning.least_widening + tuning.widening * self.troubled / len(
                        self.owners
                    )
                    widen(self.job, math.ceil(share * self.state["wall"] / GAP))
                    self.job = with_new_bins(self.job)
                    self._survey(rebuild=True)
                    stalled, fewest, widenings = 0, len(self.owners), widenings + 1
        return True

    def compact(self) -> Job:
        """The walls close in each time that there is no conflict. Gives the last such layout."""
        tuning, best, stalled = self.tuning, copied(self.job), 0
        rounds = round(tuning.compaction * min(len(self.owners) / tuning.small, self._haste()))
        with progress.task("Compacting", rounds) as advance:
            for _ in range(rounds):
                if not self.troubled:
                    self.state["wall"] -= tuning.shrinking
                    self._survey()
                self._endgame_round()
                stalled += 1
                if not self.troubled:
                    best, stalled = copied(self.job), 0
                elif stalled > tuning.jammed:
                    break
                advance(1)
        return best

    def _haste(self) -> float:
        """The share of the usual work that a design of this size gets."""
        return min(math.sqrt(self.tuning.roomy / len(self.owners)), 1)

    def _fit_walls(self) -> None:
        """The square was only an estimate. It grows if conflicts are many, and shrinks if few."""
        tuning = self.tuning
        due = between(tuning.trouble, self.stage) * len(self.owners)
        excess = (self.troubled - due) / (self.troubled + due)
        self.state["wall"] += round(excess * tuning.give[excess > 0] * self.state["wall"])

    def _endgame_round(self) -> None:
        """The fewer are in conflict, the more passes they get. Stubborn wires get a path search."""
        tuning = self.tuning
        self.stage = min(max(self.stage, 1) + tuning.hardening, tuning.last_stage)
        boost = 1 + tuning.calms[1] * len(self.owners) / (self.troubled + 1)
        passes = min(round(tuning.passes * boost), tuning.most_passes)
        self._round(passes, tuning.calms[1] / boost)
        stubborn = np.flatnonzero(self._grievances() > tuning.stubborn)
        self._search(np.roll(stubborn, self.rounds)[::10].repeat(tuning.detours))

    def _search(self, wires: NDArray[np.int64]) -> None:
        for wire in wires.tolist():
            reroute(self.job, self.frontier, wire, self.router)
        if len(wires):
            self._survey()

    def _round(self, passes: int, calm: float) -> None:
        tuning, history = self.tuning, self.owners["history"]
        least = tuning.leniency if self.stage >= 1 else 1
        severity = min(max(tuning.few / (self.troubled + 1), least), 1)
        grudges = tuning.grudge * severity * min(self.stage, 1) * (self.owners["conflicts"] > 0)
        history += grudges - (history - 1) * tuning.forgetting
        self._set_prices()
        self._promote(1 + (tuning.promotion - 1) * severity)
        sweep(self.job, _NOBODY, passes, calm, between(tuning.temperatures, min(self.stage, 1)))
        self._survey(rebuild=bool(self.state["overflowed"]))
        if self.stage >= tuning.shoving_from:
            self._shove()
        self.rounds += 1
        if self.rounds % _ROUNDS_AN_ANALYSIS == 0:
            self._weigh()

    def _shove(self) -> None:
        tuning = self.tuning
        for _ in range(tuning.shoves[self.stage >= 1]):
            size, way = divmod(self.shoves % (4 * len(tuning.steps)), 4)
            self.shoves += 1
            if shove(self.job, way & 1, tuning.steps[size] * (1 - (way & 2))):
                self._survey(rebuild=True)

    def _set_prices(self) -> None:
        fine = between(self.tuning.fines, self.stage)
        self.state["fine"], self.state["kin"] = fine, max(self.tuning.kin_fine / fine, 1)
        self.job.rents[:] = self.plan.rents * self.tuning.rent_fading**self.stage

    def _weigh(self) -> None:
        graph = TimingGraph(self.job.wires, self.job.units, self.timing)
        self.criticality = graph.blend(self.criticality, graph.analyse(self.delays).criticality)
        worth = graph.worth(self.delays, self.criticality)
        self.wire_owners["weight"] = 1 + worth * self.criticality

    def _survey(self, rebuild: bool = False) -> None:
        survey(self.job, self.delays, rebuild)
        self.troubled = int(np.count_nonzero(self.owners["conflicts"]) + self.state["overflowed"])

    def _grievances(self) -> NDArray[np.float64]:
        """The history of each wire that is in conflict now."""
        return np.where(self.wire_owners["conflicts"] > 0, self.wire_owners["history"], 0.0)

    def _promote(self, history: float) -> None:
        """Spend a gun on the p30 chains that have been in the way longest, to let them cross."""
        job, wires = self.job, self.job.wires
        stuck = self._grievances() * (wires["dense"] & ~wires["loose"])
        worst = np.argsort(-stuck, kind="stable")[: 1 + len(wires) // _WIRES_A_PROMOTION]
        worst = worst[stuck[worst] > history]
        for wire in worst.tolist():
            if wires["dense"][wire]:
                promote(job, self.schematic, wire)
        if len(worst):
            self._survey(rebuild=True)
