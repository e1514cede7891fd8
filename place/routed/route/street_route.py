"""Quick routes for long wires, whose long lanes are all on streets.

A lane that random turns give is on a street once in thirty times. So here each turn before a long
lane is chosen to reach one, and a lane that is on none is kept short.
"""

from lifesynth.place.routed.fabric.poses import Pose, ahead, distance_to, fitted, lane, pose_of
from lifesynth.place.routed.fabric.poses import sign as sign_of
from lifesynth.place.routed.fabric.poses import station as station_of
from lifesynth.place.routed.fabric.streets import LEEWAY, PITCH, keeps_discipline
from lifesynth.place.routed.kernel import Record, Records, below, chance, inner
from lifesynth.place.routed.route.pattern_route import (
    FAILED,
    pattern_route,
    random_turn,
    run_in,
    run_out,
    set_turn,
    turned,
)

_NEAR = 40  # stations within which the turns of one manoeuvre stay
_BOARDINGS = 0, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3  # the turns of each attempt
_JOININGS = 1, 3, 3, 3, 3, 3, 3, 4, 4, 4


@inner
def street_turn(
    ports: Records,
    glider: Pose,
    way: int,
    reflectors: int,
    corner: int,
    u: int,
    v: int,
    turn: Record,
) -> Pose:
    """As `random_turn`, but onto a street that leads towards (u, v), if any reflector can."""
    forward, luck = way * sign_of(glider.heading), below(1 << 16)
    corner = max(corner, PITCH + below(PITCH))
    corner += -(forward * station_of(glider) + corner) % PITCH
    offsets = 2 * LEEWAY + 1
    for n in range(2 * offsets):  # the two sides alternate, so one of two streets may do
        stations = corner + (luck + n) % offsets - LEEWAY + PITCH * (n >= offsets)
        for m in range(reflectors):
            reflector = (luck // 16 + m) & (reflectors - 1)
            if way > 0:
                beyond = turned(ports, glider, reflector, stations - run_in(ports, reflector))
            else:
                outlet = ahead(glider, run_out(ports, reflector) - stations)
                beyond = fitted(pose_of(ports[reflector, 0]), outlet)
            if way * distance_to(beyond, u, v) > 0 and keeps_discipline(beyond):
                set_turn(turn, reflector, lane(beyond if way > 0 else glider))
                return beyond
    return random_turn(ports, glider, way, reflectors, corner, u, v, turn)


@inner
def aside(glider: Pose, u: int, v: int) -> int:
    """The lanes from the glider's own to (u, v)."""
    return abs(lane(glider) - lane(Pose(glider.heading, u, v, 0)))


@inner
def _board(
    ports: Records, turns: Records, glider: Pose, way: int, goal: Pose, kinds: int, longest: int
) -> tuple[Pose, int]:
    """The fewest turns found that reach a street with a long way to go, and the glider on that.

    It has been carried on until it is nearly level with the goal.
    """
    for attempt in range(len(_BOARDINGS)):
        here, count = glider, _BOARDINGS[attempt]
        for n in range(count):
            corner = below(_NEAR) if chance(0.7) else below(longest)
            if n < count - 1:
                here = random_turn(ports, here, way, kinds, corner, goal.u, goal.v, turns[n])
            elif aside(here, goal.u, goal.v) > longest:
                here = street_turn(ports, here, way, kinds, corner, goal.u, goal.v, turns[n])
            else:
                count = FAILED
        level = way * distance_to(here, goal.u, goal.v)
        if count != FAILED and level > longest and keeps_discipline(here):
            return ahead(here, way * (level - _NEAR - below(2 * _NEAR))), count
    return glider, FAILED


@inner
def street_route(
    ports: Records,
    draft: Record,
    start: Pose,
    goal: Pose,
    leeway: int,
    reflectors: int,
    most: int,
    longest: int,
) -> int:
    """As `pattern_route`, by at most one street along each axis.

    Each end boards one while the other is more than `longest` stations away. What is left is near.
    """
    early = late = 0
    first = below(2)
    for n in range(2):
        if max(abs(start.u - goal.u), abs(start.v - goal.v)) <= longest:
            break
        if n == first:
            start, early = _board(ports, draft.turns, start, 1, goal, reflectors, longest)
        else:
            goal, late = _board(ports, draft.late_turns, goal, -1, start, reflectors, longest)
        if min(early, late) == FAILED:
            return FAILED
    for more in _JOININGS:
        if early + late + more > most:
            break
        turns = pattern_route(ports, draft, start, goal, leeway, reflectors, more, early, late)
        if turns != FAILED:
            return turns
    return FAILED
