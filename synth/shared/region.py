"""A part of a Network small enough for truth tables, so that edits within it need no proof.

A region is a few *leaves* and the gates that depend on them alone. An edit may change any gate's
function, so long as every signal that leaves the region keeps its own.
"""

from collections.abc import Sequence
from random import Random

from lifesynth.core.circuit import Circuit, Op, truth_columns
from lifesynth.synth.shared.network import Network

_LEAVES, _GATES = 12, 250  # the most of a region around a gate
WHOLE_LEAVES, WHOLE_GATES = 14, 4_000  # the most of a network that is all one region


class Region:
    def __init__(self, network: Network, leaves: Sequence[int], gates: Sequence[int]) -> None:
        self.network = network
        columns, self.ones = truth_columns(len(leaves))
        self.tables = dict(zip(leaves, columns, strict=True))  # by node
        self._cares: dict[int, int] = {}  # by output; the default is everywhere
        self._fixed = self._below(leaves)
        self._fill(gates)

    @classmethod
    def whole(cls, network: Network, spec: Circuit) -> "Region":
        """All of a network with few inputs. Only here can the don't-cares of `spec` be used."""
        region = cls(network, range(1, network.first_gate), network.live_gates())
        wanted = spec.evaluate(*truth_columns(len(spec.inputs)))
        region._cares = dict(zip(network.outputs, (care for _, care in wanted), strict=True))
        return region

    @classmethod
    def around(cls, network: Network, seed: int, random: Random) -> "Region":
        """A cone near the gate `seed`, and the other gates that its signals determine."""
        leaves, gates = _cone(network, seed, random)
        known = {*leaves, *gates}
        frontier = [*reversed(gates), *leaves]
        for node in frontier:
            network.work += len(network.users[node]) // 4
            for user in network.users[node]:
                op, a, b = network.operands(user)
                inside = op is not Op.OR and a >> 1 in known and b >> 1 in known
                if inside and user not in known and len(known) < _GATES:
                    known.add(user)
                    gates.append(user)
                    frontier.append(user)
        return cls(network, leaves, gates)

    def editable(self) -> list[int]:
        """Never empty: the last gate in topological order feeds no leaf."""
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
        changed: dict[int, int] = {}
        care = 0
        for node in above:
            table = self._evaluate(node, changed) if changed else tables[node] ^ ones
            changed[node] = table
            for user in network.users[node]:
                if user not in tables:
                    care |= (table ^ tables[node]) & self._cares.get(user, ones)
            if care == ones:
                break
        network.work += len(changed)
        return care

    def refresh(self, above: Sequence[int], new: Sequence[int]) -> None:
        """Follow an edit that replaced `above[0]`, and made the `new` nodes."""
        users = self.network.users
        stale = {*above}
        self.tables = {
            n: table
            for n, table in self.tables.items()
            if n in self._fixed or (users[n] and n not in stale)
        }
        self._fill([node for node in (*new, *above) if users[node]])

    def _fill(self, nodes: Sequence[int]) -> None:
        """Work out the tables of these gates, in any order, and of any that they need."""
        tables = self.tables
        stack = list(reversed(nodes))
        while stack:
            node = stack[-1]
            _, a, b = self.network.operands(node)
            if a >> 1 not in tables:
                stack.append(a >> 1)
            elif b >> 1 not in tables:
                stack.append(b >> 1)
            else:
                tables[stack.pop()] = self._evaluate(node, tables)
        self.network.work += len(nodes)

    def _evaluate(self, node: int, changed: dict[int, int]) -> int:
        op, a, b = self.network.operands(node)
        x = changed[a >> 1] if a >> 1 in changed else self.tables[a >> 1]
        y = changed[b >> 1] if b >> 1 in changed else self.tables[b >> 1]
        x, y = x ^ self.ones if a & 1 else x, y ^ self.ones if b & 1 else y
        return x & y if op is Op.AND else x ^ y

    def _below(self, leaves: Sequence[int]) -> set[int]:
        """The leaves and all that feeds them. To edit any of it could close a loop."""
        gates = self.network.gates
        found: set[int] = set()
        stack = list(leaves)
        while stack:
            node = stack.pop()
            if node not in found:
                found.add(node)
                gate = gates[node]
                if gate is not None:
                    stack += (gate.a >> 1, gate.b >> 1)
        self.network.work += len(found) // 4
        return found


def _cone(network: Network, seed: int, random: Random) -> tuple[list[int], list[int]]:
    """Leaves and gates around `seed`, grown by whichever step adds the fewest leaves."""
    leaves, known = [seed], {seed}
    gates: list[int] = []
    while len(gates) < _GATES:
        users = network.users[random.choice(gates)] if gates else ()
        steps = leaves + [user for user in users if user not in known]
        best, least = None, _LEAVES - len(leaves) + 1.0
        for node in steps:
            gate = network.gates[node]
            if gate is not None and gate.op is not Op.OR:
                growth = (gate.a >> 1 not in known) + (gate.b >> 1 not in known) - (node in known)
                if (score := growth + random.random()) < least:
                    best, least = node, score
        network.work += len(steps) // 2
        if best is None:
            break
        if best in known:
            leaves.remove(best)
        _, a, b = network.operands(best)
        leaves += [node for node in (a >> 1, b >> 1) if node not in known]
        known.update((best, a >> 1, b >> 1))
        gates.append(best)
    return leaves, gates
