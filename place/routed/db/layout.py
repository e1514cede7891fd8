"""The layout database as Python holds it, and the parts of a finished one."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lifesynth.core.geometry import Transform, carrying
from lifesynth.core.layout import Placed
from lifesynth.jit.structs import Records
from lifesynth.place.routed.db.packed import Indices, PackedNetlist
from lifesynth.place.routed.db.records import BIN_BITS, LANE, Bin, Database, Item, Owner
from lifesynth.place.routed.fabric.modules import all_modules
from lifesynth.place.routed.fabric.poses import ORIGIN, PERIOD, Pose, to_glider
from lifesynth.place.routed.fabric.tables import PORTS, fabric

_ITEMS_A_WIRE = 24  # set aside; most need three or five
_SPARE_BINS = 6  # beyond the corners of the square


class Size(NamedTuple):
    """Of the rectangle within the walls, in cells."""

    width: int
    height: int


class Snapshot(NamedTuple):
    arrays: list[Records]
    unused_count: int
    size: Size


class LayoutDatabase:
    """`db` is what the kernels see. It points to the arrays here."""

    def __init__(self, packed: PackedNetlist, size: Size) -> None:
        self.packed, (instances, wires, _) = packed, packed
        spare = _ITEMS_A_WIRE * len(wires) + 1000
        self.items, self.owners = (
            Item.zeros(len(instances) + spare),
            Owner.zeros(len(instances) + len(wires)),
        )
        self.wire_owners = self.owners[len(instances) :]
        self.items["owner"][: len(instances)] = np.arange(len(instances))
        self.owners["weight"] = self.owners["history"] = 1
        tree = packed.trees(wires["is_p30"] | instances["is_private"][wires["source"]])
        is_inner = tree[wires["source"]] == tree[wires["sink"]]
        self.owners["tree"] = np.r_[
            tree, np.where(is_inner, tree[wires["sink"]], -1 - np.arange(len(wires)))
        ]
        self.delays = np.zeros(len(wires))  # in generations, as of the last survey
        self._fabric = fabric(packed.modules_needed())
        u, v = instances["aim_u"], instances["aim_v"]
        self._aims = np.c_[u + v, u - v] / size / 2
        self._least_height = packed.height_of_stores()
        unused = np.arange(len(instances), len(self.items), dtype=np.int32)[::-1].copy()
        self._arrays = [self.items, self.owners, instances, wires, unused]
        self.db = Database(
            instances=instances,
            wires=wires,
            instance_count=len(instances),
            owner_count=len(self.owners),
            owners=self.owners,
            items=self.items,
            unused=unused,
            unused_count=spare,
            **size._asdict(),
            **self._fabric._asdict(),
        )
        self.empty_bins()

    @property
    def troubled(self) -> int:
        """How many instances and wires are in a conflict."""
        return int(np.count_nonzero(self.owners["conflicts"])) + self.db.has_overflowed

    @property
    def size(self) -> Size:
        return Size(self.db.width, self.db.height)

    @property
    def _bins_to_a_corner(self) -> int:
        return sum(self.size) // 2 >> BIN_BITS

    def grow(self, wider: int, higher: int) -> None:
        """Move the walls apart or, as far as the lines allow, together. The aims move with them."""
        db, instances = self.db, self.packed.instances
        db.width, db.height = db.width + wider, max(db.height + higher, self._least_height)
        x, y = (self._aims * self.size).T
        instances["aim_u"], instances["aim_v"], self.owners["is_suspect"] = x + y, x - y, True
        if 2 * (self._bins_to_a_corner + _SPARE_BINS // 2) > db.bins_across:
            self.empty_bins()

    def empty_bins(self) -> None:
        """Make enough for all within the walls, and a little beyond. The next run fills them."""
        across = self.db.bins_across = 2 * (self._bins_to_a_corner + _SPARE_BINS)
        self.db.bins, self.db.bin_counts = Bin.zeros(across**2), np.zeros(across**2, np.int8)  # type: ignore[assignment]
        self.db.has_overflowed, self.needs_reindex = False, True

    def snapshot(self) -> Snapshot:
        return Snapshot([array.copy() for array in self._arrays], self.db.unused_count, self.size)

    def restore(self, snapshot: Snapshot) -> None:
        for array, saved in zip(self._arrays, snapshot.arrays, strict=True):
            array[:] = saved
        self.db.unused_count, (self.db.width, self.db.height) = snapshot[1:]
        self.empty_bins()

    def renew_modules(self, instances: Indices) -> None:
        """Swap in the modules of these instances' new types, at the same poses."""
        footprints = self.items["footprint"]
        footprints[instances] = (
            8 * self.packed.instances["first_module"][instances] + footprints[instances] % 8
        )
        self._fabric = fabric(self.packed.modules_needed())
        self.db.ports, self.db.footprints = self._fabric.ports, self._fabric.footprints  # type: ignore[assignment]
        self.empty_bins()

    def pose(self, item: int) -> Pose:
        return Pose(*self.items["pose"][item].tolist())

    def middles(self) -> Indices:
        """By owner, an item that stands for it."""
        instances, wires, _ = self.packed
        halfway = wires["route"][np.arange(len(wires)), wires["items"] // 2]
        return np.concatenate([np.arange(len(instances)), halfway])

    def route(self, wire: int) -> list[int]:
        return [*self.packed.wires["route"][wire, : self.packed.wires["items"][wire]].tolist()]

    def transform(self, item: int) -> Transform:
        """What takes a module from the origin to where it stands."""
        return carrying(ORIGIN, to_glider(self.pose(item)))

    def parts(self) -> list[Placed]:
        """The parts of all instances and wires."""
        instances, wires, names = self.packed
        self.put_in_phase(self._phase_free_wires())
        reflectors = (item for wire in range(len(wires)) for item in self.route(wire)[1::2])
        parts: list[Placed] = []
        for item in (*range(len(instances)), *reflectors):
            move, module = self.transform(item), all_modules()[self.items["footprint"][item] >> 3]
            parts += (placed.moved(move) for placed in module.parts)
            if item in names:  # of an input, the stopper comes last
                parts[-1] = parts[-1]._replace(port=names[item])
        return parts

    def _phase_free_wires(self) -> list[int]:
        """Each after those that are downstream of it."""
        instances, wires, *_ = self.packed
        is_free, sources = wires["is_phase_free"], wires["source"]
        order = np.flatnonzero(
            is_free & ~instances["is_phase_free"][wires["sink"]] | self.packed.are_only_read()
        ).tolist()
        for wire in order:  # the list grows
            if instances["is_phase_free"][sources[wire]]:
                order += (n for n in instances["wires"][sources[wire], 1:].tolist() if n >= 0)
        return [*order]

    def put_in_phase(self, wires: Iterable[int]) -> None:
        """The search ignores the phase of these wires. Here each is made to suit its firm end.

        Each of them must come after those that are downstream of it.
        """
        times, footprints, ports = (
            self.items["pose"]["time"],
            self.items["footprint"],
            self._fabric.ports,
        )
        for number in wires:
            source, outlet, sink, inlet, is_p30, *_ = self.packed.wires[number].tolist()
            first, last = (
                ports[PORTS * (footprints[source] >> 3) + outlet],
                ports[PORTS * (footprints[sink] >> 3) + inlet],
            )
            route = self.route(number)
            is_lane = footprints[route] == LANE
            transits = np.where(
                is_lane,
                2 * self.items["length"][route],
                ports["pose"]["time"][PORTS * (footprints[route] >> 3)],
            )
            starts = int(first["pose"]["time"]) + np.r_[0, transits.cumsum()]
            journey = starts[-1] - last["pose"]["time"]
            if is_p30 and self.packed.instances["is_phase_free"][source]:
                times[source] = (
                    times[sink] + int(last["leeway"]).bit_length() - 1 - journey
                ) % PERIOD
            else:
                times[sink] = (times[source] + journey) % PERIOD
            times[route] = (times[source] + starts[:-1]) % PERIOD
