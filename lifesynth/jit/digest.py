"""A digest of all that numba builds into a kernel: the functions it reaches, and their constants.

The walk follows the names in each function's bytecode, as numba does, so kernels that share no
function or constant share no digest. It stops at the edge of the kernel's own package.
"""

import hashlib
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import types

_PLAIN = (int, float, complex, str, bytes, slice, type(None), Enum, np.generic, np.dtype)


def kernel_digest(function: FunctionType, *others: object) -> bytes:
    """Hash a kernel with all else that shapes its code: argument types, options, files."""
    packages = {"lifesynth", _package(function.__module__)}
    digest = hashlib.sha256()
    seen: dict[int, object] = {}  # holding each value keeps its id from being used again
    pending: list[object] = [function, *others]
    while pending:
        value = pending.pop()
        if isinstance(value, FunctionType | type):
            digest.update(f"{value.__module__}.{value.__qualname__}".encode())
            if id(value) in seen or _package(value.__module__) not in packages:
                continue
            seen[id(value)] = value
        if isinstance(value, _PLAIN):
            digest.update(f"{type(value).__name__} {value!r};".encode())
        else:
            pending += [type(value).__name__, *_parts(value, packages)]
    return digest.digest()


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _parts(value: Any, packages: set[str]) -> Iterable[object]:
    match value:
        case Path():
            return [_file_digest(value)]
        case FunctionType():
            closure = [cell.cell_contents for cell in value.__closure__ or ()]
            named = _named(value.__globals__, sorted(_names(value.__code__)), packages)
            code = value.__code__
            return [Path(code.co_filename), code, value.__defaults__, *closure, *named]
        case CodeType():
            return [value.co_code, value.co_names, value.co_consts]
        case type() if issubclass(value, Enum):
            return list(value)
        case type():
            return [getattr(value, "_fields", None), getattr(value, "_field_defaults", None)]
        case np.ndarray():
            return [value.dtype, value.shape, value.tobytes()]
        case tuple() | list():
            return [len(value), type(value), *value]
        case set() | frozenset():
            return sorted(map(repr, value))
        case dict():
            return list(value.items())
        case types.NamedTuple() | types.NamedUniTuple():  # numba overlooks the fields' names
            return [value.fields, value.types]
        case types.Tuple() | types.UniTuple():
            return [value.types]
        case types.Type():
            return [str(value)]
        case numba.core.dispatcher.Dispatcher():
            return [value.py_func, value.targetoptions]
    return [getattr(value, "__wrapped__", None)]  # an intrinsic has its definition there


def _names(code: CodeType) -> set[str]:
    inner = (_names(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*inner)


def _named(scope: dict[str, Any], names: list[str], packages: set[str]) -> Iterator[object]:
    """The values of these names in `scope`, and in the modules that they lead to."""
    scopes = [scope]
    for each in scopes:
        for value in (each[name] for name in names if name in each):
            if not isinstance(value, ModuleType):
                yield value
            elif _package(value.__name__) in packages and all(vars(value) is not s for s in scopes):
                scopes.append(vars(value))


@cache
def _file_digest(path: Path) -> bytes:
    try:
        return hashlib.sha256(path.read_bytes()).digest()
    except OSError:  # installed without its source
        return b""
