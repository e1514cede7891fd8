"""Which input vectors to simulate, and what the specification expects of them.

A vector is a number whose binary digits are the inputs, the first input leftmost, as in a
truth table.
"""

import random
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from lifesynth.core.circuit import Circuit, Op
from lifesynth.simulate.batch import Flags
from lifesynth.verify.budgets import BUDGETS


def choose(width: int, most: int, seed: int) -> Sequence[int]:
    """All the vectors if they fit. Otherwise `most` different ones, up to half of them corners."""
    if 1 << width <= most:
        return range(1 << width)
    chosen = dict.fromkeys(islice(_corners(width), (most + 1) // 2))
    generator = random.Random(seed)
    while len(chosen) < most:
        chosen[generator.getrandbits(width)] = None
    return list(chosen)


def _corners(width: int) -> Iterator[int]:
    """All on, all off, stripes, and each input differing from all the others."""
    ones = (1 << width) - 1
    yield from (ones, 0, ones // 3, ones ^ ones // 3)
    for bit in reversed(range(width)):
        yield from (1 << bit, ones ^ 1 << bit)


def digits(numbers: Sequence[int], width: int) -> Flags:
    """A row of `width` binary digits for each number, the highest first."""
    size = width // 8 + 1
    packed = np.frombuffer(b"".join(n.to_bytes(size, "big") for n in numbers), dtype=np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1)[:, 8 * size - width :].astype(bool)


def numbers(rows: Flags) -> list[int]:
    """The inverse of `digits`."""
    padding = -rows.shape[1] % 8
    return [int.from_bytes(row.tobytes(), "big") >> padding for row in np.packbits(rows, axis=1)]


class Oracle:
    """The specification as written: sympy's truth table where that is small, else its gates."""

    def __init__(self, spec: Circuit) -> None:
        self._spec = spec

    def expect(self, vectors: Sequence[int]) -> tuple[Flags, Flags]:
        """For each vector and output, its value and whether that matters."""
        if self._table is not None:
            answers = self._table[list(vectors)]
        else:
            columns = numbers(digits(vectors, len(self._spec.inputs)).T)
            pairs = self._spec.evaluate(columns, (1 << len(vectors)) - 1)
            answers = digits([column for pair in pairs for column in pair], len(vectors)).T
        return answers[:, 0::2], answers[:, 1::2]

    @cached_property
    def _table(self) -> Flags | None:
        literals = [n for o in self._spec.outputs for n in (o.literal, o.dont_care ^ 1)]
        return _sympy_table(self._spec, literals) if _suits_sympy(self._spec, literals) else None


def _suits_sympy(spec: Circuit, literals: Sequence[int]) -> bool:
    sizes, depths = [1] * spec.first_gate, [0] * spec.first_gate
    for _, a, b in spec.gates:
        sizes.append(1 + sizes[a >> 1] + sizes[b >> 1])
        depths.append(1 + max(depths[a >> 1], depths[b >> 1]))
        if depths[-1] > BUDGETS.sympy_depth or len(sizes) > BUDGETS.sympy_work:
            return False
    width = len(spec.inputs)
    return 0 < (width * sum(sizes[n >> 1] for n in literals)) << width <= BUDGETS.sympy_work


def _sympy_table(spec: Circuit, literals: Sequence[int]) -> Flags:
    from sympy import Symbol
    from sympy.logic.boolalg import And, Not, Or, Xor, false, truth_table

    # Numbered symbols, so that no name of the user's reaches sympy.
    symbols = [Symbol(f"x{i}") for i in range(len(spec.inputs))]
    nodes = [false, *symbols]

    def formula(literal: int) -> object:
        return Not(nodes[literal >> 1]) if literal & 1 else nodes[literal >> 1]

    for op, a, b in spec.gates:
        nodes.append({Op.AND: And, Op.OR: Or, Op.XOR: Xor}[op](formula(a), formula(b)))
    columns = [[bool(v) for v in truth_table(formula(n), symbols, input=False)] for n in literals]
    return np.array(columns, dtype=bool).T
