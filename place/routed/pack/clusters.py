"""Packs a cluster, which is a small tree of gates, into a module, whose wires are on streets.

`phases` has fixed each lane's class, so only positions are left. They are found from the leaves
up, keeping the few smallest blocks at each gate.
"""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import islice
from operator import itemgetter

from lifesynth.core.geometry import Glider, Heading, Transform
from lifesynth.core.layout import Lane
from lifesynth.parts.render import firing, taking
from lifesynth.place.assemble import PROBE_CLEARANCE
from lifesynth.place.routed.fabric import grid, keepouts
from lifesynth.place.routed.fabric.grid import PERIOD, PITCH, GridSite, Module, site_of, symmetry
from lifesynth.place.routed.fabric.keepouts import KeepOut
from lifesynth.place.routed.fabric.turns_and_forks import FAR
from lifesynth.place.routed.pack.blocks import RigidBlock, crossed
from lifesynth.place.routed.pack.phases import GateTree, PhasePlan, glider_of, plan
from lifesynth.place.routed.tuning import PACK

_EATER_DISTANCES = range(8, 22)
_PROBE_RUN = PROBE_CLEARANCE + PERIOD // 2


@cache
def cluster_modules(tree: GateTree, is_output: bool) -> tuple[Module, ...]:
    """Ways to build the tree, smallest first; none if its wires get in each other's way.

    An output ends in a detector, and anything else in an outlet. Inlets are in the order of their
    labels, and a stopper's port is its label.
    """
    steps, leaves = plan(tree, onto_street=not is_output)
    blocks = _build(steps, both_sides=True)
    if is_output:
        distances = range(_PROBE_RUN, _PROBE_RUN + 8 * PITCH)
        blocks = [b for block in blocks for b in islice(block.endings("detector", distances), 1)]
    return tuple(sorted((_module(block, leaves) for block in blocks), key=lambda m: len(m.plots)))


def _module(block: RigidBlock, leaves: list[GateTree]) -> Module:
    """A block lists its wires and its stoppers in the order of its plan's leaves."""
    inputs = (str(leaf.label) for leaf in leaves if leaf.kind != "wire" and leaf.label is not None)
    parts = [p._replace(port=next(inputs)) if p.kind == "stopper" else p for p in block.parts]
    labels = (leaf.label for leaf in leaves if leaf.kind == "wire")
    wires = dict(zip(labels, block.wires, strict=True))
    leaving = [Lane(lane.start, 2 * FAR) for lane in block.opens]
    by_start = {lane.start: lane for lane in (*block.lanes, *leaving)}
    arriving = [by_start[wires[label]] for label in range(len(wires))]
    private = [lane for lane in block.lanes if lane not in arriving]
    if not leaving:  # no wire may cross the run on which the probe lies
        private.append(Lane(block.lanes[-1].end.ahead(-_PROBE_RUN), _PROBE_RUN))
    room = [*block.solids, *map(keepouts.of_lane, private)]
    return grid.module(parts, room, arriving, leaving).centred()


def _smallest(blocks: Iterable[RigidBlock]) -> list[RigidBlock]:
    return sorted(blocks, key=lambda block: block.size)[: PACK.beam]


def _is_open(heading: Heading, wires: Iterable[Glider], both_sides: bool) -> bool:
    """Whether wires that come in like this leave room to go on building along `heading`.

    None may come from the front, where the next lane has to cross. A block that will be turned,
    or set across another, may have wires on one side only, since one side will face the front.
    """
    headings = {wire.heading for wire in wires} - {heading}
    from_front = any(other.along_u == heading.along_u for other in headings)
    return not from_front and (both_sides or len(headings) < 2)


@lru_cache(maxsize=20_000)
def _build(step: PhasePlan, both_sides: bool) -> list[RigidBlock]:
    wide = both_sides and not step.turns
    operands = [_build(operand, wide and n == 0) for n, operand in enumerate(step.operands)]
    if not operands:
        blocks = _sources(step)
    elif step.side_turn is None:
        blocks = _best_joins(operands[0], operands[1], None, wide)
    else:
        pairs = _best_joins(operands[1], operands[2], step.side_turn, both_sides=False)
        blocks = _best_joins(operands[0], pairs, None, wide)
    for kind in step.turns:
        blocks = _smallest(b for block in blocks for b in islice(_open_turns(block, kind), 2))
    return blocks


def _sources(leaf: PhasePlan) -> list[RigidBlock]:
    glider = glider_of(leaf.phase)
    if leaf.kind == "wire":
        start = glider.ahead(-FAR)
        return [RigidBlock(opens=(Lane(start, FAR),), wires=(start,))]
    return [_gun(leaf, glider.ahead(offset)) for offset in PACK.gun_offsets]


def _gun(leaf: PhasePlan, glider: Glider) -> RigidBlock:
    gun = firing(leaf.kind, glider)
    if not leaf.is_input:
        return RigidBlock((gun,), opens=(Lane(glider, 0),))
    for distance in range(8, 4 * PITCH):  # no glider may reach a stopper while it dies
        stopper = taking("stopper", glider.ahead(distance))
        if not keepouts.clash([keepouts.of_part(gun)], [keepouts.of_part(stopper)]):
            break
    return RigidBlock((gun, stopper), opens=(Lane(glider, distance + PROBE_CLEARANCE),))


