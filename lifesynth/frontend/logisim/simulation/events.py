"""Simulates a network event by event, with Logisim's delays, for all values at once.

Delays decide what a flip-flop takes if its data and its clock change together, and whether a glitch
clears or clocks it. Time therefore passes step by step for as long as a store's controls or a loop
of gates may still change. The other gates then go straight to their final values.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from heapq import heappop, heappush

from lifesynth.core import limits
from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Gate, Network, Schedule, Store
from lifesynth.frontend.logisim.simulation.signals import Signals
from lifesynth.frontend.logisim.simulation.values import FLOATING, Value, Word

State = dict[Gate | Store, Word]  # what each store holds, and what each cut gate drives
_GATES_AN_EVENT = 100  # a question to the SAT solver costs more as the logic grows
_EVENTS_A_DOUBT = 1_000_000  # and one that it cannot answer costs most
_WIDEST_ASSUMED = 64  # bits of a store, whose being at rest is worth telling the solver
_CHANGES = 64  # of one store or loop, after which it is taken to oscillate


class Simulator:
    """`stable` is true if the state that it started from was one of rest."""

    def __init__(self, network: Network, schedule: Schedule, signals: Signals) -> None:
        self._network, self._schedule, self.signals = network, schedule, signals
        self.stable = TRUE
        self._cuts = {*schedule.cuts}
        self._driven: dict[Gate, Word] = {}
        self._sent: dict[Gate, Word] = {}  # the last result, which may still be on its way
        self._seen: dict[Store, Word] = {}  # the controls of each, as it last saw them
        self._queue: dict[int, list[tuple[Gate, Word]]] = {}
        self._times: list[int] = []
        self._now = self._timed_events = self._work = 0
        self._changes = Counter[Gate | Store]()
        self._oscillations: dict[Component, LifesynthError] = {}

    @property
    def state(self) -> State:
        held: State = {store: self.signals.word(store.state) for store in self._schedule.stores}
        return held | {gate: self._driven[gate] for gate in self._schedule.cuts}

    def power_up(self, sources: Mapping[int, Value]) -> None:
        """Run from the moment when the file is opened, with these values on its inputs."""
        schedule, signals = self._schedule, self.signals
        signals.is_powering_up = True
        self._reset(sources, {gate: [FLOATING] * len(gate.outputs) for gate in schedule.gates})
        self._seen = {store: signals.word(store.controls) for store in schedule.stores}
        self._wake((), schedule.gates)
        # Pull resistors first act one step later.
        self._queue.setdefault(1, [])
        self._times = sorted(self._queue)
        self._run(self._step(self._network.pulls))
        signals.is_powering_up = False

    def start(self, sources: Mapping[int, Value], state: State) -> None:
        """Begin at rest in this state."""
        schedule, signals = self._schedule, self.signals
        self._reset(sources, {g: state.get(g, [FLOATING] * len(g.outputs)) for g in schedule.gates})
        for store in schedule.stores:
            for net, value in zip(store.state, state[store], strict=True):
                signals.values[net] = value
        self._resolve(net for net in self._network.pulls if not schedule.drivers.get(net))
        self._resolve(net for gate in schedule.cuts for net in gate.outputs)
        self._finish({*schedule.gates} - self._cuts)
        unrest = [signals.differ(gate.compute(signals), state[gate]) for gate in schedule.cuts]
        for store in schedule.stores:
            self._seen[store] = signals.word(store.controls)
            if store.on_level and len(store.state) <= _WIDEST_ASSUMED:
                unrest.append(signals.differ(store.on_level(signals, state[store]), state[store]))
        self.stable = signals.some(unrest) ^ 1

    def change(self, sources: Mapping[int, Value]) -> None:
        """Give the inputs or the clock new values, and run until all is at rest."""
        values = self.signals.values
        changed = [net for net, value in sources.items() if values[net] != value]
        for net in changed:
            values[net] = sources[net]
        self._run(changed)

    def can_be(self, literal: int) -> bool:
        """Whether it can be true in a run from a state of rest. In doubt, it can."""
        if literal <= TRUE:
            return literal == TRUE
        self._spend(len(self.signals.builder.gates) // _GATES_AN_EVENT)
        return self.signals.possible(self.signals.every([literal, self.stable]))

    def _reset(self, sources: Mapping[int, Value], driven: dict[Gate, Word]) -> None:
        self.signals.values = [sources.get(n, x) for n, x in enumerate(self._network.at_first)]
        self._driven, self._sent, self.stable = driven, dict(driven), TRUE

    def _run(self, changed: Collection[int]) -> None:
        schedule = self._schedule
        while True:
            stores = (store for net in changed for store in schedule.controlled.get(net, ()))
            self._wake(dict.fromkeys(stores), self._readers(changed))
            if not self._timed_events:
                break
            changed = self._step()
        late = {gate for events in self._queue.values() for gate, _ in events}
        self._queue, self._times, self._now, self._changes = {}, [], 0, Counter()
        self._finish(late)

    def _step(self, nets: Iterable[int] = ()) -> list[int]:
        """Deliver the next results, and give the nets that they change."""
        self._now, touched = heappop(self._times), list(nets)
        for gate, word in self._queue.pop(self._now):
            self._driven[gate] = word
            self._timed_events -= gate in self._schedule.timed
            touched += gate.outputs
        return self._resolve(touched)

    def _finish(self, late: set[Gate]) -> None:
        """Take these gates, and those that they feed, to their final values."""
        for gate in self._schedule.gates:
            if gate in late and gate not in self._cuts:
                self._driven[gate] = self._sent[gate] = self._computed(gate)
                late.update(self._readers(self._resolve(gate.outputs)))

    def _readers(self, nets: Iterable[int]) -> list[Gate]:
        return [gate for net in nets for gate in self._schedule.readers.get(net, ())]

    def _computed(self, gate: Gate) -> Word:
        self._spend(len(gate.inputs) + 1)
        return gate.compute(self.signals)

    def _spend(self, events: int) -> None:
        self._work += events
        if self._work + _EVENTS_A_DOUBT * self.signals.possibility.doubts > limits.LOGISIM_EVENTS:
            cause = f"following its delays passes the limit of {limits.LOGISIM_EVENTS:,} events"
            raise LimitError(cause, hint="Use fewer loops of gates, latches and derived clocks.")

    def _resolve(self, nets: Iterable[int]) -> list[int]:
        """Give these nets the values of their drivers, and list those that change."""
        signals, network, changed = self.signals, self._network, []
        for net in dict.fromkeys(nets):
            drivers = [self._driven[gate][n] for gate, n in self._schedule.drivers.get(net, ())]
            value = signals.joined(drivers)
            if net in network.pulls:
                value = signals.pulled(value, signals.joined(network.pulls[net]))
            is_bus = len(drivers) > 1 or net in network.pulls
            if is_bus and value.undefined > TRUE and not signals.possible(value.undefined):
                value = Value(value.level)
            if value != signals.values[net]:
                signals.values[net] = value
                changed.append(net)
        return changed

    def _wake(self, stores: Iterable[Store], gates: list[Gate]) -> None:
        values, stored = self.signals.values, list[int]()
        for store, word in [(store, self._next(store, stored)) for store in stores]:
            for net, value in zip(store.state, word, strict=True):
                if values[net] != value:
                    values[net] = value
                    stored.append(net)
        for gate in dict.fromkeys([*gates, *self._readers(stored)]):
            word, sent = self._computed(gate), self._sent[gate]
            if word == sent:
                continue
            if gate in self._cuts and not self._happens(gate, self.signals.differ(sent, word)):
                continue
            self._sent[gate] = word
            if (time := self._now + gate.delay) not in self._queue:
                heappush(self._times, time)
            self._queue.setdefault(time, []).append((gate, word))
            self._timed_events += gate in self._schedule.timed

    def _next(self, store: Store, written: list[int]) -> Word:
        """The store's next state. If it writes a whole memory, that is added to `written`."""
        signals, edge, change = self.signals, FALSE, FALSE
        word: Word = signals.word(store.state)
        before, now = self._seen[store], signals.word(store.controls)
        self._seen[store], first = now, int(store.clock is not None)
        if store.on_edge and first:
            edge = signals.edge(store.trigger, before[0], now[0])
            edge = edge if self.can_be(edge) else FALSE
        if store.on_level and before[first:] != now[first:]:
            change = signals.differ(before[first:], now[first:])
        if not self._happens(store, signals.some([edge, change])):
            return word
        if store.on_edge and edge:
            word = store.on_edge(signals, edge)
            written += store.writes
        return store.on_level(signals, word) if store.on_level else word

    def _happens(self, node: Gate | Store, change: int) -> bool:
        """Whether a change is possible, and is to be followed. One too many is noted as a fault."""
        if not self.can_be(change):
            return False
        self._changes[node] += 1
        if self._changes[node] <= _CHANGES:
            return True
        hint = "Break its loop with a flip-flop, or --tie an input that can set it off."
        error = node.component.error("may oscillate: it is on a loop that need not settle", hint)
        self.signals.forbid(change, self._oscillations.setdefault(node.component, error))
        return False
