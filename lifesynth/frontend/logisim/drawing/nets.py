"""Finds what the wires, tunnels and splitters of one circuit connect.

A *bundle* is a set of points that wires and tunnels join. Each of its bits is part of a *net*,
which splitters carry on into other bundles.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import plural, quote
from lifesynth.frontend.logisim.drawing.geometry import Point, Port
from lifesynth.frontend.logisim.drawing.project import Component, Drawing, point_of

Ports = Mapping[Component, Mapping[str, Port]]
_JOINING = ("Tunnel", "Splitter", "Pull Resistor")


class Connection(NamedTuple):
    nets: tuple[int, ...]  # the lowest bit first
    is_touched: bool  # by a wire, or by another component's port


class Wiring(NamedTuple):
    connections: dict[Component, dict[str, Connection]]
    nets: int  # how many there are


class _Sets:
    """Disjoint sets."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}

    def __contains__(self, item: Hashable) -> bool:
        return item in self._parents

    def root(self, item: Hashable) -> Hashable:
        parents = self._parents
        while (parent := parents.get(item, item)) != item:
            parents[item] = parents[parent]
            item = parents[item]
        return item

    def join(self, a: Hashable, b: Hashable) -> None:
        root = self.root(b)
        self._parents[root] = self._parents[self.root(a)] = root


def splitter_ends(splitter: Component) -> list[int | None]:
    """For each bit of the combined end, the number of the split end that carries it."""
    bits, ends = splitter.width(2, "incoming"), splitter.width(2, "fanout")
    share, extra = divmod(bits, ends)
    even = [end for end in range(ends) for _ in range(share + (end < extra))]
    return [
        None
        if splitter.settings.get(f"bit{bit}") == "none"
        else splitter.number(f"bit{bit}", bit if bit < ends else even[bit], 0, ends - 1)
        for bit in range(bits)
    ]


def wiring_of(drawing: Drawing, ports: Ports) -> Wiring:
    points = {
        (each, name): (each.location[0] + x, each.location[1] + y)
        for each, own in ports.items()
        for name, ((x, y), _) in own.items()
    }
    visitors = Counter(points.values())
    bundles = _wired(drawing, visitors)
    touched = {point for point, count in visitors.items() if count > 1 or point in bundles}
    joining = {c for c in ports if c.kind in _JOINING and drawing.project.is_built_in(c)}
    for (each, _), point in points.items():
        if each in joining:
            bundles.join(point, each.label if each.kind == "Tunnel" and each.label else point)
    widths: dict[Hashable, tuple[int, Component]] = {}
    for (each, name), point in points.items():
        if width := ports[each][name].width:
            other_width, other = widths.setdefault(bundles.root(point), (width, each))
            if other_width != width:
                complaint = f"has {plural(width, 'bit')} at ({point[0]},{point[1]}), but is wired"
                raise each.error(f"{complaint} to {plural(other_width, 'bit')} of {other}")
    bits = _Sets()
    for splitter in (each for each in ports if each in joining and each.kind == "Splitter"):
        taken, combined = Counter[int](), bundles.root(splitter.location)
        for bit, end in enumerate(splitter_ends(splitter)):
            if end is not None:
                bits.join((combined, bit), (bundles.root(points[splitter, str(end)]), taken[end]))
                taken[end] += 1
    numbers: dict[Hashable, int] = {}
    connections: dict[Component, dict[str, Connection]] = {each: {} for each in ports}
    for (each, name), point in points.items():
        bundle = bundles.root(point)
        roots = (bits.root((bundle, bit)) for bit in range(widths.get(bundle, (0,))[0]))
        nets = tuple(numbers.setdefault(root, len(numbers)) for root in roots)
        connections[each][name] = Connection(nets, point in touched)
    return Wiring(connections, len(numbers))


def _wired(drawing: Drawing, ports: Iterable[Point]) -> _Sets:
    """The points that wires join. Two wires that only cross are not joined."""
    lines: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    ends: tuple[set[Point], set[Point]] = set(), set()  # of horizontal wires, and of vertical ones
    for wire in drawing.element.all("wire"):
        a, b = sorted((point_of(wire, "from"), point_of(wire, "to")))
        if a[0] != b[0] and a[1] != b[1]:
            cause = f"this wire in the circuit {quote(drawing.name)} runs at a slant"
            raise LifesynthError(cause, wire.at, "Delete it in Logisim, and draw it again.")
        if a != b:
            axis = int(a[0] == b[0])
            lines[axis, a[1 - axis]].append((a[axis], b[axis]))
            ends[axis].update((a, b))
    runs = {line: [*_merged(spans)] for line, spans in lines.items()}
    junctions = {*ports, *(ends[0] & ends[1])}
    for (axis, level), spans in runs.items():
        junctions.update((level, x) if axis else (x, level) for span in spans for x in span)
    bundles = _Sets()
    for point in junctions:
        for axis in (0, 1):
            spans = runs.get(line := (axis, point[1 - axis]), [])
            index = bisect_right(spans, point[axis], key=lambda span: span[0]) - 1
            if index >= 0 and point[axis] <= spans[index][1]:
                bundles.join(point, (line, index))
    return bundles


def _merged(spans: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The spans of one line in order, with those that meet or overlap made one."""
    (start, end), *others = sorted(spans)
    for low, high in others:
        if low > end:
            yield start, end
            start = low
        end = max(end, high)
    yield start, end
