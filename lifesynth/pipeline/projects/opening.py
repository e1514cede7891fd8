"""Reads a design with all of its options: those given, then its project file's, then its lists'.

If none of these says how the source is read, a pattern's recorded options do.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lifesynth import progress
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.pattern import Pins
from lifesynth.formats.messages import errors_at
from lifesynth.frontend.verilog.project import LIST_ENDING, VerilogProject
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design, designs_among, read_design
from lifesynth.pipeline.displays.requests import displays_of
from lifesynth.pipeline.options import READING, REPEATED, Options
from lifesynth.pipeline.projects.files import ENDING, ProjectFile, is_project
from lifesynth.pipeline.projects.recording import as_flags, recorded_presets, with_record
from lifesynth.pipeline.settings import parse_settings


class OpenedDesign(NamedTuple):
    design: Design
    options: Options  # with those of its files
    recorded: str = ""  # the pattern's own options as flags, if they were used


def open_design(spec: object, options: Options, pins: Pins | None = None) -> OpenedDesign:
    """Read any `spec` that the API takes. `pins` are those of a pattern that it is to match."""
    sources, project, chosen = _files_in(spec), None, options
    if paths := [path for path in sources if _is_meant_as_project(path)]:
        if len(sources) > 1:
            hint = "List the other files under its `sources`."
            raise LifesynthError(
                "a project file must be given alone", Position(str(paths[0])), hint
            )
        project = ProjectFile(paths[0])
        chosen = options.over(project.presets)
        spec = sources = project.sources
    chosen = chosen.over(_list_presets(sources))
    if pins:  # its screens' memories must be read as they were for it
        shown = (f"{x.shown.name}=screen" for x in pins.screens if not x.shown.ports)
        chosen = replace(chosen, display=tuple(shown))
    record = pins.interface.options if pins and not any(map(chosen.is_given, READING)) else ()
    if project:  # its folder stands in for the working one, as the place of memory files
        chosen = replace(chosen, includes=(*chosen.includes, str(project.path.parent)))
    with project.blamed(options) if project else nullcontext(), progress.stage("read"):
        if pins and record:
            opened = _as_recorded(spec, chosen, recorded_presets(record, sources), pins)
        else:
            opened = OpenedDesign(read_design(spec, chosen), chosen)
        displays_of(opened.design.circuit, chosen.display if project and not pins else ())
    design = with_record(opened.design, opened.options, sources)
    return opened._replace(design=_named_after(project.path, design) if project else design)


def _files_in(spec: object) -> list[Path]:
    parts = spec if isinstance(spec, list | tuple) else [spec]
    return [Path(x) for x in parts if isinstance(x, str | os.PathLike) and os.path.isfile(x)]  # noqa: PTH113


def _is_meant_as_project(path: Path) -> bool:
    """Whether it is TOML, unless it is no project and a plugin reads that ending."""
    if path.suffix.lower() != ENDING:
        return False
    return is_project(path) or registry.for_suffix("reader", ENDING) is None


def _lists_among(sources: Iterable[Path]) -> Iterator[VerilogProject]:
    for path in (path for path in sources if path.suffix.lower() == LIST_ENDING):
        listed = VerilogProject(str(path))
        with suppress(LifesynthError):  # reading the design will say what is wrong
            listed.add(path)
        yield listed


def _list_presets(sources: Sequence[Path]) -> dict[str, Any]:
    """The options of lifesynth's own that stand in `.f` lists."""
    presets: dict[str, Any] = {}
    for name, text, at in (each for listed in _lists_among(sources) for each in listed.options):
        with errors_at(at):
            list(parse_settings([text] if name in ("tie", "reset") else ()))
        presets[name] = [*presets.get(name, ()), text] if name in REPEATED else text
    return presets


def _as_recorded(spec: object, given: Options, presets: dict[str, Any], pins: Pins) -> OpenedDesign:
    """Read with a pattern's recorded options or, if only that fits its ports, without them.

    The second suits a specification other than its source, such as an exported netlist.
    """
    module, attempts = pins.interface.module, [presets, {}]
    results: list[OpenedDesign | LifesynthError] = []
    while attempts:
        own = attempts.pop(0)
        try:
            options = given.over(own)
            opened = OpenedDesign(read_design(spec, options), options, as_flags(own))
        except LimitError:
            raise
        except LifesynthError as error:
            if own and module and "top" not in own and "--top" in (error.hint or ""):
                attempts.insert(0, {"top": module, **own})  # there are more files than it had
            else:
                results.append(error)
            continue
        circuit = opened.design.circuit
        if ({*circuit.input_ports}, {*circuit.output_ports}) == ({*pins.inputs}, {*pins.outputs}):
            return opened
        results.append(opened)
    if isinstance(first := results[0], OpenedDesign):
        return first
    used = f"It was read with the pattern's own options, {as_flags(presets)}."
    hint = "\n  ".join(filter(None, (first.hint, f"{used} Give any of them to replace all.")))
    raise type(first)(first.cause, first.at, hint)


def _named_after(path: Path, design: Design) -> Design:
    return replace(
        design,
        name=path.stem,
        circuit=replace(design.circuit, name=path.stem),
        netlist=design.netlist and replace(design.netlist, name=path.stem),
        source=path,
        extra_files=tuple(map(str, design.sources)),
    )


def designs_and_projects(paths: Sequence[Path]) -> list[Path]:
    """Select the designs among a folder's files. A project's sources are none of their own."""
    projects, named = [path for path in paths if is_project(path)], list[Path]()
    for path in projects:
        with suppress(LifesynthError):  # reading the project will say what is wrong
            named += ProjectFile(path).named_files()
    named += [
        x for each in _lists_among([*named]) for x in (*each.files, *each.libraries, *each.lists)
    ]
    taken = {os.path.realpath(path) for path in named}
    others = {path for path in designs_among(paths) if os.path.realpath(path) not in taken}
    return [path for path in paths if path in others or path in projects]
