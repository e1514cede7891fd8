"""Finds the enable of a register that mostly keeps its value.

Where the next value is `enable ? data : now`, the register flips on `enable & (data ^ now)`, which
reads it once instead of twice. Annealing finds that too, but a memory has thousands of them.
"""

from collections import Counter
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Op, Output
from lifesynth.formal.sat import Canonical

_DEPTH = 8  # multiplexers above the register's own value; it bounds the recursion


class _Written(NamedTuple):
    """A value that is `data` where `enable` holds, and elsewhere the register's own."""

    enable: int
    data: int


def with_enables(circuit: Circuit) -> Circuit:
    """The circuit's hold logic, rebuilt around each register's enable."""
    finder = _EnableFinder(circuit)
    outputs, builder = {output.name: output for output in finder.outputs}, finder.builder
    for register in circuit.registers:
        now, following = builder.inputs[register.now], outputs[register.next].literal
        enable, data = finder.written(following, now, _DEPTH) or (TRUE, following)
        flips = builder.and_(enable, builder.xor(data, now))
        outputs[register.next] = Output(register.next, flips ^ 1)
    return builder.build(circuit.name, outputs.values())


class _EnableFinder:
    def __init__(self, circuit: Circuit) -> None:
        self.builder = builder = Canonical(circuit.inputs)
        self.outputs = builder.include(circuit)
        self._first = circuit.first_gate
        self._uses = Counter(x >> 1 for _, a, b in builder.gates for x in (a, b))
        self._uses.update(output.literal >> 1 for output in self.outputs)

    def written(self, literal: int, now: int, depth: int) -> _Written | None:
        if literal == now:
            return _Written(FALSE, FALSE)
        for select, other, keeping in self._choices(literal) if depth else ():
            if inner := self.written(keeping, now, depth - 1):
                data = self._mux(select, other, inner.data) if inner.enable else other
                return _Written(self.builder.or_(select, inner.enable), data)
        return None

    def _mux(self, select: int, if_true: int, if_false: int) -> int:
        if if_true == TRUE:
            return self.builder.or_(select, if_false)
        return self.builder.mux(select, if_true, if_false)

    def _choices(self, literal: int) -> list[tuple[int, int, int]]:
        """The ways to read a literal as `select ? a : b`. A reset or a set has a constant `a`."""
        negated, operands = literal & 1, self._operands(literal)
        if not operands:
            return []
        a, b = operands
        for s, x in _both_ways(self._operands(a) if a & 1 else ()):
            for t, y in _both_ways(self._operands(b) if b & 1 else ()):
                if s == t ^ 1:
                    x, y = x ^ 1 ^ negated, y ^ 1 ^ negated
                    return [(s, x, y), (t, y, x)]
        return [(x ^ 1, negated, y ^ negated) for x, y in _both_ways(operands)]

    def _operands(self, literal: int) -> tuple[int, ...]:
        """The operands of an AND gate that nothing else needs; none for any other node."""
        node = literal >> 1
        if node < self._first or self._uses[node] > 1:
            return ()
        op, a, b = self.builder.gates[node - self._first]
        return (a, b) if op is Op.AND else ()


def _both_ways(pair: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [pair, pair[::-1]] if pair else []
