"""A design's ports and function, as a baseline records them, and whether they have changed.

The record is the design's own gates, not a digest of some of its values, so two are compared
exactly at any width. Its `kind` says what the gates mean.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, Literal

from lifesynth.core.cells import PortView, Register
from lifesynth.core.circuit import Circuit, CircuitBuilder, Gate, Op, Output
from lifesynth.core.memories import has_read_loop
from lifesynth.formal import equivalence
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formal.stepping import TickInputs, run
from lifesynth.formats.messages import listing, plural, quote
from lifesynth.formats.netlist.memory_records import memory_from, memory_record

COMBINATIONAL, CLOCKED = "combinational", "clocked"

_SIGNS = "&|^"  # in the order of `Op`
_GATE = re.compile(r"([0-9]{1,12})([&|^])([0-9]{1,12})")
_NAMED_INPUTS = 16  # the most inputs that a counterexample lists in full
_SHOWN_RUNS = 6  # a counterexample shows only its last runs of ticks with equal inputs

Change = tuple[Literal["altered", "undecided"], str]  # a status, and its note


def to_record(circuit: Circuit) -> dict[str, Any]:
    """The circuit as JSON. Its numbers are literals, and each list of them is one string."""
    registers = {
        "registers": [register.name for register in circuit.registers],
        "initial": " ".join(f"{register.initial:d}" for register in circuit.registers),
    }
    return {
        "kind": CLOCKED if circuit.is_clocked else COMBINATIONAL,
        "inputs": list(circuit.input_ports),
        "outputs": list(circuit.output_ports),
        **(registers if circuit.is_clocked else {}),
        **({"memories": [*map(memory_record, circuit.memories)]} if circuit.memories else {}),
        "gates": " ".join(f"{a}{_SIGNS[op]}{b}" for op, a, b in circuit.gates),
        "values": " ".join(str(output.literal) for output in circuit.outputs),
        "dont_cares": " ".join(str(output.dont_care) for output in circuit.outputs),
    }


def from_record(record: Any) -> Circuit:
    """Read a circuit from its record. Raises ValueError, saying what is wrong with the record."""
    match record:
        case {"kind": kind} if kind not in (COMBINATIONAL, CLOCKED):
            raise ValueError(f"this lifesynth knows no kind {quote(str(kind))}")
        case {
            "kind": kind,
            "inputs": list(inputs),
            "outputs": list(outputs),
            "gates": str(gates),
            "values": str(values),
            "dont_cares": str(dont_cares),
        } if all(isinstance(name, str) for name in inputs + outputs):
            registers = _registers(record) if kind == CLOCKED else ()
            stored = record.get("memories") if kind == CLOCKED else None
            memories = tuple(map(memory_from, stored)) if isinstance(stored, list) else ()
            pins = PortView(registers, memories)
            inputs, outputs = [*inputs, *pins.inputs], [*outputs, *pins.outputs]
            literals = [text.split() for text in (values, dont_cares)]
            if any(len(x) != len(outputs) or not all(map(str.isdecimal, x)) for x in literals):
                raise ValueError("each output needs a number in values and in dont_cares")
            ports = map(Output, outputs, *(map(int, each) for each in literals))
            logic = tuple(map(_gate, gates.split()))
            circuit = Circuit(
                "", tuple(inputs), logic, tuple(ports), registers=registers, memories=memories
            )
            if has_read_loop(circuit):
                raise ValueError("a memory's read address depends on the word that it reads")
            return circuit
    raise ValueError("it needs kind, inputs, outputs, gates, values and dont_cares")


def _registers(record: object) -> tuple[Register, ...]:
    match record:
        case {"registers": list(names), "initial": str(initial)}:
            bits, named = initial.split(), all(isinstance(name, str) for name in names)
            if named and len(bits) == len(names) and {*bits} <= {"0", "1"}:
                return tuple(map(Register, names, (bit == "1" for bit in bits)))
    raise ValueError("it needs the names of its registers, and a 0 or 1 for each in initial")


def _gate(text: str) -> Gate:
    if not (parts := _GATE.fullmatch(text)):
        raise ValueError(f"{quote(text)} is no gate")
    return Gate(Op(_SIGNS.index(parts[2])), int(parts[1]), int(parts[3]))


def change(before: Circuit, now: Circuit) -> Change | None:
    """How the design has changed: None if it has the same ports, in any order, and function.

    Registers may change in any way that no sequence of inputs shows at an output.
    """
    if ports := _changed_ports(before, now):
        return "altered", "; ".join(ports)
    old, new = _with_care_sets(before), _with_care_sets(now)
    if before.is_clocked or now.is_clocked:
        clocked = compare_clocked(old, new, equivalence.CONFLICTS)
        equal, ticks = clocked.equal, clocked.ticks
    else:
        found = equivalence.compare(old, new, equivalence.CONFLICTS)
        equal, ticks = found.equal, (found.counterexample or {},)
    if equal is None:
        return "undecided", "too hard to tell whether the function is still the baseline's"
    return None if equal else ("altered", _shown(before, now, ticks))


def _changed_ports(before: Circuit, now: Circuit) -> list[str]:
    sides = (
        ("input", before.input_ports, now.input_ports),
        ("output", before.output_ports, now.output_ports),
    )
    return [
        f"{what} {kind}{'s' * (len(names) > 1)} {listing(sorted(names))}"
        for kind, old, new in sides
        for what, names in (("lost the", {*old} - {*new}), ("gained the", {*new} - {*old}))
        if names
    ]


def _with_care_sets(circuit: Circuit) -> Circuit:
    """The circuit with two outputs for each port: its don't-care set and its on-set."""
    builder = CircuitBuilder(circuit.input_ports, circuit.registers, circuit.memories)
    moved, outputs = builder.copy(circuit), []
    for name, literal, dont_care in (port.mapped(moved) for port in circuit.ports):
        outputs.append(Output(f"free {name}", dont_care))
        outputs.append(Output(f"true {name}", builder.and_(literal, dont_care ^ 1)))
    values = {output.name: moved(output.literal) for output in circuit.outputs}
    pins = PortView(circuit.registers, circuit.memories).outputs  # their don't-cares are dropped
    return builder.build(circuit.name, [*outputs, *(Output(pin, values[pin]) for pin in pins)])


