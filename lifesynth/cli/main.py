"""The process: its streams and signals. It imports little, so that even an early stop is quiet."""

import gc
import io
import os
import sys

from lifesynth.cli.signals import Terminated, heed_signals

# As a shell reports a process that a signal ended.
INTERRUPTED, PIPE_CLOSED, TERMINATED = 130, 141, 143


def _start_lightly() -> None:
    """Much of a short run goes in loading libraries, whose objects are no garbage to search for."""
    gc.set_threshold(100_000, 20, 20)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs its thread pool


def main() -> None:
    _start_lightly()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    heed_signals()
    try:
        from lifesynth.cli.app import run

        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except Terminated:
        status = TERMINATED
    except BrokenPipeError:
        status = PIPE_CLOSED
        # Python would flush again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if "pyslang" not in sys.modules:  # which reports every object of its own that is not freed
        gc.freeze()  # or Python would search them all again as it exits
    sys.exit(status)
