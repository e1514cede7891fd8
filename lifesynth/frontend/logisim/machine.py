"""Turns a network into a state machine, by simulating one tick from any state of rest.

Its registers are the bits of the stores, the values on loops of gates, and the inputs of the tick
before. Only those that an output depends on are kept, so a synchronous design has just its own.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from lifesynth.core.cells import ReadPort, claim_name
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.frontend.clocking.machine import (
    THE_CLOCK,
    SourceLogic,
    SourceMemory,
    Storage,
    Substitution,
    Write,
    leaves,
)
from lifesynth.frontend.logisim.ports import Ports
from lifesynth.frontend.logisim.simulation.events import Simulator, State
from lifesynth.frontend.logisim.simulation.network import Gate, Network, Schedule, Store
from lifesynth.frontend.logisim.simulation.signals import READS, NotWholeError, Signals
from lifesynth.frontend.logisim.simulation.values import HIGH, LOW, Value, Word

_RAILS = ("", "_undefined", "_floating")  # how the registers for the three literals of a Value end
_WIDEST_COMPARED = 64  # bits of one store, for which SAT looks for a simpler next value
_GUESSES = 4  # at which bits can be undefined; after that, all are taken to be


class Timing(NamedTuple):
    clock: str | None  # the input that is the clock
    halves: bool  # a tick is half a cycle of it
    ties: Mapping[str, bool]


class _Rail(NamedTuple):
    """One literal of one bit of the state."""

    node: Gate | Store
    place: int
    rail: int

    def of(self, state: State) -> int:
        return state[self.node][self.place][self.rail]


class Machine:
    """`shown` has the value of each output, and `faults` the conditions that must never arise."""

    def __init__(self, network: Network, schedule: Schedule, ports: Ports, timing: Timing) -> None:
        self._network, self._schedule, self._ports, self._timing = network, schedule, ports, timing
        self._memories = {
            memory.name: (memory, component.at)
            for net, (memory, component) in network.memories.items()
            if net in schedule.readers or any(net in store.writes for store in schedule.stores)
        }
        self._free = [name for name in ports.inputs if name not in (timing.clock, *timing.ties)]
        self._names: dict[Gate | Store, Sequence[str]] = {
            store: [*store.state.values()] for store in schedule.stores
        }
        self._names |= {gate: [gate.name] * len(gate.outputs) for gate in schedule.cuts}
        self._bits = [(node, n) for node, own in self._names.items() for n in range(len(own))]
        rails = [_Rail(*bit, 0) for bit in self._bits]
        for guess in range(_GUESSES + 1):
            if not (more := self._build(rails)):
                break
            rails += more if guess + 1 < _GUESSES else self._left_out(rails)

    def _left_out(self, rails: Iterable[_Rail]) -> list[_Rail]:
        known = {*rails}
        return [x for bit in self._bits for n in (1, 2) if (x := _Rail(*bit, n)) not in known]

    def _build(self, rails: Sequence[_Rail]) -> list[_Rail]:
        """Build the tick, with registers for these rails alone. Gives others that need them."""
        ports, timing = self._ports, self._timing
        memories = [memory for memory, _ in self._memories.values()]
        count = len(rails) + len(self._free) + 1 + READS * sum(each.width for each in memories)
        self.builder = builder = CircuitBuilder([*ports.inputs, *(f" {n}" for n in range(count))])
        spare = iter([*builder.inputs.values()][len(ports.inputs) :])
        held = {rail: next(spare) for rail in rails}
        self._before = {name: next(spare) for name in self._free}
        self._now = {name: builder.inputs[name] for name in self._free}
        self._started = next(spare)
        self.signals = signals = Signals(builder, memories, spare)
        self._simulator = Simulator(self._network, self._schedule, signals)
        state: State = {
            node: [self._value(held, node, place) for place in range(len(names))]
            for node, names in self._names.items()
        }
        initial, first = self._power_up() if state or memories else ({}, {})
        needed = {x for x in self._left_out(rails) if x.of(initial)}
        ends, shown = [], []
        for level in (LOW, HIGH)[: 1 + timing.halves]:
            self._take_inputs(state, level, first if level == LOW else {})
            shown.append({net: signals.values[net] for net in self._watched})
            moves = [HIGH if level == LOW else LOW] if timing.halves else [HIGH, LOW]
            for new in moves if timing.clock and (state or memories) else ():
                self._simulator.change({ports.inputs[timing.clock or ""]: new})
            ends.append(self._simulator.state)
            needed |= self._needed(self._left_out(rails), ends[-1])
        clock = builder.inputs[timing.clock] if timing.clock else THE_CLOCK
        self.shown = {
            net: signals.pick(clock, shown[-1][net], value) if timing.halves else value
            for net, value in shown[0].items()
        }
        self.faults: dict[LifesynthError, int] = signals.faults
        self._edges = [clock, clock ^ 1][: len(ends)]
        self._add_storage(held, initial, ends)
        return [rail for rail in self._left_out(rails) if rail in needed]

    def _needed(self, rails: Iterable[_Rail], state: State) -> set[_Rail]:
        """Those of these rails that may be true. The bits of one store are judged together."""
        groups: dict[tuple[Gate | Store, int], list[_Rail]] = {}
        for rail in (rail for rail in rails if rail.of(state)):
            groups.setdefault((rail.node, rail.rail), []).append(rail)
        any_true = (self.signals.some(x.of(state) for x in group) for group in groups.values())
        return set().union(*compress(groups.values(), map(self._simulator.can_be, any_true)))

    @property
    def _watched(self) -> list[int]:
        return [*self._ports.outputs.values(), *self._ports.lamps.values()]

    def _value(self, held: Mapping[_Rail, int], node: Gate | Store, place: int) -> Value:
        level, undefined, floating = (held.get(_Rail(node, place, n), FALSE) for n in range(3))
        return Value(level, undefined, self.builder.and_(undefined, floating))

    def _sources(self, inputs: Mapping[str, int], clock: Value) -> dict[int, Value]:
        given = {**inputs, **{name: int(bit) for name, bit in self._timing.ties.items()}}
        nets = self._ports.inputs.items()
        return {net: clock if x == self._timing.clock else Value(given[x]) for x, net in nets}

    def _power_up(self) -> tuple[State, State]:
        """The state that the file opens in with all inputs 0, and some bits of the first tick.

        An input that is 1 from the start makes no edge. So those bits are listed, with their true
        values, that would come out otherwise if the inputs rose from 0.
        """
        simulator, signals, arrays = self._simulator, self.signals, self.signals.arrays.values()
        zeros, now = (self._sources(x, LOW) for x in (dict.fromkeys(self._free, FALSE), self._now))
        states = []
        for array in arrays:
            array.is_initial = True
        for sources in (zeros, now):
            simulator.power_up(sources)
            states.append(simulator.state)
            for array in (array for array in arrays if array.writes):
                raise NotWholeError(array.memory.name)
        faults = {e: signals.every([x, self._started ^ 1]) for e, x in signals.faults.items()}
        initial, true = states
        simulator.start(zeros, initial)
        simulator.change(now)
        risen, signals.faults = simulator.state, faults
        for array in arrays:
            array.is_initial, array.writes = False, []
        return initial, {
            node: word for node, word in true.items() if self._may_differ(word, risen[node])
        }

    def _may_differ(self, first: Word, second: Word) -> bool:
        if len(first) > _WIDEST_COMPARED:
            return first != second
        return self._simulator.can_be(self.signals.differ(first, second))

    def _take_inputs(self, state: State, clock: Value, first: State) -> None:
        """Simulate the change of the inputs. The `first` bits are those of the first tick."""
        simulator, signals, builder = self._simulator, self.signals, self.builder
        now = self._sources(self._now, clock)
        if not state and not any(memory.writes for memory, _ in self._memories.values()):
            simulator.start(now, state)
            return
        simulator.start(self._sources(self._before, clock), state)
        simulator.change(now)
        # Most bits come out the same as if the inputs had had their new values all along.
        given = dict(zip(self._before.values(), self._now.values(), strict=True))
        steady = Substitution(builder.gates, len(builder.inputs) + 1, builder, given)
        reached = simulator.state
        for node, word in reached.items():
            simpler = [Value(*map(steady, value)) for value in word]
            if not self._may_differ(word, simpler):
                word = simpler
            reached[node] = signals.pick_word(self._started, word, first.get(node, word))
        for array in signals.arrays.values():
            for index, port in enumerate(array.writes):
                enable = (builder.and_(x, self._started) for x in port.enable)
                array.writes[index] = port._replace(enable=tuple(enable))
        simulator.start(now, reached)

    def _add_storage(self, held: Mapping[_Rail, int], initial: State, ends: list[State]) -> None:
        taken, self._storage = {*self._ports.components}, list[Storage]()

        def add(name: str, at: Position, now: int, first: int, nexts: Iterable[int]) -> None:
            writes = tuple(map(Write, self._edges, nexts))
            self._storage.append(Storage(claim_name(name, taken), at, now, first == TRUE, writes))

        for rail, now in held.items():
            name = self._names[rail.node][rail.place] + _RAILS[rail.rail]
            add(name, rail.node.component.at, now, rail.of(initial), map(rail.of, ends))
        for name, now in self._before.items():
            at = self._ports.components[name].at
            add(f"{name}_before", at, now, FALSE, [self._now[name]] * len(ends))
        add("started", Position(""), self._started, FALSE, [TRUE] * len(ends))

    def with_outputs(self, outputs: Sequence[Output], template: Circuit) -> SourceLogic:
        """The logic and the state that these outputs need, with the details of the template."""
        builder, arrays = self.builder, self.signals.arrays.values()
        behind = {bit.now >> 1: tuple(bit.literals()) for bit in self._storage}
        for array in arrays:
            written = [x for port in array.writes for pins in port for x in pins]
            for address, data in array.reads.items():
                behind |= dict.fromkeys((x >> 1 for x in data), (*address, *written))
        roots = (x for output in outputs for x in output[1:])
        live = leaves(builder.gates, len(builder.inputs) + 1, roots, behind)
        names = [x for x, n in builder.inputs.items() if n in live or x in self._ports.inputs]
        small = CircuitBuilder(names)
        given = {builder.inputs[name]: literal for name, literal in small.inputs.items()}
        new = Substitution(builder.gates, len(builder.inputs) + 1, small, given)
        memories = []
        for array in arrays:
            reads = tuple(
                ReadPort(address, tuple(given.get(x, FALSE) for x in data))
                for address, data in array.reads.items()
                if live.intersection(data)
            )
            if reads:
                writes, at = tuple(array.writes), self._memories[array.memory.name][1]
                memory = replace(array.memory, writes=len(writes))
                exact = ((FALSE,) * memory.width,) * len(writes)
                clocks = (self._edges[0],) * len(writes)
                memories.append(SourceMemory(memory, at, reads, writes, clocks, exact).mapped(new))
        kept = (bit for bit in self._storage if bit.now in live)
        storage = tuple(bit.mapped(new)._replace(now=given[bit.now]) for bit in kept)
        shown = tuple(output.mapped(new) for output in outputs)
        logic = replace(template, inputs=(*names,), gates=(*small.gates,), outputs=shown)
        return SourceLogic(logic, tuple(self._ports.inputs), storage, memories=tuple(memories))
