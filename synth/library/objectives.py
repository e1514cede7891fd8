"""What each `--objective` asks of a form."""

from typing import NamedTuple


class Size(NamedTuple):
    """Of one output's tree."""

    guns: int
    depth: int
    masks: int


class Objective(NamedTuple):
    """What a mask and a level of depth each count for, in tenths of a gun."""

    mask: int
    depth: int

    def rank(self, size: Size) -> tuple[int, ...]:
        score = 10 * size.guns + self.mask * size.masks + self.depth * size.depth
        return score, size.guns, size.masks, size.depth


# The weights are a least-squares fit of packed layouts' area and `read_at`, on random formulas.
OBJECTIVES = {"guns": Objective(0, 0), "area": Objective(4, 0), "latency": Objective(10, 40)}
