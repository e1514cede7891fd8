"""The sharing search's Network, at the prices of a clocked pattern."""

from collections.abc import Iterable
from itertools import compress

from lifesynth.core.circuit import Circuit
from lifesynth.core.netlist import CLOCKED_INPUT_GUNS
from lifesynth.synth.library.prices import GatePrices, Quotes, quote_leaf
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.tuning import SharingTuning


class ClockedNetwork(Network):
    """A Network whose last inputs, `stored`, are read latches and registers.

    Each use of one costs a duplicator and a wire. A toggle can hold a value or its complement
    alike, so a register has a `phase` as a shared gate does: 1 if it stores the complement.
    """

    def __init__(
        self,
        logic: Circuit,
        latches: int,
        registers: int,
        prices: GatePrices,
        tuning: SharingTuning,
    ) -> None:
        super().__init__(logic, prices, tuning)
        self.stored = range(logic.first_gate - latches - registers, logic.first_gate)
        if prices.free_inhibit:
            self.holds = frozenset([*self.outputs][len(self.outputs) - registers :])
        port = quote_leaf(prices, stream=CLOCKED_INPUT_GUNS, slow=CLOCKED_INPUT_GUNS)
        for node in range(1, logic.first_gate):
            own, negated = self._shared if node in self.stored else port
            self.quotes[2 * node : 2 * node + 2] = own, negated
        for node in range(logic.first_gate, len(self.gates)):
            self._price(node)
        self.keep()

    def choose_polarities(self, free: Iterable[bool]) -> None:
        """Store the complement of each `free` register where that is cheaper."""
        for node in compress(self.stored, free):
            old: Quotes = self.quotes[2 * node], self.quotes[2 * node + 1]
            self.flip(node)
            self._old_quotes.append((node, old, 0))
            self.quotes[2 * node + 1], self.quotes[2 * node] = old
            self._stale += sorted(self.users[node])
            self.keep_if(self.settle() < 0)
