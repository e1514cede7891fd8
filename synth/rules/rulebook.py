"""Rewrite rules as pairs of sympy expressions, each proved by sympy as it is loaded."""

import ast
import json
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from itertools import product
from typing import Any

import sympy

from lifesynth.core.circuit import CircuitBuilder, Op
from lifesynth.core.equations import (
    Call,
    Postfix,
    WrittenRule,
    constant,
    interpret,
    sympy_call,
    wires,
)
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.synth.logic.gates import XorForm

FILE = "builtin.rules"
VARIABLES, TERMS = 10, 120  # the most in a rule; the most names and operators on one side

_OPERATORS = {ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}


@dataclass(frozen=True)
class Rule:
    """A rewrite of `left` to `right`. Its symbols are numbered, so no user's text reaches sympy."""

    name: str
    left: Any
    right: Any
    variables: tuple[Any, ...]  # in the order in which they were written


def proved(written: WrittenRule) -> Rule:
    """The rule, if sympy finds its two sides equal on every input."""
    name, at = written.name, written.at
    names = wires([*written.left, *written.right])
    if len(names) > VARIABLES or max(len(written.left), len(written.right)) > TERMS:
        limits = f"{VARIABLES} variables, or of {TERMS} names and operators a side"
        hint = "Write it as several smaller rules."
        raise LimitError(f"the rule `{name}` passes the limit of {limits}", at, hint)
    symbols = {wire: sympy.Symbol(f"v{n}") for n, wire in enumerate(names)}
    left, right = (interpret(side, symbols, sympy_call) for side in (written.left, written.right))
    for row in product((sympy.false, sympy.true), repeat=len(names)):
        values = dict(zip(symbols.values(), row, strict=True))
        sides = [int(bool(side.xreplace(values))) for side in (left, right)]
        if sides[0] != sides[1]:
            shown = (x if str(x).isidentifier() else json.dumps(x) for x in names)
            inputs = ", ".join(f"{x}={int(bool(bit))}" for x, bit in zip(shown, row, strict=True))
            raise LifesynthError(
                f"the rule `{name}` is false" + f" for {inputs}" * bool(inputs),
                at,
                "Its left side is then {}, and its right side {}.".format(*sides),
            )
    return Rule(name, left, right, tuple(symbols.values()))


@cache
def builtin_rules() -> tuple[Rule, ...]:
    return tuple(map(proved, written_rules()))


@cache
def xor_form(name: str) -> XorForm:
    """A builder of the right side of the first rule of this name, which rewrites `a ^ b`."""
    rule = proved(next(rule for rule in written_rules() if rule.name == name))
    assert rule.left == sympy.Xor(*rule.variables)
    gates = {sympy.And: Op.AND, sympy.Or: Op.OR}

    def built(expression: Any, builder: CircuitBuilder, *operands: int) -> int:
        if expression.is_Symbol:
            return operands[rule.variables.index(expression)]
        parts = [built(part, builder, *operands) for part in expression.args]
        kind = type(expression)
        return parts[0] ^ 1 if kind is sympy.Not else builder.fold(gates[kind], parts)

    return partial(built, rule.right)


def written_rules() -> list[WrittenRule]:
    """Parse the built-in rules as Python, since synthesis may not import the readers."""
    rules = []
    lines = files(__package__).joinpath(FILE).read_text("utf-8").splitlines()
    for number, line in enumerate(lines, 1):
        if line and not line.startswith("#"):
            name, sides = line.split(":")
            left, right = (ast.parse(x.strip(), mode="eval").body for x in sides.split("->"))
            rules.append(WrittenRule(name, _postfix(left), _postfix(right), Position(FILE, number)))
    return rules


def _postfix(node: ast.expr) -> Postfix:
    match node:
        case ast.Name(name):
            return [name]
        case ast.Constant(value):
            return [constant(bool(value))]
        case ast.UnaryOp(ast.Invert(), operand):
            return [*_postfix(operand), Call("not", 1)]
        case ast.BinOp(left, operator, right):
            return [*_postfix(left), *_postfix(right), Call(_OPERATORS[type(operator)], 2)]
    raise ValueError(f"{FILE} holds {ast.unparse(node)}, which is no Boolean expression")
