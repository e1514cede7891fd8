"""The gate store under both optimisers: a graph of AND and XOR gates, each kept once.

Nodes and literals are numbered as in a Circuit.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Op

StoredGate = tuple[bool, int, int]  # is it an XOR, and its operands; plain, as millions are made


class GateBuilder(Protocol):
    def and_(self, a: int, b: int) -> int: ...

    def xor(self, a: int, b: int) -> int: ...


class GateStore:
    def __init__(self, leaves: int, has_xor: bool = True) -> None:
        """Start a store with so many leaves. Without `has_xor`, an XOR is built of ANDs."""
        self.has_xor = has_xor
        self.leaves = tuple(range(2, 2 * leaves + 2, 2))
        self.gates: list[StoredGate | None] = [None] * (leaves + 1)  # by node
        self._known: dict[StoredGate, int] = {}

    def and_(self, a: int, b: int) -> int:
        literal = self.find(False, a, b)
        return self._add(False, a, b) if literal is None else literal

    def xor(self, a: int, b: int) -> int:
        if not self.has_xor:
            return self.and_(self.and_(a, b ^ 1) ^ 1, self.and_(a ^ 1, b) ^ 1) ^ 1
        literal = self.find(True, a, b)
        return self._add(True, a, b) if literal is None else literal

    def find(self, is_xor: bool, a: int, b: int) -> int | None:
        """The literal that is this gate already: a constant, an operand or an equal gate."""
        if a > b:
            a, b = b, a
        if is_xor:
            if a <= TRUE or a >> 1 == b >> 1:
                return a ^ b
            literal = self._known.get((True, a & ~1, b & ~1))
            return None if literal is None else literal ^ (a ^ b) & 1
        if a <= TRUE:
            return b if a else FALSE
        if a ^ b <= 1:
            return b if a == b else FALSE
        return self._known.get((False, a, b))

    def _add(self, is_xor: bool, a: int, b: int) -> int:
        gate, sign = normalised(is_xor, a, b)
        literal = self._known[gate] = 2 * len(self.gates)
        self.gates.append(gate)
        return literal ^ sign

    def gate(self, node: int) -> StoredGate:
        gate = self.gates[node]
        assert gate, "a leaf has no gate"
        return gate

    def include(self, circuit: Circuit) -> list[int]:
        """Copy in a circuit whose inputs are the first leaves. Gives each literal's new literal."""
        new = list(range(2 * circuit.first_gate))
        for op, a, b in circuit.gates:
            flip = int(op is Op.OR)
            literal = (self.xor if op is Op.XOR else self.and_)(new[a ^ flip], new[b ^ flip]) ^ flip
            new += literal, literal ^ 1
        return new

    def cone(self, roots: Iterable[int], stop: Iterable[int] = ()) -> list[int]:
        """The gates under the literals `roots` and above the nodes `stop`, operands first."""
        seen, order, stack = set(stop), [], [root >> 1 for root in roots]
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node not in seen and (gate := self.gates[node]):
                seen.add(node)
                stack += ~node, gate[2] >> 1, gate[1] >> 1
        return order

    def copy(
        self, roots: Sequence[int], target: GateBuilder, leaves: Mapping[int, int] | None = None
    ) -> list[int]:
        """Build `roots` in `target`. `leaves` maps positive literals here to ones there.

        Any other leaf becomes false: a form may name inputs that its value does not depend on.
        """
        leaves = {leaf: leaf for leaf in self.leaves} if leaves is None else leaves
        new = defaultdict(lambda: FALSE, {leaf >> 1: literal for leaf, literal in leaves.items()})
        for node in self.cone(roots, new):
            is_xor, a, b = self.gate(node)
            x, y = new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1)
            new[node] = target.xor(x, y) if is_xor else target.and_(x, y)
        return [new[root >> 1] ^ (root & 1) for root in roots]


def normalised(is_xor: bool, a: int, b: int) -> tuple[StoredGate, int]:
    """The key under which equal gates are stored, and 1 if this gate is its negation."""
    if a > b:
        a, b = b, a
    return ((True, a & ~1, b & ~1), (a ^ b) & 1) if is_xor else ((False, a, b), 0)
