"""As much of Verilog's syntax as it takes to find modules, declarations and statements.

Nothing here judges the text. What is malformed is passed on, for Yosys to say why.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lifesynth.core.errors import Position
from lifesynth.frontend.verilog.preprocessor import STRING

_TOKEN = re.compile(rf"{STRING}|\\\S+|'[sS]?[bBoOdDhH]\s*[\w?]+|'\w|[\w$]+|[<>=!]=+|::|\S")
_UNIT_ENDS = {"macromodule": "endmodule"} | {
    kind: f"end{kind}" for kind in ("module", "interface", "package", "program", "primitive")
}
_OPENERS = frozenset(("(", "[", "{", "begin", "fork", "case", "casex", "casez"))
_CLOSERS = frozenset((")", "]", "}", "end", "join", "join_any", "join_none", "endcase"))
_DIRECTIONS = frozenset(("input", "output", "inout"))
_SIGNALS = _DIRECTIONS | {"wire", "reg", "logic", "integer", "tri", "bit"}
_PARAMETERS = frozenset(("parameter", "localparam"))
_GATES = ("and", "nand", "or", "nor", "xor", "xnor", "not", "buf")
_GATE_STATEMENTS = frozenset(("input", "output", "wire", "assign", "endmodule", *_GATES))
_GATE_SIGNS = frozenset((*"(),;=~&|^01", "'b0", "'b1"))
_TYPES = frozenset(("signed", "integer", "int", "shortint", "longint", "byte", "time", "real"))


class DesignUnit(NamedTuple):
    """A module, a package or the like. Its numbers are the indices of tokens."""

    kind: str
    name: str
    span: range
    title: int  # its name
    parameters: range  # inside the header's brackets
    ports: range


class Declared(NamedTuple):
    name: str
    keyword: str  # such as `input` or `parameter`
    type: Sequence[str]  # what stands between the keyword and the first name
    token: int  # its name
    value: range  # after `=`; empty, at the declaration's end, if there is none


def is_name(word: str) -> bool:
    return word[:1].isalpha() or word[:1] in ("_", "\\")


class SourceOutline:
    """The tokens of preprocessed text. Past the last one, `words` has a few empty ones."""

    def __init__(self, text: str, origins: Sequence[tuple[str, int]]) -> None:
        self.text, self.origins = text, origins
        self.words = [*_TOKEN.findall(text), "", "", "", ""]
        self.count = len(self.words) - 4
        self.starts = [*(match.start() for match in _TOKEN.finditer(text)), *[len(text)] * 4]
        self._lines = list(accumulate(len(line) + 1 for line in text.split("\n")))
        self.units = list(self._units())

    def line(self, offset: int) -> int:
        """The line of an offset in the text, as an index into `origins`."""
        return min(bisect_right(self._lines, offset), len(self.origins) - 1)

    def at(self, token: int) -> Position:
        return Position(*self.origins[self.line(self.starts[token])])

    def find(self, words: Sequence[str] | frozenset[str], span: range) -> list[int]:
        return [token for token in span if self.words[token] in words]

    def past(self, token: int) -> int:
        """The token after this one or, if it opens a bracket or a block, after its close."""
        depth = 0
        for index in range(token, self.count):
            depth += (self.words[index] in _OPENERS) - (self.words[index] in _CLOSERS)
            if depth <= 0:
                return index + 1
        return self.count

    def statement_end(self, token: int) -> int:
        """The token after this statement. An `else` that it has no `if` for is not part of it."""
        waiting = 0
        while token < self.count:
            word, token = self.words[token], self.past(token)
            waiting += (word in ("if", "assert", "assume")) - (word == "else")
            if word == "begin" and self.words[token] == ":":
                token += 2
            is_whole = word == ";" or (word in _OPENERS and word.isalpha())
            if is_whole and not (waiting > 0 and self.words[token] == "else"):
                break
        return min(token, self.count)

    def _units(self) -> Iterator[DesignUnit]:
        words, start, depth = self.words, 0, 0
        for token in self.find(frozenset((*_UNIT_ENDS, *_UNIT_ENDS.values())), range(self.count)):
            if not depth and words[token] in _UNIT_ENDS:
                start, depth = token, 1
            elif depth and words[token] == words[start]:
                depth += words[start] == "module"
            elif depth and words[token] == _UNIT_ENDS[words[start]]:
                depth -= 1
                if not depth:
                    yield self._unit(start, token + (3 if words[token + 1] == ":" else 1))
        if depth:
            yield self._unit(start, self.count)

    def _unit(self, start: int, end: int) -> DesignUnit:
        words = self.words
        title = start + 1 + (words[start + 1] in ("automatic", "static"))
        token = title + 1
        while words[token] == "import":
            token = self.statement_end(token)
        parameters = ports = range(0)
        if words[token] == "#":
            parameters = range(token + 2, self.past(token + 1) - 1)
            token = parameters.stop + 1
        if words[token] == "(":
            ports = range(token + 1, self.past(token) - 1)
        kind = words[start].removeprefix("macro")
        span = range(start, min(end, self.count))
        return DesignUnit(kind, words[title].removeprefix("\\"), span, title, parameters, ports)

    def items(self, span: range) -> Iterator[list[int]]:
        """The outermost tokens of each item of a list, and then the one that ends the item."""
        item, token = [], span.start
        while token < span.stop:
            item.append(token)
            if self.words[token] == ",":
                yield item
                item = []
            token = self.past(token)
        if item:
            yield [*item, span.stop]

    def declarations(self, unit: DesignUnit) -> Iterator[Declared]:
        """Parameters and signals: those of the header, then those that no block encloses."""
        yield from self._declared(unit.parameters, "parameter")
        yield from self._declared(unit.ports, "")
        token = max(unit.title, unit.parameters.stop, unit.ports.stop) + 1
        while token < unit.span.stop:
            word, following = self.words[token], self.past(token)
            if word in ("function", "task") and f"end{word}" in self.words[token : unit.span.stop]:
                following = self.words.index(f"end{word}", token)
            elif word in _SIGNALS or word in _PARAMETERS:
                following = self.statement_end(token)
                yield from self._declared(range(token, following - 1), word)
            token = following

    def _declared(self, span: range, keyword: str) -> Iterator[Declared]:
        kind: Sequence[str] = ()
        for *tokens, end in self.items(span):
            equals = next((token for token in tokens if self.words[token] == "="), end)
            names = [token for token in tokens if token < equals and is_name(self.words[token])]
            if not names:
                continue
            if names[-1] > tokens[0]:
                kind = self.words[tokens[0] : names[-1]]
                keyword = kind[0] if kind[0] in _DIRECTIONS or kind[0] in _PARAMETERS else keyword
            name = self.words[names[-1]].removeprefix("\\")
            yield Declared(name, keyword, kind, names[-1], range(min(equals + 1, end), end))

    def is_gate_level(self, unit: DesignUnit) -> bool:
        """Whether it has only wires of one bit, and gates or bitwise operators on them."""
        words = self.words[unit.span.start : unit.span.stop]
        heads = {after for word, after in pairwise(words) if word == ";"}
        signs = {word for word in words if not is_name(word)}
        return heads <= _GATE_STATEMENTS and signs <= _GATE_SIGNS and _TYPES.isdisjoint(words)

    def assigned_by(self, token: int) -> str | None:
        """The `=` or `<=` after this name, which may have selects or stand in braces."""
        words, token = self.words, token + 1
        while words[token] in ("[", ",", "}", ".") or words[token - 1] in (",", "."):
            token = self.past(token) if words[token] == "[" else token + 1
        return words[token] if words[token] in ("=", "<=") else None
