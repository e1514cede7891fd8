"""From a `SourceLogic` to the logic of one tick, with plain registers.

In a tick the inputs take their values, everything settles, and the outputs are read. Then the
clock moves, and everything settles again. Where a tick is half a cycle, one more register is the
clock. Where an input makes an edge, a register remembers what it was.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lifesynth.core.cells import PortView, Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError
from lifesynth.core.memory import Memory
from lifesynth.core.provenance import SourceSignals
from lifesynth.formal.sequential.sweep import without_unused
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.clocks import GLOBAL_CLOCK, NO_CLOCK, ClockPlan, plan_clock
from lifesynth.frontend.clocking.latches import as_wires, unclocked_latch_error
from lifesynth.frontend.clocking.machine import SourceLogic, Storage, leaves
from lifesynth.frontend.clocking.memories import pin_literals, unfit, untimely
from lifesynth.frontend.clocking.rewriting import (
    after_reset,
    reset_last,
    tied,
    with_idle_register,
)
from lifesynth.frontend.clocking.settling import Settler

_CONFLICTS = 200_000  # for showing that a design never gets where it cannot be followed
_BAD = "\0bad"  # starts the name of an output that is true there


class Ticked(NamedTuple):
    """A tick's circuit, and how it stands for the machine that it was made of."""

    circuit: Circuit
    plan: ClockPlan
    ties: Mapping[str, bool]
    resets: Mapping[str, bool]
    # For each register, the machine's literal whose value it has between two ticks.
    literals: Mapping[str, int]


def to_ticks(machine: SourceLogic, driving: Driving) -> Ticked:
    ties, resets = (f(machine.ports, machine.logic.buses) for f in (driving.ties, driving.resets))
    for name in resets.keys() & ties.keys():
        raise LifesynthError(f"{quote(name)} is given to both --reset and --tie")
    if not machine.has_state and driving.clock in (None, NO_CLOCK):
        held = ties | {name: not bit for name, bit in resets.items()}
        provenance = machine.logic.provenance
        provenance = provenance._replace(signals=_renamed(provenance.signals, {}, held))
        circuit = tied(replace(machine.logic, provenance=provenance), held)
        return Ticked(circuit, ClockPlan(), ties, resets, {})
    live, plan, holding = _planned(machine, ties, driving.clock)
    if plan.port in ties or plan.port in resets:
        raise LifesynthError(f"{quote(str(plan.port))} is the clock, so it cannot be set")
    for each in untimely(live, plan):
        cause = f"the memory {quote(each.memory.name)} needs a tick of one whole cycle"
        raise LifesynthError(cause, each.at)
    maker = _TickMaker(live, plan, ties, holding)
    unreset, bad_outputs = maker.circuit()
    circuit = _finished(
        _started(unreset, bad_outputs, resets, plan), live, {plan.port, *ties, *resets}
    )
    literals = maker.literals_in(machine) if circuit.is_clocked else {}
    if not circuit.is_clocked and (kept := [bit for bit in live.storage if bit.writes]):
        circuit = with_idle_register(circuit, next(_distinct([Register(kept[0].name)], live.ports)))
    restart = (
        partial(_restarted, unreset, bad_outputs, resets, plan)
        if resets and circuit.memories
        else None
    )
    interface = circuit.provenance.interface
    if plan.port and plan.port != GLOBAL_CLOCK:
        interface = interface._replace(clock=plan.port, edge=plan.edge)
    held = {**_idle_resets(live), **ties, **{name: not bit for name, bit in resets.items()}}
    signals = _renamed(circuit.provenance.signals, maker.names(), held)
    provenance = circuit.provenance._replace(restart=restart, interface=interface, signals=signals)
    circuit = replace(circuit, provenance=provenance)
    return Ticked(circuit, plan, ties, resets, literals)


def _idle_resets(machine: SourceLogic) -> dict[str, bool]:
    """The value at which each port that is an asynchronous reset leaves its flip-flops alone."""
    actives = {bit.active for bit in machine.storage if bit.writes}
    return {
        name: x not in actives
        for name in machine.ports
        if {x := machine.literal(name), x ^ 1} & actives
    }


def _renamed(
    signals: SourceSignals | None, names: Mapping[int, str], held: Mapping[str, bool]
) -> SourceSignals | None:
    """The signals, with these names for some inputs by their literals, and with others held."""
    if signals is None:
        return None
    inputs = tuple(names.get(literal, name) for name, literal in signals.logic.literals.items())
    if len(set(inputs)) < len(inputs):
        return None
    return SourceSignals(
        replace(signals.logic, inputs=inputs), signals.named, {**signals.held, **held}
    )


def not_whole(machine: SourceLogic, driving: Driving) -> set[str]:
    """The memories that must be flip-flops or logic after all, or are smaller so."""
    if not machine.memories:
        return set()
    ties = driving.ties(machine.ports, machine.logic.buses)
    live, plan, _ = _planned(machine, ties, driving.clock)
    return unfit(live, plan)


