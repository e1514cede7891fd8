"""Which registers of a product are always equal, or always false (van Eijk's method).

Registers start in one class, with the constant. Simulation parts most of them. Then, supposing
that each class agrees in some tick, SAT looks for a way in which it disagrees in the next, and
the classes are parted by that. What is left holds initially and by induction, so for ever.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import islice

from lifesynth.core.circuit import FALSE, Circuit, Output
from lifesynth.core.equivalence import Answer, Canonical, SatSolver, Vector, decide
from lifesynth.core.sequential.product import ZERO, Leaders, Trace
from lifesynth.core.sequential.stepping import step
from lifesynth.core.sequential.tuning import TUNING

_RUNS = 768
_ONES = (1 << _RUNS) - 1


def refined(leaders: Leaders, values: Sequence[int]) -> Leaders:
    """Each class parted by its registers' values. The constant's is 0."""
    firsts = {(ZERO, 0): ZERO}
    return [firsts.setdefault(key, i) for i, key in enumerate(zip(leaders, values, strict=True))]


def _random_ticks(width: int, rng: random.Random) -> Iterator[list[int]]:
    """Enables and resets need patience: from one tick to the next, an input keeps its value in a
    third of the runs, mostly has it in another third, and is random in the last."""
    third = _RUNS // 3
    usual = [rng.getrandbits(_RUNS) for _ in range(width)]
    while True:
        seldom = (rng.getrandbits(third) & rng.getrandbits(third) for _ in usual)
        yield [
            value ^ (flips & rng.getrandbits(third)) << third ^ rng.getrandbits(third)
            for value, flips in zip(usual, seldom, strict=True)
        ]


def glance(
    machine: Circuit, leaders: Leaders, start: Sequence[Vector] = ()
) -> tuple[Leaders, Trace | None]:
    """Simulate `start` and then random ticks, from the initial state.

    Gives the classes that survive, and a trace that raises an alarm if there was one.
    """
    ticks = [[_ONES * value for value in vector] for vector in start]
    ticks += islice(_random_ticks(len(machine.input_ports), random.Random(0)), TUNING.glance_ticks)
    state = [0] * len(leaders)
    for tick, inputs in enumerate(ticks):
        ports, state = step(machine, inputs, state, _ONES)
        if runs := max((raised for raised, _ in ports), default=0):
            run = runs.bit_length() - 1  # the steadiest
            return leaders, [[bool(x >> run & 1) for x in given] for given in ticks[: tick + 1]]
        leaders = refined(leaders, state)
    return leaders, None


def inductive(machine: Circuit, leaders: Leaders, conflicts: int) -> Leaders:
    """The coarsest classes within these that hold for ever; none, if a proof runs out of work."""
    rng = random.Random(0)
    width = len(machine.input_ports)
    while (answer := _parting(machine, leaders, conflicts)) is not True:
        if answer is None:
            return list(range(len(leaders)))
        # One run takes the vector itself. In the others its inputs vary, and so do some classes.
        inputs = [rng.getrandbits(_RUNS) << _RUNS // 2 & _ONES ^ _ONES * x for x in answer[:width]]
        own = [_ONES * x ^ 2 << rng.randrange(_RUNS - 1) for x in answer[width:]]
        state = [0 if leader == ZERO else own[leader] for leader in leaders]
        for following in islice(_random_ticks(width, rng), TUNING.refining_ticks):
            _, state = step(machine, inputs, state, _ONES)
            leaders, inputs = refined(leaders, state), following
    return leaders


def _parting(machine: Circuit, leaders: Leaders, conflicts: int) -> Answer:
    """Inputs and leaders' values after which some register differs from its leader."""
    builder = Canonical(machine.inputs)
    literals, width = list(builder.inputs.values()), len(machine.input_ports)
    state = [FALSE if leader == ZERO else literals[width + leader] for leader in leaders]
    outputs = builder.include(machine, literals[:width] + state)
    nexts = [output.literal for output in outputs[len(outputs) - len(leaders) :]] + [FALSE]
    pairs = sorted((leader, i) for i, leader in enumerate(leaders))  # constants are least likely
    partings = list(dict.fromkeys(builder.xor(nexts[leader], nexts[i]) for leader, i in pairs))
    solver, hard = SatSolver(builder, "glucose4"), []
    for parting in partings:
        if parting != FALSE:
            allowed = min(TUNING.pair_conflicts, conflicts // 20 - solver.conflicts)
            if (answer := solver.refute([parting], allowed)) is None:
                hard.append(Output(str(parting), parting))
            elif answer is not True:
                return answer
    return decide(builder.build(machine.name, hard), conflicts)
