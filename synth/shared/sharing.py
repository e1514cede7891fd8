"""Mapping that weighs sharing and delay, for the routed placer.

A few starting structures race briefly, and the best is annealed. Of the modules here, `network`,
`tables` and `timing` set up the kernels of `annealer/`; `search` runs them; and `mapping` and
`ordering` write the result out.
"""

from functools import partial
from random import Random

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist
from lifesynth.formal.equivalence import CONFLICTS, compare
from lifesynth.synth.exact import tables as exact
from lifesynth.synth.library.prices import PAPER, prices_of
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.shared.choice import as_written, share_as_written
from lifesynth.synth.shared.collapsing import collapsed
from lifesynth.synth.shared.cost import cost, timed_cost
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.ordering import latest_last
from lifesynth.synth.shared.search import cycles, race
from lifesynth.synth.shared.starts import other_starts
from lifesynth.synth.shared.tables import all_patterns
from lifesynth.synth.shared.tuning import SharingTuning
from lifesynth.synth.synthesis import synthesise
from lifesynth.synth.tree.best import Best

_TUNING = SharingTuning()


def share(circuit: Circuit, library: Library, effort: int = 1, objective: str = "guns") -> Netlist:
    """A netlist for `circuit`, with SHARE nodes wherever they beat building a signal again.

    The search's work grows with `effort`. Its result is used only if it is better than
    the gates as written, and proved equal to them. Every objective values time a little.
    """
    plain = as_written(circuit, library)
    if len(circuit.gates) > _TUNING.huge_gates:
        return plain
    if len(circuit.inputs) <= exact.INPUTS and prices_of(library):
        forest = synthesise(circuit, library, Best())  # from the tables, and with no compiling
        if forest.guns <= _TUNING.tiny_guns:
            return min(plain, share_as_written(forest), key=cost)
    for_latency = objective == "latency"
    search = _SharingSearch(circuit, library, _TUNING.timing_weight_for(objective))
    found = search.best(effort * (_TUNING.latency_effort if for_latency else 1))
    if search.price(found) >= search.price(plain):
        return plain
    conflicts = _TUNING.latency_conflicts if for_latency else CONFLICTS
    if is_proved(circuit, found.to_circuit(), library, conflicts):
        return found
    return share(circuit, library, effort) if for_latency else plain


def is_proved(circuit: Circuit, found: Circuit, library: Library, limit: int = CONFLICTS) -> bool:
    """Whether a search's result is proved within `limit` conflicts. A wrong one is an error."""
    return require_equal(compare(circuit, found, limit).equal, circuit, library)


def require_equal(equal: bool | None, circuit: Circuit, library: Library) -> bool:
    """Whether a comparison of a search's result was decided. Raises if it found a difference."""
    if equal is False:
        raise LifesynthError(
            f"sharing in the {type(library).__name__} library changed what {circuit.name} gives",
            hint="This is no fault of the design. Try --rewrite none.",
        )
    return bool(equal)


class _SharingSearch:
    def __init__(self, circuit: Circuit, library: Library, timing_weight: float) -> None:
        self._circuit, self._library, self._weight = circuit, library, timing_weight
        self._prices = prices_of(library) or PAPER  # stand in where a library states none
        self._wire = _TUNING.wire_for(len(circuit.gates))
        self._patterns = all_patterns(circuit, _TUNING)
        self.price = partial(timed_cost, timing_weight=timing_weight, wire=self._wire)

    def best(self, effort: int) -> Netlist:
        circuit, random, weight = self._circuit, Random(0), self._weight
        forms = other_starts(circuit, self._prices, _TUNING) if effort else [collapsed(circuit)]
        winner = race(
            [*map(self._network, dict.fromkeys(forms))], len(circuit.gates), random, weight
        )
        stages = cycles(winner, len(circuit.gates), effort, random, weight)
        return min((netlist for each in stages for netlist in self._mapped(each)), key=self.price)

    def _network(self, form: Circuit) -> Network:
        return Network(form, self._prices, _TUNING, self._patterns, wire=self._wire)

    def _mapped(self, network: Network) -> list[Netlist]:
        if not prices_of(self._library):
            form = network.to_circuit()
            return [share_as_written(self._library.map(f)) for f in (form, move_negations(form))]
        netlist = to_netlist(network, self._library)
        netlists = [netlist, share_as_written(netlist)]
        return [*map(latest_last, netlists)] if self._prices.free_inhibit else netlists
