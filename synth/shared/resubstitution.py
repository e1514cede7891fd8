"""Guess another small formula for a gate, out of the signals that are already there.

This is resubstitution with weights: an input is cheap to use again, a shared signal is dear. The
weights leave out inverters, so the Network has the last word. Choices are random, and a gate met
twice gets different offers.
"""

from bisect import bisect
from collections.abc import Collection
from random import Random
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.core.netlist import DUPLICATOR_GUNS
from lifesynth.parts.costs import USE
from lifesynth.synth.library.prices import P60, STREAM
from lifesynth.synth.logic.store import GateBuilder
from lifesynth.synth.shared.region import EditRegion

_SECOND_USE = 2 * USE - DUPLICATOR_GUNS + P60  # what it costs to start sharing a signal

_Divisor = tuple[float, int, int]  # weight, positive literal, table


class _Link(NamedTuple):
    """One step, `literal op rest`. The rest must be true in the rows `on` and false in `off`."""

    op: Op
    literal: int
    weight: float
    on: int = 0
    off: int = 0


class Guesser:
    """Offers formulas for `node` that use nothing in `above`, the gates that depend on it."""

    def __init__(
        self, region: EditRegion, node: int, above: Collection[int], random: Random
    ) -> None:
        self._network, self._tables, self._random = region.network, region.tables, random
        self._weights: dict[int, float] = {}
        _, a, b = self._network.gate(node)
        depth = self._network.tuning.guess_depth
        self._operands = a & ~1, b & ~1
        self._weight = self._weigh(a >> 1, depth) + self._weigh(b >> 1, depth)
        self._own = [n for n in self._weights if n in self._tables]
        quotes, tables, chance = self._network.quotes, self._tables, random.random
        # The noise only breaks ties.
        self._divisors = [(self._weights[n] - chance() / 16, 2 * n, tables[n]) for n in self._own]
        heaviest = self._weight + self._network.tuning.guess_slack
        for other in self._others(above):
            x, y = quotes[2 * other][STREAM], quotes[2 * other + 1][STREAM]
            weight = x if x < y else y
            weight = weight if weight < _SECOND_USE else _SECOND_USE
            if weight <= heaviest:
                self._divisors.append((weight - chance() / 16, 2 * other, tables[other]))
        self._divisors.sort()

    def guess(self, on: int, off: int, builder: GateBuilder) -> int | None:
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

    def _search(self, on: int, off: int) -> list[_Link]:
        """The lightest chain of steps along one random descent. The last has no rest."""
        network, tuning, chance = self._network, self._network.tuning, self._random.random
        budget = self._weight + tuning.guess_slack * chance()
        shuns_both = chance() < tuning.shun_both_chance
        shunned = self._operands if shuns_both else (self._operands[chance() < 0.5],)
        divisors = [d for d in self._divisors if d[1] not in shunned]
        steps: list[_Link] = []
        best: list[_Link] = []
        while len(steps) < tuning.guess_gates:
            del divisors[bisect(divisors, (budget,)) :]
            network.work += len(divisors) // 2
            ending, onward = _scan(divisors, on, off)
            if network.has_xor and chance() < tuning.xor_pair_chance:
                network.work += len(divisors) // 2
                limit = ending[0].weight if ending else budget
                ending = _xor_pair(divisors, on, off, limit) or ending
            if ending:
                best, budget = steps + ending, sum(step.weight for step in ending)
            step = self._next_step([s for s in onward if s.weight + 1 < budget], on, off)
            if step is None or step.weight + 1 >= budget or not (step.on and step.off):
                break
            steps.append(step)
            on, off, budget = step.on, step.off, budget - step.weight
        return best

    def _next_step(self, onward: list[_Link], on: int, off: int) -> _Link | None:
        chance = self._random.random
        xor_chance = self._network.tuning.xor_step_chance if onward else 0.5
        if self._network.has_xor and chance() < xor_chance:
            node = self._random.choice(self._own)
            moved = self._tables[node] & (on | off)
            return _Link(Op.XOR, 2 * node, self._weights[node], on ^ moved, off ^ moved)
        self._network.work += len(onward)
        ons, offs = on.bit_count(), off.bit_count()

        def promise(step: _Link) -> float:
            left = step.on.bit_count() / ons if step.op is Op.OR else step.off.bit_count() / offs
            return (1 - left) ** 2 / step.weight * chance() ** 2

        return max(onward, key=promise, default=None)

    def _price(self, node: int) -> float:
        quotes = self._network.quotes
        x, y = quotes[2 * node][STREAM], quotes[2 * node + 1][STREAM]
        return x if x < y else y

    def _weigh(self, node: int, depth: int) -> float:
        """What is saved if the gate stops using `node`, which is also its price to keep."""
        network, weight = self._network, self._price(node)
        gate = network.gates[node]
        if gate is not None and depth:
            if not network.once[node]:
                weight = self._weigh(gate[1] >> 1, depth - 1) + self._weigh(gate[2] >> 1, depth - 1)
            elif len(network.users[node]) == 2:
                weight = _SECOND_USE
        self._weights[node] = weight
        return weight

    def _others(self, above: Collection[int]) -> list[int]:
        """Signals from outside the gate's formula; of too many, mostly inputs and neighbours."""
        network, users, chance = self._network, self._network.users, self._random.random
        most = network.tuning.other_divisors
        others = [n for n in self._tables if n not in above and n not in self._weights and users[n]]
        network.work += len(self._tables) // 4 + min(len(others), most)
        if len(others) > most:
            close: set[int] = set()
            for node in self._own:
                close |= users[node]
                if gate := network.gates[node]:
                    close.update((gate[1] >> 1, gate[2] >> 1))
            others.sort(key=lambda n: chance() / (5 if n in close or n < network.first_gate else 1))
        return others[:most]


def _scan(divisors: list[_Divisor], on: int, off: int) -> tuple[list[_Link], list[_Link]]:
    """The lightest divisor that is right by itself, and lighter ones that settle some rows."""
    onward: list[_Link] = []
    for weight, literal, table in divisors:
        in_on, in_off = table & on, table & off
        if in_on == on:
            if not in_off:
                return [_Link(Op.AND, literal, weight)], onward
            if in_off != off:
                onward.append(_Link(Op.AND, literal, weight, on, in_off))
        elif not in_on:
            if in_off == off:
                return [_Link(Op.AND, literal ^ 1, weight)], onward
            if in_off:
                onward.append(_Link(Op.AND, literal ^ 1, weight, on, off ^ in_off))
        elif not in_off:
            onward.append(_Link(Op.OR, literal, weight, on ^ in_on, off))
        elif in_off == off:
            onward.append(_Link(Op.OR, literal ^ 1, weight, in_on, off))
    return [], onward


def _xor_pair(divisors: list[_Divisor], on: int, off: int, budget: float) -> list[_Link]:
    """The lightest two divisors whose XOR is right. Tables are made false in the first row."""
    care = on | off
    first = care & -care
    sign = int(on & first != 0)
    wanted = off if sign else on
    seen: dict[int, tuple[int, float]] = {}
    best: list[_Link] = []
    for weight, literal, table in divisors:
        if weight + divisors[0][0] > budget:
            break
        table &= care
        if table & first:
            table, literal = table ^ care, literal ^ 1
        partner = seen.get(table ^ wanted)
        if partner is not None and weight + partner[1] <= budget:
            best = [_Link(Op.XOR, literal ^ sign, weight), _Link(Op.XOR, *partner)]
            budget = weight + partner[1]
        seen.setdefault(table, (literal, weight))
    return best
