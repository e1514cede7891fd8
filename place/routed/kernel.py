"""How the router's inner loops are compiled, and the records that they work on."""

from typing import Any, TypeAlias

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from lifesynth.core.jit import Function, cached

Record: TypeAlias = Any  # kernels read its fields as attributes, and Python as `record["name"]`
Records: TypeAlias = NDArray[Any]

# Kernels allocate nothing, so they can do without reference counts, which would otherwise take
# most of the time of a call that passes tuples of arrays.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    return cached(**_OPTIONS)(function)


def inner(function: Function) -> Function:
    """A function that only kernels call."""
    return register_jitable(**_OPTIONS)(function)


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
