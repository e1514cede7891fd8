"""What steers each search. Any change here gives other patterns, but never wrong ones.

Costs and temperatures are in plots, and distances in streets. Kernels take these objects as
arguments, so numba's cache holds none of the values.
"""

from typing import NamedTuple


class PackTuning(NamedTuple):
    wires: int = 4  # the most that enter a cluster; more get in each other's way
    guns: int = 24  # the most in a cluster; each cut costs a wire and at most one gun
    beam: int = 4  # blocks kept at each gate, since the smallest may not join well
    tries: int = 60  # joins tried at one gate, once it has any result
    gun_offsets: tuple[int, ...] = (0, 3, 5, 8, 10, 13)  # stations, spread over one pitch
    reaches: tuple[int, int] = (4, 8)  # nodes along a lane for a join; near ones are tried first


class FloorplanTuning(NamedTuple):
    fill: float = 0.22  # of a square's plots; a demand as low as this can nearly always be routed
    wire_guess: int = 120  # plots a wire, before anything is placed
    hot: tuple[float, float] = (60.0, 2.0)  # the first temperature: at least, and by radius
    warm: float = 25.0  # a temperature that mends a stretched placement and keeps its order
    growth: tuple[float, float] = (1.15, 1.4)  # of the radius: after a failure, and when spreading
    failures: int = 3  # after so many, only spreading out is left
    shrink: tuple[float, float] = (0.07, 0.1)  # of the radius: always, and more if routing was easy
    worthwhile: float = 0.985  # of the best radius; a square any larger is not worth an attempt
    work: int = 700  # compaction stops after so many units have been through PathFinder's schedule
    least_strain: float = 0.5  # charged for an attempt however easy, since it anneals too


class MoveTuning(NamedTuple):
    same_module: float = 0.5  # the chance that a unit keeps its module without a draw
    in_line: float = 0.6  # the chance of lining up with a wire's other end, which saves a turn
    same_facing: float = 0.5  # otherwise, the chance of a plain shift


class AnnealTuning(NamedTuple):
    sweeps: int = 60  # lifts of each unit at each temperature, times the effort
    tries: int = 6  # proposals at each lift, which share the cost of lifting
    cooling: float = 0.98  # of the temperature, at each step
    frozen: float = 8.0  # the last temperature; PathFinder moves the units again anyway
    first_reach: float = 0.25  # streets for each plot of the first temperature
    refused: float = 0.85  # the share of proposals; the reach adapts to keep it so
    overlap: tuple[float, float] = (0.3, 12.0)  # a shared plot costs a + b / temperature
    outside: int = 3  # modules that the outside counts as, so that overlapping is the lesser evil
    district: int = 4  # streets along each side of the squares that share one surcharge
    blur: float = 2.0  # districts, since a wire's real route strays from the straight line
    wire_room: float = 2.0  # a wire gets in the way of about twice the plots that it takes
    crowded: float = 1.03  # of the mean demand; above it a surcharge rises, and below it falls
    inertia: float = 400.0  # a surcharge moves by temperature / inertia a step, as units freeze,
    rates: tuple[float, float] = (0.04, 0.15)  # but within these limits


class PathTuning(NamedTuple):
    haste: float = 1.25  # A* overestimates the way that is left: a little length for much speed
    samples: int = 10  # random starts tried for a pattern route of several turns
    overshoot: int = 12  # how far past the sink a pattern route may run before it turns back


class RipUpTuning(NamedTuple):
    tries: int = 30  # proposals for a unit alone, which share the cost of ripping up its wires
    reach: int = 14  # the furthest that it moves
    afresh: int = 4  # one wire in so many is not mended but routed anew, which sheds detours
    group: int = 8  # the most units that shift as one
    crosswise: int = 3  # one in so many straight wires ties a group although it could stretch
    shifts: int = 4  # proposals for a group
    aside: int = 3  # pairs of streets: the furthest that a group shifts across its wires,
    along: int = 2  # and along them


class PathFinderTuning(NamedTuple):
    """The schedule runs from stage 0 to stage 1, and then on to the endgame, where it stays."""

    sweeps: int = 12  # over the units in each round, times the effort
    rounds: int = 80  # from one whole stage to the next
    most_rounds: int = 240  # by then a larger square is the quicker way
    endgame: float = 1.5  # a stage
    astar_stage: float = 0.9  # any sooner, and detours of many turns crowd out better placements
    temperatures: tuple[float, float] = (20.0, 12.0)  # at stages 0 and 1
    penalties: tuple[float, float] = (6.0, 60.0)  # for each other user of a plot, likewise
    history: float = 1.5  # penalties added to a plot in each round that it is overused
    fading: float = 0.01  # the share of that history forgotten in each round
    surcharge: float = 0.5  # the share of annealing's that is kept, now that the wires are real
    calm: float = 0.3  # the share of the units that move without any overuse, until stage 1
    hopeful: tuple[float, int] = (0.5, 10)  # progress counts below a * wires + b overused plots
    patience: tuple[int, int] = (25, 200)  # a + b / overused rounds: the last few wander cheaply


PACK, FLOORPLAN, MOVES, ANNEAL = PackTuning(), FloorplanTuning(), MoveTuning(), AnnealTuning()
PATHS, RIP_UP, PATHFINDER = PathTuning(), RipUpTuning(), PathFinderTuning()
