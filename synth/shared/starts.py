"""Starting structures for annealing, whose local edits would not lead from one to another."""

from collections.abc import Sequence

from lifesynth.core.circuit import Circuit
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.library.prices import GatePrices, quote_leaf
from lifesynth.synth.logic.aig import restructured
from lifesynth.synth.logic.balancing import balanced
from lifesynth.synth.logic.cones import output_functions
from lifesynth.synth.shared.collapsing import collapsed
from lifesynth.synth.shared.tuning import SharingTuning
from lifesynth.synth.tree.search import TreeSearch
from lifesynth.synth.tree.tuning import TreeTuning


def other_starts(circuit: Circuit, prices: GatePrices, tuning: SharingTuning) -> list[Circuit]:
    """The gates collapsed, aigverse's structure, and each output's truth table decomposed."""
    starts = [collapsed(circuit)]
    if len(circuit.gates) >= tuning.small_gates:
        starts += map(collapsed, list(restructured(starts[0]))[-1:])
    if len(circuit.inputs) <= tuning.whole_leaves and len(circuit.gates) <= tuning.tree_gates:
        trees = _as_trees(circuit, [balanced(circuit), *starts], prices, tuning)
        # Trees lead at first and then stall, unless they have found some structure of their own.
        if len(trees.gates) <= tuning.tree_share * min(len(form.gates) for form in starts):
            starts.append(trees)
    return starts


def _as_trees(
    circuit: Circuit, forms: Sequence[Circuit], prices: GatePrices, tuning: SharingTuning
) -> Circuit:
    """The cheapest unshared form found from `forms`, without annealing."""
    work = tuning.tree_work_a_gate * len(circuit.gates)
    settings = TreeTuning(cut_work=work, decomposing_work=work, annealing_work=0)
    formulas = Formulas(prices, [quote_leaf(prices)] * len(circuit.inputs))
    return TreeSearch(formulas, 1, settings).run(forms, output_functions(circuit))
