"""Damage compiled patterns, and check that the proof never contradicts full simulation.

python benchmarks/damage.py [--count 2000] [--seed 0]
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import lifesynth
from lifesynth.core.circuit import Circuit
from lifesynth.core.geometry import Cell, Transform
from lifesynth.core.layout import Layout, Placed
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import firing, initial_cells, outlets
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.judge import judge
from lifesynth.verify.proof.recover import analyse, recover

EXAMPLES = Path(__file__).parents[1] / "examples"
DESIGNS = (  # example, library, rewrite, placer
    ("xor", "paper", "xor9", "row"),
    ("full_adder", "collision", "best", "packed"),
    ("adder", "collision", "best", "packed"),
    ("adder", "collision", "none", "routed"),
    ("adder4", "collision", "none", "routed"),
)


@dataclass(frozen=True)
class Victim:
    spec: Circuit
    layout: Layout
    pattern: Pattern

    def with_cells(self, flipped: frozenset[Cell]) -> "Damaged":
        return Pattern.of(self.pattern.to_set() ^ flipped), self.layout.pins

    @cached_property
    def free_guns(self) -> list[Placed]:
        """Those without a stopper. Their gliders end the lanes that have no eater."""
        streams = analyse(self.pattern, self.layout.pins).wiring.streams
        free = (s.source for s in streams if not s.source.feed and not s.stopper)
        return [Placed(site.part.kind, site.transform) for site in free]

    def with_part(
        self,
        rng: random.Random,
        change: Callable[[Placed], list[Placed]],
        among: Sequence[Placed] = (),
    ) -> "Damaged":
        parts = list(self.layout.parts)
        index = parts.index(rng.choice(among or parts))
        parts[index : index + 1] = change(parts[index])
        return Pattern(initial_cells(parts)), self.layout.pins

    def with_pins(self, pins: Pins) -> "Damaged":
        return self.pattern, pins


Damaged = tuple[Pattern, Pins]


class Result(NamedTuple):
    damage: str
    proof: str
    simulation: str

    @property
    def contradicts(self) -> bool:
        return self.proof not in ("undecided", self.simulation)


def _beside(cell: Cell, rng: random.Random) -> Cell:
    dx, dy = rng.choice([(i, j) for i in range(-2, 3) for j in range(-2, 3) if i or j])
    return cell[0] + dx, cell[1] + dy


def flip_cell(victim: Victim, rng: random.Random) -> Damaged:
    x, y = rng.choice(victim.pattern.cells.tolist())
    left, top, width, height = victim.pattern.box
    anywhere = left + rng.randrange(width), top + rng.randrange(height)
    return victim.with_cells(frozenset([rng.choice([(x, y), _beside((x, y), rng), anywhere])]))


def move_part(victim: Victim, rng: random.Random) -> Damaged:
    dx, dy = _beside((0, 0), rng)
    return victim.with_part(rng, lambda placed: [placed.moved(Transform(dx=dx, dy=dy))])


def slide_part(victim: Victim, rng: random.Random) -> Damaged:
    """Along its own lane and in step with it: the move that most often leaves a pattern working."""

    def slide(placed: Placed) -> list[Placed]:
        part = PARTS[placed.kind]
        heading = placed.transform.glider(part.inlet or part.outlets[0]).heading
        n = rng.choice([-1, 1]) * rng.randint(1, 12)
        return [placed.moved(Transform(dx=n * heading.dx, dy=n * heading.dy, delay=4 * n))]

    return victim.with_part(rng, slide)


def rephase_part(victim: Victim, rng: random.Random) -> Damaged:
    def rephase(placed: Placed) -> list[Placed]:
        return [placed.moved(Transform(delay=rng.choice([-2, -1, 1, 2, rng.randrange(1, 60)])))]

    while True:  # a still life has no phase
        pattern, pins = victim.with_part(rng, rephase)
        if pattern != victim.pattern:
            return pattern, pins


def remove_part(victim: Victim, rng: random.Random) -> Damaged:
    return victim.with_part(rng, lambda _: [])


def remove_eater(victim: Victim, rng: random.Random) -> Damaged:
    """Its lane then seems to end at its last collision."""
    eaters = [placed for placed in victim.layout.parts if placed.kind == "eater"]
    return victim.with_part(rng, lambda _: [], among=eaters)


def withdraw_shield(victim: Victim, rng: random.Random) -> Damaged:
    """A free-running gun moved back along its lane, in step: only its first gliders are lost."""

    def withdraw(placed: Placed) -> list[Placed]:
        heading, n = outlets(placed)[0].heading, rng.choice([2, 5, 10, 20, 40, 80, 160])
        n = rng.randint(n // 2, n)
        return [placed.moved(Transform(dx=-n * heading.dx, dy=-n * heading.dy, delay=-4 * n))]

    return victim.with_part(rng, withdraw, among=victim.free_guns)


def weaken_shield(victim: Victim, rng: random.Random) -> Damaged:
    """A free-running gun removed, half a period late, or firing every other glider."""

    def weaken(placed: Placed) -> list[Placed]:
        late = outlets(placed)[0].delayed(rng.choice([0, 30]))
        return rng.choice([[], [firing("gun60", late)], [placed.moved(Transform(delay=30))]])

    while True:  # half a period is a whole one to a p30 gun
        pattern, pins = victim.with_part(rng, weaken, among=victim.free_guns)
        if pattern != victim.pattern:
            return pattern, pins


def restart(victim: Victim, rng: random.Random) -> Damaged:
    """All parts in another phase together, which changes whose first glider comes first."""
    later, pins = Transform(delay=rng.randrange(1, victim.layout.pins.period)), victim.layout.pins
    cells = initial_cells(placed.moved(later) for placed in victim.layout.parts)
    return Pattern(cells), replace(pins, read_at=pins.read_at + later.delay)


def add_glider(victim: Victim, rng: random.Random) -> Damaged:
    lane = rng.choice(victim.layout.lanes)
    glider = lane.start.ahead(rng.randint(0, lane.length))
    aside = Transform(dx=rng.choice([0, rng.randint(-12, 12)]))
    return victim.with_cells(aside.cells(glider.cells(glider.time + rng.randrange(4))))


def add_block(victim: Victim, rng: random.Random) -> Damaged:
    """Beside a lane or a part. The proof knows blocks, since a panel's names are made of them."""
    lane = rng.choice(victim.layout.lanes)
    glider = lane.start.ahead(rng.randint(0, lane.length))
    x, y = rng.choice([min(glider.cells(glider.time)), rng.choice(victim.pattern.cells.tolist())])
    place = Transform(dx=x + rng.randint(-9, 9), dy=y + rng.randint(-9, 9))
    return victim.with_cells(place.cells(PARTS["block"].cells))


