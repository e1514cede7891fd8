"""Progress of long work. Stages report it; only a listener, such as the CLI's, shows it."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")
Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)
_reader: ContextVar[Callable[[str], None] | None] = ContextVar("notices", default=None)
_seconds: ContextVar[dict[str, float] | None] = ContextVar("seconds", default=None)


def task(title: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Open a task: `with task("Routing", 10) as advance: ... advance(1)`."""
    listener = _listener.get()
    return listener(title, total) if listener else nullcontext(lambda _steps: None)


def listening(listener: Listener | None) -> AbstractContextManager[None]:
    """Send the tasks opened within this block to `listener`, or to nobody."""
    return setting(_listener, listener)


def notice(text: str) -> None:
    """Explain a wait. Unlike a task, this is shown in a log as well as on a terminal."""
    if reader := _reader.get():
        reader(text)


def reading_notices(reader: Callable[[str], None]) -> AbstractContextManager[None]:
    """Send the notices given within this block to `reader`."""
    return setting(_reader, reader)


@contextmanager
def setting(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Add the block's wall time to the stage of this name, if `timing` is collecting them."""
    began = time.perf_counter()
    yield
    if (seconds := _seconds.get()) is not None:
        seconds[name] = round(seconds.get(name, 0) + time.perf_counter() - began, 2)


@contextmanager
def timing() -> Iterator[dict[str, float]]:
    """Collect the seconds of each `stage` in a dict. A nested block shares the outer one's."""
    seconds = _seconds.get()
    with setting(_seconds, seconds := {} if seconds is None else seconds):
        yield seconds
