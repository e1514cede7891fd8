"""The rewrite that searches over the rules and sympy's simplifiers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.errors import GaveUpError
from lifesynth.core.netlist import Netlist
from lifesynth.synth.library.prices import COLLISION, PAPER, prices_of
from lifesynth.synth.library.selection import combined, output_sizes
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.derivation import Derived, FormAfter, one_output
from lifesynth.synth.rules.tuning import RuleTuning

if TYPE_CHECKING:
    from lifesynth.synth.rules.rulebook import Rule

NORMALISE = "normalise"  # the step that drops repeated operands and regroups runs


@dataclass(frozen=True)
class Rules:
    """A search over named rules and sympy's simplifiers, whose steps `synth --explain` shows."""

    effort: int = 1
    tuning = RuleTuning()  # no field, since fields are options

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit | Netlist:
        return self.derive(circuit, library).form

    def derive(self, circuit: Circuit, library: Library, own: "Sequence[Rule]" = ()) -> Derived:
        from lifesynth.synth.rules.design import DesignRewriting  # sympy is slow to load
        from lifesynth.synth.rules.rulebook import builtin_rules

        if max(len(circuit.gates), len(circuit.inputs)) > self.tuning.most_gates:
            cause = f"{circuit.name} has over {self.tuning.most_gates:,} gates or inputs"
            raise GaveUpError(cause, hint="Try --rewrite best.")
        # A library that states no prices is offered the results for both of ours.
        prices, rules = prices_of(library), (*own, *builtin_rules())
        searches = [
            DesignRewriting(circuit, each, rules, self.tuning)
            for each in ([prices] if prices else [COLLISION, PAPER])
        ]
        forms = [circuit, *(search.run(max(self.effort, 0)) for search in searches)]
        rows = zip(*(output_sizes(library.map(form)) for form in forms), strict=True)
        choices = [min(range(len(forms)), key=lambda n: sizes[n].guns) for sizes in rows]

        def steps(index: int) -> list[FormAfter]:
            found = list(searches[choices[index] - 1].steps(index)) if choices[index] else []
            if not found:
                return []
            source, (_, normal) = one_output(circuit, index), found[0]
            guns = library.map(normal).guns
            if guns == library.map(source).guns and len(found) > 1:
                return found[1:]
            moved = guns == library.map(move_negations(source, prices or PAPER)).guns
            return [FormAfter("demorgan" if moved else NORMALISE, normal), *found[1:]]

        return Derived(combined(forms, choices), steps)
