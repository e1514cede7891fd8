"""Gives a rewrite's result its design's own ports again.

A rewrite that goes through a file may get them back in another order, or spelt as that format
allows: `q (hold)` as `q_(hold)`. The result is proved afterwards, so a wrong match cannot pass.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from lifesynth.core.circuit import Circuit
from lifesynth.core.netlist import Kind, Netlist

_ADDED = re.compile(r"(out)?[0-9]*")  # to a name that would clash with another


class ChangedPortError(ValueError):
    """Says which port was lost or added."""


def with_ports_of(circuit: Circuit, netlist: Netlist) -> Netlist:
    outputs = dict(netlist.outputs)
    if (netlist.inputs, (*outputs,)) == (circuit.inputs, circuit.output_names):
        return netlist
    inputs = _matches(circuit.inputs, netlist.inputs, "input")
    places = {inputs[name]: place for place, name in enumerate(circuit.inputs)}
    names = _matches(circuit.output_names, [*outputs], "output")
    return replace(
        netlist,
        inputs=circuit.inputs,
        nodes=tuple(
            node._replace(port=places[netlist.inputs[node.port]])
            if node.kind is Kind.INPUT
            else node
            for node in netlist.nodes
        ),
        outputs=tuple((name, outputs[names[name]]) for name in circuit.output_names),
    )


def _matches(wanted: Sequence[str], given: Sequence[str], side: str) -> dict[str, str]:
    """For each wanted name, the given one that is the same, or else the first that respells it."""
    same = set(wanted).intersection(given)
    matches = {name: name for name in same}
    spare = {name: _letters(name) for name in given if name not in same}
    for name in (name for name in wanted if name not in same):
        own = _letters(name)
        alike = (x for x, y in spare.items() if y.startswith(own) and _ADDED.fullmatch(y, len(own)))
        if (match := next(alike, None)) is None:
            instead = "".join(f", and has `{other}`" for other in [*spare][:1])
            raise ChangedPortError(f"it has no {side} `{name}`{instead}")
        matches[name] = match
        del spare[match]
    if spare:
        raise ChangedPortError(f"it has added the {side} `{next(iter(spare))}`")
    return matches


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name)
