"""Compiles the rules' sympy expressions into one program that finds all their matches in a term.

The program is a tree of small tests on *registers*, which hold terms; register 0 holds the one to
match. Rules that begin with the same tests share them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, islice, pairwise
from typing import Any, Literal, NamedTuple

import sympy

from lifesynth.core.circuit import Op
from lifesynth.synth.rules.rulebook import Rule
from lifesynth.synth.rules.terms import Terms

_EVERY_SPLIT = 5  # a longer run is only split into one operand and the rest
_SPLIT_WORK = 2_000  # operands handled in splitting one run: a very long one is split in few ways

Registers = tuple[int, ...]


class Template(NamedTuple):
    """One side of a rule, in the shape of a term. An AND of nothing is the constant 1."""

    kind: Op | None  # None for a variable
    negated: int
    operands: "tuple[Template, ...]" = ()
    variable: int = -1

    def flipped(self, flip: int = 1) -> "Template":
        return self._replace(negated=self.negated ^ flip)

    def reads(self, variable: int, xor_reads: int) -> int:
        """How often it reads a variable, if an XOR reads each operand so often."""
        inner = sum(x.reads(variable, xor_reads) for x in self.operands)
        return (self.variable == variable) + inner * (xor_reads if self.kind is Op.XOR else 1)


def template(expression: Any, variables: Sequence[Any]) -> Template:
    if expression.is_Symbol:
        return Template(None, 0, variable=variables.index(expression))
    x = [template(operand, variables) for operand in expression.args]
    if not x:
        return Template(Op.AND, int(not expression))
    match type(expression):
        case sympy.Not:
            return x[0].flipped()
        case sympy.And:
            return _run(Op.AND, x)
        case sympy.Or:
            return _any_of(x)
        case sympy.Xor:
            return _run(Op.XOR, x)
        case sympy.Implies:
            return _any_of([x[0].flipped(), x[1]])
        case sympy.Equivalent:
            return _run(Op.AND, [_run(Op.XOR, pair).flipped() for pair in pairwise(x)])
        case sympy.ITE:
            return _any_of([_run(Op.AND, x[:2]), _run(Op.AND, [x[0].flipped(), x[2]])])
    raise ValueError(f"{type(expression).__name__} is not Boolean logic")


def _any_of(parts: Sequence[Template]) -> Template:
    return _run(Op.AND, [part.flipped() for part in parts]).flipped()


def _run(kind: Op, parts: Sequence[Template]) -> Template:
    if len(parts) == 1:
        return parts[0]
    operands: list[Template] = []
    negated = 0
    for part in parts:
        if kind is Op.XOR:
            negated, part = negated ^ part.negated, part.flipped(part.negated)
        operands += part.operands if part.kind is kind and not part.negated else [part]
    return Template(kind, negated, tuple(operands))


def build(terms: Terms, shape: Template, values: Sequence[int]) -> int:
    """The term that a template stands for, with these terms for its variables."""
    kind, negated, operands, variable = shape
    if kind is None:
        return values[variable] ^ negated
    parts = [
        values[x.variable] ^ x.negated if x.kind is None else build(terms, x, values)
        for x in operands
    ]
    return terms.joined(kind, parts) ^ negated


class _Test(NamedTuple):
    """One instruction. Its operands are *slots*: twice a register's number, plus 1 if negated.

    `pick` parts the run in `source` into one operand and the rest, and `split` into any two parts;
    each fills two new registers. `drop` takes what `other` holds out of the run, and fills one with
    the rest. `same` compares the two slots.
    """

    action: Literal["pick", "split", "drop", "same"]
    kind: Op | None
    source: int
    other: int = -1


class CompiledRule(NamedTuple):
    rank: int  # its place among the rules
    rule: Rule
    right: Template  # negated if the left side was, since a match is of either polarity
    slots: tuple[int | None, ...]  # of each variable; None if only the right side has it
    growth: tuple[int, ...]  # for each variable, how much more often the right side reads it


@dataclass
class _Branch:
    ends: list[CompiledRule] = field(default_factory=list)  # those that match if it is reached
    onward: "dict[_Test, _Branch]" = field(default_factory=dict)


def _tests(left: Template, slots: dict[int, int]) -> Iterator[_Test]:
    """The tests for a match in register 0. `slots` is given each variable's."""
    registers, pending = 1, [(left, 0)]
    while pending:
        pending.sort(key=lambda item: item[0].kind is None)  # variables cost nothing, and prune
        shape, slot = pending.pop()
        slot ^= shape.negated
        if shape.kind is None:
            if slots.setdefault(shape.variable, slot) != slot:
                yield _Test("same", None, slots[shape.variable], slot)
            continue
        # A variable that has its value comes first, then what is no variable.
        first, *rest = sorted(
            shape.operands, key=lambda x: (x.variable not in slots, x.kind is None)
        )
        if first.variable in slots:
            yield _Test("drop", shape.kind, slot, slots[first.variable] ^ first.negated)
        else:
            yield _Test("split" if first.kind is None else "pick", shape.kind, slot)
            registers += 1
        pending.append((_run(shape.kind, rest), 2 * registers))
        if first.variable not in slots:
            pending.append((first, 2 * registers - 2))
        registers += 1


