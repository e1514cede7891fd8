"""All the router's tuning. Lengths and costs are in stations of ordinary wire, and areas in cells.

Few values are sharp, and the seed alone moves an area by some 5%.
"""

import math
from dataclasses import dataclass, field, replace

LOOP_WEIGHT = 2.0  # added for a wire of a memory's loop, since the longest loop lengthens them all
COPY_WEIGHT = 12.0  # and for a copy that is read: far from the loop, it would skew the pulses
TIMED_LOOP_GUNS = 2000  # in a smaller design, the way round a loop can be what sets the tick
FLIP_FLOP_GUNS = 400  # a smaller design packs its registers' pieces tighter than flip-flops do


@dataclass(frozen=True)
class SpreadTuning:
    """Global placement. The first six also decide the size of the layout."""

    fill: float = 0.46  # the share of the room that instances can take up
    bulk: float = 0.13  # a large one needs more, by this power of its area
    wire_room: float = 2300.0  # for the turns of each p60 wire
    tree_room: float = 200.0  # and for each p30 wire, which nothing can cross
    lane_room: float = 8.3  # for each station of wire, which must find a straight way,
    crowded_room: float = 142.0  # and more, times the stations of wire in a cell there
    haste: float = 3.0  # multiplies the wires' urgency while the coarse shape is settled
    steps: int = 120  # of annealing
    passes: int = 60  # changes tried for each instance at each step
    temperatures: tuple[float, float] = (0.8, 0.1)  # in tiles of wire; any hotter loses the start


@dataclass(frozen=True)
class TimingTuning:
    share: float = 2.4  # the cost of the latency, over that of all wire
    most_worth: float = 13.0  # added to a wire's weight; more, and it would rather be in a conflict
    blur: float = 0.015  # of the latency: a path with this much slack is still fairly critical


@dataclass(frozen=True)
class MoveTuning:
    """Prices, and how moves are proposed. The kernels get these as `Prices`."""

    reflector: float = 33.0  # it takes the room of so much lane
    p30: float = 0.55  # added to each station of a p30 lane
    free_run: int = 110  # a longer lane is likely to cross others,
    stray: float = 0.5  # and pays this for each further station if it is on no street
    stairs: float = 0.8  # the chance of three turns onto a street, where one cannot reach it
    hazard: float = 0.75  # feared for each station of a probe's way that is not known to be clear
    street_from: int = 47  # stations to go, from which a turn looks for a street
    local: float = (
        0.5  # the chance that only parts of a stretch's first and last lanes are ripped up,
    )
    window: int = 50  # which are one to eight times so many stations
    reach: int = 100  # how far an instance may be aimed from where it is
    group: int = 24  # the most instances that it carries,
    neighbours: int = 10  # and the most up to which it takes along any that are not of its tree
    loyalty: float = 0.85  # the chance that a private or p30 neighbour comes along
    grip: float = 0.8  # at most, that another one does
    wandering: float = 0.35  # of each further step from a conflict to the instance that moves,
    climbing: float = 0.75  # and of such a step from within a private tree
    cut_turns: int = 5  # the most turns ripped up at each end
    poses: int = 50  # tried each time that an instance is lifted
    branches: int = 2  # tried for the tree of each of its wires
    wire_branches: int = 30  # and for a stretch of wire,
    troubled_branches: int = 64  # or one in a conflict


