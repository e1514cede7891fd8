"""A graph of AND and XOR gates that can be edited in place and always knows its mapped cost.

After an edit the gates are in no order. Each output is a node too, the AND of its signal and TRUE,
so that it counts among the users of that signal.
"""

from collections.abc import Iterable

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.netlist import DUPLICATOR_GUNS
from lifesynth.parts.costs import USE
from lifesynth.synth.library.prices import (
    CONSTANT,
    FACTOR,
    SLOW,
    STREAM,
    GatePrices,
    Quotes,
    quote_gate,
    quote_leaf,
)
from lifesynth.synth.logic.store import GateStore, StoredGate, normalised
from lifesynth.synth.shared.tuning import SharingTuning


class Network(GateStore):
    """A mapped graph under edit. After an edit, call `settle` and then `keep` or `undo`."""

    def __init__(self, circuit: Circuit, prices: GatePrices, tuning: SharingTuning) -> None:
        super().__init__(len(circuit.inputs), has_xor=prices.free_mask)
        self.name, self.inputs = circuit.name, circuit.inputs
        self.prices, self.tuning = prices, tuning
        self.first_gate = first = circuit.first_gate
        self.users: list[set[int]] = [set() for _ in range(first)]
        self.phase = [0] * first  # 1 where a SHARE would carry the node's complement
        self.copied = [0] * first  # 1 where a gate is built again at each use, even if dearer
        self.quotes = [*CONSTANT, *quote_leaf(prices) * len(self.inputs)]  # by literal, per use
        self.once = [0.0] * first  # what a shared gate or an output costs; 0 for any other node
        self.holds = frozenset[int]()  # outputs whose factors may hit a clock's lane one by one
        self.cost = 0.0
        self.work = 0  # steps taken so far: it bounds a search without the clock
        self._shared = quote_leaf(prices, stream=USE, slow=USE)
        self._stale: list[int] = []
        self._kept = first, 0.0  # the number of nodes and the cost at the last `keep`
        self._old_gates: list[tuple[int, StoredGate | None]] = []
        self._old_quotes: list[tuple[int, Quotes, float]] = []
        self._flipped: list[tuple[list[int], int]] = []
        new = self.include(circuit)
        self.outputs = {self._add(False, new[x], TRUE) >> 1: name for name, x, _ in circuit.outputs}
        self._delete_unused(range(first, len(self.gates)))
        for node in range(first, len(self.gates)):
            self._price(node)
        self.keep()

    def replace(self, node: int, literal: int) -> None:
        """Have the users of `node` use `literal`, which must not depend on it."""
        moved: dict[int, int] = {}
        pending, condemned = [(node, literal)], {node}
        while pending:
            old, new = pending.pop()
            while new >> 1 in moved:
                new = moved[new >> 1] ^ (new & 1)
            moved[old] = new
            for user in sorted(self.users[old] - condemned):
                is_xor, a, b = self.gate(user)
                a, b = (new ^ (x & 1) if x >> 1 == old else x for x in (a, b))
                twin = None if user in self.outputs else self.find(is_xor, a, b)
                if twin is None or twin >> 1 in condemned:
                    self._edit(user, (is_xor, a, b))
                else:
                    pending.append((user, twin))
                    condemned.add(user)
        self._delete_unused([*range(self._kept[0], len(self.gates)), *moved])

    def flip(self, node: int) -> None:
        """Change the polarity in which `node` is shared, if it is."""
        self._toggle(self.phase, node)

    def flip_copied(self, node: int) -> None:
        """Forbid `node` to be shared, which takes time, or allow it again."""
        self._toggle(self.copied, node)

    def repriced(self) -> set[int]:
        """The nodes whose price or users may have changed since the last `keep`."""
        return {node for node, _, _ in self._old_quotes}

    def settle(self) -> float:
        """Bring the prices up to date, and give the change in cost since the last `keep`."""
        queue = dict.fromkeys(self._stale)
        self._stale.clear()
        while queue:
            following: dict[int, None] = {}
            for node in queue:
                if node >= self.first_gate and self._price(node):
                    following.update(dict.fromkeys(self.users[node]))
            self.work += len(queue)
            queue = following
        return self.cost - self._kept[1]

    def keep(self) -> None:
        self._kept = len(self.gates), self.cost
        for log in (self._old_gates, self._old_quotes, self._flipped, self._stale):
            log.clear()

    def undo(self) -> None:
        if not (self._old_gates or self._flipped):
            return
        for node, gate in reversed(self._old_gates):
            self._link(node, gate)
        for node, quotes, once in reversed(self._old_quotes):
            self.quotes[2 * node], self.quotes[2 * node + 1] = quotes
            self.once[node] = once
        for flags, node in self._flipped:
            flags[node] ^= 1
        count, self.cost = self._kept
        del self.gates[count:], self.users[count:], self.phase[count:], self.once[count:]
        del self.copied[count:], self.quotes[2 * count :]
        self.keep()

    def keep_if(self, is_better: bool) -> None:
        (self.keep if is_better else self.undo)()

    def roots(self) -> dict[str, int]:
        """Each output's literal."""
        return {name: self.gate(node)[1] for node, name in self.outputs.items()}

    def live_gates(self) -> list[int]:
        return self.cone(self.roots().values())

    def to_circuit(self) -> Circuit:
        builder, roots = CircuitBuilder(self.inputs), self.roots()
        return builder.build(self.name, map(Output, roots, self.copy([*roots.values()], builder)))

    def _toggle(self, flags: list[int], node: int) -> None:
        flags[node] ^= 1
        self._flipped.append((flags, node))
        self._stale.append(node)

    def _price(self, node: int) -> bool:
        """Price one node from its operands, and say whether its users see a change."""
        gate, quotes = self.gates[node], self.quotes
        old = new = quotes[2 * node], quotes[2 * node + 1]
        once = 0.0
        if gate is not None:
            is_xor, a, b = gate
            if node in self.outputs:
                once = quotes[a ^ 1][FACTOR] if node in self.holds else quotes[a][STREAM]
            else:
                new = quote_gate(self.prices, is_xor, quotes, a, b)
                uses = len(self.users[node])
                if uses > 1 and not self.copied[node]:
                    phase = self.phase[node]
                    shared = new[phase][SLOW] - DUPLICATOR_GUNS
                    if shared + USE * uses < new[phase][STREAM] * uses:
                        once, new = shared, (self._shared[phase], self._shared[phase ^ 1])
        self._old_quotes.append((node, old, self.once[node]))
        self.cost += once - self.once[node]
        self.once[node] = once
        quotes[2 * node], quotes[2 * node + 1] = new
        return new != old

    def _add(self, is_xor: bool, a: int, b: int) -> int:
        node = len(self.gates)
        self.gates.append(None)
        self.users.append(set())
        self.phase.append(0)
        self.copied.append(0)
        self.once.append(0)
        self.quotes += ((1, 1, 1),) * 2  # until `settle`
        self._edit(node, (is_xor, a, b))
        return 2 * node

    def _delete_unused(self, nodes: Iterable[int]) -> None:
        stack = list(nodes)
        while stack:
            node = stack.pop()
            if (gate := self.gates[node]) and not self.users[node] and node not in self.outputs:
                self._edit(node, None)
                stack += gate[1] >> 1, gate[2] >> 1

    def _edit(self, node: int, gate: StoredGate | None) -> None:
        old = self.gates[node]
        self._old_gates.append((node, old))
        self._link(node, gate)
        for _, a, b in filter(None, (old, gate)):
            self._stale += a >> 1, b >> 1
        self._stale.append(node)

    def _link(self, node: int, gate: StoredGate | None) -> None:
        old, self.gates[node] = self.gates[node], gate
        if old is not None:
            self.users[old[1] >> 1].discard(node)
            self.users[old[2] >> 1].discard(node)
            key, _ = normalised(*old)
            if self._known.get(key, FALSE) >> 1 == node:
                del self._known[key]
        if gate is not None:
            self.users[gate[1] >> 1].add(node)
            self.users[gate[2] >> 1].add(node)
            key, sign = normalised(*gate)
            self._known[key] = 2 * node ^ sign
