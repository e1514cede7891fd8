"""Runs Yosys or Icarus in the scratch folder, within limits on time and memory."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lifesynth.core import limits


def run_tool(
    command: Sequence[str], folder: Path, seconds: float, capped: bool = True
) -> tuple[int, str]:
    """Run a command, and give its status and output. Raises `subprocess.TimeoutExpired`."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},  # what a stopped tool leaves goes with the folder
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,  # Icarus starts programs of its own, which must end with it
    ) as process:
        try:
            if capped:
                _limit_memory(process.pid)
            log = process.communicate(timeout=seconds)[0]
        except BaseException:
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            raise
    return process.returncode, log.decode("utf-8", "replace").replace("\r", "")


def _limit_memory(pid: int) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):  # it has ended already, or has a lower limit
            resource.prlimit(pid, resource.RLIMIT_DATA, (limits.YOSYS_BYTES, limits.YOSYS_BYTES))
