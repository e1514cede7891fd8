"""Yosys's errors and warnings, with the user's files and lines."""

import re
from pathlib import Path

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import printable, quote
from lifesynth.formats.text import read_text
from lifesynth.frontend.verilog.sources import CITED, SOURCE, StagedDesign

_ERROR = re.compile(r"(?:ERROR|\berror):\s*(.*)")
_WARNING = re.compile(r"[Ww]arning:\s*(.*)")
_MISSING = re.compile(r"(?:Can not|failed to) open (?:memory )?file [`'](.*)[`']", re.IGNORECASE)
_OUT_OF_RANGE = re.compile(r"out of bounds|cannot refer to element|cannot select range")
_ENUM_METHOD = re.compile(r"\.\s*(next|prev|first|last|num)\s*[(;)]")
_ENUM_HINT = "Yosys lacks the methods of enums. Write a `case` that names each value and the next."
# These are about what Yosys does with the design, or come again as lifesynth's own errors.
_NOISE = re.compile(
    r"Replacing memory|limited support for tri-state|is assigned in a (block|continuous)"
    r"|Ignoring call to system|Replacing floating point|found in always_comb"
    r"|Could not find interface instance|Identifier `\S+\.\S+' is implicitly"
)


class UnreadableError(LifesynthError):
    """The error of a front end that gave up, which need not be the design's fault."""


def missing_file(log: str) -> str | None:
    match = _MISSING.search(log)
    return match[1] if match else None


def failure(status: int, log: str, design: StagedDesign) -> UnreadableError:
    line = next((line for line in log.split("\n") if _ERROR.search(line)), "")
    at = design.locate(line)
    if missing := missing_file(line):
        cause = f"there is no memory file {quote(design.spelled(missing))}"
        calls = (n for n, text in enumerate(design.lines, 1) if "$readmem" in text)
        first = min(calls, key=lambda n: missing not in design.lines[n - 1], default=0)
        at = at if at.line else design.locate(f"{SOURCE}:{first}")
        return UnreadableError(cause, at, "Give its folder with -I.")
    if match := _ERROR.search(line):
        message = _plain(match[1], design)
    elif status < 0 or "call stack exhausted" in log:
        message = "it crashed, as it does when a module contains itself or a function calls itself"
    else:
        message = " ".join([f"it stopped with status {status}", *log.strip().split("\n")[-1:]])
    hint = _ENUM_HINT if _ENUM_METHOD.search(design.line_of(line)) else _cited_line(at)
    return UnreadableError(f"Yosys cannot read this: {message}", at, hint)


def warnings(log: str, design: StagedDesign, meets_x: bool) -> list[str]:
    """The log's warnings. Raises for a select out of range that is assigned, or may matter."""
    found = []
    for line in log.split("\n"):
        if (match := _WARNING.search(line)) and not _NOISE.search(line):
            at, message = design.locate(line), _plain(match[1], design)
            if _OUT_OF_RANGE.search(line) and (meets_x or _is_assigned(line, design)):
                raise LifesynthError(f"a select is out of range: {message}", at, _cited_line(at))
            found.append(f"{at}: {message}")
    return found


def _is_assigned(warning: str, design: StagedDesign) -> bool:
    """Whether the select is the target of an `assign`, or of any assignment at a constant index.

    Others are left alone, since a loop may run off the end on purpose.
    """
    name = re.search(r"signal `\\?(\S+)'", warning)
    if name is None:
        return False
    signal = rf"[\s{{]*{re.escape(name[1])}\s*"
    target = rf"(?:\bassign\b{signal}\[[^;=]*|(?:^|[;):]|\b(?:begin|else)\b){signal}\[[\d\s:+-]*)\]"
    return re.search(rf"{target}[^;=()?]*=(?!=)", design.line_of(warning)) is not None


def _plain(message: str, design: StagedDesign) -> str:
    message = re.sub(rf" at {CITED.pattern}\.?$| \[-W[\w-]+\]", "", message)
    message = re.sub(r"`\\?([^`']*)'", r"`\1`", design.reworded(message))
    return printable(message[:300].rstrip("."))


def _cited_line(at: Position) -> str | None:
    cited = "".join(read_text(Path(at.file)).split("\n")[at.line - 1 : at.line]) if at.line else ""
    return f"The line is: {printable(cited.strip()[:200])}" if cited.strip() else None
