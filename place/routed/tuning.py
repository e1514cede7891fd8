"""All the router's tuning. Lengths and costs are in stations of ordinary wire, and areas in cells.

The values were chosen on designs that are nearly all trees and on others that are nearly all
wires, most of them by a random search for the fewest conflicts in a fixed square and time. Few are
sharp, and the seed alone moves an area by some 5%.
"""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class SpreadTuning:
    """Global placement. The first three also decide the size of the square."""

    fill: float = 0.38  # the share of the room that units can take up
    wire_room: float = 2600.0  # for the turns of each p60 wire
    lane_room: float = 15.0  # for each station of wire, which must find a straight way
    rider_area: float = 3000.0  # a private tree up to this size moves as one point
    unfolds: bool = False  # it begins with analytic placement,
    knot: float = 0.1  # from a start that is drawn together into this share of the side
    branching: float = 0.35  # a net's tree is longer than its box, by this power of its pins
    bin: float = 70.0  # cells along its side
    steps: int = 50  # of cooling
    passes: int = 150  # changes tried for each unit at each step
    temperatures: tuple[float, float] = (1.2, 0.1)  # in bins of wire; any hotter loses the start
    stiffness: float = 3.0  # the price, in bins of wire, of the square of a bin's load
    pressure_rise: float = 0.7  # of a bin's load, in each step that its district is overfull
    district: float = 1.5  # bins over which crowding is averaged
    rent: float = 0.85  # how much of that pressure holds units apart in detailed placement
    transit: float = 80.0  # added to a p60 wire's length, for its turns and the unit at its end
    dense_transit: float = 35.0  # and to a p30 wire's
    dense_weight: float = 1.0  # added to a p30 wire's weight, since nothing can cross it


@dataclass(frozen=True)
class TimingTuning:
    share: float = 0.7  # the cost of the latency, over that of all wire
    most_worth: float = 7.0  # added to a wire's weight; more, and it would rather pay fines
    blur: float = 0.02  # of the latency: a path with this much slack is still fairly critical
    memory: float = 0.85  # of its criticality that a wire keeps from one analysis to the next


@dataclass(frozen=True)
class MoveTuning:
    """Prices, and how changes are proposed. The kernels get these as a record."""

    reflector_price: float = 65.0  # it takes the room of so much lane
    dense_price: float = 0.55  # added to each station of a p30 lane
    free_run: int = 150  # a longer lane is likely to cross others,
    stray_price: float = 0.9  # and pays this for each further station if it is on no street
    pulling_bulk: float = 2000.0  # a private tree of this area, yet to be placed, pulls like a wire

    reach: int = 128  # how far a unit may be aimed from where it is,
    member_reach: int = 4  # and further for each unit that it carries
    snug: float = 0.25  # the share of proposals that hang it close to its lead's last turn
    gentle: float = 0.2  # the share of changes that only slide it along that lane,
    slide: int = 24  # by up to twice so many stations
    unled: float = 0.1  # the odds, against those of a wire, that no wire leads it
    overtaking: float = 0.1  # the share of a gate's changes that take it past its neighbour
    wandering: float = 0.82  # the chance of each further step away from a conflict

    group: int = 76  # the most units that it carries
    sliding: float = 0.3  # the chance that a gate leaves its own lane behind
    loyalty: float = 0.85  # that a private or p30 neighbour comes along
    grip: float = 0.8  # at most, that another one does,
    neighbourhood: int = 180  # if it is this near

    cut_turns: int = 3  # the most turns ripped up at each end
    mend_turns: int = 4  # the most in a pattern route
    mend_tries: int = 4  # pattern routes for each wire of a proposal
    street_from: int = 150  # stations from which a lane may be put on a street on purpose
    street_share: float = 0.0  # of the pattern routes of such a wire
    street_turns: int = 10  # about the most in one of those
    long_cuts: float = 0.3  # the share of the stretches ripped up that may have so many
    unit_tries: int = 26  # proposals each time that a unit is lifted
    wire_tries: int = 40  # and a stretch of wire
    wire_probes: int = 0  # line probes tried after those,
    worth_probing: float = 250.0  # if they could save this much
    settling: int = 6  # changes to a unit that has just been set down
    detour_span: int = 400  # the longest stretch that a path search takes on


@dataclass(frozen=True)
class FineTuning:
    """What a conflict costs, in fines. An overlap of 40 stations adds one."""

    graze: float = 0.35  # the slightest overlap
    mistimed: int = 30  # the overlap that is as bad as p60 lanes that cross out of step
    severed: int = 65  # and as a lane that crosses a p30 one
    feud: float = 0.5  # the weight of the product of two histories, beside their sum


