"""The .bool language: see docs/language.md."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lark import Token

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.equations.advice import (
    LOGICELL_HINT,
    bool_advice,
    logicell_advice,
    looks_like_logicell,
)
from lifesynth.formats.logic.equations.expressions import driver, place
from lifesynth.formats.logic.equations.tokens import spell, statements
from lifesynth.formats.logic.naming import INFIX, assignments
from lifesynth.formats.logic.nets import Nets
from lifesynth.formats.messages import listing, printable, quote
from lifesynth.formats.text import read_logic, tidy

DIALECTS = ("bool", "logicell")
_BARE_OUTPUT = "out"
_JOINED_CAPITALS = re.compile("[A-Z](?:[vw][A-Z])+")


@dataclass(frozen=True)
class BoolReader:
    """Boolean equations, or with the logicell dialect the applet's own syntax."""

    suffixes: ClassVar[tuple[str, ...]] = (".bool",)
    dialect: str = "bool"

    def read(self, path: Path) -> Circuit:
        return parse_equations(read_logic(path), str(path), self.dialect)


@dataclass(frozen=True)
class BoolExporter:
    """Boolean equations, one for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".bool",)

    def export(self, netlist: Netlist) -> bytes:
        named = assignments(netlist, legal=str)
        lines = [f"# {printable(netlist.name)}", *(f"# {note}" for note in named.notes)]
        if named.inputs:
            lines.append(f"input {', '.join(map(spell, named.inputs))}")
        lines += [f"output {', '.join(map(spell, named.outputs))}", ""]
        for name, operation, operands in named.steps:
            lines.append(f"{spell(name)} = {INFIX[operation].format(*map(spell, operands))}")
        return "\n".join([*lines, ""]).encode()


def parse_equations(text: str, file: str, dialect: str = "bool") -> Circuit:
    """The circuit that `text` describes. It is named after `file`, which messages cite."""
    if dialect not in DIALECTS:
        raise LifesynthError(
            f"no dialect {quote(dialect)}", hint=f"Choose from {listing(DIALECTS)}."
        )
    design = _Statements(Nets(file), logicell=dialect == "logicell")
    for tokens in statements(tidy(text), design.logicell):
        if tokens[0].type in ("INPUT", "OUTPUT"):
            design.declare(tokens[0], tokens[1:])
        else:
            design.define(tokens)
    return design.circuit()


class _Statements:
    """The statements read so far."""

    def __init__(self, nets: Nets, logicell: bool) -> None:
        self.nets, self.logicell = nets, logicell
        self.bare: Position | None = None  # the line that is only an expression
        self.suspects: list[Token] = []  # names that LogiCell would read as several variables

    def declare(self, keyword: Token, tokens: Sequence[Token]) -> None:
        add = self.nets.add_input if keyword.type == "INPUT" else self.nets.add_output
        hint = f"Write `{keyword} a, b[1], b[0]`, and each definition on a line of its own."
        if not tokens:
            raise LifesynthError(f"{quote(keyword)} names no port", self._at(keyword), hint)
        for token in tokens:
            if token.type == "NAME":
                add(token.value, self._at(token))
            elif token.type != "_COMMA":
                cause = f"expected the name of a port, but found {quote(token)}"
                raise LifesynthError(cause, self._at(token), hint)

    def define(self, tokens: Sequence[Token]) -> None:
        at = self._at(tokens[0])
        named = len(tokens) > 1 and tokens[1].type == "EQUALS"
        if named:
            self._check_head(tokens)
        name, body = (tokens[0].value, tokens[2:]) if named else (_BARE_OUTPUT, tokens)
        if self.logicell:
            definition = driver(body, at, logicell_advice, "level")
        else:
            definition = driver(body, at, bool_advice)
            self._note_suspects(body)
        if not named:
            if self.bare:
                cause = f"a second bare expression; the one at {self.bare} defines `{name}`"
                raise LifesynthError(cause, at, "Name each output: `f = expression`.")
            self.bare = at
        self.nets.drive(name, definition)

    def circuit(self) -> Circuit:
        nets = self.nets
        if not nets.drivers and not nets.outputs:
            hint = "Write one, such as `f = a & ~b`."
            raise LifesynthError("there is no equation", Position(nets.file), hint)
        if not nets.inputs:
            nets.inputs = nets.undriven()
            self._warn_of_logicell()
        unused = nets.unused()
        if not nets.outputs:
            nets.outputs = {
                name: definition.at
                for name, definition in nets.drivers.items()
                if name in unused or definition.at == self.bare
            }
        nets.warnings += (
            f"{at}: {quote(name)} is neither used nor an output"
            for name, at in unused.items()
            if name not in nets.outputs
        )
        self._refuse_logicell()
        return nets.circuit(strict=True)

    def _at(self, token: Token) -> Position:
        return place(token, self.nets.file)

    def _check_head(self, tokens: Sequence[Token]) -> None:
        if tokens[0].type != "NAME":
            raise LifesynthError(
                f"{quote(tokens[0])} cannot be defined: it is not a name",
                self._at(tokens[0]),
                "Choose another name, or put it in double quotes.",
            )
        if len(tokens) == 2:
            hint = "Write an expression after it, such as `a & ~b`."
            raise LifesynthError("nothing follows `=`", self._at(tokens[1]), hint)

    def _note_suspects(self, body: Sequence[Token]) -> None:
        whole = looks_like_logicell(body)
        names = (token for token in body if token.type == "NAME" and len(token) > 2)
        self.suspects += (name for name in names if whole or _JOINED_CAPITALS.fullmatch(name))

    def _warn_of_logicell(self) -> None:
        for name in self.suspects:
            if name in self.nets.inputs:
                warning = f"{quote(name)} is read as one name, and `^` as XOR. {LOGICELL_HINT}"
                self.nets.warnings.append(f"{self._at(name)}: {warning}")
                return

    def _refuse_logicell(self) -> None:
        for name in self.suspects:
            if name not in self.nets.inputs and name not in self.nets.drivers:
                raise LifesynthError(f"{quote(name)} is undefined", self._at(name), LOGICELL_HINT)
