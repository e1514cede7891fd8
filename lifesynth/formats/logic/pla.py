"""Espresso's PLA format, for binary variables."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.cubes import CubeRow, refuse_contradictions
from lifesynth.formats.logic.naming import numbered
from lifesynth.formats.logic.nets import product
from lifesynth.formats.messages import check_nodes, listing, number, plural, quote
from lifesynth.formats.text import read_logic

# A type's letters say which sets the rows list: f where 1, r where 0, d the don't-cares.
_TYPES = ("f", "r", "fd", "fr", "dr", "fdr")
_SYNONYMS = str.maketrans("2xX43", "---1~")
_PHASE = re.compile(r"\s*#\s*\.phase\s+([01]+)")
_FOR_THE_MINIMISER = (".phase", ".pair", ".model", ".name")
_MULTIPLE_VALUED = (".mv", ".label", ".kiss", ".symbolic", ".symbolic-output")


@dataclass(frozen=True)
class PlaReader:
    """Espresso PLA tables, with their don't-cares."""

    suffixes: ClassVar[tuple[str, ...]] = (".pla",)

    def read(self, path: Path) -> Circuit:
        table = _PlaTable(str(path))
        for line_number, line in enumerate(read_logic(path).split("\n"), 1):
            words = line.partition("#")[0].split()
            if not words and (phase := _PHASE.match(line)):
                table.phase = phase[1], Position(table.file, line_number)
            if words and words[0].lower() in (".e", ".end"):
                break
            if words:
                table.feed(words, Position(table.file, line_number))
        return table.circuit(path.stem)


