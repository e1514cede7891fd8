"""Finds the top module, and the other units that it needs. Test benches are left out."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.rtlil.modules import module_graph
from lifesynth.frontend.verilog.outline import DesignUnit, SourceOutline, is_name
from lifesynth.frontend.verilog.project import VerilogProject

_BENCH_WORDS = frozenset(("$finish", "$stop", "$display", "$monitor", "$dumpvars", "$write"))


class UnitGraph:
    """The units by name, and which of them each one uses."""

    def __init__(self, outline: SourceOutline, project: VerilogProject) -> None:
        self.outline, self.project = outline, project
        self.units: dict[str, DesignUnit] = {}
        self._libraries = {str(path) for path in project.libraries}
        for unit in outline.units:
            first = self.units.setdefault(unit.name, unit)
            if self._words(first) != self._words(unit) and not self._in_library(unit):
                where = outline.at(first.title)
                cause = f"the {unit.kind} {quote(unit.name)} is defined twice: here and at {where}"
                raise LifesynthError(cause, outline.at(unit.title))
        self.uses = {
            name: self.used_by(range(unit.title + 1, unit.span.stop))
            for name, unit in self.units.items()
        }

    def _words(self, unit: DesignUnit) -> list[str]:
        return self.outline.words[unit.span.start : unit.span.stop]

    def _in_library(self, unit: DesignUnit) -> bool:
        return self.outline.at(unit.title).file in self._libraries

    def used_by(self, tokens: Iterable[int]) -> list[str]:
        words, used = self.outline.words, {}
        for token in tokens:
            name = words[token].removeprefix("\\")
            if name in self.units and self._is_use(self.units[name], token):
                used[name] = True
        return list(used)

    def _is_use(self, unit: DesignUnit, token: int) -> bool:
        """Whether the token uses the unit. A net of a module's name is no instance of it."""
        before, _, first, second = self.outline.words[token - 1 : token + 3]
        if unit.kind != "module":
            return unit.kind != "package" or first == "::"
        is_named = is_name(first) and first not in ("if", "for", "case", "or")
        return before != "." and (first == "#" or (is_named and second in ("(", "[")))

    def _is_bench(self, unit: DesignUnit) -> bool:
        if not unit.ports:
            return True
        words = set(self._words(unit))
        stimulates = "initial" in words and "input" not in words and bool(self.uses[unit.name])
        return stimulates and not words.isdisjoint(_BENCH_WORDS)

    def top(self) -> DesignUnit:
        at, wanted = Position(self.project.name), self.project.top
        modules = {name: unit for name, unit in self.units.items() if unit.kind == "module"}
        designs = [name for name, unit in modules.items() if not self._is_bench(unit)]
        if wanted in modules and modules[wanted].ports:
            return modules[wanted]
        if not designs:
            raise LifesynthError("there is no module with ports in this file", at)
        if wanted is not None:
            hint = f"Give --top one of {listing(designs)}."
            raise LifesynthError(f"there is no module {quote(wanted)} with ports", at, hint)
        own = [name for name in designs if not self._in_library(modules[name])] or designs
        used = {other for name in designs for other in self.uses[name] if other != name}
        candidates = [name for name in own if name not in used] or own
        if len(candidates) > 1:
            cause = f"several modules could be the top one: {listing(candidates)}"
            raise LifesynthError(cause, at, "Choose one with --top.")
        return modules[candidates[0]]

    def needed(self, names: Iterable[str]) -> list[DesignUnit]:
        """These units and all that they use, in topological order unless there is a cycle."""
        graph = module_graph(names, lambda name: [x for x in self.uses[name] if x != name])
        try:
            return [self.units[name] for name in TopologicalSorter(graph).static_order()]
        except CycleError:
            return [self.units[name] for name in graph]
