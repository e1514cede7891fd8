"""Anneal a Network's logic against its mapped cost."""

from collections.abc import Iterator, Sequence
from math import inf, sqrt
from random import Random

from lifesynth import progress
from lifesynth.jit.kernels import Generator
from lifesynth.parts.costs import WIRE
from lifesynth.synth.shared.network import Network
from lifesynth.synth.shared.timing import Timer


def anneal(
    network: Network, work: int, random: Random, hot: bool = True, timing_weight: float = 0
) -> float:
    """Anneal for about `work` steps. Gives the cost with the delay weighed in."""
    graph, search, tuning = network.graph, network.search, network.tuning
    timer = Timer(network, timing_weight)
    search.random = Generator(state=random.getrandbits(63))
    done = in_whole = 0
    with progress.task("Weighing shared signals", work) as advance:
        while done < work:
            cooled = done / work / tuning.quench
            heat = tuning.hot + (tuning.cold - tuning.hot) * cooled if hot and cooled < 1 else 0
            search.heat = heat * sqrt(graph.cost / max(graph.order_count, 1))
            risen = min(cooled / tuning.wire_rise, 1) if hot else 1
            network.price_wires(round(4 * (WIRE + (network.wire - WIRE) * risen)) / 4)
            whole = network.words > 0 and (
                network.words <= tuning.whole_words or 2 * in_whole <= done
            )
            before = graph.work
            network.sweep(work - done, whole)
            timer.follow()
            spent = graph.work - before + tuning.sweep_work
            advance(min(spent, work - done))
            done, in_whole = done + spent, in_whole + spent * whole
    network.price_wires(network.wire)
    network.sweep(0)
    return timer.timed_cost()


def race(
    networks: Sequence[Network], written: int, random: Random, timing_weight: float
) -> Network:
    """The best of some starts, after a short and cold run of each."""
    if len(networks) == 1:
        return networks[0]
    tuning = networks[0].tuning
    work = tuning.work_for(written, min(each.gate_count for each in networks)) // tuning.race_parts
    return min(networks, key=lambda each: anneal(each, work, random, False, timing_weight))


def cycles(
    network: Network, written: int, effort: int, random: Random, timing_weight: float
) -> Iterator[Network]:
    """Anneal in ever longer cycles of heating and cooling, for as long as they pay.

    A data path soon settles, and control logic goes on shrinking. Gives the network after each
    cycle, since one may end a little worse than it began. `written` counts the source's gates.
    """
    tuning, best = network.tuning, inf
    work = tuning.work_for(written, network.gate_count)
    shares = tuning.cycle_shares if effort else (tuning.quick_share,)
    for share in shares:
        steps = max(round(share * work), tuning.least_work // len(shares)) * max(effort, 1)
        cost = anneal(network, steps, random, timing_weight=timing_weight)
        yield network
        if work > tuning.cheap_work and cost >= best * (1 - tuning.least_gain):
            return
        best = cost