@dataclass
class _PlaTable:
    file: str
    kind: str = "fd"
    counts: dict[str, int] = field(default_factory=dict)  # the numbers after .i, .o and .p
    labels: dict[str, list[str]] = field(default_factory=dict)  # of .ilb and .ob
    places: dict[str, Position] = field(default_factory=dict)  # of each keyword
    rows: list[CubeRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unfinished: tuple[str, Position] | None = None  # a row may run over several lines
    unlabelled: int = 0  # the names of .ilb or .ob that are still to come on later lines
    phase: tuple[str, Position] | None = None  # from `#.phase`: 0 for a complemented output

    def feed(self, words: list[str], at: Position) -> None:
        if words[0].startswith("."):
            self._refuse_unfinished()
            self._keyword(words[0].lower(), words[1:], at)
        elif self.unlabelled > 0 and re.search(r"[^0-4~|-]", "".join(words)):
            self.labels[next(reversed(self.labels))] += words
            self.unlabelled -= len(words)
        else:
            self._row(" ".join(words).replace("|", " ").split(), at)

    def circuit(self, name: str) -> Circuit:
        self._refuse_unfinished()
        width, height = self._size(Position(self.file))
        if not height:
            raise LifesynthError("the design has no outputs", self.places[".o"])
        inputs, outputs = self._names(".ilb", "x", width), self._names(".ob", "z", height)
        if self.counts.get(".p", len(self.rows)) != len(self.rows):
            claim = f".p says {self.counts['.p']:,}, but the table has"
            self.warnings.append(f"{self.places['.p']}: {claim} {plural(len(self.rows), 'row')}")
        if self.phase and "0" in self.phase[0]:
            bits, at = self.phase
            flipped = [output for output, bit in zip(outputs, bits, strict=False) if bit == "0"]
            self.warnings.append(
                f"{at}: by this `#.phase`, the table gives {listing(flipped)} as the"
                " complement of espresso's input; it is built as it stands"
            )
        builder = CircuitBuilder(inputs)
        literals = list(builder.inputs.values())
        terms = [(product(builder, row.cube, literals), row.marks) for row in self.rows]
        if "f" in self.kind and "r" in self.kind:
            hint = "Write `~` where a row says nothing of an output."
            refuse_contradictions(self.rows, list(outputs), hint)
        ports = [
            Output(output, *_function(builder, terms, column, self.kind))
            for column, output in enumerate(outputs)
        ]
        return builder.build(name, ports, outputs | inputs, self.warnings)

    def _keyword(self, keyword: str, arguments: list[str], at: Position) -> None:
        self.unlabelled = 0
        if keyword in _MULTIPLE_VALUED:
            hint = "Encode its symbols in binary, and give the size with .i and .o."
            raise LifesynthError(f"{keyword}: multiple-valued tables are not supported", at, hint)
        if keyword not in (".i", ".o", ".p", ".ilb", ".ob", ".type"):
            if keyword not in _FOR_THE_MINIMISER:
                self.warnings.append(f"{at}: the unknown keyword {quote(keyword)} is skipped")
            return
        if keyword in self.places:
            cause = f"{keyword} is given twice: here and at {self.places[keyword]}"
            raise LifesynthError(cause, at)
        self.places[keyword] = at
        if keyword in (".ilb", ".ob"):
            self.labels[keyword] = arguments
            self.unlabelled = self.counts.get(keyword[:2], 0) - len(arguments)
        elif keyword == ".type":
            self.kind = "".join(arguments).lower()
            if self.kind not in _TYPES:
                hint = f"The types are {', '.join(_TYPES)}."
                raise LifesynthError(f"{quote(self.kind)} is not a type of PLA", at, hint)
        else:
            self.counts[keyword] = number(" ".join(arguments), at)
            check_nodes(self.counts.get(".i", 0) + self.counts.get(".o", 0), at)

    def _size(self, at: Position) -> tuple[int, int]:
        if ".i" not in self.counts or ".o" not in self.counts:
            hint = "Start with `.i N` and `.o M`, the numbers of inputs and outputs."
            raise LifesynthError("the size of the table is not given", at, hint)
        return self.counts[".i"], self.counts[".o"]

    def _row(self, fields: list[str], at: Position) -> None:
        self.unlabelled = 0
        width, height = self._size(at)
        start, first = self.unfinished or ("", at)
        text = start + "".join(fields).translate(_SYNONYMS)
        if wrong := re.search("[^01-]", text[:width]) or re.search("[^01~-]", text[width:]):
            self._refuse_unfinished()
            hint = "An input is 0, 1, - or x. An output may also be ~."
            raise LifesynthError(f"{quote(wrong[0])} has no meaning here", at, hint)
        if len(text) > width + height:
            self._refuse_unfinished()
            raise self._wrong_width(text, at)
        self.unfinished = (text, first) if 0 < len(text) < width + height else None
        if text and not self.unfinished:
            if not start and len(fields) == 2 and width not in (len(fields[0]), 0, len(text)):
                self.warnings.append(f"{at}: the gap is not after the {plural(width, 'input')}")
            self.rows.append(CubeRow(text[:width], text[width:], first))
            check_nodes(len(self.rows), at)

    def _refuse_unfinished(self) -> None:
        if self.unfinished:
            raise self._wrong_width(*self.unfinished)

    def _wrong_width(self, text: str, at: Position) -> LifesynthError:
        width, height = self._size(at)
        wanted = f"{plural(width, 'input')} and {plural(height, 'output')}"
        return LifesynthError(f"this row has {plural(len(text), 'column')}, for {wanted}", at)

    def _names(self, keyword: str, prefix: str, count: int) -> dict[str, Position]:
        if keyword not in self.labels:
            return dict.fromkeys(numbered(prefix, count), self.places[keyword[:2]])
        names, at = self.labels[keyword], self.places[keyword]
        if len(names) != count:
            cause = f"{keyword} has {plural(len(names), 'name')}, but {keyword[:2]} says {count:,}"
            raise LifesynthError(cause, at)
        for name, times in Counter(names).items():
            if times > 1:
                raise LifesynthError(f"{keyword} gives two columns the name {quote(name)}", at)
        return dict.fromkeys(names, at)


def _function(
    builder: CircuitBuilder, terms: Sequence[tuple[int, str]], column: int, kind: str
) -> tuple[int, int]:
    """One output's value and its don't-cares."""

    def listed(letter: str, mark: str) -> int:
        if letter not in kind:
            return FALSE
        return builder.fold(Op.OR, [term for term, marks in terms if marks[column] == mark])

    on, off, free = listed("f", "1"), listed("r", "0"), listed("d", "-")
    if "f" not in kind:
        return off ^ 1, free
    if "r" in kind:  # a vector that is listed as neither 1 nor 0 does not matter
        free = builder.or_(free, builder.or_(on, off) ^ 1)
    return on, free
