"""Quick routes of a few turns that arrive on the right lane and in the right phase.

One turn has one place, so its phase is right only by luck. Two turns that bring a stream back the
way it came are a trombone: sliding them reaches any phase. So a few random turns, and then one of
these, join any two gliders. Nothing here looks at what is in the way.
"""

from lifesynth.place.routed.fabric.poses import (
    PERIOD,
    Pose,
    ahead,
    axis,
    compose,
    distance_to,
    fitted,
    lane,
    pose_of,
)
from lifesynth.place.routed.kernel import Record, Records, below, chance, inner

FAILED = -1
_NARROWEST = 16  # stations between two lanes that two reflectors could join
_TOWARDS = 0.8  # the share of random turns that face their goal


@inner
def run_in(ports: Records, reflector: int) -> int:
    """The stations from a reflector's inlet to its corner."""
    return int(ports[reflector, 0].u)


@inner
def run_out(ports: Records, reflector: int) -> int:
    return int(abs(ports[reflector, 0].v))


@inner
def turned(ports: Records, glider: Pose, reflector: int, run: int) -> Pose:
    """The glider as it leaves a reflector whose inlet is `run` stations ahead."""
    return compose(ahead(glider, run), pose_of(ports[reflector, 0]))


@inner
def _lateness(glider: Pose, goal: Pose) -> int:
    return (glider.time + 2 * distance_to(glider, goal.u, goal.v) - goal.time) % PERIOD


@inner
def _arrives(glider: Pose, goal: Pose, leeway: int) -> bool:
    if glider.heading != goal.heading or distance_to(glider, goal.u, goal.v) < 1:
        return False
    return lane(glider) == lane(goal) and leeway >> _lateness(glider, goal) & 1 == 1


@inner
def set_turn(turn: Record, reflector: int, onto: int) -> None:
    turn.reflector, turn.lane = reflector, onto


@inner
def random_turn(
    ports: Records,
    glider: Pose,
    way: int,
    reflectors: int,
    corner: int,
    u: int,
    v: int,
    turn: Record,
) -> Pose:
    """The glider beyond a turn about `corner` stations away, and most often towards (u, v).

    With `way` -1 the turn is behind it, and the result is the glider that enters the turn.
    """
    reflector = below(reflectors)
    own = run_in(ports, reflector) if way > 0 else run_out(ports, reflector)
    run, facing = max(corner - own, 1 + below(24)), 1 if chance(_TOWARDS) else -1
    beyond = glider
    for step in range(2):  # the two sides alternate along the lane
        if way > 0:
            beyond = turned(ports, glider, reflector, run + step)
        else:
            beyond = fitted(pose_of(ports[reflector, 0]), ahead(glider, -run - step))
        aside = distance_to(beyond, u, v) - distance_to(beyond, glider.u, glider.v)
        if aside * way * facing > 0:
            break
    set_turn(turn, reflector, lane(beyond if way > 0 else glider))
    return beyond


@inner
def one_turn(
    ports: Records, start: Pose, goal: Pose, leeway: int, reflectors: int, luck: int, turn: Record
) -> bool:
    for n in range(reflectors):
        reflector = (luck + n) & (reflectors - 1)
        run = distance_to(start, goal.u, goal.v) - run_in(ports, reflector)
        if run > 0 and _arrives(turned(ports, start, reflector, run), goal, leeway):
            set_turn(turn, reflector, lane(goal))
            return True
    return False


@inner
def _two_turns(
    ports: Records,
    start: Pose,
    goal: Pose,
    leeway: int,
    reflectors: int,
    luck: int,
    one: Record,
    two: Record,
) -> bool:
    level, turns_back = distance_to(start, goal.u, goal.v), start.heading != goal.heading
    if turns_back:
        corner = (
            max(level, 0) + 12 + (19 - luck // 64 % 20 if luck >> 4 & 3 < 3 else luck // 64 % 100)
        )
    elif level < 2 * _NARROWEST:
        return False
    else:
        corner = 10 + (luck // 64 + 12) % (level - 20)
    least = PERIOD // 4  # slides of two stations
    for n in range(reflectors):
        first = (luck + n) & (reflectors - 1)
        run = max(corner - run_in(ports, first), 1)
        middle = turned(ports, start, first, run)
        if distance_to(middle, goal.u, goal.v) < 0:
            middle = turned(ports, start, first, run + 1)
        for m in range(reflectors):
            second = (luck // 4 + m) & (reflectors - 1)
            across = distance_to(middle, goal.u, goal.v) - run_in(ports, second)
            last = turned(ports, middle, second, across)
            if across < 1 or last.heading != goal.heading or distance_to(last, goal.u, goal.v) < 1:
                continue
            late = _lateness(last, goal)
            for slides in range(least if turns_back else min(least, 1)):
                if leeway >> late & 1:
                    slid = ahead(start, distance_to(start, middle.u, middle.v) + 2 * slides)
                    set_turn(one, first, slid.v if axis(slid.heading) else slid.u)
                    set_turn(two, second, lane(goal))
                    least = slides
                    break
                late += 8 if late + 8 < PERIOD else 8 - PERIOD
    return least < PERIOD // 4


@inner
def close(
    ports: Records,
    draft: Record,
    count: int,
    start: Pose,
    goal: Pose,
    leeway: int,
    reflectors: int,
    luck: int,
) -> int:
    """Add the fewest turns that could join the two, and give their number if they do.

    `luck` is any number, which chooses among the ways.
    """
    if axis(start.heading) != axis(goal.heading):
        found = one_turn(ports, start, goal, leeway, reflectors, luck, draft.turns[count])
        return 1 if found else FAILED
    if abs(lane(start) - lane(goal)) < _NARROWEST:
        return 0 if _arrives(start, goal, leeway) else FAILED
    one, two = draft.turns[count], draft.turns[count + 1]
    return 2 if _two_turns(ports, start, goal, leeway, reflectors, luck, one, two) else FAILED


@inner
def pattern_route(
    ports: Records,
    draft: Record,
    start: Pose,
    goal: Pose,
    leeway: int,
    reflectors: int,
    most: int,
    early: int,
    late: int,
) -> int:
    """Write a random route of about `most` turns or fewer into `draft.turns`, and count them.

    `reflectors` is how many of the first modules may be used, and a power of two. The route
    also gets the `early` turns that are there already, and the `late` ones of `draft.late_turns`.
    """
    most += early + late
    eager = chance(0.8)  # or else it starts with a turn that it may not need, to dodge something
    while True:
        if eager:
            added = close(ports, draft, early, start, goal, leeway, reflectors, below(1 << 24))
            if added != FAILED:
                for n in range(late):
                    draft.turns[early + added + n] = draft.late_turns[late - 1 - n]
                return early + added + late
        if early + late + 2 > most:
            return FAILED
        eager, way = True, 1 if chance(0.5) else -1
        here, there = (start, goal) if way > 0 else (goal, start)
        room = max(way * distance_to(here, there.u, there.v), 0) + 60
        corner = below(room) if chance(0.7) else 0
        turn = draft.turns[early] if way > 0 else draft.late_turns[late]
        here = random_turn(ports, here, way, reflectors, corner, there.u, there.v, turn)
        if way > 0:
            start, early = here, early + 1
        else:
            goal, late = here, late + 1
