"""The rewrites that each apply one method. `best` is never worse than any of them."""

from collections.abc import Callable
from dataclasses import dataclass

from lifesynth.core.circuit import Circuit, CircuitBuilder, Op
from lifesynth.core.contracts import Library
from lifesynth.core.errors import GaveUpError
from lifesynth.synth.logic.covers import CUBES, CubeSum, output_covers
from lifesynth.synth.logic.gates import finish, rebuilt
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.factoring import factored


@dataclass(frozen=True)
class AsWritten:
    """The form as written; in the paper's library ^ is the classical ten-gun XOR."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return circuit


@dataclass(frozen=True)
class Xor9:
    """The rule xor9 at each a ^ b: it becomes the paper's nine-gun (a | b) & ~(a & b)."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        if all(gate.op is not Op.XOR for gate in circuit.gates):
            return rebuilt(circuit)
        from lifesynth.synth.rules.rulebook import xor_form  # sympy is slow to load

        return rebuilt(circuit, xor_form("xor9"))


@dataclass(frozen=True)
class DeMorgan:
    """Negations moved by De Morgan's laws to where they cost the fewest guns."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return move_negations(circuit)


@dataclass(frozen=True)
class Dnf:
    """A sum of products, minimised by sympy where it is small enough."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return _from_covers(circuit, _two_levels, [False], "a sum of products")


@dataclass(frozen=True)
class Cnf:
    """A product of sums, minimised by sympy where it is small enough."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return _from_covers(circuit, _two_levels, [True], "a product of sums")


@dataclass(frozen=True)
class Simplify:
    """For each output, the shorter of its sum of products and its product of sums."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return _from_covers(circuit, _two_levels, [False, True], "a two-level form")


@dataclass(frozen=True)
class Factor:
    """The shorter two-level form with its common factors taken out."""

    def rewrite(self, circuit: Circuit, library: Library) -> Circuit:
        return move_negations(_from_covers(circuit, _factored, [False, True], "a form to factor"))


def _two_levels(builder: CircuitBuilder, cover: CubeSum, inverted: bool) -> int:
    inner, outer = (Op.OR, Op.AND) if inverted else (Op.AND, Op.OR)
    terms = (builder.fold(inner, (x ^ inverted for x in sorted(cube))) for cube in cover)
    return builder.fold(outer, terms)


def _factored(builder: CircuitBuilder, cover: CubeSum, inverted: bool) -> int:
    return factored(builder.and_, cover) ^ inverted


def _from_covers(
    circuit: Circuit,
    build: Callable[[CircuitBuilder, CubeSum, bool], int],
    polarities: list[bool],
    what: str,
) -> Circuit:
    """Build each output from the cover with fewest literals, of itself or of its negation."""
    covers = {inverted: output_covers(circuit, inverted) for inverted in polarities}
    chosen = []
    for index, name in enumerate(circuit.output_names):
        found = [(c, inverted) for inverted in covers if (c := covers[inverted][index]) is not None]
        if not found:
            raise GaveUpError(
                f"output {name} is too large to write as {what}",
                circuit.positions.get(name),
                f"The limit is {CUBES:,} terms an output, fewer if there are many. "
                "Try --rewrite best.",
            )
        chosen.append(min(found, key=lambda pair: sum(map(len, pair[0]))))
    builder = CircuitBuilder(circuit.inputs)
    return finish(builder, circuit, [build(builder, *pair) for pair in chosen])


PLAIN: tuple[AsWritten, Xor9, DeMorgan, Dnf, Cnf, Simplify, Factor]
PLAIN = (AsWritten(), Xor9(), DeMorgan(), Dnf(), Cnf(), Simplify(), Factor())
