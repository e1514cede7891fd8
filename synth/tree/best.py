"""The default rewrite: try every method, and keep each output's cheapest form."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.errors import GaveUpError, LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.synth.exact import lookup
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.library.objectives import OBJECTIVES, TreeSize
from lifesynth.synth.library.prices import COLLISION, PAPER, GatePrices, prices_of, quote_leaf
from lifesynth.synth.library.selection import combined, output_sizes
from lifesynth.synth.logic.aig import restructured
from lifesynth.synth.logic.balancing import balanced
from lifesynth.synth.logic.cones import output_functions
from lifesynth.synth.logic.gates import rebuilt
from lifesynth.synth.logic.truth import Demand
from lifesynth.synth.rules import derivation
from lifesynth.synth.rules.by_rules import Rules
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.derivation import Derived, FormAfter, Steps, in_one_step, one_output
from lifesynth.synth.rules.rewrites import PLAIN, DeMorgan, Xor9
from lifesynth.synth.synthesis import quick_comparison
from lifesynth.synth.tree.search import TreeSearch
from lifesynth.synth.tree.tuning import TreeTuning

if TYPE_CHECKING:
    from lifesynth.synth.rules.rulebook import Rule


class _Mapped(NamedTuple):
    circuit: Circuit
    netlist: Netlist
    sizes: list[TreeSize]  # of each output
    guns: int
    steps: Steps

    @staticmethod
    def of(circuit: Circuit, steps: Steps, library: Library) -> "_Mapped":
        netlist = library.map(circuit)
        sizes = output_sizes(netlist)
        return _Mapped(circuit, netlist, sizes, sum(size.guns for size in sizes), steps)


@dataclass(frozen=True)
class Best:
    """The fewest guns found: exact up to four inputs, and never more than a plain rewrite."""

    effort: int = 1
    objective: str = "guns"
    tuning = TreeTuning()  # no field, since fields are options

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            hint = f"Choose from {', '.join(OBJECTIVES)}."
            raise LifesynthError(f"there is no objective {self.objective!r}", hint=hint)

    def rewrite(self, circuit: Circuit, library: Library) -> Netlist:
        return self._best(circuit, library, ()).netlist

    def derive(self, circuit: Circuit, library: Library, own: "Sequence[Rule]" = ()) -> Derived:
        best = self._best(circuit, library, own)
        return Derived(best.netlist, best.steps)

    def _best(self, circuit: Circuit, library: Library, own: "Sequence[Rule]") -> _Mapped:
        functions, prices, tuning = output_functions(circuit), prices_of(library), self.tuning
        small = [f for f in functions if f and len(f.leaves) <= exact.INPUTS]
        if prices and len(small) == len(functions):
            table = lookup.exact_table(prices)
            form = self._searched(prices, [circuit], functions)
            optimal = _Mapped.of(form, in_one_step(derivation.TABLE, form), library)
            if optimal.guns <= sum(table.rows[table.cheapest(f), exact.GUNS].item() for f in small):
                return optimal  # the library kept to its prices, so nothing is cheaper
        # Each pass over a huge design takes seconds, so it is spared the least promising ones.
        # A library with masks itself chooses polarities, and its XOR reads each operand once.
        huge = len(circuit.gates) > tuning.huge_gates
        spared = (Xor9(), DeMorgan()) if huge and prices and prices.free_mask else ()
        named = _plain_forms(circuit, library, spared)
        plain = list(named)
        starts = [balanced(circuit)]
        starts += (form for form in plain if len(form.gates) <= tuning.huge_gates)
        if not all(f and len(f.leaves) <= tuning.narrow_inputs for f in functions):
            starts += restructured(plain[0])
        # A library that states no prices is offered the results for both of ours.
        tried = [prices] if prices else [COLLISION, PAPER]
        found = [self._searched(each, starts, functions) for each in tried]
        if not huge:
            found += [move_negations(balanced(form), prices or PAPER) for form in found]
        forms = [_Mapped.of(form, in_one_step(name, form), library) for form, name in named.items()]
        fallback = min(forms, key=lambda form: form.guns)
        forms += (self._as_found(form, functions, library) for form in found)
        forms += self._by_rules(circuit, functions, library, own)
        chosen = self._chosen(forms, len(plain), library)
        # A library may map an output differently beside other neighbours, so the total is checked.
        # Proving a huge design's new form is slow, and worth it only for a real saving.
        if chosen.guns > (fallback.guns * 9 // 10 if huge else fallback.guns):
            return fallback
        if None in functions and quick_comparison(circuit, chosen.netlist).equal is None:
            return fallback
        return chosen

    def _by_rules(
        self,
        circuit: Circuit,
        functions: Sequence[Demand | None],
        library: Library,
        own: "Sequence[Rule]",
    ) -> Iterator[_Mapped]:
        """The rule search's form, if the user has rules or some output is too wide to anneal."""
        wide = not all(map(self._is_whole, functions))
        if own or (wide and len(circuit.gates) <= self.tuning.rule_gates):
            with suppress(GaveUpError):
                rules = Rules(self.effort if own else self.effort - 1)
                form, steps = rules.derive(circuit, library, own)
                assert isinstance(form, Circuit)
                yield _Mapped.of(form, steps, library)

    def _is_whole(self, function: Demand | None) -> bool:
        return function is not None and len(function.leaves) <= self.tuning.whole_inputs

    def _as_found(
        self, form: Circuit, functions: Sequence[Demand | None], library: Library
    ) -> _Mapped:
        """Map a result of the tree search, with the name of the method behind each output."""

        def steps(index: int) -> list[FormAfter]:
            function, guns = functions[index], [size.guns for size in mapped.sizes]
            if function and len(function.leaves) <= exact.INPUTS:
                method = derivation.TABLE
            elif not self._is_whole(function) and max(guns) > self.tuning.hopeless_guns:
                method = derivation.PICKED
            elif not self._is_whole(function) and guns[index] > limits.TREE_GUNS:
                method = derivation.CUTS
            else:
                method = derivation.ANNEALER if self.effort > 0 else derivation.PICKED
            return [FormAfter(method, one_output(form, index))]

        mapped = _Mapped.of(form, steps, library)
        return mapped

    def _searched(
        self, prices: GatePrices, starts: Sequence[Circuit], functions: Sequence[Demand | None]
    ) -> Circuit:
        inputs = [quote_leaf(prices)] * len(starts[0].inputs)
        formulas = Formulas(prices, inputs, OBJECTIVES[self.objective])
        form = TreeSearch(formulas, max(self.effort, 0), self.tuning).run(starts, functions)
        return form if prices.free_inhibit else move_negations(form, prices)

    def _chosen(self, forms: list[_Mapped], plain: int, library: Library) -> _Mapped:
        """Each output's best form that needs no more guns than the first `plain` forms do."""
        rows = zip(*(form.sizes for form in forms), strict=True)
        choices = [self._choice(sizes, plain) for sizes in rows]
        if len(set(choices)) == 1:
            return forms[choices[0]]
        circuit = combined([form.circuit for form in forms], choices)
        return _Mapped.of(circuit, lambda index: forms[choices[index]].steps(index), library)

    def _choice(self, sizes: Sequence[TreeSize], plain: int) -> int:
        ceiling = min(sizes[:plain]).guns
        allowed = (index for index, size in enumerate(sizes) if size.guns <= ceiling)
        return min(allowed, key=lambda index: OBJECTIVES[self.objective].rank(sizes[index]))


def _plain_forms(
    circuit: Circuit, library: Library, spared: Sequence[object]
) -> dict[Circuit, str]:
    """Each different form, with the name of the first rewrite that gives it."""
    forms: dict[Circuit, str] = {}
    for rewrite in (rewrite for rewrite in PLAIN if rewrite not in spared):
        with suppress(GaveUpError):
            form = rebuilt(rewrite.rewrite(circuit, library))
            forms.setdefault(form, type(rewrite).__name__.lower())
    return forms
