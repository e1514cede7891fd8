"""What each kind of plugin must offer.

A plugin is a frozen dataclass whose fields, all with defaults, are its options. A field named
like an option of the run (`seed`, `effort`, `objective`, `dialect`, `top`) receives its value.
The first line of its docstring describes it. It needs no base class.

The six kinds come first. A plugin may also meet any of the protocols that follow them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple, Protocol, runtime_checkable

from lifesynth.core.circuit import Circuit
from lifesynth.core.equations import Equations
from lifesynth.core.layout import Layout
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Pattern

Setting = Callable[[Sequence[str], Mapping[str, Bus]], dict[str, bool]]


def _nothing(_inputs: Sequence[str], _buses: Mapping[str, Bus]) -> dict[str, bool]:
    return {}


class NamedBits(NamedTuple):
    """Signals by the names of their bits, and the vectors that the source declares among them."""

    bits: Sequence[str]
    buses: Mapping[str, Bus]


# From a design's inputs, its outputs and its inner signals, to the outputs that are to be built.
OutputChoice = Callable[[Sequence[str], NamedBits, NamedBits], NamedBits]


class Driving(NamedTuple):
    """The options that change a design's ports. `ties` and `resets` give values to inputs."""

    clock: str | None = None
    ties: Setting = _nothing
    resets: Setting = _nothing
    outputs: OutputChoice | None = None  # applies `--show` and `--drop`, if either is given
    shown: tuple[str, ...] = ()  # the texts of `--show`; without any, no inner signal is needed
    screens: tuple[str, ...] = ()  # the memories to keep whole; `outputs` is offered a word of each


@runtime_checkable
class Reader(Protocol):
    suffixes: ClassVar[tuple[str, ...]]  # in lower case, with the dot

    def read(self, path: Path) -> Circuit | Netlist:
        """Read a design. A Netlist is placed as it stands, without synthesis."""


@runtime_checkable
class Library(Protocol):
    def map(self, circuit: Circuit) -> Netlist:
        """Build the circuit's own form out of this library's gates, sharing nothing."""


@runtime_checkable
class Rewrite(Protocol):
    def rewrite(self, circuit: Circuit, library: Library) -> Circuit | Netlist:
        """An equivalent form, or one already mapped. Raises GaveUpError if it is too large."""


@runtime_checkable
class Placer(Protocol):
    shares: ClassVar[bool]  # whether it builds a SHARE node once; if not, it is given a forest

    def place(self, netlist: Netlist) -> Layout: ...


@runtime_checkable
class Engine(Protocol):
    def advance(self, pattern: Pattern, generations: int) -> Pattern:
        """The pattern after so many generations of B3/S23 on the unbounded plane."""


@runtime_checkable
class Exporter(Protocol):
    suffixes: ClassVar[tuple[str, ...]]

    def export(self, netlist: Netlist) -> bytes: ...


@runtime_checkable
class MultiFileReader(Protocol):
    def read_all(self, paths: Sequence[Path]) -> Circuit | Netlist:
        """Read several files as one design."""


@runtime_checkable
class DrivenReader(Protocol):
    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Circuit | Netlist:
        """Read a design and apply the options on its ports, as its flip-flops may need."""


@runtime_checkable
class EquationReader(Protocol):
    def read_equations(self, path: Path) -> tuple[Circuit, Equations | None]:
        """Read a design, and give the equations as parsed too, for sympy to judge by."""


@runtime_checkable
class SelectiveReader(Protocol):
    def claims(self, path: Path) -> bool:
        """Whether a file that was found in a folder is a design at all."""


@runtime_checkable
class ListReader(Protocol):
    def members(self, path: Path) -> Iterable[Path]:
        """The real paths of the files that this one lists, which are no designs of their own."""


@runtime_checkable
class ClockedPlacer(Protocol):
    def place_clocked(self, netlist: Netlist) -> Layout:
        """Place a netlist whose inputs may change from tick to tick, with its registers."""


@runtime_checkable
class ClockedExporter(Protocol):
    has_registers: ClassVar[bool]  # only if this is true is it given clocked netlists


@runtime_checkable
class MemoryExporter(Protocol):
    has_memories: ClassVar[bool]  # unless this is true, memories reach it as flip-flops
