"""Has GHDL synthesise a design, and accepts that reading only if GHDL's simulator agrees."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import ParseError

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.frontend.checking.steps import StepMaker
from lifesynth.frontend.checking.verdict import DisagreementError, ReadingCheck, SourceReading
from lifesynth.frontend.clocking.ticks import to_ticks
from lifesynth.frontend.lowering.lower import lower
from lifesynth.frontend.vhdl.ghdl import Ghdl, SynthesisError, find_ghdl
from lifesynth.frontend.vhdl.netlist.design import Design
from lifesynth.frontend.vhdl.netlist.dump import read_netlist
from lifesynth.frontend.vhdl.netlist.memories import MemoryShapeError
from lifesynth.frontend.vhdl.simulation.probing import elaborate
from lifesynth.frontend.vhdl.simulation.simulator import GhdlSimulator
from lifesynth.frontend.vhdl.source.generics import set_generics
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.repairs import for_synthesis
from lifesynth.frontend.vhdl.source.staging import Source
from lifesynth.frontend.vhdl.source.syntax import SyntaxTree
from lifesynth.frontend.vhdl.source.tokens import Lexer, Token
from lifesynth.frontend.vhdl.source.units import units_of

_ADVICE = (
    "Look for a comparison with '-' or 'X', vectors of two lengths under one `=`, a delay, or a"
    " clock that passes through an assignment."
)
_HIDDEN = "what `translate_off` hides is left out, since the design could not be read with it"
_DECLARED = re.compile(r"\b(?:signal|variable) ([\w ,]+) :")
# The target of an assignment. It is empty for the initial value of something declared outside.
_ASSIGNED = re.compile(
    r"(?:;|=>|\b(?:begin|then|else|loop|generate|select)) (\w*)(?: [(.][^;]*?)? ?[<:]="
)


def read_vhdl(
    paths: Sequence[Path], top: str | None, generics: Mapping[str, str], driving: Driving
) -> Circuit:
    """Read all the code, as a simulator does. If that fails, obey `translate_off`."""
    lexer, at = Lexer(), Position(str(paths[0]))
    find_ghdl(at)
    files = [lexer.read(path) for path in paths]
    values = {lexer.alias(name): value for name, value in generics.items()}

    def read(files: Sequence[Sequence[Token]]) -> Circuit:
        units = [unit for tokens in files for unit in units_of(tokens)]
        source = Source(units, top and lexer.alias(top), lexer, at)
        with tempfile.TemporaryDirectory() as scratch:
            return _Reading(source, values, driving, Path(scratch)).circuit()

    try:
        try:
            circuit = read(files)
        except LifesynthError as error:
            hidden = [token for tokens in files for token in tokens if token.is_hidden]
            if isinstance(error, LimitError | DisagreementError) or not _may_leave_out(hidden):
                raise
            circuit = read([[x for x in tokens if not x.is_hidden] for tokens in files])
            circuit = replace(circuit, warnings=(f"{hidden[0].at}: {_HIDDEN}", *circuit.warnings))
    except LifesynthError as error:
        hint = error.hint and lexer.restored(error.hint)
        raise type(error)(lexer.restored(error.cause), error.at, hint) from None
    provenance = circuit.provenance._replace(files=tuple(map(str, paths)))
    warnings = tuple(map(lexer.restored, circuit.warnings))
    return replace(circuit, warnings=warnings, provenance=provenance)


def _may_leave_out(hidden: Sequence[Token]) -> bool:
    """Whether there is hidden code, and it assigns nothing that is declared outside it."""
    text = "; " + " ".join(token.text for token in hidden if not token.text.endswith('"'))
    own = {name for names in _DECLARED.findall(text) for name in names.split(" , ")}
    return bool(hidden) and own.issuperset(_ASSIGNED.findall(text))


class _Reading:
    def __init__(
        self, source: Source, generics: Mapping[str, str], driving: Driving, folder: Path
    ) -> None:
        source.refuse_unsafe()
        self._source, self._generics, self._driving = source, generics, driving
        self._ghdl = Ghdl(source, folder)

    def circuit(self) -> Circuit:
        try:
            outline = Outline(SyntaxTree(self._ghdl.analyse()), self._source)
            set_generics(outline.generics, self._generics, outline.tree, self._source)
            return self._first_that_stands(outline)
        except (ValueError, LookupError, ParseError) as error:
            cause = f"lifesynth does not understand what {self._ghdl.name()} wrote: {error!r}"
            raise LifesynthError(cause, self._source.at) from error

    def _first_that_stands(self, outline: Outline) -> Circuit:
        """GHDL gets some memories wrong. Its synthesis is then asked to make flip-flops of them."""
        design = None
        try:
            design = self._synthesised(outline, finds_memories=True)
            return self._checked(outline, design)
        except (SynthesisError, MemoryShapeError, DisagreementError):
            if design is None or design.has_memories:
                with suppress(SynthesisError, DisagreementError):
                    return self._checked(outline, self._synthesised(outline, finds_memories=False))
            raise

    def _synthesised(self, outline: Outline, finds_memories: bool) -> Design:
        dump = self._ghdl.synthesise(for_synthesis(outline), finds_memories)
        return Design(read_netlist(dump), outline)

    def _checked(self, outline: Outline, design: Design) -> Circuit:
        ghdl = self._ghdl
        for trap in (trap for trap in outline.traps if not trap.lags_half_a_cycle):
            raise trap.error
        elaborated = elaborate(ghdl, outline, design.keepers)
        logic = lower(design.hierarchy(elaborated), self._driving)
        reader = f"--synth ({ghdl.name()})"
        reading = SourceReading(logic, to_ticks(logic.machine, self._driving), reader)
        traps = _harmless_traps(outline, reading)
        simulator = GhdlSimulator(ghdl, outline, reading, elaborated.ports, design.stored)
        reading = replace(reading, rules=simulator.rules)
        check = ReadingCheck(reading, simulator, _ADVICE)
        try:
            check.simulate(bool(traps))
        except DisagreementError as error:
            if not traps:
                raise
            cause = f"{traps[0].cause}: {error.cause}"
            raise DisagreementError(cause, traps[0].at, traps[0].hint) from None
        if not (check.coverage and check.coverage.output_bits):
            cause = f"no output of this design is ever 0 or 1 in {simulator.name}"
            raise LifesynthError(cause, self._source.top.at, "\n  ".join(ghdl.warnings[:3]) or None)
        if reading.machine.has_state:
            check.warnings += filter(
                None, [simulator.unset_warning(StepMaker(reading).random_run())]
            )
        # A `case` without `others` gives `x` in the netlist, but only for values that no type has.
        has_x = any(map(outline.mentions, "UXW-"))
        said = (x for x in check.circuit.warnings if has_x or "`x`" not in x)
        warnings = [*ghdl.warnings, *(f"{x.at}: {x.cause}" for x in traps), *said, *check.warnings]
        known = check.circuit.provenance
        provenance = known._replace(
            interface=known.interface._replace(module=self._source.restored(self._source.top.name)),
            read_by=reader,
            agreed=tuple(check.agreed),
            coverage=check.coverage,
        )
        return replace(check.circuit, warnings=(*dict.fromkeys(warnings),), provenance=provenance)


def _harmless_traps(outline: Outline, reading: SourceReading) -> list[LifesynthError]:
    """The incomplete sensitivity lists, if the falling edge of the one clock makes up for them.

    Any other is refused, since no sample of inputs could show that a stale value never matters.
    """
    machine, plan = reading.machine, reading.ticked.plan
    rises = plan.port and not plan.halves and machine.clocks() == [machine.literal(plan.port)]
    if outline.traps and not rises:
        raise outline.traps[0].error
    return [trap.error for trap in outline.traps]
