"""Damage a memory's loops, and check that the cells bear out whatever the proof says of them.

    python benchmarks/memory_damage.py [--count 500] [--seed 0] [--runs N] [PATTERN.rle ...]

The proof may simulate nothing here. A pattern that it calls `proved` must show every word in its
cells, and take a write; one that it calls `failed` must go wrong on the counterexample. The
first takes some hundred ticks, so `--runs` bounds how often it is done.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, product
from math import dist
from pathlib import Path
from typing import NamedTuple

from damage import Damaged

from lifesynth.core.circuit import Circuit
from lifesynth.core.geometry import Cell, Glider, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import pins_path, read_pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells, outlets, taking
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pinned.loading import with_words
from lifesynth.pipeline.projects.opening import open_design
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.clocked.watch import watch
from lifesynth.verify.judge import judge
from lifesynth.verify.proof.memory.ports import MemorySignals
from lifesynth.verify.proof.memory.preloaded import moment
from lifesynth.verify.proof.pieces import UnprovedError
from lifesynth.verify.proof.recover import analyse
from lifesynth.verify.proof.symbolic import SLOT
from lifesynth.verify.proof.wiring import SlotStream
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import matched_pins

STORED = Path(__file__).parents[1] / "tests" / "stored"
SAMPLES = STORED / "banks-2" / "banked.rle", STORED / "turns-2" / "mixing.rle"
_REFLECTORS = "bumper", "buckaroo", "snark", "bouncer"


class Outcome(NamedTuple):
    damage: str
    proof: str
    borne_out: bool | None  # by the cells; None if they were not run


class Loaded:
    """A proved pattern with the ports `address`, `data` and `write`."""

    def __init__(self, path: Path) -> None:
        self.pattern, self.pins = read_pattern(path), read_pins(pins_path(path))
        self.spec: Circuit = open_design(
            path.with_suffix(".v"), Options(), self.pins
        ).design.circuit
        self.cells = self.pattern.to_set()
        machine = analyse(self.pattern, self.pins)
        signals = machine.signals
        assert isinstance(signals, MemorySignals)
        self.loops = signals.loops
        self.remembering = [site for site in machine.wiring.sites if site.part.automaton]
        self.streams = [s for loop in self.loops for leg in loop.legs for s in leg.streams]

    def with_cells(self, cells: frozenset[Cell]) -> Damaged:
        return Pattern.of(cells), self.pins

    @cached_property
    def slots(self) -> dict[bool, list[Glider]]:
        """The places for a glider on the loops' lanes, by whether there is one."""
        found: dict[bool, list[Glider]] = {False: [], True: []}
        for stream in self.streams:
            for glider in _places(stream):
                found[glider.cells(0) <= self.cells].append(glider)
        return found

    @cached_property
    def turns(self) -> list[SlotStream]:
        """Those of the loops' streams that come from a reflector or a fork."""
        return [stream for stream in self.streams if stream.parent]


