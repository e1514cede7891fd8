"""What the specification expects of each input vector.

Where the source's own equations are at hand, sympy evaluates those, and no Circuit has a say.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from lifesynth.core.circuit import Circuit
from lifesynth.core.equations import Equations
from lifesynth.formal.equivalence import Equivalence
from lifesynth.simulate.batch import Flags
from lifesynth.verify.miter import audit
from lifesynth.verify.vectors import choose, digits, numbers

if TYPE_CHECKING:
    from lifesynth.verify.sympy_table import SympyTable

TABLE_INPUTS = 16  # up to here a proof is held against sympy's whole truth table
_SAMPLE = 4096  # vectors that are sampled above that; also the most that are evaluated at once
# Without equations, sympy evaluates the gates of a circuit up to this size.
_SMALL_INPUTS, _SMALL_GATES = 8, 64


class Oracle:
    """Gives the expected outputs. `equations` are the source of `spec`, with the same ports."""

    def __init__(self, spec: Circuit, equations: Equations | None = None) -> None:
        if equations and (equations.inputs, equations.outputs) != (spec.inputs, spec.output_names):
            raise ValueError("the equations do not have the circuit's ports")
        self.spec, self._equations = spec, equations

    @property
    def name(self) -> Literal["sympy", "circuit"]:
        return "sympy" if self._equations else "circuit"

    def expect(self, vectors: Sequence[int]) -> tuple[Flags, Flags]:
        """For each vector and output, its value and whether that matters."""
        rows = digits(vectors, len(self.spec.inputs))
        return self._table.evaluate(rows) if self._table else self._by_gates(self.spec, rows)

    def expected(self, inputs: Mapping[str, bool]) -> dict[str, bool | None]:
        """The outputs for one vector. None is don't-care."""
        values, cared = (rows[0].tolist() for rows in self.expect([self._number(inputs)]))
        ports = zip(self.spec.output_names, values, cared, strict=True)
        return {name: value if matters else None for name, value, matters in ports}

    def review(self, answer: Equivalence, logic: Circuit) -> Equivalence:
        """Cross-check an answer to whether `logic` meets the spec with the source's equations.

        Unless they bear it out, the result is a vector on which `logic` breaks them, or undecided.
        """
        if self._equations is None:
            return answer
        inputs, narrow = self.spec.inputs, len(self.spec.inputs) <= TABLE_INPUTS
        # A sample is no proof, so a wide one rests on the spec's saying what the source does.
        audited = Equivalence(True) if narrow else audit(self.spec, self._equations)
        suspects = (x.counterexample for x in (answer, audited) if x.counterexample is not None)
        vectors = [
            *(self._number(suspect) for suspect in suspects),
            *choose(len(inputs), 1 << len(inputs) if narrow else _SAMPLE, seed=0),
        ]
        sound = answer.equal and audited.equal
        for start in range(0, len(vectors), _SAMPLE):
            block = vectors[start : start + _SAMPLE]
            rows, (values, cared) = digits(block, len(inputs)), self.expect(block)
            wrong = (cared & (values != self._by_gates(logic, rows)[0])).any(axis=1)
            if wrong.any():
                vector = rows[wrong.argmax()].tolist()
                return Equivalence(False, dict(zip(inputs, vector, strict=True)))
            # What built a wrong spec also built `logic`, which is then no evidence either.
            sound = sound and not (cared & (values != self._by_gates(self.spec, rows)[0])).any()
        return Equivalence(True if sound else None)

    def _number(self, inputs: Mapping[str, bool]) -> int:
        return sum(inputs[name] << bit for bit, name in enumerate(reversed(self.spec.inputs)))

    def _by_gates(self, circuit: Circuit, rows: Flags) -> tuple[Flags, Flags]:
        """Evaluate any circuit that has the spec's ports, with results as in `expect`."""
        columns = dict(zip(self.spec.inputs, numbers(rows.T), strict=True))
        pairs = circuit.evaluate([columns[name] for name in circuit.inputs], (1 << len(rows)) - 1)
        outputs = dict(zip(circuit.output_names, pairs, strict=True))
        answers = digits([x for name in self.spec.output_names for x in outputs[name]], len(rows))
        return answers.T[:, 0::2], answers.T[:, 1::2]

    @cached_property
    def _table(self) -> "SympyTable | None":
        small = len(self.spec.inputs) <= _SMALL_INPUTS and len(self.spec.gates) <= _SMALL_GATES
        if self._equations is None and not small:
            return None
        from lifesynth.verify.sympy_table import SympyTable  # sympy is slow to load

        return SympyTable(self._equations or self.spec.to_equations())