def miswire_inputs(victim: Victim, rng: random.Random) -> Damaged:
    pins = victim.layout.pins
    inputs = {name: list(cells) for name, cells in pins.inputs.items()}
    name, other = rng.sample([name for name in inputs if inputs[name]], 2)
    cell = inputs[name].pop(rng.randrange(len(inputs[name])))
    match rng.randrange(4):
        case 0:
            inputs[name].append(_beside(cell, rng))
        case 1:
            inputs[other].append(cell)
        case 2:
            inputs[name], inputs[other] = inputs[other], [*inputs[name], cell]
    return victim.with_pins(replace(pins, inputs={n: tuple(c) for n, c in inputs.items()}))


def move_probe(victim: Victim, rng: random.Random) -> Damaged:
    pins = victim.layout.pins
    name = rng.choice(list(pins.outputs))
    lane = rng.choice(victim.layout.lanes)
    glider = lane.start.ahead(rng.randint(0, lane.length))
    on_a_lane = min(glider.cells(glider.time + (pins.read_at - glider.time) % pins.period))
    probe = rng.choice([_beside(pins.outputs[name], rng), on_a_lane])
    return victim.with_pins(replace(pins, outputs={**pins.outputs, name: probe}))


def mistime(victim: Victim, rng: random.Random) -> Damaged:
    """`read_at` a few generations or whole periods out, or the wrong period."""
    pins = victim.layout.pins
    if rng.random() < 0.2:
        periods = [period for period in (15, 30, 45, 60, 120) if period != pins.period]
        return victim.with_pins(replace(pins, period=rng.choice(periods)))
    shift = rng.choice([1, pins.period]) * rng.choice([-4, -3, -2, -1, 1, 2])
    return victim.with_pins(replace(pins, read_at=max(0, pins.read_at + shift)))


DAMAGES: dict[str, Callable[[Victim, random.Random], Damaged]] = {
    "a cell flipped": flip_cell,
    "a part moved": move_part,
    "a part slid along its lane": slide_part,
    "a part rephased": rephase_part,
    "a part removed": remove_part,
    "a needed eater removed": remove_eater,
    "a shielding gun moved away": withdraw_shield,
    "a shielding gun weakened": weaken_shield,
    "started in another phase": restart,
    "a stray glider": add_glider,
    "a stray block": add_block,
    "wrong entry cells": miswire_inputs,
    "a wrong probe": move_probe,
    "a wrong read_at or period": mistime,
}


def compile_victim(design: str, library: str, rewrite: str, placer: str) -> Victim:
    spec = BoolReader().read(EXAMPLES / f"{design}.bool")
    result = lifesynth.flow(spec, library=library, rewrite=rewrite, placer=placer, method="prove")
    if result.verdict.verdict != "proved":
        raise RuntimeError(f"{design} is not proved even undamaged: {result.verdict.reason}")
    return Victim(spec, recover(result.pattern, result.pins), result.pattern)


def campaign(count: int, seed: int, designs: Sequence[tuple[str, ...]] = DESIGNS) -> list[Result]:
    """The proof may simulate nothing here, so that the two verdicts are independent."""
    rng, engine = random.Random(seed), Tiles()
    victims = [compile_victim(*design) for design in designs]
    results = []
    for number in range(count):
        victim, damage = rng.choice(victims), list(DAMAGES)[number % len(DAMAGES)]
        pattern, pins = DAMAGES[damage](victim, rng)
        every = 2 ** len(pins.inputs)
        proof = judge(pattern, pins, victim.spec, engine=engine, method="prove", vectors=0)
        seen = judge(pattern, pins, victim.spec, engine=engine, method="simulate", vectors=every)
        results.append(Result(damage, proof.verdict, seen.verdict))
    return results


def _row(title: str, results: list[Result]) -> str:
    proofs = Counter(result.proof for result in results)
    working = sum(result.simulation == "proved" for result in results)
    wrong = sum(result.contradicts for result in results)
    counts = len(results), working, proofs["proved"], proofs["failed"], proofs["undecided"], wrong
    return f"| {title} | {' | '.join(f'{count:,}' for count in counts)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    results = campaign(arguments.count, arguments.seed)
    print("| Damage | Patterns | Still work | `proved` | `failed` | `undecided` | Contradicted |")
    print("|---|" + "---:|" * 6)
    for damage in DAMAGES:
        print(_row(damage, [result for result in results if result.damage == damage]))
    print(_row("all", results))
    return int(any(result.contradicts for result in results))


if __name__ == "__main__":
    sys.exit(main())
