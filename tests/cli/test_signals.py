"""Ctrl-C and SIGTERM end steps that would otherwise go on for hours."""

import signal
import subprocess
import sys
import time

import pytest

# Each is run as if it were the command, and says when it has begun.
HARNESS = """
import lifesynth.cli.app, lifesynth.cli.main
def run(_arguments):
    exec({step!r}, {{"begin": lambda: print("begun", flush=True)}})
lifesynth.cli.app.run = run
lifesynth.cli.main.main()
"""
PIGEONS = """
from itertools import combinations
from lifesynth.formal import equivalence, sat
from lifesynth.core.circuit import CircuitBuilder, Op, Output
b = CircuitBuilder(map(str, range(17 * 16)))
rows = [list(b.inputs.values())[i::17] for i in range(17)]
apart = [b.and_(*pair) ^ 1 for hole in zip(*rows) for pair in combinations(hole, 2)]
fit = b.fold(Op.AND, [*apart, *(b.fold(Op.OR, row) for row in rows)])
import pysat.solvers
begin()
"""
STEPS = {
    "cadical": PIGEONS + "equivalence._solve(b.build('m', [Output('f', fit)]), 10**9)",
    "glucose": PIGEONS.replace("b = CircuitBuilder", "b = sat.Canonical")
    + "sat.SatSolver(b, 'glucose4').refute([fit], 10**9)",
    "kernel": """
from lifesynth.jit import cached
@cached()
def spin(n):
    while n: n = n * 3 % 1_000_003
    return n
spin(0); begin(); spin(1)
""",
    "swallowed": """
import contextlib, time
begin()
while True:
    with contextlib.suppress(BaseException): time.sleep(1)
""",
}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("step", STEPS)
def test_a_signal_ends_a_long_step(step, stop):
    with subprocess.Popen(
        [sys.executable, "-c", HARNESS.format(step=STEPS[step])],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        try:
            assert running.stdout.readline() == b"begun\n"
            time.sleep(0.3)
            running.send_signal(stop)
            assert running.communicate(timeout=30) == (b"", b"")
        finally:
            running.kill()
    assert running.returncode == 128 + stop
