"""Read every pattern that Golly ships, and advance a sample beside `bgolly`, on one thread and two.

Golly reads each original file itself and answers in macrocell, which keeps the position, so the
readers are checked along with the engine.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import pattern_suffix, read_pattern
from lifesynth.simulate.tiles import Tiles

THREADS = (1, 2)


def read_all(folder: Path) -> tuple[dict[Path, Pattern], Counter[tuple[str, str]]]:
    """The RLE patterns, and how many files of each format had each outcome."""
    patterns, outcomes = {}, Counter[tuple[str, str]]()
    for path in sorted(folder.rglob("*")):
        kind = pattern_suffix(path).removesuffix(".gz")
        if kind not in (".rle", ".mc", ".lif", ".mcl"):
            continue
        try:
            pattern = read_pattern(path)
        except LifesynthError as error:
            outcome = "past a limit" if isinstance(error, LimitError) else "FAULT"
            outcome = "another rule or grid" if error.cause.startswith("the rule ") else outcome
            if outcome != "another rule or grid":
                print(error)
        else:
            outcome = "read"
            if kind == ".rle":
                patterns[path] = pattern
        outcomes[kind, outcome] += 1
    return patterns, outcomes


def in_golly(path: Path, generations: int) -> Pattern:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.mc")
        command = ["bgolly", "-q", "-q", "-a", "HashLife", "-m", str(generations), "-o"]
        subprocess.run([*command, result, path], check=True, capture_output=True)
        return read_pattern(result)


def agrees(path: Path, pattern: Pattern, generations: int) -> bool:
    """Golly centres a file that has no position, so both are measured from where they started."""
    start, end = in_golly(path, 0), in_golly(path, generations)
    shift = np.subtract(start.box[:2], pattern.box[:2])
    runs = (Tiles(threads=threads).advance(pattern, generations) for threads in THREADS)
    same_ends = all(Pattern(ours.cells + shift) == end for ours in runs)
    return Pattern(pattern.cells + shift) == start and same_ends


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("/usr/share/golly/Patterns"))
    parser.add_argument("--sample", type=int, default=50)
    parser.add_argument("--generations", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    started = time.process_time()
    patterns, outcomes = read_all(args.folder)
    for (kind, outcome), files in sorted(outcomes.items()):
        print(f"{kind:5} {outcome:22} {files:4}")
    print(f"read in {time.process_time() - started:.1f} s of CPU")
    sample = random.Random(args.seed).sample(list(patterns), min(args.sample, len(patterns)))
    wrong = [path for path in sample if not agrees(path, patterns[path], args.generations)]
    for path in wrong:
        print(f"differs from bgolly: {path}")
    print(f"{len(sample) - len(wrong)} of {len(sample)} agree after {args.generations} generations")
    return int(bool(wrong) or not sample or any(outcome == "FAULT" for _, outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
