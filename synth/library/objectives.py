"""What each `--objective` asks of a form."""

from typing import NamedTuple


class TreeSize(NamedTuple):
    """The size of one output's tree."""

    guns: int
    depth: int
    masks: int


class Objective(NamedTuple):
    """What a mask and a level of depth each count for, in tenths of a gun."""

    mask: int
    depth: int

    def rank(self, size: TreeSize) -> tuple[int, ...]:
        score = 10 * size.guns + self.mask * size.masks + self.depth * size.depth
        return score, size.guns, size.masks, size.depth


# The weights are a least-squares fit of packed layouts' area and `read_at`, on random formulas.
OBJECTIVES = {
    "guns": Objective(mask=0, depth=0),
    "area": Objective(mask=4, depth=0),
    "latency": Objective(mask=10, depth=40),
}
