"""The reader of RTLIL, as Yosys and Amaranth write it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.text import read_logic
from lifesynth.frontend.checking.verdict import ReadingCheck, SourceReading
from lifesynth.frontend.clocking.ticks import to_ticks
from lifesynth.frontend.lowering.lower import lower
from lifesynth.frontend.rtlil.checked import read_hierarchy
from lifesynth.frontend.rtlil.modules import Hierarchy


@dataclass(frozen=True)
class RtlilReader:
    """Yosys's RTLIL, before or after any pass. It needs no Yosys."""

    suffixes: ClassVar[tuple[str, ...]] = (".il",)
    top: str | None = None

    def read(self, path: Path) -> Circuit:
        return self.read_driven([path], Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit:
        text, at = read_logic(paths[0]), Position(str(paths[0]))
        return circuit_of(read_hierarchy(text, self.top, at, cites_sources=False), driving)


def circuit_of(hierarchy: Hierarchy, driving: Driving) -> Circuit:
    """The circuit of one tick, once it has been held against an event-by-event run."""
    try:
        logic = lower(hierarchy, driving)
    except (LookupError, ValueError) as error:
        what = f"a cell lacks {error}" if isinstance(error, KeyError) else str(error)
        raise LifesynthError(f"this RTLIL cannot be built: {what}", hierarchy.locate("")) from None
    check = ReadingCheck(SourceReading(logic, to_ticks(logic.machine, driving), "RTLIL"), None, "")
    check.simulate(has_traps=False)
    return check.circuit
