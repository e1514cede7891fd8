"""The modules that wires are made of: turns and forks that keep the phase discipline.

A turn must delay its stream by 30 generations, which no reflector does alone. Each chain here is
among the smallest that `benchmarks/turns_and_forks.py` finds.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lifesynth.core.geometry import Glider
from lifesynth.core.layout import Lane, Placed
from lifesynth.parts.render import outlets, taking
from lifesynth.place.routed.fabric import grid, keepouts
from lifesynth.place.routed.fabric.grid import ORIGIN, Module, symmetry

FAR = 3000  # stations: further than any module reaches

# Parts in the order that a glider meets them, each with the stations that it flies beforehand.
# After a duplicator come the parts of its first copy, then None, then those of its second.
PartChain = Sequence[tuple[int, str] | None]

TURNS: tuple[PartChain, ...] = (
    ((1, "snark"), (8, "buckaroo"), (10, "buckaroo")),
    ((10, "bumper"), (11, "bumper"), (8, "snark")),
    ((3, "bumper"), (13, "snark"), (8, "bumper")),
    ((8, "snark"), (13, "buckaroo"), (8, "buckaroo")),
    ((8, "buckaroo"), (27, "bumper")),  # turns back
)

_LEFT = ((8, "bouncer"), (11, "buckaroo"), (9, "bumper"))
_RIGHT = ((8, "bouncer"), (10, "bumper"), (22, "buckaroo"))
_WIDE_LEFT = ((10, "bouncer"), (11, "buckaroo"), (9, "bumper"))
_WIDE_RIGHT = ((10, "bouncer"), (10, "bumper"), (24, "buckaroo"))
FORKS: tuple[PartChain, ...] = (
    ((14, "duplicator"), (26, "bumper"), None, *_LEFT),
    ((2, "duplicator"), (29, "bumper"), None, *_WIDE_RIGHT),
    ((12, "duplicator"), (10, "buckaroo"), (14, "snark"), None, *_WIDE_LEFT),
    ((12, "duplicator"), (29, "snark"), (11, "buckaroo"), None, *_WIDE_LEFT),
    ((6, "duplicator"), (29, "snark"), (11, "buckaroo"), None, *_RIGHT),
)


class LaidChain(NamedTuple):
    """A chain, laid out from the origin. Lane n leads to part n."""

    parts: list[Placed]
    lanes: list[Lane]
    leaving: list[Lane]


def lay_out(chain: PartChain) -> LaidChain:
    laid = LaidChain([], [], [])
    loose: list[Glider] = [ORIGIN.glider]
    for step in (*chain, None):
        glider = loose.pop()
        if step is None:
            laid.leaving.append(Lane(glider, FAR))
            continue
        distance, kind = step
        run_up = 0 if laid.parts else FAR
        laid.lanes.append(Lane(glider.ahead(-run_up), run_up + distance))
        laid.parts.append(taking(kind, glider.ahead(distance)))
        loose += reversed(outlets(laid.parts[-1]))
    return laid


def module_of(chain: PartChain) -> Module:
    """The chain as a module whose inlet is the origin."""
    parts, lanes, leaving = lay_out(chain)
    private = [*map(keepouts.of_part, parts), *map(keepouts.of_lane, lanes[1:])]
    module = grid.module(parts, private, lanes[:1], leaving)
    return module.moved(symmetry(module.inlets[0], ORIGIN))
