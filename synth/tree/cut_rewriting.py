"""Rewrites formulas of any width through their cuts, in time linear in the graph.

In a forest a node's price does not depend on its uses, so each can be improved alone, inputs first.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from random import Random

from lifesynth.synth.formulas.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.logic.cuts import Cut, growing_cuts, new_leaves
from lifesynth.synth.logic.truth import Demand, TruthTables
from lifesynth.synth.tree.tuning import TreeTuning


def rewrite_cuts(
    formulas: Formulas, roots: Sequence[int], rng: Random, work: Work, tuning: TreeTuning
) -> list[int]:
    """Formulas equal to `roots`, with each node replaced by the cheapest form over a small cut."""
    decomposer = Decomposer(formulas, rng, work)
    new: dict[int, int] = {}

    def moved(literal: int) -> int:
        return new.get(literal >> 1, literal & ~1) ^ (literal & 1)

    for node in formulas.cone(roots):
        is_xor, a, b = formulas.gate(node)
        literal = best = (formulas.xor if is_xor else formulas.and_)(moved(a), moved(b))
        if work.left > 0 and formulas.weight(literal) < tuning.hopeless_guns:
            with suppress(OutOfWorkError):
                for cut in _small_cuts(formulas, literal, tuning.cut_leaves, work):
                    found = decomposer.solve(cut_function(formulas, literal, cut)).literal
                    best = min(best, found, key=formulas.weight)
        new[node] = best
    return [moved(root) for root in roots]


def tight_cuts(formulas: Formulas, root: int, width: int, sign: int) -> Iterator[tuple[Cut, bool]]:
    """The growing cuts of a literal, until one passes `width`.

    The leaf that adds fewest new ones is opened next; on a tie, the smallest if `sign` is 1 and
    the largest if it is -1.
    """

    def choose(cut: Collection[int]) -> int | None:
        inner = [n for n in cut if formulas.gates[n]] if len(cut) <= width else []
        ranks = {n: (new_leaves(formulas, n, cut), sign * formulas.size[n]) for n in inner}
        return min(ranks, key=ranks.__getitem__, default=None)

    return growing_cuts(formulas, root >> 1, choose, steps=width * width)


def _small_cuts(formulas: Formulas, root: int, width: int, work: Work) -> list[Cut]:
    """The deepest cut of each size. Where no leaf is read twice there is nothing to save."""
    cuts = {}
    for sign in 1, -1:
        for cut, reconverges in tight_cuts(formulas, root, width, sign):
            work.spend(12)
            if reconverges and len(cut) <= width:
                cuts[sign, max(len(cut), 3)] = tuple(sorted(cut))
    work.spend(20 * len(cuts))
    return list(dict.fromkeys(cuts.values()))


def cut_function(formulas: Formulas, root: int, cut: Cut) -> Demand:
    tables = TruthTables(formulas, sorted(cut))
    return Demand(tables.of(root), tables.of(root ^ 1), tuple(2 * n for n in sorted(cut)))
