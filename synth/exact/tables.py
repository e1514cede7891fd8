"""The fewest-gun form of every function of four inputs, in each library.

A *function* is a 16-bit truth table. A *state* is a function in a role, `role << 16 | function`;
`lanes.py` explains the roles, and the paper's library has only lanes. The stored file keeps one
*row* for each class of states that differ by a permutation of the inputs. `exact_search.py`
makes it.
"""

from enum import IntEnum
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.circuit import truth_columns
from lifesynth.core.errors import LifesynthError

FILE = Path(__file__).with_name("exact_tables.npz")
FORMAT = 1
INPUTS = 4
COLUMNS, ONES = truth_columns(INPUTS)
LANE, FACTOR = 0, 1 << 16

Array = NDArray[np.int32]


class Step(IntEnum):
    """The top operator of a form."""

    LEAF = 0
    NOT = 1
    AND = 2
    OR = 3
    XNOR = 4


# The columns of a row. A step's operands are the states LEFT and RIGHT.
STATE, STEP, LEFT, RIGHT, GUNS, DEPTH, MASKS = range(7)


def rank(rows: Array) -> Array:
    """One number that orders forms: fewest guns, then fewest masks, then shallowest."""
    return rows[:, GUNS] << 16 | rows[:, MASKS] << 8 | rows[:, DEPTH]


def permuted(states: Array) -> Array:
    """The states under each of the 24 orders of the inputs, along a new first axis."""
    low, high = _byte_permutations()
    return np.asarray(states & FACTOR | low[:, states & 255] | high[:, states >> 8 & 255])


@cache
def _byte_permutations() -> tuple[Array, Array]:
    bits = np.arange(16)[:, None] >> np.arange(INPUTS) & 1
    moved = (bits @ (1 << np.array(list(permutations(range(INPUTS))))).T).T  # order, old row
    byte = (np.arange(256)[:, None] >> np.arange(8) & 1).T
    low, high = (1 << moved[:, :8]) @ byte, (1 << moved[:, 8:]) @ byte
    return low.astype(np.int32), high.astype(np.int32)


def expand(rows: Array, into: Array) -> None:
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

    def __init__(self, rows: Array) -> None:
        self.roles = (LANE, FACTOR) if rows[:, STATE].max() >= FACTOR else (LANE,)
        self.rows = np.zeros((len(self.roles) << 16, rows.shape[1]), np.int32)
        expand(rows, self.rows)
        ranks = rank(self.rows)
        self._by_rank = {
            role: np.argsort(ranks[role : role + ONES + 1], kind="stable").astype(np.uint16)
            for role in self.roles
        }

    def cheapest(self, on: int, off: int, role: int = LANE) -> int:
        """The best state that is true on the rows `on` and false on the rows `off`."""
        if on | off == ONES:
            return role | on
        functions = self._by_rank[role]
        return role | int(functions[np.argmax(functions & (on | off) == on)])

    def step(self, state: int) -> list[int]:
        """The state's step and its two operands."""
        step: list[int] = self.rows[state, STEP : RIGHT + 1].tolist()
        return step


@cache
def exact_table(library: str) -> ExactTable:
    with np.load(FILE) as stored:
        if stored["format"] != FORMAT:
            raise LifesynthError(
                f"{FILE} is not of format {FORMAT}",
                hint="Run python -m lifesynth.synth.exact.search to make it again.",
            )
        return ExactTable(stored[library])
