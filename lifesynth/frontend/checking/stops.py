"""Goes on after a simulator has stopped, as VHDL's does at an index or a sum out of range.

The source means nothing in such a step, so the simulator is started again for the other steps.
Those that look like one which stopped it come last, and may be left out.
"""

import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import and_

from lifesynth.core.circuit import transposed
from lifesynth.core.provenance import Coverage
from lifesynth.frontend.checking.comparing import Agreement, Mismatch, Simulator, Stop, simulate
from lifesynth.frontend.checking.events import DesignUnderTest, EventRun, TickStep

_MOST_STOPS = 32
_MOST_EXPLAINED_STOPS = 10  # once every step that is left looks like a stop
_FEWEST_STEPS = 64  # that a run is given; it gets more if the stops are rare
_LEAST_SHARE = 1 / 16  # of all the steps, that must have been run
_MOST_LEFT = 1 / 2  # of those that were run: the steps left over that look like no stop


def simulate_past_stops(
    simulator: Simulator, dut: DesignUnderTest, steps: Sequence[TickStep]
) -> Agreement | Mismatch | Stop | None:
    """As `simulate`, but with as many runs as it takes. Gives a Stop if too little could be run."""
    runs, stops, pending, unexplained = list[Agreement](), list[Stop](), steps, 0
    done: list[TickStep] = []
    while pending and len(stops) < (_MOST_STOPS if unexplained else _MOST_EXPLAINED_STOPS):
        count = _FEWEST_STEPS + 4 * len(done) // len(stops) if stops else len(pending)
        seen = simulate(simulator, dut, pending[:count])
        if not isinstance(seen, Agreement) or not (stops or seen.stops):
            return seen
        runs.append(seen)
        done, stops = [*done, *seen.steps], [*stops, *seen.stops]
        pending, unexplained = _likeliest_first(dut, done, stops, [*seen.left, *pending[count:]])
    if not stops:
        return None
    if len(done) < _LEAST_SHARE * len(steps) or unexplained > _MOST_LEFT * len(done):
        return stops[0]
    branches = EventRun(dut, done, as_simulator=True).tick().branches
    bits = (sum(run.coverage[field] for run in runs) for field in (2, 3))
    coverage = Coverage(len(branches), sum(map(bool, branches)), *bits)
    return Agreement(coverage, done, {}, False, any(run.stores_values for run in runs), stops)


def _likeliest_first(
    dut: DesignUnderTest, done: Sequence[TickStep], stops: Sequence[Stop], left: Sequence[TickStep]
) -> tuple[list[TickStep], int]:
    """The steps that are left, and how many of the first ones look like no stop.

    Each stop is blamed on the leading bits of one port or register: those that have come with a
    stop most often, and without one least often. A step looks like it if it has the same bits.
    """
    left = random.Random(0).sample(left, len(left))
    steps = [*left, *done, *(stop.step for stop in stops)]
    ports = (1 << len(dut.machine.ports)) - 1
    rows = [step.start & ~ports | step.inputs for step in steps]
    columns, ones = transposed(rows, len(dut.machine.logic.inputs)), (1 << len(steps)) - 1
    first_stop, numbers, alike = len(left) + len(done), _numbers(dut), 0

    def blame(same: int) -> float:
        return (same >> first_stop).bit_count() / ((same >> len(left)).bit_count() + 1)

    for row in rows[first_stop:]:
        bits = ([columns[x] ^ ones * (~row >> x & 1) for x in places] for places in numbers)
        alike |= max(
            (same for each in bits for same in accumulate(each, and_)), key=blame, default=0
        )
    order = sorted(range(len(left)), key=lambda row: alike >> row & 1)
    return [left[row] for row in order], sum(not alike >> row & 1 for row in order)


def _numbers(dut: DesignUnderTest) -> list[list[int]]:
    """For each input port and register, the places of its bits in a step, the highest first."""
    numbers: dict[str, list[int]] = defaultdict(list)
    inputs = (port for port in dut.logic.ports if port.direction == "input")
    for place, name in enumerate(port.name for port in inputs for _ in port.bits):
        numbers[name].append(place)
    stored = zip(dut.logic.variables, dut.machine.storage, strict=True)
    for variable, bit in sorted(stored, key=lambda pair: -pair[0].place):
        numbers[variable.wire].append(bit.now // 2 - 1)
    return [*numbers.values()]
