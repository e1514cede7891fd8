"""What each process assigns and reads, and whether its sensitivity list is complete."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import listing
from lifesynth.frontend.vhdl.source.staging import Source
from lifesynth.frontend.vhdl.source.syntax import Node, SyntaxTree, kind_of, name_of, place_of
from lifesynth.frontend.vhdl.source.tokens import next_of, previous_of

_SELECTS = ("indexed_name", "slice_name", "selected_element")
_SIGNALS = ("signal_declaration", "interface_signal_declaration")
_OBJECTS = (*_SIGNALS, "variable_declaration")
_EVENTS = ("event_attribute", "stable_attribute")
_BRANCHING = ("if_", "case_", "conditional_", "selected_wave", "concurrent_sel", "exit_", "next_")
_SUBPROGRAMS = ("function_declaration", "procedure_declaration")


class Access(NamedTuple):
    """A use of a signal or a variable."""

    declaration: Node
    selects: tuple[str, ...]  # what follows its name in the longest static prefix


class Trap(NamedTuple):
    """A sensitivity list that lacks signals, so that a simulator keeps stale values."""

    error: LifesynthError
    lags_half_a_cycle: bool  # the process stores them itself, so the other edge will wake it


class Process:
    """A process, or a concurrent statement that stands for one."""

    def __init__(self, node: Node, tree: SyntaxTree, source: Source) -> None:
        self.node, self._tree, self._source, words = node, tree, source, source.words
        self.is_explicit = node.find("process_origin") is None
        start = statement_start(source, node)
        self.has_label = words[start + 1] == ":"
        self.label = words[start] if self.has_label else f"lifesynth_process{start}"
        self.first = start + 2 * self.has_label  # its first token after any label
        stop = next_of(words, start, ";")
        if self.is_explicit:
            self.first += words[self.first] == "postponed"
            stop = words.index(";", words.index("process", self.first + 1))
        self.span = range(start, stop + 1)
        self.targets: dict[Access, None] = {}
        self.reads: dict[Access, None] = {}
        self.level_reads: dict[Access, None] = {}  # those that no clock edge guards
        self.indexed: set[Node] = set()  # the objects that it uses with an index that varies
        self.has_edge = self.has_branches = self.has_calls = False
        self._survey()

    @property
    def body(self) -> range:
        """The tokens between `begin` and `end`, of an explicit process."""
        words, statements = self._source.words, self.node.findall("sequential_statement_chain/el")
        end = previous_of(words, self.span.stop, "end")
        start = place_of(statements[0]) if statements else end
        return range(previous_of(words, start, "begin") + 1, end)

    @cached_property
    def assigned(self) -> dict[str, Node]:
        """The declarations of its targets, by name."""
        return {name_of(each.declaration): each.declaration for each in self.targets}

    def waits(self) -> list[Node]:
        """The `wait` statements that are written in it."""
        nodes = self.node.iter() if self.is_explicit else ()
        return [node for node in nodes if kind_of(node) == "wait_statement"]

    def implied_edges(self) -> Iterator[tuple[int, str]]:
        """Each `wait until clk = '1'`, as the place of its condition and the name of its clock."""
        words = self._source.words
        for wait in self.waits():
            start = words.index("wait", place_of(wait))
            condition = " ".join(words[start + 1 : next_of(words, start, ";")])
            if level := re.fullmatch(r"until (?:\( )?(\w+) = '[01]'(?: \))?", condition):
                yield start + 2, level[1]

    def signals_in(self, node: Node) -> list[str]:
        """The signals that are read in a part of it, as they are named there."""
        names = (x for x in node.iter() if kind_of(x) == "simple_name")
        accesses = ((name_of(name), self._access(name)[0]) for name in names)
        read = {each.declaration for each in self.reads if kind_of(each.declaration) in _SIGNALS}
        return [*dict.fromkeys(name for name, x in accesses if x and x.declaration in read)]

    def trap(self, constants: set[Node]) -> Trap | None:
        """What its list lacks. The `constants` are the signals that never change."""
        entries = self._tree.listed(self.node, "sensitivity_list")
        if not (self.is_explicit and entries) or self._source.words[self.first + 2] == "all":
            return None
        listed = [access for entry in entries if (access := self._access(entry)[0])]
        missing = [
            read
            for read in self.level_reads
            if kind_of(read.declaration) in _SIGNALS and read.declaration not in constants
            if not _is_covered(read, listed)
        ]
        if not missing:
            return None
        names = dict.fromkeys(name_of(x.declaration) + "".join(x.selects) for x in missing)
        shown = listing([name.replace(" ", "") for name in names])
        cause = f"the sensitivity list lacks {shown}, so a simulator and a circuit can differ"
        hint = "Add what the process reads to its list, or write `process (all)`."
        error = LifesynthError(cause, self._source.tokens[self.first].at, hint)
        own = {each.declaration for each in self.targets}
        return Trap(error, self.has_edge and all(x.declaration in own for x in missing))

    def _survey(self) -> None:
        tree = self._tree
        bodies = self.node.findall("declaration_chain/el/sequential_statement_chain")
        pending = [(x, False) for x in (*bodies, *self.node.findall("sequential_statement_chain"))]
        pending += ((x, False) for x in self.node.findall("process_origin"))
        while pending:
            node, is_guarded = pending.pop()
            kind = kind_of(node)
            self.has_branches |= kind.startswith(_BRANCHING)
            self.has_edge |= kind == "wait_statement" and self.is_explicit
            self.has_calls |= kind == "procedure_call"
            if kind.endswith("array_attribute"):  # such as `'range`, which reads no value
                continue
            if kind in (*_SELECTS, "simple_name", "selected_name"):
                access, inner = self._access(node)
                if access:
                    self._note_read(access, is_guarded)
                pending += ((x, is_guarded) for x in inner)
                continue
            edges = [] if (test := node.find("condition")) is None else [*self._edges(test)]
            for clock in edges:
                self.has_edge = True
                pending.append((clock, is_guarded))
            written = [*self._written(node)]
            for target in written:
                access, inner = self._access(tree.resolved(target))
                self.targets |= {access: None} if access else {}
                pending += ((x, is_guarded) for x in inner)
            children = node.findall("parameter_association_chain/el/actual") or node
            for child in (child for child in children if child.tag != "target"):
                if child not in written:
                    is_inside = bool(edges) and child.tag != "else_clause"
                    pending.append((child, is_guarded or is_inside))

    def _note_read(self, access: Access, is_guarded: bool) -> None:
        self.reads[access] = None
        if not is_guarded:
            self.level_reads[access] = None

    def _edges(self, condition: Node) -> Iterator[Node]:
        """The names of the signals whose edges a condition tests."""
        for node in condition.iter():
            if kind_of(node) in _EVENTS:
                yield self._tree.get(node, "prefix")
            elif kind_of(node) == "function_call":
                yield from (x for formal, x in self._arguments(node) if kind_of(formal) in _SIGNALS)

    def _written(self, node: Node) -> Iterator[Node]:
        """The names that a statement assigns."""
        if (target := self._tree.find(node, "target")) is not None:
            is_aggregate = kind_of(target) == "aggregate"
            yield from target.iter("associated_expr") if is_aggregate else [target]
        elif kind_of(node) == "procedure_call":
            yield from (x for formal, x in self._arguments(node) if formal.get("mode") != "in")

    def _arguments(self, call: Node) -> Iterator[tuple[Node, Node]]:
        tree = self._tree
        formals = tree.listed(tree.get(call, "implementation"), "interface_declaration_chain")
        given = call.findall("parameter_association_chain/el")
        for formal, association in zip(formals, given, strict=False):
            named = tree.find(association, "formal", "named_entity")
            if (actual := association.find("actual")) is not None:
                yield formal if named is None else named, actual

    def _access(self, name: Node) -> tuple[Access | None, list[Node]]:
        """The object that a name denotes, if it is one, and the expressions within the name."""
        tree, words, levels = self._tree, self._source.words, list[Node]()
        while kind_of(name) in _SELECTS:
            levels.insert(0, name)
            name = tree.get(name, "prefix")
        inner = [x for level in levels for x in level if x.tag in ("index_list", "suffix")]
        if (declaration := tree.find(name, "named_entity")) is None:
            return None, [*inner, name] if levels else []
        if kind_of(declaration) == "object_alias_declaration":
            return self._access(tree.get(declaration, "name"))[0], inner
        is_parameter = kind_of(tree.find(declaration, "parent")) in _SUBPROGRAMS
        if kind_of(declaration) not in _OBJECTS or is_parameter:
            return None, inner
        selects, start = [], words.index(name_of(declaration), place_of(name)) + 1
        for level in levels:
            if level.get("name_staticness") not in ("local", "global"):
                self.indexed.add(declaration)
                break
            stop = start + 2 if words[start] == "." else next_of(words, start, ")") + 1
            selects.append(self._source.spelled(start, stop))
            start = stop
        return Access(declaration, tuple(selects)), inner


def _is_covered(read: Access, listed: list[Access]) -> bool:
    return any(
        entry.declaration is read.declaration
        and read.selects[: len(entry.selects)] == entry.selects
        for entry in listed
    )


def statement_start(source: Source, statement: Node) -> int:
    """The first token of a concurrent statement."""
    return previous_of(source.words, place_of(statement), ";", "begin", "generate", "=>") + 1
