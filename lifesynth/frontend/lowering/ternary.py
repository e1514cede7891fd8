"""Three-valued operators for Yosys's cells, which also note where an `x` is made."""

from typing import NamedTuple

from lifesynth.core.circuit import FALSE, CircuitBuilder
from lifesynth.formal.ternary import LOW, Ternary, Trit, Trits, inverted


class Hazard(NamedTuple):
    """A place where an `x` is made, or decides a choice, whenever `literal` is true."""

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
        self.sums: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}  # each sum's terms

    def note(self, literal: int, src: str, what: str, decides: bool = False) -> None:
        if literal != FALSE:
            self.hazards.append(Hazard(literal, src, what, decides))


def negation(_logic: CellLogic, trits: list[Trit]) -> Trits:
    return [inverted(trits[0])]


def multiplexer(logic: CellLogic, trits: list[Trit]) -> Trits:
    """The value chosen by a select, which is followed by the values for 1 and for 0."""
    return [logic.mux(*trits)]
