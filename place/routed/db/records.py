"""The records of the layout database, as the kernels see them.

An *item* is a module or a straight lane. It belongs to an *owner*, which is an instance or a wire.
Costs are in stations of ordinary wire.
"""

from typing import Annotated

from lifesynth.jit.structs import Int8, Int16, Int32, Rows, Struct
from lifesynth.place.routed.fabric.corners import Corner
from lifesynth.place.routed.fabric.octagons import GROUP, Octagon
from lifesynth.place.routed.fabric.poses import StoredPose
from lifesynth.place.routed.fabric.tables import PORTS, Footprint, Port, Reflector, Turns

NONE = -1
LANE = -1  # in place of a footprint
MOST_TURNS = 62  # of one wire
BIN_BITS = 6  # a bin is 64 stations wide
BIN_ITEMS = 2 * GROUP


class Instance(Struct):
    """One gun, gate, fork, detector, register, clock or pad, or a memory's head or delay line."""

    first_module: Int32  # of those that can stand for it
    modules: Int32
    wires: Annotated[Rows[Int32], PORTS]  # by port
    area: float  # in cells
    load: float  # that area, and some for the turns of its wires
    is_gate: bool
    is_fork: bool
    is_register: bool  # or a delay line: every loop of wires has one of these
    is_transparent: bool  # a read latch: a register that a change passes within the tick
    is_free_running: bool  # a delay line, or a register that counts slots: it starts no path
    is_private: bool  # there is no fork, register or pad here or anywhere upstream
    is_phase_free: bool  # it is private, and all upstream is p30
    is_placed: bool
    tree_area: float  # the area of all upstream, if it is private
    aim_u: Int32  # where global placement wants it
    aim_v: Int32
    wall: Int32  # for a delay line or a pad, the bit of the wall at which it stands
    berth: Int32  # and where along that wall, in half cells from its middle
    hub: Int32  # like `wall`, for a gate that global placement holds near a berth
    most_stages: Int32  # that a clock can need
    beyond: float  # the generations that a signal takes after a pad
    burst: float  # and those for which a read latch or a delay line needs it to stay


class Wire(Struct):
    source: Int32
    outlet: Int32
    sink: Int32
    inlet: Int32
    is_p30: bool
    # Its phase is nobody's concern: all upstream is p30 and so crosses nothing, or it is only read.
    is_phase_free: bool
    items: Int32  # how many `route` holds
    route: Annotated[Rows[Int32], 2 * MOST_TURNS + 1]  # lanes and reflectors by turns


class Item(Struct):
    bounds: Octagon
    pose: StoredPose  # of a lane, at its start
    footprint: Int16
    is_p30: bool  # such a lane cannot be crossed
    length: Int32  # of a lane, in stations
    owner: Int32
    # The items of the modules at a lane's ends. A module has its own number as both.
    tail: Int32
    head: Int32


class Owner(Struct):
    weight: float  # the price of a station's delay
    history: float  # multiplies the penalties for its conflicts
    tree: Int32  # the same for all that p30 wires join
    changed_in: Int32  # the last batch of moves that changed it
    sore: Int32  # one of its items that is in a conflict, if any is
    conflicts: Int16  # how many of its items are in one
    is_suspect: bool  # that count may be out of date


class Bin(Struct):
    entries: Annotated[Rows[int], BIN_ITEMS]  # as `octagons.entry_for` gives them
    items: Annotated[Rows[Int32], BIN_ITEMS]


class Database(Struct):
    instances: Rows[Instance]
    wires: Rows[Wire]
    instance_count: int
    owner_count: int
    owners: Rows[Owner]  # the instances, and then the wires
    items: Rows[Item]  # the instances first, in their order
    unused: Rows[Int32]  # the items that are free
    unused_count: int

    ports: Rows[Port]
    footprints: Rows[Footprint]
    reflectors: Rows[Reflector]
    singles: Rows[Turns]
    pairs: Rows[Turns]
    corners: Rows[Corner]

    bins: Rows[Bin]
    bin_counts: Rows[Int8]
    bins_across: int
    has_overflowed: bool  # a bin has been too full, so some conflicts may go unseen
    # In cells. The origin is midway between the walls, so they are so many half cells away.
    width: int
    height: int

    penalty: float  # the present cost of a conflict
    tree_factor: float  # multiplies that within one tree, and at the walls
    anchor: float  # the cost of a cell of load, for the square of its distance from its aim
    batch: int  # counts the batches of moves
