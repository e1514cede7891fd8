"""How much faster `lifesynth verify` is with two jobs or threads, and on a local Dask cluster.

Times are for the whole command, start-up included, so run it on an idle machine.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

EXAMPLES = Path(__file__).parent.parent / "examples"
LIFESYNTH = Path(sys.executable).with_name("lifesynth")


def timed(*arguments: object) -> tuple[float, float, dict[str, object]]:
    """Wall seconds, CPU seconds, and what the command printed."""
    before, started = getrusage(RUSAGE_CHILDREN), time.perf_counter()
    printed = subprocess.check_output([LIFESYNTH, *map(str, arguments), "--json"])
    wall, after = time.perf_counter() - started, getrusage(RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return wall, cpu, json.loads(printed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", type=Path, nargs="?", default=EXAMPLES / "adder32.bool")
    parser.add_argument("--pattern", type=Path, help="compiled already")
    parser.add_argument("--placer", default="routed")
    parser.add_argument("--vectors", type=int, default=8192)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3, help="of each, in turn; the fastest counts")
    parser.add_argument("--dask", action="store_true", help="needs the dask extra")
    arguments = parser.parse_args()
    spec, jobs = arguments.spec, arguments.jobs

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        pattern = arguments.pattern or folder / f"{spec.stem}.rle"
        if not arguments.pattern:
            quick = ["--method", "simulate", "--vectors", 1]
            timed("flow", spec, "--placer", arguments.placer, "-o", folder, *quick)
        verify = ["verify", pattern, spec, "--method", "simulate", "--vectors", arguments.vectors]
        ways: dict[str, list[object]] = {
            "1 job": ["--jobs", 1, "--threads", 1],
            f"{jobs} jobs": ["--jobs", jobs, "--threads", 1],
            f"{jobs} threads": ["--jobs", 1, "--threads", jobs],
        }
        if arguments.dask:
            from distributed import LocalCluster

            cluster = LocalCluster(
                n_workers=jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
            )
            address = stack.enter_context(cluster).scheduler_address
            ways[f"Dask, {jobs} workers"] = ["--scheduler", address]

        print(f"{spec.stem}, at most {arguments.vectors:,} vectors\n")
        print("| Run | Seconds | Speed-up | The command's CPU seconds | Verdict |")
        print("|---|--:|--:|--:|---|")
        runs = {name: timed(*verify, *options) for name, options in ways.items()}
        for _ in range(arguments.runs - 1):
            for name in list(ways)[:3]:  # Dask's workers would remember the first run's results
                runs[name] = min(runs[name], timed(*verify, *ways[name]), key=lambda run: run[0])
    alone, _, expected = runs["1 job"]
    for name, (wall, cpu, verdict) in runs.items():
        print(f"| {name} | {wall:.1f} | {alone / wall:.2f} | {cpu:.1f} | {verdict['verdict']} |")
        if verdict != expected:
            raise SystemExit("the verdicts differ")


if __name__ == "__main__":
    main()
