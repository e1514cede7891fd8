"""Decides which memories can stay whole within a tick, and gives the logic of their pins."""

from collections.abc import Iterator, Mapping

from lifesynth.core.circuit import FALSE, TRUE, Output
from lifesynth.core.memories import ReadLoopError, read_order
from lifesynth.frontend.clocking.clocks import ClockPlan
from lifesynth.frontend.clocking.machine import THE_CLOCK, SourceLogic, SourceMemory
from lifesynth.frontend.clocking.settling import Settler
from lifesynth.parts.costs import loops_are_smaller


def too_small(machine: SourceLogic) -> set[str]:
    """The names of the memories that take less area as flip-flops or logic."""
    memories = [each.memory for each in machine.memories]
    if not machine.storage and not any(memory.writes for memory in memories):
        return {memory.name for memory in memories}
    return {m.name for m in memories if not loops_are_smaller(m.width, m.depth, m.reads, m.writes)}


def wrongly_timed(machine: SourceLogic, plan: ClockPlan) -> list[SourceMemory]:
    """The memories whose timing does not let them stay whole.

    A whole memory is read once in a tick, and written by an edge that ends one. Its read data must
    therefore reach no clock, and no asynchronous set or reset.
    """
    memories = list(machine.memories)
    if not memories or (not plan.moves and machine.clocks()):
        return memories
    try:
        read_order(machine.logic, [port for each in memories for port in each.reads])
    except ReadLoopError:
        return memories
    clock = {machine.literal(plan.port)} if plan.port else set()
    ends = {THE_CLOCK, *clock, *(literal ^ 1 for literal in clock)}
    early = (w for bit in machine.storage for w in bit.writes if w.clock not in ends)
    at_once = machine.leaves([*machine.levels(), *(x for write in early for x in write)])
    return [
        each
        for each in memories
        if not ends.issuperset(each.clocks)
        or at_once.intersection(each.read_bits())
        or clock & machine.leaves(x for address in each.addresses() for x in address)
    ]


def memory_pins(
    settler: Settler, inputs: Mapping[str, int], plan: ClockPlan, level: int
) -> Iterator[Output]:
    """The outputs that drive the memories' pins, once the tick's inputs have settled.

    The clock is at `level`. In a tick of half a cycle, only the ports of the coming edge write.
    """
    low, high = (settler.view(inputs, each) for each in (FALSE, TRUE))
    falling = settler.machine.literal(plan.port) ^ 1 if plan.port else None
    for each in settler.machine.memories:
        pins = [(low(x), FALSE) for address in each.addresses() for x in address]
        for clock, port, unknowns in zip(each.clocks, each.writes, each.unknowns, strict=True):
            at_edge = low if clock == falling else high
            pins += ((at_edge(x), FALSE) for x in port.address)
            pins += zip(map(at_edge, port.data), map(at_edge, unknowns), strict=True)
            is_due = not plan.halves or (clock == falling) == (level == TRUE)
            pins += ((at_edge(x) if is_due else FALSE, FALSE) for x in port.enable)
        yield from (Output(n, *pin) for n, pin in zip(each.memory.outputs(), pins, strict=True))
