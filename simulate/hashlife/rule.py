"""The Life rule on a block of 2 x 2 tiles, all 3,600 cells at once.

A tile is 30 x 30 cells, stored as 32 words of 32 bits: word y is row y, and its bit x is column x.
The block's 64 rows are dealt in turn to eight *bands*, each an LLVM vector, so that the rows above
and below a band are whole bands too. numba has no vector type, so this file builds its instructions
with llvmlite.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from lifesynth.simulate.hashlife.tables.compiling import has_feature, instruction
from lifesynth.simulate.hashlife.tables.memory import I32, I64, joined, shuffled

SIDE = 30  # cells along a tile
WORDS = 32
REACH = SIDE // 2  # generations for which a block's middle depends on the block alone

_HAS_TERNARY_LOGIC = has_feature("avx512f")
_BANDS = _LANES = 8
_TILE, _BAND = ir.VectorType(I32, WORDS), ir.VectorType(I64, _LANES)


def _evolve(_typing: Any, nw: Any, ne: Any, sw: Any, se: Any, _generations: Any, to: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        *quarters, generations, target = arguments
        pointer = _TILE.as_pointer()
        rows = [builder.load(builder.bitcast(tile, pointer), align=8) for tile in quarters]
        block = [cgutils.alloca_once_value(builder, band) for band in _assembled(builder, *rows)]
        with cgutils.for_range(builder, generations):
            after = _generation(builder, [builder.load(band) for band in block])
            for cells, band in zip(after, block, strict=True):
                builder.store(cells, band)
        middle = _middle(builder, [builder.load(band) for band in block])
        builder.store(middle, builder.bitcast(target, pointer), align=8)
        return context.get_dummy_value()

    return types.none(nw, ne, sw, se, types.int64, to), build


# evolve(nw, ne, sw, se, n, to) writes to the tile `to` the middle of the block of those four
# tiles, n <= REACH generations later.
evolve: Callable[..., None] = instruction(_evolve)


def _assembled(b: Any, nw: Any, ne: Any, sw: Any, se: Any) -> list[Any]:
    order = [*range(SIDE), *range(WORDS, WORDS + SIDE), *[SIDE] * 2 * (WORDS - SIDE)]
    bands = []
    for band in range(_BANDS):
        west = b.zext(shuffled(b, nw, order[band::_BANDS], sw), _BAND)
        east = b.zext(shuffled(b, ne, order[band::_BANDS], se), _BAND)
        bands.append(b.or_(west, b.shl(east, _BAND(SIDE))))
    return bands


def _middle(b: Any, bands: list[Any]) -> Any:
    parts = [b.trunc(b.lshr(band, _BAND(REACH)), ir.VectorType(I32, _LANES)) for band in bands]
    order = [row % _BANDS * _LANES + row // _BANDS for row in range(REACH, REACH + WORDS)]
    rows = shuffled(b, joined(b, parts), order)
    return b.and_(rows, _TILE([(1 << SIDE) - 1] * SIDE + [0] * (WORDS - SIDE)))


def _generation(b: Any, bands: list[Any]) -> list[Any]:
    """Count each 3 x 3 square in binary. What enters at the edges never reaches the middle."""

    @cache
    def across(band: int) -> tuple[Any, ...]:
        """The count in each 3 x 1. Beyond the last band is the first, one lane on."""
        turn, band = divmod(band, _BANDS)
        if turn:
            order = [(lane + turn) % _LANES for lane in range(_LANES)]
            return tuple(shuffled(b, bit, order) for bit in across(band))
        cells = bands[band]
        return _added(b, b.shl(cells, _BAND(1)), cells, b.lshr(cells, _BAND(1)))

    after = []
    for band, cells in enumerate(bands):
        # The two bands of a pair are added first, so that LLVM does it once for both.
        three_rows = band & ~1, band | 1, band + (1 if band & 1 else -1)
        lows, highs = zip(*map(across, three_rows), strict=True)
        (ones, twos), (more_twos, fours) = _added(b, *lows), _added(b, *highs)
        after.append(_lives(b, cells, ones, twos, more_twos, fours))
    return after


def _lives(b: Any, cells: Any, ones: Any, twos: Any, more_twos: Any, fours: Any) -> Any:
    """A cell lives if its square holds 3, or holds 4 and the cell is one of them."""
    if _HAS_TERNARY_LOGIC:  # found by trying every three gates of three inputs
        just_one = _ternary(b, 0x16, ones, twos, fours)
        return _ternary(b, 0x54, ones, cells, _ternary(b, 0xD6, more_twos, fours, just_one))
    odd_twos = b.xor(twos, more_twos)
    three = b.and_(b.and_(ones, odd_twos), b.not_(fours))
    four = b.and_(b.not_(b.or_(ones, odd_twos)), b.xor(twos, fours))
    return b.or_(three, b.and_(four, cells))


def _added(b: Any, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
    """A full adder: sum and carry."""
    if _HAS_TERNARY_LOGIC:
        return _ternary(b, 0x96, x, y, z), _ternary(b, 0xE8, x, y, z)
    odd = b.xor(x, y)
    return b.xor(odd, z), b.or_(b.and_(x, y), b.and_(z, odd))


def _ternary(b: Any, truth_table: int, *inputs: Any) -> Any:
    """Any function of three bits, in one instruction. LLVM finds few of these by itself."""
    kind = ir.FunctionType(_BAND, [_BAND, _BAND, _BAND, I32])
    function = cgutils.get_or_insert_function(b.module, kind, "llvm.x86.avx512.pternlog.q.512")
    return b.call(function, [*inputs, I32(truth_table)])
