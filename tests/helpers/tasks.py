"""Functions for workers to run. They live here because a worker must be able to import them."""

import os
import time
from pathlib import Path

from lifesynth import progress
from lifesynth.core.errors import LifesynthError, Position


def square_and_process(number):
    time.sleep(0.05 if number % 3 == 0 else 0)  # so that they end out of order
    return number * number, os.getpid()


def refuse(number):
    raise LifesynthError(f"{number} is bad", Position("design.bool", 3), "try another")


def die(_number):
    os._exit(1)


def die_once(mark: Path, number):
    if number == 5 and not mark.exists():
        mark.touch()
        os._exit(1)
    return number * number


def report_progress(_number):
    with progress.task("In a worker") as advance:
        advance(1)
