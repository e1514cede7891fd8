"""Nothing can cross a p30 lane. *Promoting* its chain makes it p60, at the price of a gun."""

import numpy as np

from lifesynth.place.routed.db.layout import LayoutDatabase
from lifesynth.place.routed.db.packed import PRODUCT


def promote(layout: LayoutDatabase, wire: int) -> None:
    """Promote the chain of a p30 wire.

    A p60 stream's phase decides what it can cross, so neither it nor what it hits stays phase-free.
    """
    packed = layout.packed
    instances, wires, path = packed.instances, packed.wires, packed.chain(wire)
    while (
        instances["is_gate"][gate := wires["sink"][path[-1]]] and instances["is_phase_free"][gate]
    ):
        path.append(instances["wires"][gate, PRODUCT])
    layout.put_in_phase([n for n in reversed(path) if wires["is_phase_free"][n]])
    instances["is_phase_free"][wires["source"][path]] = False
    wires["is_phase_free"][path] &= packed.are_only_read()[path]
    layout.renew_modules(np.array([packed.make_p60(wire)]))
