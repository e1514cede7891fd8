"""Build a gate afresh from a cut below it, by decomposition and the exact tables."""

from collections.abc import Collection
from random import Random

from lifesynth.synth.formulas.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.logic.cuts import growing_cuts, new_leaves
from lifesynth.synth.logic.store import GateBuilder
from lifesynth.synth.logic.truth import projected
from lifesynth.synth.shared.region import EditRegion


def rebuild(
    region: EditRegion, node: int, on: int, off: int, builder: GateBuilder, random: Random
) -> int | None:
    """Build a formula that is true in the rows `on` and false in `off`, if a cut allows it."""
    network, quotes = region.network, region.network.quotes
    cut = _random_cut(region, node, random)
    if len(cut) < 2:
        return None
    store = Formulas(network.prices, [(quotes[2 * n], quotes[2 * n + 1]) for n in cut])
    function = projected(on, off, store.leaves, [region.tables[n] for n in cut])
    if not (function and function.on and function.off):
        return None
    work = Work(network.tuning.cut_work)
    decomposer = Decomposer(store, random, work)
    try:
        if random.random() < 0.5:
            root = min(decomposer.explore(function), key=store.weight)
        else:
            root = decomposer.solve(function).literal
    except OutOfWorkError:
        return None
    finally:
        network.work += int(network.tuning.cut_work - work.left) + 2 ** len(cut) // 2
    leaves = {leaf: 2 * n for leaf, n in zip(store.leaves, cut, strict=True)}
    return store.copy([root], builder, leaves)[0]


def _random_cut(region: EditRegion, root: int, random: Random) -> list[int]:
    """A cut with some reconvergence above it, or none. It is slow to pass a shared gate."""
    network, tables, chance = region.network, region.tables, random.random
    width = random.choice(network.tuning.cut_leaves)

    def choose(cut: Collection[int]) -> int | None:
        network.work += len(cut) + 2
        leaves = sorted(cut) if len(cut) <= width + 3 else ()
        return min(
            (n for n in leaves if network.gates[n] and not new_leaves(network, n, tables)),
            key=lambda n: new_leaves(network, n, cut) + (network.once[n] > 0) + 1.5 * chance(),
            default=None,
        )

    best: list[int] = []
    steps = random.randrange(2, network.tuning.cut_gates - 1)
    for cut, reconverges in growing_cuts(network, root, choose, steps):
        if reconverges and len(cut) <= width:
            best = sorted(cut)
    random.shuffle(best)
    return best
