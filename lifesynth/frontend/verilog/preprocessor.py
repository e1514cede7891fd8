"""Expands macros, includes and conditions once, so that every tool reads the same text.

Comments and attributes are removed, and with them `parallel_case`, `full_case` and the other hints
by which a synthesiser departs from a simulator.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import plural, quote, suggestion
from lifesynth.formats.text import read_logic
from lifesynth.frontend.verilog.project import VerilogProject, find_file

STRING = r'"(?:[^"\\\n]|\\(?s:.))*+"'

_DEPTH = 100  # the deepest nesting of includes and macros
_EXPANSION_SIGNS = 10  # what one use of a macro counts for, beside its text
_NOTABLE = re.compile(
    rf"(?P<comment>//.*|/\*(?s:.*?)\*/|\(\*(?!\s*\))(?:{STRING}|[^\";])*?\*\))"
    rf"|(?P<unclosed>/\*)|`(?P<directive>\w*)|{STRING}|\\\S+"
)
_WORD = re.compile(r"\s*([A-Za-z_][\w$]*)")
_BODY = re.compile(rf"(?:`\"|{STRING}|//.*\\\n|//.*|/\*(?s:.*?)\*/|\\[ \t]*\n|.)*+")
_IN_BODY = re.compile(rf"`\\`\"|`\"|``|{STRING}|//.*|/\*(?s:.*?)\*/|\\[ \t]*\n|[\w$]+")
_IN_ARGUMENTS = re.compile(rf"{STRING}|//.*|/\*(?s:.*?)\*/|(?s:.)")
_INCLUDED = re.compile(r'[ \t]*(?:"([^"\n]+)"|<([^>\n]+)>|`(\w+))')
_TRANSLATE = re.compile(r"(?:synopsys|synthesis|pragma)\s+translate_(on|off)")
_CASE_HINT = re.compile(r"(?:synopsys|synthesis|^\(\*).*?\b((?:parallel|full)_case)")
_SYNTHESIS_MACROS = ("SYNTHESIS", "YOSYS")
_KEPT = ("default_nettype", "resetall")
# Directives that say nothing of logic, each with what follows it.
_SKIPPED = {
    "timescale": re.compile(r"[\s\d.]*[a-z]*\s*/[\s\d.]*[a-z]*|.*"),
    **dict.fromkeys(("line", "pragma", "begin_keywords", "unconnected_drive"), re.compile(".*")),
    **dict.fromkeys(("default_decay_time", "default_trireg_strength"), re.compile(".*")),
    **dict.fromkeys(("celldefine", "endcelldefine", "end_keywords"), re.compile("")),
    **dict.fromkeys(("nounconnected_drive", "protect", "endprotect"), re.compile("")),
}


class _Macro(NamedTuple):
    body: str
    formals: dict[str, str | None] | None = None  # each with its default


@dataclass
class _Condition:
    at: Position
    taken: bool  # whether a branch has been taken already, or none may be
    active: bool


@dataclass
class Preprocessor:
    """Preprocesses files into one text, as a simulator would or else `for_synthesis`.

    The view for synthesis defines `SYNTHESIS` and obeys `translate_off`. `divergence` is the first
    place where the two views differ.
    """

    project: VerilogProject
    for_synthesis: bool = False
    origins: list[tuple[str, int]] = field(default_factory=list)  # of each line of `text`
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    divergence: Position | None = None

    def __post_init__(self) -> None:
        defines = dict.fromkeys(_SYNTHESIS_MACROS if self.for_synthesis else (), "1")
        defines |= self.project.defines
        self._macros = {name: _Macro(" ".join(body.split("\n"))) for name, body in defines.items()}
        self._pieces: list[str] = []
        self._conditions: list[_Condition] = []
        self._open: list[str] = []  # files and macros
        self._hidden = False
        self._expanded = 0

    @property
    def text(self) -> str:
        return "".join(self._pieces)[1:] + "\n"

    def read(self, path: Path) -> None:
        if len(self._open) > _DEPTH:
            hint = "Guard it with `ifndef."
            raise LifesynthError("this file includes itself", Position(str(path)), hint)
        text, depth = read_logic(path), len(self._conditions)
        if path in self.files:
            self._count(text)
        else:
            self.files.append(path)
        self._start_line(str(path), 1)
        self._scan(text, str(path))
        if self._conditions[depth:]:
            raise LifesynthError("this `ifdef has no `endif", self._conditions[-1].at)

    @property
    def _at(self) -> Position:
        return Position(*self.origins[-1])

    @property
    def _active(self) -> bool:
        return not self._conditions or self._conditions[-1].active

    def _start_line(self, file: str, line: int) -> None:
        self._pieces.append("\n")
        self.origins.append((file, line))

    def _emit(self, text: str, kept: bool = True) -> None:
        """Append text to the output. Text that is left out still leaves its line breaks."""
        breaks = text.count("\n")
        self._pieces.append(text if kept and self._active and not self._hidden else "\n" * breaks)
        file, line = self.origins[-1]
        self.origins += ((file, line + n) for n in range(1, breaks + 1))

    def _scan(self, text: str, name: str) -> None:
        self._open.append(name)
        start = 0
        while match := _NOTABLE.search(text, start):
            self._emit(text[start : match.start()])
            start = match.end()
            if match["unclosed"]:
                raise LifesynthError("this comment is never closed", self._at)
            if match["comment"]:
                self._comment(match[0])
            elif match["directive"] is not None:
                start = self._directive(match["directive"], text, start)
                self._emit(text[match.start() : start], kept=False)
            else:
                self._emit(match[0])
        self._emit(text[start:])
        self._open.pop()

    def _comment(self, text: str) -> None:
        if self._active and (switch := _TRANSLATE.search(text)):
            self.divergence = self.divergence or self._at
            self._hidden = self.for_synthesis and switch[1] == "off"
        if self._active and (hint := _CASE_HINT.search(text)):
            self.warnings.append(f"{self._at}: `{hint[1]}` is ignored, as a simulator ignores it")
        self._emit(" ")
        self._emit(text, kept=False)

    def _directive(self, name: str, text: str, start: int) -> int:
        """Obey a directive or expand a macro. Gives where the text goes on."""
        if name in ("ifdef", "ifndef", "elsif", "else", "endif"):
            return self._branch(name, text, start)
        if name == "define":
            return self._define(text, start)
        if not self._active or self._hidden:
            return start
        if name in self._macros:
            return self._expand(name, text, start)
        if name == "include":
            return self._include(text, start)
        if name in _SKIPPED:
            return _end(_SKIPPED[name], text, start)
        if name == "undef":
            word, start = self._word(name, text, start)
            self._macros.pop(word, None)
        elif name == "undefineall":
            self._macros.clear()
        elif name in ("__FILE__", "__LINE__"):
            self._emit(str(self._at.line) if name == "__LINE__" else '"design"')
        elif name in _KEPT:
            self._emit(f"`{name}")
        else:
            hint = suggestion(name, self._macros) or "Give -D, or the file that defines it first."
            raise LifesynthError(f"the macro {quote(name)} is undefined", self._at, hint)
        return start

    def _word(self, directive: str, text: str, start: int) -> tuple[str, int]:
        word = _WORD.match(text, start)
        if word is None:
            raise LifesynthError(f"the name of a macro must follow `{directive}", self._at)
        return word[1], word.end()

    def _branch(self, name: str, text: str, start: int) -> int:
        holds = True
        if name not in ("else", "endif"):
            word, start = self._word(name, text, start)
            holds = (word in self._macros) != (name == "ifndef")
            if word in _SYNTHESIS_MACROS and word not in self.project.defines and self._active:
                self.divergence = self.divergence or self._at
        if name.startswith("if"):
            self._conditions.append(_Condition(self._at, not self._active, False))
        if not self._conditions:
            raise LifesynthError(f"this `{name} follows no `ifdef", self._at)
        condition = self._conditions.pop() if name == "endif" else self._conditions[-1]
        condition.active = holds and not condition.taken
        condition.taken |= holds
        return start

    def _define(self, text: str, start: int) -> int:
        if not self._active or self._hidden:
            return start
        name, start = self._word("define", text, start)
        formals: dict[str, str | None] | None = None
        if text.startswith("(", start):
            listed, start = self._arguments(name, text, start)
            parts = (formal.partition("=") for formal in listed if formal)
            formals = {x.strip(" \\"): value.strip() if sign else None for x, sign, value in parts}
        end = _end(_BODY, text, start)
        self._macros[name] = _Macro(text[start:end], formals)
        return end

    def _arguments(self, name: str, text: str, start: int) -> tuple[list[str], int]:
        arguments, depth = [""], 0
        for match in _IN_ARGUMENTS.finditer(text, start):
            sign = " " if match[0].startswith(("//", "/*", "\n")) else match[0]
            if not depth and sign != "(" and not sign.isspace():
                break
            depth += (sign in ("(", "[", "{")) - (sign in (")", "]", "}"))
            if not depth and sign == ")":
                arguments[0] = arguments[0].lstrip().removeprefix("(")
                return [each.strip() for each in arguments], match.end()
            if depth == 1 and sign == ",":
                arguments.append("")
            else:
                arguments[-1] += sign
        raise LifesynthError(f"the macro {quote(name)} needs arguments in brackets", self._at)

    def _expand(self, name: str, text: str, start: int) -> int:
        if len(self._open) > _DEPTH:
            raise LifesynthError(f"the macro {quote(name)} uses itself", self._at)
        body, formals = self._macros[name]
        values = {"``": "", '`"': '"', '`\\`"': '\\"'}
        if formals is not None:
            given, start = self._arguments(name, text, start)
            if any(given[len(formals) :]) or None in [*formals.values()][len(given) :]:
                cause = f"the macro {quote(name)} takes {plural(len(formals), 'argument')}"
                raise LifesynthError(cause, self._at)
            padded = zip(formals.items(), given + [""] * len(formals), strict=False)
            values |= {formal: value or default or "" for (formal, default), value in padded}

        def replaced(match: re.Match[str]) -> str:
            is_dropped = match[0].startswith(("//", "/*", "\\"))  # a comment, or a continuation
            return " " if is_dropped else values.get(match[0], match[0])

        expansion = _IN_BODY.sub(replaced, body).replace("\n", " ").strip()
        self._count(expansion)
        self._scan(expansion + " " * ("\\" in expansion), name)  # a space ends an escaped name
        return start

    def _count(self, text: str) -> None:
        self._expanded += len(text) + _EXPANSION_SIGNS
        if self._expanded > limits.WORDS:
            cause = f"macros and includes pass the limit of {limits.WORDS:,} words and signs"
            raise LimitError(cause, self._at)

    def _include(self, text: str, start: int) -> int:
        match, (file, line) = _INCLUDED.match(text, start), self.origins[-1]
        if match is None:
            raise LifesynthError("a file's name in double quotes must follow `include", self._at)
        name, end = match[1] or match[2], match.end()
        if match[3]:
            first = len(self._pieces)
            end = self._directive(match[3], text, end)
            name, self._pieces[first:] = "".join(self._pieces[first:]).strip('" '), []
        found = find_file(name, self.project.folders(file))
        if found is None:
            hint = "Give its folder with -I."
            raise LifesynthError(f"there is no file {quote(name)} to include", self._at, hint)
        self.read(found)
        self._start_line(file, line)
        return end


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start
