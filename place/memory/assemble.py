"""Completes a layout with memories: sets its clocks, and draws its lines to their lengths."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.netlist import Netlist
from lifesynth.core.pattern import MemoryPins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import outlets
from lifesynth.place.assemble import finished
from lifesynth.place.clocked.assemble import (
    Substitutes,
    changed,
    clocked,
    pins_of,
    scheduled,
    set_clock,
    starting,
)
from lifesynth.place.clocked.clock import SLOT
from lifesynth.place.clocked.skew import Schedule
from lifesynth.place.displays.screens import column_pads
from lifesynth.place.memory.lines import line
from lifesynth.place.memory.slices import slice_for
from lifesynth.place.memory.storage import Expanded, Role
from lifesynth.place.memory.timing import MemoryTimer
from lifesynth.place.streams import trace

_MARGIN = 8  # cells from the cornerstone to all that can ever be alive

_Drawing = Callable[[int], list[Placed]]  # from the slots beyond the fewest to the reflectors


def assemble_with_memories(
    netlist: Netlist, storage: Expanded, parts: Sequence[Placed], stages: int
) -> Layout | None:
    """Like `assemble_clocked`. The loops are empty until `with_contents` fills them.

    In `parts`, each line is still the shortest there is, and its last reflector has its name.
    """
    timer = MemoryTimer(netlist, storage, parts)
    ordinary = [r for r in storage.netlist.registers if r.name not in storage.helpers]
    if not (timed := timer.plan((register.name for register in ordinary), stages)):
        return None
    draft, (plan, longer) = timer.draft, timed
    drawings = _drawings(storage)
    lines = {name: _as_placed(drawings[name], longer[name], x) for name, x in timer.lines.items()}
    changes = scheduled(draft, ordinary, plan, stages)
    changes |= _bursts(timer, plan, stages) | _latches(timer, plan, stages)
    changes |= timer.screens.grid_clocks(plan, stages)
    for name, last in timer.lines.items():
        changes |= {placed: [] for placed in _as_placed(drawings[name], 0, last)} | {
            last: lines[name]
        }
    names = {*storage.with_role(Role.PIXEL), *column_pads(netlist.screens, 0)}
    parts = [p._replace(port=None) if p.port in names else p for p in changed(parts, changes)]
    pins = pins_of(netlist, parts, draft, plan)
    assert pins.clock
    memories, first_words = {}, {}
    for memory in netlist.memories:
        loops = storage.loops[memory.name]
        closing = [loop[-1].name for loop in loops.lines]
        starts = (outlets(lines[name][0])[0] for name in closing)
        cuts = tuple(min(start.cells(start.time)) for start in starts)
        first, *others = (cuts[bank :: loops.banks] for bank in range(loops.banks))
        memories[memory.name] = MemoryPins(memory.depth, first, tuple(others))
        first_words[memory.name] = tuple(
            timer.starts[name] + plan.times[name] - _transit(lines[name]) for name in closing
        )
    pins = replace(pins, clock=replace(pins.clock, memories=memories), screens=timer.screens.pins())
    parts.append(_cornerstone(parts))
    layout = finished(netlist.name, parts, trace(parts, SLOT), pins, draft.longest_path())
    return replace(layout, first_words=first_words)


def _bursts(timer: MemoryTimer, plan: Schedule, stages: int) -> Substitutes:
    """Set the clocks of the registers that make bursts and waves, and take away their names."""
    storage, draft, changes = timer.storage, timer.draft, Substitutes()
    for name in storage.with_role(Role.OPENING, Role.CLOSING, Role.WAVE):
        role, words, bit = storage.helpers[name]
        register, event = draft.registers[name], plan.times[name]
        half = SLOT << bit if role is Role.WAVE else plan.tick // 2
        if role is Role.OPENING:
            changes |= clocked(draft, register, False, event, half, stages)
        else:
            falls = event + SLOT * words - half if role is Role.CLOSING else event
            halves = (falls - draft.answer(register)) // half
            own = min(stages, storage.most_stages(name))
            changes |= clocked(draft, register, halves % 2 == 0, falls - half * halves, half, own)
        changes[register] = [changes[register][0]._replace(port=None)]
    return changes


def _latches(timer: MemoryTimer, plan: Schedule, stages: int) -> Substitutes:
    """Start each read latch so that its feed's first gliders leave it right, and set its reset."""
    initial, changes = dict(timer.storage.netlist.registers), Substitutes()
    for name, feed in timer.feeds.items():
        register = timer.draft.registers[name]
        started = starting(register, initial[name] != feed.surplus % 2)
        changes[register] = [started if feed.reset else started._replace(port=None)]
        if feed.reset:
            (stream, _), lag = feed.reset
            first = plan.times[register] + plan.tick - lag - timer.draft.answer(register)
            changes |= set_clock(stream, first, plan.tick, stages)
    return changes


def _transit(reflectors: Sequence[Placed]) -> int:
    """The generations from the outlet of a line's first reflector to that of its last."""
    return outlets(reflectors[-1])[0].time - outlets(reflectors[0])[0].time


def _cornerstone(parts: Sequence[Placed]) -> Placed:
    """An idle eater that marks the pattern's corner, so that no contents can move the pins."""
    boxes = {kind: _corners(PARTS[kind].envelope) for kind in {placed.kind for placed in parts}}
    cells = [cell for kind, transform, _ in parts for cell in transform.cells(boxes[kind])]
    left, top = map(min, zip(*cells, strict=True))
    return Placed("eater", Transform(dx=left - _MARGIN, dy=top - _MARGIN))


def _corners(cells: Iterable[Cell]) -> tuple[Cell, Cell]:
    xs, ys = zip(*cells, strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _drawings(storage: Expanded) -> dict[str, _Drawing]:
    """How to draw each line or ring. Equal ones are drawn once."""
    drawings: dict[str, _Drawing] = dict.fromkeys(storage.with_role(Role.LINE), cache(line))
    rings = {head.ring for head in storage.heads}
    for loops in storage.loops.values():
        sliced = (loop[0].name for loop in loops.lines if loop[0].name in rings)
        drawings |= dict.fromkeys(sliced, cache(slice_for(loops.words).ring))
    return drawings


def _as_placed(drawing: _Drawing, longer: int, last: Placed) -> list[Placed]:
    """A line's reflectors, moved to where the shortest line that ends in `last` stands."""
    move = drawing(0)[-1].transform.inverse().then(last.transform)
    return [placed.moved(move) for placed in drawing(longer)]
