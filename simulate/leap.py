"""The future of a square, from the remembered futures of smaller ones: Gosper's HashLife.

The *future* of a node of level k is its middle, half as wide, 15 * 2**(k - 1) generations later.
Textbook HashLife leaps by powers of two, and so meets each gun in fifteen different phases. With
tiles of 30 cells a gun is always met in the same phase, and a glider stream repeats from tile to
tile, so a settled region costs one look-up however large it is.

A future is put together from the futures of nine overlapping squares within the node, and then
of four squares made from those. The time goes in waiting for memory, so nodes are taken a *group*
at a time, from any place and any vector, and their look-ups are all started before one is needed.

A *step* names the length of a leap: 1 to 15 stand for themselves, and each further one doubles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.simulate.cache import Cache
from lifesynth.simulate.kernel import REACH, compiled, evolve, helper, inlined
from lifesynth.simulate.squares import (
    FUTURE,
    SPARE,
    STEP,
    STEP_MASK,
    Ids,
    Table,
    Whole,
    crowded,
    fetch,
    join_all,
    keep_draft,
    this_era,
)

_GROUP = SPARE // 16
_LIST = 9 * _GROUP

# Where the nine lie within a node, as (x, y). The corners come first: they are the node's own
# quarters, and need no look-up.
_NINE = ((0, 0), (2, 0), (0, 2), (2, 2), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2))
_QUARTERS = ((0, 0), (1, 0), (0, 1), (1, 1))
_PARTS = np.array([[(x + i, y + j) for i, j in _QUARTERS] for x, y in _NINE])
# Quarter q of the i-th of the nine is quarter _INNER[i, q] of the node's quarter _OUTER[i, q].
_OUTER, _INNER = (_PARTS // 2 @ (1, 2)).astype(np.uint8), (_PARTS % 2 @ (1, 2)).astype(np.uint8)
# Quarter q of the i-th of the four is the future of the _FOUR[i, q]-th of the nine.
_FOUR = np.array([[_NINE.index((x + i, y + j)) for i, j in _QUARTERS] for x, y in _QUARTERS])

_DONE, _LENGTH, _MEMBERS, _WAITING = range(4)


class _Stack(NamedTuple):
    """The recursion, kept in arrays so that it can stop for Python. Row k serves level k."""

    # Squares that are replaced in turn by their futures. They are the first of the nine (or four)
    # of every member of the group above, then the second of every member, and so on.
    lists: Ids
    groups: Ids  # the nodes of the list whose futures are being worked out
    waiting: NDArray[np.uint32]  # the places in the list where those stand
    counts: NDArray[np.int64]  # _DONE and _LENGTH of the list, _MEMBERS of the group, _WAITING
    quarters: Ids  # scratch: the squares that are about to be looked up
    level: NDArray[np.int64]  # the level that is being worked on


def generations_of(step: int) -> int:
    return step if step <= REACH else REACH << (step - REACH)


def longest_step(generations: int) -> int:
    """The longest step that is no longer than this."""
    return generations if generations < REACH else REACH + (generations // REACH).bit_length() - 1


def leap(cache: Cache, squares: Ids, level: int, step: int) -> None:
    """Replace held squares by their middles one step later, or by their futures if sooner."""
    stack = _Stack(
        cache.hold(np.zeros((level + 1, _LIST), dtype=np.int32)),
        cache.hold(np.zeros((level + 1, _GROUP), dtype=np.int32)),
        np.empty((level + 1, _LIST), dtype=np.uint32),
        np.zeros((level + 1, 4), dtype=np.int64),
        np.empty((_LIST, 4), dtype=np.int32),
        np.empty(1, dtype=np.int64),
    )
    for start in range(0, len(squares), _LIST):
        part = squares[start : start + _LIST]
        stack.lists[level, : len(part)] = part
        stack.counts[level, [_DONE, _LENGTH]] = 0, len(part)
        stack.level[0] = level
        cache.finish(_leap, stack, step)
        part[:] = stack.lists[level, : len(part)]


@compiled
def _leap(table: Table, stack: _Stack, step: int) -> bool:
    """Run the recursion. Gives False if it must be called again, once the cache has made room."""
    counts, level = stack.counts, stack.level[0]
    while not crowded(table):
        if counts[level, _DONE] < counts[level, _LENGTH]:
            _gather(table, stack, level, min(step, REACH - 1 + level))
            if counts[level, _MEMBERS]:
                level -= 1
                if level:
                    _first_half(table, stack, level, step >= REACH + level)
                else:
                    _lowest(table, stack, min(step, REACH))
        elif level == len(counts) - 1:
            return True
        elif counts[level, _LENGTH] == 9 * counts[level + 1, _MEMBERS]:
            _second_half(table, stack, level)
        else:
            level += 1
            _answer(table, stack, level, min(step, REACH - 1 + level))
    stack.level[0] = level
    return False


@helper
def _gather(table: Table, stack: _Stack, level: int, step: int) -> None:
    """Replace listed squares whose futures are cached, until the others fill a group."""
    squares, group, counts = stack.lists[level], stack.groups[level], stack.counts[level]
    place, length = counts[_DONE], counts[_LENGTH]
    nodes, era = table.nodes, this_era(table)
    members = waiting = 0
    while place < length and members < _GROUP:
        node = np.uint32(squares[np.uint64(place)])
        future = nodes[node, FUTURE]
        if nodes[node, STEP] & STEP_MASK == step or node == 0:
            nodes[node, STEP] |= era
            squares[np.uint64(place)] = future
        else:
            stack.waiting[level, waiting] = place
            waiting += 1
            # While a node is in the group, its FUTURE is its place there.
            if not (0 <= future < members and group[future] == node):
                nodes[node, FUTURE], nodes[node, STEP] = members, 0
                group[members] = node
                members += 1
                for quarter in range(4):
                    fetch(nodes, max(nodes[node, quarter], 0))
        place += 1
    counts[_DONE], counts[_MEMBERS], counts[_WAITING] = place, members, waiting


@helper
def _first_half(table: Table, stack: _Stack, level: int, moving: bool) -> None:
    """List the nine overlapping squares of each node in the group above.

    For a step shorter than their full leap, this half is not `moving` in time: it lists the middles
    of the nine, and marks them done.
    """
    nodes, quarters, squares = table.nodes, stack.quarters, stack.lists[level]
    count = stack.counts[level + 1, _MEMBERS]
    for member in range(count):
        node = np.uint32(stack.groups[level + 1, member])
        if moving:
            for corner in range(4):
                squares[np.uint64(corner * count + member)] = nodes[node, corner]
            for i in range(4, 9):
                for quarter in range(4):
                    part = _sixteenth(nodes, node, i, quarter)
                    quarters[np.uint64(i * count + member), quarter] = part
        else:
            for i in range(9):
                for quarter in range(4):
                    part = _sixteenth(nodes, node, i, quarter)
                    middle = nodes[np.uint32(part), 3 - quarter] if level > 1 else part
                    quarters[np.uint64(i * count + member), quarter] = middle
    if moving or level > 1:
        join_all(table, quarters, squares, 4 * count if moving else 0, 9 * count)
    else:
        _evolve_all(table, quarters, squares, 9 * count, np.int64(0))
    stack.counts[level, _DONE], stack.counts[level, _LENGTH] = 0 if moving else 9 * count, 9 * count


@inlined
def _sixteenth(nodes: Ids, node: Whole, i: int, quarter: int) -> Whole:
    return nodes[np.uint32(nodes[node, _OUTER[i, quarter]]), _INNER[i, quarter]]


@helper
def _lowest(table: Table, stack: _Stack, generations: int) -> None:
    """Evolve the nodes of level 1 by the rule itself, and list their futures at level 0 as done."""
    count = stack.counts[1, _MEMBERS]
    for member in range(count):
        for quarter in range(4):
            stack.quarters[member, quarter] = table.nodes[stack.groups[1, member], quarter]
    _evolve_all(table, stack.quarters, stack.lists[0], count, generations)
    stack.counts[0, _DONE] = stack.counts[0, _LENGTH] = count


@helper
def _evolve_all(table: Table, quarters: Ids, middles: Ids, count: int, generations: Whole) -> None:
    """Run the rule on the first `count` blocks, each a row of four tiles in `quarters`."""
    for row in range(count):
        nw, ne, sw, se = quarters[row, 0], quarters[row, 1], quarters[row, 2], quarters[row, 3]
        evolve(table.tiles, -nw, -ne, -sw, -se, generations, table.used[1])
        middles[row] = keep_draft(table)


@helper
def _second_half(table: Table, stack: _Stack, level: int) -> None:
    """List the four squares of each node in the group above, from the futures of its nine."""
    squares, count = stack.lists[level], stack.counts[level + 1, _MEMBERS]
    for member in range(count):
        for i in range(4):
            for quarter in range(4):
                part = squares[np.uint64(_FOUR[i, quarter] * count + member)]
                stack.quarters[np.uint64(i * count + member), quarter] = part
    join_all(table, stack.quarters, squares, np.int64(0), 4 * count)
    stack.counts[level, _DONE], stack.counts[level, _LENGTH] = 0, 4 * count


@helper
def _answer(table: Table, stack: _Stack, level: int, step: int) -> None:
    """Remember the futures of the group, and put them in the places that waited for them."""
    nodes, futures, count = table.nodes, stack.lists[level - 1], stack.counts[level, _MEMBERS]
    if level > 1:
        for member in range(count):
            for quarter in range(4):
                stack.quarters[member, quarter] = futures[np.uint64(quarter * count + member)]
        join_all(table, stack.quarters, futures, np.int64(0), count)
    era = this_era(table)
    for member in range(count):
        node = np.uint32(stack.groups[level, member])
        nodes[node, FUTURE], nodes[node, STEP] = futures[member], era | step
    squares = stack.lists[level]
    for place in stack.waiting[level, : stack.counts[level, _WAITING]]:
        squares[place] = nodes[np.uint32(squares[place]), FUTURE]
