"""Mapping that weighs sharing, for the routed placer.

A few structures of the design race briefly, and the cheapest is annealed. `network` keeps the cost,
`region` says what a gate may become, `resubstitution` and `resynthesis` offer replacements, and
`mapping` writes the result out.
"""

from collections.abc import Iterator
from random import Random

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.equivalence import compare
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.library.prices import PAPER, prices_of
from lifesynth.synth.logic.aig import restructured
from lifesynth.synth.logic.gates import rebuilt
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.rewrites import AsWritten
from lifesynth.synth.shared.choice import share_as_written
from lifesynth.synth.shared.cost import cost
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.search import anneal, choose_phases
from lifesynth.synth.shared.tuning import SharingTuning
from lifesynth.synth.synthesis import synthesise
from lifesynth.synth.tree.best import Best

__all__ = ["share", "share_as_written"]

_TUNING = SharingTuning()


def share(
    circuit: Circuit, library: Library, effort: int = 1, tuning: SharingTuning = _TUNING
) -> Netlist:
    """A netlist for `circuit`, with SHARE nodes wherever they beat building a signal again.

    The search's work is proportional to `effort`. Its result is used only if it is cheaper than
    the gates as written, and proved equal to them.
    """
    plain = share_as_written(synthesise(circuit, library, AsWritten()))
    written = _network(circuit, library, tuning)
    if prices_of(library):
        plain = min(plain, *_mapped(written, library), key=cost)
    if effort < 1 or len(circuit.gates) > tuning.huge_gates:
        return plain
    found = min(_searched(written, circuit, library, effort), key=cost)
    if cost(found) >= cost(plain):
        return plain
    equal = compare(circuit, found.to_circuit()).equal
    if equal is False:
        raise LifesynthError(
            f"sharing in the {type(library).__name__} library changed what {circuit.name} gives",
            hint="This is no fault of the design. Try --rewrite none.",
        )
    return found if equal else plain


def _network(circuit: Circuit, library: Library, tuning: SharingTuning) -> Network:
    """Where a library states no prices, the paper's stand in for them."""
    network = Network(circuit, prices_of(library) or PAPER, tuning)
    choose_phases(network)
    return network


def _mapped(network: Network, library: Library) -> list[Netlist]:
    if prices_of(library):
        netlist = to_netlist(network, library)
        return [netlist, share_as_written(netlist)]
    form = network.to_circuit()
    return [share_as_written(library.map(each)) for each in (form, move_negations(form))]


def _searched(written: Network, circuit: Circuit, library: Library, effort: int) -> list[Netlist]:
    """The netlists after the race, and after annealing, which may end a little worse."""
    gates, tuning = len(circuit.gates), written.tuning
    per_gate = min(tuning.work_a_pair * gates, tuning.most_work_a_gate)
    work = effort * min(max(per_gate * gates, tuning.least_work), tuning.most_work)
    random = Random(0)
    starts = _other_starts(circuit, library, tuning)
    networks = [written, *(_network(form, library, tuning) for form in starts)]
    for network in networks:
        anneal(network, circuit, work // tuning.race_parts, random, hot=False)
    winner = min(networks, key=lambda network: network.cost)
    raced = _mapped(winner, library)
    anneal(winner, circuit, work, random)
    return raced + _mapped(winner, library)


def _other_starts(circuit: Circuit, library: Library, tuning: SharingTuning) -> Iterator[Circuit]:
    """Structures that local edits would not reach from one another."""
    inputs, gates = len(circuit.inputs), len(circuit.gates)
    if gates >= tuning.small_gates:
        yield from list(restructured(rebuilt(circuit)))[-1:]
    middling = tuning.small_gates <= gates <= tuning.tree_gates
    if inputs <= exact.INPUTS or (inputs <= tuning.whole_leaves and middling):
        yield Best().rewrite(circuit, library).to_circuit()
