"""Time the web page in headless Chromium: playing, and a jump to `read_at` with random inputs.

A clocked pattern's page is played tick by tick instead.

Times are the CPU time of the page's main thread, except the longest frame, which is by the clock.
"""

import argparse
import random
import shutil
import statistics
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

# Runs the page until a generation. Gives its frames, and the longest in milliseconds.
RUN = """([generation, jump]) => new Promise((resolve) => {
    const frame = viewer.frame;
    let frames = 0, longest = 0;
    viewer.frame = (now) => {
        const started = performance.now();
        frame.call(viewer, now);
        frames++;
        longest = Math.max(longest, performance.now() - started);
        if (viewer.run.generation < generation) return;
        delete viewer.frame;
        viewer.play(false);
        resolve([frames, longest]);
    };
    jump ? viewer.goTo(generation) : viewer.play(true);
})"""
MEMO_BYTES = """() => {
    const { leaves, branches, questions, answers } = viewer.run.universe.squares;
    const arrays = [leaves, branches, questions].flatMap(({ words, slots }) => [words, slots]);
    return arrays.reduce((sum, array) => sum + array.byteLength, answers.byteLength);
}"""


def cpu_clock(tab: Page) -> Callable[[], float]:
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable")

    def seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "ThreadTime"))

    return seconds


def timed(tab: Page, path: Path, generation: int | None) -> tuple[float, int, float]:
    """CPU seconds, frames and the longest frame, from a fresh page. None jumps to `read_at`."""
    tab.goto(path.resolve().as_uri())
    rng = random.Random(0)
    names = tab.evaluate("[...viewer.run.inputs.keys()]")
    inputs = [[name, rng.random() < 0.5] for name in names]
    tab.evaluate("(inputs) => viewer.setInputs(new Map(inputs))", inputs)
    tab.wait_for_function("!viewer.stale.size")
    target = generation or tab.evaluate("viewer.design.readAt")
    clock = cpu_clock(tab)
    started = clock()
    frames, longest = tab.evaluate(RUN, [target, generation is None])
    return clock() - started, frames, longest


def tick_row(tab: Page, path: Path, ticks: int) -> str:
    """Each tick with its frames, from a fresh page, and with new random inputs."""
    tab.goto(path.resolve().as_uri())
    tab.wait_for_function("!viewer.stale.size")
    clock, rng = cpu_clock(tab), random.Random(0)
    names = tab.evaluate("[...viewer.run.inputs.keys()]")
    seconds, memo, wrong = [], 0, 0
    for _ in range(ticks):
        inputs = [[name, rng.random() < 0.5] for name in names]
        tab.evaluate("(inputs) => viewer.setInputs(new Map(inputs))", inputs)
        target = tab.evaluate("viewer.run.readingAfter(viewer.run.generation)")
        started = clock()
        tab.evaluate(RUN, [target, True])
        seconds.append(clock() - started)
        memo = max(memo, tab.evaluate(MEMO_BYTES))
        wrong += tab.get_attribute("#output-section", "data-state") == "wrong"
    tick = tab.evaluate("viewer.design.clock.tick")
    times = f"{statistics.mean(seconds):.3f} | {max(seconds):.2f}"
    return f"| {path.stem} | {tick:,} | {times} | {memo / 1e6:.0f} | {wrong} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="+", help="pages that `lifesynth flow` wrote")
    parser.add_argument("--generations", type=int, default=600, help="how far to play")
    parser.add_argument("--ticks", type=int, help="play so many ticks of clocked patterns")
    args = parser.parse_args()
    if args.ticks:
        print("| Page | `tick` | A tick, s | The slowest, s | Largest memo, MB | Wrong ticks |")
        print("|---|---|---|---|---|---|")
    else:
        print("| Page | Playing, ms a frame | Jump, s | Longest frame of the jump, ms | Outputs |")
        print("|---|---|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(offline=True, reduced_motion="reduce")
        tab.set_default_timeout(300_000)
        for path in args.pages:
            if args.ticks:
                print(tick_row(tab, path, args.ticks))
                continue
            playing, frames, _ = timed(tab, path, args.generations)
            jump, _, longest = timed(tab, path, None)
            outputs = tab.get_attribute("#output-section", "data-state")
            pace = 1000 * playing / frames
            print(f"| {path.stem} | {pace:.1f} | {jump:.2f} | {longest:.0f} | {outputs} |")


if __name__ == "__main__":
    main()
