"""What a thread works on while it looks for one move. Only `commit` changes the database."""

from typing import Annotated

from lifesynth.jit.kernels import Generator
from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.place.routed.db.index import Reader
from lifesynth.place.routed.db.records import MOST_TURNS, Item
from lifesynth.place.routed.fabric.poses import PERIOD, StoredPose
from lifesynth.place.routed.fabric.tables import PORTS

NO_WAY = 1e18
ANY_TIME = (1 << PERIOD) - 1  # as a leeway
MOST_CARRIED = 120  # items that move along with an instance
MOST_CUTS = PORTS  # wires that one move routes anew
MOST_PROBES = 256  # in one tree
MOVE_ITEMS = 256  # that one move sets down


class Prices(Struct):
    """`tuning.MoveTuning`, for the kernels."""

    reflector: float
    p30: float
    free_run: int
    stray: float
    stairs: float
    hazard: float
    local: float
    window: int
    street_from: int
    reach: int
    group: int
    neighbours: int
    loyalty: float
    grip: float
    wandering: float
    climbing: float
    cut_turns: int
    poses: int
    branches: int
    wire_branches: int
    troubled_branches: int


class Stub(Struct):
    """Where a stretch of wire that is ripped up starts or ends."""

    pose: StoredPose  # if that end moves, relative to the root's port `branch`
    branch: Int32  # or NONE, for an end that stays
    item: Int32  # the module that it leaves or enters
    kept: Int32  # stations of a long lane that stay, between that module and here


class Join(Struct):
    """A way from a probe of the start to a probe of the end, by up to three turns."""

    early: Int32
    late: Int32
    turns: Int32
    reflectors: Int32  # the first + 4 * the second + 16 * the third
    middle: Int32  # the lane after the first turn
    second_middle: Int32  # and after the second of three
    bound: float  # the route costs at least so much


class Cut(Struct):
    """The stretch `route[first : last + 1]` of a wire, and its new items `items[new:stop]`."""

    wire: Int32
    first: Int32
    last: Int32
    new: Int32
    stop: Int32
    start: Stub
    end: Stub
    leeway: int  # at the end, as in `Port`
    join: Join


class Carried(Struct):
    """An item that moves rigidly with one port of the root."""

    pose: StoredPose  # relative to that port
    item: Int32
    branch: Int32


class Move(Struct):
    """The root instance first, if there is one, then what it carries, then the cuts' routes."""

    items: Annotated[Rows[Item], MOVE_ITEMS]
    count: int
    root: int
    carried: Annotated[Rows[Carried], MOST_CARRIED]
    carried_count: int
    cuts: Annotated[Rows[Cut], MOST_CUTS]
    cut_count: int


class Probe(Struct):
    """A lane that some turns from one end of a wire lead to. It grows from its `anchor`."""

    heading: Int32
    lane: Int32
    zero: Int32  # as for `on_lane`
    anchor: Int32  # the station at which it starts or, for a probe of the end, ends
    clear: Int32  # the stations that it can have before it meets something
    parent: Int32
    reflector: Int32  # that joins it to its parent
    turns: Int32
    leeway: int
    is_clear: bool  # nothing on the way to its anchor is in a conflict
    cost: float  # of that way
    price: float  # of each station
    stray: float  # and more for each beyond the free run
    blocked: float  # added if it is longer than `clear`
    outlook: float  # `cost`, and a guess at the rest


class Worker(Struct):
    reader: Reader
    prices: Annotated[Prices, "pointer"]
    random: Generator
    move: Move  # the one being tried
    best: Annotated[Move, "pointer"]  # of this task so far
    ports: Annotated[Rows[StoredPose], PORTS]  # the root's, measured from its pose
    frames: Annotated[Rows[StoredPose], PORTS]  # and where they are
    scratch: Item
    # Tree t has the probes from t * MOST_PROBES on. The last of each stands for a moving end.
    probes: Annotated[Rows[Probe], MOST_CUTS * MOST_PROBES]
    sizes: Annotated[Rows[Int32], MOST_CUTS]
    lanes: Annotated[Rows[Int32], 2 * MOST_TURNS + 2]  # onto which the route being laid turns,
    reflectors: Annotated[Rows[Int32], 2 * MOST_TURNS + 2]  # and by what
    # By owner: PORTS + 1 times the last task that took it along, plus 1 + the branch that did.
    taken: Rows[int]
    task: int
    members: Annotated[Rows[Int32], MOST_CARRIED]  # the instances that are carried
