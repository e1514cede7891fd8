"""The search that weighs sharing, for the logic between registers."""

from collections.abc import Sequence
from functools import partial
from random import Random

from lifesynth.core.cells import Memory
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.memories import to_read_latches
from lifesynth.core.netlist import Netlist
from lifesynth.formal.clocked import compare_clocked
from lifesynth.synth.clocked.enables import with_enables
from lifesynth.synth.clocked.reachable import reachable_patterns
from lifesynth.synth.clocked.toggles import (
    complement,
    hold_logic,
    in_terms_of,
    with_state,
    without_unread,
)
from lifesynth.synth.library.prices import GatePrices, prices_of
from lifesynth.synth.shared.choice import as_written, share_as_written
from lifesynth.synth.shared.collapsing import collapsed
from lifesynth.synth.shared.cost import timed_cost
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.network import Network, State
from lifesynth.synth.shared.ordering import latest_last
from lifesynth.synth.shared.search import cycles, race
from lifesynth.synth.shared.sharing import is_proved, require_equal, share
from lifesynth.synth.shared.starts import other_starts
from lifesynth.synth.shared.tables import Patterns, all_patterns
from lifesynth.synth.shared.tuning import SharingTuning

_TUNING = SharingTuning(timing_weight=0.3)  # the delay is paid in every tick


def share_clocked(
    circuit: Circuit,
    library: Library,
    effort: int = 1,
    objective: str = "guns",
    source: Circuit | None = None,
) -> Netlist:
    """Like `share`, for a clocked circuit. A register may be replaced by its `complement`.

    If the `source` is given from which `circuit` was swept, the logic is free in the states that
    are never reached.
    """
    memories, circuit = circuit.memories, to_read_latches(circuit)
    logic, prices = hold_logic(circuit), prices_of(library)
    if prices is None or len(logic.gates) > _TUNING.huge_gates:
        shared = share(logic, library, effort, objective=objective)
        return without_unread(with_state(shared, circuit.registers, memories))
    search = _ClockedSearch(circuit, logic, library, prices, objective, memories)
    network = search.start(with_others=effort > 0)
    if source and effort and (found := search.in_reachable_states(network, effort, source)):
        return found
    found = search.annealed(network, effort)
    is_better = search.price(found) < search.price(search.gate_for_gate())
    if is_better and is_proved(logic, in_terms_of(circuit, found), library):
        return without_unread(found)
    return without_unread(with_state(as_written(logic, library), circuit.registers, memories))


class _ClockedSearch:
    def __init__(
        self,
        circuit: Circuit,
        logic: Circuit,
        library: Library,
        prices: GatePrices,
        objective: str,
        memories: Sequence[Memory],
    ) -> None:
        self._circuit, self._logic, self._memories = circuit, logic, memories
        self._library, self._prices, self._random = library, prices, Random(0)
        names = {register.name for register in circuit.registers}
        invertible = [complement(r).name not in names for r in circuit.registers]
        self._state = State(sum(m.reads * m.width for m in memories), invertible)
        self._weight = _TUNING.timing_weight_for(objective, len(logic.gates))
        self._wire = _TUNING.wire_for(len(logic.gates))
        self.price = partial(timed_cost, timing_weight=self._weight, wire=self._wire)

    def gate_for_gate(self) -> Netlist:
        """The form as written, which is not yet proved."""
        shared = share_as_written(self._library.map(self._logic))
        return with_state(shared, self._circuit.registers, self._memories)

    def start(self, with_others: bool) -> Network:
        forms = [collapsed(with_enables(self._circuit))]
        if with_others:
            forms += other_starts(self._logic, self._prices, _TUNING)
        patterns = all_patterns(self._logic, _TUNING)
        networks = [self._network(form, patterns) for form in dict.fromkeys(forms)]
        return race(networks, len(self._logic.gates), self._random, self._weight)

    def annealed(self, network: Network, effort: int) -> Netlist:
        stages = cycles(network, len(self._logic.gates), effort, self._random, self._weight)
        return min(map(self._mapped, stages), key=self.price)

    def in_reachable_states(self, start: Network, effort: int, source: Circuit) -> Netlist | None:
        """A proved netlist that may be wrong in unreachable states, if those can be listed.

        It keeps the registers that the others then determine, so that traces still show them.
        """
        circuit = self._circuit
        if self._memories or not (patterns := reachable_patterns(circuit, self._logic, _TUNING)):
            return None
        if len(without_unread(self._mapped(start)).registers) < len(circuit.registers):
            return None
        found = self.annealed(self._network(start.to_circuit(), patterns), effort)
        if self.price(found) >= self.price(self.gate_for_gate()):
            return None
        # The pattern's proof will ask just this, and with more patience.
        equal = compare_clocked(source, found.to_circuit(), _TUNING.listing_conflicts).equal
        return found if require_equal(equal, circuit, self._library) else None

    def _network(self, form: Circuit, patterns: Patterns | None) -> Network:
        return Network(form, self._prices, _TUNING, patterns, self._state, self._wire)

    def _mapped(self, network: Network) -> Netlist:
        netlist = to_netlist(network, self._library)
        pairs = zip(self._circuit.registers, network.inverted_registers(), strict=True)
        registers = [complement(r) if is_inverted else r for r, is_inverted in pairs]
        ordered = latest_last(netlist) if self._prices.free_inhibit else netlist
        return with_state(ordered, registers, self._memories)
