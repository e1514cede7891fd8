"""Sheets: like copies of a pattern side by side, as one flat grid of squares.

Copies of a circuit on different inputs soon differ in every large square, so remembering the
futures of those is wasted. A *sheet* has only small ones. Each of its *places* has a square for
each of LANES copies, and a set of those copies is a word with a bit for each lane.

A *turn* replaces every 2 x 2 of the places by its future, which lies half a square further down and
to the right. So turns come in pairs: to a spare grid, and back.
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numpy.typing import NDArray

from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.simulate.hashlife.tables.buckets import in_every_lane
from lifesynth.simulate.hashlife.tables.compiling import instruction
from lifesynth.simulate.hashlife.tables.memory import I32, I64, address

LANES = 32
EVERY_LANE = 2**LANES - 1
QUESTIONS = 128  # the most that are asked together
WAITING = 1024  # the most that wait for tasks

_PLACE, _BITS = ir.VectorType(I32, LANES), ir.IntType(LANES)


class Question(Struct):
    """The future of the node that some lanes have at one place."""

    north: int
    south: int
    lanes: int
    place: Int32
    bucket: Int32


class Marks(Struct):
    """A set of lanes at each place, and a list of the places whose sets are not empty."""

    lanes: Rows[int]
    places: Rows[Int32]
    count: int


class Sheet(Struct):
    """How far one thread has come with one sheet."""

    grid: Rows[Int32]
    spare: Rows[Int32]
    unasked: Marks  # nodes that are not those of two turns before, and are yet to be looked up
    changed: Marks  # squares that this turn has changed
    is_open: int
    turn: int
    asked: Annotated[Rows[Question], QUESTIONS]
    waiting: Annotated[Rows[Question], WAITING]
    futures: Annotated[Rows[Int32], WAITING]  # of the questions that wait
    waits: int
    delivered: int


def new_sheet(spare: NDArray[np.int32]) -> Sheet:
    """A thread's state for sheets as large as this spare grid."""
    places = len(spare) // LANES
    unasked, changed = (
        Marks(lanes=np.zeros(places, np.int64), places=np.zeros(places, np.int32)) for _ in range(2)
    )
    return Sheet(spare=spare, unasked=unasked, changed=changed)


def _differing(b: Any, grid: Any, place: Any, square: Any) -> tuple[Any, Any, Any]:
    pointer = address(b, grid, place, 4 * LANES, _PLACE)
    squares = b.load(pointer, align=4)
    flags = b.icmp_unsigned("!=", squares, in_every_lane(b, square, _PLACE))
    return pointer, squares, b.bitcast(flags, _BITS)


def _lanes_with(_typing: Any, grid: Any, _place: Any, _square: Any) -> Any:
    def build(_context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        return b.zext(b.not_(_differing(b, *arguments)[2]), I64)

    return types.int64(grid, types.int64, types.int64), build


def _set_lanes(_typing: Any, grid: Any, _place: Any, _square: Any, _lanes: Any) -> Any:
    def build(_context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        pointer, squares, differing = _differing(b, *arguments[:3])
        lanes = b.trunc(arguments[3], _BITS)
        chosen = b.bitcast(lanes, ir.VectorType(ir.IntType(1), LANES))
        b.store(b.select(chosen, in_every_lane(b, arguments[2], _PLACE), squares), pointer, align=4)
        return b.zext(b.and_(lanes, differing), I64)

    return types.int64(grid, *[types.int64] * 3), build


# lanes_with(grid, place, square) gives the lanes that have this square there.
lanes_with: Callable[[Rows[int], int, int], int] = instruction(_lanes_with)
# set_lanes(grid, place, square, lanes) puts it in these lanes, and gives those that it changed.
set_lanes: Callable[[Rows[int], int, int, int], int] = instruction(_set_lanes)
