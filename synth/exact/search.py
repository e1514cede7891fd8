"""Finds the exact table for a library's prices.

The search settles all states of 1 gun, then of 2, and so on, by trying every gate on every pair
of cheaper states. Guns add up over a formula, so the first level at which a state appears is its
minimum. Renaming the inputs changes no cost, so the first operand need only be one of its class.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifesynth.synth.exact import tables as exact
from lifesynth.synth.exact.tables import (
    DEPTH,
    FACTOR,
    GUNS,
    LANE,
    MASKS,
    ONES,
    STATE,
    FormRows,
    FormStep,
)
from lifesynth.synth.library.prices import GatePrices

_PAIRS = 2**20  # tried at once


class Production(NamedTuple):
    """A rule that makes a state. Each operand has a role, and the collisions it passes."""

    role: int
    step: FormStep
    operands: tuple[tuple[int, int], ...]
    guns: int = 0


def _productions(prices: GatePrices) -> list[Production]:
    if not prices.free_inhibit:
        return [
            Production(LANE, FormStep.NOT, operands=((LANE, 1),), guns=prices.not_),
            Production(LANE, FormStep.AND, operands=((LANE, 2), (LANE, 0)), guns=prices.and_),
            Production(LANE, FormStep.OR, operands=((LANE, 2), (LANE, 2)), guns=prices.or_),
        ]
    return [
        Production(LANE, FormStep.AND, operands=((LANE, 0), (FACTOR, 0))),
        Production(FACTOR, FormStep.NOT, operands=((LANE, 1),)),
        Production(FACTOR, FormStep.AND, operands=((FACTOR, 0), (FACTOR, 0))),
        *[Production(FACTOR, FormStep.XNOR, operands=((LANE, 1), (LANE, 1)))] * prices.free_mask,
    ]


def search(prices: GatePrices) -> FormRows:
    """Find the optimal form of every state, as one row for each class of states."""
    ways = _productions(prices)
    roles = sorted({way.role for way in ways})  # lanes first: a factor may be one of its level
    found = _Found(roles)
    found.settle(LANE, 1, [_leaves([exact.COLUMNS[0], ONES], guns=1)])
    guns = 0
    while found.open.any():
        guns += 1
        for role in roles:
            tries = [r for way in ways if way.role == role for r in found.apply(way, guns)]
            if tries:
                found.settle(role, guns, tries)
    return np.concatenate(found.classes)


def _leaves(states: list[int], guns: int) -> FormRows:
    return np.array([[state, FormStep.LEAF, 0, 0, guns, guns, 0] for state in states], np.int32)


class _Found:
    """The states settled so far, by role and guns."""

    def __init__(self, roles: list[int]) -> None:
        self.rows = np.zeros((len(roles) << 16, MASKS + 1), np.int32)
        self.open = np.ones(len(self.rows), bool)
        # These need no gun, and are the operand of no useful step.
        free = [0, *([FACTOR, FACTOR | ONES] if FACTOR in roles else [])]
        self.open[free] = False
        self.classes = [_leaves(free, guns=0)]
        # By role and guns: one state of each class, and all the states.
        self._levels: dict[tuple[int, int], tuple[FormRows, FormRows]] = {}

    def settle(self, role: int, guns: int, tries: list[FormRows]) -> None:
        rows = _best_of_each(np.concatenate(tries))
        rows = _best_of_each(rows, exact.permuted(rows[:, STATE]).min(axis=0))
        states = np.unique(exact.permuted(rows[:, STATE]))
        exact.expand(rows, self.rows)
        self.open[states] = False
        self.classes.append(rows)
        self._levels[role, guns] = rows[:, STATE], states

    def apply(self, way: Production, guns: int) -> Iterator[FormRows]:
        """Rows for the open states that this way makes with just so many guns."""
        spent = guns - way.guns
        for left, right in self._operands(way, spent):
            x, y = left[:, None] & ONES, right[None, :] & ONES
            if way.step is FormStep.AND:
                states = x & y
            elif way.step is FormStep.OR:
                states = x | y
            else:
                states = x ^ y ^ ONES  # a NOT is an XNOR with the constant 0
            states |= way.role
            i, j = np.nonzero(self.open[states])
            if len(i):
                yield _best_of_each(self._rows(way, states[i, j], left[i], right[j], guns))

    def _operands(self, way: Production, guns: int) -> Iterator[tuple[FormRows, FormRows]]:
        roles = [role for role, _ in way.operands]
        for (role, left_guns), (lefts, _) in self._levels.items():
            if role != roles[0]:
                continue
            if way.step is FormStep.NOT:
                if left_guns == guns:
                    yield lefts, np.zeros(1, np.int32)
            elif level := self._levels.get((roles[1], guns - left_guns)):
                for part in np.array_split(lefts, 1 + len(lefts) * len(level[1]) // _PAIRS):
                    yield part, level[1]

    def _rows(
        self, way: Production, states: FormRows, left: FormRows, right: FormRows, guns: int
    ) -> FormRows:
        rows = np.zeros((len(states), MASKS + 1), np.int32)
        rows[:, : GUNS + 1] = np.stack(np.broadcast_arrays(states, way.step, left, right, guns), 1)
        rows[:, MASKS] = way.step is FormStep.XNOR
        for operand, (_, passed) in zip((left, right), way.operands, strict=False):
            rows[:, DEPTH] = np.maximum(rows[:, DEPTH], self.rows[operand, DEPTH] + passed)
            rows[:, MASKS] += self.rows[operand, MASKS]
        return rows


def _best_of_each(rows: FormRows, keys: FormRows | None = None) -> FormRows:
    """The first row of least rank for each key, by default for each state."""
    order = np.argsort(exact.rank(rows), kind="stable")
    _, first = np.unique((rows[:, STATE] if keys is None else keys)[order], return_index=True)
    return rows[order[first]]
