"""Mapping that weighs sharing and delay, for the routed placer.

A few `starts` race briefly, and the best is annealed. `network` keeps the cost and `timing` the
slacks, `region` says what a gate may become, `resubstitution`, `resynthesis` and `bypass` offer
replacements, and `mapping` and `ordering` write the result out.
"""

from functools import partial
from random import Random

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.formal.equivalence import CONFLICTS, compare
from lifesynth.parts.costs import USE
from lifesynth.synth.library.prices import PAPER, prices_of
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.rewrites import AsWritten
from lifesynth.synth.shared.choice import share_as_written
from lifesynth.synth.shared.cost import timed_cost, wires
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.ordering import latest_last
from lifesynth.synth.shared.search import anneal, choose_phases
from lifesynth.synth.shared.starts import as_trees, other_starts, suits_trees
from lifesynth.synth.shared.tuning import SharingTuning
from lifesynth.synth.synthesis import synthesise

__all__ = ["share", "share_as_written"]

_TUNING = SharingTuning()


def share(
    circuit: Circuit,
    library: Library,
    effort: int = 1,
    tuning: SharingTuning = _TUNING,
    objective: str = "guns",
) -> Netlist:
    """A netlist for `circuit`, with SHARE nodes wherever they beat building a signal again.

    The search's work is proportional to `effort`. Its result is used only if it is better than
    the gates as written, and proved equal to them. Every objective values time a little.
    """
    hurried = objective == "latency"
    search = _SharingSearch(
        circuit, library, tuning, tuning.latency_timing_weight if hurried else tuning.timing_weight
    )
    written = search.network(circuit)
    plain = share_as_written(synthesise(circuit, library, AsWritten()))
    if prices_of(library):
        plain = min(plain, *search.mapped(written), key=search.price)
    if effort < 1 or len(circuit.gates) > tuning.huge_gates:
        return plain
    found = search.best(written, effort * (tuning.latency_effort if hurried else 1))
    if search.price(found) >= search.price(plain):
        return plain
    conflicts = tuning.latency_conflicts if hurried else CONFLICTS
    equal = compare(circuit, found.to_circuit(), conflicts).equal
    if equal is False:
        raise LifesynthError(
            f"sharing in the {type(library).__name__} library changed what {circuit.name} gives",
            hint="This is no fault of the design. Try --rewrite none.",
        )
    if equal:
        return found
    return share(circuit, library, effort, tuning) if hurried else plain


class _SharingSearch:
    def __init__(
        self, circuit: Circuit, library: Library, tuning: SharingTuning, timing_weight: float
    ) -> None:
        self._circuit, self._library, self._tuning = circuit, library, tuning
        self._prices = prices_of(library) or PAPER  # stand in where a library states none
        self._anneal = partial(anneal, spec=circuit, random=Random(0), timing_weight=timing_weight)
        self.price = partial(timed_cost, timing_weight=timing_weight)

    def network(self, form: Circuit) -> Network:
        network = Network(form, self._prices, self._tuning)
        choose_phases(network)
        return network

    def mapped(self, network: Network) -> list[Netlist]:
        if not prices_of(self._library):
            form = network.to_circuit()
            return [share_as_written(self._library.map(f)) for f in (form, move_negations(form))]
        netlist = to_netlist(network, self._library)
        netlists = [netlist, share_as_written(netlist)]
        return [*map(latest_last, netlists)] if self._prices.free_inhibit else netlists

    def best(self, written: Network, effort: int) -> Netlist:
        """The best netlist of any stage, since annealing may end a little worse than it began."""
        circuit, tuning, gates = self._circuit, self._tuning, len(self._circuit.gates)
        per_gate = min(tuning.work_a_pair * gates, tuning.most_work_a_gate)
        work = effort * min(max(per_gate * gates, tuning.least_work), tuning.most_work)
        starts = other_starts(circuit, self._prices, tuning)
        winner = self._race([written, *map(self.network, starts)], work // tuning.race_parts)
        found = self.mapped(winner)
        if suits_trees(circuit, tuning) and USE * wires(found[0]) < tuning.tree_like * winner.cost:
            forms, tree_work = [winner.to_circuit(), *starts], int(work * tuning.tree_work)
            trees = self.network(as_trees(circuit, forms, self._prices, tuning, tree_work))
            winner = min(winner, trees, key=lambda network: network.cost)
            found += self.mapped(trees)
        self._anneal(winner, work=work)
        return min(found + self.mapped(winner), key=self.price)

    def _race(self, networks: list[Network], work: int) -> Network:
        """Between the two cheapest. Networks of one cost are most likely the same."""
        by_cost = {network.cost: network for network in reversed(networks)}
        ceiling = self._tuning.race_handicap * min(by_cost)
        runners = [by_cost[cost] for cost in sorted(by_cost)[:2] if cost <= ceiling]
        for network in runners if len(runners) > 1 else ():
            self._anneal(network, work=work, hot=False)
        return min(runners, key=lambda network: network.cost)
