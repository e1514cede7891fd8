"""A source's equations just as they were parsed, before any Circuit is built from them.

The verifier takes its expected values from these, so that a fault in `CircuitBuilder` cannot be
on both sides of a comparison. Nothing here folds, merges or simplifies.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from lifesynth.core.errors import LimitError, Position

# Limits on one expression. sympy walks it as a tree at each operator, and recurses on its depth.
SYMPY_SIZE, SYMPY_DEPTH = 50_000, 140


class Call(NamedTuple):
    """A function of the last `arity` values, by sympy's name in lower case.

    `true` and `false` take none. The others are `not`, `and`, `or`, `xor`, `nand`, `nor`, `xnor`,
    `implies`, `equivalent` and `ite`.
    """

    function: str
    arity: int


class MintermSum(NamedTuple):
    """A function that is true where the last `arity` values, highest first, spell a row."""

    rows: Sequence[int]
    arity: int


Wire = str | int  # a name of the source's, or a number for a part that has none
Postfix = Sequence[Wire | Call | MintermSum]  # an expression, each function after its operands
Meaning = TypeVar("Meaning")


@dataclass(frozen=True)
class Equations:
    """A design as equations, in any order. An output is the input or definition of its name."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    definitions: Mapping[Wire, Postfix]
    dont_cares: Mapping[str, Postfix] = field(default_factory=dict)  # by output
    values: Mapping[str, Postfix] = field(default_factory=dict)  # of outputs that are no such wire

    def tied(self, values: Mapping[str, bool]) -> "Equations":
        """The same equations with these inputs as constants, and no longer ports."""
        constants: dict[Wire, Postfix] = {name: [constant(bit)] for name, bit in values.items()}
        inputs = tuple(name for name in self.inputs if name not in values)
        return replace(self, inputs=inputs, definitions={**self.definitions, **constants})

    def interpret(
        self, inputs: Iterable[Meaning], apply: Callable[[str, list[Meaning]], Meaning]
    ) -> list[tuple[Meaning, Meaning]]:
        """Each output and its don't-cares, given what the inputs and the functions mean."""
        known: dict[Wire, Meaning] = dict(zip(self.inputs, inputs, strict=True))
        free = [self.dont_cares.get(name, [constant(False)]) for name in self.outputs]
        values = [self.values.get(name, [name]) for name in self.outputs]
        stack = [wire for postfix in (*values, *free) for wire in wires(postfix)]
        while stack:
            wire = stack.pop()
            if wire in known:
                continue
            if missing := [x for x in wires(self.definitions[wire]) if x not in known]:
                stack += [wire, *missing]
            else:
                known[wire] = interpret(self.definitions[wire], known, apply)
        pairs = zip(values, free, strict=True)
        return [(interpret(x, known, apply), interpret(y, known, apply)) for x, y in pairs]

    def to_sympy(self) -> dict[str, Any]:
        """Each output as one expression, with every wire written out."""
        from sympy import Symbol  # slow to load

        def apply(function: str, operands: list[tuple[Any, int, int]]) -> tuple[Any, int, int]:
            """An expression, its size as a tree, and its depth."""
            expressions, sizes = [x for x, _, _ in operands], [size for _, size, _ in operands]
            flat = function in ("and", "or", "xor")  # sympy joins a run of one of these
            depth = max(
                (d + (not flat or type(x).__name__.lower() != function) for x, _, d in operands),
                default=0,
            )
            if sum(sizes) > SYMPY_SIZE or depth > SYMPY_DEPTH:
                raise LimitError(
                    f"as a sympy expression, an output passes the limit of {SYMPY_SIZE:,} terms "
                    f"or {SYMPY_DEPTH} levels",
                    hint="sympy writes a shared signal out at each use. Try Netlist.to_networkx().",
                )
            return sympy_call(function, expressions), 1 + sum(sizes), depth

        cared = replace(self, dont_cares={})
        pairs = cared.interpret(((Symbol(name), 1, 0) for name in self.inputs), apply)
        return {name: value[0] for name, (value, _) in zip(self.outputs, pairs, strict=True)}


class WrittenRule(NamedTuple):
    """A line of a rules file, not yet proved."""

    name: str
    left: Postfix
    right: Postfix
    at: Position


def constant(value: bool) -> Call:
    return Call("true" if value else "false", 0)


def wires(postfix: Postfix) -> list[Wire]:
    """The wires that an expression reads, in the order of their first use."""
    return list(dict.fromkeys(item for item in postfix if isinstance(item, str | int)))


def interpret(
    postfix: Postfix, known: Mapping[Wire, Meaning], apply: Callable[[str, list[Meaning]], Meaning]
) -> Meaning:
    """The expression's meaning, given that of its wires and of each `Call`."""
    stack: list[Meaning] = []
    for item in postfix:
        if isinstance(item, str | int):
            stack.append(known[item])
            continue
        first = len(stack) - item.arity
        if isinstance(item, Call):
            stack[first:] = [apply(item.function, stack[first:])]
        else:
            stack[first:] = [_decision_diagram(item.rows, stack[first:], apply)]
    return stack[0]


def _decision_diagram(
    rows: Sequence[int], variables: list[Meaning], apply: Callable[[str, list[Meaning]], Meaning]
) -> Meaning:
    """A sum of minterms as multiplexers, equal ones made once, from the lowest bit up."""
    nodes = [apply("false", []), apply("true", [])]
    level = dict.fromkeys(rows, 1)  # the node for each value of the bits that are left
    for variable in reversed(variables):
        halves = {row >> 1: (level.get(row | 1, 0), level.get(row & ~1, 0)) for row in level}
        made = {pair: len(nodes) + n for n, pair in enumerate(dict.fromkeys(halves.values()))}
        nodes += [apply("ite", [variable, nodes[high], nodes[low]]) for high, low in made]
        level = {row: made[pair] for row, pair in halves.items()}
    return nodes[level.get(0, 0)]


def sympy_call(function: str, operands: Sequence[Any]) -> Any:
    """What a `Call` means to sympy."""
    from sympy.logic import boolalg  # slow to load

    if function in ("true", "false"):
        return getattr(boolalg, function)
    return getattr(boolalg, "ITE" if function == "ite" else function.title())(*operands)
