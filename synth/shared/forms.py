"""Guess another small formula for a gate, out of the signals that are already there.

This is resubstitution with weights: an input is cheap to use again, a shared signal is dear. The
weights leave out inverters, so the Network has the last word. Choices are random, and a gate met
twice gets different offers.
"""

from collections.abc import Collection
from random import Random
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.synth.logic.formulas import Builder
from lifesynth.synth.shared.cost import DUPLICATOR, GUN, P60, USE
from lifesynth.synth.shared.prices import STREAM
from lifesynth.synth.shared.region import Region

_SECOND_USE = 2 * USE - DUPLICATOR + P60  # what it costs to start sharing a signal
_DEPTH = 4  # how far below a gate its own formula is looked into; it bounds the recursion
_STEPS = 5  # the most gates of a guess, but for a last XOR
_OTHERS = 50  # the most divisors from outside the gate's own formula
_SLACK = 1.5 * GUN  # how much dearer than the gate a guess may be

# Chances: to shun both operands and not just one, to look for a last XOR, to step by an XOR.
_SHUN_BOTH, _XOR_PAIR, _XOR_STEP = 0.3, 0.3, 0.1

_Divisor = tuple[float, int, int]  # weight, positive literal, table


class _Step(NamedTuple):
    """`literal op rest`, where the rest must be true in the rows `on` and false in `off`."""

    op: Op
    literal: int
    weight: float
    on: int = 0
    off: int = 0


class Guesser:
    """Offers formulas for `node` that use nothing in `above`, the gates that depend on it."""

    def __init__(self, region: Region, node: int, above: Collection[int], random: Random) -> None:
        self._network, self._tables, self._random = region.network, region.tables, random
        self._weights: dict[int, int] = {}
        _, a, b = self._network.operands(node)
        self._operands = a & ~1, b & ~1
        self._weight = self._weigh(a >> 1, _DEPTH) + self._weigh(b >> 1, _DEPTH)
        self._own = [n for n in self._weights if n in self._tables]
        others = self._others(above)
        self._weights.update((n, min(self._price(n), _SECOND_USE)) for n in others)
        # The noise only breaks ties.
        self._divisors = sorted(
            (self._weights[n] - random.random() / 4, 2 * n, self._tables[n])
            for n in (*self._own, *others)
        )

    def guess(self, on: int, off: int, builder: Builder) -> int | None:
        """Build a formula that is true in the rows `on` and false in `off`, if one is found."""
        if not on or not off:
            return TRUE if on else FALSE
        steps = self._search(on, off)
        if not steps:
            return None
        rest = steps.pop().literal
        for op, literal, *_ in reversed(steps):
            if op is Op.XOR:
                rest = builder.xor(literal, rest)
            else:
                sign = int(op is Op.OR)
                rest = builder.and_(literal ^ sign, rest ^ sign) ^ sign
        return rest

    def _search(self, on: int, off: int) -> list[_Step]:
        """The lightest chain of steps along one random descent. The last has no rest."""
        network, chance = self._network, self._random.random
        budget = self._weight + _SLACK * chance()
        shunned = self._operands if chance() < _SHUN_BOTH else (self._operands[chance() < 0.5],)
        divisors = [d for d in self._divisors if d[1] not in shunned]
        steps: list[_Step] = []
        best: list[_Step] = []
        while len(steps) < _STEPS:
            divisors = [d for d in divisors if d[0] <= budget]
            network.work += len(divisors) // 2
            ending, onward = _scan(divisors, on, off)
            if network.masks and chance() < _XOR_PAIR:
                network.work += len(divisors) // 2
                limit = ending[0].weight if ending else budget
                ending = _xor_pair(divisors, on, off, limit) or ending
            if ending:
                best, budget = steps + ending, sum(step.weight for step in ending)
            step = self._next_step([s for s in onward if s.weight + GUN < budget], on, off)
            if step is None or step.weight + GUN >= budget or not (step.on and step.off):
                break
            steps.append(step)
            on, off, budget = step.on, step.off, budget - step.weight
        return best

    def _next_step(self, onward: list[_Step], on: int, off: int) -> _Step | None:
        chance = self._random.random
        if self._network.masks and chance() < (_XOR_STEP if onward else 0.5):
            node = self._random.choice(self._own)
            moved = self._tables[node] & (on | off)
            return _Step(Op.XOR, 2 * node, self._weights[node], on ^ moved, off ^ moved)
        self._network.work += len(onward)
        ons, offs = on.bit_count(), off.bit_count()

        def promise(step: _Step) -> float:
            left = step.on.bit_count() / ons if step.op is Op.OR else step.off.bit_count() / offs
            return (1 - left) ** 2 / step.weight * chance() ** 2

        return max(onward, key=promise, default=None)

    def _price(self, node: int) -> int:
        prices = self._network.prices
        return min(prices[2 * node][STREAM], prices[2 * node + 1][STREAM])

    def _weigh(self, node: int, depth: int) -> int:
        """What is saved if the gate stops using `node`, which is also its price to keep."""
        network, weight = self._network, self._price(node)
        gate = network.gates[node]
        if gate is not None and depth:
            if not network.once[node]:
                weight = self._weigh(gate.a >> 1, depth - 1) + self._weigh(gate.b >> 1, depth - 1)
            elif len(network.users[node]) == 2:
                weight = _SECOND_USE
        self._weights[node] = weight
        return weight

    def _others(self, above: Collection[int]) -> list[int]:
        """Signals from outside the gate's formula; of too many, mostly inputs and neighbours."""
        network, users, chance = self._network, self._network.users, self._random.random
        others = [n for n in self._tables if n not in above and n not in self._weights and users[n]]
        network.work += len(self._tables) // 4 + min(len(others), _OTHERS)
        if len(others) > _OTHERS:
            close: set[int] = set()
            for node in self._own:
                close |= users[node]
                if gate := network.gates[node]:
                    close.update((gate.a >> 1, gate.b >> 1))
            others.sort(key=lambda n: chance() / (5 if n in close or n < network.first_gate else 1))
        return others[:_OTHERS]


