"""From a finished board to the parts of a layout."""

from collections.abc import Iterable, Mapping

from lifesynth.core.layout import Placed
from lifesynth.place.routed.fabric.keepouts import module_of
from lifesynth.place.routed.fabric.modules import all_modules
from lifesynth.place.routed.fabric.poses import to_transform
from lifesynth.place.routed.kernel import Record
from lifesynth.place.routed.route.board import LANE
from lifesynth.place.routed.route.job import Job
from lifesynth.place.routed.timing import levels


def copied(job: Job) -> Job:
    """With its own copy of all that `parts_of` reads."""
    board = job.board._replace(items=job.board.items.copy())
    return job._replace(board=board, units=job.units.copy(), wires=job.wires.copy())


def parts_of(job: Job, names: Mapping[int, str]) -> list[Placed]:
    downstream_first = (n for level in reversed(levels(job.wires, job.units)) for n in level)
    put_in_phase(job, [n for n in downstream_first if job.wires["loose"][n]])
    reflectors = (n for wire in job.wires for n in wire["route"][1 : wire["items"] : 2].tolist())
    parts: list[Placed] = []
    for number in (*range(len(job.units)), *reflectors):
        item = job.board.items[number]
        move = to_transform(item)
        parts += (placed.moved(move) for placed in all_modules()[module_of(item["keepout"])].parts)
        if number in names:  # of an input, the stopper comes last
            parts[-1] = parts[-1]._replace(port=names[number])
    return parts


def put_in_phase(job: Job, loose: Iterable[int]) -> None:
    """The search ignores the phase of loose wires. Here each is made to suit its firm end.

    Each of these wires must come after those of them that are downstream of it.
    """
    items, units = job.board.items, job.units
    for wire in (job.wires[number] for number in loose):
        source, sink = items[wire["source"]], items[wire["sink"]]
        outlet = job.ports[module_of(source["keepout"]), wire["outlet"]]
        inlet = job.ports[module_of(sink["keepout"]), wire["inlet"]]
        route = [items[number] for number in wire["route"][: wire["items"]]]
        lateness = int(inlet["leeway"]).bit_length() - 1
        journey = outlet["time"] + sum(_transit(job, item) for item in route) - inlet["time"]
        if wire["dense"] and units["is_adrift"][wire["source"]]:
            source["time"] = sink["time"] + lateness - journey
        else:
            sink["time"] = source["time"] + journey
        time = source["time"] + outlet["time"]
        for item in route:
            item["time"] = time
            time += _transit(job, item)


def _transit(job: Job, item: Record) -> int:
    if item["keepout"] == LANE:
        return 2 * int(item["length"])
    return int(job.ports[module_of(item["keepout"]), 0]["time"])
