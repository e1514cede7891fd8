"""Writes a design into a scratch folder, as one file of a fixed name, for the tools to read."""

import os.path
import re
from collections.abc import Iterable
from pathlib import Path, PurePath

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.verilog.edits import (
    TOP,
    TokenEdit,
    keyword_edits,
    simulator_edits,
    top_edits,
)
from lifesynth.formats.logic.verilog.outline import DesignUnit, SourceOutline
from lifesynth.formats.logic.verilog.preprocessor import STRING, Preprocessor
from lifesynth.formats.logic.verilog.project import find_file
from lifesynth.formats.logic.verilog.races import races
from lifesynth.formats.logic.verilog.selection import UnitGraph
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_text

SOURCE = "lifesynth_design.sv"
CITED = re.compile(rf"(?:\./)?{re.escape(SOURCE)}(?::([0-9]+)(?:[.:]([0-9]+))?[-.0-9]*)?")

_PREFIX = "lifesynth_"  # of every file here that is not the user's


def _refuse_array_ports(outline: SourceOutline, top: DesignUnit) -> None:
    """The front ends flatten one into a vector, whose bits no longer have the source's names."""
    for port in outline.declarations(top):
        if port.keyword in ("input", "output") and outline.words[port.token + 1] == "[":
            cause = f"the top module's port {quote(port.name)} is an unpacked array"
            raise LifesynthError(cause, outline.at(port.token), "Put its range before its name.")


class StagedDesign:
    """The top module, renamed, after all that it needs. `lines` are those of the file written."""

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
        edges = [
            0,
            *(end for u in outline.units for end in (u.span.start, u.span.stop)),
            outline.count,
        ]
        between = [range(*gap) for gap in zip(edges[::2], edges[1::2], strict=True)]
        outside = graph.used_by(token for gap in between for token in gap)
        needed = graph.needed([*graph.uses[self.top.name], *outside])
        self.units = [*needed, self.top]
        self.races = [fault for u in self.units for fault in races(outline, u)]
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
        self.lines = self.text.split("\n")
        self.write(self.text)

    def write(self, text: str) -> None:
        (self.folder / SOURCE).write_bytes(text.encode("utf-8", "replace"))

    def _edits(self, unit: DesignUnit, graph: UnitGraph) -> list[TokenEdit]:
        edits = list(simulator_edits(self.outline, unit))
        if not self.outline.at(unit.title).file.lower().endswith((".sv", ".svh")):
            edits += keyword_edits(self.outline, unit, set(graph.units))
        return edits

    def _piece(self, span: range, edits: Iterable[TokenEdit]) -> str:
        """These tokens on lines of their own. Of edits that overlap, the first is made."""
        outline, parts = self.outline, list[str]()

        def end(tokens: range) -> int:
            last = tokens.stop - 1
            return (
                outline.starts[last] + len(outline.words[last])
                if tokens
                else outline.starts[tokens.start]
            )

        done = outline.starts[span.start]
        for tokens, text in sorted(edits, key=lambda edit: edit.tokens.start):
            start = outline.starts[tokens.start]
            if start >= done:
                parts += (
                    outline.text[done:start],
                    text,
                    "\n" * outline.text.count("\n", start, end(tokens)),
                )
                done = end(tokens)
        piece = "".join([*parts, outline.text[done : end(span)], "\n"])
        first = outline.line(outline.starts[span.start])
        self._origins += outline.origins[first : first + piece.count("\n")]
        return piece

    def _string(self, match: re.Match[str]) -> str:
        """A string may name a memory file, or a folder of them. No path may leave the scratch."""
        name = match[0][1:-1].replace("\\\\", "\\")
        if PurePath(name).is_absolute() and name.strip("/") and os.path.exists(name):  # noqa: PTH110
            self._aliases[alias := f"_{len(self._aliases)}_"] = name
            name = alias + "/" * name.endswith("/")
        elif ".." in name.split("/"):
            name = re.sub(r"(?<![^/])\.\.(?![^/])", "_^", name)
        else:
            self.fetch(name, self._near(match))
            return match[0]
        self.fetch(name, self._near(match))
        return f'"{name}"'

    def _near(self, match: re.Match[str]) -> str:
        return self._origins[match.string.count("\n", 0, match.start())][0]

    def spelled(self, name: str) -> str:
        """A file's name as the user wrote it."""
        return re.sub(r"^_\d+_", lambda m: self._aliases.get(m[0], m[0]), name).replace("_^", "..")

    def fetch(self, name: str, near: str) -> bool:
        """Copy in, decoded, a file that the design names. False if there is nothing new to copy."""
        found, target = (
            find_file(self.spelled(name), self.project.folders(near)),
            self.folder / name,
        )
        outside = PurePath(name).anchor or ".." in PurePath(name).parts
        if not found or outside or target.name.startswith(_PREFIX) or target.exists():
            return False
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(f"{read_text(found)}\n".encode())
        self.files.append(found)
        return True

    def locate(self, src: str) -> Position:
        """The first place in the user's files that a tool's words cite."""
        if src not in self._positions:
            lines = (int(match[1] or 0) for match in CITED.finditer(src))
            line = min(next(filter(None, lines), 0), len(self._origins))
            found = Position(*self._origins[line - 1]) if line else Position(self.project.name)
            self._positions[src] = found
        return self._positions[src]

    def line_of(self, src: str) -> str:
        match = CITED.search(src)
        return "".join(self.lines[int(match[1]) - 1 :][:1]) if match and match[1] else ""

    def reworded(self, message: str) -> str:
        """A tool's message, with the user's names for files and for the top module."""
        message = CITED.sub(lambda match: str(self.locate(match[0])), message)
        return message.replace("$abstract", "").replace(TOP, self.top.name)
