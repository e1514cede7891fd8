"""Bounding octagons, and the vector instructions that test many of them at once.

Lanes are diagonal and most parts are upright, so a box on either pair of axes alone fits badly.
"""

from typing import Any

from llvmlite import ir
from numba.core import types

from lifesynth.jit.instructions import intrinsic
from lifesynth.jit.structs import Int32, Struct

GROUP = 16  # entries that `meeting` tests at once

_I8, _I32, _I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)


class Octagon(Struct):
    """Ranges with both ends included. x is u + v and y is u - v, so both count half cells."""

    u0: Int32
    v0: Int32
    x0: Int32
    y0: Int32
    u1: Int32
    v1: Int32
    x1: Int32
    y1: Int32


def _vector(kind: Any, values: list[int]) -> Any:
    return ir.Constant(ir.VectorType(kind, len(values)), values)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, _vector(_I32, order))


def _bounds(builder: Any, octagon: Any, as_query: bool) -> Any:
    """Eight numbers. Two octagons meet if none of an entry's is greater than a query's."""
    vector = builder.load(builder.bitcast(octagon, ir.VectorType(_I32, 8).as_pointer()), align=4)
    vector = _shuffled(builder, vector, [4, 5, 6, 7, 0, 1, 2, 3]) if as_query else vector
    return builder.mul(vector, _vector(_I32, [1] * 4 + [-1] * 4))


def _packed(builder: Any, values: Any, as_query: bool) -> Any:
    """The bounds as bytes, measured from (u, v). Clamping them can add a meeting, but hide none."""
    octagon, u, v = values[0], builder.trunc(values[1], _I32), builder.trunc(values[2], _I32)
    origin = _vector(_I32, [0] * 8)
    for index, value in enumerate((u, v, builder.add(u, v), builder.sub(u, v))):
        origin = builder.insert_element(origin, value, _I32(index))
        origin = builder.insert_element(origin, builder.neg(value), _I32(index + 4))
    bounds = builder.sub(_bounds(builder, octagon, as_query), origin)
    for order, limit in (">", 126), ("<", -126):
        edge = _vector(_I32, [limit] * 8)
        bounds = builder.select(builder.icmp_signed(order, bounds, edge), edge, bounds)
    return builder.trunc(bounds, ir.VectorType(_I8, 8))


@intrinsic
def meet(_typer: Any, first: Any, second: Any) -> Any:
    """Whether two octagons overlap."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        entry, query = _bounds(builder, values[0], False), _bounds(builder, values[1], True)
        apart = builder.bitcast(builder.icmp_signed(">", entry, query), _I8)
        return builder.icmp_unsigned("==", apart, _I8(0))

    return types.boolean(first, second), build


@intrinsic
def entry_for(_typer: Any, octagon: Any, _u: Any, _v: Any) -> Any:
    """An octagon in eight bytes, for the bin whose middle is (u, v)."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(_packed(builder, values, as_query=False), _I64)

    return types.int64(octagon, types.int64, types.int64), build


@intrinsic
def meeting(_typer: Any, entries: Any, _group: Any, octagon: Any, _u: Any, _v: Any) -> Any:
    """A bit for each entry of a group that the octagon meets. (u, v) is the bin's middle."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        groups = builder.bitcast(values[0], ir.VectorType(_I8, 8 * GROUP).as_pointer())
        group = builder.load(builder.gep(groups, [values[1]]), align=8)
        query = _shuffled(builder, _packed(builder, values[2:], as_query=True), [*range(8)] * GROUP)
        apart = builder.sext(builder.icmp_signed(">", group, query), group.type)
        apart = builder.bitcast(apart, ir.VectorType(_I64, GROUP))
        meets = builder.icmp_unsigned("==", apart, _vector(_I64, [0] * GROUP))
        return builder.zext(builder.bitcast(meets, ir.IntType(GROUP)), _I64)

    return types.int64(entries, types.int64, octagon, types.int64, types.int64), build
