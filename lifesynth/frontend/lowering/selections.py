"""Traces values through multiplexers: the `z` of a tri-state bus, and a latch's old value."""

from collections.abc import Callable, Collection
from functools import partial

from lifesynth.core.circuit import FALSE
from lifesynth.formal.ternary import Trit, Trits, inverted
from lifesynth.frontend.lowering.ternary import CellLogic, negation
from lifesynth.frontend.lowering.wiring import FlatDesign, NetLogic, Obstacle, StoredBit
from lifesynth.frontend.rtlil.modules import FIRST_NET, ONE, ZERO, X, Z


class _Tracer:
    """Copies the multiplexers on the paths from the net `leaf` to another net.

    In the copy, `instead` replaces the leaf, and `other(net)` replaces each other data input.
    """

    def __init__(
        self, flat: FlatDesign, leaf: int, instead: int, other: Callable[[int], int]
    ) -> None:
        self.flat, self.other = flat, other
        self.traced: dict[int, int | None] = {leaf: instead}

    def __call__(self, root: int) -> int | None:
        """The copy of the root, or None if the leaf never reaches it."""
        stack = [(root, False)]
        while stack:
            net, ready = stack.pop()
            if ready:
                self.traced[net] = self._repeated(net)
            elif net not in self.traced:
                self.traced[net] = None
                stack += (net, True), *((option, False) for option in self._options(net))
        return self.traced[root]

    def _options(self, net: int) -> list[int]:
        source = self.flat.sources.get(net)
        if net in self.flat.stored:
            return [data for _, data, _ in self.flat.stored[net].writes]
        if isinstance(source, NetLogic):
            return [] if source.options is None else [*source.needs[source.options :]]
        return [source] if isinstance(source, int) else []

    def _repeated(self, net: int) -> int | None:
        source, options = self.flat.sources.get(net), self._options(net)
        found = [self.traced[option] for option in options]
        if all(each is None for each in found):
            return None
        if not isinstance(source, NetLogic):
            return found[0] if isinstance(source, int) else self.other(net)
        pairs = zip(options, found, strict=True)
        needs = [*source.needs[: source.options]]
        needs += (self.other(option) if new is None else new for option, new in pairs)
        return self.flat.derived(needs, _all if source.make is _any else source.make, source.src)


def _any(logic: CellLogic, trits: list[Trit]) -> Trits:
    return [logic.some(trits)]


def _all(logic: CellLogic, trits: list[Trit]) -> Trits:
    return [logic.every(trits)]


def _not_one_driver(is_pulled: bool, logic: CellLogic, floats: list[Trit]) -> Trits:
    builder, seen, twice = logic.builder, FALSE, FALSE
    for drives, _ in map(inverted, floats):
        seen, twice = builder.or_(seen, drives), builder.or_(twice, builder.and_(seen, drives))
    return [(twice if is_pulled else builder.or_(twice, seen ^ 1), FALSE)]


def join_buses(flat: FlatDesign, inputs: Collection[int]) -> Callable[[int], int | None]:
    """Make each net whose drivers can all give `z` the OR of those drivers.

    While it floats it is 0, or 1 if it is pulled up. The `inputs` are driven from outside. The
    result maps a net to the net that is true while it floats, or to None if it never does.
    """
    faults, drivers = {net: flat.sources[net] for net in flat.extra_drivers}, {}
    pulls = {net: value for net, value in flat.pulls.items() if net not in inputs}
    for net in dict.fromkeys((*faults, *pulls)):
        drivers[net], src = [Z], flat.origin(net)
        if net in flat.sources:
            drivers[net] = flat.detach(net)
        # Nothing is traced through a pulled net, which is never `z`.
        flat.sources[net] = NetLogic(drivers[net], [net], _any, src, None if net in pulls else 0)
    floating = _Tracer(flat, Z, ONE, lambda _net: ZERO)
    for net, own in drivers.items():
        floats = [each for each in map(floating, own) if each is not None]
        if len(floats) == len(own):
            flat.bus_faults[flat.derived(floats, partial(_not_one_driver, net in pulls))] = net
            if net in pulls:
                driven = [flat.new_net(each) for each in own if each != Z]
                idle = flat.derived([*floats, pulls[net]], _all)
                flat.sources[net] = flat.derived([*driven, idle], _any, flat.origin(net))
        elif net in faults:
            flat.sources[net] = faults[net]
    return floating


def make_latch(flat: FlatDesign, obstacle: Obstacle) -> None:
    """Make a variable a latch, which holds wherever its block chooses its old value."""
    result, old = flat.latches[obstacle]
    value = flat.sources[result]
    assert isinstance(value, int) and old >= FIRST_NET
    holds = _Tracer(flat, old, ONE, lambda _net: ZERO)(value) or ZERO
    data = _Tracer(flat, old, X, lambda net: net)(value) or value
    bit = StoredBit(obstacle.net, obstacle.src, (), flat.derived([holds], negation), data)
    flat.sources[result] = flat.sources[old] = flat.store(bit)
