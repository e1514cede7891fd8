"""Search for the smallest turns and forks that keep the router's phase discipline.

Prints, for each way that the ports can face, the chains that take the fewest plots. The best of
them are in place/routed/fabric/turns_and_forks.py.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations, islice, product

from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.layout import Lane
from lifesynth.parts.collisions import MISS, nearest
from lifesynth.parts.render import outlets, taking
from lifesynth.place.routed.fabric import keepouts
from lifesynth.place.routed.fabric.grid import ORIGIN, PERIOD, PITCH, site_of
from lifesynth.place.routed.fabric.turns_and_forks import PartChain, lay_out, module_of
from lifesynth.place.routed.pack.phases import REFLECTORS

ReflectorRun = tuple[tuple[int, str], ...]


def keeps_discipline(glider: Glider) -> bool:
    """Whether the glider is on a street, heading its way and in its phase."""
    street = site_of(glider).glider.at(glider.station)
    return street[:3] == glider[:3] and (street.time - glider.time) % PERIOD == 0


@cache
def _effect(kind: str, heading: Heading, parity: int) -> Glider:
    return outlets(taking(kind, Glider(heading, parity, 0, 0)))[0]


def _turned(glider: Glider, kind: str) -> Glider:
    heading, u, v, time = glider
    parity = (u + v) % 2
    to = _effect(kind, heading, parity)
    return Glider(to.heading, u - parity + to.u, v + to.v, time + to.time)


@cache
def _last_reflectors(glider: Glider) -> ReflectorRun:
    steps = product(range(2 * PITCH), REFLECTORS)
    return tuple((d, kind) for d, kind in steps if keeps_discipline(_turned(glider.ahead(d), kind)))


def chains(
    glider: Glider, reflectors: int, distances: range, onward: range
) -> Iterator[ReflectorRun]:
    """Each run of so many reflectors that brings the glider onto a street."""
    if reflectors == 1:
        heading, u, v, time = glider.at(0)  # the grid repeats every two streets
        for d, kind in _last_reflectors(Glider(heading, u % 30, v % 30, time % PERIOD)):
            first = (d + glider.distance_to(0)) % (2 * PITCH)
            yield from (((d, kind),) for d in range(first, distances.stop, 2 * PITCH))
        return
    for distance, kind in product(distances, REFLECTORS):
        for rest in chains(_turned(glider.ahead(distance), kind), reflectors - 1, onward, onward):
            yield ((distance, kind), *rest)


def is_sound(chain: PartChain) -> bool:
    """Whether parts and lanes touch only where they join, or where two lanes miss."""
    parts, lanes, leaving = lay_out(chain)
    solids = [keepouts.of_part(part) for part in parts]
    if any(keepouts.clash([a], [b]) for a, b in combinations(solids, 2)):
        return False
    source = {glider: n for n, part in enumerate(parts) for glider in outlets(part)}
    runs = [(lane, {source.get(lane.start), n} - {None}) for n, lane in enumerate(lanes)]
    runs += [(lane, {source[lane.start]}) for lane in leaving]
    for lane, ends in runs:
        if keepouts.clash(
            [keepouts.of_lane(lane)], [s for n, s in enumerate(solids) if n not in ends]
        ):
            return False
    return all(a_ends & b_ends or _pass(a, b) for (a, a_ends), (b, b_ends) in combinations(runs, 2))


def _pass(a: Lane, b: Lane) -> bool:
    if not keepouts.clash([keepouts.of_lane(a)], [keepouts.of_lane(b)]):
        return True
    crossing = a.start.heading.along_u != b.start.heading.along_u
    return crossing and abs(nearest(a.start, b.start, PERIOD).delay) >= MISS


def turns(reach: range) -> Iterator[PartChain]:
    for reflectors in (2, 3):
        yield from chains(ORIGIN.glider, reflectors, range(PITCH), reach)


def _length(chain: ReflectorRun) -> int:
    return sum(distance + PITCH for distance, _ in chain)


def forks(reach: range) -> Iterator[PartChain]:
    for distance in range(PITCH):
        head = (distance, "duplicator")
        first, second = (
            sorted((c for n in (1, 2, 3) for c in chains(copy, n, range(50), reach)), key=_length)
            for copy in outlets(taking("duplicator", ORIGIN.glider.ahead(distance)))
        )
        firsts = islice((a for a in first if is_sound((head, *a, None))), 12)
        seconds = islice((b for b in second if is_sound((head, None, *b))), 12)
        yield from ((head, *a, None, *b) for a, b in product(firsts, seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["turns", "forks"])
    parser.add_argument("--reach", type=int, default=32, help="the longest lane between two parts")
    parser.add_argument("--show", type=int, default=3)
    args = parser.parse_args()
    found = defaultdict(list)
    for chain in filter(is_sound, (turns if args.what == "turns" else forks)(range(6, args.reach))):
        module = module_of(chain)
        facing = tuple(site.glider.heading.name for site in module.outlets)
        found[facing].append((len(module.plots), [site[:2] for site in module.outlets], chain))
    for facing, options in sorted(found.items()):
        for plots, ends, chain in sorted(options, key=lambda entry: entry[0])[: args.show]:
            print(*facing, f"{plots} plots, to {ends}: {chain}")


if __name__ == "__main__":
    main()
