"""Which input vectors to simulate.

A vector is a number whose binary digits are the inputs, the first input leftmost, as in a
truth table.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.simulate.batch import Flags


def check_count(vectors: int | None, width: int | None, method: str) -> None:
    """Refuse a number of vectors that this method would have to simulate, and cannot.

    A clocked design has no `width`: its vectors are ticks, of which there is no end.
    """
    if vectors is None or method == "prove":
        return
    if vectors < 1 and method == "simulate":
        raise LifesynthError(f"--vectors must be at least 1, not {vectors}")
    if vectors > limits.VECTORS and (width is None or 1 << width > limits.VECTORS):
        cause = f"{vectors:,} vectors pass the limit of {limits.VECTORS:,}"
        raise LimitError(cause, hint="--method prove covers every input without simulating it")


def choose(width: int, most: int, seed: int) -> Sequence[int]:
    """All the vectors if they fit, or else `most` different ones, up to half of them corners."""
    if 1 << width <= most:
        return range(1 << width)
    chosen = dict.fromkeys(islice(_corners(width), (most + 1) // 2))
    generator = random.Random(seed)
    while len(chosen) < most:
        chosen[generator.getrandbits(width)] = None
    return list(chosen)


def _corners(width: int) -> Iterator[int]:
    """The corner cases: all on, all off, stripes, and each input unlike all the others."""
    ones = (1 << width) - 1
    yield from (ones, 0, ones // 3, ones ^ ones // 3)
    for bit in reversed(range(width)):
        yield from (1 << bit, ones ^ 1 << bit)


def digits(numbers: Sequence[int], width: int) -> Flags:
    """A row of `width` binary digits for each number, the highest first."""
    size = width // 8 + 1
    packed = np.frombuffer(b"".join(n.to_bytes(size, "big") for n in numbers), dtype=np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1)[:, 8 * size - width :].astype(bool)


def numbers(rows: Flags) -> list[int]:
    """The number that each row of binary digits spells: the inverse of `digits`."""
    padding = -rows.shape[1] % 8
    return [int.from_bytes(row.tobytes(), "big") >> padding for row in np.packbits(rows, axis=1)]
