"""Reads Verilog: Yosys elaborates it, lifesynth lowers it to gates, and another tool must agree."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.frontend.verilog.project import (
    LIST_ENDING,
    SOURCE_ENDINGS,
    VerilogProject,
    list_entries,
)


@dataclass(frozen=True)
class VerilogReader:
    """Verilog, SystemVerilog and their file lists, through Yosys, with a second opinion."""

    suffixes: ClassVar[tuple[str, ...]] = (*SOURCE_ENDINGS, LIST_ENDING)
    top: str | None = None
    parameters: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    includes: tuple[str, ...] = ()

    def read(self, path: Path) -> Circuit:
        return self.read_all([path])

    def read_all(self, paths: Sequence[Path]) -> Circuit:
        return self.read_driven(paths, Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit:
        from lifesynth.frontend.verilog.views import read_project  # slow to load

        return read_project(self._project(paths), driving)

    def claims(self, path: Path) -> bool:
        """Whether it may be a design. A `.f` file that names no Verilog is probably Fortran."""
        if path.suffix.lower() != LIST_ENDING:
            return True
        with suppress(LifesynthError):
            return any(word.lower().endswith(self.suffixes) for word, _ in list_entries(path))
        return False

    def members(self, path: Path) -> list[Path]:
        project = VerilogProject(str(path))
        with suppress(LifesynthError):  # reading the design will say what is wrong
            project.add(path)
        listed = (*project.files, *project.libraries, *project.lists)
        return [Path(os.path.realpath(file)) for file in listed if file is not path]

    def _project(self, paths: Sequence[Path]) -> VerilogProject:
        """The project of these files. The command's options win over those in a file list."""
        project = VerilogProject(str(paths[0]), includes=[*map(Path, self.includes)])
        for folder in project.includes:
            if not os.path.isdir(folder):  # noqa: PTH112
                raise LifesynthError("-I takes a folder, and this is none", Position(str(folder)))
        for path in paths:
            project.add(path)
        for setting in self.defines:
            project.define(setting)
        for setting in self.parameters:
            project.set_parameter(setting)
        project.top = self.top or project.top
        if not project.files:
            raise LifesynthError("this list names no Verilog file", Position(project.name))
        return project
