"""Detailed routing: anneals instances together with their routes, until no conflict is left.

All work is counted in moves. Whatever looks at the whole layout is done once for so many moves, so
the cost of a round follows the conflicts that are left. An *owner* is an instance or a wire.
"""

import math

import numpy as np

from lifesynth import progress
from lifesynth.core.errors import LimitError
from lifesynth.place.routed.db.layout import LayoutDatabase, Snapshot
from lifesynth.place.routed.db.packed import Indices
from lifesynth.place.routed.legalise.promotion import promote
from lifesynth.place.routed.legalise.shifting import GAP
from lifesynth.place.routed.legalise.widening import Shifter
from lifesynth.place.routed.route.growth import growth_order
from lifesynth.place.routed.route.threads import Crew, along_curve
from lifesynth.place.routed.timing import TimingAnalyser
from lifesynth.place.routed.tuning import ScheduleTuning, between

_TURN_LOAD = 400  # cells at each end of a p60 wire
_SHIFTS_FROM = 0.3  # the stage; until then all is too loose for shifts to matter
_WALLS_FROM = 0.5  # and that from which the walls move
_LAST_STAGE = 2.0
_MOVES_AN_ANALYSIS = 1.5  # for each owner
_NEIGHBOURS = 12  # places along the curve within which an owner is near a conflict
_PASSES = 4, 24  # in a round of legalising: the fewer the conflicts, the more
_MOVES_A_WIDENING = 10  # for each owner: the least work without headway before a widening
_FEW_OWNERS, _OWNERS_A_CONFLICT = 7000, 100  # the most that count, when few conflicts are left
_WIRES_A_PROMOTION = 150  # in one round
_MOST_WIDENINGS = 60
_LEAST_SHRINKING = 8  # cells
_URGENT = 0.7  # the least urgency of a wire that timing closure moves
_MENDING_ROUNDS = 12  # after which it gives up the moves that caused the conflicts


