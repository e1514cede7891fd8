"""Guns of `--rewrite rules`, beside the optimum and beside the rewrites from two-level forms.

python benchmarks/rules.py [FOLDER] [--functions 200] [--seed 0] [--library NAME ...]

Random four-input functions are given as sums of minterms, and the exact tables know their optima.
FOLDER holds the MCNC circuits as NAME.blif, at any depth; without it they are left out.
"""

import argparse
import random
import time
from pathlib import Path
from statistics import geometric_mean

from synthesis import ABC_ALONE, LIBRARIES, find

import lifesynth

PEERS = ("dnf", "cnf", "simplify", "factor")


def measured(spec: object, library: str, rewrite: str) -> tuple[int | None, float]:
    """Guns, or None if the rewrite gives up, and CPU seconds."""
    start = time.process_time()
    try:
        guns = lifesynth.synthesise(spec, library=library, rewrite=rewrite).guns
    except lifesynth.GaveUpError:
        guns = None
    return guns, time.process_time() - start


def sum_of_minterms(table: int) -> str:
    products = (
        " & ".join("~" * (~row >> bit & 1) + name for bit, name in enumerate("abcd"))
        for row in range(16)
        if table >> row & 1
    )
    return f"input a, b, c, d\nf = {' | '.join(products)}"


def random_functions(libraries: list[str], functions: int, seed: int) -> None:
    specs = [*map(sum_of_minterms, random.Random(seed).sample(range(1, 2**16), functions))]
    print(
        "| Library | Guns | Optimum | Ratio | Highest | Over 1.25 | Optimal | Seconds | Longest |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for library in libraries:
        fewest = [lifesynth.synthesise(spec, library=library).guns for spec in specs]
        runs = [measured(spec, library, "rules") for spec in specs]
        guns, seconds = [found or 0 for found, _ in runs], [spent for _, spent in runs]
        ratios = [found / least for found, least in zip(guns, fewest, strict=True)]
        print(
            f"| {library} | {sum(guns):,} | {sum(fewest):,} | {sum(guns) / sum(fewest):.3f} "
            f"| {max(ratios):.2f} | {sum(ratio > 1.25 for ratio in ratios)} | {ratios.count(1)} "
            f"| {sum(seconds) / functions:.2f} | {max(seconds):.2f} |",
            flush=True,
        )


def circuits(library: str, folder: Path) -> None:
    print(f"\n| In `{library}` | `rules` | Seconds | {' | '.join(f'`{p}`' for p in PEERS)} |")
    print("|---|--:|--:|" + "--:|" * len(PEERS))
    ratios: dict[str, list[float]] = {peer: [] for peer in PEERS}
    for name in ABC_ALONE:
        circuit = find(folder, name)
        guns, seconds = measured(circuit, library, "rules")
        assert guns, f"rules gave up on {name}"
        cells = []
        for peer in PEERS:
            theirs, _ = measured(circuit, library, peer)
            cells.append("gave up" if theirs is None else f"{theirs:,}")
            ratios[peer] += [guns / theirs] if theirs else []
        print(f"| {name} | {guns:,} | {seconds:.1f} | {' | '.join(cells)} |", flush=True)
    means = " | ".join(f"{geometric_mean(ratios[peer]):.2f}" for peer in PEERS)
    print(f"| Geometric mean of `rules` over it, where it gave a form | | | {means} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--functions", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--library", nargs="+", choices=LIBRARIES, default=list(LIBRARIES))
    options = parser.parse_args()
    if options.functions:
        random_functions(options.library, options.functions, options.seed)
    for library in options.library if options.folder else ():
        circuits(library, options.folder)


if __name__ == "__main__":
    main()
