"""Decides whether one reading of a design stands. When in doubt, it does not.

A reading must agree with the simulator, if there is one, and with every other reading. Where two
readings differ, only a 0 or a 1 from the simulator, for that signal in that tick, settles it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError
from lifesynth.core.provenance import Coverage
from lifesynth.formats.messages import plural, printable, quote
from lifesynth.frontend.checking.comparing import (
    Agreement,
    Mismatch,
    Simulator,
    lowering_mismatch,
    simulate,
)
from lifesynth.frontend.checking.events import TickStep
from lifesynth.frontend.checking.goals import Differences, next_name
from lifesynth.frontend.checking.readings import (
    ReadingDifference,
    reconcile,
    without_dont_cares,
)
from lifesynth.frontend.checking.steps import StepMaker
from lifesynth.frontend.clocking.ticks import Ticked
from lifesynth.frontend.lowering.lower import Lowered

_MOST_RETRIES = 12  # each after another set of unreachable states is found
_SHOWN_INPUTS = 2_000  # characters
_SHOWN_TICKS = 6


class DisagreementError(LifesynthError):
    """Two tools read the design as different logic."""


class SourceReading(NamedTuple):
    reader: str  # such as "read_verilog (Yosys 0.23)"
    logic: Lowered
    ticked: Ticked


class ReadingCheck:
    """Each step raises DisagreementError if the reading does not stand.

    `agreed` says who agrees so far, and on what. `circuit` is the reading's, less any don't-care
    that another tool has put in doubt. `advice` ends the message about a difference.
    """

    def __init__(self, reading: SourceReading, simulator: Simulator | None, advice: str) -> None:
        self._reading, self._simulator, self._advice = reading, simulator, advice
        self._maker = StepMaker(reading.logic, reading.ticked)
        self.circuit = reading.ticked.circuit
        self.agreed: list[str] = []
        self.coverage: Coverage | None = None  # None unless the simulator has agreed
        self.is_complete = False  # whether it has given a value for every output and input

    def simulate(self, has_traps: bool) -> None:
        if not (self._simulator or self._maker.has_state):
            return
        seen = self._tried(lambda: self._maker.usual(has_traps))
        if self._simulator and seen and (seen.coverage.output_bits or seen.is_whole):
            self.coverage, self.is_complete = (
                seen.coverage,
                seen.is_whole and self._maker.is_exhaustive,
            )
            count = len(seen.steps)
            extent = (
                f"for {plural(count, 'tick')}"
                if self._maker.has_state
                else f"on {plural(count, 'input')}"
            )
            self.agreed.append(
                f"{self._simulator.name},"
                f" {'on every input' if self._maker.is_exhaustive else extent}"
            )

    def _tried(self, make_steps: Callable[[], Sequence[TickStep]]) -> Agreement | None:
        """A mismatch in a state that is proved unreachable does not count: other steps are made."""
        for retries in reversed(range(_MOST_RETRIES + 1)):
            seen = self._followed(make_steps())
            if not isinstance(seen, Mismatch):
                break
            is_set = seen.step and seen.step.tick is None and not seen.step.is_reset
            if not (
                retries
                and seen.step
                and is_set
                and self.circuit.registers
                and self._maker.rule_out(seen.step)
            ):
                raise self._dispute(seen, self._simulator.name if self._simulator else "")
        return seen if isinstance(seen, Agreement) else None

    def _followed(self, steps: Sequence[TickStep]) -> Agreement | Mismatch | None:
        _, logic, ticked = self._reading
        if mismatch := lowering_mismatch(logic, ticked, steps):
            cause = self._described(
                mismatch, "in the circuit made of it", "in the design as it was read"
            )
            raise DisagreementError(
                cause, logic.origin(mismatch.signal), "This is a fault in lifesynth."
            )
        seen = simulate(self._simulator, logic, ticked, steps) if self._simulator else None
        if isinstance(seen, Agreement) and seen.stores_values:
            self.circuit = without_dont_cares(self.circuit, also_at_ports=False)
        return seen

    def compare(self, rival: SourceReading) -> None:
        ours, theirs = self._reading.ticked.circuit, rival.ticked.circuit
        if ({*ours.input_ports}, {*ours.output_ports}) != (
            {*theirs.input_ports},
            {*theirs.output_ports},
        ):
            return self._compare_widths(rival)
        circuit, equal, difference, shares_dont_cares = reconcile(self.circuit, theirs)
        if difference and not self.coverage:
            raise self._unsettled(difference, rival.reader)
        if self.coverage and not equal:
            self._settle(rival, difference)
        if not difference:
            whole = "every sequence of inputs" if ours.is_clocked else "every input"
            self.agreed.append(f"{rival.reader}, on {whole if equal else 'a sample of the inputs'}")
            is_sure = self.coverage or (shares_dont_cares and equal)
            self.circuit = circuit if is_sure else without_dont_cares(circuit, also_at_ports=True)
        return None

    def _compare_widths(self, rival: SourceReading) -> None:
        """A simulator that ran the design has seen that the widths are this reading's."""
        widths = {port.title: len(port.bits) for port in rival.logic.ports}
        for port in self._reading.logic.ports if not self.coverage else ():
            if widths.get(port.title, len(port.bits)) != len(port.bits):
                ours, theirs = (
                    plural(n, "bit") + " wide" for n in (len(port.bits), widths[port.title])
                )
                raise self._dispute(Mismatch(port.title, ours, theirs, None), rival.reader)

    def _settle(self, rival: SourceReading, difference: ReadingDifference | None) -> None:
        """Have the simulator run the difference that was found, and then every other kind."""
        if difference:
            steps = self._maker.from_the_start(difference.ticks)
            seen = self._tried(lambda: steps)
            if not (
                seen
                and seen.steps[-1] is steps[-1]
                and seen.definite[difference.output] >> len(seen.steps) - 1
            ):
                raise self._unsettled(difference, rival.reader)
        differences = Differences(
            self._reading.logic, self._reading.ticked, rival.logic, self._maker.unreachable
        )
        vectors, is_complete = differences.cover()
        seen = self._tried(lambda: self._maker.from_states(vectors)) if vectors else None
        if difference and (not is_complete or (vectors and not seen)):
            raise self._unsettled(difference, rival.reader)
        if difference and seen:
            ports = (1 << len(self._reading.logic.machine.ports)) - 1
            stored = {next_name(bit): bit.name for bit in self._reading.logic.machine.storage}
            tried = [step.start & ~ports | step.inputs for step in seen.steps]
            for name, rows in differences.definite(tried).items():
                if rows & ~seen.definite[name]:
                    step = seen.steps[(rows & ~seen.definite[name]).bit_length() - 1]
                    signal = stored.get(name, name)
                    raise self._dispute(
                        Mismatch(signal, "one value", "the other", step, signal != name),
                        rival.reader,
                    )

    def _unsettled(self, difference: ReadingDifference, rival: str) -> DisagreementError:
        ticks, output, ours = difference
        step = self._maker.from_the_start(ticks)[-1]
        return self._dispute(Mismatch(output, f"{ours:d}", f"{not ours:d}", step), rival)

    def _dispute(self, mismatch: Mismatch, other: str) -> DisagreementError:
        cause = self._described(mismatch, f"as {self._reading.reader} reads this", f"in {other}")
        return DisagreementError(cause, self._reading.logic.origin(mismatch.signal), self._advice)

    def _described(self, mismatch: Mismatch, here: str, there: str) -> str:
        signal, ours, theirs, step, is_stored = mismatch
        verb = "becomes" if is_stored and step else "is"
        return f"{quote(signal)} {verb} {ours} {here}, but {theirs} {there}, {self._occasion(step)}"

    def _occasion(self, step: TickStep | None) -> str:
        machine, circuit = self._reading.logic.machine, self._reading.ticked.circuit
        if step is None or step.is_reset:
            return "in the cycle of --reset" if step else "before the first tick"
        if step.tick is not None:
            ticks = step.history[: step.tick + 1]
            last = "; ".join(_settings(circuit, tick) for tick in ticks[-_SHOWN_TICKS:])
            return f"in tick {step.tick}, after {'...; ' * bool(ticks[_SHOWN_TICKS:])}{last}"
        given = {name: bool(step.inputs >> place & 1) for place, name in enumerate(machine.ports)}
        if not machine.storage:
            return f"for {_settings(circuit, given)}"
        state: dict[str, int] = {}
        for bit, variable in zip(machine.storage, self._reading.logic.variables, strict=True):
            value = step.start >> bit.now // 2 - 1 & 1
            state[variable.wire] = state.get(variable.wire, 0) | value << variable.place
        held = printable(
            ",".join(f"{name}={value:#x}" for name, value in state.items())[:_SHOWN_INPUTS]
        )
        return f"for {_settings(circuit, given)}, from the state {held}"


def _settings(circuit: Circuit, inputs: Mapping[str, bool]) -> str:
    """In the form that `--set` takes."""
    bits = {name: inputs.get(name, False) for name in circuit.input_ports}
    buses = {bit: name for name, bus in circuit.buses.items() for bit in bus.ports}
    settings = []
    for name in dict.fromkeys(buses.get(bit, bit) for bit in bits):
        value = int(bits[name]) if name in bits else circuit.buses[name].value(bits)
        settings.append(f"{name}={value:{'d' if abs(value) < 2**64 else '#x'}}")
    return printable(",".join(settings)[:_SHOWN_INPUTS]) or "no inputs"
