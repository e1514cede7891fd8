"""Functions given by their rows: `F(A,B,C) = Σm(1,2,4) + d(7)`, and `ΠM(0,3)`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lark import Token

from lifesynth.core.circuit import CircuitBuilder, Op
from lifesynth.core.equations import Call, MintermSum, Postfix
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.equations.expressions import place
from lifesynth.formats.logic.nets import Driver, product
from lifesynth.formats.messages import check_nodes, number, plural, quote

_SUM, _PRODUCT = "(?:[Σ∑Ʃ]|(?i:sum))", "(?:[Π∏π]|(?i:prod(?:uct)?))"
_MINTERMS = rf"{_SUM}\s*_?[mMₘ]?|m"
_MAXTERMS = rf"{_PRODUCT}\s*_?[mM]?|M"
_DONT_CARES = rf"(?:{_SUM}|{_PRODUCT})?\s*_?(?:[dD][cC]?|[xXφΦϕ])"
START = re.compile(rf"\s*(?:{_MINTERMS}|{_MAXTERMS})\s*\(\s*[0-9)]")
_JOINS = ("+", ",", "·", "⋅", "∙", "*", ".", "•", "×", "|", "&")
_HINT = "Write `F(A,B,C) = Σm(1,2,4) + d(7)` or `F(A,B,C) = ΠM(0,3)`."


class ListedRows(NamedTuple):
    """A function's minterms or, if `negated`, maxterms. The first variable is the highest bit."""

    variables: Sequence[str]
    rows: Sequence[int]
    negated: bool = False

    def driver(self, at: Position) -> Driver:
        return Driver(self.variables, self._build, at)

    def postfix(self) -> Postfix:
        listed = MintermSum(self.rows, len(self.variables))
        return [*self.variables, listed, *[Call("not", 1)] * self.negated]

    def _build(self, builder: CircuitBuilder, literals: Sequence[int]) -> int:
        """The canonical sum of products, or product of sums."""
        cubes = (f"{row:0{len(literals)}b}" for row in self.rows)
        if not self.negated:
            return builder.fold(Op.OR, [product(builder, cube, literals) for cube in cubes])
        clauses = ([x ^ int(bit) for bit, x in zip(cube, literals, strict=True)] for cube in cubes)
        return builder.fold(Op.AND, [builder.fold(Op.OR, clause) for clause in clauses])


def lists_rows(body: Sequence[Token]) -> bool:
    return START.match(" ".join(body[:6])) is not None


def read_rows(
    variables: Sequence[str], body: Sequence[Token], file: str
) -> tuple[ListedRows, ListedRows]:
    """Parse lists such as `Σm(1,2) + d(7)` into the function and its don't-cares."""
    if not variables:
        cause = "minterms and maxterms need the function's variables, in order"
        raise LifesynthError(cause, place(body[0], file), _HINT)
    lists: list[dict[int, Token]] = []
    start, negated = 0, False
    while start < len(body):
        opening = next((i for i in range(start, len(body)) if body[i] == "("), len(body))
        closing = next((i for i in range(opening, len(body)) if body[i] == ")"), None)
        title = "".join(body[start + (body[start] in _JOINS) : opening])
        if not lists:
            negated = re.fullmatch(_MAXTERMS, title) is not None
        elif lists[1:] or not re.fullmatch(_DONT_CARES, title):
            cause = f"{quote(title or body[start])} cannot follow a list of rows"
            raise LifesynthError(cause, place(body[start], file), _HINT)
        if closing is None:
            raise LifesynthError("this list is never closed", place(body[start], file), _HINT)
        lists.append(_numbers(body[opening + 1 : closing], len(variables), file))
        start = closing + 1
    listed, free = lists[0], lists[1] if lists[1:] else {}
    for row in free.keys() & listed.keys():
        cause = f"row {row} is both a {'maxterm' if negated else 'minterm'} and a don't-care"
        raise LifesynthError(cause, place(free[row], file), "Remove it from one of the lists.")
    return ListedRows(variables, [*listed], negated), ListedRows(variables, [*free])


def _numbers(tokens: Sequence[Token], width: int, file: str) -> dict[int, Token]:
    """Parse numbers and ranges such as `4-7`, separated by commas."""
    items: list[list[Token]] = [[]]
    for token in tokens:
        if token == ",":
            items.append([])
        else:
            items[-1].append(token)
    rows: dict[int, Token] = {}
    for item in filter(None, items):
        at = place(item[0], file)
        ends = re.split(r" (?:[-–]|\. \.) ", " ".join(item), maxsplit=1)
        first, last = number(ends[0], at), number(ends[-1], at)
        if first > last:
            raise LifesynthError(f"the range from {first} to {last} is empty", at)
        if last >> width:
            cause = f"there is no row {last} for {plural(width, 'variable')}"
            raise LifesynthError(cause, at, f"Rows are numbered from 0 to {(1 << width) - 1}.")
        check_nodes(len(rows) + last - first + width, at)
        rows.update(dict.fromkeys(range(first, last + 1), item[0]))
    return rows
