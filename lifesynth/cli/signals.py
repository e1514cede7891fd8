"""Ctrl-C and SIGTERM end the process promptly, whatever it is doing.

Either raises an exception, and unwinding clears away worker processes and scratch files. But
Python raises it only between its own steps, and some libraries swallow it. So a thread hears of
the signal too, and ends the process if it is still there after a moment.
"""

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

from lifesynth.pipeline.files import WRITING

_GRACE_SECONDS = 1.0
_SHOW_CURSOR = b"\x1b[?25h\n"  # which a progress bar hides


class Terminated(BaseException):
    """Raised on SIGTERM, as KeyboardInterrupt is on Ctrl-C."""


def heed_signals() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    stops = [s for s in (signal.SIGINT, signal.SIGTERM) if callable(signal.getsignal(s))]
    heard, told = socket.socketpair()
    told.setblocking(False)
    signal.set_wakeup_fd(told.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_end_after_a_stop, args=(heard, stops), daemon=True).start()
    sys.unraisablehook = _hide_stops
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_as_a_worker)


def _terminate(_number: int, _frame: object) -> None:
    raise Terminated


def _as_a_worker() -> None:
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _hide_stops(lost: "sys.UnraisableHookArgs") -> None:
    if not isinstance(lost.exc_value, KeyboardInterrupt | Terminated):
        sys.__unraisablehook__(lost)


def _end_after_a_stop(heard: socket.socket, stops: list[signal.Signals]) -> None:
    while (number := heard.recv(1)[0]) not in stops:
        pass
    time.sleep(_GRACE_SECONDS)
    with WRITING:
        with suppress(OSError):
            if os.isatty(2):
                os.write(2, _SHOW_CURSOR)
        if processes := sys.modules.get("multiprocessing"):
            for worker in processes.active_children():
                worker.kill()
        os._exit(128 + number)
