"""Sums of products, by the best method that the size of each function allows.

Work is bounded by counts, never by the clock, so the same design always gives the same covers.
"""

from functools import lru_cache
from itertools import product

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Op
from lifesynth.synth.logic.cones import output_functions
from lifesynth.synth.logic.gates import as_conjunction
from lifesynth.synth.logic.truth import Demand, narrowed, space

CUBES = 2_000  # in one cover
SYMPY_INPUTS = 8
SYMPY_IMPLICANTS = 800  # of one function; sympy's time grows with their square
_SYMPY_WORK = 4_000_000  # squared implicants, over a design
_WORK = 1_000_000  # literals written, over a design

Cube = frozenset[int]  # an AND of literals
CubeSum = tuple[Cube, ...]  # an OR of cubes


class _TooLargeError(Exception):
    pass


@lru_cache(maxsize=2)
def output_covers(circuit: Circuit, inverted: bool) -> tuple[CubeSum | None, ...]:
    """A cover of each output, or of its negation; None where that would be too large."""
    sympy_work = _SYMPY_WORK
    expander = _Expander(circuit)
    covers: list[CubeSum | None] = []
    for output, function in zip(circuit.outputs, output_functions(circuit), strict=True):
        if function is None:
            covers.append(expander.cover(output.literal ^ inverted))
            continue
        function = narrowed(function.inverted() if inverted else function)
        if len(function.leaves) <= SYMPY_INPUTS:
            count = implicants(function)
            if count <= SYMPY_IMPLICANTS and count**2 <= sympy_work:
                sympy_work -= count**2
                covers.append(_sympy_cover(function))
                continue
        cover = irredundant_cover(function) if expander.work > 0 else None
        expander.work -= len(function.leaves) * (CUBES if cover is None else len(cover))
        covers.append(cover)
    return tuple(covers)


def implicants(function: Demand) -> int:
    """How many cubes avoid the off-set: Quine and McCluskey's method lists them all."""
    rows = space(len(function.leaves))
    tables = [function.off ^ rows.ones]
    for variable, low in enumerate(rows.low):
        tables += [table & table >> (1 << variable) & low for table in tables if table]
    return sum(table.bit_count() for table in tables)


def _sympy_cover(function: Demand) -> CubeSum:
    on, off, leaves = function
    if not on or not off:
        return (Cube(),) if on else ()
    import sympy  # slow to load, and small designs never need it

    # Symbols are named by position, so no user's text reaches sympy.
    symbols = [sympy.Symbol(f"v{variable}") for variable in range(len(leaves))]
    literals = dict(zip(symbols, leaves, strict=True))
    literals |= {~symbol: leaf ^ 1 for symbol, leaf in literals.items()}
    rows = range(1 << len(leaves))
    form = sympy.SOPform(
        symbols[::-1],  # sympy's first variable is the highest bit
        [row for row in rows if on >> row & 1],
        [row for row in rows if not (on | off) >> row & 1],
    )
    terms = sympy.Or.make_args(form)
    return tuple(
        sorted((Cube(map(literals.__getitem__, sympy.And.make_args(t))) for t in terms), key=sorted)
    )


def irredundant_cover(function: Demand) -> CubeSum | None:
    """Minato and Morreale's cover of prime cubes, none of them needless; None past `CUBES`."""
    cubes: list[Cube] = []

    def cover(on: int, off: int, width: int, prefix: tuple[int, ...]) -> int:
        """Add cubes over the first `width` leaves, and give the rows that they cover."""
        if not on:
            return 0
        if not off:
            if len(cubes) == CUBES:
                raise _TooLargeError
            cubes.append(Cube(prefix))
            return space(width).ones
        width -= 1
        leaf, half, ones = function.leaves[width], 1 << width, space(width).ones
        on0, on1, off0, off1 = on & ones, on >> half, off & ones, off >> half
        low = cover(on0 & off1, off0, width, (*prefix, leaf ^ 1))
        high = cover(on1 & off0, off1, width, (*prefix, leaf))
        both = cover(on0 & ~low | on1 & ~high, off0 | off1, width, prefix)
        return low | both | (high | both) << half

    try:
        cover(function.on, function.off, len(function.leaves), ())
    except _TooLargeError:
        return None
    return tuple(cubes)


class _Expander:
    """Multiplies out outputs that are too wide for a truth table."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self.work = _WORK
        self._covers: dict[int, CubeSum] = {FALSE: (), TRUE: (Cube(),)}
        self._covers |= {x: (Cube([x]),) for x in range(2, 2 * circuit.first_gate)}

    def cover(self, root: int) -> CubeSum | None:
        stack = [root]
        try:
            while stack:
                literal = stack.pop()
                if literal in self._covers:
                    continue
                terms = self._terms(literal)
                missing = [x for term in terms for x in term if x not in self._covers]
                self._spend(1)
                if missing:
                    stack += [literal, *missing]
                else:
                    self._covers[literal] = tuple(c for t in terms for c in self._product(*t))
                    self._spend(len(self._covers[literal]) // 16, len(self._covers[literal]))
            return self._absorbed(self._covers[root])
        except _TooLargeError:
            return None

    def _terms(self, literal: int) -> list[tuple[int, int]]:
        """The literal as an OR of ANDs of its operands."""
        gate = self._circuit.gates[(literal >> 1) - self._circuit.first_gate]
        if gate.op is Op.XOR:
            a, b = gate.a, gate.b ^ (literal & 1)
            return [(a, b ^ 1), (a ^ 1, b)]
        both, a, b = as_conjunction(literal >> 1, gate)
        return [(a, b)] if literal == both else [(a ^ 1, TRUE), (b ^ 1, TRUE)]

    def _product(self, a: int, b: int) -> CubeSum:
        left, right = self._covers[a], self._covers[b]
        if b == TRUE:
            return left
        size = len(left) * len(right)
        self._spend(len(left) * sum(map(len, right)) + len(right) * sum(map(len, left)), size // 4)
        pairs = product(left, right)
        return self._absorbed(tuple(x | y for x, y in pairs if not any(z ^ 1 in x for z in y)))

    def _absorbed(self, cover: CubeSum) -> CubeSum:
        """The cover without cubes that lie within others."""
        self._spend(len(cover) ** 2 // 32)
        cubes = dict.fromkeys(cover)
        return tuple(cube for cube in cubes if not any(map(cube.__gt__, cubes)))

    def _spend(self, work: int, cubes: int = 0) -> None:
        if cubes > CUBES or work > self.work:
            raise _TooLargeError
        self.work -= work
