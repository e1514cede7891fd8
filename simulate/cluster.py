"""Workers on a Dask cluster.

Dask's blocking client waits for ever on a scheduler that is silent. So its asynchronous one runs
here, on a thread of its own, and every wait ends when the scheduler stops answering.
"""

import asyncio
import io
import logging
import pickle
import threading
import warnings
import zlib
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any

from lifesynth.core.errors import WorkerError
from lifesynth.simulate.remote import fingerprint

CONNECT_SECONDS = 10.0  # the timeout for each answer from the scheduler
WORKER_SECONDS = 60.0  # how long a cluster may stay without any worker

_POLL_SECONDS = 0.5
_AHEAD = 1024  # the most items in flight: enough to keep a large cluster busy
_HOW = "start one with `dask scheduler`, and its workers with `dask worker ADDRESS`"
_SAME = "install the same lifesynth and plugins on every worker, and start it again"

# A worker dies of a task whose function it cannot import. So tasks name only `eval`, and lifesynth
# is imported within them, where its absence is an ordinary error.
_REMOTE = "__import__('importlib').import_module('lifesynth.simulate.remote')"
_RUN, _FINGERPRINT = f"{_REMOTE}.run(expected, packed, item)", f"{_REMOTE}.fingerprint()"


def on_cluster(
    function: Callable[[Any], Any], items: Iterator[Any], address: str, ordered: bool = True
) -> Iterator[Any]:
    """`map(function, items)` on the workers of the scheduler at `address`."""
    try:
        import distributed  # noqa: F401
    except ImportError:
        hint = "install lifesynth[dask] from its clone: pip install '.[dask]'"
        raise WorkerError("--scheduler needs the dask extra", hint=hint) from None

    session = _Session(address)
    with _silenced(), _event_loop() as run:
        try:
            run(session.open(zlib.compress(pickle.dumps(function), 1)))
            # Items are pickled, so that Dask takes no tuple or string within one for a task.
            pickled = map(pickle.dumps, items)
            while (more := list(islice(pickled, _AHEAD - len(session.waiting)))) or session.waiting:
                yield run(session.exchange(more, ordered))
        finally:
            run(session.close())


