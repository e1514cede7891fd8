"""Turns a `SourceLogic` into the logic of one tick, with plain registers.

In a tick the inputs take their values, everything settles, and the outputs are read. Then the
clock moves, and everything settles again. Where a tick is half a cycle, one more register is the
clock. Where an input makes an edge, a register remembers what it was.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lifesynth.core.cells import Memory, Register
from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.sequential.sweep import without_unused
from lifesynth.formats.messages import quote
from lifesynth.frontend.clocking.clocks import GLOBAL_CLOCK, NO_CLOCK, ClockPlan, plan_clock
from lifesynth.frontend.clocking.latches import as_wires, unclocked_latch_error
from lifesynth.frontend.clocking.machine import SourceLogic, Storage, leaves
from lifesynth.frontend.clocking.memories import memory_pins, too_small, wrongly_timed
from lifesynth.frontend.clocking.outputs import with_chosen_outputs
from lifesynth.frontend.clocking.rewriting import (
    after_reset,
    multiplexed,
    reset_last,
    tied,
    with_idle_register,
)
from lifesynth.frontend.clocking.settling import Settler

_CONFLICTS = 200_000  # for proving that a bad output is never true
_BAD = "\0bad"  # names an output that is true if a bit oscillates or an unclocked latch holds


class Ticked(NamedTuple):
    """The circuit of one tick, and how it corresponds to the machine that it was made from."""

    circuit: Circuit
    plan: ClockPlan
    ties: Mapping[str, bool]
    resets: Mapping[str, bool]
    # For each register, the machine's literal whose value it has between two ticks.
    literals: Mapping[str, int]


def to_ticks(machine: SourceLogic, driving: Driving) -> Ticked:
    """Make the circuit of one tick, with the options on its clock and its ports applied."""
    machine = with_chosen_outputs(machine, driving)
    ties, resets = (f(machine.ports, machine.logic.buses) for f in (driving.ties, driving.resets))
    for name in resets.keys() & ties.keys():
        raise LifesynthError(f"{quote(name)} is given to both --reset and --tie")
    held = ties | {name: not bit for name, bit in resets.items()}
    if not machine.has_state and driving.clock in (None, NO_CLOCK):
        circuit = tied(_with_signals(machine.logic, {}, held), held)
        return Ticked(circuit, ClockPlan(), ties, resets, {})
    live, plan, holding = _planned(machine, ties, driving.clock)
    if plan.port in held:
        raise LifesynthError(f"{quote(str(plan.port))} is the clock, so it cannot be set")
    for each in wrongly_timed(live, plan):
        cause = f"the memory {quote(each.memory.name)} needs the clock, and one read in a tick"
        raise LifesynthError(cause, each.at)
    maker = _TickMaker(live, plan, ties, holding)
    start = partial(_started, *maker.circuit(), resets, plan)
    async_resets = {bit.active for bit in live.storage if bit.writes}
    circuit = reset_last(without_unused(start(())), live.ports_in(async_resets))
    literals = maker.literals_in(machine) if circuit.is_clocked else {}
    if not circuit.is_clocked and (kept := [bit for bit in live.storage if bit.writes]):
        circuit = with_idle_register(circuit, _new_register({*live.ports}, kept[0].name))
    gone = {plan.port, *held}
    buses = {name: bus for name, bus in circuit.buses.items() if gone.isdisjoint(bus.ports)}
    helpers = tuple(
        register.name for register in circuit.registers if register.name in maker.helpers
    )
    interface = circuit.provenance.interface._replace(helpers=helpers)
    if plan.port and plan.port != GLOBAL_CLOCK:
        interface = interface._replace(clock=plan.port, edge=plan.edge)
    restart = start if resets and circuit.memories else None
    provenance = circuit.provenance._replace(restart=restart, interface=interface)
    circuit = replace(circuit, buses=buses, provenance=provenance)
    circuit = _with_signals(circuit, maker.names(), _inactive_levels(live, async_resets) | held)
    return Ticked(circuit, plan, ties, resets, literals)


def _inactive_levels(machine: SourceLogic, resets: set[int]) -> dict[str, bool]:
    """For each port that is one of these reset literals, the value at which it is inactive."""
    literals = {name: machine.literal(name) for name in machine.ports}
    return {name: x not in resets for name, x in literals.items() if {x, x ^ 1} & resets}


def _with_signals(circuit: Circuit, names: Mapping[int, str], held: Mapping[str, bool]) -> Circuit:
    """The circuit with the inputs of its `SourceSignals` renamed by literal, or marked as held."""
    if (signals := circuit.provenance.signals) is None:
        return circuit
    inputs = tuple(names.get(literal, name) for name, literal in signals.logic.literals.items())
    renamed = None
    if len(set(inputs)) == len(inputs):
        logic = replace(signals.logic, inputs=inputs)
        renamed = signals._replace(logic=logic, held={**signals.held, **held})
    return replace(circuit, provenance=circuit.provenance._replace(signals=renamed))


def not_whole(machine: SourceLogic, driving: Driving) -> set[str]:
    """The names of the memories that must become flip-flops or logic, or are smaller so."""
    if not machine.memories:
        return set()
    ties = driving.ties(machine.ports, machine.logic.buses)
    live, plan, _ = _planned(machine, ties, driving.clock)
    return too_small(live).difference(driving.screens) | {
        each.memory.name for each in wrongly_timed(live, plan)
    }


def _planned(
    machine: SourceLogic, ties: Mapping[str, bool], clock: str | None
) -> tuple[SourceLogic, ClockPlan, dict[int, Storage]]:
    """The live part of the machine, its clock plan, and when each unclocked latch would hold."""
    machine = _live(machine, ties)
    plan = plan_clock(machine, clock)
    if not plan.unclocked:
        return machine, plan, {}
    machine, holding = as_wires(machine, plan.unclocked)
    if (again := plan_clock(machine, clock)).unclocked:
        raise unclocked_latch_error(again.unclocked[0])
    return machine, again._replace(unclocked=plan.unclocked), holding


def _live(machine: SourceLogic, ties: Mapping[str, bool]) -> SourceLogic:
    """The machine with its ties applied, and without the state that no output depends on.

    If no output depends on any, one flip-flop stays, since the design is clocked all the same.
    """
    if ties:
        builder = CircuitBuilder(machine.logic.inputs)
        given = [int(ties.get(name, literal)) for name, literal in builder.inputs.items()]
        machine = machine.substituted(builder, builder.copy(machine.logic, given))
    logic, storage, memories = machine.logic, machine.storage, machine.memories
    behind = {bit.now >> 1: bit.literals() for bit in storage}
    for each in memories:
        behind |= dict.fromkeys((x >> 1 for x in each.read_bits()), each.literals())
    shown = (x for output in logic.outputs for x in (output.literal, output.dont_care))
    live = leaves(logic.gates, logic.first_gate, shown, behind)
    if not any(node >> 1 in behind for node in live):
        first = [bit.now for bit in storage if bit.writes][:1]
        live = leaves(logic.gates, logic.first_gate, first, behind)
    memories = tuple(each for each in memories if live.intersection(each.read_bits()))
    return machine._replace(storage=tuple(s for s in storage if s.now in live), memories=memories)


class _TickMaker:
    """Builds the circuit of one tick.

    Its registers are the stored bits, the clock, and the previous values that detect edges: those
    of the inputs that make the edges or, if they are fewer, those of the derived clocks.
    """

    def __init__(
        self,
        machine: SourceLogic,
        plan: ClockPlan,
        ties: Mapping[str, bool],
        holding: Mapping[int, Storage],
    ) -> None:
        self.machine, self.plan, self.holding = machine, plan, holding
        ports = [port for port in machine.ports if port != plan.port and port not in ties]
        clocks = {w.clock: bit.name for bit in machine.storage[::-1] for w in bit.writes}
        feeding = {clock: {*machine.ports_in([clock])} - {plan.port} for clock in clocks}
        derived = [clock for clock in sorted(clocks) if feeding[clock]]
        if len(set[str]().union(*feeding.values())) <= len(derived):
            derived = []
        initial = {bit.now: bit.initial for bit in machine.storage}
        inputs = machine.logic.literals.values()
        nodes = machine.logic.node_values([initial.get(literal, 0) for literal in inputs])

        def first(literal: int) -> bool:
            return bool(nodes[literal >> 1] ^ (literal & 1))

        self.unsettled = [first(s.active) and first(s.value) != s.initial for s in machine.storage]
        new = partial(_new_register, set(ports))
        self.stored = {bit.now: new(bit.name, bit.initial) for bit in machine.storage}
        self.clock = new(plan.port or "clock")
        self.old_inputs = {port: new(f"{port}_before") for port in ports}
        self.old_clocks = {x: new(f"{clocks[x]}_clock_before", first(x)) for x in derived}
        detectors = [*self.old_inputs.values(), *self.old_clocks.values()]
        self.helpers = {x.name for x in [*detectors, *[self.clock] * (not plan.port)]}
        registers = [*self.stored.values(), self.clock, *detectors]
        self.builder = CircuitBuilder(ports, registers, (each.memory for each in machine.memories))
        self.settler = Settler(machine, self.builder, plan.port, [*holding])

    def names(self) -> dict[int, str]:
        """The tick's name for each stored or read bit of the machine, by the bit's literal."""
        inputs = {literal: name for name, literal in self.builder.inputs.items()}
        read = {inputs[new]: literal for literal, new in self.settler.read.items()}
        return {x: r.now for x, r in self.stored.items()} | {x: name for name, x in read.items()}

    def literals_in(self, original: SourceLogic) -> dict[str, int]:
        """The value of `Ticked.literals`, given the machine of which this one is the live part."""
        writes = {bit.now: bit.writes for bit in original.storage}
        clocks = {
            live.clock: written.clock
            for bit in self.machine.storage
            for live, written in zip(bit.writes, writes[bit.now], strict=True)
        }
        literals = {register.name: x for x, register in self.stored.items()}
        literals[self.clock.name] = original.literal(self.plan.port) if self.plan.port else FALSE
        literals |= {r.name: original.literal(port) for port, r in self.old_inputs.items()}
        return literals | {register.name: clocks[x] for x, register in self.old_clocks.items()}

    def circuit(self) -> tuple[Circuit, dict[str, LifesynthError]]:
        """The tick, and its bad outputs, each with the error to raise if it can be true."""
        builder, settler = self.builder, self.settler
        ports, pins = self._outputs(FALSE)
        if self.plan.halves:
            high_ports, high_pins = self._outputs(TRUE)
            ports = multiplexed(builder, builder.inputs[self.clock.now], high_ports, ports)
            pins = multiplexed(builder, builder.inputs[self.clock.now], high_pins, pins)
        faults = [(settler.raised[x], unclocked_latch_error(b)) for x, b in self.holding.items()]
        faults += ((x, _oscillation_error(bit)) for bit, x in settler.oscillating.items())
        bad = {Output(f"{_BAD}{number}", x): error for number, (x, error) in enumerate(faults)}
        circuit = builder.rebuild(self.machine.logic, [*ports, *bad, *pins])
        return without_unused(circuit), {output.name: error for output, error in bad.items()}

    def _outputs(self, clock: int) -> tuple[list[Output], list[Output]]:
        """The output ports, and the pins of memories and registers, from this clock level."""
        settler, plan, now = self.settler, self.plan, self.builder.inputs
        inputs = {port: now[port] for port in self.old_inputs}
        old_inputs = {port: now[register.now] for port, register in self.old_inputs.items()}
        settler.start([now[register.now] for register in self.stored.values()], old_inputs, clock)
        view = settler.view(inputs, clock)
        for edge, register in self.old_clocks.items():
            if settler.edges[edge] != view(edge):
                settler.edges[edge] = now[register.now]
        for index, unsettled in enumerate(self.unsettled):
            if unsettled and clock == FALSE:
                settler.levels[index] = None
        view = settler.settle(inputs, clock)
        ports = [output.mapped(view) for output in self.machine.logic.outputs]
        pins = [*memory_pins(settler, inputs, plan, clock)]
        for level in [clock ^ 1] if plan.halves else [TRUE, FALSE] * plan.moves:
            settler.settle(inputs, level)
        pins += map(Output, (r.next for r in self.stored.values()), settler.state, settler.unknowns)
        pins.append(Output(self.clock.next, clock ^ 1))
        pins += (Output(r.next, inputs[port]) for port, r in self.old_inputs.items())
        pins += (Output(r.next, settler.edges[edge]) for edge, r in self.old_clocks.items())
        return ports, pins


def _new_register(taken: set[str], name: str, initial: bool = False) -> Register:
    """A register whose input has none of the `taken` names. Its own is added to them."""
    while Register(name).now in taken:
        name += "_"
    taken.add(Register(name).now)
    return Register(name, initial)


def _oscillation_error(bit: Storage) -> LifesynthError:
    cause = f"{quote(bit.name)} may never settle: it can change itself within one tick"
    hint = "Break the loop through its clock, reset or open latch with a flip-flop."
    return LifesynthError(cause, bit.at, hint)


def _started(
    circuit: Circuit,
    bad_outputs: Mapping[str, LifesynthError],
    resets: Mapping[str, bool],
    plan: ClockPlan,
    loaded: Sequence[Memory],
) -> Circuit:
    """The circuit after its reset, and without its bad outputs, which are proved never true.

    The `loaded` memories replace those of the same names before the reset.
    """
    words = {memory.name: memory.initial for memory in loaded}
    filled = (replace(m, initial=words.get(m.name, m.initial)) for m in circuit.memories)
    circuit = replace(circuit, memories=tuple(filled))
    if resets:
        circuit = after_reset(circuit, resets, 1 + plan.halves)
    for name, error in bad_outputs.items():
        from lifesynth.formal.sequential.comparison import is_never_true

        if not is_never_true(circuit, name, _CONFLICTS):
            raise error
    return replace(circuit, outputs=tuple(o for o in circuit.outputs if o.name not in bad_outputs))
