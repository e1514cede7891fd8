"""What to write instead, for the mistakes that people make in .bool files."""

import re
from collections.abc import Sequence

from lark import Token

from lifesynth.formats.logic.equations import textbook
from lifesynth.formats.logic.equations.expressions import ENDS_OPERAND, FUNCTIONS, STARTS_OPERAND
from lifesynth.formats.messages import quote, suggestion

LOGICELL_HINT = (
    "If this is LogiCell's syntax, where `^` is AND, `v` is OR and `w` is XOR, "
    "use --dialect logicell."
)

_MISTAKES = {
    "== === <-> <=> ↔ ⇔ ≡ ⊙ xnor iff": "For equality write `~(a ^ b)` or `Equivalent(a, b)`.",
    "!= ≠": "For inequality write `a ^ b`.",
    "-> => >> << → ⇒ implies": "For implication write `~a | b` or `Implies(a, b)`.",
    "nand ↑ ⊼": "Write `~(a & b)` or `Nand(a, b)`.",
    "nor ↓ ⊽": "Write `~(a | b)` or `Nor(a, b)`.",
    "? if": "For a choice write `ITE(s, a, b)`.",
    ":": "List the bits of a vector one by one: `a[1], a[0]`.",
    "=": "Write one definition a line, as `name = expression`. For equality write `~(a ^ b)`.",
    ":=": "Write a definition as `name = expression`.",
    "<=": "Write one register a line, as `name <= expression`.",
    "- / \\": 'For NOT write `~a`. Put a name with this sign in double quotes: `"a-b"`.',
    ". × •": 'For AND write `a & b`. Put a name with this sign in double quotes: `"a.b"`.',
    "// %": "Start a comment with `#`.",
    "{ }": "Group with `( )` or `[ ]`.",
    ",": "Commas only part a function's arguments, as in `And(a, b)`, and declared names.",
    '"': 'Close the quoted name, and write `\\\\` and `\\"` inside it.',
}
_ADVICE = {word: advice for words, advice in _MISTAKES.items() for word in words.split()}
_OPERATORS = "The operators are `~` (NOT), `&` (AND), `^` (XOR) and `|` (OR)."
_SYMPY_NAMES = ("And", "Or", "Not", "Xor", "Nand", "Nor", "Xnor", "Implies", "Equivalent", "ITE")

# Letters joined by LogiCell's `v` and `w`, perhaps cut short by a bracket or a `~`.
_LOGICELL_RUN = re.compile(r"[vw]|[vw]?[A-Za-uxyz01](?:[vw][A-Za-uxyz01])*[vw]?")
_FEW_LETTERS = re.compile("(?:[A-Za-z][0-9₀-₉]*){1,5}")
_LOGICELL_SIGNS = frozenset("~^()[]")


def looks_like_logicell(tokens: Sequence[Token]) -> bool:
    """Whether an expression uses `v` or `w`, and nothing that the applet would refuse."""
    words = [token for token in tokens if token not in _LOGICELL_SIGNS]
    return all(map(_LOGICELL_RUN.fullmatch, words)) and any({*word} & {*"vw"} for word in words)


def bool_advice(tokens: Sequence[Token], index: int) -> str:
    if looks_like_logicell(tokens) or tokens[index].value in ("v", "w"):
        return LOGICELL_HINT
    if any(not token.isascii() and textbook.has_bar(token) for token in tokens):
        return textbook.HINT
    advice = _general_advice(tokens, index)
    juxtaposed = index and tokens[index - 1].type in ENDS_OPERAND
    if juxtaposed and (tokens[index].type in STARTS_OPERAND or tokens[index] == "."):
        names = (token for token in tokens if token.type == "NAME")
        if "&" not in tokens and all(map(_FEW_LETTERS.fullmatch, names)):
            return f"{advice} {textbook.HINT}"
    return advice


def textbook_advice(tokens: Sequence[Token], index: int) -> str:
    if tokens[index] in textbook.BARS:
        return "An overbar stands over one letter. For one over several write `(A + B)'`."
    return _general_advice(tokens, index)


def _general_advice(tokens: Sequence[Token], index: int) -> str:
    token, before = tokens[index], tokens[index - 1] if index else None
    if token.lower() in _ADVICE:
        return _ADVICE[token.lower()]
    if token[0].isdigit() and token.type == "OTHER":
        return 'The constants are 0 and 1. Put a name that starts with a digit in quotes: `"2a"`.'
    if before is None or before.type not in ENDS_OPERAND:
        if token.lower() in FUNCTIONS:
            return f"{quote(token)} is an operator: put it between two operands."
        return f"Write an operand here. {_OPERATORS}"
    if token.type not in STARTS_OPERAND:
        return _OPERATORS
    if token == "(" and before.type == "NAME":
        functions = suggestion(before, _SYMPY_NAMES) or f"Functions: {', '.join(_SYMPY_NAMES)}."
        return f"For AND write {quote(f'{before} & (...)')}. {functions}"
    if token == "[" and before.type == "NAME":
        return "Name one bit with a number and no spaces, as in `a[3]`. For AND write `a & [...]`."
    return f"For AND write {quote(f'{before} & {token}')}. {_OPERATORS}"


def logicell_advice(_tokens: Sequence[Token], _index: int) -> str:
    return (
        "In the logicell dialect a variable is one letter, and the operators are "
        "`~` (NOT), `^` (AND), `v` (OR) and `w` (XOR)."
    )
