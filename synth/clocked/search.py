"""The search that weighs sharing, for the logic between registers."""

from collections.abc import Iterator, Sequence
from functools import partial
from random import Random

from lifesynth.core.cells import Memory
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library
from lifesynth.core.memories import to_read_latches
from lifesynth.core.netlist import Netlist
from lifesynth.synth.clocked.enables import with_enables
from lifesynth.synth.clocked.network import ClockedNetwork
from lifesynth.synth.clocked.toggles import complement, hold_logic, in_terms_of, with_state
from lifesynth.synth.library.prices import GatePrices, prices_of
from lifesynth.synth.shared.collapsing import collapsed
from lifesynth.synth.shared.cost import timed_cost
from lifesynth.synth.shared.mapping import to_netlist
from lifesynth.synth.shared.ordering import latest_last
from lifesynth.synth.shared.search import anneal, choose_phases
from lifesynth.synth.shared.sharing import is_proved, share
from lifesynth.synth.shared.starts import other_starts
from lifesynth.synth.shared.tuning import SharingTuning

# The delay is paid in every tick, and the XORs with the registers leave more to find.
_TUNING = SharingTuning(timing_weight=0.15, work_a_pair=150, most_work_a_gate=20_000)
_POLISH_PARTS = 8  # a last, cold run after the polarities are chosen gets 1/8 of the work


def share_clocked(
    circuit: Circuit, library: Library, effort: int = 1, objective: str = "guns"
) -> Netlist:
    """Like `share`, for a clocked circuit. A register may be replaced by its `complement`."""
    memories, circuit = circuit.memories, to_read_latches(circuit)
    logic, prices = hold_logic(circuit), prices_of(library)
    as_written = share(logic, library, 0 if prices else effort, objective=objective)
    plain = with_state(as_written, circuit.registers, memories)
    if prices is None or effort < 1 or len(logic.gates) > _TUNING.huge_gates:
        return plain
    weight = _TUNING.timing_weight_for(objective)
    stages = _ClockedSearch(circuit, library, prices, weight, memories).stages(effort)
    found = min(plain, *stages, key=partial(timed_cost, timing_weight=weight))
    if found is not plain and is_proved(logic, in_terms_of(circuit, found), library):
        return found
    return plain


class _ClockedSearch:
    def __init__(
        self,
        circuit: Circuit,
        library: Library,
        prices: GatePrices,
        weight: float,
        memories: Sequence[Memory],
    ) -> None:
        self._circuit, self._library, self._prices = circuit, library, prices
        self._logic = hold_logic(circuit)
        names = {register.name for register in circuit.registers}
        self._memories, self._latches = memories, sum(m.reads * m.width for m in memories)
        self._invertible = [False] * self._latches
        self._invertible += [complement(r).name not in names for r in circuit.registers]
        self._anneal = partial(anneal, spec=self._logic, random=Random(0), timing_weight=weight)

    def stages(self, effort: int) -> Iterator[Netlist]:
        """A netlist after each stage, since annealing may end a little worse than it began."""
        logic, enabled = self._logic, collapsed(with_enables(self._circuit))
        work = effort * _TUNING.work_for(len(logic.gates))
        starts = dict.fromkeys([logic, enabled, *other_starts(logic, self._prices, _TUNING)])
        runners = sorted(map(self._network, starts), key=lambda each: each.cost)[:2]
        for network in runners:
            self._improve(network, work // _TUNING.race_parts, hot=False)
        winner = min(runners, key=lambda each: each.cost)
        yield self._mapped(winner)
        self._improve(winner, work, hot=True)
        self._improve(winner, work // _POLISH_PARTS, hot=False)
        yield self._mapped(winner)

    def _network(self, form: Circuit) -> ClockedNetwork:
        registers = len(self._circuit.registers)
        network = ClockedNetwork(form, self._latches, registers, self._prices, _TUNING)
        choose_phases(network)
        network.choose_polarities(self._invertible)
        return network

    def _improve(self, network: ClockedNetwork, work: int, hot: bool) -> None:
        self._anneal(network, work=work, hot=hot)
        network.choose_polarities(self._invertible)

    def _mapped(self, network: ClockedNetwork) -> Netlist:
        netlist, own = to_netlist(network, self._library), self._circuit.registers
        registers = [
            complement(register) if network.phase[node] else register
            for register, node in zip(own, network.stored[self._latches :], strict=True)
        ]
        ordered = latest_last(netlist) if self._prices.free_inhibit else netlist
        return with_state(ordered, registers, self._memories)
