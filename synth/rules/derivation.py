"""Derivations: the steps by which a rewrite came to each output's form."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

from lifesynth.core.circuit import Circuit, CircuitBuilder, Output
from lifesynth.core.contracts import Library, Rewrite
from lifesynth.core.netlist import Netlist
from lifesynth.synth.rules.demorgan import move_negations

if TYPE_CHECKING:
    from lifesynth.synth.rules.rulebook import Rule

SOURCE = "source"  # stands in a rule's place before the first step
# So do these, for a form that came from no rewriting. Each has a note for the user.
TABLE, ANNEALER, CUTS, PICKED = "exact table", "annealer", "cut rewriting", "restructuring"
SHARING = "sharing annealer"
UNDERIVED = {
    TABLE: "looked up among the optimal forms of up to four inputs",
    ANNEALER: "found by cut rewriting, decomposition and annealing",
    CUTS: "built again over small cuts of the best of several structures",
    PICKED: "picked from the balanced and rewritten structures, with no further search",
    SHARING: "found by the search that weighs sharing; the guns here are of the form unshared",
}


class FormAfter(NamedTuple):
    rule: str
    form: Circuit  # of one output


# The steps from the source's form of the output with this index. Writing them out takes time.
Steps = Callable[[int], list[FormAfter]]


class Derived(NamedTuple):
    form: Circuit | Netlist
    steps: Steps


@runtime_checkable
class Deriving(Rewrite, Protocol):
    """A rewrite that takes a user's rules, and can tell its steps."""

    def derive(self, circuit: Circuit, library: Library, own: "Sequence[Rule]" = ()) -> Derived: ...


def one_output(circuit: Circuit, index: int) -> Circuit:
    """The circuit cut down to one output, without its don't-cares."""
    name, root, _ = circuit.outputs[index]
    builder, first = CircuitBuilder(circuit.inputs), circuit.first_gate
    new, stack = {node: 2 * node for node in range(first)}, [root >> 1]
    while stack:
        if (node := stack.pop()) not in new:
            op, a, b = circuit.gates[node - first]
            if missing := [x >> 1 for x in (b, a) if x >> 1 not in new]:
                stack += node, *missing
            else:
                new[node] = builder.gate(op, new[a >> 1] ^ (a & 1), new[b >> 1] ^ (b & 1))
    return builder.build(circuit.name, [Output(name, new[root >> 1] ^ (root & 1))])


def in_one_step(rule: str, form: Circuit | Netlist) -> Steps:
    """The derivation of a method that has no steps between the source and its result."""

    @cache
    def circuit() -> Circuit:  # a netlist's own logic has only ANDs and NOTs, and reads badly
        return move_negations(form.to_circuit()) if isinstance(form, Netlist) else form

    return lambda index: [FormAfter(rule, one_output(circuit(), index))]
