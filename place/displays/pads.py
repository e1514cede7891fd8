"""Which signals leave or enter the routed layout by a wall, and where."""

from typing import NamedTuple

from lifesynth.core.geometry import Cell
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import PanelPort
from lifesynth.place.displays.digits import pad_delays, pad_places
from lifesynth.place.displays.lamps import NORTH, WEST
from lifesynth.place.displays.panel import row_delay, row_places
from lifesynth.place.displays.screens import column_pads


class Pad(NamedTuple):
    wall: Cell  # the way out
    place: int  # cells from the middle of that wall, eastwards or southwards
    delay: int  # generations that its signal takes after leaving


def pads_of(netlist: Netlist) -> dict[PanelPort, Pad]:
    """The pad of each segment, screen's column and panel port.

    The router makes an output's pad a named detector, whose lane bears left of the way out. An
    input's pad is a named gun, which fires the other way along such a lane.
    """
    delays = pad_delays(len(netlist.displays))
    segments = {
        PanelPort("output", name): Pad(NORTH, x, delays[name])
        for name, x in pad_places(len(netlist.displays)).items()
    }
    columns = column_pads(netlist.screens, len(netlist.displays))
    segments |= {PanelPort("output", name): Pad(NORTH, x, 0) for name, x in columns.items()}
    rows = row_places(netlist.panel)
    return segments | {port: Pad(WEST, y, row_delay(port)) for port, y in rows.items()}
