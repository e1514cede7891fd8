"""Reads RTLIL that any program or person may have written, and refuses what Yosys would."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import check_nodes, errors_at, plural, quote
from lifesynth.frontend.rtlil.modules import Hierarchy, YosysProcess
from lifesynth.frontend.rtlil.text import RtlilParser
from lifesynth.frontend.rtlil.yosys_json import top_module

_WORD = re.compile(r'"(?:[^"\\]|\\.)*+"|[\\$]\S+|#.*|\[[^\]]*\]|[{},]|[^\s{},\[#]+|\S')
_NUMBER, _NAME = r"-?\d{1,10}", r"[\\$]\S+"
_CONSTANT = rf"(?:\d{{1,10}}'s?[01xzm-]*|{_NUMBER})"
_SIGNALS = rf"(?: (?:{_NAME}|{_CONSTANT}|\[\d+(?::\d+)?\]|[{{}}]))"
_VALUE = rf'(?:{_CONSTANT}|".*")'
_FORMS = {
    "autoidx": rf" {_NUMBER}",
    "attribute": rf" {_NAME} {_VALUE}",
    "module": rf" {_NAME}",
    "parameter": rf"(?: signed| real)* {_NAME}(?: {_VALUE})?",
    "wire": rf"(?: (?:width|input|output|inout) \d+| offset {_NUMBER}| upto| signed)* {_NAME}",
    "memory": rf"(?: (?:width|size) \d+| offset {_NUMBER})* {_NAME}",
    "cell": rf" {_NAME} {_NAME}",
    "connect": rf"{_SIGNALS}++",
    "process": rf" {_NAME}",
    "assign": rf"{_SIGNALS}++",
    "switch": rf"{_SIGNALS}++",
    "case": rf"(?:{_SIGNALS}| ,)*+",
    "sync": rf" (?:always|init|global|(?:low|high|posedge|negedge|edge){_SIGNALS}++)",
    "update": rf"{_SIGNALS}++",
    "memwr": rf"{_SIGNALS}++",
    "end": "",
}
_ALLOWED = {  # the statements that each may hold
    "file": ("autoidx", "attribute", "module"),
    "module": ("attribute", "parameter", "wire", "memory", "cell", "connect", "process", "end"),
    "cell": ("parameter", "connect", "end"),
    "process": ("attribute", "assign", "switch", "sync", "end"),
    "switch": ("attribute", "case", "end"),
    "case": ("attribute", "assign", "switch", "case", "end"),
    "sync": ("attribute", "update", "memwr", "sync", "end"),
}
_RUN_PROC = "In Yosys, run `proc` before `write_rtlil`."


class _Rule(NamedTuple):
    """A `sync` rule of a process."""

    kind: str
    updates: dict[int, int]


def read_hierarchy(text: str, top: str | None, at: Position, cites_sources: bool) -> Hierarchy:
    """The design in a text. Messages cite its own lines, or else its `src` attributes."""
    parser = _CheckingParser(at, cites_sources)
    for number, line in enumerate(text.split("\n"), 1):
        words = [word for word in _WORD.findall(line) if word[0] != "#"]
        if words:
            with errors_at(parser.place(number)):
                parser.take([re.sub(r"\s", "", x) if x[0] == "[" else x for x in words], number)
    if parser.open:
        raise LifesynthError(f"the file ends within a {parser.open[-1]}: `end` is missing", at)
    modules = {
        name: x for name, x in parser.modules.items() if name not in parser.marked["blackbox"]
    }
    chosen = top_module(modules, [x for x in parser.marked["top"] if x in modules], top, at)
    hierarchy = Hierarchy(modules, chosen, _locator(at))
    # A module is written for its default parameters alone, so no instance may set others.
    for cell in (cell for name in hierarchy.graph() for cell in hierarchy.children(name)):
        for parameter in cell.parameters:
            cause = f"the instance {quote(cell.name)} sets the parameter {quote(parameter)}"
            hint = "In Yosys, run `hierarchy -top MODULE` before `write_rtlil`."
            raise LifesynthError(cause, hierarchy.locate(cell.src), hint)
    return hierarchy


def _locator(at: Position) -> Callable[[str], Position]:
    def locate(src: str) -> Position:
        if cited := re.fullmatch(r'"(.+):(\d+)"', src):
            return Position(cited[1], int(cited[2]))
        return Position(at.file, int(src)) if src.isdecimal() else at

    return locate


class _CheckingParser(RtlilParser):
    def __init__(self, at: Position, cites_sources: bool) -> None:
        super().__init__(at)
        self._cites_sources = cites_sources
        self.open: list[str] = []  # the statements that have not yet ended
        self.marked: dict[str, list[str]] = {"top": [], "blackbox": []}  # modules, by attribute
        self._marks: list[str] = []
        self._rules: list[_Rule] = []
        self._selectors: list[int] = []  # the width of each open switch
        self._follows_a_switch = False

    def place(self, number: int) -> Position:
        return self.at if self._cites_sources else Position(self.at.file, number)

    def take(self, words: list[str], number: int) -> None:
        keyword, line, within = words[0], " ".join(words), [*self.open[-1:], "file"][0]
        if keyword not in _ALLOWED[within]:
            raise LifesynthError(f"{quote(keyword)} is no statement of a {within} in RTLIL")
        if not re.fullmatch(keyword + _FORMS[keyword], line) or words.count("{") != words.count(
            "}"
        ):
            raise LifesynthError(f"this {quote(keyword)} is not written as RTLIL has it")
        for width in re.findall(r"(?:^| )(\d+)'", line.partition('"')[0]):
            check_nodes(int(width), self.place(number))
        if not self._cites_sources:
            self.src = str(number)
        try:
            self._check(words, within)
            self.feed(words, line)
        except KeyError as error:
            raise LifesynthError(f"no wire {quote(error.args[0])} has been declared") from None
        except (ValueError, IndexError) as error:
            raise LifesynthError(f"this {quote(keyword)} is not valid: {error}") from None
        if keyword == "module":
            for mark in self._marks:
                self.marked[mark].append(self.module.name)
        self._marks = self._marks if keyword == "attribute" else []
        if self.open[-1:] in (["case"], ["sync"]) and keyword in (self.open[-1], "end"):
            self.open.pop()
        if keyword == "end":
            self._follows_a_switch = self.open.pop() == "switch"
        elif keyword in _ALLOWED:
            self.open.append(keyword)
            self._follows_a_switch = False

    def _check(self, words: list[str], within: str) -> None:
        match words:
            case ["attribute", name, value] if name[1:] in self.marked:
                self._marks += [name[1:]] * ("1" in value.rpartition("'")[2])
            case ["module", name] if name.removeprefix("\\") in self.modules:
                raise ValueError(f"{quote(name)} is declared twice")
            case ["wire", *options, name]:
                numbers = (
                    int(b) for a, b in pairwise(options) if a in ("input", "output", "inout")
                )
                if name in self.nets or any(number in self.ports for number in numbers):
                    raise ValueError(f"{quote(name)}, or its number as a port, is declared twice")
            case ["assign", *_] if self._follows_a_switch:
                raise ValueError("it follows a switch, but Yosys would run it first")
            case ["switch", *signal]:
                self._selectors += self._widths(signal, 1)
            case ["case", *items] if {*self._widths(items)} - {self._selectors[-1]}:
                raise ValueError("an item is not as wide as the switch")
            case ["sync", kind, *signal] if self.process:
                if self._widths(signal) not in ([], [1]):
                    raise ValueError("its signal must be one bit")
                self._rules.append(_Rule(kind, {}))
                self.process.updates = self._rules[-1].updates
            case ["memwr", _, *signals]:
                self._widths(signals, 4)
            case ["end"] if within in ("switch", "case"):
                self._selectors.pop()
            case ["end"] if self.process:
                self._end_process(self.process)
            case ["end"] if cell := self.cell:
                for pin in (x for x in "ABY" if f"{x}_WIDTH" in cell.parameters):
                    if len(cell.connections.get(pin, ())) != cell.number(f"{pin}_WIDTH"):
                        raise ValueError(f"the cell's {pin} is not as wide as {pin}_WIDTH says")
        if words[0] in ("assign", "update", "connect") and within != "cell":
            left, right = self._widths(words[1:], 2)
            if left != right:
                raise ValueError(f"its sides have {left} and {right} bits")

    def _widths(self, words: list[str], count: int | None = None) -> list[int]:
        widths = [*map(len, self.signals(words))]
        if count not in (None, len(widths)):
            raise ValueError(f"it has {plural(len(widths), 'signal')}, and needs {count}")
        return widths

    def _end_process(self, process: YosysProcess) -> None:
        """Leave it only rules that store the same values, as those of a Verilog block do."""
        rules, self._rules = self._rules, []
        others = [rule for rule in rules if rule.kind != "init"]
        if any(rule.updates != others[0].updates for rule in others):
            cause = "the `sync` rules of this process store different values"
            raise LifesynthError(cause, hint=_RUN_PROC)
        initial = {
            net: x for rule in rules if rule.kind == "init" for net, x in rule.updates.items()
        }
        process.updates = others[0].updates if others else initial
        if others and len(others) < len(rules):
            process.triggers = [each for each in process.triggers if each[0] != "init"]
            start = YosysProcess(process.src, triggers=[("init", ())], updates=initial)
            self.module.processes.append(start)
