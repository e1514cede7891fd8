"""What each kind of plugin must offer.

A plugin is a frozen dataclass whose fields, all with defaults, are its options. A field named
like an option of the run (`seed`, `effort`, `objective`, `dialect`, `top`) receives its value.
The first line of its docstring describes it. It needs no base class.
"""

from pathlib import Path
from typing import ClassVar, Protocol, runtime_checkable

from lifesynth.core.circuit import Circuit
from lifesynth.core.layout import Layout
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import Pattern


@runtime_checkable
class Reader(Protocol):
    suffixes: ClassVar[tuple[str, ...]]  # in lower case, with the dot

    def read(self, path: Path) -> Circuit | Netlist:
        """A Netlist is placed as it stands, without synthesis."""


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
    """It is given clocked netlists only if it has the attribute `has_registers = True`.

    Memories reach it as flip-flops, unless it also has `has_memories = True`.
    """

    suffixes: ClassVar[tuple[str, ...]]

    def export(self, netlist: Netlist) -> bytes: ...
