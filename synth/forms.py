"""Writes out the form that a netlist builds, for people to read."""

from functools import cache
from typing import assert_never

from lifesynth.core.netlist import Kind, Netlist

ELLIPSIS = "…"
_OR, _XOR, _AND, _NOT = range(4)  # how tightly each binds

# Text, or a node still to be written and the binding that its place asks for.
_Fragment = str | tuple[int, int]
_Operator = tuple[int, list[_Fragment]]


def describe(netlist: Netlist, limit: int = 600) -> dict[str, str]:
    """Each output's form in `.bool` syntax, in at most `limit` characters.

    A longer form keeps its outer levels and has an ellipsis for each part left out.
    """
    reader = _FormReader(netlist)
    return {name: _describe(reader, node, limit) for name, node in netlist.outputs}


def in_full(netlist: Netlist, limit: int) -> dict[str, str] | None:
    """Each output's whole form, or None if together they pass `limit` characters."""
    operator = cache(_FormReader(netlist).operator)
    forms = {}
    for name, root in netlist.outputs:
        written: list[str] = []
        pending: list[_Fragment] = [(root, _OR)]
        while pending:
            piece = pending.pop()
            if isinstance(piece, tuple):
                pending += reversed(_bracketed(operator(piece[0]), piece[1]))
            elif (limit := limit - len(piece)) < 0:
                return None
            else:
                written.append(piece)
        forms[name] = "".join(written)
    return forms


def _describe(reader: "_FormReader", root: int, limit: int) -> str:
    pieces: list[_Fragment] = [(root, _OR)]
    room = limit - len(ELLIPSIS)
    growing = True
    while growing:
        growing = False
        level, pieces = pieces, []
        for piece in level:
            if isinstance(piece, tuple):
                parts = _bracketed(reader.operator(piece[0]), piece[1])
                growth = len(_text(parts)) - len(ELLIPSIS)
                if growth <= room:
                    pieces += parts
                    room -= growth
                    growing = True
                    continue
            pieces.append(piece)
    return _text(pieces)


def _text(pieces: list[_Fragment]) -> str:
    return "".join(piece if isinstance(piece, str) else ELLIPSIS for piece in pieces)


def _bracketed(operator: _Operator, asked: int) -> list[_Fragment]:
    binding, pieces = operator
    return pieces if binding >= asked else ["(", *pieces, ")"]


class _FormReader:
    """Recognises NOT, AND, OR and XOR among the collisions."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist, self._nodes = netlist, netlist.nodes
        self._paper: set[int] = set()  # the nodes made of the paper's three gates alone
        self._first: list[int] = []  # each node's first input, which orders other operands
        for index, (kind, operands, port) in enumerate(self._nodes):
            own = port if kind is Kind.INPUT else len(netlist.inputs)
            self._first.append(min((self._first[operand] for operand in operands), default=own))
            readings = self._not(index), self._and(index), self._or(index)
            if not operands or any(r and self._paper.issuperset(r) for r in readings):
                self._paper.add(index)
        self._as_written = all(node in self._paper for _, node in netlist.outputs)

    def operator(self, node: int) -> _Operator:
        while self._nodes[node].kind is Kind.SHARE:
            (node,) = self._nodes[node].operands
        kind, operands, port = self._nodes[node]
        match kind:
            case Kind.INPUT:
                return _NOT, [self._netlist.inputs[port]]
            case Kind.GUN | Kind.ZERO:
                return _NOT, ["1" if kind is Kind.GUN else "0"]
            case Kind.MASK:
                lane, p, q = operands
                if self._nodes[lane].kind is Kind.GUN:
                    return self._equal(p, q)
                return _AND, [(lane, _AND), " & ", *_bracketed(self._equal(p, q), _AND)]
            case Kind.INHIBIT | Kind.SHARE:  # no SHARE is left
                return self._inhibition(node, operands)
        assert_never(kind)

    def _inhibition(self, node: int, operands: tuple[int, ...]) -> _Operator:
        if (pair := self._or(node)) and (self._paper.issuperset(pair) or node not in self._paper):
            return self._joined(_OR, " | ", pair)
        if self._not(node):
            return _NOT, ["~", (operands[1], _NOT)]
        if pair := self._and(node):
            return self._joined(_AND, " & ", pair)
        return _AND, [(operands[0], _AND), " & ~", (operands[1], _NOT)]

    def _joined(self, binding: int, sign: str, pair: tuple[int, ...]) -> _Operator:
        a, b = pair if self._as_written else sorted(pair, key=self._first.__getitem__)
        return binding, [(a, binding), sign, (b, binding)]

    def _equal(self, p: int, q: int) -> _Operator:
        """Write `~(p ^ q)`, or a plain XOR if one side is inverted."""
        for side, other in (q, p), (p, q):
            if inverted := self._not(side):
                return self._joined(_XOR, " ^ ", (other, *inverted))
        return _NOT, ["~", *_bracketed(self._joined(_XOR, " ^ ", (p, q)), _NOT)]

    # Each of these gives the gate's operands if the node has that gate's shape, else nothing.

    def _not(self, node: int) -> tuple[int, ...]:
        kind, operands, _ = self._nodes[node]
        is_not = kind is Kind.INHIBIT and self._nodes[operands[0]].kind is Kind.GUN
        return operands[1:] if is_not else ()

    def _and(self, node: int) -> tuple[int, ...]:
        kind, operands, _ = self._nodes[node]
        a = self._not(operands[1]) if kind is Kind.INHIBIT else ()
        return a and (*a, operands[0])

    def _or(self, node: int) -> tuple[int, ...]:
        inner = self._not(node)
        if not inner or self._nodes[inner[0]].kind is not Kind.INHIBIT:
            return ()
        first, b = self._nodes[inner[0]].operands
        a = self._not(first)
        return a and (*a, b)