def _planned(
    machine: SourceLogic, ties: Mapping[str, bool], clock: str | None
) -> tuple[SourceLogic, ClockPlan, dict[int, Storage]]:
    """The live part of the machine, its clock, and where a latch that no clock opens would hold."""
    machine = _live(machine, ties)
    plan = plan_clock(machine, clock)
    if not plan.unclocked:
        return machine, plan, {}
    machine, holding = as_wires(machine, plan.unclocked)
    if (again := plan_clock(machine, clock)).unclocked:
        raise unclocked_latch_error(again.unclocked[0])
    return machine, again._replace(unclocked=plan.unclocked), holding


def _live(machine: SourceLogic, ties: Mapping[str, bool]) -> SourceLogic:
    """With the ties made, and without the storage that no output depends on. If that is all of
    it, one flip-flop stays, since the design is clocked all the same."""
    logic, storage, memories = machine.logic, machine.storage, machine.memories
    if ties:
        builder = CircuitBuilder(logic.inputs)
        needed = [s.literals() for s in storage] + [each.literals() for each in memories]
        wanted = [Output(str(x), x) for x in sorted({x for some in needed for x in some})]
        given = [int(ties.get(name, literal)) for name, literal in builder.inputs.items()]
        copied = builder.include(replace(logic, outputs=tuple(wanted)), given)
        new = {int(name): literal for name, literal, _ in copied}
        storage = tuple(bit.mapped(new.__getitem__) for bit in storage)
        memories = tuple(each.mapped(new.__getitem__) for each in memories)
        outputs = tuple(builder.include(logic, given))
        logic = replace(logic, gates=tuple(builder.gates), outputs=outputs)
    behind = {bit.now >> 1: bit.literals() for bit in storage}
    for each in memories:
        behind |= dict.fromkeys((x >> 1 for x in each.read_bits()), each.literals())
    shown = (x for output in logic.outputs for x in (output.literal, output.dont_care))
    live = leaves(logic.gates, logic.first_gate, shown, behind)
    if not any(node >> 1 in behind for node in live):
        first = [bit.now for bit in storage if bit.writes][:1]
        live = leaves(logic.gates, logic.first_gate, first, behind)
    return machine._replace(
        logic=logic,
        storage=tuple(s for s in storage if s.now in live),
        memories=tuple(each for each in memories if live.intersection(each.read_bits())),
    )


