"""The reader of the Berkeley Logic Interchange Format."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.frontend.blif.hierarchy import flatten
from lifesynth.frontend.blif.models import read_models
from lifesynth.frontend.clocking.ticks import to_ticks


@dataclass(frozen=True)
class BlifReader:
    """BLIF, with latches, hierarchy, external don't-cares and Yosys's gates."""

    suffixes: ClassVar[tuple[str, ...]] = (".blif", ".eblif")
    top: str | None = None

    def read(self, path: Path) -> Circuit:
        return self.read_driven([path], Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit:
        return to_ticks(flatten(read_models(paths[0]), self.top, str(paths[0])), driving).circuit
