"""Mapping that weighs sharing, for the routed placer.

A few structures of the design race briefly, and the cheapest is annealed. `sharing_network` keeps
the cost, `sharing_region` says what a gate may become, `sharing_forms` and `sharing_cuts` offer
replacements, and `sharing_mapping` writes the result out.
"""

from collections.abc import Iterator
from random import Random

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.equivalence import compare
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.logic.aig import restructured
from lifesynth.synth.logic.gates import rebuilt
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.rewrites import AsWritten
from lifesynth.synth.shared.choice import share_as_written
from lifesynth.synth.shared.cost import cost
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.region import WHOLE_LEAVES
from lifesynth.synth.shared.search import anneal, choose_phases
from lifesynth.synth.synthesis import synthesise
from lifesynth.synth.tree.best import Best

__all__ = ["share", "share_as_written"]

_OWN = Collision, Paper

_SMALL = 100  # gates; a smaller design is not worth the seconds that other structures take
_TREE_GATES = 1_000  # the largest design that also starts from its best trees
_HUGE = 20_000  # gates; a larger design keeps its form

# Work at effort 1. A gate gets more of it in a larger design, where there is more to find.
_LEAST_WORK, _MOST_WORK = 20_000, 25_000_000
_WORK_PER_PAIR, _WORK_PER_GATE = 150, 10_000
_RACE = 10  # each structure first gets one part in so many of the work


def share(circuit: Circuit, library: Library, effort: int = 1) -> Netlist:
    """A netlist for `circuit`, with SHARE nodes wherever they beat building a signal again.

    The search's work is proportional to `effort`. Its result is used only if it is cheaper than
    the gates as written, and proved equal to them.
    """
    plain = share_as_written(synthesise(circuit, library, AsWritten()))
    written = _network(circuit, library)
    plain = min([plain, *_mapped(written, library)] if type(library) in _OWN else [plain], key=cost)
    if effort < 1 or len(circuit.gates) > _HUGE:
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


def _network(circuit: Circuit, library: Library) -> Network:
    """An outside library's prices are unknown, so the paper's stand in for them."""
    network = Network(circuit, masks=type(library) is Collision)
    choose_phases(network)
    return network


def _mapped(network: Network, library: Library) -> list[Netlist]:
    if type(library) in _OWN:
        netlist = to_netlist(network)
        return [netlist, share_as_written(netlist)]
    form = network.to_circuit()
    return [share_as_written(library.map(each)) for each in (form, move_negations(form))]


def _searched(written: Network, circuit: Circuit, library: Library, effort: int) -> list[Netlist]:
    """The netlists after the race, and after annealing, which may end a little worse."""
    gates = len(circuit.gates)
    per_gate = min(_WORK_PER_PAIR * gates, _WORK_PER_GATE)
    work = effort * min(max(per_gate * gates, _LEAST_WORK), _MOST_WORK)
    random = Random(0)
    networks = [written, *(_network(form, library) for form in _other_starts(circuit, library))]
    for network in networks:
        anneal(network, circuit, work // _RACE, random, hot=False)
    winner = min(networks, key=lambda network: network.cost)
    raced = _mapped(winner, library)
    anneal(winner, circuit, work, random)
    return raced + _mapped(winner, library)


def _other_starts(circuit: Circuit, library: Library) -> Iterator[Circuit]:
    """Structures that local edits would not reach from one another."""
    inputs, gates = len(circuit.inputs), len(circuit.gates)
    if gates >= _SMALL:
        yield from list(restructured(rebuilt(circuit)))[-1:]
    if inputs <= exact.INPUTS or (inputs <= WHOLE_LEAVES and _SMALL <= gates <= _TREE_GATES):
        yield Best().rewrite(circuit, library).to_circuit()
