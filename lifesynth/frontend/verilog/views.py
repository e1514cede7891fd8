"""Reads a project as a simulator sees it or, if that cannot be, as a synthesiser does."""

import tempfile
from pathlib import Path

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.frontend.checking.verdict import DisagreementError
from lifesynth.frontend.verilog.cross_check import CrossCheck
from lifesynth.frontend.verilog.preprocessor import Preprocessor
from lifesynth.frontend.verilog.project import VerilogProject
from lifesynth.frontend.verilog.sources import StagedDesign

_SIMULATOR_VIEW = (
    "this is read as a simulator reads it: `SYNTHESIS` is not defined, and `translate_off` hides"
    " nothing"
)
_SYNTHESIS_VIEW = (
    "this could be read only with `SYNTHESIS` defined and `translate_off` obeyed, so a simulator"
    " may differ"
)


def read_project(project: VerilogProject, driving: Driving) -> Circuit:
    source, simulated = Preprocessor(project), None
    with tempfile.TemporaryDirectory() as scratch:
        try:
            simulated = _staged(source, Path(scratch, "simulated"))
            return CrossCheck(simulated, driving).circuit()
        except LifesynthError as error:
            if not source.divergence or isinstance(error, LimitError | DisagreementError):
                raise
        source = Preprocessor(source.project, for_synthesis=True)
        return CrossCheck(_staged(source, Path(scratch, "built")), driving, simulated).circuit()


def _staged(source: Preprocessor, folder: Path) -> StagedDesign:
    project = source.project
    headers = [path for path in project.files if path.suffix.lower() in (".vh", ".svh")]
    for path in dict.fromkeys((*headers, *project.files, *project.libraries)):
        if not any(map(path.samefile, source.files)):  # another file has included it
            source.read(path)
    if source.divergence:
        view = _SYNTHESIS_VIEW if source.for_synthesis else _SIMULATOR_VIEW
        source.warnings.append(f"{source.divergence}: {view}")
    folder.mkdir()
    return StagedDesign(source, folder)
