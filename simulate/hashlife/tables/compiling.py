"""The decorators of the engine's compiled functions. None of these functions can allocate."""

from typing import Any

import numba
from llvmlite import binding
from numba.extending import register_jitable

from lifesynth.jit import Function, cached

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def has_feature(name: str) -> bool:
    """Whether the processor that numba compiles for has this one of LLVM's features."""
    settings = vars(numba.config)
    features = settings["CPU_FEATURES"]
    if features is None:
        features = binding.get_host_cpu_features().flatten() if settings["ENABLE_AVX"] else ""
    return f"+{name}" in features.split(",")


def compiled(function: Function) -> Function:
    """numba's njit, cached on disk, for a function that Python calls."""
    return cached(**_OPTIONS)(function)


def helper(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """For a small helper, which LLVM puts in place of each call."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)
