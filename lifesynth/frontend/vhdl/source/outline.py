"""The parts of an analysed design that lifesynth has to know: its ports, generics and processes."""

import re
from bisect import bisect_right
from functools import cached_property

from lifesynth.frontend.vhdl.source.objects import DataObject
from lifesynth.frontend.vhdl.source.processes import Process, Trap
from lifesynth.frontend.vhdl.source.staging import Edits, Source
from lifesynth.frontend.vhdl.source.syntax import Node, SyntaxTree, kind_of, name_of


class Outline:
    def __init__(self, tree: SyntaxTree, source: Source) -> None:
        self.tree, self.source = tree, source
        entities = tree.all_of("entity_declaration")
        top = next(entity for entity in entities if name_of(entity) == source.top.name)
        self.ports = [*map(self.object, tree.listed(top, "port_chain"))]
        self._literals = {word for word in source.words if word.endswith(("'", '"'))}
        generics = tree.listed(top, "generic_chain")
        constants = (x for x in generics if kind_of(x) == "interface_constant_declaration")
        self.generics = [*map(self.object, constants)]
        nodes = tree.all_of("process_statement", "sensitized_process_statement")
        processes = (Process(node, tree, source) for node in nodes)
        self.processes = sorted(processes, key=lambda process: process.span.start)
        self._labels = {process.node: process.label for process in self.processes}

    def object(self, declaration: Node) -> DataObject:
        return DataObject(declaration, self.tree, self.source)

    def label_of(self, statement: Node) -> str:
        """Its label, or the one that `add_labels` gives it."""
        return statement.get("label") or self._labels.get(statement, "")

    def process_at(self, line: int) -> Process | None:
        """The process that holds a line of GHDL's text."""
        count = bisect_right(self.processes, line - 1, key=lambda process: process.span.start)
        return next((x for x in self.processes[count - 1 : count] if line - 1 in x.span), None)

    def mentions(self, value: str) -> bool:
        """Whether a literal has this value of `std_logic`, such as `Z`."""
        literal = re.compile(rf"'{value}'|\w*\"[\w-]*{value}[\w-]*\"")
        return any(map(literal.fullmatch, self._literals))

    @cached_property
    def traps(self) -> list[Trap]:
        constants = {*self.tree.all_of("signal_declaration")}
        constants -= {each.declaration for process in self.processes for each in process.targets}
        for instance in self.tree.all_of("component_instantiation_statement"):
            constants -= {*map(self.tree.resolved, instance.iter("named_entity"))}
        if [*self.tree.all_of("object_alias_declaration")]:  # an instance may drive one of those
            constants.clear()
        return [trap for process in self.processes if (trap := process.trap(constants))]

    def add_labels(self, edits: Edits) -> None:
        """Label each process, so that both tools have one name for its variables."""
        for process in self.processes:
            if process.is_explicit and not process.has_label:
                edits.before[process.span.start] += f"{process.label} : "