def _scan(divisors: list[_Divisor], on: int, off: int) -> tuple[list[_Step], list[_Step]]:
    """The lightest divisor that is right by itself, and lighter ones that settle some rows."""
    onward: list[_Step] = []
    for weight, literal, table in divisors:
        in_on, in_off = table & on, table & off
        if in_on == on:
            if not in_off:
                return [_Step(Op.AND, literal, weight)], onward
            if in_off != off:
                onward.append(_Step(Op.AND, literal, weight, on, in_off))
        elif not in_on:
            if in_off == off:
                return [_Step(Op.AND, literal ^ 1, weight)], onward
            if in_off:
                onward.append(_Step(Op.AND, literal ^ 1, weight, on, off ^ in_off))
        elif not in_off:
            onward.append(_Step(Op.OR, literal, weight, on ^ in_on, off))
        elif in_off == off:
            onward.append(_Step(Op.OR, literal ^ 1, weight, in_on, off))
    return [], onward


def _xor_pair(divisors: list[_Divisor], on: int, off: int, budget: float) -> list[_Step]:
    """The lightest two divisors whose XOR is right. Tables are made false in the first row."""
    care = on | off
    first = care & -care
    sign = int(on & first != 0)
    wanted = off if sign else on
    seen: dict[int, tuple[int, float]] = {}
    best: list[_Step] = []
    for weight, literal, table in divisors:
        table &= care
        if table & first:
            table, literal = table ^ care, literal ^ 1
        partner = seen.get(table ^ wanted)
        if partner is not None and weight + partner[1] <= budget:
            best = [_Step(Op.XOR, literal ^ sign, weight), _Step(Op.XOR, *partner)]
            budget = weight + partner[1]
        seen.setdefault(table, (literal, weight))
    return best
