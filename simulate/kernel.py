"""The Life rule on a block of 2 x 2 tiles, all 3,600 cells at once.

A tile is 30 x 30 cells, stored as 32 words of 32 bits: word y is row y, and its bit x is column x.
The block's 64 rows are dealt in turn to eight *bands*, each an LLVM vector, so that the rows above
and below a band are whole bands too. numba has no vector type, so this file builds its instructions
with llvmlite.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from lifesynth.jit import Function, cached

SIDE = 30  # cells along a tile
WORDS = 32
REACH = SIDE // 2  # generations for which a block's middle depends on the block alone

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BANDS = _LANES = 8
_TILE, _BAND = ir.VectorType(_I32, WORDS), ir.VectorType(_I64, _LANES)


def compiled(function: Function) -> Function:
    """numba's njit, cached on disk. Reference counting is off, so the function cannot allocate."""
    return cached(nogil=True, _nrt=False, no_cfunc_wrapper=True)(function)


def helper(function: Function, *, inline: bool = False) -> Function:
    """As `compiled`, for a function that only compiled code calls."""
    options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(forceinline=inline, **options)(function))


def inlined(function: Function) -> Function:
    return helper(function, inline=True)


def _evolve(_typing: Any, tiles: Any, nw: Any, ne: Any, sw: Any, se: Any, n: Any, to: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        first = builder.bitcast(data, _TILE.as_pointer())
        *quarters, generations, target = arguments[1:]
        rows = [builder.load(builder.gep(first, [quarter]), align=4) for quarter in quarters]
        block = [cgutils.alloca_once_value(builder, band) for band in _assembled(builder, *rows)]
        with cgutils.for_range(builder, generations):
            after = _generation(builder, [builder.load(band) for band in block])
            for cells, band in zip(after, block, strict=True):
                builder.store(cells, band)
        middle = _middle(builder, [builder.load(band) for band in block])
        builder.store(middle, builder.gep(first, [target]), align=4)

    return types.none(tiles, *[types.int64] * 6), build


# evolve(tiles, nw, ne, sw, se, n, to) writes to `tiles[to]` the middle of the block of those four
# rows of `tiles`, n <= REACH generations later.
evolve: Callable[..., None] = intrinsic(_evolve)


def _prefetch(_typing: Any, array: Any, item: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])  # read, keep, data

    return types.none(array, types.int64), build


# prefetch(array, i) starts to fetch `array.flat[i]` from memory, and does not wait for it.
prefetch: Callable[..., None] = intrinsic(_prefetch)


def _bit_count(_typing: Any, word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), build


bit_count: Callable[..., int] = intrinsic(_bit_count)


def _assembled(b: Any, nw: Any, ne: Any, sw: Any, se: Any) -> list[Any]:
    order = [*range(SIDE), *range(WORDS, WORDS + SIDE), *[SIDE] * 2 * (WORDS - SIDE)]
    bands = []
    for band in range(_BANDS):
        west = b.zext(_shuffled(b, nw, sw, order[band::_BANDS]), _BAND)
        east = b.zext(_shuffled(b, ne, se, order[band::_BANDS]), _BAND)
        bands.append(b.or_(west, b.shl(east, _BAND(SIDE))))
    return bands


def _middle(b: Any, bands: list[Any]) -> Any:
    parts = [b.trunc(b.lshr(band, _BAND(REACH)), ir.VectorType(_I32, _LANES)) for band in bands]
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [_shuffled(b, x, y, range(2 * x.type.count)) for x, y in pairs]
    order = [row % _BANDS * _LANES + row // _BANDS for row in range(REACH, REACH + WORDS)]
    rows = _shuffled(b, parts[0], parts[0], order)
    return b.and_(rows, _TILE([(1 << SIDE) - 1] * SIDE + [0] * (WORDS - SIDE)))


def _generation(b: Any, bands: list[Any]) -> list[Any]:
    """Count each 3 x 3 square in binary. What enters at the edges never reaches the middle."""

    @cache
    def across(band: int) -> tuple[Any, ...]:
        """The count in each 3 x 1. Beyond the last band is the first, one lane on."""
        turn, band = divmod(band, _BANDS)
        if turn:
            order = [(lane + turn) % _LANES for lane in range(_LANES)]
            return tuple(_shuffled(b, bit, bit, order) for bit in across(band))
        cells = bands[band]
        return _added(b, b.shl(cells, _BAND(1)), cells, b.lshr(cells, _BAND(1)))

    after = []
    for band, cells in enumerate(bands):
        # The two bands of a pair are added first, so that LLVM does it once for both.
        three_rows = band & ~1, band | 1, band + (1 if band & 1 else -1)
        lows, highs = zip(*map(across, three_rows), strict=True)
        (ones, twos), (more_twos, fours) = _added(b, *lows), _added(b, *highs)
        # The cell lives if its square holds 3, or holds 4 and the cell is one of them.
        odd_twos = b.xor(twos, more_twos)
        three = b.and_(b.and_(ones, odd_twos), b.not_(fours))
        four = b.and_(b.not_(b.or_(ones, odd_twos)), b.xor(twos, fours))
        after.append(b.or_(three, b.and_(four, cells)))
    return after


def _added(b: Any, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
    """A full adder: sum and carry."""
    odd = b.xor(x, y)
    return b.xor(odd, z), b.or_(b.and_(x, y), b.and_(z, odd))


def _shuffled(b: Any, first: Any, second: Any, order: Sequence[int]) -> Any:
    return b.shuffle_vector(first, second, ir.VectorType(_I32, len(order))(list(order)))
