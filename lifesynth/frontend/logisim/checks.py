"""Refuses a design whose faults can arise, or whose outputs float or are errors."""

import random
from collections.abc import Callable, Sequence

from lifesynth.core.circuit import FALSE, TRUE, Circuit, Output
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.equivalence import compare
from lifesynth.formal.sequential.comparison import is_never_true
from lifesynth.formal.stepping import run
from lifesynth.frontend.logisim.machine import Machine
from lifesynth.frontend.logisim.ports import Ports

_TICKS = 256  # of random inputs, which find most faults before a proof is tried
_GATE_TICKS = 2_000_000  # a large design gets fewer
_CONFLICTS = 20_000
_BRIEF_GATES = 5_000
_HINTS = {
    "floats": "A stream of gliders is only ever on or off. Drive it, or add a Pull Resistor.",
    "is an error": "Look for two outputs on one wire, and for an input of a gate that floats.",
}

Ticking = Callable[[Sequence[Output]], Circuit]  # gives the circuit that has these outputs


class _Conditions:
    """Tells which of some literals of a machine can be true in a run from its initial state."""

    def __init__(self, ticking: Ticking, literals: Sequence[int]) -> None:
        self._ticking, self.seen = ticking, {TRUE}
        if wanted := [x for x in dict.fromkeys(literals) if x > TRUE]:
            circuit, rng = ticking([Output(str(x), x) for x in wanted]), random.Random(0)
            count = range(min(_TICKS, 1 + _GATE_TICKS // (1 + len(circuit.gates))))
            ticks = ({name: rng.random() < 0.5 for name in circuit.input_ports} for _ in count)
            self.seen |= {int(name) for row in run(circuit, ticks) for name in row if row[name]}

    def is_never(self, literal: int, matters: bool = True) -> bool:
        """Whether it is proved never to be true. Unless it `matters`, the search is brief."""
        if literal == FALSE or literal in self.seen:
            return literal == FALSE
        circuit = self._ticking([Output("condition", literal)])
        if circuit.is_clocked:
            is_tried = matters or len(circuit.gates) <= _BRIEF_GATES
            return is_tried and is_never_true(circuit, "condition", _CONFLICTS, matters)
        never = Circuit("", circuit.inputs, (), (Output("condition", FALSE),))
        return bool(compare(circuit, never).equal)


def check_faults(machine: Machine, ticking: Ticking) -> None:
    faults, signals = machine.faults, machine.signals
    conditions = _Conditions(ticking, [*faults.values()])
    for error in (error for error, literal in faults.items() if literal in conditions.seen):
        raise error
    if not conditions.is_never(signals.some(faults.values())):
        unproved = (error for error, x in faults.items() if not conditions.is_never(x))
        if first := next(unproved, None):
            raise first


def checked_outputs(
    machine: Machine, ports: Ports, ticking: Ticking, has_state: bool
) -> tuple[list[Output], list[str]]:
    """The outputs, and warnings. In a design with state, one may be undefined for a time."""
    signals, values = machine.signals, {x: machine.shown[net] for x, net in ports.outputs.items()}
    for name, net in ports.lamps.items():
        if machine.shown[net].undefined == TRUE:
            raise _undefined(ports, name, machine.shown[net].floating != FALSE, "always")
    asked = [x for _, undefined, floating in values.values() for x in (undefined, floating)]
    conditions = _Conditions(ticking, [*asked, *(x ^ 1 for x in asked[::2] if x)])
    unseen = [x.undefined for x in values.values() if x.undefined not in conditions.seen]
    harmless = {*unseen} if conditions.is_never(signals.some(unseen), False) else {FALSE}
    outputs, warnings = [], dict[object, str]()
    for name, (level, undefined, floating) in values.items():
        if undefined in harmless or (not has_state and conditions.is_never(undefined)):
            outputs.append(Output(name, level))
            continue
        floats = floating in conditions.seen or (floating == undefined)
        if conditions.is_never(undefined ^ 1, False):
            raise _undefined(ports, name, floats, "always")
        if not has_state:
            raise _undefined(ports, name, floats, "for some inputs")
        outputs.append(Output(name, level, undefined))
        component = ports.components[name]
        warning = f"{component} may float or be an error, and is then a don't-care"
        warnings.setdefault(component, f"{component.at}: {warning}")
    return outputs, [*warnings.values()]


def _undefined(ports: Ports, name: str, floats: bool, when: str) -> LifesynthError:
    component, what = ports.components[name], "floats" if floats else "is an error"
    bit = f" in bit {name[name.rindex('[') + 1 : -1]}" if name not in ports.declared else ""
    return component.error(f"{what}{bit}, {when}", _HINTS[what])
