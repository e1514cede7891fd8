"""The phase discipline: a grid of one-way p60 streets on which any two wires cross.

Node (i, j) is where lane u = 15 i meets lane v = 15 j. Neighbouring streets run opposite ways. A
glider needs 30 generations from node to node, and passes (i, j) in generation 30 (i + j) if it
moves along u, and 30 later if it moves along v (modulo 60). So at every node the two streets miss
each other by the widest margin that there is. docs/routing.md has a picture.

For any two sites, exactly one symmetry of the grid takes the first to the second. So whatever is
built to fit the grid at `ORIGIN` fits at every site, in an orientation that the site decides.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.geometry import Glider, Heading, Transform, carrying
from lifesynth.core.layout import Lane, Placed
from lifesynth.place.routed.fabric import keepouts
from lifesynth.place.routed.fabric.keepouts import KeepOut

PITCH = 15
PERIOD = 60

# Each node owns three pieces of the plane, called plots, which between them cover it: the stretch
# of each street that is nearest to the node, and the yard between the streets at greater u and v.
ALONG_U, ALONG_V, YARD = range(3)


class GridSite(NamedTuple):
    """A plot. As a port, a street's plot stands for a glider that is about to enter it."""

    i: int
    j: int
    plot: int

    @property
    def glider(self) -> Glider:
        """The street's glider as it passes the node."""
        i, j, plot = self
        if plot == ALONG_U:
            heading = Heading.NW if j % 2 else Heading.SE
        else:
            heading = Heading.NE if i % 2 else Heading.SW
        return Glider(heading, PITCH * i, PITCH * j, 30 * (i + j + plot) % PERIOD)

    def ahead(self, nodes: int) -> "GridSite":
        return site_of(self.glider.ahead(PITCH * nodes))


ORIGIN = GridSite(0, 0, ALONG_U)


def site_of(glider: Glider) -> GridSite:
    """The nearest plot that lies along the glider's axis."""
    i, j = ((coordinate + PITCH // 2) // PITCH for coordinate in (glider.u, glider.v))
    return GridSite(i, j, ALONG_U if glider.heading.along_u else ALONG_V)


def symmetry(source: GridSite, target: GridSite) -> Transform:
    return carrying(source.glider, target.glider)


def moved_plots(plots: NDArray[np.int64], transform: Transform) -> NDArray[np.int64]:
    """Rows (i, j, plot) under a symmetry of the grid."""
    basis = (ORIGIN, GridSite(1, 0, ALONG_U), GridSite(0, 1, ALONG_U))
    origin, di, dj = np.array([site_of(transform.glider(site.glider)) for site in basis])
    yard = plots[:, 2:] == YARD
    centres = 2 * plots[:, :2] + yard  # doubled, since a yard's centre is between nodes
    nodes = (2 * origin[:2] + centres @ (np.array([di, dj]) - origin)[:, :2]) // 2
    return np.hstack([nodes, np.where(yard, YARD, plots[:, 2:] ^ origin[2])])


class Module(NamedTuple):
    """Parts that meet the outside only through streets, and the plots that they take up."""

    parts: tuple[Placed, ...]
    plots: NDArray[np.int64]  # rows (i, j, plot)
    inlets: tuple[GridSite, ...]  # the first plot of each incoming street that is the module's
    outlets: tuple[GridSite, ...]  # the first plot of each outgoing street that is not

    def moved(self, transform: Transform) -> "Module":
        inlets, outlets = (
            tuple(site_of(transform.glider(site.glider)) for site in sites)
            for sites in (self.inlets, self.outlets)
        )
        parts = tuple(part.moved(transform) for part in self.parts)
        return Module(parts, moved_plots(self.plots, transform), inlets, outlets)

    def centred(self) -> "Module":
        i, j, _ = np.rint(self.plots.mean(axis=0)).astype(int).tolist()
        return self.moved(symmetry(GridSite(i, j, ALONG_U), ORIGIN))


def module(
    parts: Sequence[Placed],
    private: Iterable[KeepOut],
    arriving: Sequence[Lane],
    leaving: Sequence[Lane],
) -> Module:
    """`private` is all that no wire may touch. The lanes that arrive and leave are streets, which
    reach far outside; the module keeps only the stretch of each that `private` touches."""
    taken = _plots(private)

    def stretch(lane: Lane) -> list[GridSite]:
        first, last = site_of(lane.start), site_of(lane.end)
        sites = [site for site in taken if site.plot == first.plot and _between(site, first, last)]
        return sorted(sites, key=lambda s: (s.i + s.j) * lane.start.heading.dx)

    stretches = [stretch(lane) for lane in (*arriving, *leaving)]
    for sites in stretches:
        first, last = sites[0], sites[-1]
        taken.update(first.ahead(n) for n in range(abs(last.i - first.i + last.j - first.j)))
    inlets = tuple(sites[0] for sites in stretches[: len(arriving)])
    outlets = tuple(sites[-1].ahead(1) for sites in stretches[len(arriving) :])
    return Module(tuple(parts), np.array(sorted(taken), dtype=np.int64), inlets, outlets)


def _between(site: GridSite, a: GridSite, b: GridSite) -> bool:
    return min(a.i, b.i) <= site.i <= max(a.i, b.i) and min(a.j, b.j) <= site.j <= max(a.j, b.j)


def _plots(private: Iterable[KeepOut]) -> set[GridSite]:
    """Every plot that the keep-outs touch. Cells midway between two nodes belong to both."""
    u, v = np.hstack([keepouts.coordinates(keepout) for keepout in private])
    low, high = keepouts.ACROSS
    on_v, on_u = (u - low) % PITCH <= high - low, (v - low) % PITCH <= high - low
    yard = ~on_u & ~on_v
    found = [(u[yard] // PITCH, v[yard] // PITCH, YARD)]
    for half in (PITCH // 2 - 1, PITCH // 2):
        found.append(((u[on_u] + half) // PITCH, (v[on_u] - low) // PITCH, ALONG_U))
        found.append(((u[on_v] - low) // PITCH, (v[on_v] + half) // PITCH, ALONG_V))
    return {
        GridSite(i, j, plot)
        for columns, rows, plot in found
        for i, j in set(zip(columns.tolist(), rows.tolist(), strict=True))
    }
