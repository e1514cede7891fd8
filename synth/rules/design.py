"""The search over a whole design: which formula is searched, and for how long.

An output is searched whole. One that is large is first cut into *regions*, which are searched from
the inputs up, each once however many outputs use it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

from lifesynth import progress
from lifesynth.core.circuit import Circuit, CircuitBuilder
from lifesynth.synth.library.prices import GatePrices
from lifesynth.synth.logic.cones import output_functions
from lifesynth.synth.logic.covers import SYMPY_INPUTS
from lifesynth.synth.logic.gates import finish
from lifesynth.synth.rules.circuits import to_circuit, to_terms, write
from lifesynth.synth.rules.derivation import FormAfter
from lifesynth.synth.rules.moves import Moves
from lifesynth.synth.rules.rulebook import Rule
from lifesynth.synth.rules.search import RuleSearch, Trail, rank, shortened
from lifesynth.synth.rules.terms import Terms
from lifesynth.synth.rules.tuning import RuleTuning


class DesignRewriting:
    def __init__(
        self, circuit: Circuit, prices: GatePrices, rules: tuple[Rule, ...], tuning: RuleTuning
    ) -> None:
        self._circuit, self._tuning = circuit, tuning
        self._terms = Terms(len(circuit.inputs), prices)
        self._sources = to_terms(self._terms, circuit, tuning.design_work)
        self._moves = Moves(self._terms, rules, tuning)
        self._regions: dict[int, Trail] = {}  # by the node of the source's term
        self._trails: dict[int, Trail] = {}  # by output; a hopeless one has none

    def run(self, effort: float) -> Circuit:
        """Search each output. A hopeless one keeps its gates, and so stays easy to prove."""
        terms, tuning, circuit = self._terms, self._tuning, self._circuit
        work = tuning.design_work * max(effort, tuning.least_effort)
        end = terms.work + work
        roots = [root for root, _ in self._sources if terms.guns(root) <= tuning.hopeless_guns]
        large = [root for root in roots if terms.size(root) > tuning.whole_size]
        self._search_regions(large, effort, work * tuning.regions_share)
        self._search_outputs(effort, end)
        builder = CircuitBuilder(circuit.inputs)
        literals = [output.literal for output in builder.include(circuit)]
        found = write(terms, builder, [trail.term for trail in self._trails.values()])
        for index, literal in zip(self._trails, found, strict=True):
            literals[index] = literal
        return finish(builder, circuit, literals)

    def steps(self, index: int) -> Iterator[FormAfter]:
        """An output's forms. The first, whose rule is empty, is the source as a term."""
        name = self._circuit.outputs[index].name
        for rule, term in self._way(index) if index in self._trails else ():
            yield FormAfter(rule, to_circuit(self._terms, self._circuit, name, term))

    def _way(self, index: int) -> list[tuple[str, int]]:
        root, tuning = self._sources[index][0], self._tuning
        way, done = [("", root)], dict[int, int]()
        for node in self._terms.cone([root]):
            for rule, term in self._regions[node].steps()[1:] if node in self._regions else ():
                done[node] = term
                way.append((rule, self._rebuilt(root, done)))
        way += self._trails[index].steps()[1:]
        self._moves.focus(root)
        return shortened(self._moves, way, tuning.shortening_work / len(self._trails))

    def _search_outputs(self, effort: float, end: float) -> None:
        terms, tuning, functions = self._terms, self._tuning, output_functions(self._circuit)
        done = {node: trail.term for node, trail in self._regions.items()}
        searches = {
            index: RuleSearch(self._moves, tuning, terms.guns, free ^ 1)
            for index, ((root, free), f) in enumerate(zip(self._sources, functions, strict=True))
            if terms.guns(root) <= tuning.hopeless_guns or (f and len(f.leaves) <= SYMPY_INPUTS)
        }
        with progress.task("Searching the rules", 2 * len(searches)) as advance:
            starts: dict[int, list[Trail]] = {}
            for index, search in searches.items():
                root = self._rebuilt(self._sources[index][0], done)
                self._moves.focus(root)
                work = (end - terms.work) / 2 / (len(searches) - len(starts))
                starts[index] = search.starts(root, functions[index], work)
                advance(1)
            wants = {
                i: effort * search.wanted(min(starts[i], key=rank))
                for i, search in searches.items()
            }
            wanted = sum(wants.values())
            for index, search in searches.items():
                share = min(1, (end - terms.work) / max(wanted, 1))
                self._moves.focus(self._sources[index][0])
                self._trails[index] = search.run(starts[index], share * wants[index])
                wanted -= wants[index]
                advance(1)

    def _search_regions(self, roots: list[int], effort: float, work: float) -> None:
        terms, moves, sizes = self._terms, self._moves, self._region_sizes(roots)
        search = RuleSearch(moves, self._tuning, terms.weight)
        each = min(effort * self._tuning.region_work, work / max(sum(sizes.values()), 1))
        end, done = terms.work + work, dict[int, int]()
        for node, size in sizes.items():
            if terms.work < end:
                root = self._rebuilt(2 * node, done)
                moves.focus(root)
                starts = search.starts(root, None, each * size)
                self._regions[node] = search.run(starts, each * size / 2)
                done[node] = self._regions[node].term
                moves.close(done[node])
        moves.reopen()

    def _region_sizes(self, roots: list[int]) -> dict[int, int]:
        """The top node of each region, with how often it reads an input or an earlier region."""
        terms, tuning = self._terms, self._tuning
        nodes = terms.cone(roots)
        uses = Counter(x >> 1 for node in nodes for x in terms.operands[node])
        uses.update(root >> 1 for root in roots * 2)
        regions: dict[int, int] = {}
        inner: dict[int, int] = {}
        for node in nodes:
            size = sum(inner.get(x >> 1, 1) for x in terms.operands[node])
            most = tuning.shared_size if uses[node] > 1 else tuning.region_size
            (regions if size >= most else inner)[node] = size
        return regions

    def _rebuilt(self, root: int, done: Mapping[int, int]) -> int:
        """A term of the source, with the nodes in `done` replaced by their new terms."""
        terms, new = self._terms, dict[int, int]()

        def moved(term: int) -> int:
            return done.get(term >> 1, new.get(term >> 1, term & ~1)) ^ (term & 1)

        for node in terms.cone([root], done):
            new[node] = terms.joined(terms.kinds[node], map(moved, terms.operands[node]))
        return moved(root)
