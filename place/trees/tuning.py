"""What steers the tree packer. Every value changes only how good a layout is, never its logic.

The sizes that numba compiles into a kernel stand beside it, in `slide.py`, `strip.py` and
`outline.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quota:
    """A fixed amount of work divided by a design's size, so that small ones are searched harder."""

    least: int
    work: float
    most: int

    def at(self, size: float) -> int:
        return max(self.least, min(int(self.work / size), self.most))


@dataclass(frozen=True)
class PackerTuning:
    rounds: Quota = Quota(1, 90, 3)  # at effort 1, over forms + trees + guns / 8
    width: Quota = Quota(3, 45, 9)  # shapes kept of a small subtree, over the root of the forms
    arrangements: Quota = Quota(1, 8_000, 60)  # tried in a round, over guns + 30 x trees
    kept: Quota = Quota(2, 200, 16)  # shapes of each tree kept between rounds, over trees

    # See `Beam`. The first round takes the best single value; later ones draw from the range.
    variety: float = 0.18
    variety_range: tuple[float, float] = (0.05, 0.25)
    credit: float = 0.85
    credit_range: tuple[float, float] = (0.3, 1.0)
    timing_weight: float = 1.0  # cells of area that a generation is worth: only a tie-break
    latency_timing_weight: float = 2_000.0  # the same, where latency is the objective

    gun_side: int = 40  # cells; about the side of the square that a gun takes up, with its lane
    run_price: float = 40.0  # cells of area for each cell of lane, which later guns must avoid
    foresight: float = 0.8  # how much of its user's company counts as a subtree's own
    turn_from: int = 3  # guns; a smaller subtree is hardly larger than the turn itself
    turn_twice_from: int = 20  # guns
    widen_from: int = 8  # guns; a larger subtree matters more, so its beam is wider
    widest: int = 4  # times the beam's width
    link_guns: int = 8  # a join with so few is a link of a chain
    short_chain: int = 20  # links; fewer count for nothing
    long_chain: int = 500  # links; more count for no more
    link_length: float = 2.0  # cells; each link to come pays for a strip's breadth over this length
    detail: int = 96  # octagons in a shape's room, beyond which it is simplified to dock quickly

    band: int = 200  # rows of a tall strip in which a tree is tried, beyond twice its own height
    jitter: tuple[float, float] = (0.7, 1.3)  # factors on trees' sizes, to vary their order
    tight_share: float = 0.3  # of arrangements, whose strip is only as tall as its first tree
    greed: tuple[float, float] = (0, 2)  # the price of widening the box, in cells of position


PACKER = PackerTuning()
