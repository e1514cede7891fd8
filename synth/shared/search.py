"""Anneal a Network's logic against its mapped cost."""

from collections.abc import Iterator
from math import log
from random import Random

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.synth.shared.bypass import bypass
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.region import EditRegion
from lifesynth.synth.shared.resubstitution import Guesser
from lifesynth.synth.shared.resynthesis import rebuild
from lifesynth.synth.shared.timing import Slacks


def choose_phases(network: Network) -> None:
    """Give each shared signal its cheaper polarity. The logic stays as it is."""
    gates = network.live_gates()
    end = network.work + network.tuning.phase_work * len(gates)
    for node in gates:
        if len(network.users[node]) > 1 and network.work < end:
            network.flip(node)
            network.keep_if(network.settle() < 0)


def anneal(
    network: Network,
    spec: Circuit,
    work: int,
    random: Random,
    hot: bool = True,
    timing_weight: float = 0,
) -> None:
    """Anneal for about `work` steps of a microsecond or two. `spec` gives the don't-cares."""
    start, shown, tuning = network.work, 0, network.tuning
    slacks = Slacks(network, timing_weight)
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
            if network.work > slacks.stale_at:
                slacks.renew()
            _Visit(region, node, slacks, heat, random).run()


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


class _Visit:
    """Tries a gate's other polarity and sharing, then other formulas until one is kept."""

    def __init__(
        self, region: EditRegion, node: int, slacks: Slacks, heat: float, random: Random
    ) -> None:
        self._region, self._node, self._slacks = region, node, slacks
        self._network, self._heat, self._random = region.network, heat, random

    def run(self) -> None:
        region, node, network, random = self._region, self._node, self._network, self._random
        threshold = network.tuning.least_criticality * (1 + random.random())
        is_critical = self._slacks.criticality(node) > threshold
        if len(network.users[node]) > 1 and random.random() < network.tuning.flip_chance:
            network.flip(node)
            self._judge()
            if network.copied[node] or (is_critical and network.once[node]):
                network.flip_copied(node)
                self._judge()
        above = region.above(node)
        care = region.care(above)
        if is_critical:
            draft = _Draft(network, node, random)
            if self._offer(bypass(region, node, care, self._slacks, draft, random), draft, above):
                return
        on = region.tables[node] & care
        guesser = Guesser(region, node, set(above), random)
        for _ in range(network.tuning.offers):
            draft = _Draft(network, node, random)
            if random.random() < network.tuning.cut_chance:
                literal = rebuild(region, node, on, on ^ care, draft, random)
            else:
                literal = guesser.guess(on, on ^ care, draft)
            if self._offer(literal, draft, above):
                return

    def _offer(self, literal: int | None, draft: "_Draft", above: list[int]) -> bool:
        """Try the literal in the gate's place, and say whether the edit was kept."""
        network, node = self._network, self._node
        if literal is None or literal >> 1 == node or draft.is_circular:
            network.undo()
            return False
        if literal >> 1 in draft.made():
            network.phase[literal >> 1] = network.phase[node] ^ (literal & 1)
            network.copied[literal >> 1] = network.copied[node]
        network.replace(node, literal)
        network.work += network.tuning.edit_work
        if kept := self._judge(node, literal >> 1):
            self._region.refresh(above, draft.made())
            self._slacks.follow(above[: network.tuning.followed_gates])
        return kept

    def _judge(self, replaced: int | None = None, by: int = 0) -> bool:
        """Keep or undo the edit, by the Metropolis rule."""
        network, slacks = self._network, self._slacks
        tolerance = -self._heat * log(1 - self._random.random()) + network.tuning.least_tolerance
        if kept := network.settle() + slacks.timing_cost(replaced, by) <= tolerance:
            slacks.keep(replaced, by)
        network.keep_if(kept)
        return kept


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
