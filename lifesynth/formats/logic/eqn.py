"""The equation format of SIS and ABC."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lark import Token

from lifesynth.core.circuit import Circuit
from lifesynth.core.equations import Equations, Postfix, Wire
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.equations.expressions import expression, place, with_implied_ands
from lifesynth.formats.logic.equations.tokens import check_size
from lifesynth.formats.logic.naming import Operation, assignments
from lifesynth.formats.logic.nets import Nets
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_logic

_SIGNS = r"""\s!~'*&+|^=;()#\""""
_TOKEN = re.compile(rf"""\#.*|\\\s*$|"[^"]+"|[!=]=|[^{_SIGNS}]+|\S""")
_SPELLINGS = {
    "_NOT": "! ~",
    "_PRIME": "'",
    "_AND": "* &",
    "_OR": "+ |",
    "_XOR": "^ !=",
    "_XNOR": "==",
    "_OPEN": "(",
    "_CLOSE": ")",
    "CONSTANT": "0 1",
    "EQUALS": "=",
    "SEMICOLON": ";",
    "OTHER": '"',
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split()}
_TEMPLATES = {
    Operation.ZERO: "0",
    Operation.ONE: "1",
    Operation.COPY: "{0}",
    Operation.NOT: "!{0}",
    Operation.INHIBIT: "{0} * !{1}",
    Operation.XNOR: "{0} * {1} + !{0} * !{1}",
    Operation.MASK: "{0} * ({1} * {2} + !{1} * !{2})",
}


@dataclass(frozen=True)
class EqnReader:
    """Equations as SIS and ABC write them."""

    suffixes: ClassVar[tuple[str, ...]] = (".eqn",)

    def read(self, path: Path) -> Circuit:
        return self.read_equations(path)[0]

    def read_equations(self, path: Path) -> tuple[Circuit, Equations]:
        nets, text = Nets(str(path)), read_logic(path)
        check_size(text, nets.file)
        parsed: dict[Wire, Postfix] = {}
        for tokens in _statements(text):
            if tokens != ["END"]:
                _add_statement(tokens, nets, parsed)
        nets.inputs = nets.inputs or nets.undriven()
        nets.outputs = nets.outputs or nets.unused()
        circuit = nets.circuit(strict=not nets.outputs)  # without any output, a loop is the cause
        return circuit, Equations(circuit.inputs, circuit.output_names, parsed)


@dataclass(frozen=True)
class EqnExporter:
    """Equations for SIS and ABC, one for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".eqn",)

    def export(self, netlist: Netlist) -> bytes:
        named = assignments(netlist, _legal)
        lines = [f"# {_legal(netlist.name)}"]
        lines += [f"INORDER = {' '.join(named.inputs)};", f"OUTORDER = {' '.join(named.outputs)};"]
        for name, operation, operands in named.steps:
            lines.append(f"{name} = {_TEMPLATES[operation].format(*operands)};")
        # Last, because a second line of comment above a statement makes ABC read nothing.
        lines += (f"# {note}" for note in named.notes)
        return "\n".join([*lines, ""]).encode()


def _legal(name: str) -> str:
    """The nearest name that ABC reads: ASCII, unquoted, and with no leading 0 or 1."""
    name = re.sub(rf"[{_SIGNS}\\]|[^!-~]", "_", unicodedata.normalize("NFKC", name))
    return f"_{name}" if re.match("(?i:INORDER|OUTORDER)|NAME$|END$|[01]|$", name) else name


def _statements(text: str) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    for number, line in enumerate(text.split("\n"), 1):
        for match in _TOKEN.finditer(line):
            word = match[0].strip()
            kind = _KINDS.get(word, "NAME")
            if kind == "SEMICOLON" and tokens:
                yield tokens
                tokens = []
            elif kind != "SEMICOLON" and word[0] != "#" and word != "\\":
                text = word.strip('"') or word
                tokens.append(Token(kind, text, line=number, column=match.start() + 1))
    if tokens:
        yield tokens


def _add_statement(tokens: Sequence[Token], nets: Nets, parsed: dict[Wire, Postfix]) -> None:
    head, body, at = tokens[0], tokens[2:], place(tokens[0], nets.file)
    if [token.type for token in tokens[:2]] != ["NAME", "EQUALS"]:
        raise LifesynthError("expected `name = expression;`", at)
    if head.upper() in ("INORDER", "OUTORDER"):
        add = nets.add_input if head.upper() == "INORDER" else nets.add_output
        for index, token in enumerate(body):
            if token.type != "NAME":
                cause = f"expected the name of a port, but found {quote(token)}"
                hint = _advice(body, index) if token.type == "EQUALS" else "Part names by spaces."
                raise LifesynthError(cause, place(token, nets.file), hint)
            add(token.value, place(token, nets.file))
    elif not body:
        raise LifesynthError("nothing follows `=`", place(tokens[1], nets.file))
    elif head != "NAME" or "NAME" in nets.outputs:  # SIS's NAME is the design's title
        body = with_implied_ands(body)
        driver, parsed[head.value] = expression(body, at, _advice, "sis")
        nets.drive(head.value, driver)
        if _mixes_xor_with_and(body):
            nets.warnings.append(f"{at}: XOR binds tighter than AND in eqn; brackets would say so")


def _mixes_xor_with_and(tokens: Sequence[Token]) -> bool:
    terms: list[set[str]] = [set()]  # at each level of brackets, the operators since the last OR
    for token in tokens:
        if token.type in ("_CLOSE", "_OR"):
            terms.pop()
        if token.type in ("_OPEN", "_OR"):
            terms.append(set())
        terms[-1].add(token.type)
        if "_AND" in terms[-1] and terms[-1] & {"_XOR", "_XNOR"}:
            return True
    return False


def _advice(tokens: Sequence[Token], index: int) -> str:
    if tokens[index].type == "EQUALS":
        return "End the statement before this one with `;`."
    return "The operators are `!` (NOT), `*` (AND), `+` (OR) and `^` (XOR)."
