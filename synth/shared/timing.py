"""What an edit does to a Network's delay, estimated without following it to the outputs.

Paths are combined by a soft maximum, so that nearly critical ones count too. Each then has a
*share* of the total delay, which falls exponentially with its slack, and an edit is judged by how
it changes the shares of the paths through it. The times grow stale, and are renewed now and then.
"""

from collections.abc import Iterable
from math import exp, inf, log, log1p

from lifesynth.parts.costs import COLLISION_DELAY, MASK_DELAY, share_delay, spread
from lifesynth.synth.shared.network import Network

_GATE_DELAY = 1.5 * COLLISION_DELAY, MASK_DELAY  # about half of the ANDs need a NOT as well
_LEAST_SHARE = 0.01  # that an edit leaves; stale times could take it below nothing
_GREATEST_POWER = 200.0  # the most that is passed to `exp`


class Slacks:
    """The arrival times and slacks of a Network. `SharingTuning` explains `timing_weight`."""

    def __init__(self, network: Network, timing_weight: float) -> None:
        self.network, self.timing_weight = network, timing_weight
        self.delay = 0.0  # of the whole network
        self.softness = network.tuning.least_softness
        self.renew()
        self.softness = max(self.softness, network.tuning.softness * self.delay)
        self.renew()

    def renew(self) -> None:
        network, later = self.network, self._later
        size, order = len(network.gates), network.live_gates()
        ready = self._ready = [0.0] * size  # when a node's stream is there
        wait = self._wait = [0.0] * size  # from then until its users have it
        rest = self._rest = [-inf] * size  # from then until the outputs
        for node in order:
            is_xor, a, b = network.gate(node)
            a, b = a >> 1, b >> 1
            ready[node] = later(ready[a] + wait[a], ready[b] + wait[b]) + _GATE_DELAY[is_xor]
            if network.once[node]:
                wait[node] = share_delay(len(network.users[node]))
        self.delay = 0.0
        for root in network.roots().values():
            rest[root >> 1] = 0.0
            self.delay = later(self.delay, ready[root >> 1] + wait[root >> 1])
        for node in reversed(order):
            self._pass_down(node)
        whole_delay = self.delay + spread(network.cost)
        self._guns = self.timing_weight * network.cost / whole_delay  # that a generation is worth
        network.work += 2 * len(order)
        self.stale_at = network.work + network.tuning.renewal_work * len(order)

    def arrival(self, node: int) -> float:
        """The time at which a node reaches its present users."""
        network = self.network
        wait = share_delay(len(network.users[node])) if network.once[node] else 0
        return self._ready[node] + wait

    def criticality(self, node: int) -> float:
        """About how many guns it is worth to make this node much earlier."""
        return self._guns * self.softness * self._share(node, self._ready[node] + self._wait[node])

    def timing_cost(self, replaced: int | None = None, by: int = 0) -> float:
        """The price in guns of the delay that an edit adds. `by` took over from `replaced`."""
        network, ready, wait = self.network, self._ready, self._wait
        known, change = len(wait), 0.0
        ready[known:] = [0.0] * (len(network.gates) - known)
        self.follow(range(known, len(ready)))
        for node in network.repriced():
            if node < known and network.users[node] and (wait[node] or network.once[node]):
                was = ready[node] + wait[node]
                change += self._share(node, self.arrival(node)) - self._share(node, was)
        if replaced is not None:
            was = ready[replaced] + wait[replaced]
            change += self._share(replaced, self.arrival(by)) - self._share(replaced, was)
        return self._guns * self.softness * log(max(1 + change, _LEAST_SHARE))

    def keep(self, replaced: int | None = None, by: int = 0) -> None:
        """Take in the edit that `timing_cost` last priced. Call it before `Network.keep`."""
        network = self.network
        made = range(len(self._wait), len(network.gates))
        self._wait += [0.0] * len(made)
        self._rest += [-inf] * len(made)
        for node in network.repriced():
            shared = network.once[node] and network.users[node]
            self._wait[node] = share_delay(len(network.users[node])) if shared else 0
        if replaced is not None:
            self._rest[by] = self._later(self._rest[by], self._rest[replaced])
            for node in reversed(made):
                if network.gates[node]:
                    self._pass_down(node)

    def follow(self, nodes: Iterable[int]) -> None:
        """Renew the times of some gates, given in order, whose operands have changed."""
        for node in nodes:
            if gate := self.network.gates[node]:
                last = self._later(self.arrival(gate[1] >> 1), self.arrival(gate[2] >> 1))
                self._ready[node] = last + _GATE_DELAY[gate[0]]

    def _pass_down(self, node: int) -> None:
        is_xor, a, b = self.network.gate(node)
        rest = self._rest
        onward = rest[node] + self._wait[node] + _GATE_DELAY[is_xor]
        rest[a >> 1] = self._later(rest[a >> 1], onward)
        rest[b >> 1] = self._later(rest[b >> 1], onward)

    def _share(self, node: int, arrival: float) -> float:
        return exp(min((arrival + self._rest[node] - self.delay) / self.softness, _GREATEST_POWER))

    def _later(self, a: float, b: float) -> float:
        """The soft maximum."""
        if a < b:
            a, b = b, a
        return a if b == -inf else a + self.softness * log1p(exp((b - a) / self.softness))
