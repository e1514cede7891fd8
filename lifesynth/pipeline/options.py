"""The options of a run, shared by the command line and the Python API."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote, suggestion
from lifesynth.threads import thread_count

CHOICES = {
    "objective": ("guns", "area", "latency"),
    "method": ("auto", "simulate", "prove"),
    "dialect": ("bool", "logicell", "textbook"),
}
_LEAST = {"vectors": 0, "seed": 0, "jobs": 1, "effort": 0, "threads": 1, "tries": 1}
_MAY_BE_NONE = ("vectors", "threads")
REPEATED = ("parameters", "defines", "includes", "tie", "reset", "display", "show", "drop")
# The options that say how a source is read, which a pattern remembers.
READING = (
    *("dialect", "top", "clock", "parameters", "defines", "includes"),
    *("tie", "reset", "show", "drop"),
)
SHORT_FLAGS = {"parameters": "-P", "defines": "-D", "includes": "-I"}


class Preset(str):
    """A text of a repeatable option that comes from a file. Any later text may override it."""


def unknown(what: str, name: object, known: list[str]) -> LifesynthError:
    """The error for a name that is not among the known ones."""
    advice = filter(None, (suggestion(str(name), known), f"Choose from {', '.join(known)}."))
    return LifesynthError(f"unknown {what} {quote(str(name))}", hint=" ".join(advice))


@dataclass(frozen=True)
class Options:
    """The options of a run. A plugin is named as `NAME`, or as `NAME:FIELD=VALUE,...`."""

    library: str = "collision"
    rewrite: str = "best"
    placer: str = "auto"
    objective: str = "guns"
    effort: int = 1
    seed: int = 0
    engine: str = "tiles"
    method: str = "auto"
    vectors: int | None = None
    jobs: int = 1
    scheduler: str | None = None
    dialect: str = "bool"
    top: str | None = None
    rules: str | None = None  # a file
    # These also take one text, any list of texts or, but for `includes`, a dict.
    parameters: tuple[str, ...] = ()  # NAME=VALUE
    defines: tuple[str, ...] = ()  # NAME or NAME=VALUE
    includes: tuple[str, ...] = ()  # folders
    tie: tuple[str, ...] = ()  # NAME=VALUE
    reset: tuple[str, ...] = ()  # NAME=VALUE
    clock: str | None = None  # an input, or `none`
    display: tuple[str, ...] = ()  # such as VECTOR=hex or MEMORY=screen; repeated too
    panel: bool = False
    threads: int | None = None  # for each job. Without it, the cores are shared among the jobs
    show: tuple[str, ...] = ()  # inner signals; repeated, as is `drop`
    drop: tuple[str, ...] = ()  # outputs
    tries: int = 1  # seeds, of which the best layout is kept
    retime: bool = False
    _named: frozenset[str] = field(default=frozenset(), compare=False, repr=False)  # by the user

    def __post_init__(self) -> None:
        for name in REPEATED:
            object.__setattr__(self, name, _texts(name, getattr(self, name)))
        if self.rules is not None:
            if not isinstance(self.rules, str | os.PathLike):
                raise LifesynthError("rules must be the path of a file")
            object.__setattr__(self, "rules", os.fspath(self.rules))
        if not isinstance(self.clock, str | None):
            cause = f'clock must be the name of an input or "none", not {self.clock!r}'
            raise LifesynthError(cause)
        for name in ("top", "scheduler"):
            if not isinstance(value := getattr(self, name), str | None):
                raise LifesynthError(f"{name} must be text, not {value!r}")
        for name in ("panel", "retime"):
            if not isinstance(value := getattr(self, name), bool):
                raise LifesynthError(f"{name} must be True or False, not {value!r}")
        for name in ("library", "rewrite", "placer", "engine"):
            if not isinstance(getattr(self, name), str):
                raise LifesynthError(f"{name} must be the name of an installed plugin")
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown(name, getattr(self, name), list(choices))
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is None and name in _MAY_BE_NONE:
                continue
            if type(value) is not int or value < least:
                raise LifesynthError(f"{name} must be a whole number from {least}, not {value!r}")

    def for_one_job(self, run: "Options | None" = None) -> "Options":
        """The options for work inside one of the `jobs` processes, which may be another run's."""
        threads = thread_count(self.threads, (run or self).jobs)
        return replace(self, jobs=1, scheduler=None, threads=threads)

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Options":
        """Make the options from a caller's keywords, and refuse any that is misspelt."""
        for name in keywords:
            if name not in KEYWORDS:
                raise unknown("option", name, list(KEYWORDS))
        return cls(**keywords, _named=frozenset(keywords))

    def is_given(self, name: str) -> bool:
        """Whether the user has set this option, even if only to its default."""
        value = getattr(self, name)
        return value != getattr(Options, name) or (name in self._named and value not in (None, ()))

    def over(self, presets: Mapping[str, Any]) -> "Options":
        """These options, with a file's presets wherever they say nothing else.

        A repeatable option adds to its presets, and replaces those of the same names. Only
        `display` replaces them all.
        """
        values = {name: value for name, value in presets.items() if not self.is_given(name)}
        for name in presets.keys() & REPEATED:
            own = getattr(self, name)
            rivals = self.tie + self.reset if name in ("tie", "reset") else own
            taken = {_subject(text) for text in rivals}
            kept = [Preset(x) for x in _texts(name, presets[name]) if _subject(x) not in taken]
            if name == "includes":  # the first folder that has a file wins
                values[name] = (*own, *kept)
            elif not (name == "display" and own):
                values[name] = (*kept, *own)
        return replace(self, **values, _named=self._named | presets.keys())


KEYWORDS = tuple(each.name for each in fields(Options) if not each.name.startswith("_"))


def flag(keyword: str) -> str:
    return SHORT_FLAGS.get(keyword, f"--{keyword}")


def _subject(text: str) -> str:
    return text.partition("=")[0].strip()


def _texts(name: str, given: object) -> tuple[str, ...]:
    """Convert the value of a repeatable option to the texts that the command line would give."""
    if isinstance(given, Mapping):
        values = {key: int(v) if isinstance(v, bool) else v for key, v in given.items()}
        return tuple(str(key) if v is None else f"{key}={v}" for key, v in values.items())
    items = [given] if isinstance(given, str | os.PathLike) else given or ()
    if isinstance(items, Iterable):
        texts = list(items)
        if all(isinstance(text, str | os.PathLike) for text in texts):
            return tuple(map(os.fspath, texts))
    raise LifesynthError(f"{name} must be text, a list of texts or a dict, not {given!r}")
