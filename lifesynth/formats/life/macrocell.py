"""Golly's macrocell format: a quadtree in which equal squares are written once.

A node of level k is a square of side 2**k, and a leaf has level 3. Nodes are numbered from 1 in the
order of the file, 0 is any empty square, and the last is the root. The root's south-east quarter
starts at the cell (0, 1). With more states there are no leaves: a node of level 1 lists four.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Cells, Pattern
from lifesynth.formats.life.common import (
    boxed,
    check_rule,
    check_size,
    coordinate,
    generation_count,
    hash_comments,
    read_comment,
    state_warnings,
)
from lifesynth.formats.messages import position_at

_LEAF_LEVEL = 3
_VAST_LEVEL = 40  # above it, positions are Python's integers, since they may pass an int64
_LEAF = r"(?:[.*]{0,8}+\$){0,7}+[.*]{0,8}+\$?"
_BRANCH = r"[0-9]{1,4}(?:[ \t]+[0-9]{1,10}){4}"
_NOTE = re.compile(r"^[ \t]*(?:\[M2\].*|(#.*))", re.MULTILINE)
_DAMAGED = re.compile(rf"^(?![ \t]*+(?:{_BRANCH}|{_LEAF})[ \t]*$).*", re.MULTILINE)
_ROWS = ["".join(".*"[byte >> x & 1] for x in range(8)).rstrip(".") for byte in range(256)]
_QUARTERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


class _Quadtree(NamedTuple):
    """The nodes of a file, as arrays with one row for each node, node 0 included."""

    levels: NDArray[np.int64]
    children: NDArray[np.int64]  # NW, NE, SW, SE
    rows: NDArray[np.uint8]  # of a leaf; bit x of a row is the cell in column x


def parse_macrocell(text: str, file: str) -> Pattern:
    """Parse a tree. It is measured before it is expanded, as it may hold trillions of cells."""
    comments, timeline = [], False
    states, generation, at = 2, 0, Position(file)
    for note in _NOTE.finditer(text):
        line = note[1] or ""
        if line.startswith("#R"):
            states = check_rule(line[2:], position_at(text, note.start(), file))
        elif count := re.match(r"#G\s*([0-9]*)", line):
            generation = generation_count(count[1], at)
        elif line.startswith("#FRAME"):
            timeline = True
        elif line:
            comments.append(read_comment(line))
    tree = _read_tree(_NOTE.sub("", text), states, file)
    if not timeline and (tree.levels[1:-1] >= tree.levels[-1]).any():
        cause = "the last node is not the largest, so the tree has no root"
        raise LifesynthError(cause, at, "The file may have been cut short.")
    warnings = state_warnings(tree.children[tree.levels == 1], file)
    if timeline:
        warnings += (f"{file}: of the frames of its timeline, only the last is read",)
        generation = _last_frame(text, generation)
    tree = _with_leaves(tree)
    populations = _populations(tree)
    check_size(at, int(populations[-1]))
    tree.children[populations[tree.children] == 0] = 0
    cells = _spread(tree, at) if populations[-1] else np.empty((0, 2), dtype=np.int64)
    return replace(boxed(cells, comments, file), generation=generation, warnings=warnings)


def _last_frame(text: str, generation: int) -> int:
    """The generation of a timeline's last node: that of its frame if it is one, else `#G`'s."""
    frames = re.search(r"#FRAMES +([0-9]{1,9}) +([0-9,]{1,99}) +([0-9]{1,9})\^([0-9]{1,2})", text)
    if not frames or not text.rstrip().rpartition("\n")[2].startswith("#FRAME"):
        return generation
    count, start, base, power = (int(field.replace(",", "") or 0) for field in frames.groups())
    return start + max(count - 1, 0) * int(base**power)


def _with_leaves(tree: _Quadtree) -> _Quadtree:
    """Convert the nodes of levels 1 to 3, which multi-state files have, to rows of live cells."""
    levels, children, rows = tree
    for level in range(1, _LEAF_LEVEL + 1):
        nodes = np.flatnonzero((levels == level) & children.any(axis=1))
        half = 1 << level - 1
        parts = children[nodes, :, None] & 1 if level == 1 else rows[children[nodes], :half]
        rows[nodes, : 2 * half] = (parts[:, ::2] | parts[:, 1::2] << half).reshape(-1, 2 * half)
        children[nodes] = 0
    if 0 < levels[-1] < _LEAF_LEVEL:  # a root smaller than a leaf lies in the middle of one
        margin = 4 - (1 << int(levels[-1]) - 1)
        rows[-1], levels[-1] = np.roll(rows[-1] << margin, margin), _LEAF_LEVEL
    return tree


def _read_tree(body: str, states: int, file: str) -> _Quadtree:
    if damaged := _DAMAGED.search(body):
        cause = "a node is five numbers: its level and its four quarters"
        if damaged[0].lstrip()[0] in ".*$":
            cause = "a leaf is at most 8 rows of 8 cells, written with . * and $"
        raise LifesynthError(cause, position_at(body, damaged.start(), file))
    data = body.encode("ascii")
    chars = np.frombuffer(b"\n" + data.translate(None, b" \t") + b"\n", np.uint8)
    firsts = chars[1:][chars[:-1] == ord("\n")]
    lines = np.append(0, np.flatnonzero(firsts != ord("\n")) + 1)  # each node's line number
    branch = np.append(False, firsts[lines[1:] - 1] >= ord("0"))
    leaf = ~branch & (lines > 0)
    numbers = np.zeros((len(lines), 5), dtype=np.int64)
    numbers[leaf, 0] = _LEAF_LEVEL
    if branch.any():
        digits = data.translate(None, b".*$")
        numbers[branch] = np.fromstring(digits, dtype=np.int64, sep=" ").reshape(-1, 5)
    rows = np.zeros((len(lines), 8), dtype=np.uint8)
    rows[leaf] = _leaf_rows(b"\n".join(re.findall(rb"[.*$]+", data)), int(leaf.sum()))
    tree = _Quadtree(numbers[:, 0], numbers[:, 1:], rows)
    _check_tree(tree, branch, lines, states, file)
    return tree


def _leaf_rows(data: bytes, count: int) -> NDArray[np.uint8]:
    """Parse `count` leaves, one to a line, into eight bytes each: one for each row."""
    chars = np.frombuffer(b"\n" + data, np.uint8)
    row_starts = np.flatnonzero((chars == ord("\n")) | (chars == ord("$")))
    first_rows = np.flatnonzero(chars[row_starts] == ord("\n"))
    stars = np.flatnonzero(chars == ord("*"))
    row = np.searchsorted(row_starts, stars) - 1
    leaf = np.searchsorted(first_rows, row, side="right") - 1
    rows = np.zeros((count, 8), dtype=np.uint8)
    bits = (1 << stars - row_starts[row] - 1).astype(np.uint8)
    np.add.at(rows, (leaf, row - first_rows[leaf]), bits)
    return rows


def _check_tree(
    tree: _Quadtree, branch: NDArray[np.bool_], lines: NDArray[np.int64], states: int, file: str
) -> None:
    levels, children, _ = tree
    for node in np.flatnonzero(branch & (levels == 0))[:1]:
        raise LifesynthError("no node has level 0", Position(file, int(lines[node])))
    for node, quarter in np.argwhere((levels[:, None] == 1) & (children >= states))[:1]:
        cause = f"the rule has no state {children[node, quarter]}"
        raise LifesynthError(cause, Position(file, int(lines[node])))
    earlier = children < np.arange(len(levels))[:, None]
    fits = earlier & (levels[children * earlier] == levels[:, None] - 1)
    for node, quarter in np.argwhere((children > 0) & ~fits & (levels[:, None] > 1))[:1]:
        cause = f"{children[node, quarter]} is not an earlier node of level {levels[node] - 1}"
        raise LifesynthError(cause, Position(file, int(lines[node])))


def _populations(tree: _Quadtree) -> NDArray[np.int64]:
    """The number of live cells under each node, capped just past the limit."""
    populations: NDArray[np.int64] = np.bitwise_count(tree.rows).sum(axis=1, dtype=np.int64)
    order = np.argsort(tree.levels)
    for nodes in np.split(order, np.flatnonzero(np.diff(tree.levels[order])) + 1):
        below = populations[tree.children[nodes]].sum(axis=1)
        populations[nodes] += np.minimum(below, limits.POPULATION + 1)
    return populations


def _spread(tree: _Quadtree, at: Position) -> Cells:
    """List the live cells, descending from the root through the squares that are not empty."""
    top_level = int(tree.levels[-1])
    squares, half = np.array([len(tree.levels) - 1]), 1 << top_level - 1
    places = np.array([[-half, 1 - half]], dtype=object if top_level > _VAST_LEVEL else np.int64)
    for level in reversed(range(_LEAF_LEVEL, top_level)):
        parent, quarter = np.nonzero(tree.children[squares])
        places = places[parent] + (_QUARTERS.astype(places.dtype) << level)[quarter]
        squares = tree.children[squares[parent], quarter]
        check_size(at, extent=max(axis.max() - axis.min() for axis in places.T) - (1 << level))
        if level == _VAST_LEVEL:
            places = np.array([[coordinate(x, at), coordinate(y, at)] for x, y in places])
    rows = tree.rows[squares]
    leaf, y = np.nonzero(rows)
    row, x = np.nonzero(np.unpackbits(rows[leaf, y, None], axis=1, bitorder="little"))
    cells: Cells = places[leaf[row]] + np.column_stack((x, y[row]))
    return cells


def format_macrocell(pattern: Pattern) -> str:
    lines = ["[M2] (lifesynth)", "#R B3/S23"]
    lines += [f"#G {pattern.generation}"] * bool(pattern.generation) + hash_comments(pattern)
    if pattern.population:
        lines += _tree(pattern.cells - (0, 1))
    return "\n".join(lines) + "\n"


def _tree(cells: Cells) -> list[str]:
    """The lines of the smallest tree that holds the cells and is centred on the origin."""
    top_level = max(_LEAF_LEVEL, max(int(cells.max()), ~int(cells.min())).bit_length()) + 1
    cells = cells + (1 << top_level - 1)
    places, owner = _distinct(cells >> _LEAF_LEVEL)
    rows = np.zeros((len(places), 8), dtype=np.uint8)
    np.add.at(rows, (owner, cells[:, 1] & 7), (1 << (cells[:, 0] & 7)).astype(np.uint8))
    leaves, kinds = np.unique(rows.view("<u8").ravel(), return_inverse=True)
    lines = [
        "$".join(_ROWS[row] for row in leaf).rstrip("$") + "$"
        for leaf in leaves.view(np.uint8).reshape(-1, 8).tolist()
    ]
    numbers = kinds + 1
    for level in range(_LEAF_LEVEL + 1, top_level + 1):
        parents, owner = _distinct(places >> 1)
        children = np.zeros((len(parents), 4), dtype=np.int64)
        children[owner, (places[:, 0] & 1) + 2 * (places[:, 1] & 1)] = numbers
        branches, kinds = _distinct(children)
        places, numbers = parents, kinds + len(lines) + 1
        lines += [f"{level} {nw} {ne} {sw} {se}" for nw, ne, sw, se in branches.tolist()]
    return lines


def _distinct(rows: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The distinct rows, and each row's index among them. Faster than `np.unique(axis=0)`."""
    order = np.lexsort(rows.T)
    rows = rows[order]
    fresh = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
    which = np.empty(len(rows), dtype=np.int64)
    which[order] = fresh.cumsum() - 1
    return rows[fresh], which
