"""The design rules on distance. They leave each cell near only things simulated together."""

from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.geometry import Transform
from lifesynth.verify.proof.meetings import Annihilation
from lifesynth.verify.proof.nearness import Diamond, Stamp, band, near_pairs, shape_of
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recognise import Bystander
from lifesynth.verify.proof.wiring import ShipLane, Site, SlotStream, Wiring


class Region(NamedTuple):
    """An envelope or a zone, and the streams that may come near it."""

    owner: Site | Annihilation | ShipLane | Bystander
    shape: Stamp
    at: Transform
    streams: Sequence[SlotStream | None]

    @property
    def box(self) -> Diamond:
        return self.shape.box_at(self.at)


def regions_of(
    sites: Sequence[Site],
    collisions: Sequence[Annihilation],
    others: Sequence[ShipLane | Bystander] = (),
) -> list[Region]:
    regions = []
    for site in sites:
        shape = shape_of(site.envelope, site.transform.orientation)
        regions.append(Region(site, shape, site.transform, (site.feed, *site.streams)))
    regions += (Region(c, shape_of(c.zone, Transform()), c.at, c.streams) for c in collisions)
    return regions + [Region(each, Stamp(each.zone), Transform(), ()) for each in others]


def check_clearance(wiring: Wiring, regions: Sequence[Region]) -> None:
    """Check that no two regions or parallel lanes are near, nor a lane and another's region."""
    boxes = [region.box for region in regions]
    for index, nearby in near_pairs(boxes, boxes):
        a = regions[index]
        for b in (regions[other] for other in nearby if other > index):
            is_own = isinstance(b.owner, ShipLane) and a.owner in (b.owner.source, b.owner.sink)
            if not is_own and a.shape.near_shape(a.at, b.shape, b.at):
                raise UnprovedError(f"{a.owner} is too near {b.owner}")
    for along_u in (True, False):
        streams = [s for s in wiring.streams if s.start.heading.along_u is along_u]
        bands = [band(stream.start, stream.length) for stream in streams]
        for index, nearby in near_pairs(bands, bands):
            for other in nearby:
                if other > index and bands[index].near(bands[other]):
                    raise UnprovedError(f"{streams[index]} is too near {streams[other]}")
        for index, nearby in near_pairs(boxes, bands):
            owner, shape, at, own = regions[index]
            for other in nearby:
                if streams[other] not in own and shape.near_box(at, bands[other]):
                    raise UnprovedError(f"{streams[other]} touches {owner}")
