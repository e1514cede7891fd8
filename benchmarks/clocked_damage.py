"""Damage clocked patterns, and check that the cells bear out whatever the proof says of them.

    python benchmarks/clocked_damage.py [--count 1000] [--seed 0]

The proof may simulate nothing here. A pattern that it calls `proved` must follow its source in
several long runs, and one that it calls `failed` must go wrong on the counterexample.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import damage
from damage import Damaged, Victim

import lifesynth
from lifesynth.core.circuit import Circuit
from lifesynth.core.geometry import Cell, Glider, Heading, Transform
from lifesynth.core.layout import Placed
from lifesynth.core.life import halo
from lifesynth.core.pattern import Clocking, Pattern, Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import initial_cells, inlet, outlets
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.clocked.watch import watch
from lifesynth.verify.judge import judge
from lifesynth.verify.proof.recover import analyse, recover
from lifesynth.verify.proof.wiring import Site
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import matched_pins

DESIGNS = (
    "output q, both; q <= q ^ a; both = q & b",
    "output q0, q1, q2; q0 <= q0 ^ go; q1 <= q1 ^ go & q0; q2 <= q2 ^ go & q0 & q1",
    "output last; first <= d; second <= first; last <= second; init second = 1",
    "output r0, r2; r0 <= r1 ^ r2; r1 <= r0; r2 <= r1; init r0 = 1",
    "output found, idle; seen <= x & ~clear; found = seen & ~x; idle <= ~seen & ~clear | idle & x",
)
SHORT_RUN, LONG_RUN, LONG_RUNS = 48, 200, 3  # in ticks; the long ones are for `proved`
SLOT = 15  # cells along a lane from one glider to the next


class Finding(NamedTuple):
    damage: str
    proof: str
    works: bool  # in every run of the cells

    @property
    def contradicts(self) -> bool:
        return self.proof != "undecided" and (self.proof == "proved") != self.works


def _clock(victim: Victim) -> Clocking:
    assert victim.layout.pins.clock
    return victim.layout.pins.clock


def _remembering(victim: Victim, *, registers: bool) -> list[Placed]:
    parts = victim.layout.parts
    return [p for p in parts if PARTS[p.kind].automaton and PARTS[p.kind].is_register == registers]


def _in_another_state(placed: Placed, rng: random.Random) -> list[Placed]:
    """A fuse's other state is to be gone."""
    stem = placed.kind.rstrip("0123456789")
    kinds = [kind for kind in PARTS if kind[:-1] == stem and kind != placed.kind]
    return [placed._replace(kind=rng.choice(kinds))] if kinds else []


def register_glider(victim: Victim, rng: random.Random) -> Damaged:
    """One of the gliders that hold a register's bit taken away, or moved along its lane."""
    cells, register = victim.pattern.to_set(), rng.choice(_remembering(victim, registers=True))
    own = set(map(tuple, initial_cells([register]).tolist()))
    shapes = _glider_shapes()
    gliders = [
        (glider, heading)
        for x, y in sorted(own)
        for shape, heading in shapes
        if (glider := Transform(dx=x, dy=y).cells(shape)) <= own
        if len(_around(glider) & cells) == len(glider)
    ]
    if not gliders:
        return victim.with_part(rng, lambda p: _in_another_state(p, rng), among=[register])
    (glider, heading), n = rng.choice(gliders), rng.choice([0, 0, -SLOT, -1, 1, SLOT])
    moved = Transform(dx=n * heading.dx, dy=n * heading.dy).cells(glider) if n else frozenset()
    return Pattern.of(cells - glider | moved), victim.layout.pins


def _glider_shapes() -> list[tuple[frozenset[Cell], Heading]]:
    """In every phase and heading, with one cell at the origin."""
    gliders = [Glider(heading, 0, 0, 0) for heading in Heading]
    phases = [(glider.cells(time), glider.heading) for glider in gliders for time in range(4)]
    return [(Transform(dx=-min(c)[0], dy=-min(c)[1]).cells(c), heading) for c, heading in phases]


def _around(cells: frozenset[Cell]) -> frozenset[Cell]:
    return cells | halo(cells)


