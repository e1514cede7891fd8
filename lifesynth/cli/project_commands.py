"""The commands that look after a project. Each imports the pipeline only once it runs."""

from pathlib import Path
from typing import Annotated

import typer

from lifesynth.cli.options import FLOW, Reply
from lifesynth.pipeline.options import Options


def regress(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH", help="Designs, or folders of them.")
    ],
    file: Annotated[
        Path, typer.Option("--baseline", metavar="FILE", help="The accepted figures, as JSON.")
    ],
    update: Annotated[
        bool, typer.Option("--update", help="Accept the figures of every design that verifies.")
    ] = False,
    tolerance: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PERCENT",
            help="Growth allowed: 5 for all measures, or guns=0,area=10,latency=10.",
            show_default="0",
        ),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a Markdown summary.")
    ] = None,
    *,
    options: Annotated[Options, FLOW],
) -> Reply:
    """Fail if a design broke, grew or went missing.

    Compiles and verifies each design, and holds its figures against a baseline.

    Example:
        lifesynth regress examples/xor.bool --baseline build/baseline.json --update
        lifesynth regress examples/xor.bool --baseline build/baseline.json --junit build/junit.xml
    """
    from lifesynth.cli.terminal import say, show_table, warn
    from lifesynth.pipeline.files import check_targets, write_files
    from lifesynth.pipeline.regress import reports
    from lifesynth.pipeline.regress.baseline import (
        Baseline,
        differences,
        format_baseline,
        read_baseline,
    )
    from lifesynth.pipeline.regress.suite import accept, find_designs, parse_tolerance, run_regress

    allowed = parse_tolerance(tolerance or ())
    baseline = Baseline({}, {}) if update and not file.exists() else read_baseline(file)
    found = find_designs(paths, file, baseline)
    check_targets(filter(None, (file, junit, markdown)), found.values())
    warn(differences(baseline, options))
    outcomes = run_regress(found, file, baseline, options, allowed)
    texts = {}
    if update:
        outcomes, baseline = accept(outcomes, options)
        texts[file] = format_baseline(baseline)
    if junit:
        texts[junit] = reports.junit(outcomes)
    if markdown:
        texts[markdown] = reports.markdown(outcomes)
    write_files({path: text.encode() for path, text in texts.items()}, found.values())

    def display() -> None:
        show_table(reports.table(outcomes), ["red" if o.fails else "" for o in outcomes])
        say()
        say(reports.tally(outcomes))
        if update:
            say(f"Wrote {file}")
        elif any(o.status in ("new", "improved", "changed", "regressed") for o in outcomes):
            say("To accept these figures, run again with --update.")

    return Reply(reports.document(outcomes), display, reports.exit_status(outcomes))


def plugins() -> Reply:
    """List every stage that is installed, with its options.

    Give a plugin its own options after its name, as in --placer packed:effort=3.

    Example:
        lifesynth plugins
    """
    from lifesynth.cli import show
    from lifesynth.pipeline.registry import survey

    rows = survey()
    return Reply({"plugins": rows}, lambda: show.plugins(rows))
