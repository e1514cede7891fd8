"""Reads an Amaranth component, through the RTLIL that Amaranth writes for it."""

import sys
from dataclasses import replace
from importlib import import_module

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, Position


def is_amaranth(spec: object) -> bool:
    """Whether it is a design of Amaranth's, or the class of one. This never loads Amaranth."""
    hdl = sys.modules.get("amaranth.hdl")
    kind = spec if isinstance(spec, type) else type(spec)
    return hdl is not None and issubclass(kind, hdl.Elaboratable)


def read_component(component: object, driving: Driving) -> Circuit:
    """Its circuit, which has the name of its class. An error in its own code is not caught."""
    from lifesynth.frontend.rtlil.checked import read_hierarchy  # slow to load
    from lifesynth.frontend.rtlil_reader import circuit_of

    if isinstance(component, type):
        name = component.__name__
        raise LifesynthError(f"`{name}` is a class", hint=f"Give one of its objects: {name}().")
    name = type(component).__name__
    if not hasattr(component, "signature"):
        hint = "Derive it from `amaranth.lib.wiring.Component`, with `In` and `Out` members."
        raise LifesynthError(f"this `{name}` has no signature, so its ports are unknown", hint=hint)
    text = import_module("amaranth.back.rtlil").convert(component)
    hierarchy = read_hierarchy(text, None, Position(name), cites_sources=True)
    # Past the end of a signed value, Amaranth's simulator finds the sign, but its `$shift` gives 0.
    for module in hierarchy.modules.values():
        module.cells = [x._replace(kind="$sshr") if x.kind == "$shift" else x for x in module.cells]
    circuit = circuit_of(hierarchy, driving)
    interface = circuit.provenance.interface._replace(module=name)
    return replace(circuit, name=name, provenance=circuit.provenance._replace(interface=interface))
