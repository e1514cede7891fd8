"""The tokens of the .bool language and of its dialects, grouped into statements."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile

from lark import Token

from lifesynth.core import limits
from lifesynth.core.errors import Position
from lifesynth.formats.logic.equations import minterms, textbook
from lifesynth.formats.logic.equations.expressions import BINARY, ENDS_OPERAND, FUNCTIONS
from lifesynth.formats.messages import check_nodes

_SPELLINGS = {
    "_NOT": "~ ! ¬ ∼ not",
    "_PRIME": "' ’ ′",
    "_AND": "& && ∧ * · ⋅ ∙ and",
    "_XOR": "^ ⊕ ω ⊻ xor",
    "_OR": "| || ∨ + or",
    "_OPEN": "( [",
    "_CLOSE": ") ]",
    "_COMMA": ",",
    "CONSTANT": "0 1 true false",
    "EQUALS": "=",
    "BECOMES": "<=",
    "SEMICOLON": ";",
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split()}
_LOGICELL_KINDS = {"^": "_AND", "v": "_OR", "w": "_XOR"} | {c: _KINDS[c] for c in "~()[]01;"}
_DECLARATIONS = {"input": "INPUT", "inputs": "INPUT", "output": "OUTPUT", "outputs": "OUTPUT"}

_RESERVED = r"(?i:not|and|x?or|true|false)(?![^\Wω])"
_NAME = rf"(?!{_RESERVED})[^\W\dω][^\Wω]*(?:\[-?[0-9]+\])*"  # ω is a letter, but means XOR
_TOKEN = re.compile(
    rf"""(?P<comment>\#.*)
    | (?P<name>{_NAME})
    | (?P<quoted>"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{{4}})++")
    | [^\Wω]+ | && | \|\| | <[-=]> | [=!<:]= | [-=>]> | << | // | \S""",
    re.VERBOSE,
)
_PLAIN_NAME = re.compile(_NAME)
# What stands before an expression, and so may have names of several letters in any dialect.
_HEAD = re.compile(
    rf"""\s*(?: (?i:(?:in|out)puts?) \s (?!\s*<=) [^;]*
    | (?i:init) \s+ {_NAME} \s* = [^;]*
    | {_NAME} \s* (?: <=(?!>) | (?:\([^()]*\)\s*)? =(?!=) ))""",
    re.VERBOSE,
)
_GATE_SIGNS = "&∧*·⋅∙^⊕ω⊻|∨+,"


def check_size(text: str, file: str) -> None:
    """Refuse more gates and inputs than a circuit may have, without the work of parsing them."""
    if len(text) > limits.NODES:
        text = re.sub(r"(?im)#.*|^[ \t]*(?:in|out)puts? .*", "", text)
        gates = sum(map(text.count, _GATE_SIGNS)) - text.count("&&") - text.count("||")
        check_nodes(gates, Position(file))
        found = Counter(re.findall(r"\w+(?:\[-?[0-9]+\])*", text))
        gates += sum(found.pop(word, 0) for word in ("and", "or", "xor", "AND", "OR", "XOR"))
        check_nodes(gates + len(found) - text.count("="), Position(file))


def head_length(tokens: Sequence[Token]) -> int:
    """How many tokens are `name =`, `name <=` or `name(a, b) =`, if a statement starts so."""
    if len(tokens) > 1 and tokens[1].type in ("EQUALS", "BECOMES"):
        return 2
    if len(tokens) > 4 and tokens[1] == "(" and tokens[0].type == "NAME":
        end = 2 + sum(1 for _ in takewhile(lambda t: t.type in ("NAME", "_COMMA"), tokens[2:]))
        if [token.type for token in tokens[end : end + 2]] == ["_CLOSE", "EQUALS"]:
            return end + 2
    return 0


def spell(name: str) -> str:
    """`name` as the language writes it: in double quotes, unless it is plain."""
    plain = _PLAIN_NAME.fullmatch(name) and unicodedata.is_normalized("NFC", name)
    return name if plain and name.lower() not in _DECLARATIONS else json.dumps(name)


