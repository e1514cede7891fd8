"""Text, tables and errors on the terminal. No user's text is ever read as markup."""

import sys
from collections.abc import Iterable, Sequence

import rich.box
import rich.console
import rich.table
from rich.text import Text

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import printable
from lifesynth.pipeline.report.tables import ReportTable, cell, to_json

_UNWRAPPED = 1_000_000  # columns, when the output is a file or a pipe
_LONGEST_RULE = 100


class Console(rich.console.Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with status 1, which means a wrong circuit


def _console(stderr: bool = False) -> Console:
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _UNWRAPPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(*pieces: str | tuple[str, str], stderr: bool = False) -> None:
    """Print a line. A piece is text, or text and its style."""
    styled = [(piece, "") if isinstance(piece, str) else piece for piece in pieces]
    text = Text.assemble(*((printable(words), style) for words, style in styled))
    _console(stderr).print(text, soft_wrap=True)


def show_labelled(lines: Iterable[tuple[str, str]]) -> None:
    for label, text in lines:
        say((f"{label:<9}", "bold"), text)


def show_table(table: ReportTable, styles: Sequence[str] = (), clip: str = "") -> None:
    """Print a table, with one style a row. The column `clip` is cut short to fit a terminal."""
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for index, name in enumerate(table.columns):
        shown.add_column(
            Text(cell(name)),
            justify="right" if table.is_numeric(index) else "left",
            overflow="fold",
        )
    for row, style in zip(table.rows, styles or [""] * len(table.rows), strict=True):
        texts = (
            Text(cell(value), no_wrap=True, overflow="ellipsis") if name == clip else cell(value)
            for name, value in zip(table.columns, row, strict=True)
        )
        shown.add_row(*texts, style=style)
    console = _console()
    with console.capture() as captured:
        console.print(shown)
    lines = (line.rstrip() for line in captured.get().splitlines())
    print("\n".join(line[:_LONGEST_RULE] if set(line) == {"─"} else line for line in lines))


def show_json(document: object) -> None:
    sys.stdout.write(to_json(document))


def show_bytes(data: bytes) -> None:
    """Write exactly these bytes, whatever the stream's encoding and line ending."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)
    else:
        sys.stdout.write(data.decode(errors="surrogateescape"))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _complain(("warning: ", "bold yellow"), warning)


def note(text: str) -> None:
    _complain(("note: ", "bold"), text)


def show_error(error: LifesynthError, as_json: bool) -> None:
    _complain(("error: ", "bold red"), str(error))
    if as_json:
        place = {key: getattr(error.at, key, None) for key in ("file", "line", "column")}
        show_json({"error": error.cause, **place, "hint": error.hint})


def _complain(label: tuple[str, str], message: str) -> None:
    first, *rest = message.split("\n")
    say(label, first, stderr=True)
    for line in rest:
        say(line, stderr=True)
