"""sympy's own simplifiers, as steps of the search. Each step bears the name of sympy's function."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import combinations
from operator import and_, xor
from random import Random
from typing import NamedTuple

import sympy
from sympy.logic.boolalg import ANFform

from lifesynth.core.circuit import Op
from lifesynth.synth.logic.covers import SYMPY_IMPLICANTS, SYMPY_INPUTS, implicants
from lifesynth.synth.logic.truth import Demand, narrowed, space
from lifesynth.synth.rules.matching import Template, build, template
from lifesynth.synth.rules.terms import Terms, inputs_of
from lifesynth.synth.rules.tuning import RuleTuning

_CALL_WORK = 500  # of one of sympy's functions, on the smallest table
_MASKS_WORK = 30  # to look through the masks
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


class _Mask(NamedTuple):
    """The XOR of two products of the leaves' literals, or its negation."""

    table: int
    products: tuple[tuple[int, ...], ...]  # a literal is twice a leaf's index, plus 1 if negated
    negated: int


@cache
def _masks(width: int) -> list[_Mask]:
    """Every mask whose products have one or two literals, each function once."""
    rows, found = space(width), dict[int, _Mask]()
    tables = [table for high in rows.high for table in (high, high ^ rows.ones)]
    products: list[tuple[int, ...]] = [(x,) for x in range(2 * width)]
    products += ((x, y) for x, y in combinations(range(2 * width), 2) if x >> 1 != y >> 1)
    for pair in sorted(combinations(products, 2), key=lambda pair: sum(map(len, pair))):
        p, q = (reduce(and_, (tables[x] for x in product)) for product in pair)
        for negated, table in enumerate((p ^ q, p ^ q ^ rows.ones)):
            found.setdefault(table, _Mask(table, pair, negated))
    return list(found.values())


@lru_cache(maxsize=2**13)
def _implied_masks(on: int, off: int, width: int) -> list[tuple[_Mask, int]]:
    """The masks that the function (0) or its negation (1) implies, by rows settled per literal."""
    scored = [
        (-(false & ~mask.table).bit_count() / sum(map(len, mask.products)), mask, negated)
        for negated, (true, false) in enumerate([(on, off), (off, on)])
        for mask in _masks(width)
        if not true & ~mask.table and false & ~mask.table
    ]
    return [(mask, negated) for _, mask, negated in sorted(scored)]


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
            masks = self._masks(function)[: self._tuning.start_masks]
            forms += (self._with_mask(m, function, *mask) for m in _TWO_LEVEL for mask in masks)
        cheapest = sorted(forms, key=lambda form: terms.guns(form[1]))
        most = self._tuning.xor_starts, self._tuning.maskless_xor_starts
        yield from cheapest[: most[not terms.prices.free_mask]]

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
        masks = self._masks(function)[: self._tuning.step_masks]
        if masks and self._rng.random() < self._tuning.mask_chance:
            return self._with_mask(method, function, *self._rng.choice(masks))
        return method, self._form(method, function)

    def _masks(self, function: Demand) -> list[tuple[_Mask, int]]:
        if not self._terms.prices.free_mask:
            return []
        self._terms.work += _MASKS_WORK
        return _implied_masks(function.on, function.off, len(function.leaves))

    def _with_mask(
        self, method: str, function: Demand, mask: _Mask, negated: int
    ) -> tuple[str, int]:
        """Build `m & g` or its negation, for a mask `m` and a two-level form `g` of the rest."""
        terms, (on, off, leaves) = self._terms, function.inverted() if negated else function
        products = ([leaves[x >> 1] ^ (x & 1) for x in product] for product in mask.products)
        passed = terms.parity([terms.joined(Op.AND, x) for x in products]) ^ mask.negated
        rest = self._form(method, Demand(on, off & mask.table, leaves))
        return f"mask {method}", terms.joined(Op.AND, [passed, rest]) ^ negated

    def _with_xor(self, method: str, function: Demand, variable: int) -> tuple[str, int]:
        """Build `x ^ g`, for an input `x` and a two-level form of `g = x ^ f`."""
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
