"""The one timing analyser: the latency or tick, and how much of it is each wire's doing.

Each register has a clock of its own, so a slow path can borrow time from the next, and the slowest
*cycle* sets the tick. The analyser moves each register's skew until the longest path into it is as
long as the longest out of it, or until a short path would break a hold time. Ordinary slacks then
show those cycles. Inputs change at 0, and outputs are read a tick later. What a memory
writes must settle a burst sooner than that, and still not change too soon.
"""

import numpy as np

from lifesynth.jit.kernels import inner, kernel
from lifesynth.jit.structs import Int32, Rows, Struct
from lifesynth.place.routed.db.packed import PackedNetlist, Reals
from lifesynth.place.routed.fabric.modules import CellType
from lifesynth.place.routed.tuning import TimingTuning

_MEMORY = 0.93  # of its criticality that a wire keeps from one analysis to the next
_NEVER = -1e9
_STEP = 0.4  # of what would even out a register's paths, since its neighbours move too
_NEED = (0.7, 0.95), (0.05, 1.0)  # the latency over the least tick, and the share of its worth
_BALANCING = 12  # steps in each analysis. The skews are kept from one to the next


class _Arc(Struct):
    source: Int32
    sink: Int32
    delay: float  # until a change has settled
    least: float  # and until it can begin
    criticality: float


class _Node(Struct):
    """An instance. A register's inlet is a node apart, its `capture`."""

    launch: float  # when its outlet changes by itself, or _NEVER
    capture: Int32  # or 0
    waiting: Int32  # the arcs into it that are not yet in order
    first: Int32  # of the arcs out of it, which are sorted by their sources
    is_end: bool
    due: float  # for an end, how much later than the tick's end it may be reached
    arrival: float
    rest: float  # the longest way on to an end, less that end's `due`
    earliest: float  # as `arrival` and `rest`, by the shortest ways
    least_rest: float
    flow: float
    shares: float


class _Graph(Struct):
    nodes: Rows[_Node]
    node_count: int
    arcs: Rows[_Arc]
    arc_count: int
    order: Rows[Int32]


@inner
def _nearness(distance: float) -> float:
    """About exp(-distance), in arithmetic that gives the same bits on every processor."""
    root = 1 + distance / 4
    return 1 / ((root * root) * (root * root))


@inner
def _sort(graph: _Graph) -> None:
    """Put the arcs in topological order."""
    nodes, count = graph.nodes, 0
    for n in range(graph.node_count + graph.arc_count):
        is_node = n < graph.node_count
        node = n if is_node else graph.arcs[graph.order[n - graph.node_count]].sink
        nodes[node].waiting -= not is_node
        for arc in range(nodes[node].first, nodes[node + 1].first * (nodes[node].waiting == 0)):
            graph.order[count], count = arc, count + 1


@inner
def _propagate(graph: _Graph) -> float:
    """Find the longest and the shortest ways to and from each node. Gives the longest in all."""
    nodes, latency = graph.nodes, 1.0
    for n in range(graph.node_count):
        own = nodes[n]
        own.arrival, own.rest = own.launch, -own.due if own.is_end else _NEVER
        own.earliest = own.launch if own.launch > _NEVER else -_NEVER
        own.least_rest = -own.due if own.is_end else -_NEVER
    for n in range(graph.arc_count):
        arc = graph.arcs[graph.order[n]]
        source, sink = nodes[arc.source], nodes[arc.sink]
        sink.arrival = max(sink.arrival, source.arrival + arc.delay)
        sink.earliest = min(sink.earliest, source.earliest + arc.least)
    for n in range(graph.arc_count - 1, -1, -1):
        arc = graph.arcs[graph.order[n]]
        source, sink = nodes[arc.source], nodes[arc.sink]
        source.rest = max(source.rest, sink.rest + arc.delay)
        source.least_rest = min(source.least_rest, sink.least_rest + arc.least)
        latency = max(latency, source.arrival + source.rest)
    return latency


@inner
def _balance(graph: _Graph, latency: float) -> None:
    """Move each register's skew towards evening its paths out, as far as hold times allow."""
    for n in range(graph.node_count):
        own = graph.nodes[n]
        if own.capture:
            capture = graph.nodes[own.capture]
            into, out = capture.arrival - own.launch, own.launch + own.rest
            later, earlier = capture.earliest - own.launch, own.launch + own.least_rest
            shift = _STEP * min(max(max(into, 0) - max(out, 0), -earlier), later)
            own.launch = capture.due = min(max(own.launch + shift, -latency), latency)


