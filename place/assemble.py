"""Completes a placer's parts into a Layout: lanes, pins and timing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from lifesynth.core.geometry import Cell, Glider, Transform
from lifesynth.core.layout import Lane, Layout, Placed, Step
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import Extent, Pins, RegisterProbe
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells, inlet
from lifesynth.place.displays.digits import LONGEST_FILLING, boxes_of
from lifesynth.place.displays.lamps import first_launch
from lifesynth.place.displays.panel import lamps_of
from lifesynth.place.eaters import needless_eaters
from lifesynth.place.streams import Stream, trace
from lifesynth.place.timing import Timing

# A glider is probed no sooner than this many stations after a crossing lane or a stopper.
PROBE_CLEARANCE = 12


def assemble(
    netlist: Netlist, parts: Sequence[Placed], period: int, *, trim: bool = False
) -> Layout:
    """Make a Layout. Each output needs a "detector" with its name, and each input a "stopper".

    A probe lies on the free run that ends at the detector's inlet, and all runs must hold a glider
    in one generation. A run of `PROBE_CLEARANCE + period / 2` stations always does. Where two
    streams share the run, the output is the one that is in step with the detector's inlet.

    Every lane needs a part at its end. With `trim`, eaters that no glider reaches are left out.
    """
    streams = trace(parts, period)
    if trim:
        parts, streams = trimmed(parts, streams, period)
    timing = Timing(streams)
    outputs = results(streams, period)
    runs = {name: _free_run(stream, timing.settled(stream)) for name, stream in outputs.items()}
    settled = max((timing.settled(s).time + 2 * s.length for s in streams), default=0)
    # Checkers expect the whole pattern, stray lanes too, to be periodic by twice `read_at`.
    earliest = max(settled // 2, _lamps_settled(streams, timing) if netlist.has_lamps else 0)
    read_at = _read_at(list(runs.values()), earliest, period)
    cells = probes(netlist, parts, runs, read_at, period)
    slowest = max(runs, key=lambda name: runs[name].start.time, default=None)
    path = () if slowest is None else timing.path(outputs[slowest])
    pins = Pins(period, read_at, entries(netlist.inputs, parts), cells)
    return finished(netlist.name, parts, streams, with_boxes(pins, netlist, parts), path)


def with_boxes(pins: Pins, netlist: Netlist, parts: Sequence[Placed]) -> Pins:
    """The pins with the boxes of the netlist's digits and panel lamps."""
    displays, lamps = boxes_of(parts, netlist.displays), lamps_of(parts, netlist.panel)
    digits = tuple(display.digit for display in netlist.displays)
    return replace(pins, displays=displays, digits=digits, lamps=lamps)


def _lamps_settled(streams: Sequence[Stream], timing: Timing) -> int:
    feeds = (stream for stream in streams if stream.sink.kind == "launcher")
    launches = (first_launch(s) + timing.settled(s).time - s.start.time for s in feeds)
    return max(launches, default=1) + LONGEST_FILLING


def trimmed(
    parts: Sequence[Placed], streams: list[Stream], period: int, clocked: bool = False
) -> tuple[list[Placed], list[Stream]]:
    """Drop the eaters that no glider reaches, and end their streams at the last collision."""
    needless = needless_eaters(parts, streams, period, clocked)
    for stream in streams:
        if stream.sink in needless:
            stream.length = stream.collisions[-1].distance
    return [placed for placed in parts if placed not in needless], streams


def finished(
    name: str, parts: Sequence[Placed], streams: Sequence[Stream], pins: Pins, path: Sequence[Step]
) -> Layout:
    """The layout, moved so that the top-left corner of its cells is (0, 0)."""
    left, top = initial_cells(parts).min(axis=0).tolist()
    shift = Transform(dx=-left, dy=-top)
    return Layout(
        name,
        tuple(placed.moved(shift) for placed in parts),
        tuple(Lane(shift.glider(lane.start), lane.length) for lane in _lanes(streams)),
        _shifted(pins, shift),
        tuple(step._replace(x=step.x - left, y=step.y - top) for step in path),
    )


