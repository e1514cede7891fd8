"""Turns a caller's sympy expressions into a Circuit and, apart from it, into Equations."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy
from sympy.logic.boolalg import Xnor

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.equations import Call, Equations, Postfix, Wire, constant
from lifesynth.core.errors import LifesynthError

_GATES: dict[type, Callable[[CircuitBuilder, list[int]], int]] = {
    sympy.Not: lambda b, x: x[0] ^ 1,
    sympy.And: lambda b, x: b.fold(Op.AND, x),
    sympy.Or: lambda b, x: b.fold(Op.OR, x),
    sympy.Xor: lambda b, x: b.fold(Op.XOR, x),
    sympy.Nand: lambda b, x: b.fold(Op.AND, x) ^ 1,
    sympy.Nor: lambda b, x: b.fold(Op.OR, x) ^ 1,
    Xnor: lambda b, x: b.fold(Op.XOR, x) ^ 1,
    sympy.Implies: lambda b, x: b.or_(x[0] ^ 1, x[1]),
    sympy.Equivalent: lambda b, x: b.fold(Op.AND, [b.xor(x[0], y) ^ 1 for y in x[1:]]),
    sympy.ITE: lambda b, x: b.mux(*x),
}


def from_sympy(spec: object, name: str) -> Circuit:
    """Build a circuit. One expression gives the output `out`, and a mapping one for each key.

    The inputs are the symbols in natural order, so `x2` comes before `x10`.
    """
    roots = _roots(spec)
    terms = _operands_first(roots.values())
    builder = CircuitBuilder(_inputs(terms))
    literals: dict[int, int] = {}  # by id, since hashing a deep expression recurses
    for term in terms:
        literals[id(term)] = _literal(builder, term, [literals[id(x)] for x in term.args])
    for port, root in roots.items():
        if builder.inputs.get(port, literals[id(root)]) != literals[id(root)]:
            raise LifesynthError(f"{port} is both an input and an output", hint="Rename one.")
    return builder.build(name, (Output(port, literals[id(root)]) for port, root in roots.items()))


def equations_of(spec: object) -> Equations:
    """Translate a `spec` that `from_sympy` has accepted into Equations, term by term."""
    roots = _roots(spec)
    terms = _operands_first(roots.values())
    inputs = _inputs(terms)
    wire = {id(term): term.name if term.is_Symbol else n for n, term in enumerate(terms)}
    definitions: dict[Wire, Postfix] = {}
    for term in terms:
        if term.args:
            call = Call(type(term).__name__.lower(), len(term.args))
            definitions[wire[id(term)]] = [*(wire[id(x)] for x in term.args), call]
        elif not term.is_Symbol:
            definitions[wire[id(term)]] = [constant(bool(term))]
    definitions |= {port: [wire[id(root)]] for port, root in roots.items() if port not in inputs}
    return Equations(inputs, tuple(roots), definitions)


def _roots(spec: object) -> dict[str, Any]:
    outputs = spec if isinstance(spec, Mapping) else {"out": spec}
    return {str(port): _expression(value) for port, value in outputs.items()}


def _inputs(terms: list[Any]) -> tuple[str, ...]:
    return tuple(sorted({term.name for term in terms if term.is_Symbol}, key=_natural))


def _expression(value: object) -> Any:
    if isinstance(value, int) and value in (0, 1):
        return sympy.true if value else sympy.false
    if isinstance(value, sympy.Basic):
        return value
    raise LifesynthError(
        f"a value of type {type(value).__name__} is no Boolean expression",
        hint="Give a path, equations as text, a sympy expression, or a dict of such expressions.",
    )


def _operands_first(roots: Iterable[Any]) -> list[Any]:
    """Each subexpression once, after its operands."""
    order, seen = [], set()
    stack = [(root, False) for root in roots]
    while stack:
        term, opened = stack.pop()
        if opened:
            order.append(term)
        elif id(term) not in seen:
            seen.add(id(term))
            stack += [(term, True), *((operand, False) for operand in term.args)]
    return order


def _literal(builder: CircuitBuilder, term: Any, operands: list[int]) -> int:
    if term.is_Symbol:
        return builder.inputs[term.name]
    if term is sympy.true or term is sympy.false:
        return TRUE if term else FALSE
    if type(term) not in _GATES:
        raise LifesynthError(
            f"sympy's {type(term).__name__} is not Boolean logic",
            hint="Join symbols with ~ & | ^, or with Nand, Nor, Implies, Equivalent or ITE.",
        )
    return _GATES[type(term)](builder, operands)


def _natural(name: str) -> tuple[list[tuple[str, int]], str]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)], name
