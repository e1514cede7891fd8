"""How a source module meets the outside, beyond the names of its bits."""

from typing import Literal, NamedTuple

ClockEdge = Literal["rising", "falling", "both"]


class Interface(NamedTuple):
    """What a test bench for the source relies on. A field that is not known is left empty."""

    module: str = ""
    ports: tuple[str, ...] = ()  # vectors and single bits in their declared order, with the clock
    clock: str = ""
    edge: ClockEdge = "rising"  # of the clock, on which a tick ends
