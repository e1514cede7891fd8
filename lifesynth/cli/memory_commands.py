"""The command that changes a compiled pattern's memory."""

from pathlib import Path
from typing import Annotated

import typer

from lifesynth.cli.options import Reply
from lifesynth.cli.pattern_commands import MemoryName, PatternFile, PinsFile, read_pinned


def load(
    path: PatternFile,
    data: Annotated[
        Path, typer.Option(metavar="FILE", help="Text as for $readmemh, or a raw binary (.bin).")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The new pattern. Its pins go beside it."
        ),
    ],
    memory: MemoryName = None,
    pins: PinsFile = None,
) -> Reply:
    """Put other contents into a compiled pattern's memory. Nothing is placed again.

    Example:
        lifesynth flow examples/memory/ram.v -P WORDS=32 -P WIDTH=1 --vectors 0
        lifesynth load build/ram/ram.rle --data examples/memory/primes.hex -o build/primes.rle
    """
    from lifesynth.cli.terminal import say
    from lifesynth.core.pattern import Pattern
    from lifesynth.formats.life.patterns import dump_pattern, pattern_suffix
    from lifesynth.formats.life.pins import format_pins, pins_path
    from lifesynth.pipeline import patterns
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.pinned.loading import loaded_pattern

    sources, beside = [path, pins_path(path), pins, data], pins_path(output)
    dump_pattern(Pattern.of([]), suffix := pattern_suffix(output))
    check_targets([output, beside], sources)
    pinned = read_pinned(path, pins)
    with patterns.limits_of(path):
        name, pattern = loaded_pattern(pinned, data, memory)
        files = {
            output: dump_pattern(pinned.annotated(pattern), suffix),
            beside: format_pins(pinned.pins_of(pattern)).encode(),
        }
    write_files(files, [*sources, pinned.source])
    report = {"memory": name, "file": str(output), "pins": str(beside)}
    return Reply(report, lambda: say(f"Loaded {name}. Wrote {output} and {beside}"))
