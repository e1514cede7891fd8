"""numba's compiler, with its results kept on disk wherever that is possible.

numba checks a stored kernel against its own file only, and trusts the bytes that it finds. Here
each is sealed with a digest of those bytes and of all that went into them. A kernel whose seal
does not fit, or which cannot be read, is compiled again.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from lifesynth import progress
from lifesynth.jit.digest import kernel_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_unsaid: ContextVar[list[str] | None] = ContextVar("compilation notice", default=None)


def cached(**options: Any) -> Callable[[Function], Function]:
    """A decorator that takes the options of `numba.njit`.

    A kernel releases the GIL, so that another thread can end the process while it runs.
    """
    options = {"nogil": True} | options
    # The caller's file may also hold the options of the functions that its kernels call.
    caller = Path(inspect.getfile(inspect.currentframe().f_back))  # type: ignore[union-attr,arg-type]

    def decorate(function: Function) -> Function:
        kernel: Any = numba.njit(**options)(function)
        if kernel is not function:  # as it is under NUMBA_DISABLE_JIT
            with suppress(RuntimeError):  # there is no folder that numba may write to
                kernel._cache = FunctionCache(function)
                files = kernel._cache._cache_file
                kernel._cache._cache_file = _SealedFiles(files, function, options, caller)
        return cast(Function, kernel)

    return decorate


def announcing(what: str, takes: str) -> AbstractContextManager[None]:
    """If a kernel must be compiled within this block, tell the user so, once.

    `with announcing("the router", "about half a minute"): ...`
    """
    notice = f"compiling {what}, which takes {takes}; later runs start at once"
    return progress.setting(_unsaid, [notice])


class _SealedFiles:
    """Wraps numba's cache files, and seals each kernel that is saved in them."""

    def __init__(self, files: Any, *sources: Any) -> None:
        self._files, self._sources = files, sources

    def load(self, key: tuple[Any, ...]) -> Any:
        with suppress(Exception):  # a damaged pickle may raise anything
            seal, data = self._files.load(key)
            if seal == self._seal(key, data):
                return pickle.loads(data)
        if unsaid := _unsaid.get():
            progress.notice(unsaid.pop())
        return None

    def save(self, key: tuple[Any, ...], kernel: Any) -> None:
        data = dumps(kernel)
        sealed = self._seal(key, data), data
        try:
            self._files.save(key, sealed)
        except Exception:  # the index is damaged
            with suppress(OSError):  # or the disk is full, and the kernel is not kept
                self._files.flush()
                self._files.save(key, sealed)

    def flush(self) -> None:
        self._files.flush()

    def _seal(self, key: tuple[Any, ...], data: bytes) -> bytes:
        return hashlib.sha256(kernel_digest(*self._sources, key) + data).digest()
