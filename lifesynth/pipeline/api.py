"""The functions of the Python API. Import them from `lifesynth` itself.

A `spec` is a path, a list of the paths of one Verilog or VHDL design, equations as text, a sympy
expression, a dict of output names to sympy expressions, an Amaranth component, a Circuit or a
Netlist. `options` are those of the command line, as keywords.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lifesynth.core.verdict import Tick, Verdict
from lifesynth.pipeline import netlists, patterns, registry
from lifesynth.pipeline.compare import Comparison, compare_designs
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.exports import exporter_for, extracted
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.flow import Result, run_flow
from lifesynth.pipeline.netlists import Synthesis
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pinned.files import pin_up
from lifesynth.pipeline.pinned.loading import loaded_design
from lifesynth.pipeline.pinned.ticks import Stimuli, simulate_ticks


def flow(spec: object, **options: Any) -> Result:
    """Synthesise, place and verify. A wrong circuit is a `failed` verdict, not an exception."""
    chosen = Options.of(options)
    return run_flow(read_design(spec, chosen), chosen)


def synthesise(spec: object, **options: Any) -> Synthesis:
    """Choose a form and count its guns, without placing it."""
    chosen = Options.of(options)
    return netlists.synthesise(read_design(spec, chosen), chosen)


def compare(
    spec: object,
    *more: object,
    library: str | Sequence[str] = (),
    rewrite: str | Sequence[str] = (),
    place: bool = False,
    **options: Any,
) -> Comparison:
    """Count guns for every rewrite in every library, or for those named."""
    chosen = Options.of(options)
    designs = [read_design(each, chosen) for each in (spec, *more)]
    libraries, rewrites = ([x] if isinstance(x, str) else x for x in (library, rewrite))
    return compare_designs(designs, chosen, libraries, rewrites, place)


def check(
    pattern: str | Path,
    spec: object,
    *,
    pins: str | Path | None = None,
    data: str | Path | None = None,
    memory: str | None = None,
    **options: Any,
) -> Verdict:
    """Verify a pattern file as `lifesynth verify` does. `pins` and `data` are paths."""
    chosen, path = Options.of(options), Path(pattern)
    pinned = pin_up(path, patterns.read_cells(path), Path(pins) if pins else None)
    with patterns.limits_of(path):
        compiled = pinned.as_compiled()
        design = loaded_design(read_design(spec, chosen), Path(data) if data else None, memory)
        return patterns.verify(*compiled, design, chosen)


def extract(
    pattern: str | Path,
    path: str | Path,
    format: str | None = None,
    *,
    pins: str | Path | None = None,
    module: str | None = None,
    clock_port: str | None = None,
) -> None:
    """Write the circuit that is in a pattern file's cells, as `lifesynth extract` does.

    Raises LifesynthError if none can be recovered.
    """
    source, choice = Path(pattern), format or exporter_for(Path(path))
    pinned = pin_up(source, patterns.read_cells(source), Path(pins) if pins else None)
    with patterns.limits_of(source):
        data = extracted(pinned, choice, module, clock_port)
    write_files({Path(path): data}, pinned.sources)


def run_ticks(
    pattern: str | Path,
    ticks: int | None = None,
    *,
    inputs: Mapping[str, int] | None = None,
    stimulus: Stimuli = None,
    trace: str | Path | None = None,
    keep: int | None = None,
    pins: str | Path | None = None,
    **options: Any,
) -> list[Tick]:
    """Run a clocked pattern file as `lifesynth simulate --ticks` does, and give each tick.

    `inputs` hold until the `stimulus` changes them, which is a CSV file or a list with a dict for
    each tick. `trace` is a .csv or .vcd file to write. With `keep`, only so many of the last ticks
    are given, and memory does not grow with the run.
    """
    chosen, path = Options.of(options), Path(pattern)
    pinned = pin_up(path, patterns.read_cells(path), Path(pins) if pins else None)
    pinned = pinned.with_settings((inputs or {}).items())
    with patterns.limits_of(path):
        return simulate_ticks(pinned, chosen, ticks, stimulus, trace, keep=keep)[0]


def plugin(kind: str, name: str, **options: Any) -> Any:
    """An installed plugin, ready to use: `plugin("engine", "tiles").advance(pattern, 30)`."""
    return registry.create(kind, name, Options.of(options))
