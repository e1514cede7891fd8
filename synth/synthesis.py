"""Rewrite, map and check: the whole of unshared synthesis."""

from functools import lru_cache

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library, Rewrite
from lifesynth.core.errors import GaveUpError, LifesynthError
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.formal.equivalence import Equivalence, compare
from lifesynth.synth.ports import ChangedPortError, with_ports_of

_QUICK_CONFLICTS = 100_000


@lru_cache(maxsize=1)  # `best` asks about its result, and then `synthesise` asks again
def quick_comparison(circuit: Circuit, netlist: Netlist) -> Equivalence:
    return compare(circuit, netlist.to_circuit(), _QUICK_CONFLICTS)


def synthesise(circuit: Circuit, library: Library, rewrite: Rewrite) -> Netlist:
    """A forest proved equal to `circuit`, its don't-cares aside.

    Raises GaveUpError if the rewrite declines the design or its result cannot be proved.
    """
    return mapped(circuit, library, rewrite, rewrite.rewrite(circuit, library))


def mapped(
    circuit: Circuit, library: Library, rewrite: Rewrite, form: Circuit | Netlist
) -> Netlist:
    """Map the form that the rewrite has given, and prove it equal to `circuit`."""
    netlist = form if isinstance(form, Netlist) else library.map(form)
    maker = f"{type(rewrite).__name__} in the {type(library).__name__} library"
    blame = "This is a fault in that rewrite or library, not in the design."
    try:
        netlist = with_ports_of(circuit, netlist)
    except ChangedPortError as error:
        cause = f"{maker} changed the ports of {circuit.name}: {error}"
        raise LifesynthError(cause, hint=blame) from None
    if any(node.kind is Kind.SHARE for node in netlist.nodes):
        raise LifesynthError(f"{maker} shared a signal where a forest is needed", hint=blame)
    result = quick_comparison(circuit, netlist)
    if result.equal is None:
        result = compare(circuit, netlist.to_circuit())
    if result.equal is None:
        raise GaveUpError(
            f"the result of {maker} was too hard to prove equal to {circuit.name}",
            hint="Try --rewrite none.",
        )
    if not result.equal:
        inputs = ", ".join(f"{k}={v:d}" for k, v in (result.counterexample or {}).items())
        raise LifesynthError(f"{maker} changed what {circuit.name} gives for {inputs}", hint=blame)
    return netlist