@dataclass(frozen=True)
class AnnealTuning:
    """The schedule runs from stage 0 to stage 1, and the endgame goes on from there."""

    rounds: int = 120  # of the schedule; fines, histories and weights change between rounds
    passes: int = 2  # over all units and wires, in a round
    roomy: int = 1100  # units and wires; a larger design gets fewer passes, to keep its time down
    temperatures: tuple[float, float] = (42.0, 16.0)  # at stages 0 and 1
    fines: tuple[float, float] = (33.0, 520.0)  # high fines at first would freeze bad routes in
    kin_fine: float = 240.0  # the least within one tree, which could not untangle itself later
    grudge: float = 0.3  # added to a history in each round of conflict, at stage 1
    few: int = 100  # in conflict. With more, grudges would only turn each conflict into several,
    leniency: float = 1.0  # so they shrink, down to this share
    forgetting: float = 0.028  # of a history, in each round
    promotion: float = 4.0  # the history at which a p30 chain is given a gun to make it p60
    rent_fading: float = 0.3  # from one stage to the next
    calms: tuple[float, float] = (0.6, 0.1)  # what moves without a conflict: schedule, endgame

    shoving_from: float = 0.5  # the stage from which regions are shoved and the walls move
    shoves: tuple[int, int] = (2, 4)  # in a round: schedule, endgame
    steps: tuple[int, ...] = (30, 12, 60, 30, 4, 60)  # even; each is tried all four ways, in turn
    trouble: tuple[float, float] = (0.12, 0.015)  # the share due to be in conflict, at 0 and 1
    give: tuple[float, float] = (0.006, 0.004)  # the most of the side that a round takes and adds

    hardening: float = 0.03  # stages in each round of the endgame,
    last_stage: float = 2.0  # up to this one
    most_passes: int = 40  # in such a round, when few conflicts are left to work on
    stubborn: float = 5.0  # the history at which a wire gets a path search
    detours: int = 2  # searches in a round, and one for every ten such wires
    search_steps: int = 4000  # nodes that one expands
    patience: int = 5  # rounds without headway before the layout is widened; more near the end
    headway: float = 0.9  # of the fewest conflicts so far
    widening: float = 0.3  # of the square's side, times the share of all that is in conflict
    least_widening: float = 0.015  # of the side
    most_widenings: int = 40  # and then it starts again,
    thinning: float = 0.6  # with this much of the fill
    compaction: int = 160  # rounds,
    small: int = 250  # and fewer for a design of fewer units and wires than this
    jammed: int = 45  # rounds without success after which it ends
    shrinking: int = 10  # cells off the side, each time that all conflicts have gone


@dataclass(frozen=True)
class RouterTuning:
    spread: SpreadTuning = field(default_factory=SpreadTuning)
    timing: TimingTuning = field(default_factory=TimingTuning)
    moves: MoveTuning = field(default_factory=MoveTuning)
    clearing: MoveTuning = field(default_factory=MoveTuning)  # the moves of the endgame
    conflicts: FineTuning = field(default_factory=FineTuning)
    anneal: AnnealTuning = field(default_factory=AnnealTuning)


_LARGE = 2000  # units and wires; below this, streets and probes take time and gain no area

_TIMING = {
    "area": TimingTuning(share=0.3, most_worth=4.0),
    "latency": TimingTuning(share=2.0, most_worth=20.0),
}


def tuning_for(objective: str, effort: int) -> RouterTuning:
    tuning = RouterTuning(timing=_TIMING.get(objective, TimingTuning()))
    spread, anneal = tuning.spread, tuning.anneal
    if effort < 1:
        spread = replace(spread, passes=spread.passes // 3, fill=spread.fill * 0.8)
        anneal = replace(anneal, rounds=anneal.rounds // 2, passes=1, compaction=0)
    else:
        spread = replace(spread, passes=spread.passes * effort)
        anneal = replace(
            anneal, passes=anneal.passes * effort, compaction=anneal.compaction * effort
        )
    return replace(tuning, spread=spread, anneal=anneal)


def for_size(tuning: RouterTuning, size: int) -> RouterTuning:
    """For so many units and wires. A large design is mostly long lanes, and gaps between them."""
    if size <= _LARGE:
        return tuning
    moves = replace(
        tuning.moves,
        reflector_price=50.0,
        free_run=240,
        stray_price=0.7,
        street_share=0.8,
        wire_tries=25,
        wire_probes=100,
    )
    clearing = replace(
        moves,
        street_share=0.3,
        wandering=0.35,
        mend_turns=6,
        mend_tries=10,
        wire_tries=40,
        wire_probes=600,
        unit_tries=20,
    )
    anneal = replace(
        tuning.anneal,
        temperatures=(100.0, 30.0),
        leniency=0.25,
        calms=(0.6, 0.01),
        shoves=(1, 2),
        steps=(30, 60, 30),  # any other would take lanes off their streets
        give=(0.006, 0.0),  # the room that walls add never reaches the middle
        patience=40,
        widening=0.15,
        least_widening=0.008,
        compaction=3 * tuning.anneal.compaction,
        jammed=100,
    )
    spread = replace(tuning.spread, lane_room=17.0, unfolds=True)
    return replace(tuning, spread=spread, moves=moves, clearing=clearing, anneal=anneal)


def between(ends: tuple[float, float], stage: float) -> float:
    """Geometrically, from the first at stage 0 to the second at stage 1."""
    return float(ends[0] * (ends[1] / ends[0]) ** stage)
