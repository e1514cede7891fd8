"""Where a circuit came from: who read it, how that was checked, and what its signals are called."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from lifesynth.core.cells import Digit, Memory
from lifesynth.core.errors import Position

if TYPE_CHECKING:
    from lifesynth.core.circuit import Circuit
ClockEdge = Literal["rising", "falling", "both"]


class Interface(NamedTuple):
    """What a test bench for the source relies on. A field that is not known is left empty."""

    module: str = ""
    ports: tuple[str, ...] = ()  # vectors and single bits in their declared order, with the clock
    clock: str = ""
    edge: ClockEdge = "rising"  # of the clock, on which a tick ends
    options: tuple[tuple[str, str], ...] = ()  # that it was read with: keywords and their texts
    helpers: tuple[str, ...] = ()  # the registers that detect edges, which the source lacks
    # Each register that was not built, with what it always equals: `0`, `1`, `NAME` or `~NAME`.
    merged: tuple[tuple[str, str], ...] = ()


class Coverage(NamedTuple):
    """How much of a source its simulator was seen to agree on."""

    branches: int  # the arms of its `if`, `case` and `?:`
    branches_taken: int
    output_bits: int  # that were 0 or 1 in both, summed over all vectors or ticks
    stored_bits: int  # likewise, of registers and memories


class Origin(NamedTuple):
    """What the source calls a signal, and where it gets its value."""

    instance: str  # such as `core.alu`; empty in the top module
    name: str  # with the instance, such as `core.alu.sum[3]`; empty if the source gives it none
    at: Position


class SourceSignals(NamedTuple):
    """The source's signals as functions of a circuit's inputs, which no rewrite changes.

    `formal.origins` finds them again in any later form of the design.
    """

    logic: "Circuit"  # its inputs have the names of the circuit's; its outputs do not matter
    named: Callable[[], Iterable[tuple[int, Origin]]]  # literals of `logic`, the best names first
    held: Mapping[str, bool] = {}  # inputs that are ties, clocks or resets
    instances: tuple[str, ...] = ()  # the paths of those below the top module
    memories: Mapping[str, Position] = {}  # where each that is kept whole is declared


class Provenance(NamedTuple):
    """Where a circuit came from, and how its reading was checked."""

    read_by: str | None = None
    agreed: tuple[str, ...] = ()  # the tools that cross-checked it, each with how far
    files: tuple[str, ...] = ()  # every file that was opened for it
    coverage: Coverage | None = None
    interface: Interface = Interface()
    # After `--reset`: gives the circuit as it would start, had its memories held these contents.
    restart: "Callable[[Sequence[Memory]], Circuit] | None" = None
    signals: SourceSignals | None = None
    digits: tuple[Digit, ...] = ()  # that the source draws; `--display` replaces them
    first_rows: Mapping[str, int] = {}  # the source's number for word 0 of a memory on a screen
