"""Decorators for the kernels that work on structs, and their random numbers."""

from typing import Any

import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from lifesynth.jit import Function, cached
from lifesynth.jit.structs import Struct

# These kernels allocate nothing, so they can do without reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Unlinked(JITCodeLibrary):
    """The code of a function that only kernels call, kept as it is for them to link.

    numba would optimise it and make machine code of it, with all that it calls, and then do so
    again for each caller up to the kernel. That is a third of the time of compiling the router.
    """

    def _optimize_final_module(self) -> None:
        if "_shared_module" not in vars(self):  # a numba that links in some other way
            super()._optimize_final_module()  # type: ignore[no-untyped-call]
            return
        self._shared_module = self._final_module.clone()
        copies = (self._shared_module, "linkonce_odr"), (self._final_module, "available_externally")
        for module, linkage in copies:
            for function in module.functions:
                if not function.is_declaration and function.name.startswith("_ZN"):
                    function.linkage = linkage


class UnlinkedCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        codegen, name = self.state.targetctx.codegen(), function.__qualname__
        self.state.library = _Unlinked(codegen, name)  # type: ignore[no-untyped-call]
        return super().compile_extra(function)  # type: ignore[no-untyped-call]


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    return cached(**_OPTIONS)(function)


def inner(function: Function) -> Function:
    """A function that only kernels call."""
    return register_jitable(**_OPTIONS, pipeline_class=UnlinkedCompiler)(function)


class Generator(Struct):
    """Knuth's linear congruential generator. Each thread has its own."""

    state: int


@inner
def reseed(generator: Generator, seed: int, stream: int) -> None:
    """Start one of a seed's many streams, after SplitMix64's mixing."""
    mixed = np.uint64(seed) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(stream)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    generator.state = int((mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB))


@inner
def below(generator: Generator, count: int) -> int:
    """A number from 0 up to `count`, which is at most 2**31."""
    state = np.uint64(generator.state) * np.uint64(6364136223846793005) + np.uint64(1)
    generator.state = int(state)
    return (generator.state >> 32 & 0xFFFFFFFF) * count >> 32


@inner
def uniform(generator: Generator) -> float:
    """A number strictly between 0 and 1."""
    return (below(generator, 1 << 30) + 0.5) / (1 << 30)


@inner
def around(generator: Generator, reach: int) -> int:
    """A number from `-reach` to `reach`, and more often near 0."""
    return below(generator, reach + 1) - below(generator, reach + 1)
