"""A part of a Network small enough for truth tables, so that edits within it need no proof.

A region is a few *leaves* and the gates that depend on them alone. An edit may change any gate's
function, so long as every signal that leaves the region keeps its own.
"""

from collections.abc import Collection, Sequence
from random import Random

from lifesynth.core.circuit import Circuit, truth_columns
from lifesynth.synth.logic.cuts import growing_cuts, new_leaves
from lifesynth.synth.logic.truth import TruthTables
from lifesynth.synth.shared.network import Network


class EditRegion:
    def __init__(self, network: Network, leaves: Sequence[int], gates: Sequence[int]) -> None:
        self.network = network
        self._evaluator = TruthTables(network, leaves)
        self.tables, self.ones = self._evaluator.known, self._evaluator.ones
        self.leaves = frozenset(leaves)
        self._cares: dict[int, int] = {}  # by output; the default is everywhere
        # The leaves and all that feeds them. To edit any of it could close a loop.
        below = network.cone(2 * leaf for leaf in leaves)
        self._fixed = {*leaves, *(x >> 1 for node in below for x in network.gate(node)[1:])}
        network.work += len(self._fixed) // 4
        self._fill(gates)

    @classmethod
    def whole(cls, network: Network, spec: Circuit) -> "EditRegion":
        """The region that is all of a narrow network. Only it can use `spec`'s don't-cares."""
        region = cls(network, range(1, network.first_gate), network.live_gates())
        wanted = spec.evaluate(*truth_columns(len(spec.inputs)))
        region._cares = dict(zip(network.outputs, (care for _, care in wanted), strict=True))
        return region

    @classmethod
    def around(cls, network: Network, seed: int, random: Random) -> "EditRegion":
        """A cone near the gate `seed`, and the other gates that its signals determine."""
        leaves, gates = _cone(network, seed, random)
        known = {*leaves, *gates}
        frontier = [*reversed(gates), *leaves]
        for node in frontier:
            network.work += len(network.users[node]) // 4
            for user in network.users[node]:
                fits = user not in known and len(known) < network.tuning.region_gates
                if fits and user not in network.outputs and not new_leaves(network, user, known):
                    known.add(user)
                    gates.append(user)
                    frontier.append(user)
        return cls(network, leaves, gates)

    def editable(self) -> list[int]:
        """The gates that may be replaced. There is always one: the last feeds no leaf."""
        return [node for node in self.tables if node not in self._fixed]

    def above(self, node: int) -> list[int]:
        """The gates here that depend on `node`, each after its operands, and `node` first."""
        users, tables = self.network.users, self.tables
        order: list[int] = []
        seen: set[int] = set()
        stack = [node]
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node not in seen and node in tables:
                seen.add(node)
                stack.append(~node)
                stack += users[node]
        self.network.work += len(order) // 2
        return order[::-1]

    def care(self, above: Sequence[int]) -> int:
        """The rows in which a change to `above[0]` would be seen outside the region."""
        network, tables, ones = self.network, self.tables, self.ones
        old: dict[int, int] = {}
        care = 0
        for node in above:
            table = tables[node]
            tables[node] = self._evaluator.evaluate(node) if old else table ^ ones
            old[node] = table
            for user in network.users[node]:
                if user not in tables:
                    care |= (table ^ tables[node]) & self._cares.get(user, ones)
            if care == ones:
                break
        tables.update(old)
        network.work += len(old)
        return care

    def tables_with(self, node: int, table: int, gates: Sequence[int]) -> dict[int, int]:
        """The tables that `gates`, which come in order, would have if `node` had this one."""
        old = {each: self.tables[each] for each in (node, *gates)}
        self.tables[node] = table
        new = {gate: self._evaluator.evaluate(gate) for gate in gates}
        self.tables.update(old)
        return new

    def refresh(self, above: Sequence[int], new: Sequence[int]) -> None:
        """Update the tables after an edit that replaced `above[0]`, and made `new`."""
        users, stale = self.network.users, {*above}
        for node in [n for n in self.tables if n in stale or not users[n]]:
            if node not in self._fixed:
                del self.tables[node]
        self._fill([node for node in (*new, *above) if users[node]])

    def _fill(self, nodes: Sequence[int]) -> None:
        for node in nodes:
            self._evaluator.evaluate(node)
        self.network.work += len(nodes)


def _cone(network: Network, seed: int, random: Random) -> tuple[Sequence[int], list[int]]:
    """Leaves and gates around `seed`, grown by whichever step adds the fewest leaves."""
    gates: list[int] = []
    known = {seed}

    def choose(cut: Collection[int]) -> int | None:
        known.update(cut)
        users = network.users[random.choice(gates)] if gates else ()
        steps = [*cut, *(user for user in users if user not in known)]
        network.work += len(steps) // 2
        best, least = None, network.tuning.region_leaves - len(cut) + 1.0
        for node in steps:
            if network.gates[node] and node not in network.outputs:
                growth = new_leaves(network, node, known) - (node in known)
                if (score := growth + random.random()) < least:
                    best, least = node, score
        if best is not None:
            known.add(best)
            gates.append(best)
        return best

    *_, (leaves, _) = growing_cuts(network, seed, choose, network.tuning.region_gates, known)
    return leaves, gates
