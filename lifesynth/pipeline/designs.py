"""A specification, read from a file, a line of text, sympy expressions or Amaranth."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeGuard

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import (
    DrivenReader,
    EquationReader,
    ListReader,
    MultiFileReader,
    SelectiveReader,
)
from lifesynth.core.equations import Equations
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.formats.messages import errors_at, quote
from lifesynth.frontend.amaranth_reader import is_amaranth, read_component
from lifesynth.frontend.clocking.machine import SourceLogic
from lifesynth.frontend.clocking.ticks import to_ticks
from lifesynth.frontend.other_formats import advice_for
from lifesynth.pipeline import registry
from lifesynth.pipeline.displays.memories import without_kept_words
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.settings import driving_of

UNNAMED = "expression"
_HEADERS = (".vh", ".svh")  # these are not designs by themselves

# A bare word, or anything with a folder or an ending that no operator contradicts.
_FILE_LIKE = re.compile(r"[\w.-]+|[^=&|^\n]*([/\\][^=&|^\n]*|\.[A-Za-z]\w*)")


@dataclass(frozen=True)
class Design:
    name: str  # the stem of the files that are written for it
    circuit: Circuit
    netlist: Netlist | None = None  # one that was given, and so needs no synthesis
    source: Path | None = None  # the first file
    equations: Equations | None = None  # as they were parsed, if the source is made of them
    extra_files: tuple[str, ...] = ()  # inputs that the options name, such as the rules
    driven: bool = False  # whether its reader has applied --clock, --reset and --tie

    @property
    def sources(self) -> list[Path]:
        """Every file that was read, and so must not be written."""
        files = (self.source, *self.circuit.provenance.files, *self.extra_files)
        return list(dict.fromkeys(Path(file) for file in files if file))


def read_design(spec: object, options: Options) -> Design:
    """Read a design from any `spec` that the API takes, and apply its clock, ties and resets."""
    design = replace(_read(spec, options), extra_files=(options.rules,) if options.rules else ())
    given = options.tie or options.reset or options.show or options.drop
    if design.driven:
        return replace(design, circuit=without_kept_words(design.circuit, options))
    if not (given or options.clock is not None):
        return design
    machine = SourceLogic.of(design.circuit, str(design.source or design.name))
    circuit, plan, ties, resets, _ = to_ticks(machine, driving_of(options))
    plain = not (machine.has_state or plan.port or resets)
    equations = design.equations.tied(ties) if design.equations and plain else None
    equations = equations and replace(equations, outputs=circuit.output_names)
    return replace(design, circuit=circuit, netlist=None, equations=equations)


def _read(spec: object, options: Options) -> Design:
    if isinstance(spec, list | tuple) and spec:
        if len(spec) == 1 and isinstance(spec[0], str | os.PathLike):
            return _read(spec[0], options)
        return _read_files([_one_of_several(each) for each in spec], options)
    if _names_a_file(spec):
        return _read_files([Path(spec)], options)
    if isinstance(spec, str):
        from lifesynth.formats.logic.equations.language import parse_source

        circuit, equations = parse_source(spec, UNNAMED, options.dialect)
        return replace(_design(UNNAMED, circuit), equations=equations)
    if isinstance(spec, Circuit | Netlist):
        return _design(re.sub(r"[^\w-]", "_", spec.name) or UNNAMED, spec)
    if is_amaranth(spec):
        circuit = read_component(spec, driving_of(options))
        return replace(_design(circuit.name, circuit), driven=True)
    from lifesynth.pipeline.symbolic import equations_of, from_sympy

    return replace(_design(UNNAMED, from_sympy(spec, UNNAMED)), equations=equations_of(spec))


def _names_a_file(spec: object) -> TypeGuard[str | os.PathLike[str]]:
    if isinstance(spec, str):
        return os.path.lexists(spec) or _FILE_LIKE.fullmatch(spec) is not None
    return isinstance(spec, os.PathLike)


def _one_of_several(spec: object) -> Path:
    if not _names_a_file(spec):
        hint = 'Only files can be joined. Put an expression in quotes: "f = a & ~b".'
        raise LifesynthError(f"{quote(str(spec))} names no file", hint=hint)
    return Path(spec)


def _reader_of(path: Path) -> str:
    at = Position(str(path))
    if path.is_dir():
        raise LifesynthError("this is a folder, not a specification", at)
    if not path.exists():
        hint = 'Give a file with its ending, or an equation in quotes, such as "f = a".'
        raise LifesynthError("no such file", at, None if path.suffix else hint)
    name = registry.for_suffix("reader", path.suffix)
    if name is None and (advice := advice_for(path.suffix)):
        raise LifesynthError(
            f"no reader takes this file's ending: it is {advice[0]}", at, advice[1]
        )
    if name is None:
        endings = " ".join([*registry.suffixes("reader"), ".toml"])
        raise LifesynthError("no reader takes this file's ending", at, f"Known endings: {endings}")
    return name


def _read_files(paths: Sequence[Path], options: Options) -> Design:
    """Read one file or, with a MultiFileReader such as Verilog's, several as one design."""
    first, headers = paths[0], [p for p in paths if p.suffix.lower() in _HEADERS and p.is_file()]
    names = {path: _reader_of(path) for path in paths if path not in headers or len(paths) == 1}
    name = next(iter(names.values()), "verilog")
    reader = registry.create("reader", name, options)
    for path, own in names.items():
        if len(paths) > 1 and (own != name or not isinstance(reader, MultiFileReader)):
            hint = "Only Verilog files, or only VHDL files, can be joined into one design."
            raise LifesynthError("this file must be given alone", Position(str(path)), hint)
    with errors_at(Position(str(first)), LimitError), registry.running(reader=name):
        if driven := isinstance(reader, DrivenReader):
            logic, equations = reader.read_driven(paths, driving_of(options)), None
        elif isinstance(reader, EquationReader):
            logic, equations = reader.read_equations(first)
        else:
            logic, equations = reader.read_all(paths) if paths[1:] else reader.read(first), None
    driven &= not isinstance(logic, Netlist)
    return replace(_design(first.stem, logic, first), equations=equations, driven=driven)


def _design(name: str, logic: Circuit | Netlist, source: Path | None = None) -> Design:
    if not logic.outputs:
        at = Position(str(source or name))
        raise LifesynthError("the design has no outputs, so there is nothing to build", at)
    if isinstance(logic, Netlist):
        return Design(name, logic.to_circuit(), logic, source)
    return Design(name, logic, None, source)


def designs_among(paths: Iterable[Path]) -> list[Path]:
    """Select the designs among the files that were found in a folder.

    A SelectiveReader, whose ending other files have too, says which files it `claims`. A file that
    another design lists among its `members` is not a design of its own.
    """
    readers = {s: registry.for_suffix("reader", s) for s in registry.suffixes("reader")}
    designs: list[Path] = []
    listed: set[Path] = set()
    for path in paths:
        if name := readers.get(path.suffix.lower()):
            reader = registry.load("reader", name)()
            if not isinstance(reader, SelectiveReader) or reader.claims(path):
                designs.append(path)
                listed.update(reader.members(path) if isinstance(reader, ListReader) else ())
    return [path for path in designs if Path(os.path.realpath(path)) not in listed]
