"""Three-valued operators for Yosys's cells, which also note where an `x` is made."""

from typing import NamedTuple

from lifesynth.core.circuit import FALSE, CircuitBuilder
from lifesynth.formal.ternary import LOW, Ternary, Trit, Trits


class Hazard(NamedTuple):
    """Where `literal` is true, an `x` is made or decides something."""

    literal: int
    src: str
    what: str
    decides: bool = False


def extended(word: Trits, width: int, signed: bool) -> list[Trit]:
    fill = word[-1] if signed and word else LOW
    return [*word[:width], *[fill] * (width - len(word))]


class CellLogic(Ternary):
    """The operators on trits, with what the lowering of one design has noted so far."""

    def __init__(self, builder: CircuitBuilder) -> None:
        super().__init__(builder)
        self.hazards: list[Hazard] = []
        self.sums: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}  # with their terms

    def note(self, literal: int, src: str, what: str, decides: bool = False) -> None:
        if literal != FALSE:
            self.hazards.append(Hazard(literal, src, what, decides))
