"""Aligns pins to a circuit that an editor has shifted, turned or flipped within its file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.geometry import ORIENTATIONS, Cell, Transform
from lifesynth.core.pattern import Extent, GunPhase, Pins, RegisterProbe
from lifesynth.pipeline.pinned.landmarks import Landmarks

_VOTERS = 16  # entry cells, each of which votes for every shift that takes it to a stopper
_SHIFTS = 8  # how many of the most voted shifts are tried, for each orientation


class PinFit(NamedTuple):
    """One alignment of pins to a pattern, and how many of them land where they should."""

    move: Transform
    pins: Pins  # once moved
    entries: frozenset[Cell]  # the entry cells that land at a stopper
    probes: int  # how many probe cells land on a lane
    guns: int  # how many of the guns that the pins record are in their places

    @property
    def hits(self) -> int:
        return len(self.entries) + self.probes

    @property
    def upright(self) -> bool:
        return self.move.orientation == Transform()

    @property
    def misses(self) -> int:
        return len(entry_cells(self.pins)) + len(self.pins.outputs) - self.hits


def entry_cells(pins: Pins) -> set[Cell]:
    return {cell for cells in pins.inputs.values() for cell in cells}


def moved(pins: Pins, move: Transform) -> Pins:
    def cells(given: Iterable[Cell]) -> tuple[Cell, ...]:
        return tuple(map(move.cell, given))

    if clock := pins.clock:
        lowers = {name: cells(at) for name, at in clock.lowers.items()}
        probes = {n: RegisterProbe(*move.cell(p[:2]), p.at) for n, p in clock.registers.items()}
        memories = {name: x.moved(move) for name, x in clock.memories.items()}
        clock = replace(clock, lowers=lowers, registers=probes, memories=memories)
    return replace(
        pins,
        clock=clock,
        inputs={name: cells(at) for name, at in pins.inputs.items()},
        outputs={name: move.cell(cell) for name, cell in pins.outputs.items()},
        guns=tuple(GunPhase(*move.cell((x, y)), phase) for x, y, phase in pins.guns),
        displays=tuple({s: _moved_box(b, move) for s, b in d.items()} for d in pins.displays),
        lamps={port: _moved_box(box, move) for port, box in pins.lamps.items()},
        screens=tuple(screen.moved(move) for screen in pins.screens),
    )


def _moved_box(box: Extent, move: Transform) -> Extent:
    x, y, width, height = box
    (x0, y0), (x1, y1) = move.cell((x, y)), move.cell((x + width - 1, y + height - 1))
    return min(x0, x1), min(y0, y1), abs(x1 - x0) + 1, abs(y1 - y0) + 1


def best_fit(pins: Pins, landmarks: Landmarks, file: str) -> PinFit:
    """Find the alignment at which most pins land on stoppers, lanes and guns.

    The file's corner and Golly's origin are tried first. Another alignment, found by a vote of the
    stoppers and guns, replaces them only if it beats every other.
    """
    at_corner = _laid(pins, Transform(), landmarks)
    if at_corner.entries and not at_corner.misses:
        return at_corner
    left, top = landmarks.pattern.corner
    at_origin = _laid(pins, Transform(dx=-left, dy=-top), landmarks)
    # Golly opens a compiled file at its origin, and the circuit touches both axes there.
    stayed = landmarks.pattern.generation or (landmarks.pattern.cells == 0).any(axis=0).all()
    stated = max((at_origin, at_corner) if stayed else (at_corner, at_origin), key=_score)
    found = [_laid(pins, move, landmarks) for move in _voted_moves(pins, landmarks)]
    found = [fit for fit in found if _score(fit) > _score(stated) and fit.hits > fit.misses]
    if stated.hits:  # then it may be a damaged circuit, and a weak match elsewhere mere chance
        turned = 3 if stated.entries else 2
        found = [f for f in found if len(f.entries) + f.guns >= (2 if f.upright else turned)]
    found.sort(key=_score, reverse=True)
    best = [fit for fit in found if _score(fit) == _score(found[0])]
    if len(best) > 1 and not best[0].misses and not stated.entries:
        hint = "Keep one copy of the circuit, the way up that it was compiled."
        raise LifesynthError("the pins fit its cells in more than one way", Position(file), hint)
    return best[0] if len(best) == 1 else stated


def _score(fit: PinFit) -> tuple[int, bool]:
    return fit.hits + fit.guns, fit.upright


def _laid(pins: Pins, move: Transform, landmarks: Landmarks) -> PinFit:
    pins = moved(pins, move)
    probes = sum(map(landmarks.on_a_lane, pins.outputs.values()))
    guns = sum(landmarks.gun_at((x, y)) is not None for x, y, _ in pins.guns)
    return PinFit(move, pins, landmarks.entries & entry_cells(pins), probes, guns)


def _voted_moves(pins: Pins, landmarks: Landmarks) -> Iterator[Transform]:
    entries = sorted(entry_cells(pins))
    voters = entries[:: len(entries) // _VOTERS + 1]
    pairs = [(voters, sorted(landmarks.entries)), ([g[:2] for g in pins.guns], [*landmarks.guns])]
    for turn in ORIENTATIONS:
        votes = [
            np.array(places).reshape(-1, 2) @ (1, 1j) - complex(*turn.cell(cell))
            for cells, places in pairs
            for cell in cells
        ]
        shifts, counts = np.unique(np.concatenate([[], *votes]), return_counts=True)
        for shift in shifts[np.argsort(-counts, kind="stable")[:_SHIFTS]]:
            yield turn.then(Transform(dx=int(shift.real), dy=int(shift.imag)))
