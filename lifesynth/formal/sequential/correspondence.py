"""Which registers of a product are always equal, or always false (van Eijk's method).

Registers start in one class, with the constant. Random simulation splits most of them off. Then,
supposing that each class agrees in some tick, SAT looks for a way in which it disagrees in the
next, which splits it again. What is left holds initially and by induction, so for ever.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import islice

from lifesynth.core.circuit import FALSE, Circuit, Output
from lifesynth.formal.equivalence import decide
from lifesynth.formal.sat import Answer, Canonical, SatSolver, Vector
from lifesynth.formal.sequential.product import ZERO, Classes, Trace, bad_and_next, copy_merged
from lifesynth.formal.stepping import step
from lifesynth.formal.tuning import TUNING

RUNS = 768
ONES = (1 << RUNS) - 1


def refined(classes: Classes, values: Sequence[int]) -> Classes:
    """Split each class by its registers' values. The constant's value is 0."""
    firsts = {(ZERO, 0): ZERO}
    return [firsts.setdefault(key, i) for i, key in enumerate(zip(classes, values, strict=True))]


def random_ticks(width: int, rng: random.Random) -> Iterator[list[int]]:
    """Endless inputs for all the runs, many of them steady so that enables and resets can act.

    Each input is fixed in a third of the runs, seldom flips in a third, and is random in the rest.
    """
    third = RUNS // 3
    usual = [rng.getrandbits(RUNS) for _ in range(width)]
    while True:
        seldom = (rng.getrandbits(third) & rng.getrandbits(third) for _ in usual)
        yield [
            value ^ (flips & rng.getrandbits(third)) << third ^ rng.getrandbits(third)
            for value, flips in zip(usual, seldom, strict=True)
        ]


def simulate_randomly(
    machine: Circuit, classes: Classes, start: Sequence[Vector] = ()
) -> tuple[Classes, Trace | None]:
    """Simulate `start` and then random ticks, from the initial state.

    Gives the classes that survive, and a trace that makes a bad output true if there was one.
    """
    ticks = [[ONES * value for value in vector] for vector in start]
    ticks += islice(random_ticks(len(machine.input_ports), random.Random(0)), TUNING.random_ticks)
    state = [0] * len(classes)
    for tick, inputs in enumerate(ticks):
        ports, state = step(machine, inputs, state, ONES)
        if runs := max((bad for bad, _ in ports), default=0):
            run = runs.bit_length() - 1  # the one with the steadiest inputs
            return classes, [[bool(x >> run & 1) for x in given] for given in ticks[: tick + 1]]
        classes = refined(classes, state)
    return classes, None


def inductive(machine: Circuit, classes: Classes, conflicts: int) -> Classes:
    """The coarsest classes within these that hold for ever; none, if a proof runs out of work."""
    rng = random.Random(0)
    width = len(machine.input_ports)
    while (answer := _disagreement(machine, classes, conflicts)) is not True:
        if answer is None:
            return list(range(len(classes)))
        # One run takes the vector itself. In the others its inputs vary, and so do some classes.
        inputs = [rng.getrandbits(RUNS) << RUNS // 2 & ONES ^ ONES * x for x in answer[:width]]
        own = [ONES * x ^ 2 << rng.randrange(RUNS - 1) for x in answer[width:]]
        state = [0 if first == ZERO else own[first] for first in classes]
        for following in islice(random_ticks(width, rng), TUNING.refining_ticks):
            _, state = step(machine, inputs, state, ONES)
            classes, inputs = refined(classes, state), following
    return classes


def _disagreement(machine: Circuit, classes: Classes, conflicts: int) -> Answer:
    """Find inputs and a state after which some register differs from its representative."""
    builder = Canonical(machine.inputs)
    nexts = [*bad_and_next(machine, copy_merged(builder, machine, classes))[1], FALSE]
    pairs = sorted((first, i) for i, first in enumerate(classes))  # constants are least likely
    differences = list(dict.fromkeys(builder.xor(nexts[first], nexts[i]) for first, i in pairs))
    solver, hard = SatSolver(builder), []
    for difference in differences:
        if difference != FALSE:
            allowed = min(TUNING.pair_conflicts, conflicts // 20 - solver.conflicts)
            if (answer := solver.refute([difference], allowed)) is None:
                hard.append(Output(str(difference), difference))
            elif answer is not True:
                return answer
    return decide(builder.build(machine.name, hard), conflicts)
