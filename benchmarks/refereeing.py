"""Asks a referee, a program that is not lifesynth, whether a clocked pattern is right."""

import subprocess
import sys
from pathlib import Path


def refereed(script: Path, pattern: Path, reference: Path, ticks: int, seed: int) -> str:
    """What it finds wrong, if anything. The reference is a netlist or a trace."""
    command = [sys.executable, script, pattern, reference, "--ticks", ticks, "--seed", seed]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    return f"the referee says {(done.stdout + done.stderr)[-300:]}" if done.returncode else ""
