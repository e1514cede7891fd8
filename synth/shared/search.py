"""Anneal a Network's logic against its mapped cost."""

from collections.abc import Iterator
from math import log
from random import Random

from lifesynth.core import progress
from lifesynth.core.circuit import Circuit
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.region import EditRegion
from lifesynth.synth.shared.resubstitution import Guesser
from lifesynth.synth.shared.resynthesis import rebuild


def choose_phases(network: Network) -> None:
    """Give each shared signal its cheaper polarity. The logic stays as it is."""
    gates = network.live_gates()
    end = network.work + network.tuning.phase_work * len(gates)
    for node in gates:
        if len(network.users[node]) > 1 and network.work < end:
            network.flip(node)
            _judge(network, tolerance=-0.25)  # the least saving there is


def anneal(network: Network, spec: Circuit, work: int, random: Random, hot: bool = True) -> None:
    """Spend about `work` steps, each of a microsecond or two. `spec` gives the don't-cares."""
    start, shown, tuning = network.work, 0, network.tuning
    with progress.task("Weighing shared signals", work) as advance:
        for region, node in _visits(network, spec, random):
            done = network.work - start
            if done >= work:
                break
            if done - shown > work // 100:
                advance(done - shown)
                shown = done
            warm = hot and done < tuning.quench * work
            heat = tuning.hot + (tuning.cold - tuning.hot) * done / work if warm else 0
            _visit(region, node, heat, random)


def _visits(network: Network, spec: Circuit, random: Random) -> Iterator[tuple[EditRegion, int]]:
    for region in _regions(network, spec, random):
        nodes = region.editable()
        random.shuffle(nodes)
        yield from ((region, node) for node in nodes if network.users[node])


def _regions(network: Network, spec: Circuit, random: Random) -> Iterator[EditRegion]:
    """Regions that cover the network again and again, for as long as it has gates."""
    tuning = network.tuning
    while gates := network.live_gates():
        network.work += len(gates)
        if len(spec.inputs) <= tuning.whole_leaves and len(gates) <= tuning.whole_gates:
            yield EditRegion.whole(network, spec)
            continue
        random.shuffle(gates)
        covered: set[int] = set()
        for seed in gates:
            if seed not in covered and network.users[seed]:
                region = EditRegion.around(network, seed, random)
                covered.update(region.editable())
                yield region


def _visit(region: EditRegion, node: int, heat: float, random: Random) -> None:
    """Try the gate's other polarity, then other formulas for it until one is kept."""
    network = region.network
    if len(network.users[node]) > 1:
        network.flip(node)
        _judge(network, _tolerance(heat, random))
    above = region.above(node)
    care = region.care(above)
    on = region.tables[node] & care
    guesser = Guesser(region, node, set(above), random)
    for _ in range(network.tuning.offers):
        draft = _Draft(network, node, random)
        if random.random() < network.tuning.cut_chance:
            literal = rebuild(region, node, on, on ^ care, draft, random)
        else:
            literal = guesser.guess(on, on ^ care, draft)
        if literal is None or draft.is_circular:
            network.undo()
            continue
        if literal >> 1 in draft.made():
            network.phase[literal >> 1] = network.phase[node] ^ (literal & 1)
        network.replace(node, literal)
        network.work += network.tuning.edit_work
        if _judge(network, _tolerance(heat, random)):
            region.refresh(above, draft.made())
            return


def _tolerance(heat: float, random: Random) -> float:
    """How much one edit may raise the cost, by the Metropolis rule."""
    return -heat * log(1 - random.random())


def _judge(network: Network, tolerance: float) -> bool:
    """Keep or undo the edit."""
    if network.settle() <= tolerance:
        network.keep()
        return True
    network.undo()
    return False


class _Draft:
    """Builds the replacement for a gate, and notices if that turns out to contain the gate."""

    def __init__(self, network: Network, replaced: int, random: Random) -> None:
        self._network, self._replaced, self._random = network, replaced, random
        self._first = len(network.gates)
        self.is_circular = False

    def made(self) -> range:
        return range(self._first, len(self._network.gates))

    def and_(self, a: int, b: int) -> int:
        return self._noted(self._network.and_(a, b))

    def xor(self, a: int, b: int) -> int:
        return self._noted(self._network.xor(a, b))

    def _noted(self, literal: int) -> int:
        self.is_circular |= literal >> 1 == self._replaced
        if literal >> 1 >= self._first:
            self._network.phase[literal >> 1] = self._random.getrandbits(1)
        return literal
