"""How the router's inner loops are compiled, and the records that they work on."""

from typing import Any, TypeAlias

import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable
from numpy.typing import NDArray

from lifesynth.jit import Function, cached

Record: TypeAlias = Any  # kernels read its fields as attributes, and Python as `record["name"]`
Records: TypeAlias = NDArray[Any]

# Kernels allocate nothing, so they can do without reference counts, which would otherwise take
# most of the time of a call that passes tuples of arrays.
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


class _UnlinkedCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        codegen, name = self.state.targetctx.codegen(), function.__qualname__
        self.state.library = _Unlinked(codegen, name)  # type: ignore[no-untyped-call]
        return super().compile_extra(function)  # type: ignore[no-untyped-call]


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    return cached(**_OPTIONS)(function)


def inner(function: Function) -> Function:
    """A function that only kernels call."""
    return register_jitable(**_OPTIONS, pipeline_class=_UnlinkedCompiler)(function)


def layout(**fields: Any) -> np.dtype[np.void]:
    """The type of a record. A field is a type, or a type and a shape."""
    return np.dtype(list(fields.items()), align=True)


@kernel
def seed_kernels(seed: int) -> None:
    np.random.seed(seed)


@inner
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def chance(probability: float) -> bool:
    return bool(np.random.random() < probability)


@inner
def around(reach: int) -> int:
    """From `-reach` to `reach`, and more often near 0."""
    return below(reach + 1) - below(reach + 1)