class Negotiation:
    """The annealing schedule. Its constructor places and routes all, ignoring conflicts."""

    def __init__(
        self,
        layout: LayoutDatabase,
        crew: Crew,
        timing: TimingAnalyser,
        tuning: ScheduleTuning,
        seed: int,
    ) -> None:
        self.layout, self.crew, self.timing, self.tuning = layout, crew, timing, tuning
        self.shifter, self._random = Shifter(layout, crew), np.random.default_rng(seed)
        self.stage = 0.0
        instances, wires, _ = layout.packed
        ends, is_p60 = np.r_[wires["sink"], wires["source"]], np.tile(~wires["is_p30"], 2)
        instances["load"] = instances["area"] + _TURN_LOAD * np.bincount(
            ends, is_p60, len(instances)
        )
        self._base = 1 + layout.packed.loop_weights()
        layout.wire_owners["weight"] = self._base + timing.urgency
        self._set_prices()
        crew.run(growth_order(layout.packed, layout.wire_owners["weight"]), in_order=True)
        assert instances["is_placed"].all() and wires["items"].all()
        self._order, self._analysed_at, self._shifted_at = along_curve(layout), 0, 0.0

    def cool(self) -> None:
        """Penalties rise as it cools, so wires are made short before they are kept apart."""
        tuning, layout = self.tuning, self.layout
        with progress.task("Routing", tuning.rounds) as advance:
            for n in range(tuning.rounds):
                self.stage = n / tuning.rounds
                is_calm = self._random.random(len(self._order)) < tuning.calm
                self._round(
                    is_calm.nonzero()[0], tuning.passes, between(tuning.temperatures, self.stage)
                )
                if self.stage >= _WALLS_FROM:  # the square was only an estimate
                    due = between(tuning.trouble, self.stage) * len(layout.owners)
                    excess = (layout.troubled - due) / (layout.troubled + due)
                    excess = excess if tuning.may_grow else min(excess, 0)
                    step = min(layout.size) * excess * tuning.give / tuning.rounds
                    self.shifter.move_walls(round(step))
                advance(1)
        self.crew.survey()

    def legalise(self) -> None:
        """Work on the conflicts that are left, and widen the layout where they will not go."""
        tuning, layout = self.tuning, self.layout
        self.crew.survey()
        stalled, widenings, fewest, stuck = 0, 0, layout.troubled, self._p30_in_conflict()[:0]
        headway_at = self.crew.tried
        with progress.task("Clearing conflicts", layout.troubled) as advance:
            while troubled := layout.troubled:
                if stalled > tuning.patience:
                    # Room does not undo a knot, so chains that stay in conflict are promoted.
                    before, stuck, stalled = stuck, self._p30_in_conflict(), 0
                    self._promote(np.intersect1d(before, stuck))
                    owners = min(len(layout.owners), _FEW_OWNERS + _OWNERS_A_CONFLICT * troubled)
                    if self.crew.tried > headway_at + _MOVES_A_WIDENING * owners:
                        self._widen(widenings)
                        widenings, fewest, headway_at = (
                            widenings + 1,
                            len(layout.owners),
                            self.crew.tried,
                        )
                self._late_round()
                stalled += 1
                if layout.troubled < tuning.headway * fewest:
                    stalled, fewest, headway_at = 0, layout.troubled, self.crew.tried
                advance(troubled - layout.troubled)

    def _widen(self, widenings: int) -> None:
        """Open gaps in proportion to the conflicts, or give up after too many `widenings`."""
        layout = self.layout
        if widenings == _MOST_WIDENINGS:
            cause = f"the router gave up with {layout.troubled:,} parts and wires in conflict"
            raise LimitError(cause, hint="Try another --seed, or --effort 0 for more room.")
        share = self.tuning.widening * math.sqrt(layout.troubled / len(layout.owners))
        self.shifter.widen(max(math.ceil(share * min(layout.size) / GAP), 1))

    def compact(self) -> None:
        """The walls close in each time that there is no conflict. The last such layout is kept."""
        tuning, layout, crew = self.tuning, self.layout, self.crew
        best, stalled = layout.snapshot(), 0
        budget = round(tuning.compaction * len(layout.owners))
        end = crew.tried + budget
        with progress.task("Compacting", budget) as advance:
            while crew.tried < end and stalled < tuning.jammed:
                before = crew.tried
                if not layout.troubled:
                    step = max(_LEAST_SHRINKING, min(layout.size) // 200)
                    self.shifter.move_walls(-step, at_once=True)
                    crew.survey()
                self._late_round()
                stalled += 1
                if not layout.troubled and min(layout.size) > GAP:
                    best, stalled = layout.snapshot(), 0
                advance(crew.tried - before)
        layout.restore(best)

    def close_timing(self) -> None:
        """Hurry the paths that are slowest as routed. The quickest legal layout is kept.

        Their wires weigh so much that they push others aside, which then find new ways.
        """
        tuning, layout, crew, timing = self.tuning, self.layout, self.crew, self.timing
        wires, count = layout.packed.wires, len(layout.packed.instances)
        end = crew.tried + tuning.closure * len(layout.owners)
        self._restore(best := layout.snapshot())
        least = timing.analyse(layout.delays)
        while crew.tried < end and len(urgent := np.flatnonzero(timing.urgency > _URGENT)):
            layout.wire_owners["weight"] = self._base + tuning.hurry * timing.urgency
            moved = np.r_[count + urgent, wires["source"][urgent], wires["sink"][urgent]]
            crew.run(self._order[np.isin(self._order, moved)], _PASSES[0], tuning.temperatures[1])
            for _ in range(_MENDING_ROUNDS):
                troubled = self._order[layout.owners["conflicts"][self._order] > 0]
                if len(troubled):
                    layout.owners["history"][troubled] += tuning.history[1]
                    crew.run(troubled, 2 * _PASSES[0], tuning.late_temperature)
            if layout.troubled:
                self._restore(best)
            if (latency := timing.analyse(layout.delays)) < least:
                best, least = layout.snapshot(), latency
        layout.restore(best)

    def _restore(self, snapshot: Snapshot) -> None:
        """Go back to a layout, and measure its wires again."""
        self.layout.restore(snapshot)
        self.crew.survey()

    def _late_round(self) -> None:
        """Run a round that moves the owners in conflict, some near them, and a few others."""
        tuning, count = self.tuning, len(self._order)
        self.stage = min(max(self.stage, 1) + tuning.hardening, _LAST_STAGE)
        troubled = np.flatnonzero(self.layout.owners["conflicts"][self._order])
        near = troubled[self._random.random(len(troubled)) < tuning.late_calm]
        near = (near + self._random.integers(-_NEIGHBOURS, _NEIGHBOURS, len(near))) % count
        passes = int(np.clip(tuning.late_work * count / (len(troubled) + 1), *_PASSES))
        others = np.flatnonzero(self._random.random(count) < tuning.polish / passes)
        self._round(np.r_[near, others], passes, tuning.late_temperature)

    def _round(self, calm: Indices, passes: int, temperature: float) -> None:
        """A pass moves each owner in conflict twice, and those at the `calm` places once."""
        tuning, layout, crew = self.tuning, self.layout, self.crew
        owners, (instances, wires, _) = layout.owners, layout.packed
        # Among many conflicts, a high history would only turn each of them into several.
        rise = float(
            np.clip(tuning.few / (layout.troubled + 1) * tuning.history[1], *tuning.history)
        )
        is_troubled, history = owners["conflicts"] > 0, owners["history"]
        history += rise * min(self.stage, 1) * is_troubled - (history - 1) * tuning.forgetting
        stuck = self._p30_in_conflict()
        stuck = stuck[
            ~wires["is_phase_free"][stuck]
            & (layout.wire_owners["history"][stuck] > 1 + tuning.promotion * rise)
        ]
        self._promote(stuck[: 1 + len(wires) // _WIRES_A_PROMOTION])
        self._set_prices()
        if layout.db.has_overflowed:
            layout.empty_bins()
        counts = np.zeros(len(owners), np.int64)
        counts[self._order[calm]] = 1
        counts[len(instances) :] *= wires["items"] > 1  # a straight wire cannot be bettered
        counts[is_troubled] = 2
        crew.run(self._order.repeat(counts[self._order]), passes, temperature)
        while self._shifted_at < crew.tried:
            self._shifted_at += tuning.moves_a_shift * len(owners)
            if self.stage >= _SHIFTS_FROM:
                self.shifter.shift_in_turn()
        if crew.tried >= self._analysed_at + _MOVES_AN_ANALYSIS * len(owners):
            self.timing.analyse(layout.delays)
            layout.wire_owners["weight"] = self._base + self.timing.urgency
            self._order, self._analysed_at = along_curve(layout), crew.tried

    def _set_prices(self) -> None:
        db = self.layout.db
        db.penalty = between(self.tuning.penalties, self.stage)
        db.anchor = between(self.tuning.anchors, min(self.stage, 1))
        db.tree_factor = max(self.tuning.tree_penalty / db.penalty, 1)

    def _p30_in_conflict(self) -> Indices:
        """The p30 wires that are in a conflict, those with the highest history first."""
        owners = self.layout.wire_owners
        wires = np.flatnonzero((owners["conflicts"] > 0) & self.layout.packed.wires["is_p30"])
        return wires[np.argsort(-owners["history"][wires], kind="stable")]

    def _promote(self, wires: Indices) -> None:
        for wire in wires.tolist():
            if self.layout.packed.wires["is_p30"][wire]:  # its chain has not been promoted already
                promote(self.layout, wire)
        if len(wires):
            self.crew.survey()