def flip_register(victim: Victim, rng: random.Random) -> Damaged:
    among = _remembering(victim, registers=True)
    return victim.with_part(rng, lambda placed: _in_another_state(placed, rng), among)


def skew_clock(victim: Victim, rng: random.Random) -> Damaged:
    """The register flips some slots sooner or later: all its paths are too long or too short."""
    among = _remembering(victim, registers=False)
    return victim.with_part(rng, lambda placed: _in_another_state(placed, rng), among)


def _slides(victim: Victim) -> Iterator[tuple[tuple[Site, Site], Heading]]:
    """Pairs of parts that can move along a heading, and change only the length of a path: the
    two turns of a U, and an input's gun and stopper."""
    for stream in analyse(victim.pattern, victim.layout.pins).wiring.streams:
        first, second = stream.source, stream.sink
        if stream.stopper:
            yield (first, stream.stopper), stream.start.heading
        if second and all(len(site.streams) == 1 and site.feed for site in (first, second)):
            entering = inlet(Placed(first.part.kind, first.transform)).heading
            leaving = outlets(Placed(second.part.kind, second.transform))[0].heading
            if (entering.dx, entering.dy) == (-leaving.dx, -leaving.dy):
                yield (first, second), entering


def stretch_path(victim: Victim, rng: random.Random) -> Damaged:
    """By whole slots, so that every glider keeps its phase."""
    if not (slides := list(_slides(victim))):
        return skew_clock(victim, rng)
    (sites, heading), n = rng.choice(slides), SLOT * rng.choice([-4, -2, -1, -1, 1, 1, 2, 4])
    move, places = Transform(dx=n * heading.dx, dy=n * heading.dy), [s.transform for s in sites]
    parts = [p.moved(move) if p.transform in places else p for p in victim.layout.parts]
    drawn = places[1].cells(halo(PARTS["stopper"].cells)) if sites[1].input else ()
    pins, clock = victim.layout.pins, _clock(victim)
    raises, lowers = (
        {name: tuple(move.cell(c) if c in drawn else c for c in at) for name, at in side.items()}
        for side in (pins.inputs, clock.lowers)
    )
    pins = replace(pins, inputs=raises, clock=replace(clock, lowers=lowers))
    return Pattern(initial_cells(parts)), pins


def _error(victim: Victim, rng: random.Random) -> int:
    """A few generations, a few slots, or a whole tick."""
    pins = victim.layout.pins
    steps = [1, 2, 7, 30, *(pins.period * n for n in (1, 1, 2, 3, 6)), _clock(victim).tick]
    return rng.choice([-1, 1]) * rng.choice(steps)


def wrong_tick(victim: Victim, rng: random.Random) -> Damaged:
    pins, clock = victim.layout.pins, _clock(victim)
    tick = max(1, clock.tick + _error(victim, rng))
    clock = replace(clock, tick=tick)
    return victim.with_pins(replace(pins, read_at=min(pins.read_at, tick), clock=clock))


def wrong_start(victim: Victim, rng: random.Random) -> Damaged:
    """Half of the time the outputs are still read when they were, and only the inputs move."""
    pins, clock = victim.layout.pins, _clock(victim)
    while (start := clock.start + _error(victim, rng)) < 0:
        pass
    read_at = pins.read_at + rng.choice([0, clock.start - start])
    read_at = read_at if 0 <= read_at <= clock.tick else pins.read_at
    return victim.with_pins(replace(pins, read_at=read_at, clock=replace(clock, start=start)))


def wrong_read_at(victim: Victim, rng: random.Random) -> Damaged:
    pins = victim.layout.pins
    while not 0 <= (read_at := pins.read_at + _error(victim, rng)) <= _clock(victim).tick:
        pass
    return victim.with_pins(replace(pins, read_at=read_at))


