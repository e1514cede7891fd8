"""Runs GHDL in a scratch folder, and rewords what it says.

The commands are constants, but for the name of the top entity, which is a plain identifier.
"""

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.messages import printable
from lifesynth.frontend.verilog.tools import run_tool
from lifesynth.frontend.vhdl.source.staging import DESIGN, Edits, Source

BENCH = "lifesynth_bench"

_SUPPORT = "lifesynth_support.vhd"
_STANDARDS = ("93c", "08")
_OPTIONS = ("-fsynopsys", "-fexplicit", "-frelaxed", "-fno-caret-diagnostics")
_RUN_OPTIONS = ("--ieee-asserts=disable", "--max-stack-alloc=0")
_PLACE = re.compile(rf"{DESIGN}:(\d+)(?::\d+)?")
_MESSAGE = re.compile(r"^(?:\S+:\d+:\d+|\S*ghdl\S*?):(?:(warning|note|error):)? (.+)", re.MULTILINE)
_STOP = re.compile(
    r"^.*(?:\((?:assertion|report) failure\)|:error|:info): (.+)|^simulation \w+", re.MULTILINE
)
_UNDRIVEN = re.compile("never assigned|no assignment")
_UNHANDLED = re.compile("unhandled|not supported|unsupported")
_NEWER = "A newer release of GHDL may read it."
_MISSING = "Give all the design's files. A vendor's library is no part of GHDL."
_INSTALL = (
    "Install it: `apt install ghdl` on Debian and Ubuntu, or a release from"
    " https://github.com/ghdl/ghdl."
)


class SynthesisError(LifesynthError):
    """GHDL analysed a design, but made no netlist of it that can be built."""


def find_ghdl(at: Position) -> str:
    if (program := shutil.which("ghdl")) is None:
        raise LifesynthError("reading VHDL needs GHDL", at, _INSTALL)
    return program


class Ghdl:
    """GHDL, at work on one source. `analyse` comes first, since it finds the standard."""

    def __init__(self, source: Source, folder: Path) -> None:
        self._program, self._source, self.folder = find_ghdl(source.at), source, folder
        self._standard = _STANDARDS[0]
        self.warnings: list[str] = []

    def name(self) -> str:
        version = re.match(r"GHDL \S+", self._run(["--version"])[1])
        return version[0] if version else "GHDL"

    def analyse(self) -> str:
        """The syntax tree as XML, by the first standard that the source keeps to."""
        self._write(DESIGN, self._source.text(Edits()))
        logs = []
        for self._standard in _STANDARDS:
            status, log = self._command("--file-to-xml", DESIGN)
            if not status and "<root" in log:
                return log[log.index("<root") : log.rindex(">") + 1]
            logs.append(log)
        raise self._failure(max(reversed(logs), key=_progress))

    def synthesise(self, edits: Edits, finds_memories: bool) -> str:
        """GHDL's dump of the netlist."""
        self._write(DESIGN, self._source.text(edits))
        options = "--latches", "--no-formal", "--out=dump", *["-dm"] * (not finds_memories)
        self._command("--remove")
        status, log = self._command("-a", DESIGN)
        if not status:
            status, log = self._command("--synth", *options, self._source.top.name)
        if status:
            error = self._failure(log)
            if _UNHANDLED.search(error.cause):
                cause = f"GHDL's synthesis lacks an operator or statement here: {error.cause}"
                raise SynthesisError(cause, error.at, f"Write it in another way. {_NEWER}")
            raise error if isinstance(error, LimitError) else SynthesisError(*error.args)
        said = (x for x in _MESSAGE.finditer(log) if x[1] == "warning" and _UNDRIVEN.search(x[2]))
        self.warnings = [str(self._worded(each[2], each[0])) for each in said]
        return log

    def compile(self, support: str, edits: Edits, bench: str) -> None:
        """Analyse the edited design, with the package that it needs and its test bench."""
        self._write(_SUPPORT, support)
        self._write(DESIGN, self._source.text(edits) + bench)
        self._command("--remove")
        status, log = self._command("-a", _SUPPORT, DESIGN)
        if status:
            error = self._failure(log)
            cause = f"lifesynth cannot put this in a test bench for GHDL's simulator: {error.cause}"
            raise LifesynthError(cause, error.at)

    def simulate(self, *options: str) -> LifesynthError | None:
        """Run the bench. If it stops before its end, the result says where and why."""
        status, log = self._command("--elab-run", BENCH, *_RUN_OPTIONS, *options)
        if stop := _STOP.search(log):
            return self._worded(stop[1] or stop[0], log[stop.start() :])
        if status and "GHDL Bug" in log:
            raise self._failure(log)
        return self._failure(log) if status else None

    def _write(self, name: str, text: str) -> None:
        (self.folder / name).write_bytes(text.encode("latin-1", "replace"))

    def _command(self, command: str, *arguments: str) -> tuple[int, str]:
        return self._run([command, f"--std={self._standard}", *_OPTIONS, *arguments])

    def _run(self, arguments: Sequence[str]) -> tuple[int, str]:
        try:
            with progress.task("Reading VHDL with GHDL"):
                return run_tool([self._program, *arguments], self.folder, limits.GHDL_SECONDS)
        except subprocess.TimeoutExpired:
            cause = f"GHDL passed the limit of {limits.GHDL_SECONDS:,} seconds"
            raise LimitError(cause, self._source.at, "Look for a loop that never ends.") from None
        except OSError as error:
            cause = f"cannot run GHDL: {error.strerror}"
            raise LifesynthError(cause, self._source.at, _INSTALL) from None

    def _failure(self, log: str) -> LifesynthError:
        if errors := _errors(log):
            first = next((each for each in errors if _PLACE.match(each[0])), errors[0])
            error = self._worded(errors[0][2], first[0])
            return LifesynthError(
                error.cause, error.at, _MISSING if "not found" in first[2] else None
            )
        if re.search("STORAGE_ERROR|stack overflow|heap exhausted", log):
            cause = "GHDL ran out of memory: the design is too large, or is nested too deeply"
            return LimitError(cause, self._source.at, "Look for a recursion that never ends.")
        crash = re.search(r"(?m)^raised .*", log)
        error = self._worded(crash[0] if crash else log.strip()[-200:], log)
        return LifesynthError(f"GHDL itself failed on this design: {error.cause}", error.at, _NEWER)

    def _worded(self, message: str, context: str) -> LifesynthError:
        """A message of GHDL's, at the first place in the design that the context cites."""
        place = _PLACE.search(context)
        cause = re.sub(
            r'"+\\?([^"]+)"+', r"`\1`", re.sub(r" at \S+:\d+(:\d+)?", "", message).strip()
        )
        return LifesynthError(printable(cause[:300]), self._source.locate(place[1] if place else 0))


def _errors(log: str) -> list[re.Match[str]]:
    return [each for each in _MESSAGE.finditer(log) if each[1] in (None, "error")]


def _progress(log: str) -> int:
    """How far an analysis came before its first error."""
    places = (_PLACE.match(each[0]) for each in _errors(log))
    return next((int(place[1]) for place in places if place), 0)
