"""Build a gate afresh from a cut below it, by decomposition and the exact tables."""

from random import Random

from lifesynth.core.circuit import Gate
from lifesynth.synth.logic.cones import Function
from lifesynth.synth.logic.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.logic.formulas import Builder, CollisionFormulas, PaperFormulas, Price
from lifesynth.synth.shared.cost import GUN
from lifesynth.synth.shared.prices import FACTOR, STREAM
from lifesynth.synth.shared.region import Region

_WIDTHS = (4, 4, 5, 6, 8)  # the most leaves of a cut; one is drawn each time
_GATES = 25  # the most gates above a cut
_WORK = 3_000  # for one decomposition


def rebuild(
    region: Region, node: int, on: int, off: int, builder: Builder, random: Random
) -> int | None:
    """Build a formula that is true in the rows `on` and false in `off`, if a cut allows it."""
    network, prices = region.network, region.network.prices
    cut = _random_cut(region, node, random)
    if len(cut) < 2:
        return None
    roles = [(sign, role) for role in (STREAM, FACTOR) for sign in (0, 1)]
    leaves = [Price(*(prices[2 * n + sign][role] / GUN for sign, role in roles)) for n in cut]
    store = (CollisionFormulas if network.masks else PaperFormulas)(leaves)
    function = Function(*_projected(region, cut, on, off), store.leaves)
    if function.on & function.off or not (function.on and function.off):
        return None
    work = Work(_WORK)
    decomposer = Decomposer(store, random, work)
    try:
        if random.random() < 0.5:
            root = min(decomposer.explore(function), key=store.weight)
        else:
            root = decomposer.solve(function).literal
    except OutOfWorkError:
        return None
    finally:
        network.work += int(_WORK - work.left) + 2 ** len(cut) // 2
    return store.copy([root], builder, {x: 2 * n for x, n in zip(store.leaves, cut, strict=True)})[
        0
    ]


def _random_cut(region: Region, node: int, random: Random) -> list[int]:
    """A cut with some reconvergence above it, or none. It is slow to pass a shared gate."""
    network, tables = region.network, region.tables
    width = random.choice(_WIDTHS)
    cut, best = {node}, []

    def growth(step: tuple[int, Gate]) -> float:
        leaf, (_, a, b) = step
        new = (a >> 1 not in cut) + (b >> 1 not in cut)
        return new + (network.once[leaf] > 0) + 1.5 * random.random()

    for gates in range(1, random.randrange(3, _GATES)):
        pairs = ((leaf, network.gates[leaf]) for leaf in sorted(cut))
        steps = [(n, g) for n, g in pairs if g and g.a >> 1 in tables and g.b >> 1 in tables]
        network.work += len(cut) + 2
        if not steps or len(cut) > width + 3:
            break
        leaf, (_, a, b) = min(steps, key=growth)
        cut.remove(leaf)
        cut.update((a >> 1, b >> 1))
        if len(cut) <= min(width, gates):
            best = sorted(cut)
    random.shuffle(best)
    return best


def _projected(region: Region, cut: list[int], on: int, off: int) -> tuple[int, int]:
    """The values of the cut that occur in the rows `on`, and those that occur in `off`."""
    groups = [on | off]
    for leaf in cut:
        high = [rows & region.tables[leaf] for rows in groups]
        groups = [rows ^ part for rows, part in zip(groups, high, strict=True)] + high
    return (
        sum(1 << value for value, rows in enumerate(groups) if rows & on),
        sum(1 << value for value, rows in enumerate(groups) if rows & off),
    )
