"""A specification, read from a file, a line of text or sympy expressions."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.pipeline import registry
from lifesynth.pipeline.options import Options

UNNAMED = "expression"

# A bare word, or anything with a folder or an ending that no operator contradicts.
_FILE_LIKE = re.compile(r"[\w.-]+|[^=&|^\n]*([/\\][^=&|^\n]*|\.[A-Za-z]\w*)")


@dataclass(frozen=True)
class Design:
    name: str  # the stem of the files that are written for it
    circuit: Circuit
    netlist: Netlist | None = None  # one that was given, and so needs no synthesis
    source: Path | None = None


def read_design(spec: object, options: Options) -> Design:
    """`spec` is a path, equations as text, a Circuit or Netlist, or what `from_sympy` takes."""
    if isinstance(spec, os.PathLike) or (isinstance(spec, str) and _names_a_file(spec)):
        return _read_file(Path(spec), options)
    if isinstance(spec, str):
        from lifesynth.formats.logic.equations.language import parse_equations

        return _design(UNNAMED, parse_equations(spec, UNNAMED, options.dialect))
    if isinstance(spec, Circuit | Netlist):
        return _design(re.sub(r"[^\w-]", "_", spec.name) or UNNAMED, spec)
    from lifesynth.pipeline.symbolic import from_sympy

    return _design(UNNAMED, from_sympy(spec, UNNAMED))


def _names_a_file(text: str) -> bool:
    return os.path.lexists(text) or _FILE_LIKE.fullmatch(text) is not None


def _read_file(path: Path, options: Options) -> Design:
    at = Position(str(path))
    if path.is_dir():
        raise LifesynthError("this is a folder, not a specification", at)
    if not path.exists():
        hint = "Give a file with its ending, or an equation such as `f = a`."
        raise LifesynthError("no such file", at, None if path.suffix else hint)
    name = registry.for_suffix("reader", path.suffix)
    if name is None:
        endings = " ".join(registry.suffixes("reader"))
        raise LifesynthError("no reader takes this file's ending", at, f"Known endings: {endings}")
    reader = registry.create("reader", name, options)
    with registry.running(reader=name):
        return _design(path.stem, reader.read(path), path)


def _design(name: str, logic: Circuit | Netlist, source: Path | None = None) -> Design:
    if not logic.outputs:
        at = Position(str(source or name))
        raise LifesynthError("the design has no outputs, so there is nothing to build", at)
    if isinstance(logic, Netlist):
        return Design(name, logic.to_circuit(), logic, source)
    return Design(name, logic, None, source)
