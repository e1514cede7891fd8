"""A graph of AND and XOR gates that can be edited in place and always knows its mapped cost.

Nodes and literals are numbered as in a Circuit, but after an edit the gates are in no order.
Each output is a node too, so that it counts among the users of its signal.
"""

from collections.abc import Iterable

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Gate, Op, Output
from lifesynth.synth.shared.cost import DUPLICATOR, GUN, USE
from lifesynth.synth.shared.prices import (
    CONSTANT,
    INPUT,
    SHARED,
    SLOW,
    STREAM,
    Price,
    Prices,
    collision_prices,
    paper_prices,
)


class Network:
    """Edit it with `gate`, `replace` and `flip`; then `settle`, and either `keep` or `undo`."""

    def __init__(self, circuit: Circuit, masks: bool) -> None:
        """`masks` picks the collision library; the paper's has no use for XOR gates."""
        self.name, self.inputs, self.masks = circuit.name, circuit.inputs, masks
        self._rule = collision_prices if masks else paper_prices
        self.first_gate = first = circuit.first_gate
        self.gates: list[Gate | None] = [None] * first  # None for an input or a deleted gate
        self.users: list[set[int]] = [set() for _ in range(first)]
        self.phase = [0] * first  # 1 where a SHARE would carry the node's complement
        self.prices: list[Price] = [*CONSTANT, *INPUT * len(self.inputs)]  # by literal, per use
        self.once = [0] * first  # what a shared gate or an output costs; 0 for any other node
        self.outputs: dict[int, str] = {}  # an output's gate is `its literal | FALSE`
        self.cost = 0
        self.work = 0  # steps taken so far: it bounds a search without the clock
        self._known: dict[tuple[Op, int, int], int] = {}
        self._stale: list[int] = []
        self._kept = first, 0  # the number of nodes and the cost at the last `keep`
        self._old_gates: list[tuple[int, Gate | None]] = []
        self._old_prices: list[tuple[int, Prices, int]] = []
        self._flipped: list[int] = []
        self._load(circuit)

    def _load(self, circuit: Circuit) -> None:
        new = list(range(0, 2 * self.first_gate, 2))
        for op, a, b in circuit.gates:
            a, b = new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1)
            if op is Op.OR:
                new.append(self.gate(Op.AND, a ^ 1, b ^ 1) ^ 1)
            elif op is Op.XOR and not self.masks:
                left, right = self.gate(Op.AND, a, b ^ 1), self.gate(Op.AND, a ^ 1, b)
                new.append(self.gate(Op.AND, left ^ 1, right ^ 1) ^ 1)
            else:
                new.append(self.gate(op, a, b))
        for name, literal, _ in circuit.outputs:
            source = new[literal >> 1] ^ (literal & 1)
            self.outputs[self._add(Gate(Op.OR, source, FALSE))] = name
        self._delete_unused(range(self.first_gate, len(self.gates)))
        for node in range(self.first_gate, len(self.gates)):
            self._price(node)
        self.keep()

    def gate(self, op: Op, a: int, b: int) -> int:
        """The literal of an AND or an XOR, made if there is none yet."""
        literal = self._find(op, a, b)
        return 2 * self._add(Gate(op, a, b)) if literal is None else literal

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
                op, a, b = self.operands(user)
                a, b = (new ^ (x & 1) if x >> 1 == old else x for x in (a, b))
                twin = None if op is Op.OR else self._find(op, a, b)
                if twin is None or twin >> 1 in condemned:
                    self._edit(user, Gate(op, a, b))
                else:
                    pending.append((user, twin))
                    condemned.add(user)
        self._delete_unused([*range(self._kept[0], len(self.gates)), *moved])

    def flip(self, node: int) -> None:
        """Change the polarity in which `node` is shared, if it is."""
        self.phase[node] ^= 1
        self._flipped.append(node)
        self._stale.append(node)

    def settle(self) -> int:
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
        for log in (self._old_gates, self._old_prices, self._flipped, self._stale):
            log.clear()

    def undo(self) -> None:
        for node, gate in reversed(self._old_gates):
            self._link(node, gate)
        for node, prices, once in reversed(self._old_prices):
            self.prices[2 * node], self.prices[2 * node + 1] = prices
            self.once[node] = once
        for node in self._flipped:
            self.phase[node] ^= 1
        count, self.cost = self._kept
        del self.gates[count:], self.users[count:], self.phase[count:], self.once[count:]
        del self.prices[2 * count :]
        self.keep()

    def operands(self, node: int) -> Gate:
        """The gate of a node that must have one."""
        gate = self.gates[node]
        assert gate is not None
        return gate

    def live_gates(self) -> list[int]:
        """The gates that the outputs need, each after its operands."""
        order: list[int] = []
        seen: set[int] = set()
        stack = [self.operands(output).a >> 1 for output in self.outputs]
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node >= self.first_gate and node not in seen:
                seen.add(node)
                _, a, b = self.operands(node)
                stack += (~node, b >> 1, a >> 1)
        return order

    def to_circuit(self) -> Circuit:
        builder = CircuitBuilder(self.inputs)
        new = {node: 2 * node for node in range(self.first_gate)}

        def moved(literal: int) -> int:
            return new[literal >> 1] ^ (literal & 1)

        for node in self.live_gates():
            op, a, b = self.operands(node)
            new[node] = builder.gate(op, moved(a), moved(b))
        outputs = (Output(name, moved(self.operands(n).a)) for n, name in self.outputs.items())
        return builder.build(self.name, outputs)

    def _price(self, node: int) -> bool:
        """Price one node from its operands, and say whether its users see a change."""
        gate, prices = self.gates[node], self.prices
        old = new = prices[2 * node], prices[2 * node + 1]
        once = 0
        if gate is not None:
            op, a, b = gate
            if op is Op.OR:
                once = prices[a][STREAM]
            else:
                new = self._rule(op, prices[a], prices[a ^ 1], prices[b], prices[b ^ 1])
                uses = len(self.users[node])
                if uses > 1:
                    phase = self.phase[node]
                    shared = new[phase][SLOW] - DUPLICATOR
                    if shared + USE * uses < new[phase][STREAM] * uses:
                        once, new = shared, (SHARED[phase], SHARED[phase ^ 1])
        self._old_prices.append((node, old, self.once[node]))
        self.cost += once - self.once[node]
        self.once[node] = once
        prices[2 * node], prices[2 * node + 1] = new
        return new != old

    def _find(self, op: Op, a: int, b: int) -> int | None:
        """The literal that is this gate already: a constant, an operand or an equal gate."""
        if a > b:
            a, b = b, a
        if op is Op.XOR:
            if a <= TRUE or a >> 1 == b >> 1:
                return a ^ b
        elif a == FALSE or a == b ^ 1:
            return FALSE
        elif a in (TRUE, b):
            return b
        key, sign = _key(op, a, b)
        literal = self._known.get(key)
        return None if literal is None else literal ^ sign

    def _add(self, gate: Gate) -> int:
        node = len(self.gates)
        self.gates.append(None)
        self.users.append(set())
        self.phase.append(0)
        self.once.append(0)
        self.prices += ((GUN, GUN, GUN),) * 2  # until `settle`
        self._edit(node, gate)
        return node

    def _delete_unused(self, nodes: Iterable[int]) -> None:
        stack = list(nodes)
        while stack:
            node = stack.pop()
            gate = self.gates[node]
            if gate is not None and gate.op is not Op.OR and not self.users[node]:
                self._edit(node, None)
                stack += (gate.a >> 1, gate.b >> 1)

    def _edit(self, node: int, gate: Gate | None) -> None:
        old = self.gates[node]
        self._old_gates.append((node, old))
        self._link(node, gate)
        for side in (old, gate):
            if side is not None:
                self._stale += (side.a >> 1, side.b >> 1)
        self._stale.append(node)

    def _link(self, node: int, gate: Gate | None) -> None:
        old, self.gates[node] = self.gates[node], gate
        if old is not None:
            self.users[old.a >> 1].discard(node)
            self.users[old.b >> 1].discard(node)
            key, _ = _key(*old)
            if self._known.get(key, FALSE) >> 1 == node:
                del self._known[key]
        if gate is not None:
            self.users[gate.a >> 1].add(node)
            self.users[gate.b >> 1].add(node)
            key, sign = _key(*gate)
            self._known[key] = 2 * node ^ sign


def _key(op: Op, a: int, b: int) -> tuple[tuple[Op, int, int], int]:
    """What equal gates have in common, and 1 if this gate is the complement of that."""
    sign = 0
    if op is Op.XOR:
        sign, a, b = (a ^ b) & 1, a & ~1, b & ~1
    return ((op, a, b) if a <= b else (op, b, a)), sign
