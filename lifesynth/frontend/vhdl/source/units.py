"""Finds the design units, the top entity, and an order in which GHDL can analyse what it uses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.frontend.rtlil.modules import module_graph
from lifesynth.frontend.vhdl.source.tokens import Token, next_of, previous_of

_STANDARD_LIBRARIES = ("ieee", "std")
_HEAD = re.compile(
    r"(entity|package body|package|context) (\w+) is|(architecture|configuration) (\w+) of (\w+) is"
)
_REFERENCE = re.compile(r"(?<=\bwork \. )\w+|(?<=: entity )\w+|(?<=use entity )\w+|(?<=is new )\w+")
_ARCHITECTURE = re.compile(r"entity (?:\w+ \. )?\w+ \( (\w+) \)|\bfor (\w+) (?!in )")
_COMPONENT = re.compile(r": (?:component (\w+)|(\w+) (?:port|generic) map)")


@dataclass(frozen=True, eq=False)
class Unit:
    kind: str  # entity, architecture, package, package body, configuration or context
    name: str
    owner: str  # the entity of an architecture or configuration, or the package of a body
    tokens: Sequence[Token]  # with its context clause
    head: int  # where the context clause ends

    @property
    def at(self) -> Position:
        return self.tokens[self.head].at

    @property
    def is_primary(self) -> bool:
        return self.kind not in ("architecture", "package body")

    @cached_property
    def words(self) -> list[str]:
        return [token.text for token in self.tokens]

    @cached_property
    def needs(self) -> list[str]:
        """The names of the units that must be analysed before it."""
        return [*filter(None, [self.owner]), *_REFERENCE.findall(self._text)]

    @cached_property
    def uses(self) -> list[str]:
        return [*self.needs, *map("".join, _COMPONENT.findall(self._text))]

    @property
    def architectures(self) -> list[str]:
        """The names of those that it may ask for."""
        return [*map("".join, _ARCHITECTURE.findall(self._text))]

    @property
    def has_ports(self) -> bool:
        return self.kind == "entity" and "port" in self.words

    @cached_property
    def _text(self) -> str:
        return " ".join(word for word in self.words if not word.endswith('"'))


def units_of(tokens: Sequence[Token]) -> list[Unit]:
    """The units of one file. All libraries but the standard ones are taken to be `work`."""
    tokens = _in_one_library(tokens)
    words = [token.text for token in tokens]
    heads = [*_heads(words)]
    if tokens and not heads:
        raise LifesynthError("there is no entity, architecture or package here", tokens[0].at)
    starts = [0, *(start for start, _, _ in heads[1:]), len(words)]
    units = []
    for number, (_, head, match) in enumerate(heads):
        kind, name = match[1] or match[3], match[2] or match[4]
        owner = name if kind == "package body" else match[5] or ""
        own = tokens[starts[number] : starts[number + 1]]
        units.append(Unit(kind, name, owner, own, head - starts[number]))
    return units


def _in_one_library(tokens: Sequence[Token]) -> list[Token]:
    words, renamed = [token.text for token in tokens], [*tokens]
    clauses = (place for place, word in enumerate(words) if word == "library")
    listed = {x for place in clauses for x in range(place + 1, next_of(words, place, ";"))}
    names = {words[place] for place in listed if words[place - 1] in ("library", ",")}
    for place, word in enumerate(words):
        is_library = place in listed or words[place + 1 : place + 2] == ["."]
        if word in names and word not in _STANDARD_LIBRARIES and is_library:
            renamed[place] = tokens[place]._replace(text="work")
    return renamed


def _heads(words: Sequence[str]) -> Iterator[tuple[int, int, re.Match[str]]]:
    """For each unit: where its context clause starts, where that ends, and the words there."""
    name = ""
    for place, word in enumerate(words):
        may_start = word in ("entity", "architecture", "package", "configuration", "context")
        if not (may_start and (head := _HEAD.match(" ".join(words[place : place + 5])))):
            continue
        start, before = place, ""
        while start and words[start - 1] == ";":
            earlier = previous_of(words, start - 1, ";", "begin", "is") + 1
            before = " ".join(words[earlier : start - 1])
            if words[earlier] not in ("library", "use", "context"):
                break
            start = earlier
        # Since 2008, a package may also stand among the declarations of another unit.
        kinds = "( (entity|architecture|package|package body|configuration|context))?"
        follows_a_unit = re.fullmatch(f"end{kinds}( {name})?|new .*", before)
        if word != "package" or follows_a_unit or not name:
            name = head[2] or head[4]
            yield start, place, head


class Library:
    """The units of all the files of a design."""

    def __init__(self, units: Sequence[Unit], at: Position) -> None:
        self._units, self._at = units, at
        self._primary: dict[str, list[Unit]] = {}
        self._secondary: dict[str, list[Unit]] = {}
        self._asked = {name for unit in units for name in unit.architectures}
        for unit in units:
            found = self._primary if unit.is_primary else self._secondary
            found.setdefault(unit.name if unit.is_primary else unit.owner, []).append(unit)

    def designs(self) -> list[str]:
        """The entities that have ports and an architecture, and so are no test benches."""
        entities = (unit.name for unit in self._units if unit.has_ports)
        return [name for name in dict.fromkeys(entities) if name in self._secondary]

    def top(self, chosen: str | None) -> Unit:
        """The entity of that name, or else the only design that no other uses."""
        designs = self.designs()
        entities = {unit.name: unit for unit in self._units if unit.kind == "entity"}
        if chosen is not None and chosen not in entities:
            hint = suggestion(chosen, designs) or f"Give --top one of {listing(designs)}."
            cause = f"there is no entity {quote(chosen)}"
            raise LifesynthError(cause, self._at, hint if designs else None)
        if chosen not in designs if chosen else not designs:
            raise self._no_design([entities[chosen]] if chosen else [*entities.values()])
        used = {inner for name in designs for inner in self._below(name) if inner != name}
        candidates = [chosen] if chosen else [x for x in designs if x not in used] or designs
        if candidates[1:]:
            cause = f"several entities could be the top one: {listing(candidates)}"
            raise LifesynthError(cause, self._at, "Choose one with --top.")
        return entities[candidates[0]]

    def _no_design(self, entities: Sequence[Unit]) -> LifesynthError:
        for entity in (entity for entity in entities if entity.has_ports):
            cause = f"the entity {quote(entity.name)} has no architecture"
            return LifesynthError(cause, entity.at, "Give its file too.")
        if not entities:
            return LifesynthError(
                "there is no entity here", self._at, "Give the design's file too."
            )
        cause = f"{quote(entities[0].name)} has no ports, so it is a test bench"
        return LifesynthError(cause, entities[0].at, "Give the file of the design that it tests.")

    def _parts(self, name: str) -> list[Unit]:
        """A primary unit, any architecture of it that something asks for, and its last one."""
        secondary = self._secondary.get(name, [])
        asked = [unit for unit in secondary[:-1] if unit.name in self._asked]
        return [*self._primary.get(name, ()), *asked, *secondary[-1:]]

    def _below(self, name: str) -> list[str]:
        return [*module_graph([name], lambda x: [y for u in self._parts(x) for y in u.uses])]

    def _refuse_recursion(self, top: Unit) -> None:
        """An entity may contain itself only if a `generate` or another architecture can end
        that."""
        bodies = (unit for name in self._below(top.name) for unit in self._parts(name)[-1:])
        plain = (x for x in bodies if x.kind == "architecture" and "generate" not in x.words)
        inside = {unit.owner: unit.uses[1:] for unit in plain if not unit.architectures}
        try:
            TopologicalSorter(inside).prepare()
        except CycleError as error:
            name = error.args[1][0]
            raise LifesynthError(
                f"{quote(name)} contains itself", self._parts(name)[-1].at
            ) from None

    def used_by(self, top: Unit) -> list[Unit]:
        """The top entity and all that it uses, each after what it needs."""
        order: TopologicalSorter[Unit] = TopologicalSorter()
        self._refuse_recursion(top)
        for name in self._below(top.name):
            for twice in self._primary.get(name, [])[1:]:
                cause = f"{quote(name)} is declared twice: here and at {self._primary[name][0].at}"
                raise LifesynthError(cause, twice.at, "Give only one of them.")
            parts = self._parts(name)
            for place, unit in enumerate(parts):  # the last architecture is the default one
                needs = [x for x in unit.needs if x != name]
                find = self._parts if unit.kind == "configuration" else self._primary.get
                order.add(unit, *parts[:place], *(y for x in needs for y in find(x) or ()))
        try:
            return [*order.static_order()]
        except CycleError as error:
            cause = f"these units need each other: {listing([x.name for x in error.args[1][1:]])}"
            raise LifesynthError(cause, error.args[1][0].at) from None
