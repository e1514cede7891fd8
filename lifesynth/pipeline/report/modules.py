"""What each instance of the source costs: the report's `modules`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifesynth.core.circuit import Circuit
from lifesynth.core.layout import Layout
from lifesynth.core.netlist import REGISTER_GUNS, Netlist
from lifesynth.core.pattern import Pattern
from lifesynth.parts.catalogue import PARTS
from lifesynth.pipeline.origins import SourceNames, centre_of, nearest, netlist_origins

_GRID = 256  # points along each side, at which the bounding box is shared out


def netlist_modules(netlist: Netlist, design: Circuit) -> list[dict[str, Any]]:
    """The instances' shares of a netlist, which has no area yet."""
    names, guns = SourceNames(design), Counter[str]()
    if names.instances:
        origins = netlist_origins(netlist, design)
        for origin, own in zip(origins, netlist.node_guns(), strict=True):
            guns[origin.instance if origin else ""] += own
        for cell in netlist.register_cells:
            guns[names.instance_of(cell.register.name)] += netlist.register_guns(cell)
        for memory in netlist.memories:
            guns[names.instance_of(memory.name)] += REGISTER_GUNS * memory.reads * memory.width
    return _rows(names, netlist, guns, netlist.guns, None)


def pattern_modules(
    netlist: Netlist,
    design: Circuit,
    pattern: Pattern,
    total_guns: int,
    traced: Layout | None,
    instances: Sequence[str],
) -> list[dict[str, Any]]:
    """The instances' shares of a pattern. `instances` has that of each part in `traced`."""
    guns, areas = Counter[str](), Counter[str]()
    if traced and any(instances):
        for part, instance in zip(traced.parts, instances, strict=True):
            guns[instance] += PARTS[part.kind].guns
        areas = _areas(pattern, traced, instances)
    areas[""] += pattern.area - areas.total()
    return _rows(SourceNames(design), netlist, guns, total_guns, areas)


def _areas(pattern: Pattern, traced: Layout, instances: Sequence[str]) -> Counter[str]:
    """Share out the bounding box: each cell goes to the instance of the nearest part."""
    centres = [centre_of(part) for part in traced.parts]
    xs, ys = (np.linspace(0, side, min(side, _GRID) + 1).astype(int) for side in pattern.box[2:])
    middles = np.stack(np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2), axis=-1)
    owners = nearest(centres, middles.reshape(-1, 2))
    sizes = np.bincount(owners, np.outer(np.diff(ys), np.diff(xs)).ravel(), len(centres))
    areas = Counter[str]()
    for instance, size in zip(instances, sizes.tolist(), strict=True):
        areas[instance] += int(size)
    return areas


def _rows(
    names: SourceNames,
    netlist: Netlist,
    guns: Counter[str],
    total_guns: int,
    areas: Mapping[str, int] | None,
) -> list[dict[str, Any]]:
    """A row for each instance, the costliest first. What belongs to none is the top module's."""
    guns[""] += total_guns - guns.total()
    registers = Counter(names.instance_of(register.name) for register in netlist.registers)
    bits = Counter[str]()
    for memory in netlist.memories:
        bits[names.instance_of(memory.name)] += memory.bits
    return [
        {
            "name": instance or names.top,
            "guns": guns[instance],
            "registers": registers[instance],
            "memory_bits": bits[instance],
            "area": None if areas is None else areas[instance],
        }
        for instance in sorted(["", *names.instances], key=lambda each: (-guns[each], each))
    ]
