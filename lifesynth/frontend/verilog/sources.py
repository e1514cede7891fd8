"""Writes a design into a scratch folder, as one file of a fixed name, for the tools to read."""

import os.path
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePath

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import quote
from lifesynth.frontend.lowering.wiring import too_large
from lifesynth.frontend.rtlil.modules import ArrayShape
from lifesynth.frontend.verilog.analysis.arrays import ArrayRepairs
from lifesynth.frontend.verilog.analysis.elaboration import Elaboration, variables_of
from lifesynth.frontend.verilog.analysis.loads import Load, clean_copy, find_loads
from lifesynth.frontend.verilog.analysis.patches import patched
from lifesynth.frontend.verilog.analysis.rewrites import (
    generate_names,
    pull_marks,
    resets_at_the_start,
)
from lifesynth.frontend.verilog.analysis.traps import find_traps
from lifesynth.frontend.verilog.edits import (
    TOP,
    TokenEdit,
    keyword_edits,
    simulator_edits,
    top_edits,
)
from lifesynth.frontend.verilog.outline import DesignUnit, SourceOutline
from lifesynth.frontend.verilog.preprocessor import STRING, Preprocessor
from lifesynth.frontend.verilog.project import find_file
from lifesynth.frontend.verilog.selection import UnitGraph

SOURCE = "lifesynth_design.sv"
CITED = re.compile(rf"(?:\./)?{re.escape(SOURCE)}(?::([0-9]+)(?:[.:]([0-9]+))?[-.0-9]*)?")

_ALIASING = (
    "a write past the end of an inner dimension lands in the next row, as it does in Icarus;"
    " other simulators skip it"
)
_PREFIX = "lifesynth_"  # starts the name of every scratch file that is not the user's


def _refuse_array_ports(outline: SourceOutline, top: DesignUnit) -> None:
    """Refuse a port that is an array, whose bits would lose their names in Yosys's vector."""
    for port in outline.declarations(top):
        if port.keyword in ("input", "output") and outline.words[port.token + 1] == "[":
            cause = f"the top module's port {quote(port.name)} is an unpacked array"
            raise LifesynthError(cause, outline.at(port.token), "Put its range before its name.")


