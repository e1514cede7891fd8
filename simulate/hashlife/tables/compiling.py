"""The decorators of the engine's compiled functions. None of these functions can allocate."""

from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import binding
from numba.extending import intrinsic

from lifesynth.jit import Function, cached
from lifesynth.jit.kernels import UnlinkedCompiler

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "no_rewrites": True,
}


def has_feature(name: str) -> bool:
    """Whether the processor that numba compiles for has this one of LLVM's features."""
    settings = vars(numba.config)
    features = settings["CPU_FEATURES"]
    if features is None:
        features = binding.get_host_cpu_features().flatten() if settings["ENABLE_AVX"] else ""
    return f"+{name}" in features.split(",")


def instruction(definition: Callable[..., Any]) -> Any:
    """numba's `intrinsic`. The name that it is given declares its type."""
    return intrinsic(definition)


def compiled(function: Function) -> Function:
    """numba's njit, cached on disk, for a function that Python calls."""
    return cached(**_OPTIONS)(function)


def helper(function: Function, *, inline: bool = False) -> Function:
    """For a function that only compiled code calls. Each constant argument compiles it anew."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": inline, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options, pipeline_class=UnlinkedCompiler)(function))


def inlined(function: Function) -> Function:
    return helper(function, inline=True)