class _TickMaker:
    """The registers are the stored bits, the clock, and what edges need to remember: either the
    inputs that they are made of or, if that is fewer, the clock signals themselves."""

    def __init__(
        self,
        machine: SourceLogic,
        plan: ClockPlan,
        ties: Mapping[str, bool],
        holding: Mapping[int, Storage],
    ) -> None:
        self.machine, self.plan, self.holding = machine, plan, holding
        self.ports = [port for port in machine.ports if port != plan.port and port not in ties]
        clocks = {w.clock: bit.name for bit in machine.storage[::-1] for w in bit.writes}
        feeding = {clock: {*machine.ports_in([clock])} - {plan.port} for clock in clocks}
        self.edges = [clock for clock in sorted(clocks) if feeding[clock]]
        if len(set[str]().union(*feeding.values())) <= len(self.edges):
            self.edges = []
        values = machine.logic.node_values(self._first_values())

        def first(literal: int) -> bool:
            return bool(values[literal >> 1] ^ (literal & 1))

        self.unsettled = [first(s.active) and first(s.value) != s.initial for s in machine.storage]
        registers = [Register(bit.name, bit.initial) for bit in machine.storage]
        registers.append(Register(plan.port or "clock"))
        registers += (Register(f"{port}_before") for port in self.ports)
        registers += (Register(f"{clocks[x]}_clock_before", first(x)) for x in self.edges)
        memories = (each.memory for each in machine.memories)
        self.builder = CircuitBuilder(self.ports, _distinct(registers, self.ports), memories)
        self.settler = Settler(machine, self.builder, plan.port, [*holding])

    def _first_values(self) -> list[int]:
        initial = {bit.now: bit.initial for bit in self.machine.storage}
        return [initial.get(2 * node, 0) for node in range(1, self.machine.logic.first_gate)]

    def names(self) -> dict[int, str]:
        """The tick's name for each stored or read bit of the machine, by the bit's literal."""
        stored = zip(self.machine.storage, self.builder.registers, strict=False)
        inputs = {literal: name for name, literal in self.builder.inputs.items()}
        read = {inputs[new]: literal for literal, new in self.settler.read.items()}
        return {bit.now: r.now for bit, r in stored} | {x: name for name, x in read.items()}

    def literals_in(self, original: SourceLogic) -> dict[str, int]:
        """`Ticked.literals`, for the machine of which this one is the live part."""
        writes = {bit.now: bit.writes for bit in original.storage}
        clocks = {
            live.clock: written.clock
            for bit in self.machine.storage
            for live, written in zip(bit.writes, writes[bit.now], strict=True)
        }
        literals = [bit.now for bit in self.machine.storage]
        literals.append(original.literal(self.plan.port) if self.plan.port else FALSE)
        literals += [*map(original.literal, self.ports), *(clocks[x] for x in self.edges)]
        return dict(zip((r.name for r in self.builder.registers), literals, strict=True))

    def circuit(self) -> tuple[Circuit, dict[str, LifesynthError]]:
        """The tick, and the outputs of it that must never be true, each with its error."""
        builder, logic = self.builder, self.machine.logic
        literals = self._literals(FALSE)
        if self.plan.halves:
            clock = builder.inputs[builder.registers[len(self.machine.storage)].now]
            pairs = zip(self._literals(TRUE), literals, strict=True)
            literals = [builder.choose(clock, high, low) for high, low in pairs]
        given = iter(literals)
        outputs = [Output(name, next(given), next(given)) for name in logic.output_names]
        raised, restless = self.settler.raised, self.settler.restless
        faults = [(raised[x], unclocked_latch_error(bit)) for x, bit in self.holding.items()]
        faults += ((literal, _restless_error(bit)) for bit, literal in restless.items())
        bad_outputs = {f"{_BAD}{number}": error for number, (_, error) in enumerate(faults)}
        outputs += map(Output, bad_outputs, (literal for literal, _ in faults))
        state = PortView(builder.registers, builder.memories).outputs
        outputs += (Output(name, next(given), next(given)) for name in state)
        return without_unused(builder.rebuild(logic, outputs)), bad_outputs

    def _literals(self, clock: int) -> list[int]:
        """The outputs, the pins and the next values, each with its don't-care, from this clock."""
        settler, plan, stored = self.settler, self.plan, len(self.machine.storage)
        now = [self.builder.inputs[register.now] for register in self.builder.registers]
        inputs = {port: self.builder.inputs[port] for port in self.ports}
        settler.start(now[:stored], dict(zip(self.ports, now[stored + 1 :], strict=False)), clock)
        view = settler.view(inputs, clock)
        for edge, was in zip(self.edges, now[len(now) - len(self.edges) :], strict=True):
            if settler.edges[edge] != view(edge):
                settler.edges[edge] = was
        for index, unsettled in enumerate(self.unsettled):
            if unsettled and clock == FALSE:
                settler.levels[index] = None
        view = settler.settle(inputs, clock)
        shown = [view(x) for o in self.machine.logic.outputs for x in (o.literal, o.dont_care)]
        shown += pin_literals(settler, inputs, plan)
        for level in [clock ^ 1] if plan.halves else [TRUE, FALSE] * plan.moves:
            settler.settle(inputs, level)
        remembered = [*inputs.values(), *(settler.edges[edge] for edge in self.edges)]
        nexts = [*zip(settler.state, settler.unknowns, strict=True)]
        nexts += ((literal, FALSE) for literal in (clock ^ 1, *remembered))
        return [*shown, *(literal for pair in nexts for literal in pair)]


def _distinct(registers: Iterable[Register], ports: Sequence[str]) -> Iterator[Register]:
    taken = set(ports)
    for register in registers:
        while register.now in taken:
            register = register._replace(name=f"{register.name}_")
        taken.add(register.now)
        yield register


def _restless_error(bit: Storage) -> LifesynthError:
    cause = f"{quote(bit.name)} may never settle: it can change itself within one tick"
    hint = "Break the loop through its clock, reset or open latch with a flip-flop."
    return LifesynthError(cause, bit.at, hint)


def _started(
    circuit: Circuit,
    bad_outputs: Mapping[str, LifesynthError],
    resets: Mapping[str, bool],
    plan: ClockPlan,
) -> Circuit:
    """The circuit after its reset, and without its bad outputs, once none of them can be raised."""
    if resets:
        circuit = after_reset(circuit, resets, 1 + plan.halves)
    for name, error in bad_outputs.items():
        from lifesynth.formal.sequential.comparison import is_never_true

        if not is_never_true(circuit, name, _CONFLICTS):
            raise error
    return replace(circuit, outputs=tuple(o for o in circuit.outputs if o.name not in bad_outputs))


def _restarted(
    circuit: Circuit,
    bad_outputs: Mapping[str, LifesynthError],
    resets: Mapping[str, bool],
    plan: ClockPlan,
    memories: Sequence[Memory],
) -> Circuit:
    """As `_started`, with other contents in these memories before the reset."""
    loaded = {memory.name: memory for memory in memories}
    memories = tuple(loaded.get(memory.name, memory) for memory in circuit.memories)
    return _started(replace(circuit, memories=memories), bad_outputs, resets, plan)


def _finished(circuit: Circuit, machine: SourceLogic, gone: set[str | None]) -> Circuit:
    """Tidied, and without the vectors that have lost one of the `gone` inputs."""
    actives = {bit.active for bit in machine.storage if bit.writes}
    circuit = reset_last(without_unused(circuit), machine.ports_in(actives))
    buses = {name: bus for name, bus in circuit.buses.items() if gone.isdisjoint(bus.ports)}
    return replace(circuit, buses=buses)
