"""Compile Boolean logic to verified glider-gun circuits in Conway's Game of Life.

The names below are the public API; docs/python-api.md describes them. Each loads on first use.
Everything in the subpackages may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifesynth.core.cells import Register
    from lifesynth.core.circuit import Circuit, CircuitBuilder, Op, Output
    from lifesynth.core.contracts import Engine, Exporter, Library, Placer, Reader, Rewrite
    from lifesynth.core.errors import (
        GaveUpError,
        LifesynthError,
        LimitError,
        MismatchError,
        Position,
    )
    from lifesynth.core.layout import Layout
    from lifesynth.core.netlist import Kind, Netlist, NetlistBuilder
    from lifesynth.core.pattern import Pattern, Pins
    from lifesynth.core.verdict import Tick, Verdict
    from lifesynth.pipeline.api import check, compare, extract, flow, plugin, run_ticks, synthesise
    from lifesynth.pipeline.compare import Comparison
    from lifesynth.pipeline.derivations import Derivation
    from lifesynth.pipeline.flow import Result
    from lifesynth.pipeline.netlists import Synthesis
    from lifesynth.synth.library.prices import GatePrices

__all__ = [
    "Circuit",
    "CircuitBuilder",
    "Comparison",
    "Derivation",
    "Engine",
    "Exporter",
    "GatePrices",
    "GaveUpError",
    "Kind",
    "Layout",
    "Library",
    "LifesynthError",
    "LimitError",
    "MismatchError",
    "Netlist",
    "NetlistBuilder",
    "Op",
    "Output",
    "Pattern",
    "Pins",
    "Placer",
    "Position",
    "Reader",
    "Register",
    "Result",
    "Rewrite",
    "Synthesis",
    "Tick",
    "Verdict",
    "check",
    "compare",
    "extract",
    "flow",
    "plugin",
    "run_ticks",
    "synthesise",
]

# Where those names are defined, lightest first.
_HOMES = (
    "core.errors",
    "core.circuit",
    "core.netlist",
    "core.verdict",
    "core.layout",
    "core.pattern",
    "core.contracts",
    "synth.library.prices",
    "pipeline.derivations",
    "pipeline.api",
)

if not TYPE_CHECKING:  # a type checker would take this to allow any name

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            module = import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
