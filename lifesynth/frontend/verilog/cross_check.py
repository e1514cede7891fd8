"""Cross-checks Yosys's front ends. None is right on every design, so none is believed alone.

Each installed front end reads it. The first reading that passes a `ReadingCheck`, against Icarus
and against all the others, is taken. If none does, the design is refused.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.provenance import SourceSignals
from lifesynth.formats.messages import listing, plural
from lifesynth.frontend.checking.verdict import DisagreementError, ReadingCheck, SourceReading
from lifesynth.frontend.verilog.diagnostics import UnreadableError
from lifesynth.frontend.verilog.icarus import Icarus
from lifesynth.frontend.verilog.sources import StagedDesign
from lifesynth.frontend.verilog.yosys import FrontEnd, YosysReaders, front_ends, has_extra

EXTRA = "the `verilog` extra, lifesynth[verilog]"

_MOST_WARNINGS = 20
_ADVICE = "Write it more plainly: give its operands one width and sign, and every path a value."
_CLOCKED_ADVICE = " Assign registers with `<=`, and those that are clocks only once on each edge."
_ICARUS_DECIDES = " Icarus Verilog decides, where it is installed and gives 0 or 1."


class CrossCheck:
    """Chooses a reading of `design`. If that is the synthesis view, `simulated` is the other."""

    def __init__(
        self, design: StagedDesign, driving: Driving, simulated: StagedDesign | None = None
    ) -> None:
        self._design, self._simulated = design, simulated
        self._icarus = Icarus([simulated, design] if simulated else [design])
        self._fronts, self._readers = front_ends(), YosysReaders(design, driving)
        self._results: dict[FrontEnd, SourceReading | LifesynthError] = {}
        self._disagreements: list[DisagreementError] = []

    def circuit(self) -> Circuit:
        if not self._fronts:
            at, hint = Position(self._design.project.name), f"Install Yosys, or {EXTRA}."
            raise LifesynthError("reading Verilog needs Yosys", at, hint)
        is_refuted = False  # whether Icarus has shown that some front end misreads the design
        for reading in self._readings():
            # A later front end may take a fault, such as an undriven net, for a plain `x`.
            if self._faults(before=reading) and reading.logic.meets_x:
                continue
            advice = _ADVICE + _CLOCKED_ADVICE * reading.machine.has_state + _ICARUS_DECIDES
            simulator = self._icarus if self._icarus.is_installed else None
            check = ReadingCheck(reading, simulator, advice)
            try:
                check.simulate(bool(self._design.traps))
                for other in () if check.is_complete else self._readings():
                    if other is not reading:
                        check.compare(other)
            except DisagreementError as disagreement:
                self._disagreements.append(disagreement)
                is_refuted |= self._icarus.ran is not None
            else:
                if check.coverage or not is_refuted:
                    return self._accepted(reading, check)
        raise self._refusal()

    def _readings(self) -> Iterator[SourceReading]:
        """The reading of each front end that has one. Each is run when it is first needed."""
        for front in self._fronts:
            if front not in self._results:
                try:
                    self._results[front] = self._readers.read(front)
                except LifesynthError as error:
                    is_first = not any(isinstance(x, SourceReading) for x in self._results.values())
                    if isinstance(error, LimitError) and is_first:
                        raise
                    self._results[front] = error
            if isinstance(result := self._results[front], SourceReading):
                yield result

    def _faults(self, before: SourceReading | None = None) -> list[LifesynthError]:
        """The faults in the design that `read_verilog` found before the given reading was made."""
        faults = []
        for front, result in self._results.items():
            if result is before:
                break
            gave_up = isinstance(result, UnreadableError)
            if isinstance(result, LifesynthError) and not (front.is_slang or gave_up):
                faults.append(result)
        return faults

    def _accepted(self, reading: SourceReading, check: ReadingCheck) -> Circuit:
        design, circuit = self._design, check.circuit
        if design.traps and not check.coverage:
            raise design.traps[0]
        if self._simulated and not (check.coverage and self._icarus.ran is self._simulated):
            self._refuse_lost_values(self._simulated)
        traps = (f"{trap.at}: {trap.cause}" for trap in design.traps)
        said = [*design.project.warnings, *design.warnings, *traps, *circuit.warnings]
        warnings = _condensed(said)
        if warnings[_MOST_WARNINGS + 1 :]:
            more = f"{design.project.name}: and {len(warnings) - _MOST_WARNINGS:,} more warnings"
            warnings[_MOST_WARNINGS:] = [more]
        # Two releases of one front end have most of their faults in common.
        family = reading.reader.partition(" ")[0]
        agreed = () if all(x.startswith(family) for x in check.agreed) else tuple(check.agreed)
        if not agreed:
            advice = "" if has_extra() else f" Install {EXTRA}, or Icarus Verilog."
            if self._icarus.failure:
                advice += f" Icarus Verilog could not: {self._icarus.failure}"
            alone = f"only {reading.reader} could read this, so there is no second opinion."
            warnings.append(f"{design.project.name}: {alone}{advice}")
        files = tuple(dict.fromkeys(map(str, (*design.project.lists, *design.files))))
        interface = circuit.provenance.interface._replace(module=design.top.name)
        provenance = circuit.provenance._replace(
            interface=interface,
            read_by=reading.reader,
            agreed=agreed,
            files=files,
            coverage=check.coverage,
            signals=_with_instances(circuit.provenance.signals, design.instance_names),
        )
        return replace(circuit, warnings=tuple(warnings), provenance=provenance)

    def _refuse_lost_values(self, simulated: StagedDesign) -> None:
        design = self._design
        if lost := sorted(simulated.initialised & design.variables - design.initialised):
            cause = (
                "this can be read only with `SYNTHESIS` defined,"
                f" and {listing(lost)} would then lose its initial value"
            )
            hint = (
                "Move that value out of what is hidden from synthesis,"
                " or give -D SYNTHESIS to do without it."
            )
            raise DisagreementError(cause, Position(design.project.name), hint)

    def _refusal(self) -> LifesynthError:
        if self._disagreements and self._design.traps:
            trap = self._design.traps[0]
            cause = f"{trap.cause}: {self._disagreements[0].cause}"
            return DisagreementError(cause, trap.at, trap.hint)
        error = self._disagreements[0] if self._disagreements else self._likeliest_error()
        if has_extra():
            return error
        advice = f"If the design is sound, install {EXTRA}, which reads more SystemVerilog."
        doubtful = isinstance(error, UnreadableError | DisagreementError) or "drives" in error.cause
        hint = "\n  ".join(filter(None, (error.hint, advice * doubtful))) or None
        return type(error)(error.cause, error.at, hint)

    def _likeliest_error(self) -> LifesynthError:
        """A fault in the logic, or else the most helpful of the reasons why Yosys gave up.

        `read_verilog` also calls it a syntax error where it merely lacks the syntax, so the last
        front end's error is taken if it has a place and adds something.
        """
        if faults := self._faults():
            return faults[-1]
        errors = [error for error in self._results.values() if isinstance(error, LifesynthError)]
        first, last = next((e for e in errors[:-1] if e.at and e.at.line), errors[0]), errors[-1]
        last_has_a_place = bool(last.at and last.at.line) or not isinstance(last, UnreadableError)
        first_is_vague = "syntax error" in first.cause or not (first.at and first.at.line)
        both_cite_one_typo = last.at == first.at and re.search("expected|digit", last.cause)
        return last if last_has_a_place and first_is_vague and not both_cite_one_typo else first


def _with_instances(signals: SourceSignals | None, names: Collection[str]) -> SourceSignals | None:
    """Find each signal's instance from its path, where the front end has flattened the design."""
    if signals is None or signals.instances:
        return signals
    named, instances = [], dict[str, None]()
    for literal, origin in signals.named():
        steps = origin.name.split(".")[:-1]
        above = [".".join(steps[: n + 1]) for n, step in enumerate(steps) if step in names]
        instances |= dict.fromkeys(above)
        named.append((literal, origin._replace(instance="".join(above[-1:]))))
    named.sort(key=lambda pair: -len(pair[1].instance))
    return signals._replace(named=named.copy, instances=(*instances,)) if instances else signals


def _condensed(warnings: Iterable[str]) -> list[str]:
    """The warnings, with each that comes at several places given once, with a count."""
    firsts: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for warning in dict.fromkeys(warnings):
        message = re.sub(r"^.*?:\d+: ", "", warning)
        firsts.setdefault(message, warning)
        counts[message] += 1
    return [
        warning + f" (and at {plural(counts[message] - 1, 'more place')})" * (counts[message] > 1)
        for message, warning in firsts.items()
    ]