def _shown(before: Circuit, now: Circuit, ticks: Sequence[TickInputs]) -> str:
    old, new = _last_values(before, ticks), _last_values(now, ticks)
    name = next(name for name in old if old[name] != new[name])
    changed = f"{quote(name)} was {old[name]} and is now {new[name]}"
    if not before.is_clocked and not now.is_clocked:
        return f"{changed}, for {_inputs(ticks[0])}"
    runs = [(inputs, len(list(same))) for inputs, same in groupby(map(_inputs, ticks))]
    shown = [f"{inputs} for {plural(length, 'tick')}" for inputs, length in runs[-_SHOWN_RUNS:]]
    earlier = sum(length for _, length in runs[:-_SHOWN_RUNS])
    shown[:0] = [f"{plural(earlier, 'tick')} not shown"] * bool(earlier)
    return f"{changed} in tick {len(ticks) - 1:,}, with {', then '.join(shown)}"


def _inputs(vector: TickInputs) -> str:
    if len(vector) <= _NAMED_INPUTS:
        return ",".join(f"{port}={value:d}" for port, value in vector.items()) or "no inputs"
    raised = ",".join(f"{port}=1" for port, value in vector.items() if value)
    return f"{raised} and the rest 0" if raised else "every input 0"


def _last_values(circuit: Circuit, ticks: Sequence[TickInputs]) -> dict[str, str]:
    *_, last = run(circuit, ticks)
    return {name: "a don't-care" if value is None else f"{value:d}" for name, value in last.items()}
