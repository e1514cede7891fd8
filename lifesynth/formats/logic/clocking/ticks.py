"""From a `SourceLogic` to the logic of one tick, with plain registers.

In a tick the inputs take their values, everything settles, and the outputs are read. Then the
clock moves, and everything settles again. Where a tick is half a cycle, one more register is the
clock. Where an input makes an edge, a register remembers what it was.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Output, Register
from lifesynth.core.errors import LifesynthError
from lifesynth.core.memories import memory_outputs
from lifesynth.core.numbers import Bus
from lifesynth.core.sequential.sweep import without_unused
from lifesynth.formats.logic.cells.ternary import choose
from lifesynth.formats.logic.clocking.clocks import NO_CLOCK, ClockPlan, plan_clock
from lifesynth.formats.logic.clocking.machine import SourceLogic, leaves
from lifesynth.formats.logic.clocking.memories import pin_literals, unfit, untimely
from lifesynth.formats.logic.clocking.rewriting import (
    after_reset,
    reset_last,
    tied,
    with_idle_register,
    with_logic,
)
from lifesynth.formats.logic.clocking.settling import Settler
from lifesynth.formats.messages import quote

Setting = Callable[[Sequence[str], Mapping[str, Bus]], dict[str, bool]]

_CONFLICTS = 200_000  # for showing that a design never gets where it would not settle
_RESTLESS = "\0restless"


def _nothing(_inputs: Sequence[str], _buses: Mapping[str, Bus]) -> dict[str, bool]:
    return {}


class Driving(NamedTuple):
    """`--clock`, `--tie` and `--reset`. The last two give values to a design's inputs."""

    clock: str | None = None
    ties: Setting = _nothing
    resets: Setting = _nothing


class Ticked(NamedTuple):
    circuit: Circuit
    plan: ClockPlan
    ties: Mapping[str, bool]
    resets: Mapping[str, bool]

    def waveform(self, ticks: Iterable[Mapping[str, bool]]) -> Iterator[dict[str, bool]]:
        """All of the machine's inputs, in each step of the reset and of these ticks."""
        idle = {name: not bit for name, bit in self.resets.items()}
        early = [self.resets] * (1 + self.plan.halves) * bool(self.resets)
        for tick, given in enumerate([*early, *({**given, **idle} for given in ticks)]):
            odd = bool(tick % 2)
            for level in (odd, not odd) if self.plan.halves else (False, True, False):
                yield {**given, **self.ties, **({self.plan.port: level} if self.plan.port else {})}

    def ticks_in(self, step: int) -> int:
        """How many have begun by that step of a waveform."""
        early = (1 + self.plan.halves) * bool(self.resets)
        return max(step // (2 if self.plan.halves else 3) + 1 - early, 0)


def to_ticks(machine: SourceLogic, driving: Driving) -> Ticked:
    ties, resets = (f(machine.ports, machine.logic.buses) for f in (driving.ties, driving.resets))
    for name in resets.keys() & ties.keys():
        raise LifesynthError(f"{quote(name)} is given to both --reset and --tie")
    if machine.has_state or driving.clock not in (None, NO_CLOCK):
        machine = _live(machine, ties)
        plan = plan_clock(machine, driving.clock)
        if plan.port in ties or plan.port in resets:
            raise LifesynthError(f"{quote(str(plan.port))} is the clock, so it cannot be set")
        for each in untimely(machine, plan):
            cause = f"the memory {quote(each.memory.name)} needs a tick of one whole cycle"
            raise LifesynthError(cause, each.at)
        circuit = _circuit(machine, plan, ties, resets)
    else:
        plan = ClockPlan()
        circuit = tied(machine.logic, ties | {name: not bit for name, bit in resets.items()})
    return Ticked(circuit, plan, ties, resets)


def not_whole(machine: SourceLogic, driving: Driving) -> set[str]:
    """The memories that must be flip-flops or logic after all, or are smaller so."""
    if not machine.memories:
        return set()
    machine = _live(machine, driving.ties(machine.ports, machine.logic.buses))
    return unfit(machine, plan_clock(machine, driving.clock))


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

    def __init__(self, machine: SourceLogic, plan: ClockPlan, ties: Mapping[str, bool]) -> None:
        self.machine, self.plan = machine, plan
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
        self.settler = Settler(machine, self.builder, plan.port)

    def _first_values(self) -> list[int]:
        initial = {bit.now: bit.initial for bit in self.machine.storage}
        return [initial.get(2 * node, 0) for node in range(1, self.machine.logic.first_gate)]

    def circuit(self) -> Circuit:
        builder, logic = self.builder, self.machine.logic
        literals = self._literals(FALSE)
        if self.plan.halves:
            clock = builder.inputs[builder.registers[len(self.machine.storage)].now]
            pairs = zip(self._literals(TRUE), literals, strict=True)
            literals = [choose(builder, clock, high, low) for high, low in pairs]
        given = iter(literals)
        outputs = [Output(name, next(given), next(given)) for name in logic.output_names]
        restless = self.settler.restless.values()
        outputs += (Output(f"{_RESTLESS}{n}", literal) for n, literal in enumerate(restless))
        outputs += (Output(pin, next(given)) for pin in memory_outputs(builder.memories))
        outputs += (Output(register.next, next(given)) for register in builder.registers)
        return with_logic(logic, builder, outputs)

    def _literals(self, clock: int) -> list[int]:
        """The outputs and their don't-cares, the pins and the next values, from this clock."""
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
        return [*shown, *settler.state, clock ^ 1, *remembered]


def _distinct(registers: Iterable[Register], ports: Sequence[str]) -> Iterator[Register]:
    taken = set(ports)
    for register in registers:
        while register.now in taken:
            register = register._replace(name=f"{register.name}_")
        taken.add(register.now)
        yield register


def _circuit(
    machine: SourceLogic, plan: ClockPlan, ties: Mapping[str, bool], resets: Mapping[str, bool]
) -> Circuit:
    tick = _TickMaker(machine, plan, ties)
    circuit = without_unused(tick.circuit())
    started = after_reset(circuit, resets, 1 + plan.halves) if resets else circuit
    for number, bit in enumerate(tick.settler.restless):
        alarm = f"{_RESTLESS}{number}"
        if _can_rise(circuit, alarm):
            cause = f"{quote(bit.name)} may never settle: it can change itself within one tick"
            hint = "Break the loop through its clock, reset or open latch with a flip-flop."
            raise LifesynthError(cause, bit.at, hint)
        started = replace(started, outputs=tuple(o for o in started.outputs if o.name != alarm))
    actives = {bit.active for bit in machine.storage if bit.writes}
    circuit = reset_last(without_unused(started), machine.ports_in(actives))
    if not circuit.is_clocked and (kept := [bit for bit in machine.storage if bit.writes]):
        circuit = with_idle_register(
            circuit, next(_distinct([Register(kept[0].name)], machine.ports))
        )
    gone = {plan.port, *ties, *resets}
    buses = {name: bus for name, bus in circuit.buses.items() if gone.isdisjoint(bus.ports)}
    return replace(circuit, buses=buses)


def _can_rise(circuit: Circuit, output: str) -> bool:
    from lifesynth.core.sequential.comparison import compare_clocked

    never = Circuit(circuit.name, circuit.input_ports, (), (Output(output, FALSE),))
    return not compare_clocked(never, circuit, _CONFLICTS).equal