def statements(text: str, dialect: str) -> Iterator[list[Token]]:
    """The tokens of each declaration, definition or bare expression.

    A statement runs on over a line break when it cannot end there, or the next line cannot begin
    one. A line that starts a definition or a declaration never continues another.
    """
    statement: list[Token] = []
    depth = 0
    for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1):
        tokens = list(words(line, number) if dialect == "bool" else _letters(line, number, dialect))
        for index, piece in enumerate(_split(tokens)):
            if statement and (index or (piece and not _continues(statement, piece, depth))):
                yield mark_functions(statement)
                statement, depth = [], 0
            statement += piece
            depth += sum(map(_depth_change, piece))
    if statement:
        yield mark_functions(statement)


def words(line: str, number: int, start: int = 0, end: int | None = None) -> Iterator[Token]:
    """The tokens of a line, or of a part of it, in the default dialect."""
    for match in _TOKEN.finditer(line, start, len(line) if end is None else end):
        word, group = match.group(), match.lastgroup
        if group == "quoted":
            # A lone surrogate could be written to no file.
            word = json.loads(word).encode("utf-8", "replace").decode()
        if group != "comment":
            kind = "NAME" if group else _KINDS.get(word if word == "Ω" else word.lower(), "OTHER")
            yield Token(kind, word, line=number, column=match.start() + 1)


def _letters(line: str, number: int, dialect: str) -> Iterator[Token]:
    """The tokens of a line in a dialect whose variables are single letters."""
    line = line.partition("#")[0]
    for piece in re.finditer("[^;]+;?|;", line):
        head = _HEAD.match(line, piece.start(), piece.end())
        start = head.end() if head else piece.start()
        if head and "(" in head[0] and minterms.START.match(line, start):
            start = piece.end()
        yield from words(line, number, piece.start(), start)
        if dialect == "textbook":
            yield from textbook.tokens(line[start : piece.end()], number, start + 1, _KINDS)
            continue
        for column, letter in enumerate(line[start : piece.end()], start + 1):
            if not letter.isspace():
                kind = _LOGICELL_KINDS.get(letter, "NAME" if letter.isalpha() else "OTHER")
                yield Token(kind, letter, line=number, column=column)


def _split(tokens: Sequence[Token]) -> list[list[Token]]:
    """Split a line at semicolons, and mark `input`, `output` and `init` where they are keywords."""
    pieces: list[list[Token]] = [[]]
    for token in tokens:
        if token.type == "SEMICOLON":
            pieces.append([])
        else:
            pieces[-1].append(token)
    for piece in pieces:
        if piece and piece[0].lower() in _DECLARATIONS and _declares(piece):
            piece[0].type = _DECLARATIONS[piece[0].lower()]
        elif len(piece) > 1 and piece[0].lower() == "init" and piece[1].type == "NAME":
            piece[0].type = "INIT"
    return pieces


def _declares(piece: Sequence[Token]) -> bool:
    after_a_name = {"EQUALS", "BECOMES", "_PRIME", "_CLOSE", "_COMMA", *BINARY}
    return len(piece) == 1 or piece[1].type not in after_a_name


def _continues(statement: Sequence[Token], piece: Sequence[Token], depth: int) -> bool:
    if piece[0].type in ("INPUT", "OUTPUT", "INIT") or head_length(piece):
        return False
    unfinished = statement[-1].type not in {"INPUT", "OUTPUT", *ENDS_OPERAND}
    return unfinished or depth > 0 or (piece[0].type in BINARY and not _is_call(piece))


def _is_call(tokens: Sequence[Token]) -> bool:
    """Whether a line starts as `Or(a, b)` does, rather than as `or (a & b)`."""
    depths = accumulate(map(_depth_change, tokens[1:]))
    first_bracket = takewhile(lambda pair: pair[0] > 0, zip(depths, tokens[1:], strict=True))
    return any(depth == 1 and token.type == "_COMMA" for depth, token in first_bracket)


def _depth_change(token: Token) -> int:
    return (token.type == "_OPEN") - (token.type == "_CLOSE")


def mark_functions(tokens: list[Token]) -> list[Token]:
    """Mark the names of functions, as in `And(a, b)` but not in `a and (b)`."""
    for index, token in enumerate(tokens[:-1]):
        called = tokens[index + 1] == "(" and token.lower() in FUNCTIONS
        if called and not (index and tokens[index - 1].type in ENDS_OPERAND):
            token.type = "FUNCTION"
    return tokens
