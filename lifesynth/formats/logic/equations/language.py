"""The .bool language: see docs/language.md."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lark import Token

from lifesynth.core.cells import Register
from lifesynth.core.circuit import Circuit
from lifesynth.core.equations import Equations, Postfix, Wire
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.formats.logic.equations import minterms, textbook
from lifesynth.formats.logic.equations.advice import (
    LOGICELL_HINT,
    bool_advice,
    logicell_advice,
    looks_like_logicell,
    textbook_advice,
)
from lifesynth.formats.logic.equations.expressions import expression, place, with_implied_ands
from lifesynth.formats.logic.equations.tokens import (
    check_size,
    head_length,
    mark_functions,
    spell,
    statements,
    words,
)
from lifesynth.formats.logic.naming import INFIX, assignments
from lifesynth.formats.logic.nets import Driver, Nets
from lifesynth.formats.messages import listing, printable, quote, suggestion
from lifesynth.formats.text import read_logic, tidy

DIALECTS = ("bool", "logicell", "textbook")
_BARE_OUTPUT = "out"
_JOINED_CAPITALS = re.compile("[A-Z](?:[vw][A-Z])+")


@dataclass(frozen=True)
class BoolReader:
    """Boolean equations, also as a textbook or the LogiCell applet writes them."""

    suffixes: ClassVar[tuple[str, ...]] = (".bool",)
    dialect: str = "bool"

    def read(self, path: Path) -> Circuit:
        return self.read_equations(path)[0]

    def read_equations(self, path: Path) -> tuple[Circuit, Equations]:
        return parse_source(read_logic(path), str(path), self.dialect)


@dataclass(frozen=True)
class BoolExporter:
    """Boolean equations, one for each collision."""

    suffixes: ClassVar[tuple[str, ...]] = (".bool",)
    has_registers: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        named = assignments(netlist, legal=str)
        lines = [f"# {printable(netlist.name)}", *(f"# {note}" for note in named.notes)]
        if named.inputs:
            lines.append(f"input {', '.join(map(spell, named.inputs))}")
        lines += [f"output {', '.join(map(spell, named.outputs))}", ""]
        for name, operation, operands in named.steps:
            lines.append(f"{spell(name)} = {INFIX[operation].format(*map(spell, operands))}")
        for name, following, initial in named.latches:
            lines.append(f"{spell(name)} <= {spell(following)}")
            lines += [f"init {spell(name)} = 1"] * initial
        return "\n".join([*lines, ""]).encode()


def parse_equations(text: str, file: str, dialect: str = "bool") -> Circuit:
    """The circuit that `text` describes. It is named after `file`, which messages cite."""
    return parse_source(text, file, dialect)[0]


def parse_source(text: str, file: str, dialect: str = "bool") -> tuple[Circuit, Equations]:
    """As `parse_equations`, and also give the equations as they were parsed."""
    if dialect not in DIALECTS:
        hint = f"Choose from {listing(DIALECTS)}."
        raise LifesynthError(f"no dialect {quote(dialect)}", hint=hint)
    check_size(text, file)
    text = tidy(text)
    design = _Statements(Nets(file), dialect)
    if dialect == "textbook":
        design.nets.warnings += (f"{file}:{line}: {why}" for line, why in textbook.doubts(text))
    for tokens in statements(text, dialect):
        if tokens[0].type in ("INPUT", "OUTPUT"):
            design.declare(tokens[0], tokens[1:])
        elif tokens[0].type == "INIT":
            design.initialise(tokens)
        else:
            design.define(tokens)
    circuit = design.circuit()
    free = {name: rows.postfix() for name, rows in design.dont_cares.items()}
    return circuit, Equations(circuit.inputs, circuit.output_names, design.parsed, free)


def parse_expression(text: str, at: Position) -> Postfix:
    """Parse one expression of the default dialect. `at` is where it starts in its file."""
    line = " " * ((at.column or 1) - 1) + unicodedata.normalize("NFC", tidy(text))
    tokens = mark_functions(list(words(line, at.line or 1)))
    if not tokens:
        raise LifesynthError("expected an expression", at, "Write one, such as `a & ~b`.")
    return expression(tokens, at, bool_advice)[1]


class _Statements:
    """The statements read so far."""

    def __init__(self, nets: Nets, dialect: str) -> None:
        self.nets, self.dialect = nets, dialect
        self.initialised: dict[str, Position] = {}
        self.initial: dict[str, bool] = {}
        self.parsed: dict[Wire, Postfix] = {}
        self.dont_cares: dict[str, minterms.ListedRows] = {}
        self.variables: dict[str, dict[str, Position]] = {}  # listed in each `F(A, B) =`
        self.textbook_names: list[Token] = []  # that a textbook would read as products
        self.bare: Position | None = None  # the line that is only an expression
        self.logicell_names: list[Token] = []  # that LogiCell would read as several variables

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

    def initialise(self, tokens: Sequence[Token]) -> None:
        name, at = tokens[1].value, self._at(tokens[1])
        if [token.type for token in tokens[2:]] != ["EQUALS", "CONSTANT"]:
            hint = f"Write {quote(f'init {spell(name)} = 1')}, one register a statement."
            raise LifesynthError("an initial value must be 0 or 1", at, hint)
        if name in self.initialised:
            cause = f"{quote(name)} has two initial values: here and at {self.initialised[name]}"
            raise LifesynthError(cause, at, "Remove one of them.")
        self.initialised[name] = at
        self.initial[name] = tokens[3].lower() in ("1", "true")

    def define(self, tokens: Sequence[Token]) -> None:
        at = self._at(tokens[0])
        head = head_length(tokens)
        if head:
            self._check_head(tokens, head)
        name, body = tokens[0].value if head else _BARE_OUTPUT, tokens[head:]
        variables = self._variables(tokens[2 : head - 2]) if head > 2 else {}
        if minterms.lists_rows(body) and (variables or len(body[0]) > 1 or not body[0].isascii()):
            rows, free = minterms.read_rows([*variables], body, at.file)
            definition, parsed = rows.driver(at), rows.postfix()
            if free.rows:
                self.dont_cares[name] = free
        else:
            definition, parsed = self._expression(body, at)
        if not head:
            if self.bare:
                cause = f"a second bare expression; the one at {self.bare} defines `{name}`"
                raise LifesynthError(cause, at, "Name each output: `f = expression`.")
            self.bare = at
        if head and tokens[1].type == "BECOMES":
            self.nets.store(name, definition)
            self.parsed |= {name: [Register(name).now], Register(name).next: parsed}
        else:
            self.nets.drive(name, definition)
            self.parsed[name] = parsed
        if variables:
            self.variables[name] = variables

    def circuit(self) -> Circuit:
        nets = self.nets
        if not nets.drivers and not nets.outputs:
            hint = "Write one, such as `f = a & ~b`."
            raise LifesynthError("there is no equation", Position(nets.file), hint)
        self._set_initial_values()
        if not nets.inputs:
            self._infer_inputs()
        unused = nets.unused()
        if not nets.outputs:
            self._infer_outputs(unused)
        nets.warnings += (
            f"{at}: {quote(name)} is neither used nor an output"
            for name, at in unused.items()
            if name not in nets.outputs
        )
        self._refuse_dialects()
        free = {name: f"{name}\0 does not matter" for name in self.dont_cares}
        for name, rows in self.dont_cares.items():
            nets.drive(free[name], rows.driver(nets.drivers[name].at))
        return nets.circuit(strict=True, dont_cares=free)

    def _set_initial_values(self) -> None:
        stored = self.nets.registers
        for name, at in self.initialised.items():
            if name not in stored:
                hint = f"Give it a next value: {quote(f'{spell(name)} <= expression')}."
                cause = f"{quote(name)} has an initial value, but is no register"
                raise LifesynthError(cause, at, suggestion(name, stored) or hint)
        stored.update(self.initial)

    def _infer_outputs(self, unused: Collection[str]) -> None:
        """Make outputs of the unused signals or, if those are all registers, of every register."""
        drivers, stored = self.nets.drivers, self.nets.registers
        names = {name for name, each in drivers.items() if name in unused or each.at == self.bare}
        if names <= stored.keys():
            names = set(stored)
        else:
            read = {x for name, each in drivers.items() for x in each.fanins if x != name}
            names |= stored.keys() - read
        self.nets.outputs = {name: each.at for name, each in drivers.items() if name in names}

    def _expression(self, body: Sequence[Token], at: Position) -> tuple[Driver, Postfix]:
        if self.dialect == "logicell":
            return expression(body, at, logicell_advice, "level")
        if self.dialect == "textbook":
            return expression(with_implied_ands(body), at, textbook_advice)
        both = expression(body, at, bool_advice)
        is_logicell = looks_like_logicell(body)
        names = (token for token in body if token.type == "NAME" and len(token) > 2)
        self.logicell_names += (n for n in names if is_logicell or _JOINED_CAPITALS.fullmatch(n))
        self.textbook_names += textbook.suspects(body)
        return both

    def _variables(self, tokens: Sequence[Token]) -> dict[str, Position]:
        variables: dict[str, Position] = {}
        for token in (token for token in tokens if token.type == "NAME"):
            if token in variables:
                raise LifesynthError(f"{quote(token)} is listed twice", self._at(token))
            variables[token.value] = self._at(token)
        return variables

    def _infer_inputs(self) -> None:
        """Make inputs of the variables that functions list, then of the other undefined names."""
        nets = self.nets
        for name, variables in self.variables.items():
            nets.inputs |= {v: at for v, at in variables.items() if v not in nets.drivers}
            fanins, _, _, places = nets.drivers[name]
            for fanin, at in zip(fanins, places, strict=False):
                if fanin not in variables and fanin not in nets.drivers:
                    cause = f"{quote(fanin)} is not among the variables of {quote(name)}"
                    raise LifesynthError(cause, at, textbook.HINT if fanin[1:] else None)
        nets.inputs |= {name: at for name, at in nets.undriven().items() if name not in nets.inputs}
        self._warn_of_dialects()

    def _at(self, token: Token) -> Position:
        return place(token, self.nets.file)

    def _check_head(self, tokens: Sequence[Token], length: int) -> None:
        if tokens[0].type != "NAME":
            cause = f"{quote(tokens[0])} cannot be defined: it is not a name"
            hint = "Choose another name, or put it in double quotes."
            raise LifesynthError(cause, self._at(tokens[0]), hint)
        if len(tokens) == length:
            hint = "Write an expression after it, such as `a & ~b`."
            raise LifesynthError(f"nothing follows `{tokens[-1]}`", self._at(tokens[-1]), hint)

    def _doubtful_names(self) -> Iterator[tuple[Token, str, str]]:
        yield from ((n, "one name, and `^` as XOR", LOGICELL_HINT) for n in self.logicell_names)
        yield from ((n, "one name", textbook.HINT) for n in self.textbook_names)

    def _warn_of_dialects(self) -> None:
        """Warn of the first input whose name another dialect would read as several."""
        for name, reading, hint in self._doubtful_names():
            if name in self.nets.inputs:
                warning = f"{self._at(name)}: {quote(name)} is read as {reading}. {hint}"
                self.nets.warnings.append(warning)
                return

    def _refuse_dialects(self) -> None:
        """Refuse such a name if nothing defines it, and suggest the dialect."""
        for name, _, hint in self._doubtful_names():
            if name not in self.nets.inputs and name not in self.nets.drivers:
                raise LifesynthError(f"{quote(name)} is undefined", self._at(name), hint)