@dataclass(frozen=True)
class ScheduleTuning:
    """Cooling runs from stage 0 to stage 1, and legalising goes on from there.

    A pair is for those two stages, and an *owner* is an instance or a wire.
    """

    rounds: int = 90  # of cooling; penalties, histories and weights change between rounds
    passes: int = 1  # in such a round
    calm: float = 0.45  # the share of the owners without a conflict that a round moves
    temperatures: tuple[float, float] = (150.0, 56.0)
    penalties: tuple[float, float] = (57.0, 410.0)  # high ones at first would freeze bad routes in
    tree_penalty: float = 240.0  # the least within one tree, which could not untangle itself later
    anchors: tuple[float, float] = (2.4e-5, 3.4e-7)
    history: tuple[float, float] = (0.03, 0.39)  # the least and most added in a round of conflict;
    few: int = 100  # the most with up to so many owners in conflict
    forgetting: float = 0.022  # of a history, in each round
    promotion: float = 10.0  # rounds of conflict after which a p30 chain is made p60
    moves_a_shift: float = 0.4  # for each owner
    trouble: tuple[float, float] = (0.3, 0.044)  # the share of the owners due to be in conflict
    give: float = 0.42  # twice the share of the side by which cooling may move the walls
    may_grow: bool = True  # or else it only draws them in

    hardening: float = 0.06  # stages in each round of legalising
    late_work: float = 0.2  # about the passes of such a round, times the share in conflict
    late_calm: float = 0.32  # owners that it moves near each that is in conflict
    polish: float = 0.31  # and the moves for each of all the others, which undo needless detours
    late_temperature: float = 150.0
    headway: float = 0.8  # the share of the fewest conflicts so far, to which they must fall
    patience: int = 12  # rounds without headway before the layout is widened
    widening: float = 0.15  # of the side, times the root of the share in conflict
    compaction: float = 120.0  # moves for each owner
    jammed: int = 60  # rounds without success after which that ends
    closure: float = 8.0  # moves for each owner, to hurry the slowest paths of a legal layout
    hurry: float = 10.0  # multiplies their urgency then


@dataclass(frozen=True)
class RouterTuning:
    spread: SpreadTuning = field(default_factory=SpreadTuning)
    timing: TimingTuning = field(default_factory=TimingTuning)
    moves: MoveTuning = field(default_factory=MoveTuning)
    schedule: ScheduleTuning = field(default_factory=ScheduleTuning)


_TIMING = {
    "area": TimingTuning(share=0.5, most_worth=5.0),
    "latency": TimingTuning(share=6.0, most_worth=40.0),
}
_SMALL, _LARGE, _VAST = 700, 3000, 16_000  # owners
_MORE_ROOM = 0.042  # times the square of the doublings of the owners beyond a large design's,
_MOST_ROOM = 1.5  # up to this factor
_STRIP, _STRIP_GIVE = 2.0, 1.5  # the least aspect of a strip, and its most `give`
_QUICK_ROOM = 1.35  # for effort 0


def smallness_of(owners: int, aspect: float = 1) -> float:
    """1 for a design whose walls can be drawn in, falling towards 0 for larger ones."""
    return min(_SMALL * aspect / max(owners, 1), 1)


def tuning_for(objective: str, effort: int, owners: int, has_berths: bool = False) -> RouterTuning:
    """For a design of so many instances and wires. The defaults above are those of a large one.

    A small design is cheap to work on, and moving its walls soon reaches its middle. A large one
    depends on the square that global placement gives it. The larger it is, the worse is its most
    crowded spot, and so the more room it gets.
    """
    smallness = smallness_of(owners)
    doublings = round(math.log2(max(owners / _LARGE, 1)), 2)
    room = min(1 + _MORE_ROOM * doublings * doublings, _MOST_ROOM) * (1 if effort else _QUICK_ROOM)
    spread, timing = SpreadTuning(), _TIMING.get(objective, TimingTuning())
    spread = replace(
        spread,
        passes=spread.passes * effort or spread.passes // 6,
        fill=spread.fill / room,
        wire_room=spread.wire_room * room,
        tree_room=spread.tree_room * room,
        lane_room=spread.lane_room * room,
        crowded_room=spread.crowded_room * room,
    )
    moves, schedule = _moves_for(smallness), _schedule_for(effort, smallness, has_berths)
    return _hardened(RouterTuning(spread, timing, moves, schedule), owners)


