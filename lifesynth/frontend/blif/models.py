"""The models of a BLIF file as they are written, before the hierarchy is flattened."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lifesynth.core.circuit import CircuitBuilder, Op
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.nets import BUFFER, Driver, Nets, product
from lifesynth.formats.messages import plural, quote, suggestion
from lifesynth.formats.text import read_logic
from lifesynth.frontend.blif.latches import add_latch

# Timing, area and annotations, which say nothing about the logic.
_IGNORED = re.compile(
    r"\.(area|delay|wire|wire_load_slope|cycle|clock_event|attr|attrib|cname|no_merge"
    r"|(default_)?(input_arrival|output_required|input_drive|output_load|max_input_load)"
    r"|and_gate_delay|input_required|output_arrival)"
)
_COMMANDS = ".model .inputs .outputs .names .latch .subckt .exdc .search .end"  # to suggest
_WIRES = (".conn", ".barbuf", ".short")
_CUBE = re.compile("[01-]*")


class Instance(NamedTuple):
    model: str
    connections: dict[str, str]  # the model's port, then the net that it joins
    at: Position
    parameters: list[str]  # the names of those that `.param` sets


@dataclass
class Model:
    name: str
    at: Position
    nets: Nets
    instances: list[Instance] = field(default_factory=list)
    dont_cares: Nets | None = None  # the .exdc network
    declares: set[str] = field(default_factory=set)  # which of .inputs and .outputs it has
    clocks: list[str] = field(default_factory=list)
    refusal: LifesynthError | None = None  # raised only if the design uses this model

    def takes(self, port: str) -> bool:
        """Whether an instance gives this net its value: it is an input, or an undriven clock."""
        return port in self.nets.inputs or (port in self.clocks and port not in self.nets.drivers)


@dataclass(slots=True)
class _BlifCover:
    """The rows of one .names, which list either where it is 1 or where it is 0."""

    width: int
    cubes: list[str] = field(default_factory=list)
    value: str = "1"

    def add(self, words: Sequence[str], at: Position) -> None:
        cube, value = "".join(words[:-1]), words[-1]
        example = f"{'1' * self.width} 1".strip()
        hint = f"A row has 0, 1 or - for each input, then a space and 0 or 1: {quote(example)}."
        if not _CUBE.fullmatch(cube) or value not in ("0", "1"):
            raise LifesynthError(f"{quote(' '.join(words))} is not a row of a cover", at, hint)
        if len(cube) != self.width:
            columns, inputs = plural(len(cube), "column"), plural(self.width, "input")
            raise LifesynthError(f"this cube has {columns}, but .names lists {inputs}", at, hint)
        if self.cubes and value != self.value:
            hint = "List only the rows where the output is 1, or only those where it is 0."
            raise LifesynthError("this cover mixes rows for 1 and rows for 0", at, hint)
        self.cubes.append(cube)
        self.value = value

    def __call__(self, builder: CircuitBuilder, literals: Sequence[int]) -> int:
        listed = builder.fold(Op.OR, [product(builder, cube, literals) for cube in self.cubes])
        return listed ^ (self.value == "0")


def read_models(path: Path) -> dict[str, Model]:
    """The models of the file, then those of the files that it names with .search."""
    models: dict[str, Model] = {}
    paths, seen = [path], {path.resolve()}
    for current in paths:
        parser = _BlifParser(current, models)
        for words, at in _lines(read_logic(current), str(current)):
            parser.feed(words, at)
        for other in parser.searched:
            if other.resolve() not in seen:
                seen.add(other.resolve())
                paths.append(other)
    return models


def _lines(text: str, file: str) -> Iterator[tuple[list[str], Position]]:
    """The words of each line, without comments, joined where a line ends in a backslash."""
    words: list[str] = []
    first = 0
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.partition("#")[0].rstrip()
        first = first if words else number
        words += line.removesuffix("\\").split()
        if words and not line.endswith("\\"):
            yield words, Position(file, first)
            words = []


class _BlifParser:
    def __init__(self, path: Path, models: dict[str, Model]) -> None:
        self.path, self.models = path, models
        self.searched: list[Path] = []
        self.model: Model | None = None
        self.cover: _BlifCover | None = None
        self.instance: Instance | None = None  # the one that a `.param` would belong to
        self.ended = False

    def feed(self, words: list[str], at: Position) -> None:
        command, arguments = words[0].lower(), words[1:]
        if not command.startswith("."):
            self._row(words, at)
            return
        self.cover = None
        if command == ".model":
            self._begin(" ".join(arguments) or self.path.stem, at)
        elif command == ".search":
            self.searched.append(self.path.parent / " ".join(arguments))
        elif command == ".end":
            self.ended = True
        elif self.ended:
            raise LifesynthError(f"{quote(command)} follows .end", at, "Start a .model first.")
        elif command == ".param":
            if self.instance:
                self.instance.parameters.extend(arguments[:1])
        elif not _IGNORED.fullmatch(command):
            self.instance = None
            self._command(self.model or self._begin(self.path.stem, at), command, arguments, at)

    def _begin(self, name: str, at: Position) -> Model:
        if name in self.models:
            cause = f"the model {quote(name)} is defined twice: here and at {self.models[name].at}"
            raise LifesynthError(cause, at)
        self.model = self.models[name] = Model(name, at, Nets(at.file))
        self.ended = False
        return self.model

    def _row(self, words: list[str], at: Position) -> None:
        if self.cover is None:
            cause = f"expected a BLIF command, but found {quote(' '.join(words))}"
            raise LifesynthError(cause, at, "The rows of a cover follow its .names line.")
        self.cover.add(words, at)

    def _command(self, model: Model, command: str, arguments: list[str], at: Position) -> None:
        nets = model.dont_cares or model.nets
        if command in (".inputs", ".outputs"):
            if nets is model.nets:
                model.declares.add(command)
            for name in arguments:
                (nets.add_input if command == ".inputs" else nets.add_output)(name, at)
        elif command == ".clock":
            model.clocks += arguments
        elif command == ".exdc":
            model.dont_cares = model.dont_cares or Nets(at.file)
        elif command == ".blackbox":
            model.refusal = LifesynthError(f"the model {quote(model.name)} is a black box", at)
        elif command == ".start_kiss":
            cause = f"the model {quote(model.name)} holds a KISS state table, which is not read"
            hint = "Encode it as latches and covers, and remove the table."
            raise LifesynthError(cause, at, hint)
        elif command in (*_WIRES, ".names", ".subckt", ".latch", ".mlatch", ".gate"):
            if not arguments:
                raise LifesynthError(f"{command} names nothing", at)
            self._logic(model, command, arguments, at)
        else:
            cause = f"{quote(command)} is not a BLIF command"
            raise LifesynthError(cause, at, suggestion(command, _COMMANDS.split()))

    def _logic(self, model: Model, command: str, arguments: list[str], at: Position) -> None:
        nets = model.dont_cares or model.nets
        if command == ".names":
            self.cover = _BlifCover(len(arguments) - 1)
            nets.drive(arguments[-1], Driver(arguments[:-1], self.cover, at))
        elif command in _WIRES:
            if len(arguments) != 2:
                raise LifesynthError(f"{command} takes two nets", at)
            nets.drive(arguments[1], Driver(arguments[:1], BUFFER, at))
        elif command == ".mlatch" or (command == ".gate" and not arguments[0].startswith("$_")):
            cause = f"the gate {quote(arguments[0])} comes from a cell library, which is not read"
            hint = "Write the file unmapped: `unmap; write_blif` in ABC."
            model.refusal = model.refusal or LifesynthError(cause, at, hint)
        elif model.dont_cares:
            raise LifesynthError(f"an .exdc network cannot hold a {command}", at)
        elif command == ".latch":
            add_latch(nets, arguments, at)
        else:
            self.instance = Instance(arguments[0], _connections(arguments[1:], at), at, [])
            model.instances.append(self.instance)


def _connections(words: list[str], at: Position) -> dict[str, str]:
    connections: dict[str, str] = {}
    for word in words:
        port, _, net = word.partition("=")
        if not (port and net):
            raise LifesynthError(f"expected `port=net`, but found {quote(word)}", at)
        if port in connections:
            raise LifesynthError(f"the port {quote(port)} is connected twice", at)
        connections[port] = net
    return connections
