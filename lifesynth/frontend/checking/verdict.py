"""Decides whether to accept one reading of a design. In doubt, it is rejected.

A reading must agree with the simulator, if there is one, and with every other reading. Where two
readings differ, only a 0 or a 1 from the simulator, for that signal in that tick, settles it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError
from lifesynth.core.provenance import Coverage
from lifesynth.formats.messages import plural, printable, quote
from lifesynth.frontend.checking.comparing import (
    Agreement,
    Mismatch,
    Simulator,
    Stop,
    lowering_mismatch,
)
from lifesynth.frontend.checking.events import DesignUnderTest, TickStep, value_in
from lifesynth.frontend.checking.goals import Differences, next_name
from lifesynth.frontend.checking.readings import ReadingDifference, reconcile, without_dont_cares
from lifesynth.frontend.checking.steps import StepMaker
from lifesynth.frontend.checking.stops import simulate_past_stops

_MOST_RETRIES = 12  # each after another set of unreachable states is found
_SHOWN_INPUTS = 2_000  # characters
_SHOWN_TICKS = 6


class DisagreementError(LifesynthError):
    """Two tools read the design as different logic."""


@dataclass(frozen=True, eq=False)
class SourceReading(DesignUnderTest):
    reader: str  # such as "read_verilog (Yosys 0.23)"


class ReadingCheck:
    """Cross-checks one reading. Its methods raise DisagreementError to reject it.

    `agreed` says who agrees so far, and on what. `circuit` is the reading's, less any don't-care
    that another tool has put in doubt. `advice` ends the message about a difference.
    """

    def __init__(self, reading: SourceReading, simulator: Simulator | None, advice: str) -> None:
        self._reading, self._simulator, self._advice = reading, simulator, advice
        self._maker = StepMaker(reading)
        self.circuit = reading.ticked.circuit
        self.agreed: list[str] = []
        self.warnings: list[str] = []
        self.coverage: Coverage | None = None  # None unless the simulator has agreed
        self.is_complete = False  # whether it has given a value for every output and input

    def simulate(self, has_traps: bool) -> None:
        maker, has_state = self._maker, self._reading.has_state
        if not (self._simulator or has_state):
            return
        seen = self._run(lambda: maker.usual(has_traps))
        if self._simulator and seen and (seen.coverage.output_bits or seen.is_whole):
            self.coverage, self.is_complete = seen.coverage, seen.is_whole and maker.is_exhaustive
            count = len(seen.steps)
            sample = f"for {plural(count, 'tick')}" if has_state else f"on {plural(count, 'input')}"
            extent = "on every input" if maker.is_exhaustive and not seen.stops else sample
            self.agreed.append(f"{self._simulator.name}, {extent}")
            reached = (x for x in seen.stops if not has_state or x.step.tick is not None)
            if stop := next(reached, None):
                cause = f"{self._stopped(stop)}; the circuit may then do anything"
                self.warnings.append(f"{stop.error.at}: {cause}")

    def _run(self, make_steps: Callable[[], Sequence[TickStep]]) -> Agreement | None:
        """Check some steps. After a mismatch in a state proved unreachable, others are made."""
        for retries in reversed(range(_MOST_RETRIES + 1)):
            seen = self._run_once(make_steps())
            if not isinstance(seen, Mismatch):
                break
            step, may_retry = seen.step, retries and self.circuit.registers
            is_set = step and step.tick is None and not step.is_reset  # it was not reached by a run
            if not (step and is_set and may_retry and self._maker.rule_out(step)):
                raise self._disagreement(seen, self._simulator.name if self._simulator else "")
        return seen if isinstance(seen, Agreement) else None

    def _run_once(self, steps: Sequence[TickStep]) -> Agreement | Mismatch | None:
        if mismatch := lowering_mismatch(self._reading, steps):
            sides = "in the circuit made of it", "in the design as it was read"
            at, hint = self._reading.logic.origin(mismatch.signal), "This is a fault in lifesynth."
            raise DisagreementError(self._described(mismatch, *sides), at, hint)
        if not self._simulator:
            return None
        seen = simulate_past_stops(self._simulator, self._reading, steps)
        if isinstance(seen, Stop):
            hint = (
                "It stops too often for the circuit to be checked. Keep every value in its range."
            )
            raise LifesynthError(self._stopped(seen), seen.error.at, hint)
        if isinstance(seen, Agreement) and seen.stores_values:
            self.circuit = without_dont_cares(self.circuit, also_at_ports=False)
        return seen

    def compare(self, other: SourceReading) -> None:
        ours, theirs = self._reading.ticked.circuit, other.ticked.circuit
        own_ports, other_ports = (({*x.input_ports}, {*x.output_ports}) for x in (ours, theirs))
        if own_ports != other_ports:
            return self._compare_widths(other)
        circuit, equal, difference, shares_dont_cares = reconcile(self.circuit, theirs)
        if difference and not self.coverage:
            raise self._unsettled(difference, other.reader)
        if self.coverage and not equal:
            self._settle(other, difference)
        if not difference:
            whole = "every sequence of inputs" if ours.is_clocked else "every input"
            self.agreed.append(f"{other.reader}, on {whole if equal else 'a sample of the inputs'}")
            is_sure = self.coverage or (shares_dont_cares and equal)
            self.circuit = circuit if is_sure else without_dont_cares(circuit, also_at_ports=True)
        return None

    def _compare_widths(self, other: SourceReading) -> None:
        """Raise if a port's widths differ, unless the simulator has confirmed this reading's."""
        widths = {port.title: len(port.bits) for port in other.logic.ports}
        for port in self._reading.logic.ports if not self.coverage else ():
            if widths.get(port.title, len(port.bits)) != len(port.bits):
                ours, theirs = (plural(n, "bit") for n in (len(port.bits), widths[port.title]))
                mismatch = Mismatch(port.title, f"{ours} wide", f"{theirs} wide", None)
                raise self._disagreement(mismatch, other.reader)

    def _settle(self, other: SourceReading, difference: ReadingDifference | None) -> None:
        """Have the simulator judge the difference found, and then every other kind."""
        if difference:
            steps = self._maker.from_the_start(difference.ticks)
            seen = self._run(lambda: steps)
            ran = seen and seen.steps[-1] is steps[-1]  # the tick of the difference
            if not (seen and ran and seen.definite[difference.output] >> len(seen.steps) - 1):
                raise self._unsettled(difference, other.reader)
        differences = Differences(self._reading, other.logic, self._maker.unreachable)
        vectors, is_complete = differences.cover()
        seen = self._run(lambda: self._maker.from_states(vectors)) if vectors else None
        if difference and (not is_complete or (vectors and not seen)):
            raise self._unsettled(difference, other.reader)
        if difference and seen:
            ports = (1 << len(self._reading.machine.ports)) - 1
            stored = {next_name(bit): bit.name for bit in self._reading.machine.storage}
            tried = [step.start & ~ports | step.inputs for step in seen.steps]
            for name, rows in differences.definite(tried).items():
                if undecided := rows & ~seen.definite[name]:
                    step, signal = seen.steps[undecided.bit_length() - 1], stored.get(name, name)
                    mismatch = Mismatch(signal, "one value", "the other", step, signal != name)
                    raise self._disagreement(mismatch, other.reader)

    def _unsettled(self, difference: ReadingDifference, other: str) -> DisagreementError:
        ticks, output, ours = difference
        step = self._maker.from_the_start(ticks)[-1]
        return self._disagreement(Mismatch(output, f"{ours:d}", f"{not ours:d}", step), other)

    def _disagreement(self, mismatch: Mismatch, other: str) -> DisagreementError:
        cause = self._described(mismatch, f"as {self._reading.reader} reads this", f"in {other}")
        return DisagreementError(cause, self._reading.logic.origin(mismatch.signal), self._advice)

    def _stopped(self, stop: Stop) -> str:
        return f"the simulator stops with {stop.error.cause}, {self._occasion(stop.step)}"

    def _described(self, mismatch: Mismatch, here: str, there: str) -> str:
        signal, ours, theirs, step, is_stored = mismatch
        verb = "becomes" if is_stored and step else "is"
        return f"{quote(signal)} {verb} {ours} {here}, but {theirs} {there}, {self._occasion(step)}"

    def _occasion(self, step: TickStep | None) -> str:
        machine, circuit = self._reading.machine, self._reading.ticked.circuit
        if step is None or step.is_reset:
            return "in the cycle of --reset" if step else "before the first tick"
        if step.tick is not None:
            ticks = step.history[: step.tick + 1]
            last = "; ".join(_settings(circuit, tick) for tick in ticks[-_SHOWN_TICKS:])
            if not circuit.input_ports:
                return f"in tick {step.tick}"
            return f"in tick {step.tick}, after {'...; ' * bool(ticks[_SHOWN_TICKS:])}{last}"
        given = {name: bool(step.inputs >> place & 1) for place, name in enumerate(machine.ports)}
        if not machine.storage:
            return f"for {_settings(circuit, given)}"
        state: dict[str, int] = {}
        for bit, variable in zip(machine.storage, self._reading.logic.variables, strict=True):
            value = value_in(step.start, bit.now)
            state[variable.wire] = state.get(variable.wire, 0) | value << variable.place
        held = ",".join(f"{name}={value:#x}" for name, value in state.items())
        return f"for {_settings(circuit, given)}, from the state {printable(held[:_SHOWN_INPUTS])}"


def _settings(circuit: Circuit, inputs: Mapping[str, bool]) -> str:
    """The values of the inputs, in the form that `--set` takes."""
    bits = {name: inputs.get(name, False) for name in circuit.input_ports}
    buses = {bit: name for name, bus in circuit.buses.items() for bit in bus.ports}
    settings = []
    for name in dict.fromkeys(buses.get(bit, bit) for bit in bits):
        value = int(bits[name]) if name in bits else circuit.buses[name].value(bits)
        settings.append(f"{name}={value:{'d' if abs(value) < 2**64 else '#x'}}")
    return printable(",".join(settings)[:_SHOWN_INPUTS]) or "no inputs"
