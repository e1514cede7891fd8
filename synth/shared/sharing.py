"""Mapping that weighs sharing and delay, for the routed placer.

A few starting structures race briefly, and the best is annealed. Of the modules here, `network`
keeps the cost and `timing` the slacks; `region` says what a gate may become; `resubstitution`,
`resynthesis` and `bypass` offer replacements; and `mapping` and `ordering` write the result out.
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

_TUNING = SharingTuning()


def share(circuit: Circuit, library: Library, effort: int = 1, objective: str = "guns") -> Netlist:
    """A netlist for `circuit`, with SHARE nodes wherever they beat building a signal again.

    The search's work is proportional to `effort`. Its result is used only if it is better than
    the gates as written, and proved equal to them. Every objective values time a little.
    """
    for_latency = objective == "latency"
    search = _SharingSearch(circuit, library, _TUNING.timing_weight_for(objective))
    written = search.network(circuit)
    plain = share_as_written(synthesise(circuit, library, AsWritten()))
    if prices_of(library):
        plain = min(plain, *search.mapped(written), key=search.price)
    if effort < 1 or len(circuit.gates) > _TUNING.huge_gates:
        return plain
    found = search.best(written, effort * (_TUNING.latency_effort if for_latency else 1))
    if search.price(found) >= search.price(plain):
        return plain
    conflicts = _TUNING.latency_conflicts if for_latency else CONFLICTS
    if is_proved(circuit, found.to_circuit(), library, conflicts):
        return found
    return share(circuit, library, effort) if for_latency else plain


def is_proved(circuit: Circuit, found: Circuit, library: Library, limit: int = CONFLICTS) -> bool:
    """Whether a search's result is proved within `limit` conflicts. A wrong one is an error."""
    equal = compare(circuit, found, limit).equal
    if equal is False:
        raise LifesynthError(
            f"sharing in the {type(library).__name__} library changed what {circuit.name} gives",
            hint="This is no fault of the design. Try --rewrite none.",
        )
    return bool(equal)


class _SharingSearch:
    def __init__(self, circuit: Circuit, library: Library, timing_weight: float) -> None:
        self._circuit, self._library = circuit, library
        self._prices = prices_of(library) or PAPER  # stand in where a library states none
        self._anneal = partial(anneal, spec=circuit, random=Random(0), timing_weight=timing_weight)
        self.price = partial(timed_cost, timing_weight=timing_weight)

    def network(self, form: Circuit) -> Network:
        network = Network(form, self._prices, _TUNING)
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
        circuit = self._circuit
        work = effort * _TUNING.work_for(len(circuit.gates))
        starts = other_starts(circuit, self._prices, _TUNING)
        winner = self._race([written, *map(self.network, starts)], work // _TUNING.race_parts)
        found = self.mapped(winner)
        shares_little = USE * wires(found[0]) < _TUNING.tree_like * winner.cost
        if shares_little and suits_trees(circuit, _TUNING):
            forms, tree_work = [winner.to_circuit(), *starts], int(work * _TUNING.tree_work)
            trees = self.network(as_trees(circuit, forms, self._prices, _TUNING, tree_work))
            winner = min(winner, trees, key=lambda network: network.cost)
            found += self.mapped(trees)
        self._anneal(winner, work=work)
        return min(found + self.mapped(winner), key=self.price)

    def _race(self, networks: list[Network], work: int) -> Network:
        """Anneal the two cheapest briefly, and give the winner. Equal costs count as one."""
        by_cost = {network.cost: network for network in reversed(networks)}
        ceiling = _TUNING.race_handicap * min(by_cost)
        runners = [by_cost[cost] for cost in sorted(by_cost)[:2] if cost <= ceiling]
        for network in runners if len(runners) > 1 else ():
            self._anneal(network, work=work, hot=False)
        return min(runners, key=lambda network: network.cost)
