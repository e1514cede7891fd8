"""Runs the design in Icarus Verilog, the reference for what a simulator makes of it."""

import re
import shutil
import subprocess
from collections.abc import Sequence

from lifesynth import progress
from lifesynth.formats.messages import printable, quote
from lifesynth.frontend.checking.comparing import Script, Transcript
from lifesynth.frontend.checking.events import DesignUnderTest
from lifesynth.frontend.checking.verdict import DisagreementError
from lifesynth.frontend.verilog.bench import ROWS_FILE, IcarusBench, stoppable
from lifesynth.frontend.verilog.edits import TOP
from lifesynth.frontend.verilog.sources import StagedDesign
from lifesynth.frontend.verilog.tools import run_tool

_SECONDS = 60  # after which Icarus is stopped, and counts as unable to run the design
_DESIGN, _BENCH, _PROGRAM = "lifesynth_simulated.sv", "lifesynth_bench.sv", "lifesynth_bench.vvp"
# A design that calls anything else is not run, for it might touch files.
_PURE = re.compile(
    r"\$(readmem[bh]|(un)?signed|clog2|bits|size|left|right|low|high|increment|(unpacked_)?dimensions"
    r"|count(ones|bits)|onehot0?|isunknown|error|fatal|warning|info|rtoi|itor|ceil|floor|sqrt|pow|ln"
    r"|log10|exp|a?(sin|cos|tan)h?|atan2|hypot"
    r"|s?time|realtime|u?random|urandom_range|test\$plusargs|value\$plusargs)"
)
_ERROR = re.compile(
    r"^.*\b(?:ERROR|FATAL|[Ee]rror|[Ii]nternal error|sorry(?!: constant selects)).*", re.MULTILINE
)
_WRONG_WIDTH = re.compile(rf"Port \d+ \((.*)\) of {TOP} expects (\d+) bits, got (\d+)")


class Icarus:
    """The `Simulator` for Verilog. Of several views of one design, it runs the first that it can.

    `ran` is the view that it last ran. If it could run none, `failure` says why.
    """

    name = "Icarus Verilog"

    def __init__(self, views: Sequence[StagedDesign]) -> None:
        self._programs = shutil.which("iverilog"), shutil.which("vvp")
        self.is_installed = all(self._programs)
        self._views, self.failure = views, ""
        self.ran: StagedDesign | None = None

    def run(self, dut: DesignUnderTest, script: Script) -> Transcript | None:
        for view in self._views:
            self.ran, bench = view, IcarusBench(dut, script, view.text, self._views[-1].arrays)
            if (log := self._simulate(view, bench)) is not None:
                return bench.transcript(log)
        self.ran = None
        return None

    def _simulate(self, design: StagedDesign, bench: IcarusBench) -> str | None:
        calls = re.findall(r"(?<![\w$])\$[\w$]+", re.sub(r"\\\S+", "", design.text))
        if call := next((call for call in calls if not _PURE.fullmatch(call)), None):
            self.failure = f"it is not run on a design that calls {quote(call)}"
            return None
        text = stoppable(design.text) if bench.has_state else design.text
        files = {_DESIGN: text, _BENCH: bench.text(), ROWS_FILE: "\n".join(bench.rows)}
        for name, content in files.items():
            (design.folder / name).write_bytes(f"{content}\n".encode("utf-8", "replace"))
        compiler, runner = map(str, self._programs)
        options = "-g2012", "-gno-assertions", "-o", _PROGRAM, "-s", "lifesynth_bench"
        for command in [compiler, *options, _DESIGN, _BENCH], [runner, "-n", _PROGRAM]:
            try:
                with progress.task("Running the Verilog in Icarus"):
                    status, log = run_tool(command, design.folder, _SECONDS)
            except (subprocess.TimeoutExpired, OSError):
                self.failure = f"it did not finish within {_SECONDS} seconds"
                return None
            if width := _WRONG_WIDTH.search(log):
                ours = f"{quote(width[1])} has {width[3]} bits as Yosys reads this"
                cause = f"{ours}, but {width[2]} in {self.name}"
                raise DisagreementError(cause, design.outline.at(design.top.title))
            said = re.sub(r"(?m)^@.*\n", "", log)
            if (error := _ERROR.search(said)) or status:
                message = error[0] if error else said
                self.failure = printable(design.reworded(message[:200], _DESIGN))
                return None
        self.failure = "the design ended the run"
        return log if "@done" in log else None
