"""Applies patches to a text. They may be nested, and every line keeps its number."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Patch(NamedTuple):
    """Replaces the bytes at `place` by the pieces.

    A range among the pieces stands for the source's own text there, with any patches inside it.
    """

    place: range
    pieces: Sequence[str | range]


def insertion(offset: int, text: str) -> Patch:
    return Patch(range(offset, offset), (text,))


def patched(source: bytes, patches: Iterable[Patch]) -> str:
    """The source with the patches applied. Of two at one place, the first encloses the second."""
    ordered = sorted(patches, key=lambda x: (x.place.start, bool(x.place), -len(x.place)))
    starts = [patch.place.start for patch in ordered]

    def text(within: range, first: int) -> bytes:
        parts, done = list[bytes](), within.start
        for index in range(max(first, bisect_left(starts, within.start)), len(ordered)):
            place, pieces = ordered[index]
            if place.start >= within.stop:
                break
            if done <= place.start and place.stop <= within.stop:
                new = b"".join(
                    piece.encode() if isinstance(piece, str) else text(piece, index + 1)
                    for piece in pieces
                )
                lines = b"\n" * source.count(b"\n", place.start, place.stop)
                parts += source[done : place.start], new.replace(b"\n", b" "), lines
                done = place.stop
        return b"".join([*parts, source[done : within.stop]])

    return text(range(len(source)), 0).decode()
