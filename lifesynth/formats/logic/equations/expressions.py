"""From the tokens of one expression to the Driver of a net. The grammar is expressions.lark."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.resources import files
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from lark import Lark, Token, Transformer, UnexpectedToken

from lifesynth.core import limits
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op
from lifesynth.core.equations import Call, Postfix, constant
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.logic.nets import INVERTER, Build, Driver, gate
from lifesynth.formats.messages import plural, quote

Binding = Literal["ranked", "sis", "level"]  # the grammar's start rules
# What to write, given an expression's tokens and the index of the first that does not fit.
Advice = Callable[[Sequence[Token], int], str | None]

BINARY = frozenset({"_AND", "_OR", "_XOR", "_XNOR"})
STARTS_OPERAND = frozenset({"NAME", "CONSTANT", "FUNCTION", "_NOT", "_OPEN"})
ENDS_OPERAND = frozenset({"NAME", "CONSTANT", "_PRIME", "_CLOSE"})


def _equivalent(builder: CircuitBuilder, literals: Sequence[int]) -> int:
    return builder.fold(Op.AND, [builder.xor(a, b) ^ 1 for a, b in pairwise(literals)])


class Builtin(NamedTuple):
    build: Build
    arity: int | None = None  # None for any


# By sympy's names, in lower case.
FUNCTIONS = {
    "and": Builtin(gate(Op.AND)),
    "or": Builtin(gate(Op.OR)),
    "xor": Builtin(gate(Op.XOR)),
    "nand": Builtin(gate(Op.AND, negated=True)),
    "nor": Builtin(gate(Op.OR, negated=True)),
    "xnor": Builtin(gate(Op.XOR, negated=True)),
    "implies": Builtin(lambda builder, x: builder.or_(x[0] ^ 1, x[1]), 2),
    "equivalent": Builtin(_equivalent),
    "ite": Builtin(lambda builder, x: builder.mux(*x), 3),
}


class _Apply(NamedTuple):
    name: str  # `not`, or one of FUNCTIONS
    operands: "list[_Apply | Token]"
    function: Token | None = None


class _Reducer(Transformer[Token, _Apply]):
    """Builds the syntax tree as the parser reduces each rule, so that nothing recurses."""

    not_ = staticmethod(partial(_Apply, "not"))
    and_ = staticmethod(partial(_Apply, "and"))
    or_ = staticmethod(partial(_Apply, "or"))
    xor = staticmethod(partial(_Apply, "xor"))
    xnor = staticmethod(partial(_Apply, "xnor"))

    def call(self, children: list[Token]) -> _Apply:
        function = children[0]
        return _Apply(function.lower(), [*children[1:]], function)


def place(token: Token, file: str) -> Position:
    return Position(file, token.line, token.column)


def with_implied_ands(tokens: Sequence[Token]) -> list[Token]:
    """Insert an AND between adjacent operands, for the languages in which `a b` means that."""
    joined = list(tokens[:1])
    for before, token in pairwise(tokens):
        if before.type in ENDS_OPERAND and token.type in STARTS_OPERAND:
            joined.append(token.update("_AND", "*"))
        joined.append(token)
    return joined


def expression(
    tokens: Sequence[Token], at: Position, advice: Advice, binding: Binding = "ranked"
) -> tuple[Driver, Postfix]:
    """Parse `tokens`, which must not be empty, into a net's driver and a postfix expression.

    A NAME's text is the name. A CONSTANT's text is `0`, `1`, `false` or `true`.
    """
    steps: list[str | Call] = []
    names: list[Token] = []
    pending = [_parse(tokens, at.file, advice, binding)]
    while pending:  # right to left, each operator before its operands: postfix, backwards
        node = pending.pop()
        if isinstance(node, _Apply):
            if node.function:
                _check_arity(node.function, len(node.operands), at.file)
            steps.append(Call(node.name, len(node.operands)))
            pending += node.operands
        elif node.type == "NAME":
            steps.append(node.value)
            names.append(node)
        else:
            steps.append(constant(node.lower() in ("1", "true")))
    names.reverse()
    steps.reverse()
    places = [place(name, at.file) for name in names]
    return Driver([name.value for name in names], partial(_run, steps), at, places), steps


def _run(steps: Sequence[str | Call], builder: CircuitBuilder, fanins: Sequence[int]) -> int:
    stack: list[int] = []
    unread = iter(fanins)
    for step in steps:
        if isinstance(step, str):
            stack.append(next(unread))
        elif step.arity:
            build = INVERTER if step.function == "not" else FUNCTIONS[step.function].build
            stack[-step.arity :] = [build(builder, stack[-step.arity :])]
        else:
            stack.append(TRUE if step.function == "true" else FALSE)
    return stack[0]


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("expressions.lark").read_text("utf-8")
    starts = list(get_args(Binding))
    return Lark(grammar, parser="lalr", lexer="basic", start=starts, transformer=_Reducer())


def _parse(tokens: Sequence[Token], file: str, advice: Advice, binding: Binding) -> _Apply | Token:
    parser = _parser().parse_interactive("", start=binding)
    opened: list[Token] = []
    for index, token in enumerate(tokens):
        if token.type in ("_OPEN", "_CLOSE"):
            _match_bracket(token, opened, file)
        try:
            parser.feed_token(token)
        except UnexpectedToken:
            cause = _misfit(tokens, index)
            raise LifesynthError(cause, place(token, file), advice(tokens, index)) from None
    last = tokens[-1]
    if last.type not in ENDS_OPERAND:
        cause = f"the expression ends after {quote(last)}"
        raise LifesynthError(cause, place(last, file), "Write a name or a constant after it.")
    if opened:
        cause = f"this {quote(opened[-1])} is never closed"
        raise LifesynthError(cause, place(opened[-1], file), f"Add `{_closer(opened[-1])}`.")
    tree: _Apply | Token = parser.feed_token(last.update("$END", ""))
    return tree


def _closer(opener: Token) -> str:
    return ")" if opener == "(" else "]"


def _match_bracket(token: Token, opened: list[Token], file: str) -> None:
    if token.type == "_OPEN":
        opened.append(token)
        if len(opened) > limits.NESTING:
            raise LimitError(
                f"brackets pass the limit of {limits.NESTING:,} levels",
                place(token, file),
                "Give the inner parts names of their own.",
            )
    elif not opened:
        cause = f"this {quote(token)} closes no bracket"
        raise LifesynthError(cause, place(token, file), "Remove it, or add the opening bracket.")
    elif token != _closer(opener := opened.pop()):
        cause = f"this {quote(token)} does not match the {quote(opener)} at {place(opener, file)}"
        raise LifesynthError(cause, place(token, file), f"Write `{_closer(opener)}`.")


def _misfit(tokens: Sequence[Token], index: int) -> str:
    token = tokens[index]
    if index and tokens[index - 1].type in ENDS_OPERAND:
        if token.type in STARTS_OPERAND:
            return f"an operator is missing between {quote(tokens[index - 1])} and {quote(token)}"
        return f"{quote(token)} is not an operator"
    return f"expected a name or a constant, but found {quote(token)}"


def _check_arity(function: Token, count: int, file: str) -> None:
    arity = FUNCTIONS[function.lower()].arity
    if arity not in (None, count):
        raise LifesynthError(
            f"{quote(function)} has {plural(count, 'argument')}, but takes {arity}",
            place(function, file),
            f"Write `{function}({', '.join('abc'[:arity])})`.",
        )