def _open_turns(block: RigidBlock, kind: str) -> Iterator[RigidBlock]:
    return (b for b in _turns(block, kind) if _is_open(b.opens[0].start.heading, b.wires, False))


def _turns(block: RigidBlock, kind: str) -> Iterator[RigidBlock]:
    """With the last open lane turned onto a street, at each node in turn where there is room."""
    trial = RigidBlock(opens=block.opens[-1:])
    for distance in range(PITCH):
        turned = trial.ended(kind, distance)
        if turned and turned.opens[0].start.lane % PITCH == 0:
            break
    yield from block.endings(kind, range(distance, block.size + 6 * PITCH, PITCH))


def _nodes(block: RigidBlock, count: int) -> list[GridSite]:
    """The nodes that follow the last event on the block's open lanes."""
    heading = block.opens[0].start.heading
    last = max((lane.end for lane in block.opens), key=lambda end: end.station * heading.dx)
    gap = (-last.station * heading.dx - 1) % PITCH + 1
    at = block.opens[0].start.at(last.station)
    return [site_of(at.ahead(gap + PITCH * n)) for n in range(count)]


def _best_joins(
    mains: list[RigidBlock], others: list[RigidBlock], side_turn: str | None, both_sides: bool
) -> list[RigidBlock]:
    """Where main's lane collides with other's, which then end in eaters or take `side_turn`."""
    found: list[RigidBlock] = []
    widest = max((block.size for block in mains + others), default=0) // PITCH
    for reach in (*PACK.reaches, widest + PACK.reaches[-1]):
        for tried, (main, other) in enumerate(_candidates(mains, others, reach, both_sides)):
            found += filter(None, [_joined(main, other, side_turn)])
            if len(found) > PACK.beam or (found and tried > PACK.tries):
                break
        if found:
            break
    return _smallest(found)


def _joined(main: RigidBlock, other: RigidBlock, side_turn: str | None) -> RigidBlock | None:
    met = crossed(main, other, _EATER_DISTANCES.start)
    ended = met and (_side_turned(met, side_turn) if side_turn else _eaten(met))
    if not met or not ended:
        return None
    tails = map(ended.keepout_of, ended.lanes[len(met.lanes) :])
    return None if keepouts.clash(tails, main.closed) else ended


def _candidates(
    mains: list[RigidBlock], others: list[RigidBlock], reach: int, both_sides: bool
) -> Iterator[tuple[RigidBlock, RigidBlock]]:
    """Each way to bring a node of other's lane onto a node of main's, the smallest result first.

    Those in which the blocks plainly touch are left out, since that is quick to see.
    """
    ranked = []
    sources = [_nodes(other, reach) for other in others]
    for main in mains:
        heading = main.opens[0].start.heading
        for site in _nodes(main, reach):
            u, v = PITCH * site.i, PITCH * site.j
            node = KeepOut(u - PITCH, u + PITCH, v - PITCH, v + PITCH)
            box = keepouts.bounds([node, *main.solids])
            target = site._replace(plot=1 - site.plot)
            for other, nodes in zip(others, sources, strict=True):
                for source in nodes:
                    orientation, du, dv = _move(source, target)
                    turned = other.oriented(orientation)
                    if _is_open(heading, main.wires + turned.wires, both_sides):
                        size = _joint_size(box, turned.box, du, dv)
                        ranked.append((size, main, turned, du, dv, other, source, target))
    for _, main, turned, du, dv, other, source, target in sorted(ranked, key=itemgetter(0)):
        if not keepouts.clash(turned.closed, main.rays + main.closed, du, dv):
            yield main, other.moved(symmetry(source, target))


@cache
def _move(source: GridSite, target: GridSite) -> tuple[Transform, int, int]:
    """The symmetry between two sites, as an orientation and then a shift in u and v."""
    move = symmetry(source, target)
    return move.orientation, move.dx + move.dy, move.dx - move.dy


def _joint_size(a: KeepOut, b: KeepOut | None, du: int, dv: int) -> int:
    if b is None:
        return a.u1 - a.u0 + a.v1 - a.v0
    width = max(a.u1, b.u1 + du) - min(a.u0, b.u0 + du)
    return width + max(a.v1, b.v1 + dv) - min(a.v0, b.v0 + dv)


def _eaten(block: RigidBlock) -> RigidBlock | None:
    """With an eater on every open lane but the first."""
    if len(block.opens) == 1:
        return block
    eaten = next(block.endings("eater", _EATER_DISTANCES), None)
    return eaten and _eaten(eaten)


def _side_turned(block: RigidBlock, kind: str) -> RigidBlock | None:
    """With the second product of a collision turned to run beside the first."""
    heading = block.opens[0].start.heading
    return next((b for b in _turns(block, kind) if b.opens[1].start.heading is heading), None)