@lru_cache(maxsize=4)
def _program(rules: tuple[Rule, ...], xor_reads: int) -> _Branch:
    root = _Branch()
    for rank, rule in enumerate(rules):
        left, right = (template(side, rule.variables) for side in (rule.left, rule.right))
        if left == right or not rule.left.free_symbols:  # terms are kept so that it is no change
            continue
        branch, slots = root, dict[int, int]()
        for test in _tests(left.flipped(left.negated), slots):
            branch = branch.onward.setdefault(test, _Branch())
        places = tuple(map(slots.get, range(len(rule.variables))))
        growth = tuple(
            right.reads(n, xor_reads) - left.reads(n, xor_reads) for n in range(len(places))
        )
        branch.ends.append(CompiledRule(rank, rule, right.flipped(left.negated), places, growth))
    return root


class Matcher:
    def __init__(self, terms: Terms, rules: tuple[Rule, ...]) -> None:
        self._terms, self._program = terms, _program(rules, terms.xor_reads)
        self._parts: dict[tuple[int, bool], list[tuple[int, int]]] = {}

    def matches(self, term: int, work: int) -> list[tuple[CompiledRule, Registers]]:
        """The rules whose left side is the whole term, as many as `work` finds."""
        terms, kinds = self._terms, self._terms.kinds
        found: list[tuple[CompiledRule, Registers]] = []
        stack: list[tuple[_Branch, Registers]] = [(self._program, (term,))]
        end = terms.work + work
        while stack and terms.work < end:
            branch, registers = stack.pop()
            terms.work += 1 + len(branch.onward)
            for rule in branch.ends:
                found.append((rule, registers))
            for (action, kind, source, other), onward in branch.onward.items():
                x = registers[source >> 1] ^ (source & 1)
                if kind is None:
                    if x == registers[other >> 1] ^ (other & 1):
                        stack.append((onward, registers))
                elif kinds[x >> 1] is not kind or (x & 1 and kind is Op.AND):
                    pass
                elif action != "drop":
                    for pair in self._parted(x, action == "split"):
                        stack.append((onward, registers + pair))
                elif rest := self._without(x, registers[other >> 1] ^ (other & 1)):
                    stack.append((onward, (*registers, rest)))
        return found

    def _parted(self, term: int, freely: bool) -> list[tuple[int, int]]:
        if (pairs := self._parts.get((term, freely))) is None:
            terms = self._terms
            kind, operands = terms.kinds[term >> 1], terms.operands[term >> 1]
            most = len(operands) - 1
            sizes = [1] if not freely else range(1, most + 1) if most < _EVERY_SPLIT else [1, most]
            pairs = self._parts[term, freely] = []
            for size in sizes:
                for part in islice(combinations(operands, size), _SPLIT_WORK // most + 1):
                    rest = terms.others(term, part)
                    pairs.append((terms.run(kind, part), terms.run(kind, rest) ^ (term & 1)))
            if kind is Op.XOR:
                pairs += [(a ^ 1, b ^ 1) for a, b in pairs]
        return pairs

    def _without(self, term: int, part: int) -> int | None:
        """The rest of a run, if it has this part and more."""
        terms, sign = self._terms, 0
        kind, operands = terms.kinds[term >> 1], terms.operands[term >> 1]
        if kind is Op.XOR:
            sign, part = (term ^ part) & 1, part & ~1
        if part in operands:
            place = operands.index(part)
            return terms.run(kind, operands[:place] + operands[place + 1 :]) ^ sign
        if part & 1 or terms.kinds[part >> 1] is not kind:
            return None
        inner = terms.operands[part >> 1]
        rest = terms.others(term, inner)
        return terms.run(kind, rest) ^ sign if 0 < len(rest) == len(operands) - len(inner) else None
