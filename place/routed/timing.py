"""Timing analysis: each wire's slack, and how much of the latency is its doing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.kernel import Records
from lifesynth.place.routed.tuning import TimingTuning

Reals = NDArray[np.float64]


class WireTiming(NamedTuple):
    latency: float
    slack: Reals  # by wire: how much later it could be before the latency grew
    criticality: Reals  # by wire, from 0 to 1: its share of the paths that decide the latency


def _ends(wires: Records, units: Records) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Paths end at a register, so its inlet counts as a unit apart, numbered after all others."""
    return wires["source"].copy(), wires["sink"] + len(units) * units["stores"][wires["sink"]]


def levels(wires: Records, units: Records) -> list[NDArray[np.int64]]:
    """The wires in groups, each of which is fed only by earlier ones."""
    source, sink = _ends(wires, units)
    depth, deeper = np.zeros(2 * len(units), dtype=np.int64), np.ones(len(wires), dtype=np.bool_)
    while deeper.any():
        depth[sink[deeper]] += 1
        deeper = depth[source] >= depth[sink]
    order = np.argsort(depth[sink], kind="stable")
    return np.split(order, np.flatnonzero(np.diff(depth[sink][order])) + 1)


class TimingGraph:
    def __init__(self, wires: Records, units: Records, tuning: TimingTuning) -> None:
        self.tuning, self.units = tuning, 2 * len(units)
        self.source, self.sink = _ends(wires, units)
        self._beyond = units["beyond"][wires["sink"]]
        self._levels = levels(wires, units)
        self._outputs = np.setdiff1d(self.sink, self.source)

    def analyse(self, delays: Reals) -> WireTiming:
        source, sink, delays = self.source, self.sink, delays + self._beyond
        arrival = np.zeros(self.units)
        for wires in self._levels:
            np.maximum.at(arrival, sink[wires], arrival[source[wires]] + delays[wires])
        latency = float(arrival.max(initial=1))
        # Criticality flows back from the outputs, and at each gate mostly to the latest operand.
        blur = self.tuning.blur * latency
        early = arrival[sink] - arrival[source] - delays
        shares = nearness(early / blur)
        shares /= np.bincount(sink, shares, self.units)[sink]
        flow, slack = np.zeros(self.units), np.full(self.units, np.inf)
        slack[self._outputs] = latency - arrival[self._outputs]
        flow[self._outputs] = nearness(slack[self._outputs] / blur)
        flow /= max(flow.sum(), 1)
        for wires in reversed(self._levels):
            np.add.at(flow, source[wires], flow[sink[wires]] * shares[wires])
            np.minimum.at(slack, source[wires], slack[sink[wires]] + early[wires])
        return WireTiming(latency, slack[sink] + early, flow[sink] * shares)

    def blend(self, before: Reals, now: Reals) -> Reals:
        """Criticality with a memory, or else paths would take turns at being critical."""
        return now + self.tuning.memory * (before - now) if before.any() else now

    def worth(self, delays: Reals, criticality: Reals) -> float:
        """The price of a station of latency, at which latency has its share of the whole cost."""
        worth = self.tuning.share * delays.sum() / max((criticality * delays).sum(), 1)
        return min(float(worth), self.tuning.most_worth)


def nearness(distance: Reals) -> Reals:
    """About exp(-distance), in arithmetic that gives the same bits on every processor."""
    root = 1 + distance / 4
    return 1 / ((root * root) * (root * root))
