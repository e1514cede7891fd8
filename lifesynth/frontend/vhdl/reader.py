"""Reads VHDL: GHDL synthesises it, lifesynth lowers it to gates, and the simulator must agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import quote
from lifesynth.frontend.vhdl.source.tokens import Lexer
from lifesynth.frontend.vhdl.source.units import Library, units_of


@dataclass(frozen=True)
class VhdlReader:
    """VHDL-93 and VHDL-2008, through GHDL, with its simulator as the second opinion."""

    suffixes: ClassVar[tuple[str, ...]] = (".vhd", ".vhdl")
    top: str | None = None
    parameters: tuple[str, ...] = ()

    def read(self, path: Path) -> Circuit:
        return self.read_all([path])

    def read_all(self, paths: Sequence[Path]) -> Circuit:
        return self.read_driven(paths, Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit:
        from lifesynth.frontend.vhdl.reading import read_vhdl  # slow to load

        files = {path.resolve(): path for path in paths}
        return read_vhdl([*files.values()], self.top, dict(map(_setting, self.parameters)), driving)

    def claims(self, path: Path) -> bool:
        """Whether it may be a design, and not only packages or test benches."""
        try:
            return bool(Library(units_of(Lexer().read(path)), Position(str(path))).designs())
        except LifesynthError:  # reading the design will say what is wrong
            return True


def _setting(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise LifesynthError(f"{quote(text)} sets no generic", hint="Write -P NAME=VALUE.")
    return name, value
