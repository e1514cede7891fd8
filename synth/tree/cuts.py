"""Rewrites formulas of any width through their cuts, in time linear in the graph.

A *cut* of a node is a set of nodes below it, its leaves, that every path to an input meets. In a
forest a node's price does not depend on its uses, so each can be improved alone, inputs first.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random

from lifesynth.synth.logic.cones import Function
from lifesynth.synth.logic.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.logic.formulas import Formulas
from lifesynth.synth.logic.truth import space

HOPELESS = 1_000_000  # guns; a dearer node is left as it is, since no such tree is ever built

Cut = tuple[int, ...]  # positive literals


def rewrite_cuts(formulas: Formulas, roots: Sequence[int], rng: Random, work: Work) -> list[int]:
    """Formulas equal to `roots`, with each node replaced by the cheapest form over a small cut."""
    decomposer = Decomposer(formulas, rng, work)
    new: dict[int, int] = {}

    def moved(literal: int) -> int:
        return new.get(literal >> 1, literal & ~1) ^ (literal & 1)

    for node in formulas.cone(roots):
        is_xor, a, b = formulas.gate(node)
        literal = best = (formulas.xor if is_xor else formulas.and_)(moved(a), moved(b))
        if work.left > 0 and formulas.weight(literal) < HOPELESS:
            with suppress(OutOfWorkError):
                for cut in _small_cuts(formulas, literal, work):
                    found = decomposer.solve(cut_function(formulas, literal, cut)).literal
                    best = min(best, found, key=formulas.weight)
        new[node] = best
    return [moved(root) for root in roots]


def growing_cuts(
    formulas: Formulas, root: int, width: int, sign: int
) -> Iterator[tuple[Cut, bool]]:
    """Ever deeper cuts until one passes `width`, and whether the tree reads some leaf twice.

    The leaf that adds fewest new ones is opened next; on a tie, the smallest if `sign` is 1 and
    the largest if it is -1.
    """
    cut, repeats = {root & ~1: None}, False

    def order(leaf: int) -> tuple[int, float]:
        _, a, b = formulas.gate(leaf >> 1)
        return (a & ~1 not in cut) + (b & ~1 not in cut), sign * formulas.size[leaf >> 1]

    for _ in range(width * width):
        inner = [leaf for leaf in cut if formulas.gates[leaf >> 1]]
        if not inner or len(cut) > width:
            return
        leaf = min(inner, key=order)
        repeats = repeats or order(leaf)[0] < 2
        _, a, b = formulas.gate(leaf >> 1)
        del cut[leaf]
        cut |= {a & ~1: None, b & ~1: None}
        yield tuple(sorted(cut)), repeats


def _small_cuts(formulas: Formulas, root: int, work: Work) -> list[Cut]:
    """The deepest cut of each size. Where no leaf is read twice there is nothing to save."""
    cuts = {}
    for sign in 1, -1:
        for cut, repeats in growing_cuts(formulas, root, 6, sign):
            work.spend(12)
            if repeats and len(cut) <= 6:
                cuts[sign, max(len(cut), 3)] = cut
    work.spend(20 * len(cuts))
    return list(dict.fromkeys(cuts.values()))


def cut_function(formulas: Formulas, root: int, cut: Cut) -> Function:
    rows = space(len(cut))
    tables = dict(zip(cut, rows.high, strict=True))

    def table(literal: int) -> int:
        return tables[literal & ~1] ^ rows.ones * (literal & 1)

    for node in formulas.cone([root], (leaf >> 1 for leaf in cut)):
        is_xor, a, b = formulas.gate(node)
        tables[2 * node] = table(a) ^ table(b) if is_xor else table(a) & table(b)
    return Function(table(root), table(root ^ 1), cut)
