"""Builds a cover, as it stands or with common factors taken out."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import reduce

from lifesynth.core.circuit import TRUE
from lifesynth.synth.logic.covers import Cube, CubeSum

_NESTING = 100  # brackets in a factored form; anything deeper stays a plain sum

And = Callable[[int, int], int]


def all_of(and_: And, literals: Iterable[int]) -> int:
    """The AND of the literals, as a balanced tree."""
    level = list(literals) or [TRUE]
    while len(level) > 1:
        level = [reduce(and_, level[i : i + 2]) for i in range(0, len(level), 2)]
    return level[0]


def factored(and_: And, cover: CubeSum, nesting: int = _NESTING) -> int:
    """Algebraic factoring: while some sum divides the cover, write `quotient & divisor | rest`."""
    if Cube() in cover:
        return TRUE
    terms = []
    while nesting and (kernel := _kernel(cover)):
        quotient = _quotient(cover, kernel)
        if len(quotient) > 1:
            quotient = _cube_free(quotient)
        else:
            quotient = (Cube([_commonest(cover, quotient[0])[0]]),)
        divisor = _quotient(cover, quotient)
        terms.append(and_(*(factored(and_, part, nesting - 1) for part in (quotient, divisor))))
        used = {x | y for x in quotient for y in divisor}
        cover = tuple(cube for cube in cover if cube not in used)
    terms += (all_of(and_, sorted(cube)) for cube in cover)
    return all_of(and_, (term ^ 1 for term in terms)) ^ 1  # their OR


def _commonest(cover: CubeSum, among: Cube | None = None) -> tuple[int, int]:
    """The literal that most cubes hold, and their number."""
    counts = Counter(x for cube in cover for x in (cube if among is None else cube & among))
    return max(counts.items(), key=lambda item: (item[1], -item[0]), default=(TRUE, 0))


def _kernel(cover: CubeSum) -> CubeSum | None:
    """A divisor in which no literal occurs twice, or None if the cover is already such."""
    kernel = None
    while (commonest := _commonest(cover))[1] > 1:
        kernel = cover = _cube_free(tuple(cube for cube in cover if commonest[0] in cube))
    return kernel


def _cube_free(cover: CubeSum) -> CubeSum:
    common = Cube.intersection(*cover)
    return tuple(cube - common for cube in cover)


def _quotient(cover: CubeSum, divisor: CubeSum) -> CubeSum:
    first, *others = divisor
    cubes = set(cover)
    return tuple(
        rest
        for rest in (cube - first for cube in cover if first <= cube)
        if all(rest.isdisjoint(other) and rest | other in cubes for other in others)
    )
