"""The reader of Logisim's `.circ` files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving


@dataclass(frozen=True)
class LogisimReader:
    """A circuit drawn in Logisim 2.7 or Logisim-evolution."""

    suffixes: ClassVar[tuple[str, ...]] = (".circ",)
    top: str | None = None

    def read(self, path: Path) -> Circuit:
        return self.read_driven([path], Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit:
        from lifesynth.frontend.logisim.design import read_circuit

        return read_circuit(paths[0], self.top, driving)