class StagedDesign:
    """The design as one text: all that the top module needs, and then that module, renamed.

    `text` is for a simulator. `lines` are those of the file that is written for Yosys, which has
    repairs besides, but every statement on the same line.
    """

    def __init__(self, source: Preprocessor, folder: Path) -> None:
        self.project, self.folder = source.project, folder
        self.files, self.warnings = list(source.files), list(source.warnings)
        self.outline = outline = SourceOutline(source.text, source.origins)
        self._origins: list[tuple[str, int]] = []
        self._aliases: dict[str, str] = {}  # for absolute paths
        self._positions: dict[str, Position] = {}
        graph = UnitGraph(outline, self.project)
        self.top = graph.top()
        _refuse_array_ports(outline, self.top)
        starts = [*(unit.span.start for unit in outline.units), outline.count]
        between = [*map(range, [0, *(unit.span.stop for unit in outline.units)], starts)]
        outside = graph.used_by(token for gap in between for token in gap)
        needed = graph.needed([*graph.uses[self.top.name], *outside])
        self.units = [*needed, self.top]
        pieces = [(u.span, self._edits(u, graph)) for u in needed if u.kind == "package"]
        for unit, gap in zip([*outline.units, None], between, strict=True):
            pieces.append((gap, []))
            if unit and unit.kind != "package" and unit in needed:
                pieces.append((unit.span, self._edits(unit, graph)))
            if unit == self.top:
                own = top_edits(outline, self.top, self.project.parameters)
                pieces.append((self.top.span, [*own, *self._edits(self.top, graph)]))
        text = "".join(self._piece(span, edits) for span, edits in pieces if span)
        self.text = re.sub(STRING, self._string, text) if "$readmem" in text else text
        self.traps: list[LifesynthError] = []
        self.arrays: Mapping[str, ArrayShape] = {}
        self.initialised: set[str] = set()  # the variables that are given a value at the start
        self.variables: set[str] = set()
        self.instance_names: set[str] = set()  # without their paths
        self._loads: list[Load] = []
        is_netlist = all(map(outline.is_gate_level, self.units))
        for_yosys = self.text if is_netlist else self._analysed()
        self.lines = for_yosys.split("\n")
        (self.folder / SOURCE).write_bytes(for_yosys.encode("utf-8", "replace"))

    def _analysed(self) -> str:
        """Find the traps and fetch the memory files. Gives the text as Yosys should have it."""
        design = Elaboration(self.text, TOP)

        def at(offset: int) -> Position:
            return self.locate(f"{SOURCE}:{design.line(offset)}")

        arrays, names = ArrayRepairs(design), [*generate_names(design)]
        self.arrays, self._loads = arrays.shapes, find_loads(design)
        for path, (offset, bits) in arrays.written.items():
            if bits > limits.WHOLE_MEMORY_BITS:  # Yosys could take hours over a loop that fills it
                raise too_large(path, bits, at(offset))
        for load in self._loads:
            shape = self.arrays.get(load.array)
            if shape is None or (shape.is_renumbered and load.has_bounds):
                hint = "Give it one dimension that starts at 0."
                cause = f"Yosys would fill {quote(load.array)} in another order than a simulator"
                raise LifesynthError(cause, at(load.offset), hint)
            with suppress(LifesynthError):  # if the call is really made, Yosys's run raises it
                self.fetch(load.file or "", at(load.offset).file)
        patches = [*names, *arrays.patches(), *pull_marks(design), *resets_at_the_start(design)]
        traps = dict.fromkeys(sorted((*find_traps(design), *arrays.traps)))
        self.traps = [LifesynthError(cause, at(offset), hint) for offset, cause, hint in traps]
        self.warnings += (f"{at(offset)}: {_ALIASING}" for offset in arrays.aliasing)
        self.variables, self.initialised = variables_of(design)
        self.instance_names = design.instance_names()
        self.text = patched(design.source, names)
        return patched(design.source, patches)

    def _edits(self, unit: DesignUnit, graph: UnitGraph) -> list[TokenEdit]:
        edits = list(simulator_edits(self.outline, unit))
        if not self.outline.at(unit.title).file.lower().endswith((".sv", ".svh")):
            edits += keyword_edits(self.outline, unit, set(graph.units))
        return edits

    def _piece(self, span: range, edits: Iterable[TokenEdit]) -> str:
        """These tokens, edited, on lines of their own. Of overlapping edits, the first wins."""
        outline, parts = self.outline, list[str]()

        def end(tokens: range) -> int:
            if not tokens:
                return outline.starts[tokens.start]
            return outline.starts[tokens[-1]] + len(outline.words[tokens[-1]])

        done = outline.starts[span.start]
        for tokens, text in sorted(edits, key=lambda edit: edit.tokens.start):
            start = outline.starts[tokens.start]
            if start >= done:
                line_breaks = "\n" * outline.text.count("\n", start, end(tokens))
                parts += outline.text[done:start], text, line_breaks
                done = end(tokens)
        piece = "".join([*parts, outline.text[done : end(span)], "\n"])
        first = outline.line(outline.starts[span.start])
        self._origins += outline.origins[first : first + piece.count("\n")]
        return piece

    def _string(self, match: re.Match[str]) -> str:
        """Rewrite a string that may be a path, so that it cannot leave the scratch folder."""
        name = match[0][1:-1].replace("\\\\", "\\")
        if PurePath(name).is_absolute() and name.strip("/") and os.path.exists(name):  # noqa: PTH110
            self._aliases[alias := f"_{len(self._aliases)}_"] = name
            name = alias + "/" * name.endswith("/")
        elif ".." in name.split("/"):
            name = re.sub(r"(?<![^/])\.\.(?![^/])", "_^", name)
        else:
            return match[0]
        return f'"{name}"'

    def spelled(self, name: str) -> str:
        """A file's name as the user wrote it."""
        return re.sub(r"^_\d+_", lambda m: self._aliases.get(m[0], m[0]), name).replace("_^", "..")

    def fetch(self, name: str, near: str) -> bool:
        """Make a clean copy of a memory file. False if there is nothing new to copy."""
        found = find_file(self.spelled(name), self.project.folders(near))
        target = self.folder / name
        outside = PurePath(name).anchor or ".." in PurePath(name).parts
        if not found or outside or target.name.startswith(_PREFIX) or target.exists():
            return False
        loads = [load for load in self._loads if load.file == name]
        loads = loads or [load for load in self._loads if load.file is None]
        is_renumbered = any(self.arrays[x.array].is_renumbered for x in loads)
        text = clean_copy(found, loads, is_renumbered, self.warnings)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(text.encode())
        self.files.append(found)
        return True

    def locate(self, src: str) -> Position:
        """The first place in the user's files that a tool's message or `src` cites."""
        if src not in self._positions:
            lines = (int(match[1] or 0) for match in CITED.finditer(src))
            line = min(next(filter(None, lines), 0), len(self._origins))
            found = Position(*self._origins[line - 1]) if line else Position(self.project.name)
            self._positions[src] = found
        return self._positions[src]

    def line_of(self, src: str) -> str:
        match = CITED.search(src)
        return "".join(self.lines[int(match[1]) - 1 :][:1]) if match and match[1] else ""

    def reworded(self, message: str, file: str = SOURCE) -> str:
        """A tool's message on a copy of the design, with the user's names for files and the top."""
        message = message.replace(file, SOURCE)
        message = CITED.sub(lambda match: str(self.locate(match[0])), message)
        return message.replace("$abstract", "").replace(TOP, self.top.name)
