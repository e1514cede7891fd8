"""A growing store of formulas over AND, XOR and NOT, each priced in guns as it is built.

Literals are numbered as in a Circuit. Equal formulas are stored once, but a price counts a part
at each use, as a forest must build it. Prices are floats, so that a tree of any size has one.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import ClassVar, NamedTuple, Protocol, Self

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Op
from lifesynth.synth.library.objectives import OBJECTIVES, Objective
from lifesynth.synth.logic.gates import as_conjunction

_TIE = 2**-12  # of a gun: enough to settle a tie, and exact in a float


class Builder(Protocol):
    def and_(self, a: int, b: int) -> int: ...

    def xor(self, a: int, b: int) -> int: ...


class Price(NamedTuple):
    """Guns for a node and for its negation, in the two roles that `lanes.py` explains."""

    lane: float
    not_lane: float
    factor: float
    not_factor: float


INPUT = Price(1.0, 2.0, 2.0, 1.0)


class Formulas(ABC):
    """The lists are indexed by node, except `lane` and `factor`, which go by literal."""

    library: ClassVar[str]
    gate_guns: ClassVar[int]  # roughly what one more leaf adds to a formula

    def __init__(self, leaves: Sequence[Price], objective: Objective = OBJECTIVES["guns"]) -> None:
        self._objective = objective
        self._mask = objective.mask / 10 + _TIE
        self.leaves = tuple(range(2, 2 * len(leaves) + 2, 2))
        self.lane: list[float] = [0, 1, *(guns for price in leaves for guns in price[:2])]
        self.factor: list[float] = [0, 0, *(guns for price in leaves for guns in price[2:])]
        self.gates: list[tuple[bool, int, int] | None] = [None] * (len(leaves) + 1)  # is it XOR?
        self.size: list[float] = [0, *[1.0] * len(leaves)]  # leaves in the tree
        self._levels = [0] * (len(leaves) + 1)  # of inhibition: close to the netlist's depth
        self._known: dict[tuple[bool, int, int], int] = {}

    @abstractmethod
    def xor(self, a: int, b: int) -> int: ...

    @abstractmethod
    def _price_and(self, a: int, b: int) -> None:
        """Append the prices of `a & b` and of its negation."""

    def and_(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        literal = self._known.get((False, a, b))
        if literal is not None:
            return literal
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        self._price_and(a, b)
        return self._add((False, a, b))

    def _add(self, gate: tuple[bool, int, int]) -> int:
        literal = self._known[gate] = 2 * len(self.gates)
        self.gates.append(gate)
        is_xor, a, b = gate
        self.size.append(self.size[a >> 1] + self.size[b >> 1])
        level_a, level_b = (
            self._levels[a >> 1] + (is_xor or a & 1),
            self._levels[b >> 1] + (is_xor or b & 1),
        )
        self._levels.append(level_a if level_a > level_b else level_b)
        return literal

    def weight(self, literal: int) -> float:
        """The mean price over roles and polarities, for a formula whose use is not yet known."""
        lane, factor, other = self.lane, self.factor, literal ^ 1
        return (lane[literal] + lane[other] + factor[literal] + factor[other]) / 4

    def score(self, literal: int) -> float:
        """The objective's price for a whole output."""
        levels = self._levels[literal >> 1] + (literal & 1)
        return self.lane[literal] + levels * (self._objective.depth / 10 + _TIE / 8)

    def over(self, leaves: Iterable[int]) -> Self:
        """An empty store whose leaves are priced like these literals."""
        lane, factor = self.lane, self.factor
        prices = [Price(lane[x], lane[x ^ 1], factor[x], factor[x ^ 1]) for x in leaves]
        return type(self)(prices, self._objective)

    def include(self, circuit: Circuit) -> list[int]:
        """The outputs of a circuit whose inputs are this store's leaves."""
        new = list(range(2 * circuit.first_gate))
        for gate in circuit.gates:
            if gate.op is Op.XOR:
                literal = self.xor(new[gate.a], new[gate.b])
            else:
                flip, a, b = as_conjunction(0, gate)
                literal = self.and_(new[a], new[b]) ^ flip
            new += literal, literal ^ 1
        return [new[output.literal] for output in circuit.outputs]

    def cone(self, roots: Iterable[int], stop: Iterable[int] = ()) -> list[int]:
        """The gates' nodes under the literals `roots` and above the nodes `stop`, in order."""
        seen, nodes, stack = set(stop), [], [root >> 1 for root in roots]
        while stack:
            node = stack.pop()
            if node not in seen and (gate := self.gates[node]):
                seen.add(node)
                nodes.append(node)
                stack += gate[1] >> 1, gate[2] >> 1
        return sorted(nodes)

    def gate(self, node: int) -> tuple[bool, int, int]:
        gate = self.gates[node]
        assert gate, "a leaf has no gate"
        return gate

    def copy(self, roots: Sequence[int], target: Builder, leaves: dict[int, int]) -> list[int]:
        """Build `roots` in `target`, where `leaves` maps positive literals here to ones there.

        Any other leaf becomes false: a form may name inputs that its value does not depend on.
        """
        new = defaultdict(lambda: FALSE, {leaf >> 1: literal for leaf, literal in leaves.items()})
        for node in self.cone(roots, new):
            is_xor, a, b = self.gate(node)
            x, y = new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1)
            new[node] = target.xor(x, y) if is_xor else target.and_(x, y)
        return [new[root >> 1] ^ (root & 1) for root in roots]


class CollisionFormulas(Formulas):
    """Priced as `map_onto_lanes` would build them."""

    library = "collision"
    gate_guns = 1

    def _price_and(self, a: int, b: int) -> None:
        lane, factor = self.lane, self.factor
        guns = min(lane[a] + factor[b], lane[b] + factor[a])
        lane += guns, guns + 1
        factor += factor[a] + factor[b], guns

    def xor(self, a: int, b: int) -> int:
        flip = (a ^ b) & 1
        a, b = (a & ~1, b & ~1) if a < b else (b & ~1, a & ~1)
        if a in (FALSE, b):
            return a ^ b ^ flip
        literal = self._known.get((True, a, b))
        if literal is None:
            lane = self.lane
            differ = min(lane[a] + lane[b + 1], lane[a + 1] + lane[b]) + self._mask
            agree = min(lane[a] + lane[b], lane[a + 1] + lane[b + 1]) + self._mask
            lane += differ + 1, agree + 1
            self.factor += differ, agree
            literal = self._add((True, a, b))
        return literal ^ flip


class PaperFormulas(Formulas):
    """Priced as the paper's library would build them after `move_negations`.

    An XOR is spelled out in ANDs, and a factor is only a lane and one more gun.
    """

    library = "paper"
    gate_guns = 2

    def _price_and(self, a: int, b: int) -> None:
        lane = self.lane
        plain, inverted = lane[a] + lane[b], lane[a ^ 1] + lane[b ^ 1]
        both, not_both = min(plain + 1, inverted + 3), min(plain, inverted) + 2
        lane += both, not_both
        self.factor += both + 1, not_both + 1

    def xor(self, a: int, b: int) -> int:
        and_ = self.and_
        differ = and_(and_(a, b) ^ 1, and_(a ^ 1, b ^ 1) ^ 1)
        agree = and_(and_(a, b ^ 1) ^ 1, and_(a ^ 1, b) ^ 1)
        return min(differ, agree ^ 1, key=self.weight)

    def weight(self, literal: int) -> float:
        return (self.lane[literal] + self.lane[literal ^ 1]) / 2
