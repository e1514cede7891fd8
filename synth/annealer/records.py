"""The structs that the annealer's kernels share.

Nodes and literals are numbered as in a Circuit, but gates are in no order. Each output is a node
too, so that it counts among the users of its signal.
"""

from typing import Annotated

from lifesynth.jit.kernels import Generator
from lifesynth.jit.structs import Int8, Int32, Rows, Struct

# The kinds of node. Those from AND on have operands.
FREE, DEAD, LEAF, AND, XOR, OUTPUT, HOLD = range(7)
# A node's users are a ring of edges. Edge `EDGES * node + side` is that node's use of an operand.
EDGES, RING = 4, 2  # the side RING is no use, but the start of the node's own ring


class Quote(Struct):
    """The guns of one use of a literal, as `prices.Quote` has them."""

    stream: float
    slow: float
    factor: float


class Node(Struct):
    kind: Int8
    phase: Int8  # 1 where a SHARE, or a register, carries the node's complement
    copied: Int8  # 1 where a gate is built again at each use, even if that is dearer
    can_flip: bool  # whether a leaf may change its phase
    is_stored: bool  # whether a leaf is built once, and duplicated for its uses
    is_stale: bool  # whether it waits to be priced
    a: Int32
    b: Int32  # of an output, the signal that is true where its value matters
    uses: Int32
    successor: Int32  # the literal that takes over from a gate that an edit has removed, or -1
    once: float  # what a shared gate or an output costs; 0 for any other node

    # Times, as `timing` explains them.
    ready: float
    wait: float
    rest: float

    # Each mark holds while it equals the stamp of the step that set it.
    seen: int
    visited: int
    region: int
    fixed: int
    above: int
    own: int

    # Within a region.
    table: Int32  # where its truth table starts
    inner_uses: Int32
    is_leaf: bool
    weight: float


class Edge(Struct):
    next: Int32
    previous: Int32


class Change(Struct):
    """What a node was before an edit."""

    node: Int32
    kind: Int32
    a: Int32
    b: Int32
    phase: Int32
    copied: Int32


class Prices(Struct):
    """The library's `GatePrices`, and those of sharing."""

    not_: float
    and_: float
    or_: float
    free_inhibit: bool
    free_mask: bool
    use: float  # for each use of a shared signal


class Graph(Struct):
    nodes: Rows[Node]
    edges: Rows[Edge]
    quotes: Rows[Quote]  # by literal
    prices: Annotated[Prices, "pointer"]
    first_output: int  # the leaves come before the outputs, and the gates after them
    first_gate: int
    size: int
    cost: float
    work: int  # steps taken so far: it bounds a search without the clock
    stamp: int

    free: Rows[Int32]  # nodes that can be used again
    free_count: int
    changes: Rows[Change]  # since the last edit was kept or undone
    change_count: int
    stale: Rows[Int32]  # a ring of `size` nodes
    stale_start: int
    stale_count: int
    stack: Rows[Int32]
    order: Rows[Int32]  # the live gates and the outputs, each after its operands
    order_count: int

    and_delay: float
    xor_delay: float
    share_delays: Rows[float]  # by the number of uses
    paths: float  # the sum of the weights of all paths
    added_paths: float  # by the waits that the present edit has changed


class Region(Struct):
    tables: Rows[int]
    capacity: int  # in words
    used: int
    words: int  # of one table
    stride: int  # from one leaf's table to the next
    is_whole: bool
    most_leaves: int
    most_gates: int
    stamp: int
    leaves: Rows[Int32]  # the constant is the first
    leaf_count: int
    gates: Rows[Int32]  # each after its operands
    gate_count: int
    care: Rows[int]


class Link(Struct):
    """One step of a chain: `term op rest`, whose term is `guard & (literal ^ partner)`."""

    is_xor: bool
    sign: Int32  # 0 for `term | rest`, 1 for `~term & rest`
    literal: Int32
    partner: Int32
    guard: Int32
    weight: float


class Guesser(Struct):
    divisors: Rows[Int32]  # the gate's own come first
    own_count: int
    count: int
    on: Rows[int]
    off: Rows[int]
    guarded_on: Rows[int]
    guarded_off: Rows[int]
    words: Rows[Int32]  # those in which a row is still open
    links: Rows[Link]
    last: Link


class Settings(Struct):
    """Those fields of `SharingTuning` that kernels read."""

    flip_chance: float
    offers: int
    least_tolerance: float
    least_criticality: float
    renewal_work: int
    bypasses: int
    bypass_depth: int
    regroup_chance: float
    own_divisors: int
    other_divisors: int
    guess_gates: int
    guess_slack: float
    shun_both_chance: float
    xor_step_chance: float
    partner_chance: float
    guard_chance: float


class Search(Struct):
    graph: Annotated[Graph, "pointer"]
    region: Annotated[Region, "pointer"]
    guesser: Annotated[Guesser, "pointer"]
    settings: Settings
    random: Annotated[Generator, "pointer"]
    seeds: Rows[Int32]
    pending: Rows[Int32]
    heat: float  # guns by which a typical edit may raise the cost
    time_price: float  # guns for making the weight of all paths e times as great
    visits: int