def _shifted(pins: Pins, shift: Transform) -> Pins:
    def groups(named: Mapping[str, tuple[Cell, ...]]) -> dict[str, tuple[Cell, ...]]:
        return {name: tuple(map(shift.cell, cells)) for name, cells in named.items()}

    def shifted(box: Extent) -> Extent:
        return *shift.cell(box[:2]), *box[2:]

    if clock := pins.clock:
        registers = {
            name: RegisterProbe(*shift.cell((x, y)), at)
            for name, (x, y, at) in clock.registers.items()
        }
        memories = {name: memory.moved(shift) for name, memory in clock.memories.items()}
        clock = replace(clock, lowers=groups(clock.lowers), registers=registers, memories=memories)
    outputs = {name: shift.cell(cell) for name, cell in pins.outputs.items()}
    displays = tuple({s: shifted(box) for s, box in boxes.items()} for boxes in pins.displays)
    lamps = {port: shifted(box) for port, box in pins.lamps.items()}
    inputs = groups(pins.inputs)
    pins = replace(pins, screens=tuple(screen.moved(shift) for screen in pins.screens))
    return replace(
        pins, inputs=inputs, outputs=outputs, clock=clock, displays=displays, lamps=lamps
    )


def results(streams: Sequence[Stream], period: int) -> dict[str, Stream]:
    """The stream that each detector reads."""
    found: dict[str, Stream] = {}
    for stream in streams:
        name = stream.sink.port
        if name is not None and stream.sink.kind == "detector":
            in_step = (stream.end.time - inlet(stream.sink).time) % period == 0
            if in_step or name not in found:
                found[name] = stream
    return found


def _free_run(stream: Stream, glider: Glider) -> Lane:
    """The stretch of the stream where an output may be probed, timed by this glider."""
    skipped = 0 if stream.last_obstacle is None else stream.last_obstacle + PROBE_CLEARANCE
    skipped = min(skipped, stream.length)
    return Lane(glider.ahead(skipped), stream.length - skipped)


def probes(
    netlist: Netlist, parts: Sequence[Placed], runs: Mapping[str, Lane], read: int, period: int
) -> dict[str, Cell]:
    """For each output, a cell of the glider that is on its run in generation `read`."""
    detectors = {p.port: p for p in parts if p.kind == "detector"}
    return {
        name: _probe(runs[name], read, period) if name in runs else _idle(detectors[name])
        for name in netlist.output_ports
        if name not in netlist.lamps
    }


def _read_at(runs: Sequence[Lane], least: int, period: int) -> int:
    earliest = max([least, *(run.start.time for run in runs)])
    for generation in range(earliest, earliest + period):
        if all((generation - run.start.time) % period <= 2 * run.length for run in runs):
            return generation
    raise ValueError("the outputs never all have a glider before their detectors")


def _probe(run: Lane, read_at: int, period: int) -> Cell:
    return min(run.start.cells(run.start.time + (read_at - run.start.time) % period))


def _idle(detector: Placed) -> Cell:
    """The probe of a constant 0: where a glider would be, had the detector a lane."""
    glider = inlet(detector)
    return min(glider.cells(glider.time))


def entries(inputs: Sequence[str], parts: Sequence[Placed]) -> dict[str, tuple[Cell, ...]]:
    cells: dict[str, list[Cell]] = {name: [] for name in inputs}
    for kind, transform, port in parts:
        if (entry := PARTS[kind].entry) and port is not None:
            cells[port].append(transform.cell(entry))
    return {name: tuple(sorted(own)) for name, own in cells.items()}


def _lanes(streams: Sequence[Stream]) -> tuple[Lane, ...]:
    """The runs between collisions. Streams that share a lane give it only once."""
    cuts: dict[Glider, tuple[Glider, set[int]]] = {}
    for stream in streams:
        _, at = cuts.setdefault(stream.start._replace(time=0), (stream.start, {0}))
        at.update([stream.length, *(impact.distance for impact in stream.collisions)])
    return tuple(
        Lane(start.ahead(a), b - a) for start, at in cuts.values() for a, b in pairwise(sorted(at))
    )
