"""Finds the exact tables. `python -m lifesynth.synth.exact.search` stores them.

The search settles all states of 1 gun, then of 2, and so on, by trying every rule on every pair
of cheaper states. Guns add up over a formula, so the first level at which a state appears is its
minimum. Renaming the inputs changes no cost, so the first operand need only be one of its class.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifesynth.synth.exact import tables as exact
from lifesynth.synth.exact.tables import DEPTH, FACTOR, GUNS, LANE, MASKS, ONES, STATE, Array, Step

_PAIRS = 2**20  # tried at once


class Rule(NamedTuple):
    """A way to make a state. `operands` gives each one's role and the collisions that it passes."""

    role: int
    step: Step
    operands: tuple[tuple[int, int], ...]
    guns: int = 0


RULES = {
    "paper": (
        Rule(LANE, Step.NOT, ((LANE, 1),), guns=1),
        Rule(LANE, Step.AND, ((LANE, 2), (LANE, 0)), guns=1),
        Rule(LANE, Step.OR, ((LANE, 2), (LANE, 2)), guns=2),
    ),
    "collision": (
        Rule(LANE, Step.AND, ((LANE, 0), (FACTOR, 0))),
        Rule(FACTOR, Step.NOT, ((LANE, 1),)),
        Rule(FACTOR, Step.AND, ((FACTOR, 0), (FACTOR, 0))),
        Rule(FACTOR, Step.XNOR, ((LANE, 1), (LANE, 1))),
    ),
}


def search(library: str) -> Array:
    """One row for each class of states."""
    rules = RULES[library]
    roles = sorted({rule.role for rule in rules})  # lanes first: a factor may be one of its level
    found = _Found(roles)
    found.settle(LANE, 1, [_leaves([exact.COLUMNS[0], ONES], guns=1)])
    guns = 0
    while found.open.any():
        guns += 1
        for role in roles:
            tries = [r for rule in rules if rule.role == role for r in found.apply(rule, guns)]
            if tries:
                found.settle(role, guns, tries)
    return np.concatenate(found.classes)


def _leaves(states: list[int], guns: int) -> Array:
    return np.array([[state, Step.LEAF, 0, 0, guns, guns, 0] for state in states], np.int32)


class _Found:
    """The states settled so far, by role and guns."""

    def __init__(self, roles: list[int]) -> None:
        self.rows = np.zeros((len(roles) << 16, MASKS + 1), np.int32)
        self.open = np.ones(len(self.rows), bool)
        # These need no gun, and are the operand of no useful step.
        free = [0, *([FACTOR, FACTOR | ONES] if FACTOR in roles else [])]
        self.open[free] = False
        self.classes = [_leaves(free, guns=0)]
        self._levels: dict[tuple[int, int], tuple[Array, Array]] = {}  # one of each class; all

    def settle(self, role: int, guns: int, tries: list[Array]) -> None:
        rows = _best_of_each(np.concatenate(tries))
        rows = _best_of_each(rows, exact.permuted(rows[:, STATE]).min(axis=0))
        states = np.unique(exact.permuted(rows[:, STATE]))
        exact.expand(rows, self.rows)
        self.open[states] = False
        self.classes.append(rows)
        self._levels[role, guns] = rows[:, STATE], states

    def apply(self, rule: Rule, guns: int) -> Iterator[Array]:
        """Rows for the open states that the rule makes with just so many guns."""
        spent = guns - rule.guns
        for left, right in self._operands(rule, spent):
            x, y = left[:, None] & ONES, right[None, :] & ONES
            if rule.step is Step.AND:
                states = x & y
            elif rule.step is Step.OR:
                states = x | y
            else:
                states = x ^ y ^ ONES  # a NOT is an XNOR with the constant 0
            states |= rule.role
            i, j = np.nonzero(self.open[states])
            if len(i):
                yield _best_of_each(self._rows(rule, states[i, j], left[i], right[j], guns))

    def _operands(self, rule: Rule, guns: int) -> Iterator[tuple[Array, Array]]:
        roles = [role for role, _ in rule.operands]
        for (role, left_guns), (lefts, _) in self._levels.items():
            if role != roles[0]:
                continue
            if rule.step is Step.NOT:
                if left_guns == guns:
                    yield lefts, np.zeros(1, np.int32)
            elif level := self._levels.get((roles[1], guns - left_guns)):
                for part in np.array_split(lefts, 1 + len(lefts) * len(level[1]) // _PAIRS):
                    yield part, level[1]

    def _rows(self, rule: Rule, states: Array, left: Array, right: Array, guns: int) -> Array:
        rows = np.zeros((len(states), MASKS + 1), np.int32)
        rows[:, : GUNS + 1] = np.stack(np.broadcast_arrays(states, rule.step, left, right, guns), 1)
        rows[:, MASKS] = rule.step is Step.XNOR
        for operand, (_, passed) in zip((left, right), rule.operands, strict=False):
            rows[:, DEPTH] = np.maximum(rows[:, DEPTH], self.rows[operand, DEPTH] + passed)
            rows[:, MASKS] += self.rows[operand, MASKS]
        return rows


def _best_of_each(rows: Array, keys: Array | None = None) -> Array:
    """The first row of least rank for each key, by default for each state."""
    order = np.argsort(exact.rank(rows), kind="stable")
    _, first = np.unique((rows[:, STATE] if keys is None else keys)[order], return_index=True)
    return rows[order[first]]


if __name__ == "__main__":
    np.savez_compressed(
        exact.FILE, format=exact.FORMAT, paper=search("paper"), collision=search("collision")
    )
