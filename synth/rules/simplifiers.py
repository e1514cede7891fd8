"""sympy's own simplifiers, as steps of the search. Each step bears the name of sympy's function."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import and_, xor
from random import Random

import sympy
from sympy.logic.boolalg import ANFform

from lifesynth.core.circuit import Op
from lifesynth.synth.logic.covers import SYMPY_IMPLICANTS, SYMPY_INPUTS, implicants
from lifesynth.synth.logic.truth import Demand, narrowed, space
from lifesynth.synth.rules.matching import Template, build, template
from lifesynth.synth.rules.terms import Terms, inputs_of
from lifesynth.synth.rules.tuning import RuleTuning

_CALL_WORK = 500  # of one of sympy's functions, on the smallest table
_TWO_LEVEL = ("SOPform", "POSform")


@lru_cache(maxsize=2**13)
def _simplified(method: str, on: int, off: int, width: int) -> Template:
    symbols = [sympy.Symbol(f"v{variable}") for variable in range(width)]
    rows = range(1 << width)
    if method == "ANFform":  # sympy's first variable is the highest bit
        return template(ANFform(symbols[::-1], [on >> row & 1 for row in rows]), symbols)
    form = sympy.SOPform if method == "SOPform" else sympy.POSform
    free = [row for row in rows if not (on | off) >> row & 1]
    return template(form(symbols[::-1], [row for row in rows if on >> row & 1], free), symbols)


class Simplifiers:
    def __init__(self, terms: Terms, rng: Random, tuning: RuleTuning) -> None:
        self._terms, self._rng, self._tuning = terms, rng, tuning
        self._forms: dict[tuple[str, Demand], int] = {}
        self._tables: dict[int, tuple[tuple[int, ...], dict[int, int]]] = {}  # by support

    def starts(self, function: Demand, work: float) -> Iterator[tuple[str, int]]:
        """Forms of a whole output, as many as `work` pays for."""
        terms, function = self._terms, narrowed(function)
        width, end = len(function.leaves), terms.work + work
        if width > SYMPY_INPUTS:
            return
        for method, covered in ("SOPform", function), ("POSform", function.inverted()):
            count = implicants(covered)
            if count <= SYMPY_IMPLICANTS and terms.work + count**2 // 4 < end:
                terms.work += count**2 // 4
                yield method, self._form(method, function)
        tries = min(1 << width, self._tuning.xor_start_rows >> width) if width else 0
        forms = []
        for negated in self._rng.sample(range(1 << width), tries):
            if terms.work < end:
                terms.work += 30 << width
                forms.append(("ANFform", self._form("ANFform", _over_negated(function, negated))))
        if width <= self._tuning.window_inputs and terms.work < end:
            forms += (self._with_xor(m, function, n) for m in _TWO_LEVEL for n in range(width))
        cheapest = sorted(forms, key=lambda form: terms.guns(form[1]))
        yield from cheapest[: self._tuning.xor_starts]

    def two_level(self, term: int, given: Sequence[int]) -> tuple[str, int] | None:
        """A form of a narrow term, whose value matters only where all of `given` are true."""
        terms, most = self._terms, self._tuning.window_inputs
        support, heeded = terms.support(term), []
        if support.bit_count() > most:
            return None
        terms.work += 20 + len(given)
        for other in given:
            if (wider := support | terms.support(other)).bit_count() <= most:
                support = wider
                heeded.append(other)
        leaves, (on, *cares) = self._truth_tables([term, *heeded], support)
        care = reduce(and_, cares, space(len(leaves)).ones)
        method = self._rng.choice(_TWO_LEVEL)
        function = Demand(on & care, ~on & care, leaves)
        if leaves and self._rng.random() < self._tuning.xor_chance:
            return self._with_xor(method, function, self._rng.randrange(len(leaves)))
        return method, self._form(method, function)

    def _with_xor(self, method: str, function: Demand, variable: int) -> tuple[str, int]:
        """`x ^ g`, for an input `x` and a two-level form of `g = x ^ f`."""
        on, off, leaves = function
        flips = (on | off) & space(len(leaves)).high[variable]
        rest = self._form(method, Demand(on ^ flips, off ^ flips, leaves))
        return f"xor {method}", self._terms.parity([leaves[variable], rest])

    def _form(self, method: str, function: Demand) -> int:
        on, off, leaves = function
        if not on or not off:
            return int(on != 0)
        if (method, function) not in self._forms:
            self._terms.work += _CALL_WORK
            shape = _simplified(method, on, off, len(leaves))
            self._forms[method, function] = build(self._terms, shape, leaves)
        return self._forms[method, function]

    def _truth_tables(self, roots: list[int], support: int) -> tuple[tuple[int, ...], list[int]]:
        terms, rows = self._terms, space(support.bit_count())
        if support not in self._tables:
            inputs = inputs_of(support)
            columns = {x >> 1: column for x, column in zip(inputs, rows.high, strict=True)}
            self._tables[support] = tuple(inputs), {0: 0} | columns
        leaves, known = self._tables[support]

        def table(term: int) -> int:
            return known[term >> 1] ^ rows.ones if term & 1 else known[term >> 1]

        for node in terms.cone(roots, known):
            terms.work += len(terms.operands[node])
            operator = xor if terms.kinds[node] is Op.XOR else and_
            known[node] = reduce(operator, map(table, terms.operands[node]))
        return leaves, [*map(table, roots)]


def _over_negated(function: Demand, negated: int) -> Demand:
    """The same function of other leaves: those whose bits are set in `negated` are negated."""
    on, off, leaves = function
    rows = space(len(leaves))
    for variable in range(len(leaves)):
        if negated >> variable & 1:
            on, off = rows.flipped(on, variable), rows.flipped(off, variable)
    return Demand(on, off, tuple(x ^ (negated >> n & 1) for n, x in enumerate(leaves)))
