"""How the router's inner loops are compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

from lifesynth.core.jit import Function, cached

# Kernels allocate nothing, so they can do without reference counts, which would otherwise take
# most of the time of a call that passes tuples of arrays.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _for_kernels(**options: Any) -> Callable[[Function], Function]:
    return lambda function: register_jitable(**_OPTIONS, **options)(function)


kernel = cached(**_OPTIONS)  # a function that Python calls
inner = _for_kernels()  # one that kernels call
inline = _for_kernels(forceinline=True)  # one copied into its callers, so arguments cost nothing
slicer = cached(inline="always")  # one copied before typing, so that it may return a slice


def record(*fields: str) -> np.dtype[np.void]:
    """Named integers. Kernels read them as attributes, and Python as `array["name"]`."""
    return np.dtype([(field, np.int32) for field in fields], align=True)
