"""Spreading independent pieces of work over processes, or over a Dask cluster.

The standard library's pools do not serve: `Pool` waits for ever on a lost worker, and
`ProcessPoolExecutor` cannot safely stop work that has begun. Each worker here has a pipe of its
own, so it can be ended at any moment.
"""

import contextvars
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, count, islice
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from lifesynth.core.errors import LifesynthError, WorkerError

Item = TypeVar("Item")
Returned = TypeVar("Returned")


def spread(
    function: Callable[[Item], Returned],
    items: Iterable[Item],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    ordered: bool = True,
) -> Generator[Returned, None, None]:
    """Do `map(function, items)` on the cluster at `scheduler`, or else on `jobs` processes.

    Unless they are `ordered`, results come as they are finished.
    The function, the items and the results must pickle. The function travels to each worker once,
    so bind large shared data to it. Closing the generator abandons the work that is left.
    """
    if jobs < 1:
        raise LifesynthError(f"--jobs must be at least 1, not {jobs}")
    rest = iter(items)
    first = list(islice(rest, jobs))
    if scheduler is not None:
        from lifesynth.simulate.cluster import on_cluster

        yield from on_cluster(function, chain(first, rest), scheduler, ordered)
    elif len(first) > 1:
        with ExitStack() as stack:
            pipes = [stack.enter_context(_worker(function)) for _ in first]
            yield from _results(pipes, chain(first, rest), ordered)
    else:
        yield from map(function, chain(first, rest))


def _results(idle: list[Connection], items: Iterator[Any], ordered: bool) -> Iterator[Any]:
    numbered = enumerate(items)
    busy: dict[Any, int] = {}
    answers: dict[int, tuple[Any, BaseException | None]] = {}
    arrivals = count()
    for turn in count():
        while turn not in answers:
            for number, item in list(islice(numbered, len(idle))):
                with _noticing_loss():
                    idle[-1].send(item)
                busy[idle.pop()] = number
            if not busy:
                return
            pipe: Any
            for pipe in wait(list(busy)):
                number = busy.pop(pipe)
                with _noticing_loss():
                    answers[number if ordered else next(arrivals)] = pipe.recv()
                idle.append(pipe)
        result, error = answers.pop(turn)
        if error is not None:
            raise error
        yield result


@contextmanager
def _noticing_loss() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        hint = "it may have run out of memory: try fewer --jobs"
        raise WorkerError("a worker process was lost", hint=hint) from None


@contextmanager
def _worker(function: Callable[[Any], Any]) -> Iterator[Connection]:
    # A forked worker starts in milliseconds, with the engine loaded and its cache warm.
    # Elsewhere than on Linux, system libraries do not survive a fork.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(function, theirs), daemon=True)
    with theirs:
        process.start()
    try:
        yield ours
    finally:
        process.kill()
        process.join()
        ours.close()


def _serve(function: Callable[[Any], Any], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_attempt(function, pipe.recv()))


def _attempt(function: Callable[[Any], Any], item: Any) -> tuple[Any, BaseException | None]:
    try:
        # An empty context leaves behind the parent's progress listener, which owns the terminal.
        return contextvars.Context().run(function, item), None
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return None, error


def _end_with_parent() -> None:
    """Exit when the parent does, since a parent that is killed cannot end its workers."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
