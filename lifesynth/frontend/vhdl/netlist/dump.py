"""Reads the netlist that GHDL's synthesis dumps."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lifesynth.frontend.vhdl.source.staging import ADDED_BLOCK, DESIGN

_NET = re.compile(r"\{n(\d+)w(\d+)\}")
_MODULE = re.compile(r"module \{m\d+\} (\S+)")
_PORT = re.compile(r"(input|output|inout) \\(\S+?)(?:\[(\d+|\?)(?::0)?\])?;")
_INSTANCE = re.compile(r"instance (\S+)\{i\d+\}: (\S+)")
_LINE = re.compile(rf"# {DESIGN}:(\d+):")

Path = tuple[str, ...]  # labels and a name. `%3` after a label is that statement's third iteration


class Net(NamedTuple):
    number: int
    width: int


@dataclass
class Gate:
    kind: str  # such as `$add`, or else the name of a module
    path: Path
    line: int  # in GHDL's text; 0 if it has none
    parameters: list[int] = field(default_factory=list)
    inputs: list[Net | None] = field(default_factory=list)
    outputs: list[Net] = field(default_factory=list)


@dataclass
class GhdlModule:
    """An entity with one set of generics.

    Its first gate stands for the module itself: the input ports are that gate's outputs. An entity
    that GHDL did not find has no gates.
    """

    name: str
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)  # of the outputs
    gates: list[Gate] = field(default_factory=list)


def read_netlist(dump: str) -> dict[str, GhdlModule]:
    """The modules by name, the top one first."""
    modules: dict[str, GhdlModule] = {}
    module, gate, line = GhdlModule(""), Gate("", (), 0), 0
    for text in map(str.strip, dump.split("\n")):
        if text.startswith("connect "):
            continue
        if head := _MODULE.match(text):
            module = GhdlModule(head[1].removeprefix("\\"))
            modules |= {module.name: module} if head[1].startswith("\\") else {}
        elif place := _LINE.match(text):
            line = int(place[1])
        elif instance := _INSTANCE.match(text):
            parts = (part.removeprefix("\\") for part in instance[1].split("."))
            path = tuple(part for part in parts if not part.startswith(ADDED_BLOCK))
            gate, line = Gate(instance[2].removeprefix("\\"), path, line), 0
            module.gates += [gate] * (gate.kind != "$top")
        elif port := _PORT.fullmatch(text):
            (module.inputs if port[1] == "input" else module.outputs).append(port[2])
            module.widths += [0 if port[3] == "?" else int(port[3] or 0) + 1] * (port[1] != "input")
        elif text.startswith("input ") and "<-" in text:
            gate.inputs.append(next(iter(_nets(text)), None))
        elif text.startswith("outputs "):
            gate.outputs = _nets(text)
        elif text.startswith("parameters ") and gate.kind.startswith("$"):
            gate.parameters = [int(word.rpartition("=")[2]) for word in text.split()[1:]]
    return modules


def _nets(text: str) -> list[Net]:
    return [Net(int(number), int(width)) for number, width in _NET.findall(text)]
