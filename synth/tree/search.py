"""The search for cheap formulas: which method works on which output, and for how long.

An output of up to four inputs comes from the exact table. Any other starts from the cheapest of
the given structures after cut rewriting and, if it has a truth table, of its decomposition. It
is then annealed: whole if it is narrow, otherwise through one window at a time.
"""

from collections.abc import Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.circuit import Circuit, CircuitBuilder
from lifesynth.synth.exact import lookup
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.formulas.decomposition import Decomposer, OutOfWorkError, Work
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.logic.gates import finish
from lifesynth.synth.logic.truth import Demand, narrowed
from lifesynth.synth.tree.annealing import TreeAnnealer
from lifesynth.synth.tree.cut_rewriting import cut_function, rewrite_cuts, tight_cuts
from lifesynth.synth.tree.tuning import TreeTuning


class _Annealing(NamedTuple):
    """A formula to anneal. `function.leaves` is a cut of it, unless it is a whole output."""

    root: int
    function: Demand
    is_output: bool


class TreeSearch:
    """The search over one design, whose inputs are the leaves of `formulas`."""

    def __init__(self, formulas: Formulas, effort: int, tuning: TreeTuning) -> None:
        self._formulas, self._effort, self._tuning = formulas, effort, tuning
        self._rng = Random(0)

    def run(self, starts: Sequence[Circuit], functions: Sequence[Demand | None]) -> Circuit:
        """The best form found from these `starts`. `functions` has the outputs' truth tables."""
        formulas, table = self._formulas, lookup.exact_table(self._formulas.prices)
        roots = {
            index: table.build(formulas, table.cheapest(function), function.leaves)
            for index, function in enumerate(functions)
            if function and len(function.leaves) <= exact.INPUTS
        }
        if unsettled := [index for index in range(len(functions)) if index not in roots]:
            included = [(formulas.include(start), start.outputs) for start in starts]
            options = [[new[outputs[i].literal] for new, outputs in included] for i in unsettled]
            best = self._improved(options, [functions[index] for index in unsettled])
            roots.update(zip(unsettled, best, strict=True))
        builder = CircuitBuilder(starts[0].inputs)
        return finish(builder, starts[0], formulas.copy([roots[i] for i in sorted(roots)], builder))

    def _improved(self, options: list[list[int]], functions: list[Demand | None]) -> list[int]:
        formulas = self._formulas
        self._add_cut_rewrites(options)
        self._add_decompositions(options, functions)
        roots = [min(literals, key=formulas.score) for literals in options]
        whole = {
            index: _Annealing(roots[index], function, is_output=True)
            for index, function in enumerate(functions)
            if function and len(function.leaves) <= self._tuning.whole_inputs
        }
        wide = [index for index in range(len(roots)) if index not in whole]
        if max(map(formulas.guns, roots)) > self._tuning.hopeless_guns:
            # No forest will be built, so keeping the given structure is worth more than a smaller
            # count: its graph is small, and a multiplier stays easy to prove equal.
            roots = [root if i in whole else options[i][0] for i, root in enumerate(roots)]
            wide = []
        return self._annealed_all(roots, whole, wide)

    def _annealed_all(
        self, roots: list[int], whole: dict[int, _Annealing], wide: list[int]
    ) -> list[int]:
        """Anneal the roots in `whole` at once, and those in `wide` through windows."""
        formulas, roots, widths = self._formulas, list(roots), self._tuning.window_leaves
        wide = [index for index in wide if formulas.guns(roots[index]) <= limits.TREE_GUNS]
        work = self._tuning.annealing_work * self._effort / (2 if whole and wide else 1)
        with progress.task("Searching for fewer guns", len(whole) + len(widths)) as advance:
            steps = self._shares(list(whole.values()), work)
            for (index, job), share in zip(whole.items(), steps, strict=True):
                roots[index] = self._anneal(job, job.function.leaves, share)
                advance(1)
            for width in widths:
                better = self._by_windows([roots[i] for i in wide], width, work / len(widths))
                for index, root in zip(wide, better, strict=True):
                    roots[index] = min(roots[index], root, key=formulas.score)
                advance(1)
        return roots

    def _add_cut_rewrites(self, options: list[list[int]]) -> None:
        """Rewrite each start, the cheapest first, and then the best results once more."""
        formulas, price = self._formulas, self._formulas.score
        work = Work(self._tuning.cut_work * self._effort)
        starts = sorted(dict.fromkeys(zip(*options, strict=True)), key=lambda s: sum(map(price, s)))
        # A start that is far bulkier than the cheapest is not worth the work.
        bulk = [len(formulas.cone(start)) for start in starts]
        starts = [s for s, gates in zip(starts, bulk, strict=True) if gates <= 2 * bulk[0] + 20]
        for start in *starts, None:
            if work.left > 0:
                roots = start or [min(literals, key=price) for literals in options]
                rewritten = rewrite_cuts(formulas, roots, self._rng, work, self._tuning)
                for literals, root in zip(options, rewritten, strict=True):
                    literals.append(root)

    def _add_decompositions(self, options: list[list[int]], functions: list[Demand | None]) -> None:
        narrow = [(f, literals) for f, literals in zip(functions, options, strict=True) if f]
        narrow.sort(key=lambda pair: len(pair[0].leaves))
        left = float(self._tuning.decomposing_work * self._effort)
        for done, (function, literals) in enumerate(narrow):
            work = Work(share := left / min(len(narrow) - done, 3))
            with suppress(OutOfWorkError):
                literals.append(Decomposer(self._formulas, self._rng, work).solve(function).literal)
            left -= share - max(work.left, 0)

    def _by_windows(self, roots: list[int], width: int, work: float) -> list[int]:
        """Cover the formulas with windows from the top down, and anneal each from the bottom up."""
        formulas = self._formulas
        jobs: dict[int, _Annealing] = {}
        stack = [root & ~1 for root in roots]
        while stack and len(jobs) * self._tuning.window_work < work:
            root = stack.pop()
            if root not in jobs and formulas.gates[root >> 1]:
                cuts = tight_cuts(formulas, root, width + 4, self._rng.choice((1, -1)))
                *_, cut = (cut for cut, _ in cuts if len(cut) <= width)
                jobs[root] = _Annealing(root, cut_function(formulas, root, cut), is_output=False)
                stack += jobs[root].function.leaves
        ordered = [jobs[root] for root in sorted(jobs)]
        new: dict[int, int] = {}
        for job, share in zip(ordered, self._shares(ordered, work), strict=True):
            leaves = [new.get(leaf, leaf) for leaf in job.function.leaves]
            new[job.root] = self._anneal(job, leaves, share)
        return [new.get(root & ~1, root & ~1) ^ (root & 1) for root in roots]

    def _shares(self, jobs: list[_Annealing], work: float) -> list[float]:
        """Divide the work among the jobs. One that reads each leaf once has little to gain."""
        wants = []
        for job in jobs:
            store, root = self._alone(job, job.function.leaves)
            size, width = min(store.size[root >> 1], 200), len(narrowed(job.function).leaves)
            each = self._tuning.work_a_leaf + self._tuning.work_a_repeat * max(size - width, 0)
            wants.append(self._effort * size * each)
        scale = min(1, work / max(sum(wants), 1))
        return [want * scale for want in wants]

    def _alone(self, job: _Annealing, leaves: Sequence[int]) -> tuple[Formulas, int]:
        """The job's formula in a store of its own, whose leaves are priced like `leaves`."""
        store = self._formulas.over(leaves)
        inside = dict(zip(job.function.leaves, store.leaves, strict=True))
        return store, self._formulas.copy([job.root], store, inside)[0]

    def _anneal(self, job: _Annealing, leaves: Sequence[int], steps: float) -> int:
        """The job's formula, improved, over these equivalents of its leaves."""
        store, root = self._alone(job, leaves)
        price = store.score if job.is_output else store.weight
        function, work = job.function._replace(leaves=store.leaves), Work(steps)
        with suppress(OutOfWorkError):
            root = min(root, Decomposer(store, self._rng, work).solve(function).literal, key=price)
        annealer = TreeAnnealer(store, self._rng, work, self._tuning)
        root = annealer.anneal(root, function.on | function.off, price)
        return store.copy([root], self._formulas, dict(zip(store.leaves, leaves, strict=True)))[0]
