"""Bounded model checking: whether any inputs raise an alarm within the first ticks."""

from lifesynth.core.circuit import FALSE, Circuit, Op
from lifesynth.core.equivalence import Canonical, SatSolver
from lifesynth.core.sequential.product import Trace
from lifesynth.core.sequential.tuning import TUNING


def unroll(machine: Circuit, conflicts: int) -> Trace | None:
    """The shortest trace to an alarm, if one is found."""
    width = len(machine.input_ports)
    ticks = min(TUNING.unrolled_ticks, TUNING.unrolled_gates // (len(machine.gates) + 1) + 1)
    builder = Canonical(map(str, range(width * ticks)))
    solver, inputs = SatSolver(builder, "glucose4"), list(builder.inputs.values())
    state = [FALSE] * len(machine.registers)
    for tick in range(ticks):
        given = inputs[tick * width : (tick + 1) * width] + state
        literals = [output.literal for output in builder.include(machine, given)]
        count = len(literals) - len(state)
        raised, state = builder.fold(Op.OR, literals[:count]), literals[count:]
        answer = solver.refute([raised], conflicts - solver.conflicts)
        if answer is None:
            return None
        if answer is not True:
            return [answer[t * width : (t + 1) * width] for t in range(tick + 1)]
    return None