class _Session:
    """One client's connection to a scheduler, and its tasks in flight."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.waiting: list[asyncio.Future[Any]] = []  # for results, in the order of their items
        self._client: Any = None

    async def open(self, packed: bytes) -> None:
        await self._connect()
        self._trouble = asyncio.ensure_future(self._watch())
        await self._check_workers()
        # A task and not scattered data: the scheduler can run it again if its worker is lost.
        self._packed = self._client.submit(io.BytesIO, packed, pure=False)

    async def exchange(self, items: list[bytes], ordered: bool) -> Any:
        """Hand out these items, and give the next result."""
        self.waiting += [asyncio.ensure_future(self._work(item)) for item in items]
        done = await self._first_of(self.waiting[:1] if ordered else self.waiting)
        self.waiting.remove(done)
        return done.result()

    async def close(self) -> None:
        if self._client is not None:
            with suppress(Exception):
                await _within(_POLL_SECONDS, self._client.close())

    async def _connect(self) -> None:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port

        try:
            if not self.address.startswith("inproc://"):
                get_address_host_port(self.address)
            if not self.address.strip():
                raise ValueError("it is empty")
        except ValueError as error:
            cause = f"{self.address!r} is no scheduler's address: {error}"
            raise WorkerError(cause, hint="an address looks like tcp://127.0.0.1:8786") from None
        try:
            self._client = Client(
                self.address, timeout=CONNECT_SECONDS, set_as_default=False, asynchronous=True
            )
            await _within(CONNECT_SECONDS, self._client)
        except Exception:  # another kind of server may make Dask raise anything
            raise WorkerError(f"no Dask scheduler answers at {self.address}", hint=_HOW) from None

    async def _watch(self) -> WorkerError:
        """Poll the scheduler until the cluster can do no more work, and give the error for that."""
        clock = asyncio.get_running_loop().time
        had_workers_at = clock()
        while clock() - had_workers_at < WORKER_SECONDS:
            try:
                if await _within(CONNECT_SECONDS, self._client.nthreads()):
                    had_workers_at = clock()
            except TimeoutError:
                silence = f"has not answered for {CONNECT_SECONDS:g} s"
                return WorkerError(f"the Dask scheduler at {self.address} {silence}")
            except Exception:
                return self._lost()
            await asyncio.sleep(_POLL_SECONDS)
            if self._client.status != "running":
                return self._lost()
        return WorkerError(f"the Dask scheduler at {self.address} has no workers", hint=_HOW)

    def _lost(self) -> WorkerError:
        return WorkerError(f"lost the Dask scheduler at {self.address}")

    async def _first_of(self, futures: list[asyncio.Future[Any]]) -> asyncio.Future[Any]:
        await asyncio.wait([*futures, self._trouble], return_when=asyncio.FIRST_COMPLETED)
        if self._trouble.done():
            raise self._trouble.result()
        return next(future for future in futures if future.done())

    async def _check_workers(self) -> None:
        """Refuse a worker that lacks this lifesynth. Each task checks too, for late workers."""
        asked = self._client.run(eval, _FINGERPRINT, {}, on_error="return")
        done = await self._first_of([asyncio.ensure_future(_within(CONNECT_SECONDS, asked))])
        for worker, answer in sorted(({} if done.exception() else done.result()).items()):
            missing = answer.name if isinstance(answer, ImportError) else None
            if missing and not missing.startswith("lifesynth."):
                raise WorkerError(f"the Dask worker {worker} lacks {missing}", hint=_SAME)
            if answer != fingerprint() and not isinstance(answer, OSError):
                raise WorkerError(f"the Dask worker {worker} has other lifesynth code", hint=_SAME)

    async def _work(self, item: bytes) -> Any:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        names = {"expected": fingerprint(), "packed": self._packed, "item": item}
        try:
            return await self._client.submit(eval, _RUN, names, pure=False)
        except KilledWorker:
            hint = "they may have run out of memory: raise `dask worker --memory-limit`"
            raise WorkerError("one task ended several Dask workers", hint=hint) from None
        except ImportError as error:
            await self._check_workers()
            raise WorkerError(f"a Dask worker says: {error}", hint=_SAME) from None
        except (CancelledError, asyncio.CancelledError, CommClosedError):
            raise self._lost() from None


async def _within(seconds: float, work: Awaitable[Any]) -> Any:
    """Await with a timeout. Unlike `asyncio.wait_for`, it does not wait for the cancellation."""
    task = asyncio.ensure_future(work)
    await asyncio.wait([task], timeout=seconds)
    if task.cancel():
        raise TimeoutError
    return task.result()


@contextmanager
def _event_loop() -> Iterator[Callable[[Coroutine[Any, Any, Any]], Any]]:
    """Gives a function that runs a coroutine on another thread, and waits for it."""
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(lambda _loop, _context: None)

    def serve() -> None:
        asyncio.set_event_loop(loop)
        loop.run_forever()
        if left := asyncio.all_tasks(loop):
            for task in left:
                task.cancel()
            loop.run_until_complete(asyncio.wait(left, timeout=_POLL_SECONDS))
        loop.close()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield lambda work: asyncio.run_coroutine_threadsafe(work, loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join(2 * _POLL_SECONDS)


@contextmanager
def _silenced() -> Iterator[None]:
    """Silence Dask's log, which has tracebacks for faults that lifesynth reports in a line."""
    names = [n for n in logging.root.manager.loggerDict if n.startswith(("distributed", "tornado"))]
    with warnings.catch_warnings(), ExitStack() as restore:
        warnings.filterwarnings("ignore", module="distributed")
        for logger in map(logging.getLogger, names):
            restore.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
