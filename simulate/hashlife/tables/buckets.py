"""Entries and buckets, and the vector instructions that read them.

An *entry* is 128 bits: the four ids of a node, each in a lane of 32 bits, and a *value* of 28 bits
in the lanes' spare top bits. It is always read and written whole, so threads need no lock: at worst
one overwrites another's. A *bucket* is four entries, in one line of the processor's cache.

numba has no vector type, so this file builds its instructions with llvmlite. A function whose first
argument is `b` emits them through that builder.
"""

import platform
from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import binding, ir
from numba.core import types

from lifesynth.jit.structs import Rows, Struct
from lifesynth.simulate.hashlife.tables.compiling import has_feature, instruction
from lifesynth.simulate.hashlife.tables.memory import I32, I64, address, shuffled
from lifesynth.simulate.hashlife.tables.squares import ID_BITS, ID_MASK, PAIR_MASK

WAYS = 4

# A value is the id of a future, and above it a rank: see `memo.py`. With rank 0 there is no future.
RANK = 1 << ID_BITS
HIGHEST = 6 * RANK
PENDING = 7 * RANK  # below this rank is no id, but the task that is working the future out

# Threads can share the tables only where 128 bits are moved at once.
CAN_BE_SHARED = platform.machine().lower() in ("aarch64", "arm64") or (
    has_feature("avx") and binding.llvm_version_info >= (19,)
)

LANES, LINE = ir.VectorType(I32, 4), ir.VectorType(I32, 4 * WAYS)
_WORDS, _WHOLE = ir.VectorType(I64, 2), ir.IntType(128)
_SHIFTS = [ID_BITS - (32 - ID_BITS) * lane for lane in range(4)]  # of the parts of a value


class Bucket(Struct):
    words: Annotated[Rows[int], 2 * WAYS]


def load_entry(b: Any, entries: Any, index: Any) -> Any:
    if CAN_BE_SHARED:
        return b.bitcast(
            b.load_atomic(address(b, entries, index, 16, _WHOLE), "acquire", 16), LANES
        )
    return b.load(address(b, entries, index, 16, LANES), align=16)


def load_line(b: Any, pointer: Any) -> Any:
    return b.load(b.bitcast(pointer, LINE.as_pointer()), align=64)


def store_line(b: Any, line: Any, pointer: Any) -> None:
    b.store(line, b.bitcast(pointer, LINE.as_pointer()), align=64)


def likely_entry(b: Any, bucket: Any, node: Any) -> tuple[Any, Any]:
    """The way and the entry that have this node, if any has.

    The whole line only suggests the way, since another thread may be writing to it.
    """
    words = ir.VectorType(I64, 2 * WAYS)
    differences = b.bitcast(b.xor(load_line(b, bucket), node), words)
    equal = b.icmp_unsigned("==", b.and_(differences, words(PAIR_MASK)), words(0))
    bits = b.zext(b.bitcast(equal, ir.IntType(2 * WAYS)), I64)
    firsts = b.and_(b.and_(bits, b.lshr(bits, I64(1))), I64(0b01010101))
    way = b.lshr(b.and_(b.cttz(firsts, ir.IntType(1)(0)), I64(6)), I64(1))
    return way, load_entry(b, bucket, way)


def values_of(b: Any, entries: Any, nodes: Any = None) -> Any:
    """The value of each entry, in all its four lanes; or -1 if it is not that of its node."""
    kind = entries.type
    parts = b.lshr(b.and_(entries, kind(~ID_MASK)), kind(_SHIFTS * (kind.count // 4)))
    if nodes is not None:
        differences = b.and_(b.xor(entries, nodes), kind(ID_MASK))
        parts = b.select(b.icmp_unsigned("==", differences, kind(0)), parts, kind(-1))
    for flip in 2, 1:
        parts = b.or_(parts, shuffled(b, parts, [lane ^ flip for lane in range(kind.count)]))
    return parts


def node_lanes(b: Any, north: Any, south: Any) -> Any:
    words = b.insert_element(b.insert_element(_WORDS(None), north, I32(0)), south, I32(1))
    return b.bitcast(words, LANES)


def in_every_lane(b: Any, value: Any, kind: Any) -> Any:
    first = b.insert_element(kind(None), b.trunc(value, I32), I32(0))
    return shuffled(b, first, [0] * kind.count)


def _find(_typing: Any, bucket: Any, _north: Any, _south: Any) -> Any:
    def build(context: Any, b: Any, signature: Any, arguments: Any) -> Any:
        node = node_lanes(b, *arguments[1:])
        way, entry = likely_entry(b, arguments[0], shuffled(b, node, [0, 1, 2, 3] * WAYS))
        value = b.sext(b.extract_element(values_of(b, entry, node), I32(0)), I64)
        return context.make_tuple(b, signature.return_type, [way, value])

    return types.UniTuple(types.int64, 2)(bucket, types.int64, types.int64), build


def _read(_typing: Any, entries: Any, _index: Any) -> Any:
    def build(context: Any, b: Any, signature: Any, arguments: Any) -> Any:
        entry = load_entry(b, *arguments)
        node = b.bitcast(b.and_(entry, LANES(ID_MASK)), _WORDS)
        north, south = (b.extract_element(node, I32(word)) for word in range(2))
        value = b.zext(b.extract_element(values_of(b, entry), I32(0)), I64)
        return context.make_tuple(b, signature.return_type, [north, south, value])

    return types.UniTuple(types.int64, 3)(entries, types.int64), build


def _write(_typing: Any, entries: Any, _index: Any, _north: Any, _south: Any, _value: Any) -> Any:
    def build(context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        first, index, north, south, value = arguments
        parts = b.and_(b.shl(in_every_lane(b, value, LANES), LANES(_SHIFTS)), LANES(~ID_MASK))
        entry = b.bitcast(b.or_(node_lanes(b, north, south), parts), _WHOLE)
        if CAN_BE_SHARED:
            b.store_atomic(entry, address(b, first, index, 16, _WHOLE), "release", 16)
        else:
            b.store(entry, address(b, first, index, 16, _WHOLE), align=16)
        return context.get_dummy_value()

    return types.none(entries, *[types.int64] * 4), build


Entries = Bucket | Rows[Any]  # a bucket, many of them, or the rows of the nodes

# find(bucket, north, south) gives the way that has this node, and its value; or any way and -1.
find: Callable[[Bucket, int, int], tuple[int, int]] = instruction(_find)
# read(entries, i) gives the north, the south and the value of an entry, and write replaces them.
read: Callable[[Entries, int], tuple[int, int, int]] = instruction(_read)
write: Callable[[Entries, int, int, int, int], None] = instruction(_write)
