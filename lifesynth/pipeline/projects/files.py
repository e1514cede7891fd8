"""The project file: a `NAME.toml` whose `[design]` table gives the sources and the options."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import errors_at, quote, suggestion
from lifesynth.formats.text import read_text
from lifesynth.formats.toml import TomlFile
from lifesynth.pipeline import registry
from lifesynth.pipeline.options import KEYWORDS, REPEATED, Options, unknown
from lifesynth.pipeline.settings import parse_settings

FORMAT = 1
ENDING = ".toml"

_TABLE = "design"
_KEYS = ("format", "sources", *KEYWORDS)
_HEADER = re.compile(rf"""(?m)^\s*(\[\s*["']?{_TABLE}["']?\s*[\].]|{_TABLE}\s*[.=])""")
_PLUGINS = ("library", "rewrite", "placer", "engine")
_WITH_NAMES = ("top", "clock", "parameters", "defines", "tie", "reset", "show", "drop", "display")
_EXAMPLE = 'Start it with [design], and then a line such as sources = ["top.v"].'


def is_project(path: Path) -> bool:
    """Whether a file has a `[design]` table or, if it is no valid TOML, looks as if it had."""
    if path.suffix.lower() != ENDING:
        return False
    with suppress(LifesynthError):
        return isinstance(TomlFile(path).document.get(_TABLE), dict)
    with suppress(LifesynthError):
        return _HEADER.search(read_text(path)) is not None
    return False


class ProjectFile:
    """A project file. Each key is checked when `sources` or `presets` is first asked for."""

    def __init__(self, path: Path) -> None:
        self.path, self._toml = path, TomlFile(path)
        document = self._toml.document
        if not isinstance(table := document.get(_TABLE), dict):
            close = next((key for key in document if suggestion(key, [_TABLE])), None)
            at = self._toml.at(close) if close else Position(str(path))
            hint = "Write [design] here." if close else _EXAMPLE
            raise LifesynthError("there is no [design] table, so this is no project", at, hint)
        self._table: dict[str, Any] = table

    @cached_property
    def sources(self) -> list[Path]:
        given = self._table.get("sources")
        texts = [given] if isinstance(given, str) else given
        if not (texts and isinstance(texts, list) and all(isinstance(x, str) for x in texts)):
            cause = "sources must list the design's files"
            at = self._toml.at(_TABLE) if given is None else self._at("sources")
            raise LifesynthError(cause, at, 'Write sources = ["src/top.v", "src/*.sv"].')
        return [*dict.fromkeys(file for text in texts for file in self._files(text))]

    def named_files(self) -> list[Path]:
        """Those of the sources that exist, whatever else is wrong with the file."""
        given = self._table.get("sources")
        texts = given if isinstance(given, list) else [given]
        return [file for text in texts if isinstance(text, str) for file in self._matches(text)]

    @cached_property
    def presets(self) -> dict[str, Any]:
        """The options as keywords of the Python API, with paths from the working folder."""
        self._check_keys()
        presets = {key: value for key, value in self._table.items() if key in KEYWORDS}
        for key, value in presets.items():
            with errors_at(self._at(key)):
                presets[key] = self._checked(key, value)
        return presets

    @contextmanager
    def blamed(self, given: Options) -> Iterator[None]:
        """Give the file's own line to an error about a name that one of its options holds."""
        try:
            yield
        except LifesynthError as error:
            if error.at and error.at.line and "parameter" not in error.cause:
                raise
            for key, text, name in self._names():
                if quote(name) in error.cause and not _gives(given, key, name):
                    at = self._at(key, text if key == "display" else name)
                    raise type(error)(error.cause, at, error.hint) from None
            raise

    def _names(self) -> Iterator[tuple[str, str, str]]:
        """Each key that names something in the design, each of its texts, and the names in it."""
        for key in filter(self.presets.__contains__, _WITH_NAMES):
            value = self.presets[key]
            for text in [value] if isinstance(value, str) else value:
                parts = re.split("[=,]" if key == "display" else "=[^,]*,?|,", text)
                yield from ((key, text, name.strip()) for name in (text, *parts) if name)

    def _at(self, key: str, holding: str = "") -> Position:
        return self._toml.at(_TABLE, key, holding=holding)

    def _check_keys(self) -> None:
        document = self._toml.document
        for table, path in (document, ()), (self._table, (_TABLE,)):
            if (version := table.get("format", FORMAT)) != FORMAT or type(version) is not int:
                cause = f"this project has format {version!r}, and this lifesynth reads {FORMAT}"
                is_newer = type(version) is int and version > FORMAT
                hint = "Upgrade lifesynth." if is_newer else f"Write format = {FORMAT}."
                raise LifesynthError(cause, self._toml.at(*path, "format"), hint)
        for key in (key for key in document if key in _KEYS[1:]):
            hint = f"Set it below [design], or name its table [design.{key}]."
            raise LifesynthError(f"{quote(key)} is outside [design]", self._toml.at(key), hint)
        for key in (key for key in self._table if key not in _KEYS):
            with errors_at(self._at(key)):
                raise unknown("key", key, list(_KEYS))

    def _checked(self, key: str, value: object) -> object:
        if key in REPEATED and not isinstance(value, str | list | dict):
            raise LifesynthError(f"{key} cannot be {value!r}", hint=_usage(key))
        for name, each in value.items() if isinstance(value, dict) else ():
            if key in ("includes", "show", "drop") or isinstance(each, dict | list):
                at = self._at(key, name)
                raise LifesynthError(f"{key} cannot set {quote(name)} to {each!r}", at, _usage(key))
        try:
            options = Options.of({key: value})
        except LifesynthError as error:
            raise LifesynthError(error.cause, hint=error.hint or _usage(key)) from None
        value = getattr(options, key)
        if key in _PLUGINS and value != getattr(Options, key):
            registry.create(key, str(value), options)
        for text in getattr(options, key) if key in ("tie", "reset") else ():
            with errors_at(self._at(key, text.partition("=")[0])):
                list(parse_settings([text]))
        if key == "includes":
            return [self._existing(key, text, "folder") for text in options.includes]
        return self._existing(key, str(value), "file") if key == "rules" else value

    def _place(self, text: str) -> Path:
        return self.path.parent / text.replace("\\", "/")

    def _existing(self, key: str, text: str, kind: str) -> Path:
        is_there = os.path.isdir if kind == "folder" else os.path.isfile
        if not is_there(place := self._place(text)):
            cause = f"there is no {kind} {quote(text)}"
            raise LifesynthError(cause, self._at(key, text), self._nearest(text))
        return place

    def _matches(self, text: str) -> list[Path]:
        if os.path.isfile(self._place(text)):  # noqa: PTH113
            return [self._place(text)]
        with suppress(ValueError):  # for a zero byte
            pattern, folder = text.replace("\\", "/"), self.path.parent
            found = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
            return [x for x in map(self._place, found) if x.is_file() and x != self.path]
        return []

    def _files(self, text: str) -> list[Path]:
        files = self._matches(text)
        if not files or any(map(is_project, files)):
            cause, hint = f"no file matches {quote(text)}", self._nearest(text)
            if files:
                cause, hint = f"{quote(text)} is a project itself", "List its sources instead."
            elif os.path.isdir(self._place(text)):  # noqa: PTH112
                hint = f"It is a folder: write {quote(text.rstrip('/') + '/*.v')}."
            raise LifesynthError(cause, self._at("sources", text), hint)
        return files

    def _nearest(self, text: str) -> str:
        beside: Iterable[str] = ()
        with suppress(OSError, ValueError):
            beside = [
                (Path(text).parent / x.name).as_posix() for x in self._place(text).parent.iterdir()
            ]
        return suggestion(text, beside) or "Paths count from the folder of this file."


def _gives(options: Options, key: str, name: str) -> bool:
    """Whether the user's own value of an option holds this name."""
    value = getattr(options, key) or ()
    return any(name in text for text in ([value] if isinstance(value, str) else value))


def _usage(key: str) -> str:
    example = {
        "parameters": "{ WIDTH = 8 }",
        "defines": '["FAST", "DEPTH=4"]',
        "includes": '["rtl"]',
        "tie": '{ enable = 1, "mode[3:2]" = 0 }',
        "reset": "{ rst_n = 0 }",
        "display": '["count=hex"]',
        "show": '["core.pc"]',
        "drop": '["debug"]',
    }
    default = getattr(Options, key)
    usual = "true" if isinstance(default, bool) else "1" if isinstance(default, int) else None
    usual = usual or ("1" if key in ("vectors", "threads") else f'"{default or "NAME"}"')
    return f"Write it as in {key} = {example.get(key, usual)}."
