"""Settles what a design means. No front end is right on every design, so none is believed alone.

A reading stands if Icarus agrees with it. Unless Icarus has seen every input, `read_slang` must
agree too, for every input, or else Icarus must side with the reading where the two differ. A
netlist of one-bit gates has no widths, signs or statements to misread, so a sample does for it.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifesynth.core.circuit import Circuit, CircuitBuilder, Output, Provenance
from lifesynth.core.equivalence import compare
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.sequential.comparison import compare_clocked
from lifesynth.core.sequential.stepping import run
from lifesynth.formats.logic.clocking.machine import SourceLogic
from lifesynth.formats.logic.clocking.ticks import Driving, to_ticks
from lifesynth.formats.logic.verilog.clocked_bench import ticks_for
from lifesynth.formats.logic.verilog.diagnostics import UnreadableError
from lifesynth.formats.logic.verilog.icarus import Icarus, Mismatch, vectors_for
from lifesynth.formats.logic.verilog.sources import StagedDesign
from lifesynth.formats.logic.verilog.yosys import (
    FrontEnd,
    VerilogReading,
    front_ends,
    has_extra,
    read_with,
    refuse_large_memories,
)
from lifesynth.formats.messages import plural, printable, quote

EXTRA = "the `verilog` extra, lifesynth[verilog]"

_ICARUS = "Icarus Verilog"
_CONFLICTS = 50_000  # for holding one reading against another
_MOST_WARNINGS = 20
_SHOWN_INPUTS = 2_000  # characters
_SHOWN_TICKS = 6


class DisagreementError(LifesynthError):
    """Two tools read the design as different logic."""


def settled(design: StagedDesign, driving: Driving) -> Circuit:
    return _Hearing(design, driving).circuit()


class _Hearing:
    def __init__(self, design: StagedDesign, driving: Driving) -> None:
        self.driving = driving
        self.design, self.icarus, self.fronts = design, Icarus(design), front_ends()
        self.results: dict[FrontEnd, VerilogReading | LifesynthError] = {}
        self.disputes: list[DisagreementError] = []
        self.disputed: list[Mapping[str, bool]] = []  # inputs on which two readings differed
        self.disputed_ticks: list[Sequence[Mapping[str, bool]]] = []

    def circuit(self) -> Circuit:
        if not self.fronts:
            hint = f"Install Yosys, or {EXTRA}."
            raise LifesynthError(
                "reading Verilog needs Yosys", Position(self.design.project.name), hint
            )
        refuse_large_memories(self.fronts[0], self.design)
        for front in self.fronts:
            reading = self._read(front)
            # A later front end may take a fault, such as an undriven net, for a plain `x`.
            if reading and not (self._faults() and reading.logic.meets_x):
                judge = self._followers if reading.ticked else self._supporters
                agreed = judge(front, reading)
                if agreed or (agreed is not None and not self.disputes):
                    return self._accepted(self._filled_in(reading), agreed)
        raise self._refusal()

    def _read(self, front: FrontEnd) -> VerilogReading | None:
        if front not in self.results:
            try:
                self.results[front] = read_with(front, self.design, self.driving)
            except LifesynthError as error:
                if isinstance(error, LimitError) and not self._has_reading():
                    raise
                self.results[front] = error
        result = self.results[front]
        return result if isinstance(result, VerilogReading) else None

    def _has_reading(self) -> bool:
        return any(isinstance(result, VerilogReading) for result in self.results.values())

    def _faults(self) -> list[LifesynthError]:
        """What `read_verilog` read, but has a fault."""
        errors = (
            e for f, e in self.results.items() if isinstance(e, LifesynthError) and not f.is_slang
        )
        return [error for error in errors if not isinstance(error, UnreadableError)]

    def _supporters(self, front: FrontEnd, reading: VerilogReading) -> list[str] | None:
        """Who agrees with a reading, or None if it does not stand."""
        circuit, agreed = reading.circuit, []
        vectors = [*vectors_for(reading.logic), *(_vector(circuit, v) for v in self.disputed)]
        if opinion := self.icarus.judge(reading.logic, vectors):
            if opinion.mismatch:
                return self._dispute(reading, _ICARUS, opinion.mismatch)
            whole = opinion.vectors >> len(circuit.inputs)
            agreed.append(
                f"{_ICARUS}, on {'every input' if whole else plural(len(vectors), 'input')}"
            )
            plain = all(map(self.design.outline.is_gate_level, self.design.units))
            if (whole or plain) and opinion.definite:
                return agreed
        rival = None if front.is_slang else self._read(self.fronts[-1])
        if rival is None or not _same_ports(circuit, rival.circuit):
            return agreed
        verdict = compare(_where_both_care(circuit, rival.circuit), rival.circuit, _CONFLICTS)
        if verdict.counterexample is None:
            extent = "every input" if verdict.equal else "a sample of the inputs"
            return [*agreed, f"{rival.reader}, on {extent}"]
        self.disputed.append(verdict.counterexample)
        opinion = self.icarus.judge(reading.logic, [_vector(circuit, verdict.counterexample)])
        if opinion and opinion.definite:
            return agreed
        mismatch = _mismatch(circuit, rival.circuit, verdict.counterexample)
        return self._dispute(reading, rival.reader, mismatch)

    def _followers(self, front: FrontEnd, reading: VerilogReading) -> list[str] | None:
        """As `_supporters`, for a design with registers."""
        _, logic, circuit, ticked = reading
        assert ticked
        agreed = []
        if opinion := self.icarus.follow(logic, ticked, ticks_for(circuit, logic)):
            if opinion.mismatch:
                return self._dispute(reading, _ICARUS, opinion.mismatch)
            agreed.append(f"{_ICARUS}, for {plural(opinion.vectors, 'tick')}")
        rival = None if front.is_slang else self._read(self.fronts[-1])
        if rival and rival.ticked and _same_ports(circuit, rival.circuit, clocked=True):
            verdict = compare_clocked(circuit, rival.circuit, _CONFLICTS)
            if not verdict.ticks:
                extent = "every sequence" if verdict.equal else "a sample of the sequences"
                return [*agreed, f"{rival.reader}, on {extent} of inputs"]
            self.disputed_ticks.append(verdict.ticks)
        for ticks in self.disputed_ticks:
            if opinion := self.icarus.follow(logic, ticked, ticks):
                if opinion.mismatch:
                    return self._dispute(reading, _ICARUS, opinion.mismatch)
            elif rival and (mismatch := _parting(circuit, rival.circuit, ticks)):
                return self._dispute(reading, rival.reader, mismatch)
        return agreed

    def _filled_in(self, reading: VerilogReading) -> VerilogReading:
        """An `x` may be a misreading too. Where slang has a value for it, that suits both."""
        ours, rival = reading.circuit, self.results.get(self.fronts[-1])
        if not isinstance(rival, VerilogReading) or rival is reading or not reading.logic.meets_x:
            return reading
        if reading.ticked or not _same_ports(ours, rival.circuit):
            return reading
        both = _filled(ours, rival.circuit)
        if compare(_dont_cares(ours), _dont_cares(both), _CONFLICTS).equal:
            return reading
        return reading._replace(circuit=both)

    def _dispute(self, reading: VerilogReading, other: str, mismatch: Mismatch) -> list[str] | None:
        inputs, output, theirs, ours, _, ticks = mismatch
        when = (
            f"for {_shown(reading.circuit, inputs)}" if ticks is None else "before the first tick"
        )
        if ticks:
            last = "; ".join(_shown(reading.circuit, tick) for tick in ticks[-_SHOWN_TICKS:])
            when = f"in tick {len(ticks) - 1}, after {'...; ' * bool(ticks[_SHOWN_TICKS:])}{last}"
        cause = (
            f"{quote(output)} is {ours} as {reading.reader} reads this, but {theirs} in {other},"
            f" {when}"
        )
        hint = (
            "Write it more plainly: give its operands one width and sign, and every path a value."
        )
        if ticks is not None:
            hint += " Assign registers with `<=`, and those that are clocks only once on each edge."
        if not self.icarus.usable:
            hint += " Icarus Verilog decides, where it is installed and can run the design."
        self.disputes.append(DisagreementError(cause, reading.logic.origin(output), hint))
        return None

    def _accepted(self, reading: VerilogReading, agreed: list[str]) -> Circuit:
        design, circuit = self.design, reading.circuit
        if not reading.ticked:
            circuit = to_ticks(SourceLogic.of(circuit, design.project.name), self.driving).circuit
        if design.races and not self.icarus.usable:
            raise design.races[0]
        doubts = (f"{fault.at}: {fault.cause}" for fault in design.races)
        warnings = [*design.project.warnings, *design.warnings, *doubts, *circuit.warnings]
        warnings = list(dict.fromkeys(warnings))
        if warnings[_MOST_WARNINGS + 1 :]:
            more = f"{design.project.name}: and {len(warnings) - _MOST_WARNINGS:,} more warnings"
            warnings[_MOST_WARNINGS:] = [more]
        if not agreed:
            advice = "" if has_extra() else f" Install {EXTRA}, or Icarus Verilog."
            alone = f"only {reading.reader} could read this, so there is no second opinion."
            warnings.append(f"{design.project.name}: {alone}{advice}")
        files = dict.fromkeys(map(str, (*design.project.lists, *design.files)))
        provenance = Provenance(reading.reader, tuple(agreed), tuple(files))
        return replace(circuit, warnings=tuple(warnings), provenance=provenance)

    def _refusal(self) -> LifesynthError:
        if self.disputes and self.design.races:
            fault = self.design.races[0]
            return DisagreementError(
                f"{fault.cause}: {self.disputes[0].cause}", fault.at, fault.hint
            )
        error = self.disputes[-1] if self.disputes else self._likeliest_error()
        if has_extra():
            return error
        advice = f"If the design is sound, install {EXTRA}, which reads more SystemVerilog."
        doubtful = isinstance(error, UnreadableError | DisagreementError) or "drives" in error.cause
        hint = "\n  ".join(filter(None, (error.hint, advice * doubtful))) or None
        return type(error)(error.cause, error.at, hint)

    def _likeliest_error(self) -> LifesynthError:
        """`read_verilog` also calls it a syntax error where it merely lacks the syntax."""
        errors = [error for error in self.results.values() if isinstance(error, LifesynthError)]
        if faults := self._faults():
            return faults[-1]
        first, last = next((e for e in errors[:-1] if e.at and e.at.line), errors[0]), errors[-1]
        placed = bool(last.at and last.at.line) or not isinstance(last, UnreadableError)
        vague = "syntax error" in first.cause or not (first.at and first.at.line)
        news = last.at != first.at or not re.search("expected|digit", last.cause)
        return last if placed and vague and news else first


def _same_ports(a: Circuit, b: Circuit, clocked: bool = False) -> bool:
    same = {*a.input_ports} == {*b.input_ports} and {*a.output_ports} == {*b.output_ports}
    return same and (clocked or not b.is_clocked)


def _parting(
    ours: Circuit, theirs: Circuit, ticks: Sequence[Mapping[str, bool]]
) -> Mismatch | None:
    """How the last tick differs, where neither is `x`."""
    a, b = ([*run(circuit, ticks)][-1] for circuit in (ours, theirs))
    name = next((name for name in a if {a[name], b.get(name)} == {False, True}), None)
    return Mismatch({}, name, f"{b[name]:d}", f"{a[name]:d}", ticks=ticks) if name else None


def _paired(circuit: Circuit, other: Circuit) -> tuple[CircuitBuilder, list[tuple[Output, Output]]]:
    builder = CircuitBuilder(circuit.inputs)
    ours, theirs = (
        builder.include(c, [builder.inputs[n] for n in c.inputs]) for c in (circuit, other)
    )
    by_name = {output.name: output for output in theirs}
    return builder, [(output, by_name[output.name]) for output in ours]


def _where_both_care(circuit: Circuit, other: Circuit) -> Circuit:
    if not any(output.dont_care for output in other.outputs):
        return circuit
    builder, pairs = _paired(circuit, other)
    outputs = [a._replace(dont_care=builder.or_(a.dont_care, b.dont_care)) for a, b in pairs]
    return builder.build(circuit.name, outputs)


def _filled(circuit: Circuit, other: Circuit) -> Circuit:
    builder, pairs = _paired(circuit, other)
    outputs = [
        Output(name, builder.mux(free, b.literal, literal), builder.and_(free, b.dont_care))
        for (name, literal, free), b in pairs
    ]
    built = builder.build(circuit.name, outputs)
    return replace(circuit, gates=built.gates, outputs=built.outputs)


def _dont_cares(circuit: Circuit) -> Circuit:
    return replace(circuit, outputs=tuple(Output(o.name, o.dont_care) for o in circuit.outputs))


def _vector(circuit: Circuit, inputs: Mapping[str, bool]) -> int:
    return sum(inputs.get(name, 0) << place for place, name in enumerate(reversed(circuit.inputs)))


def _mismatch(circuit: Circuit, other: Circuit, inputs: Mapping[str, bool]) -> Mismatch:
    ours, theirs = (
        dict(zip(c.output_names, c.evaluate([inputs[name] for name in c.inputs]), strict=True))
        for c in (circuit, other)
    )
    name = next(name for name in ours if {ours[name], theirs[name]} == {(0, 1), (1, 1)})
    return Mismatch(inputs, name, str(theirs[name][0]), str(ours[name][0]))


def _shown(circuit: Circuit, inputs: Mapping[str, bool]) -> str:
    """In the form that `--set` takes."""
    buses = {bit: name for name, bus in circuit.buses.items() for bit in bus.ports}
    settings = []
    for name in dict.fromkeys(buses.get(bit, bit) for bit in circuit.input_ports):
        value = int(inputs[name]) if name in inputs else circuit.buses[name].value(inputs)
        settings.append(f"{name}={value:{'d' if abs(value) < 2**64 else '#x'}}")
    return printable(",".join(settings)[:_SHOWN_INPUTS]) or "no inputs"
