"""The entry point. It imports little, so that even an early Ctrl-C prints no traceback."""

import gc
import io
import os
import sys
from pathlib import Path

from lifesynth.cli.signals import Terminated, heed_signals

# Exit statuses, as a shell gives them for a process that a signal ended.
INTERRUPTED, PIPE_CLOSED, TERMINATED = 130, 141, 143


def main() -> None:
    # Much of a short run goes in loading libraries, which leaves no garbage to collect.
    gc.set_threshold(100_000, 20, 20)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs its thread pool
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # a service or a scheduled job may start with one closed
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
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
    if "pyslang" not in sys.modules:  # pyslang reports each of its objects that is not freed
        gc.freeze()  # spares the collector a pass over all objects at exit
    sys.exit(status)