@inner
def _share_out(graph: _Graph, latency: float, blur: float) -> None:
    """Criticality flows back from the ends, and at each gate mostly to the latest operand."""
    nodes, scale, total = graph.nodes, 1 / (blur * latency), 0.0
    for n in range(graph.arc_count):
        arc, sink = graph.arcs[n], nodes[graph.arcs[n].sink]
        arc.criticality = _nearness((sink.arrival - nodes[arc.source].arrival - arc.delay) * scale)
        sink.shares += arc.criticality
    for n in range(graph.node_count):
        own = nodes[n]
        own.flow = _nearness((latency - own.arrival + own.due) * scale) if own.is_end else 0.0
        total += own.flow
    for n in range(graph.arc_count - 1, -1, -1):
        arc = graph.arcs[graph.order[n]]
        flow = nodes[arc.sink].flow * arc.criticality / nodes[arc.sink].shares
        nodes[arc.source].flow += flow
        arc.criticality = flow / max(total, 1)


@kernel
def _analyse(graph: _Graph, steps: int, blur: float) -> float:
    _sort(graph)
    latency = _propagate(graph)
    for _ in range(steps):
        _balance(graph, latency)
        latency = _propagate(graph)
    _share_out(graph, latency, blur)
    return latency


class TimingAnalyser:
    """Remembers its criticalities, or else paths would take turns at being critical."""

    def __init__(
        self, packed: PackedNetlist, is_clocked: bool, tuning: TimingTuning, least: int = 0
    ) -> None:
        """No tick can be shorter than `least`, so paths well within that need no haste."""
        self._packed, self._tuning, count = packed, tuning, len(packed.instances)
        self._least = least
        instances = packed.instances
        is_end = instances["is_register"] & ~instances["is_transparent"]
        self._registers = np.flatnonzero(is_end & ~instances["is_free_running"])
        self._captures = np.arange(count)
        self._captures[is_end] = count + np.arange(is_end.sum())
        count += int(is_end.sum())
        self._launches = np.full(count + 1, _NEVER if is_clocked else 0.0)
        inputs = packed.of_type(CellType.SWITCH, CellType.SWITCH60, CellType.INPUT_PAD)
        self._launches[np.flatnonzero(inputs)] = 0
        self._launches[self._registers] = 0
        self.criticality = np.zeros(len(packed.wires))  # by wire: its share of the slowest paths
        self.urgency = self.criticality  # the price of a station's delay, beyond that of its length

    def forget(self) -> None:
        """Drop the criticalities, but keep the registers' skews."""
        self.criticality = self.urgency = np.zeros(len(self.criticality))

    def analyse(self, delays: Reals) -> float:
        """Give the latency or the tick for these delays of the wires, and weigh the wires anew."""
        wires, count = self._packed.wires, len(self._launches) - 1
        source, sink = wires["source"], self._captures[wires["sink"]]
        sinks = self._packed.instances[wires["sink"]]
        least = delays + sinks["beyond"]
        order, arcs, nodes = (
            np.argsort(source, kind="stable"),
            _Arc.zeros(len(source)),
            _Node.zeros(count + 1),
        )
        arcs["source"], arcs["sink"] = source[order], sink[order]
        arcs["least"], arcs["delay"] = least[order], (least + sinks["burst"])[order]
        nodes["first"] = np.searchsorted(arcs["source"], np.arange(count + 1))
        nodes["waiting"] = np.bincount(arcs["sink"], minlength=count + 1)
        nodes["is_end"][:-1] = (np.diff(nodes["first"]) == 0) & (nodes["waiting"][:-1] > 0)
        nodes["launch"], captures = self._launches, self._captures[self._registers]
        nodes["capture"][self._registers], nodes["due"][captures] = (
            captures,
            self._launches[self._registers],
        )
        graph = _Graph(
            nodes=nodes,
            node_count=count,
            arcs=arcs,
            arc_count=len(arcs),
            order=np.zeros(len(arcs), np.int32),
        )
        latency = _analyse(graph, _BALANCING * bool(len(captures)), self._tuning.blur)
        self._launches = nodes["launch"].copy()
        now = np.empty(len(arcs))
        now[order] = arcs["criticality"]
        memory = _MEMORY * self.criticality.any()
        self.criticality = now + memory * (self.criticality - now)
        # At this price of a station of latency, latency has its share of the whole cost.
        worth = self._tuning.share * delays.sum() / max((self.criticality * delays).sum(), 1)
        need = float(np.interp(latency / (self._least + 1), *_NEED))
        self.urgency = need * min(worth, self._tuning.most_worth) * self.criticality
        return latency
