"""Sets the scale of the annealer's path weights, the price of time, and the registers' skew."""

from math import exp, log

import numpy as np

from lifesynth.parts.costs import COLLISION_DELAY, MASK_DELAY, share_delay, spread
from lifesynth.synth.annealer.records import XOR
from lifesynth.synth.annealer.timing import HEAVIEST
from lifesynth.synth.shared.network import Network

_AND_DELAY = 1.5 * COLLISION_DELAY  # about half of the ANDs need a NOT as well
_MOST_USES = 1_024  # a signal with more is timed as if it had so many
_RESCALINGS = 6
_FIRST_BALANCING = 12  # steps


class Timer:
    """Times a Network. `SharingTuning` explains `timing_weight`."""

    def __init__(self, network: Network, timing_weight: float) -> None:
        self._network, self._timing_weight = network, timing_weight
        tuning = network.tuning
        self._rescale(tuning.least_softness)
        for _ in range(_RESCALINGS):
            if self._is_cut_off():
                self._rescale(4 * self._softness)
        self._rescale(max(tuning.least_softness, round(tuning.softness * self.delay)))
        for _ in range(_FIRST_BALANCING):
            self.follow()
            network.sweep(0)

    @property
    def delay(self) -> float:
        """The soft maximum over all paths, in generations."""
        return self._softness * log(max(self._network.graph.paths, 1))

    def criticality(self, node: int) -> float:
        """About how many guns it is worth to make this node much earlier."""
        network = self._network
        ready, wait, rest = network.nodes[["ready", "wait", "rest"]][node].tolist()
        return float(network.search.time_price * ready * wait * rest / network.graph.paths)

    def timed_cost(self) -> float:
        cost = self._network.cost
        return float(cost * (self.delay + spread(cost)) ** self._timing_weight)

    def follow(self) -> None:
        """Take in what the last sweep has changed."""
        network = self._network
        guns = self._timing_weight * network.cost / (self.delay + spread(network.cost))
        network.search.time_price = 0 if self._is_cut_off() else guns * self._softness
        if network.tuning.most_skew:
            self._balance()

    def _balance(self) -> None:
        """Move each register's clock towards evening the paths into it and out of it.

        A slow path so borrows time from the next, and the cycles that set the tick weigh most.
        """
        network = self._network
        registers, holds = network.nodes[network.registers], network.nodes[network.holds]
        into = holds["ready"] * holds["rest"]
        out = registers["ready"] * registers["wait"] * registers["rest"] * (registers["uses"] > 0)
        slack = network.tuning.skew_slack * network.graph.paths / max(len(into), 1)
        step = np.sqrt(np.sqrt((into + slack) / (out + slack)))
        most = exp(network.tuning.most_skew / network.tuning.softness)
        registers["ready"] = np.clip(registers["ready"] * step, 1 / most, most)
        holds["rest"] = 1 / registers["ready"]

    def _is_cut_off(self) -> bool:
        return self._network.graph.paths >= HEAVIEST / 1e20

    def _rescale(self, softness: float) -> None:
        graph, nodes = self._network.graph, self._network.nodes
        self._softness = softness
        graph.and_delay, graph.xor_delay = exp(_AND_DELAY / softness), exp(MASK_DELAY / softness)
        waits = vars(graph)["share_delays"]
        known = [
            exp(share_delay(uses) / softness) for uses in range(1, min(_MOST_USES, len(waits)))
        ]
        waits[1:] = known[-1]
        waits[1 : len(known) + 1] = known
        is_shared = nodes["is_stored"] | (nodes["once"] != 0) & (nodes["kind"] <= XOR)
        nodes["wait"] = waits[nodes["uses"] * is_shared]
        nodes["ready"][self._network.registers] = nodes["rest"][self._network.outputs] = 1
        self._network.sweep(0)
