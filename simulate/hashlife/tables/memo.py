"""The memo: the futures that are known, in a hash table that may forget any of them.

Its key is the four quarters of a node and a step, so the node itself needs no id, and a look-up
reads one line of memory. The step is not stored: a node has another bucket for each step.

An entry's rank rises as it is used, and falls as its bucket overflows. The lowest in a bucket gives
way to a new one.

The table is a row of equal *segments*. The low bits of a hash choose the segment, so that the table
can double in place. The high bits choose the bucket within it, so that it can have any size.
"""

from collections.abc import Callable, Sequence
from typing import Any

from numba.core import types

from lifesynth.jit.structs import Rows, Struct
from lifesynth.simulate.hashlife.tables.buckets import (
    LANES,
    LINE,
    PENDING,
    RANK,
    WAYS,
    Bucket,
    in_every_lane,
    load_line,
    node_lanes,
    read,
    store_line,
    write,
)
from lifesynth.simulate.hashlife.tables.compiling import compiled, inlined, instruction
from lifesynth.simulate.hashlife.tables.memory import I32, I64, shuffled, smaller
from lifesynth.simulate.hashlife.tables.squares import ID_MASK, LOW_HALF

STEPS = 256  # there are fewer than this
SHORTEST_SEGMENT, MOST_SEGMENTS = 2**12, 2**13  # a segment has fewer than twice so many buckets


class Memo(Struct):
    buckets: Rows[Bucket]
    length: int  # of a segment
    segments: int  # a power of two


def hashes(b: Any, ids: Any, below: int) -> Any:
    """In each lane, the hash of the node whose quarters are 0, 1, `below` and 1 more lanes on."""
    kind = ids.type

    def onward(vector: Any, lanes: int) -> Any:
        return shuffled(b, vector, [(lane + lanes) % kind.count for lane in range(kind.count)])

    pairs = b.add(b.mul(ids, kind(0x61C88647)), onward(ids, 1))
    mixed = b.mul(b.add(b.mul(pairs, kind(0x2C1B3C6D)), onward(pairs, below)), kind(0x297A2D39))
    return b.xor(mixed, b.lshr(mixed, kind(16)))


def places_of(b: Any, codes: Any, step_length_segments: Sequence[Any]) -> Any:
    """In each lane, the bucket for that hash. Each step turns it on by 1/STEPS of a segment."""
    kind = codes.type
    step, length, segments = (in_every_lane(b, each, kind) for each in step_length_segments)
    within = b.mul(b.lshr(b.add(codes, b.shl(step, kind(24))), kind(13)), length)
    segment = b.and_(codes, b.sub(segments, kind(1)))
    return b.add(b.mul(segment, length), b.lshr(within, kind(19)))


def _place(_typing: Any, _north: Any, _south: Any, _step: Any, _length: Any, _segments: Any) -> Any:
    def build(_context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        places = places_of(b, hashes(b, node_lanes(b, *arguments[:2]), 2), arguments[2:])
        return b.zext(b.extract_element(places, I32(0)), I64)

    return types.int64(*[types.int64] * 5), build


def _split(_typing: Any, low: Any, high: Any, _bit: Any) -> Any:
    def build(context: Any, b: Any, _signature: Any, arguments: Any) -> Any:
        line = load_line(b, arguments[0])
        codes = hashes(b, b.and_(line, LINE(ID_MASK)), 2)
        codes = shuffled(b, codes, [lane - lane % LANES.count for lane in range(LINE.count)])
        stays = b.icmp_unsigned("==", b.and_(codes, in_every_lane(b, arguments[2], LINE)), LINE(0))
        store_line(b, b.select(stays, line, LINE(0)), arguments[0])
        store_line(b, b.select(stays, LINE(0), line), arguments[1])
        return context.get_dummy_value()

    return types.none(low, high, types.int64), build


place: Callable[[int, int, int, int, int], int] = instruction(_place)
# split(low, high, bit) moves to the second bucket each entry of the first whose hash has this bit.
split: Callable[[Bucket, Bucket, int], None] = instruction(_split)


@inlined
def bucket_of(memo: Memo, north: int, south: int, step: int) -> Bucket:
    return memo.buckets[place(north, south, step, memo.length, memo.segments)]


@inlined
def weakest_way(bucket: Bucket, chance: int) -> int:
    """The way to overwrite. `chance` is any number that varies from call to call."""
    lowest = LOW_HALF
    for way in range(WAYS):  # the top bits of an entry are its rank
        lowest = smaller(lowest, (bucket.words[2 * way + 1] >> 61 & 7) * WAYS + way)
    if lowest >= 2 * WAYS and chance & 4:
        north, south, value = read(bucket, chance & 3)
        if 2 * RANK <= value < PENDING:
            write(bucket, chance & 3, north, south, value - RANK)
    return lowest & WAYS - 1


@compiled
def split_segments(memo: Memo, part: int, parts: int) -> None:
    """Do one of so many parts of doubling the segments. No thread may use the memo meanwhile."""
    buckets, half = memo.buckets, memo.length * memo.segments
    for low in range(half * part // parts, half * (part + 1) // parts):
        split(buckets[low], buckets[low + half], memo.segments)
