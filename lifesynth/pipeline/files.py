"""Writes a set of files all or nothing, and never over an input."""

import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from lifesynth.core.errors import LifesynthError, Position

_STOPS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]

# Held while files are half replaced. Whoever would end the process abruptly takes it first.
WRITING = threading.RLock()


def check_targets(targets: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse targets that cannot be written. Call it before long work, to fail early."""
    sources = [path for path in inputs if path is not None and path.exists()]
    seen: set[Path] = set()
    for target in filter(None, targets):
        at, real = Position(str(target)), _real(target)
        with writing_to(target):
            with suppress(FileNotFoundError):
                real.stat()  # fails for a loop of links, or for a file taken as a folder
            if real.is_dir():
                raise LifesynthError("cannot be written, for it is a folder", at)
            if real.is_file() and any(real.samefile(source) for source in sources):
                raise LifesynthError("would overwrite an input", at, "Choose another output.")
            if target.is_file() or not target.exists():  # a device or a pipe is never replaced
                TemporaryFile(dir=next(x for x in real.parents if x.exists())).close()
        if real in seen:
            raise LifesynthError("is named for two outputs", at)
        seen.add(real)


def _real(path: Path) -> Path:
    """Resolve a path's links. Unlike `Path.resolve`, this never raises."""
    return Path(os.path.realpath(path))


def write_files(
    contents: Mapping[Path, bytes | IO[bytes]], inputs: Iterable[Path | None] = ()
) -> None:
    """Replace all of these files or, after an error, none of them.

    Each is first written in full beside its target, so the change itself is a few renames.
    Ctrl-C and SIGTERM wait until it is over.
    """
    check_targets(contents, inputs)
    devices = [target for target in contents if target.exists() and not target.is_file()]
    with _stops_deferred(), WRITING, ExitStack() as scratch:
        staged = []
        for target in (target for target in contents if target not in devices):
            with writing_to(target):
                staged.append(_stage(_real(target), contents[target], scratch))
        _swap(staged)
    for device in devices:  # a pipe or /dev/null is written to, never replaced
        with writing_to(device), device.open("wb") as file:
            _copy(contents[device], file)


def _copy(data: bytes | IO[bytes], file: IO[bytes]) -> None:
    if isinstance(data, bytes):
        file.write(data)
    else:
        shutil.copyfileobj(data, file)


def _stage(
    target: Path, data: bytes | IO[bytes], scratch: ExitStack
) -> tuple[Path, Path, Path | None]:
    """Write new content beside a target. Gives the target, that file, and any backup of the old."""
    target.parent.mkdir(parents=True, exist_ok=True)
    new, old = (target.with_name(f".lifesynth-{os.urandom(8).hex()}") for _ in range(2))
    for path in (new, old):
        scratch.callback(path.unlink, missing_ok=True)
    with new.open("xb") as file:
        _copy(data, file)
        file.flush()
        os.fsync(file.fileno())
    if not target.exists():
        return target, new, None
    shutil.copymode(target, new)
    try:
        old.hardlink_to(target)
    except OSError:  # not every file system has hard links
        shutil.copy2(target, old)
    return target, new, old


def _swap(staged: list[tuple[Path, Path, Path | None]]) -> None:
    with ExitStack() as undo:
        for target, new, old in staged:
            with writing_to(target):
                new.replace(target)
            if old is None:
                undo.callback(target.unlink)
            else:
                undo.callback(old.replace, target)
        undo.pop_all()


@contextmanager
def writing_to(target: Path) -> Iterator[None]:
    """Report an OSError in the block as a failure to write this file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise LifesynthError(cause, Position(str(target))) from error


@contextmanager
def first_stop_deferred() -> Iterator[Sequence[int]]:
    """Hold back one Ctrl-C or SIGTERM, for a block that sees it in the list and winds up soon."""
    with _stops_deferred(most=1) as held, WRITING:
        yield held


@contextmanager
def _stops_deferred(most: int | None = None) -> Iterator[Sequence[int]]:
    """Hold back the signals that end a run until after the block, or until there are too many."""
    held: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()  # no other may set handlers
    stops = [s for s in _STOPS if in_main and signal.getsignal(s) not in (None, signal.SIG_IGN)]

    def deliver() -> None:
        while handlers:
            signal.signal(*handlers.popitem())
        while held:
            signal.raise_signal(held.pop(0))

    def hold(number: int, _frame: object) -> None:
        held.append(number)
        if most and len(held) > most:
            del held[:-1]
            deliver()

    handlers = {stop: signal.signal(stop, hold) for stop in stops}
    try:
        yield held
    finally:
        deliver()
