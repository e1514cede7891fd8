"""The modules of the two gates."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, count, product

from lifesynth.core.geometry import Glider, Heading, meeting
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.parts.collisions import VANISHING, hitters, nearest, zone
from lifesynth.parts.render import outlets
from lifesynth.place.routed.fabric.poses import ORIGIN, PERIOD
from lifesynth.place.routed.fabric.rooms import (
    P30_REFLECTORS,
    REFLECTORS,
    Module,
    Room,
    ended,
    lane_room,
    whole_lane,
)

# Stations between a mask's reflector and its lane t. The wider leaves room for a gun beside t.
_MASK_GAPS = (4, 10)
_MASKS = 10  # the smallest so many of each are kept


@cache
def inhibits(spacing: int) -> tuple[Module, ...]:
    """For streams of this spacing, or any sparser."""
    return _inhibit(Heading.NE, spacing), _inhibit(Heading.SW, spacing)


def masks() -> tuple[Module, ...]:
    return _either_way([mask for gap in _MASK_GAPS for mask in masks_by_size(gap)[:_MASKS]])


def slot_masks() -> tuple[Module, ...]:
    in_step = filter(_keeps_slot, chain(*map(masks_by_size, _MASK_GAPS)))
    return _either_way(sorted(in_step, key=lambda mask: len(mask.room))[:_MASKS])


@cache
def masks_by_size(gap: int) -> list[Module]:
    return sorted(_masks(gap), key=lambda mask: len(mask.room))


def _either_way(masks: list[Module]) -> tuple[Module, ...]:
    return *masks, *(mask.swapped(2) for mask in masks)


def _inhibit(heading: Heading, period: int) -> Module:
    hitting = hitters(ORIGIN, heading, period)
    q = ORIGIN._replace(heading=heading)
    room = halo(cell for hitter in hitting for cell in zone(ORIGIN, hitter))
    eater, tail = ended("eater", q, room | whole_lane(ORIGIN))
    leeway = frozenset(hitter.time for hitter in hitting)
    return Module((eater,), room | tail, (ORIGIN, ORIGIN, q), {2: leeway})


def _masks(gap: int) -> Iterator[Module]:
    """p and q collide; what is left of q is turned to run beside p; t crosses both."""
    for heading, kind in product((Heading.NE, Heading.SW), REFLECTORS[:P30_REFLECTORS]):
        for q in hitters(ORIGIN, heading):
            first = halo(zone(ORIGIN, q))
            clear_of = first | whole_lane(ORIGIN)
            turns = (ended(kind, q, clear_of, least) for least in count(1))
            reflector, bend = next(t for t in turns if outlets(t[0])[0].heading is ORIGIN.heading)
            yield from _crossed(q, reflector, first | bend, gap)


def _crossed(q: Glider, reflector: Placed, room: Room, gap: int) -> Iterator[Module]:
    (turned,) = outlets(reflector)
    start = max(x + y for x, y in room) + gap
    for u, heading in product((start, start + 1), (Heading.NE, Heading.SW)):
        products = ORIGIN.at(u), turned.at(u)
        for t in hitters(products[0], heading):
            met = nearest(products[1], t, PERIOD)
            if met not in VANISHING:
                continue
            other = t.at(turned.lane)._replace(time=products[1].time + met.delay)
            zones = halo(zone(products[0], t)), halo(zone(products[1], other))
            if not (zones[0].isdisjoint(zones[1]) and room.isdisjoint(zones[0] | zones[1])):
                continue
            taken, eaters = room.union(*zones), []
            for each in products:
                eater, tail = ended("eater", each, taken | whole_lane(t))
                taken |= tail
                eaters.append(eater)
            enters, leaves = sorted((t, t.at(turned.lane)), key=lambda glider: glider.time)
            runs = (ORIGIN, u), (turned, u - turned.u), (enters, abs(turned.lane))
            whole = taken.union(*(lane_room(*run) for run in runs))
            yield Module((reflector, *eaters), whole, (leaves, enters, ORIGIN, q))


def _keeps_slot(mask: Module) -> bool:
    """Whether t meets what is left of p, and of q, in the slot in which those two met."""
    _, t, p, _ = mask.ports
    products = p, outlets(mask.parts[0])[0]
    return all(abs(meeting(each, t).delay) < PERIOD // 2 for each in products)
