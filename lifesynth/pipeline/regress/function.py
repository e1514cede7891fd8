"""A design's ports and function, as a baseline records them, and whether they have changed.

The record is the design's own gates, not a digest of some of its values, so two are compared
exactly at any width. Its `kind` says what the gates mean.
"""

import re
from typing import Any, Literal

from lifesynth.core import equivalence
from lifesynth.core.circuit import Circuit, CircuitBuilder, Gate, Op, Output
from lifesynth.formats.messages import listing, quote

COMBINATIONAL = "combinational"

_SIGNS = "&|^"  # in the order of `Op`
_GATE = re.compile(r"([0-9]{1,12})([&|^])([0-9]{1,12})")
_NAMED_INPUTS = 16  # of those in a counterexample

Change = tuple[Literal["altered", "undecided"], str]  # a status, and its note


def to_record(circuit: Circuit) -> dict[str, Any]:
    """Numbers are the literals of `core.circuit`. Each list of them is one line of the file."""
    return {
        "kind": COMBINATIONAL,
        "inputs": list(circuit.inputs),
        "outputs": list(circuit.output_names),
        "gates": " ".join(f"{a}{_SIGNS[op]}{b}" for op, a, b in circuit.gates),
        "values": " ".join(str(output.literal) for output in circuit.outputs),
        "dont_cares": " ".join(str(output.dont_care) for output in circuit.outputs),
    }


def from_record(record: object) -> Circuit:
    """Raises ValueError, saying what is wrong with it."""
    match record:
        case {"kind": kind} if kind != COMBINATIONAL:
            raise ValueError(f"this lifesynth knows no kind {quote(str(kind))}")
        case {
            "kind": _,
            "inputs": list(inputs),
            "outputs": list(outputs),
            "gates": str(gates),
            "values": str(values),
            "dont_cares": str(dont_cares),
        } if all(isinstance(name, str) for name in inputs + outputs):
            literals = [text.split() for text in (values, dont_cares)]
            if any(len(x) != len(outputs) or not all(map(str.isdecimal, x)) for x in literals):
                raise ValueError("each output needs a number in values and in dont_cares")
            ports = map(Output, outputs, *(map(int, each) for each in literals))
            return Circuit("", tuple(inputs), tuple(map(_gate, gates.split())), tuple(ports))
    raise ValueError("it needs kind, inputs, outputs, gates, values and dont_cares")


def _gate(text: str) -> Gate:
    if not (parts := _GATE.fullmatch(text)):
        raise ValueError(f"{quote(text)} is no gate")
    return Gate(Op(_SIGNS.index(parts[2])), int(parts[1]), int(parts[3]))


def change(before: Circuit, now: Circuit) -> Change | None:
    """None if the ports have the same names, in any order, and the same function."""
    if ports := _changed_ports(before, now):
        return "altered", "; ".join(ports)
    found = equivalence.compare(_whole(before), _whole(now), equivalence.CONFLICTS)
    if found.equal is None:
        return "undecided", "too hard to tell whether the function is still the baseline's"
    return ("altered", _shown(before, now, found.counterexample or {})) if not found.equal else None


def _changed_ports(before: Circuit, now: Circuit) -> list[str]:
    sides = ("input", before.inputs, now.inputs), ("output", before.output_names, now.output_names)
    return [
        f"{what} {kind}{'s' * (len(names) > 1)} {listing(sorted(names))}"
        for kind, old, new in sides
        for what, names in (("lost the", {*old} - {*new}), ("gained the", {*new} - {*old}))
        if names
    ]


def _whole(circuit: Circuit) -> Circuit:
    """Where each output matters, and where it is true there: both must stay as they were."""
    builder = CircuitBuilder(circuit.inputs)
    outputs = []
    for name, literal, dont_care in builder.include(circuit, list(builder.inputs.values())):
        outputs += [
            Output(f"free {name}", dont_care),
            Output(f"true {name}", builder.and_(literal, dont_care ^ 1)),
        ]
    return builder.build(circuit.name, outputs)


def _shown(before: Circuit, now: Circuit, vector: dict[str, bool]) -> str:
    old, new = _values(before, vector), _values(now, vector)
    name = next(name for name in old if old[name] != new[name])
    if len(vector) <= _NAMED_INPUTS:
        inputs = ",".join(f"{port}={value:d}" for port, value in vector.items()) or "no inputs"
    else:
        inputs = ",".join(f"{port}=1" for port, value in vector.items() if value)
        inputs = f"{inputs} and the rest 0" if inputs else "every input 0"
    return f"{quote(name)} was {old[name]} and is now {new[name]}, for {inputs}"


def _values(circuit: Circuit, vector: dict[str, bool]) -> dict[str, str]:
    values = circuit.evaluate([int(vector[name]) for name in circuit.inputs])
    return {
        name: str(value) if matters else "a don't-care"
        for name, (value, matters) in zip(circuit.output_names, values, strict=True)
    }
