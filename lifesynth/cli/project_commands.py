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
        Path, typer.Option("--baseline", metavar="FILE", help="What was accepted, as JSON.")
    ],
    update: Annotated[
        bool, typer.Option("--update", help="Accept every design that verifies, as it is.")
    ] = False,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="GLOB", help="Pass over these files or folders. May be repeated."),
    ] = None,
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
    """Fail if a design broke, was altered, grew or went missing.

    Compiles and verifies each design, and holds its function and figures against a baseline.

    Example:
        lifesynth regress examples/xor.bool --baseline build/baseline.json --update
        lifesynth regress examples/xor.bool --baseline build/baseline.json --junit build/junit.xml
    """
    from lifesynth.cli.terminal import say, show_table, warn
    from lifesynth.pipeline.files import write_files
    from lifesynth.pipeline.regress import reports
    from lifesynth.pipeline.regress.baseline import (
        Baseline,
        differences,
        format_baseline,
        read_baseline,
    )
    from lifesynth.pipeline.regress.search import DesignSearch
    from lifesynth.pipeline.regress.suite import parse_tolerance, run_regress, updated

    allowed = parse_tolerance(tolerance or ())
    baseline = Baseline({}, {}) if update and not file.exists() else read_baseline(file)
    search = DesignSearch(paths, file, baseline.designs, exclude or ())
    found = search.find()
    warn(differences(baseline, options))
    targets = [path for path in (file, junit, markdown) if path]
    outcomes, total = [], len(found.keys() | baseline.designs.keys())
    for outcome in run_regress(search, found, baseline, options, allowed, targets):
        outcomes.append(outcome.accepted() if update else outcome)
        say(reports.log_line(outcomes[-1], len(outcomes), total), stderr=True)
    outcomes.sort(key=lambda outcome: outcome.design)
    texts = {file: format_baseline(updated(baseline, outcomes, options))} if update else {}
    if junit:
        texts[junit] = reports.junit(outcomes)
    if markdown:
        texts[markdown] = reports.markdown(outcomes)
    write_files({path: text.encode() for path, text in texts.items()}, found.values())

    def display() -> None:
        show_table(reports.table(outcomes), ["red" if o.fails else "" for o in outcomes])
        say()
        say(reports.status_counts(outcomes))
        if update:
            say(f"Wrote {file}")
        elif any(o.circuit and o.status != "same" for o in outcomes):
            say("To accept these designs as they are, run again with --update.")
        elif baseline.designs.keys() - baseline.functions.keys():
            say("The baseline lacks some functions, so they are not guarded until an --update.")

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