def wrong_pencil(victim: Victim, rng: random.Random) -> Damaged:
    """A cell too few or too many among those that raise or lower an input."""
    pins, clock = victim.layout.pins, _clock(victim)
    if not (names := [name for name, cells in pins.inputs.items() if cells]):
        return damage.move_probe(victim, rng)
    sides, name = [dict(pins.inputs), dict(clock.lowers)], rng.choice(names)
    side = rng.choice(sides)
    (x, y), *rest = rng.sample(side[name], len(side[name]))
    side[name] = (*rest, *rng.choice([[], [(x, y), (x + rng.choice([-2, -1, 1, 2]), y)]]))
    return victim.with_pins(replace(pins, inputs=sides[0], clock=replace(clock, lowers=sides[1])))


DAMAGES: dict[str, Callable[[Victim, random.Random], Damaged]] = {
    "a cell flipped": damage.flip_cell,
    "a part moved": damage.move_part,
    "a part slid along its lane": damage.slide_part,
    "a part rephased": damage.rephase_part,
    "a part removed": damage.remove_part,
    "a stray glider": damage.add_glider,
    "a stray block": damage.add_block,
    "a register's glider": register_glider,
    "a register's first value": flip_register,
    "a clock skewed": skew_clock,
    "a path too short or too long": stretch_path,
    "a wrong tick": wrong_tick,
    "a wrong start": wrong_start,
    "a wrong read_at": wrong_read_at,
    "wrong raise or lower cells": wrong_pencil,
    "a wrong probe": damage.move_probe,
}


def victim_of(spec: Circuit, pattern: Pattern, pins: Pins) -> Victim:
    verdict = judge(pattern, pins, spec, engine=Tiles(), method="prove")
    if verdict.verdict != "proved":
        raise RuntimeError(f"{spec.name} is not proved even undamaged: {verdict.reason}")
    return Victim(spec, recover(pattern, pins), pattern)


def compiled(source: str) -> Victim:
    result = lifesynth.flow(source, vectors=0)
    return victim_of(read_design(source, Options()).circuit, result.pattern, result.pins)


def examine(spec: Circuit, pattern: Pattern, pins: Pins, seed: int) -> tuple[str, bool]:
    """The proof's verdict, and whether the cells work."""
    engine = Tiles()
    proof = judge(pattern, pins, spec, engine=engine, method="prove", vectors=0)
    if proof.counterexample:
        bench = Bench(pattern, matched_pins(pins, spec), engine)
        return "failed", watch(bench, spec, proof.counterexample.ticks).verdict != "failed"
    runs = [LONG_RUN] * LONG_RUNS if proof.verdict == "proved" else [SHORT_RUN]
    samples = (
        judge(pattern, pins, spec, engine=engine, method="simulate", vectors=ticks, seed=seed + n)
        for n, ticks in enumerate(runs)
    )
    return proof.verdict, all(sample.verdict == "sampled" for sample in samples)


def campaign(count: int, seed: int, victims: Sequence[Victim]) -> Iterator[Finding]:
    for number in range(count):
        rng = random.Random(f"{seed} {number}")
        victim, kind = rng.choice(victims), list(DAMAGES)[number % len(DAMAGES)]
        yield Finding(kind, *examine(victim.spec, *DAMAGES[kind](victim, rng), number))


def _row(title: str, findings: list[Finding]) -> str:
    proofs = Counter(finding.proof for finding in findings)
    counts = [len(findings), sum(finding.works for finding in findings)]
    counts += [proofs[verdict] for verdict in ("proved", "failed", "undecided")]
    counts += [sum(finding.contradicts for finding in findings)]
    return f"| {title} | {' | '.join(f'{count:,}' for count in counts)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, findings = parser.parse_args(), list[Finding]()
    for finding in campaign(arguments.count, arguments.seed, [*map(compiled, DESIGNS)]):
        if finding.contradicts:
            print(f"pattern {len(findings)}: {finding}", file=sys.stderr, flush=True)
        findings.append(finding)
    print("| Damage | Patterns | Still work | `proved` | `failed` | `undecided` | Contradicted |")
    print("|---|" + "---:|" * 6)
    for kind in DAMAGES:
        print(_row(kind, [finding for finding in findings if finding.damage == kind]))
    print(_row("all", findings))
    return int(any(finding.contradicts for finding in findings))


if __name__ == "__main__":
    sys.exit(main())
