"""Tables of results as CSV, Markdown or HTML, with the user's names escaped in each."""

import csv
import html
import io
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from lifesynth.core.numbers import count
from lifesynth.formats.messages import printable
from lifesynth.formats.traces.writers import column_name

Value = str | int | float | None

_MARKDOWN = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class ReportTable:
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows)

    def csv(self) -> str:
        text = io.StringIO()
        lines = (self.columns, *self.rows)
        csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, line) for line in lines)
        return text.getvalue()

    def markdown(self) -> str:
        rule = ["--:" if self.is_numeric(i) else "---" for i in range(len(self.columns))]
        head, *body = ([markdown_text(cell(v)) for v in row] for row in (self.columns, *self.rows))
        return "".join(f"| {' | '.join(line)} |\n" for line in (head, rule, *body))

    def html(self) -> str:
        def line(tag: str, values: Sequence[Value]) -> str:
            cells = "".join(f"<{tag}>{html.escape(cell(value))}</{tag}>" for value in values)
            return f"<tr>{cells}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table>"


def cell(value: Value) -> str:
    """A value as people read it. A float is a share of a whole."""
    if isinstance(value, float):
        return f"{value:.0%}"
    return count(value) if isinstance(value, int) else printable(value or "")


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", html.escape(" ".join(text.split()), quote=False))


def _csv_cell(value: Value) -> str:
    if isinstance(value, int | float):
        return str(Decimal(value)) if isinstance(value, int) else str(value)
    return column_name(value or "")


def to_json(document: object) -> str:
    """Indented JSON, with integers of any length."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return json.dumps(document, indent=2, default=str) + "\n"
    finally:
        sys.set_int_max_str_digits(limit)
