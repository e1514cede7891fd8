"""Progress of long work. Stages report it; only a listener, such as the CLI's, shows it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)
_reader: ContextVar[Callable[[str], None] | None] = ContextVar("notices", default=None)


def task(title: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Open a task: `with task("Routing", 10) as advance: ... advance(1)`."""
    listener = _listener.get()
    return listener(title, total) if listener else nullcontext(lambda _steps: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the tasks opened within this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def notice(text: str) -> None:
    """Explain a wait. Unlike a task, this is shown in a log as well as on a terminal."""
    if reader := _reader.get():
        reader(text)


@contextmanager
def reading_notices(reader: Callable[[str], None]) -> Iterator[None]:
    """Send the notices given within this block to `reader`."""
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)
