"""Shows how long work is going: as bars on a terminal, and otherwise as a line now and then."""

import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from lifesynth import progress
from lifesynth.cli import terminal
from lifesynth.formats.messages import printable

SECONDS_A_LINE = 25.0  # in a log
# A task's speed is measured over this long, because it changes: the router slows down as its
# conflicts clear, and a simulation speeds up as its cache fills.
RECENT_SECONDS = 60.0


class _Task:
    def __init__(self, title: str, total: int | None) -> None:
        self.title, self.total, self.done = title, total, 0
        self.began = time.monotonic()
        self._readings = deque([(self.began, 0)])

    def advance(self, steps: int) -> None:
        self.done += steps

    def _recent_speed(self) -> float:
        now, readings = time.monotonic(), self._readings
        readings.append((now, self.done))
        while readings[1][0] <= now - RECENT_SECONDS:
            readings.popleft()
        then, done = readings[0]
        return (self.done - done) / (now - then + 1e-3)

    def outlook(self) -> str:
        """The count that is left, the speed, and the time that is left at that speed."""
        if self.total is None:
            return ""
        left, speed = max(self.total - self.done, 0), self._recent_speed()
        if speed <= 0:
            return f"{left:,} left"
        rate = f"{speed:,.0f}" if speed >= 10 else f"{speed:.2g}"
        return (
            f"{left:,} of {self.total:,} left, {rate} a second, about {_clock(left / speed)} more"
        )


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


@contextmanager
def progress_shown() -> Iterator[None]:
    """Show the stages' notices and tasks on standard error."""
    with progress.reading_notices(terminal.note), _bars() if sys.stderr.isatty() else _log():
        yield


@contextmanager
def _log() -> Iterator[None]:
    """A command that is quick writes nothing."""
    tasks, ended = [_Task("Working", None)], threading.Event()

    def write_lines() -> None:
        while not ended.wait(SECONDS_A_LINE):
            task, elapsed = tasks[-1], _clock(time.monotonic() - tasks[0].began)
            terminal.say(
                f"[{elapsed}] ", ": ".join(filter(None, (task.title, task.outlook()))), stderr=True
            )

    @contextmanager
    def listener(title: str, total: int | None) -> Iterator[progress.Advance]:
        tasks.append(task := _Task(title, total))
        try:
            yield task.advance
        finally:
            tasks.remove(task)

    threading.Thread(target=write_lines, daemon=True).start()
    try:
        with progress.listening(listener):
            yield
    finally:
        ended.set()


@contextmanager
def _bars() -> Iterator[None]:
    import rich.progress

    display = rich.progress.Progress(
        rich.progress.SpinnerColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TimeElapsedColumn(),
        rich.progress.TextColumn("{task.fields[outlook]}", markup=False),
        console=terminal.Console(file=sys.stderr),
        transient=True,
    )

    @contextmanager
    def listener(title: str, total: int | None) -> Iterator[progress.Advance]:
        task, bar = _Task(title, total), display.add_task(printable(title), total=total, outlook="")

        def advance(steps: int) -> None:
            task.advance(steps)
            display.update(bar, completed=task.done, outlook=task.outlook())

        try:
            yield advance
        finally:
            display.remove_task(bar)

    with display, progress.listening(listener):
        yield