def _places(stream: SlotStream) -> Iterator[Glider]:
    """The slots that are on its lane at generation 0."""
    start = stream.start
    for slot in range(-((start.time + 2 * stream.length) // SLOT), -start.time // SLOT + 1):
        yield start.delayed(SLOT * slot)


def add_glider(victim: Loaded, rng: random.Random) -> Damaged:
    return victim.with_cells(victim.cells | rng.choice(victim.slots[False]).cells(0))


def drop_glider(victim: Loaded, rng: random.Random) -> Damaged:
    return victim.with_cells(victim.cells - rng.choice(victim.slots[True]).cells(0))


def move_by_slots(victim: Loaded, rng: random.Random) -> Damaged:
    glider = rng.choice(victim.slots[True])
    moved = glider.delayed(SLOT * rng.choice([-2, -1, 1, 2]))
    return victim.with_cells(victim.cells - glider.cells(0) | moved.cells(0))


def move_a_little(victim: Loaded, rng: random.Random) -> Damaged:
    """Out of step, or off its lane."""
    glider = rng.choice(victim.slots[True])
    late = glider.delayed(rng.choice([-30, -4, -1, 1, 2, 30])).cells(0)
    aside = Transform(dx=rng.choice([-1, 1])).cells(glider.cells(0))
    return victim.with_cells(victim.cells - glider.cells(0) | rng.choice([late, late, aside]))


def change_a_turn(victim: Loaded, rng: random.Random) -> Damaged:
    """A glider more or fewer inside a reflector or a fork."""
    while True:
        site = rng.choice(victim.turns).source
        now, own = moment(site)[1], site.transform.cells(site.part.envelope)
        frames = sorted(sorted(cells) for into, cells in site.behaviour.frames if into == now)
        cells = victim.cells - own | site.transform.cells(rng.choice(frames))
        if cells != victim.cells:
            return victim.with_cells(cells)


def _redrawn(there: Glider, back: Glider, later: int) -> Iterator[list[Placed]]:
    """The U-turns from one of these lanes to the other that are so many generations longer."""
    for stations, kinds in product(range(1, 400), product(_REFLECTORS, repeat=2)):
        first = taking(kinds[0], there.ahead(stations))
        (across,) = outlets(first)
        run = across.distance_to(back.lane) - _run_in(kinds[1])
        second = taking(kinds[1], across.ahead(run))
        if run > 0 and outlets(second)[0].at(back.station) == back.delayed(later):
            yield [first, second]


def _run_in(kind: str) -> int:
    """The stations from a reflector's inlet to the lane that it turns onto."""
    part = PARTS[kind]
    assert part.inlet
    return part.inlet.distance_to(part.outlets[0].lane)


def lengthen_loop(victim: Loaded, rng: random.Random) -> Damaged:
    """Its outermost U-turn is moved, and it is filled again if the proof can still follow it."""
    assert victim.pins.clock
    (name,) = victim.pins.clock.memories
    left, top, width, height = victim.pattern.box
    u_turns = [
        (there, across, back)
        for leg in rng.choice(victim.loops).legs
        for back, across, there in zip(leg.streams, leg.streams[1:], leg.streams[2:], strict=False)
        if back.start.heading is not there.start.heading
    ]
    middle = left + width / 2, top + height / 2
    there, across, back = max(u_turns, key=lambda turn: dist(turn[1].start.point, middle))
    end = back.start.ahead(back.length)
    turns = (_redrawn(there.start, end, SLOT * n) for n in (rng.choice([1, 1, 1, -1]), 2))
    cells = set(victim.cells)
    for stream in there, across, back:
        cells -= {cell for glider in _places(stream) for cell in glider.cells(0)}
    for site in across.source, back.source:
        cells -= site.transform.cells(site.part.envelope)
    pattern = Pattern.of(cells | Pattern(initial_cells(next(chain(*turns)))).to_set())
    with suppress(UnprovedError):
        pattern = with_words(pattern, victim.pins, {name: victim.spec.memories[0].initial})
    return pattern, victim.pins


def change_a_state(victim: Loaded, rng: random.Random) -> Damaged:
    """A register or a clock's divider starts in another state, which moves a burst or a reset."""
    site = rng.choice([site for site in victim.remembering if site.part.kind[-1].isdigit()])
    kind = site.part.kind
    other = rng.choice([x for x in PARTS if x != kind and x[:-1] == kind[:-1]])
    old, new = (Pattern(initial_cells([Placed(x, site.transform)])).to_set() for x in (kind, other))
    return victim.with_cells(victim.cells - old | new)


def swap_loops(victim: Loaded, rng: random.Random) -> Damaged:
    """The pins name two loops the wrong way round. The cells are right."""
    clock = victim.pins.clock
    assert clock
    ((name, memory),) = clock.memories.items()
    a, b = rng.sample([cell for plane in memory.planes() for cell in plane], 2)
    banks = (memory.loops, *memory.banks)
    first, *others = (tuple({a: b, b: a}.get(cell, cell) for cell in bank) for bank in banks)
    memories = {name: memory._replace(loops=first, banks=tuple(others))}
    return victim.pattern, replace(victim.pins, clock=replace(clock, memories=memories))


DAMAGES: dict[str, Callable[[Loaded, random.Random], Damaged]] = {
    "a glider added": add_glider,
    "a glider dropped": drop_glider,
    "a glider moved by whole slots": move_by_slots,
    "a glider moved a little": move_a_little,
    "a glider inside a reflector": change_a_turn,
    "a loop too long or too short": lengthen_loop,
    "a register or divider in another state": change_a_state,
    "two loops swapped in the pins": swap_loops,
}


def every_word(spec: Circuit) -> list[dict[str, bool]]:
    """Each word is read, and some are written and read again."""
    rows = [(row, 0, 0) for row in range(spec.memories[0].depth)]
    rows += [(row, write, row) for write in (1, 0) for row in range(4)]
    return [
        {"write": bool(write)}
        | {x: bool(row >> i & 1) for i, x in enumerate(spec.buses["address"].ports)}
        | {x: bool(data >> i & 1) for i, x in enumerate(spec.buses["data"].ports)}
        for row, write, data in rows
    ]


def examine(spec: Circuit, pattern: Pattern, pins: Pins, patient: bool) -> tuple[str, bool | None]:
    engine = Tiles()
    proof = judge(pattern, pins, spec, engine=engine, method="prove", vectors=0)
    bench = Bench(pattern, matched_pins(pins, spec), engine)
    if proof.counterexample:
        seen = watch(bench, spec, proof.counterexample.ticks, only_last=True)
        return "failed", seen.verdict == "failed"
    if proof.verdict == "proved" and patient:
        return "proved", watch(bench, spec, every_word(spec)).verdict == "sampled"
    return proof.verdict, None


def campaign(numbers: range, victim: Loaded, runs: int) -> Iterator[Outcome]:
    for number in numbers:
        kind = list(DAMAGES)[number % len(DAMAGES)]
        damaged = DAMAGES[kind](victim, random.Random(number))
        outcome = Outcome(kind, *examine(victim.spec, *damaged, runs > 0))
        runs -= outcome.proof == "proved"
        yield outcome


def _row(title: str, outcomes: list[Outcome]) -> str:
    proofs = Counter(outcome.proof for outcome in outcomes)
    counts = [len(outcomes), *(proofs[verdict] for verdict in ("proved", "failed", "undecided"))]
    counts += (sum(x.borne_out is found for x in outcomes) for found in (True, False))
    return f"| {title} | {' | '.join(map(str, counts))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="of the first pattern")
    parser.add_argument("--runs", type=int, default=sys.maxsize, help="of `proved` patterns")
    parser.add_argument("patterns", nargs="*", type=Path, default=SAMPLES, help="with STEM.v")
    arguments, outcomes = parser.parse_args(), list[Outcome]()
    share = -(-arguments.count // len(arguments.patterns))
    for place, path in enumerate(arguments.patterns):
        numbers = range(arguments.seed, arguments.seed + arguments.count)[share * place :][:share]
        found = campaign(numbers, Loaded(path), arguments.runs)
        for number, outcome in zip(numbers, found, strict=True):
            print(f"pattern {number}: {outcome}", file=sys.stderr, flush=True)
            outcomes.append(outcome)
    print("| Damage | Patterns | `proved` | `failed` | `undecided` | Borne out | Contradicted |")
    print("|---|" + "---:|" * 6)
    for kind in DAMAGES:
        print(_row(kind, [outcome for outcome in outcomes if outcome.damage == kind]))
    print(_row("all", outcomes))
    return int(any(outcome.borne_out is False for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
