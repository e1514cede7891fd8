"""The files and settings of one Verilog design, from the command line and from `.f` lists."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import quote
from lifesynth.formats.text import read_text

SOURCE_ENDINGS = (".v", ".sv")
LIST_ENDING = ".f"

_ENTRY = re.compile(r'//.*|(?<!\S)#.*|/\*(?s:.*?)\*/|(?P<word>(?:"[^"\n]*"|[^\s"])+)')
_NAME = re.compile(r"[A-Za-z_][\w$]*")
_TOP_OPTIONS = ("-s", "-top", "--top", "--top-module")
_LONG_NAMES = {"--parameter": "-P", "--define": "-D", "--include": "-I"}
_PORT_OPTIONS = ("--clock", "--tie", "--reset", "--show", "--drop", "--display")
_WITH_ARGUMENT = (
    *("-f", "-F", "-c", "-v", "-y", "-I", "-D", "-P", "-G", "-o"),
    *(*_TOP_OPTIONS, *_LONG_NAMES, *_PORT_OPTIONS),
)


def find_file(name: str, folders: Iterable[Path]) -> Path | None:
    places = (folder / each for folder in folders for each in (name, name.replace("\\", "/")))
    # Path.is_file would raise for a name that is too long.
    return next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113


@dataclass
class VerilogProject:
    name: str  # the first file given, which messages cite for want of a better place
    files: list[Path] = field(default_factory=list)
    libraries: list[Path] = field(default_factory=list)  # they only supply missing modules
    lists: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    top: str | None = None
    warnings: list[str] = field(default_factory=list)
    # The lists' options on ports, which are not the reader's to apply: keyword, text and place.
    options: list[tuple[str, str, Position]] = field(default_factory=list)

    def folders(self, near: str) -> list[Path]:
        """The folders in which to look for a file that the file `near` names."""
        beside = (path.parent for path in (*self.files, *self.lists))
        return list(dict.fromkeys([Path(near).parent, *self.includes, *beside, Path()]))

    def define(self, setting: str, at: Position | None = None) -> None:
        name, equals, value = setting.partition("=")
        if not _NAME.fullmatch(name):
            raise LifesynthError(f"{quote(name)} cannot name a macro", at, "Write -D NAME=VALUE.")
        self.defines[name] = value if equals else "1"

    def set_parameter(self, setting: str, at: Position | None = None) -> None:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value):
            raise LifesynthError(f"{quote(setting)} sets no parameter", at, "Write -P NAME=VALUE.")
        self.parameters[name] = value

    def add(self, path: Path) -> None:
        """Add a source file or a file list, unless it is there already."""
        known = self.lists if path.suffix.lower() == LIST_ENDING else self.files
        if not any(map(path.samefile, known)):
            known.append(path)
            if known is self.lists:
                self._add_list(path)

    def _add_list(self, path: Path) -> None:
        entries = list_entries(path)
        for word, at in entries:
            option, argument = word[:2], word[2:]
            if word in _WITH_ARGUMENT:
                option, argument = word, next(entries, ("", at))[0]
            elif word.startswith("--") and word.partition("=")[0] in _WITH_ARGUMENT:
                option, _, argument = word.partition("=")
            elif word.startswith("+"):
                option, _, argument = word[1:].partition("+")
            elif not word.startswith("-") or option not in ("-I", "-D", "-P", "-G"):
                option, argument = (word, "") if word.startswith("-") else ("", word)
            for each in filter(None, argument.split("+")) if word[0] == "+" else [argument]:
                self._entry(_LONG_NAMES.get(option, option), each, path.parent, at)

    def _entry(self, option: str, argument: str, folder: Path, at: Position) -> None:
        place = folder / argument if os.path.lexists(folder / argument) else Path(argument)
        if option in ("", "-f", "-F", "-c", "-v"):
            found = find_file(argument, (folder, Path()))
            if found is None:
                skipped = any(warning.startswith(f"{at}: ") for warning in self.warnings)
                hint = "If it is the value of the option before it, give that in a project file."
                raise LifesynthError(
                    f"there is no file {quote(argument)}", at, hint * skipped or None
                )
            if option == "-v":
                self.libraries.append(found)
            elif option and not any(map(found.samefile, self.lists)):
                self.lists.append(found)
                self._add_list(found)
            elif not option:
                self.add(found)
        elif option == "-y":
            self.libraries += sorted(p for p in place.glob("*") if p.suffix in SOURCE_ENDINGS)
        elif option in ("incdir", "-I"):
            self.includes.append(place)
        elif option in ("define", "-D"):
            self.define(argument, at)
        elif option in ("parameter", "-P", "-G"):
            self.set_parameter(re.sub(r"^\w+\.", "", argument), at)
        elif option in _TOP_OPTIONS:
            self.top = argument
        elif option in _PORT_OPTIONS:
            if not argument or argument.startswith("--"):
                raise LifesynthError(f"{option} needs a value", at)
            self.options.append((option.removeprefix("--"), argument.strip("\"'"), at))
        elif option != "libext":
            self.warnings.append(f"{at}: the option {quote(option)} is skipped")


def list_entries(path: Path) -> Iterator[tuple[str, Position]]:
    """The words of a file list, with the environment's variables filled in."""
    text, line, start = read_text(path), 1, 0
    for match in _ENTRY.finditer(text):
        line, start = line + text.count("\n", start, match.start()), match.start()
        if word := match["word"]:
            word = word if "=" in word else word.replace('"', "")
            if word := os.path.expandvars(re.sub(r"\$\((\w+)\)", r"${\1}", word)):
                yield word, Position(str(path), line)
