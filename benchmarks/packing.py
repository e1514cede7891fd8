"""Guns, area and read_at beside LogiCell's, and how the packed area grows with the guns.

python benchmarks/packing.py [--guns 10 100 1000] [--effort 1] [--objective guns]

Every layout is proved from its cells before it is reported. Times are for placement alone.
"""

import argparse
import random
import time
from collections.abc import Callable
from pathlib import Path

import lifesynth
from lifesynth.core.contracts import Placer
from lifesynth.core.netlist import Netlist, NetlistBuilder
from lifesynth.parts.render import render
from lifesynth.place.packed import Packed
from lifesynth.place.row import Row
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.judge import judge

EXAMPLES = Path(__file__).parents[1] / "examples"

# Measured on the patterns of Rennard's LogiCell applet: guns, area and the generation to read at.
LOGICELL: dict[str, tuple[str | Path, int, int, int]] = {
    "NOT": ("f = ~a", 2, 2_916, 91),
    "AND": ("f = a & b", 3, 7_493, 183),
    "OR": ("f = a | b", 4, 14_186, 275),
    "XOR": ("f = a ^ b", 9, 80_993, 743),
    "XOR of 3": ("f = a ^ b ^ c", 25, 654_930, 2_227),
    "XOR of 4": ("f = a ^ b ^ c ^ d", 57, 3_459_755, 5_199),
    "Half adder": ("s = a ^ b; c = a & b", 12, 110_047, 743),
    "2-bit adder": (EXAMPLES / "adder.bool", 56, 1_476_048, 2_603),
}

Grow = Callable[[NetlistBuilder, list[int], random.Random], int]


def _bushy(builder: NetlistBuilder, pool: list[int], rng: random.Random) -> int:
    arity = 3 if len(pool) > 2 and rng.random() < 0.3 else 2
    operands = [pool.pop(rng.randrange(len(pool))) for _ in range(arity)]
    return builder.mask(*operands) if arity == 3 else builder.inhibit(*operands)


def _deep(builder: NetlistBuilder, pool: list[int], _rng: random.Random) -> int:
    return builder.inhibit(pool.pop(0), pool.pop())


def _wide(builder: NetlistBuilder, pool: list[int], _rng: random.Random) -> int:
    return builder.inhibit(pool.pop(), pool.pop())


def _masks(builder: NetlistBuilder, pool: list[int], rng: random.Random) -> int:
    if len(pool) == 2:
        return _deep(builder, pool, rng)
    return builder.mask(pool.pop(0), pool.pop(), pool.pop())


# Each joins some subtrees of a pool, whose last is the newest.
FAMILIES: dict[str, Grow] = {
    "Random tree": _bushy,
    "Deep chain": _deep,
    "Wide OR": _wide,
    "XOR chain": _masks,
}


def tree(grow: Grow, guns: int) -> Netlist:
    rng = random.Random(1)
    builder = NetlistBuilder(f"x{n}" for n in range(16))
    pool = [builder.input(rng.randrange(16)) for _ in range(guns)]
    while len(pool) > 1:
        pool.append(grow(builder, pool, rng))
    return builder.build("tree", [("f", pool[0])])


def measure(placer: Placer, netlist: Netlist) -> tuple[int, int, float]:
    """The area, read_at and CPU seconds."""
    started = time.process_time()
    layout = placer.place(netlist)
    seconds = time.process_time() - started
    pattern = render(layout)
    verdict = judge(pattern, layout.pins, netlist.to_circuit(), engine=Tiles(), method="prove")
    if verdict.verdict != "proved":
        raise SystemExit(f"{netlist.name}: {verdict.verdict}: {verdict.reason}")
    return pattern.area, layout.pins.read_at, seconds


def beside_logicell(packed: Packed) -> None:
    print("Guns / area / read_at\n")
    print("| Circuit | LogiCell | `paper`, `row` | `collision`, `packed` | Smaller by | Time |")
    print("|---|---|---|---|---|---|")
    for name, (spec, *theirs) in LOGICELL.items():
        columns = [theirs]
        for library, placer in (("paper", Row()), ("collision", packed)):
            netlist = lifesynth.synthesise(spec, library=library, placer="packed").netlist
            area, read_at, seconds = measure(placer, netlist)
            columns.append([netlist.guns, area, read_at])
        cells = " | ".join(" / ".join(f"{figure:,}" for figure in column) for column in columns)
        print(f"| {name} | {cells} | {theirs[1] / area:.1f}× | {seconds:.1f} s |", flush=True)


def growth(packed: Packed, sizes: list[int]) -> None:
    print("\nCells per gun\n")
    print(f"| Tree | {' | '.join(f'{guns:,} guns' for guns in sizes)} |")
    print("|---" * (1 + len(sizes)) + "|")
    for name, grow in FAMILIES.items():
        results = [(guns, *measure(packed, tree(grow, guns))) for guns in sizes]
        cells = (f"{area // guns:,} ({seconds:.1f} s)" for guns, area, _, seconds in results)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--guns", type=int, nargs="+", default=[10, 100, 1_000])
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--objective", default="guns", choices=["guns", "area", "latency"])
    arguments = parser.parse_args()
    packed = Packed(effort=arguments.effort, objective=arguments.objective)
    Packed(effort=0).place(tree(_bushy, 30))  # loads the compiled loops, outside the timings
    beside_logicell(packed)
    growth(packed, arguments.guns)


if __name__ == "__main__":
    main()