def _hardened(tuning: RouterTuning, owners: int) -> RouterTuning:
    """A vast design is mostly wire. It keeps closer to the streets, and moves fewer things at once.

    Its turns cost more, it cools for longer at higher penalties, and it is widened sooner. Its
    critical wires are few among many, so they can weigh more.
    """
    vastness = min(max((owners - _LARGE * 2) / (_VAST - _LARGE * 2), 0), 1)
    moves, schedule = tuning.moves, tuning.schedule

    def towards(usual: float, vast: float) -> float:
        return usual + (vast - usual) * vastness

    moves = replace(
        moves,
        reflector=towards(moves.reflector, 60),
        stray=towards(moves.stray, 0.9),
        street_from=round(towards(moves.street_from, 40)),
        group=round(towards(moves.group, 16)),
        poses=round(towards(moves.poses, 60)),
        hazard=towards(moves.hazard, 1.2),
        troubled_branches=round(towards(moves.troubled_branches, 60)),
    )
    (mild, harsh), hardness = schedule.penalties, towards(1, 2.4)
    schedule = replace(
        schedule,
        rounds=round(schedule.rounds * towards(1, 1.3)),
        widening=towards(schedule.widening, 0.12),
        penalties=(mild * hardness, harsh * hardness),
        moves_a_shift=schedule.moves_a_shift / towards(1, 0.01),
        patience=round(towards(schedule.patience, 4)),
    )
    share, worth = tuning.timing.share * towards(1, 2.5), tuning.timing.most_worth
    timing = replace(tuning.timing, share=share, most_worth=towards(worth, min(2 * worth, 40)))
    return RouterTuning(tuning.spread, timing, moves, schedule)


def _moves_for(smallness: float) -> MoveTuning:
    """A small design is tight, so its turns and its p30 lanes cost more."""
    moves = MoveTuning()
    return replace(
        moves,
        neighbours=max(round(moves.neighbours * smallness), 2),
        reach=round(moves.reach * (1 + smallness / 2)),
        poses=round(moves.poses * (1 + smallness / 2)),
        group=round(moves.group * (1 + 4 * smallness / 3)),
        branches=round(moves.branches * (1 + smallness / 2)),
        reflector=moves.reflector * (1 + 3 * smallness / 4),
        p30=moves.p30 * (1 + smallness),
    )


def _schedule_for(effort: int, smallness: float, has_berths: bool) -> ScheduleTuning:
    """What stands at a berth seldom moves, and walls that gave way would draw it from the logic."""
    usual, care = ScheduleTuning(), 1 + smallness * has_berths
    (hot, cold), (mild, harsh) = usual.temperatures, usual.penalties
    return replace(
        usual,
        rounds=usual.rounds if effort else usual.rounds // 3,
        passes=round(usual.passes * (1 + smallness) * care) * effort or 1,
        temperatures=(hot, cold * (1 - smallness / 2)),
        penalties=(mild * (1 - 0.75 * smallness), harsh * (1 - 0.4 * smallness)),
        anchors=(
            usual.anchors[0] * (1 - 0.8 * smallness),
            usual.anchors[1] * (1 - 0.8 * smallness),
        ),
        promotion=usual.promotion * (1 + smallness / 2),
        give=usual.give * smallness * min(effort, 1),
        may_grow=not has_berths,
        polish=usual.polish * smallness * smallness,
        late_temperature=usual.late_temperature * (1 - 0.8 * smallness),
        headway=usual.headway + 0.1 * smallness,
        widening=usual.widening * (1 - smallness / 3),
        patience=round(usual.patience * (care + smallness * smallness)),
        compaction=usual.compaction * effort * smallness * math.sqrt(smallness) * care * care,
        closure=usual.closure * effort,
        jammed=round(usual.jammed * care * care),
    )


def for_shape(schedule: ScheduleTuning, effort: int, owners: int, aspect: float) -> ScheduleTuning:
    """The walls of a long strip are as near its middle as those of a smaller design's square."""
    smallness = smallness_of(owners, aspect)
    give = _STRIP_GIVE * smallness * min(effort, 1) * (aspect > _STRIP)
    return replace(schedule, give=max(schedule.give, give))


def between(ends: tuple[float, float], stage: float) -> float:
    """Geometrically, from the first at stage 0 to the second at stage 1."""
    return float(ends[0] * (ends[1] / ends[0]) ** stage)
