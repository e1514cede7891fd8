"""Runs a SourceLogic as a simulator would, to be held against one.

Unlike a tick's logic, a simulator looks at an asynchronous set, reset or load only on an edge.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from lifesynth.core.memories.contents import Contents
from lifesynth.formats.logic.clocking.machine import THE_CLOCK, SourceLogic

_MOST_ROUNDS = 1_000


class RestingState(NamedTuple):
    """The machine at rest."""

    step: int  # of the waveform
    values: list[int]  # of the ports, the stored bits and those read from memories
    doubted: bool  # whether the watched literal was true at any time on the way
    written: tuple[tuple[int, int], ...] = ()  # of each write port: its last address and that word


def moments(
    machine: SourceLogic, waveform: Iterable[Mapping[str, bool]], watched: int
) -> Iterator[RestingState]:
    """The first has all inputs 0. An input that may make an edge changes alone, after the others,
    so that no simulator meets a race. It ends early if the machine does not settle."""
    run = _EventRun(machine, watched)
    edgy = machine.ports_in([*machine.clocks(), *(bit.active for bit in machine.storage)])
    groups = [[port for port in machine.ports if port not in edgy], *([port] for port in edgy)]
    places = {port: place for place, port in enumerate(machine.ports)}
    if not run.settle():
        return
    yield run.at_rest(0)
    for step, given in enumerate(waveform):
        for group in groups:
            if changed := [x for x in group if run.values[places[x]] != given.get(x, False)]:
                for port in changed:
                    run.values[places[port]] ^= 1
                if not run.settle():
                    return
                yield run.at_rest(step)


class _EventRun:
    def __init__(self, machine: SourceLogic, watched: int) -> None:
        self.machine, self.watched, self.doubted = machine, watched, False
        self.values = [0] * len(machine.logic.inputs)
        for bit in machine.storage:
            self.values[bit.now // 2 - 1] = int(bit.initial)
        self.latches = [bit for bit in machine.storage if not bit.writes]
        self.edges = {x for bit in machine.storage for x in bit.resets}
        self.edges |= {*machine.clocks()} - {THE_CLOCK}
        self.contents = Contents(machine.logic, [each.wired() for each in machine.memories])
        self.nodes = self.contents.node_values(self.values)
        self.addresses = [[0] * len(each.writes) for each in machine.memories]

    def at_rest(self, step: int) -> RestingState:
        pairs = zip(self.addresses, self.contents.words, strict=True)
        written = tuple((at, words[at]) for addresses, words in pairs for at in addresses)
        return RestingState(step, self.nodes[1 : len(self.values) + 1], self.doubted, written)

    def settle(self) -> bool:
        self.doubted = bool(self.nodes[self.watched >> 1] ^ (self.watched & 1))
        return any(not self._round() for _ in range(_MOST_ROUNDS))

    def _round(self) -> bool:
        """Whether a bit has changed."""
        before, values = self.nodes, [*self.values]
        nodes = self.nodes = self.contents.node_values(values)

        def now(literal: int) -> int:
            return nodes[literal >> 1] ^ (literal & 1)

        self.doubted |= bool(now(self.watched))
        risen = {x for x in self.edges if nodes[x >> 1] != before[x >> 1] and now(x)}
        for bit in self.machine.storage if risen else self.latches:
            place, clocked = bit.now // 2 - 1, not bit.writes
            for clock, data, enable in bit.writes:
                if clock in risen:
                    resets = self.machine.lingering(bit, clock) if bit.resets else ()
                    clocked = True
                    if now(enable) and not any(before[x >> 1] ^ (x & 1) for x in resets):
                        self.values[place] = now(data)
            if now(bit.active) and (clocked or not risen.isdisjoint(bit.resets)):
                self.values[place] = now(bit.value)
        wrote = False
        for index, each in enumerate(self.machine.memories):
            for place, (clock, port) in enumerate(zip(each.clocks, each.writes, strict=True)):
                if clock in risen and (at := self.contents.write(index, port, nodes)) is not None:
                    self.addresses[index][place], wrote = at, True
        return wrote or values != self.values
