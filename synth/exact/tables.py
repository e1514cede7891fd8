"""The fewest-gun form of every function of four inputs, in each library.

A *function* is a 16-bit truth table. A *state* is a function in a role, `role << 16 | function`;
`lanes.py` explains the roles, and without a free inhibit there are only lanes. The stored file
keeps one *row* for each class of states that differ by a permutation of the inputs.
"""

from enum import IntEnum
from functools import cache, lru_cache
from itertools import permutations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.circuit import truth_columns
from lifesynth.synth.library.prices import COLLISION, PAPER
from lifesynth.synth.logic.store import GateBuilder
from lifesynth.synth.logic.truth import Demand, space

FILE = Path(__file__).with_name("exact_tables.npz")
FORMAT = 1
STORED = {PAPER: "paper", COLLISION: "collision"}
INPUTS = 4
COLUMNS, ONES = truth_columns(INPUTS)
LANE, FACTOR = 0, 1 << 16

FormRows = NDArray[np.int32]


class FormStep(IntEnum):
    """The top operator of a form."""

    LEAF = 0
    NOT = 1
    AND = 2
    OR = 3
    XNOR = 4


# The columns of a row. A step's operands are the states LEFT and RIGHT.
STATE, STEP, LEFT, RIGHT, GUNS, DEPTH, MASKS = range(7)


def rank(rows: FormRows) -> FormRows:
    """One number that orders forms: fewest guns, then fewest masks, then shallowest."""
    return rows[:, GUNS] << 16 | rows[:, MASKS] << 8 | rows[:, DEPTH]


def permuted(states: FormRows) -> FormRows:
    """The states under each of the 24 orders of the inputs, along a new first axis."""
    low, high = _byte_permutations()
    return np.asarray(states & FACTOR | low[:, states & 255] | high[:, states >> 8 & 255])


@cache
def _byte_permutations() -> tuple[FormRows, FormRows]:
    bits = np.arange(16)[:, None] >> np.arange(INPUTS) & 1
    moved = (bits @ (1 << np.array(list(permutations(range(INPUTS))))).T).T  # order, old row
    byte = (np.arange(256)[:, None] >> np.arange(8) & 1).T
    low, high = (1 << moved[:, :8]) @ byte, (1 << moved[:, 8:]) @ byte
    return low.astype(np.int32), high.astype(np.int32)


def expand(rows: FormRows, into: FormRows) -> None:
    """Write each row and its permutations into the table that is indexed by state."""
    copies = np.repeat(rows[None], 24, axis=0)
    for column in STATE, LEFT, RIGHT:
        copies[:, :, column] = permuted(rows[:, column])
    # A symmetric function comes up under several orders; the first one stands.
    flat = copies.reshape(-1, rows.shape[1])
    states, first = np.unique(flat[:, STATE], return_index=True)
    into[states] = flat[first]


class ExactTable:
    """Looks up the optimal forms of one library."""

    def __init__(self, rows: FormRows) -> None:
        self.roles = (LANE, FACTOR) if rows[:, STATE].max() >= FACTOR else (LANE,)
        self.rows = np.zeros((len(self.roles) << 16, rows.shape[1]), np.int32)
        expand(rows, self.rows)
        ranks = rank(self.rows)
        self._by_rank = {
            role: np.argsort(ranks[role : role + ONES + 1], kind="stable").astype(np.uint16)
            for role in self.roles
        }
        # Searches ask the same questions again and again, and numpy is slow to answer just one.
        self._step = cache(lambda state: self.rows[state, STEP : RIGHT + 1].tolist())
        self._completed = lru_cache(maxsize=2**16)(self._complete)

    def cheapest(self, function: Demand, role: int = LANE) -> int:
        """The best state for a function of up to four leaves."""
        copies = ONES // space(len(function.leaves)).ones
        return self._completed(function.on * copies, function.off * copies, role)

    def _complete(self, on: int, off: int, role: int) -> int:
        if on | off == ONES:
            return role | on
        functions = self._by_rank[role]
        return role | int(functions[np.argmax(functions & (on | off) == on)])

    def build(self, builder: GateBuilder, state: int, leaves: tuple[int, ...]) -> int:
        """Build a state over these leaves; any that are missing are false."""
        step, left, right = self._step(state)
        if step == FormStep.LEAF:
            variable = COLUMNS.index(state & ONES) if state & ONES in COLUMNS else INPUTS
            return leaves[variable] if variable < len(leaves) else int(state & ONES == ONES)
        a = self.build(builder, left, leaves)
        if step == FormStep.NOT:
            return a ^ 1
        b = self.build(builder, right, leaves)
        if step == FormStep.XNOR:
            return builder.xor(a, b) ^ 1
        return builder.and_(a, b) if step == FormStep.AND else builder.and_(a ^ 1, b ^ 1) ^ 1
