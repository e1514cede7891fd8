"""Finds plugins through entry points, and loads each only when it is asked for."""

import dataclasses
import inspect
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from traceback import walk_tb
from typing import Any

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.pipeline.options import Options, unknown

GROUP = "lifesynth.plugins"
KINDS = ("reader", "rewrite", "library", "placer", "engine", "exporter")

_TRUTH = {"true": True, "false": False}
# These options override a plugin's field of the same name only if the user has set them.
_ONLY_IF_GIVEN = (
    *("rules", "parameters", "defines", "includes", "tie", "reset", "clock", "threads"),
    *("show", "drop"),
)


class PluginError(LifesynthError):
    """A plugin could not be loaded, or raised something that was not meant for the user."""


@cache
def _entries() -> dict[str, list[EntryPoint]]:
    """The entry points by `KIND.NAME`, lifesynth's own first. Two under one name are a clash."""
    found: dict[str, list[EntryPoint]] = {}
    ordered = sorted(entry_points(group=GROUP), key=lambda e: (_package(e) != "lifesynth", e.name))
    for entry in ordered:
        found.setdefault(entry.name, []).append(entry)
    return found


def _package(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


def names(kind: str) -> list[str]:
    """The installed plugins of a kind. Loads none of them."""
    return [key.partition(".")[2] for key in _entries() if key.partition(".")[0] == kind]


def choices(kind: str) -> list[str]:
    """The values of the option that picks this kind. `auto` is a choice between two placers."""
    return ["auto"] * (kind == "placer") + names(kind)


@contextmanager
def running(**choices: str) -> Iterator[None]:
    """Turn an unexpected exception into a PluginError, if an outside plugin was chosen."""
    try:
        yield
    except (LifesynthError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        used = (_entries()[f"{kind}.{name.partition(':')[0]}"][0] for kind, name in choices.items())
        outside = [entry for entry in used if _package(entry) != "lifesynth"]
        if not outside:
            raise
        stack = [frame.f_globals.get("__name__") for frame, _ in walk_tb(error.__traceback__)]
        raise _failure(max(outside, key=lambda entry: entry.module in stack), error) from error


def _failure(entry: EntryPoint, error: BaseException) -> PluginError:
    kind, _, name = entry.name.partition(".")
    cause = f"the {kind} {quote(name)} from {_package(entry)} is broken"
    hint = "Set LIFESYNTH_DEBUG=1 to see the traceback."
    return PluginError(f"{cause}: {type(error).__name__}: {error}", hint=hint)


def load(kind: str, name: str) -> Any:
    """A plugin's class, checked against the contract of its kind."""
    from lifesynth.core import contracts

    if kind not in KINDS:
        raise unknown("kind of plugin", kind, list(KINDS))
    entries = _entries().get(f"{kind}.{name}")
    if not entries:
        raise unknown(kind, name, choices(kind))
    if len(entries) > 1:
        packages = " and ".join(map(_package, entries))
        cause = f"{packages} both offer the {kind} {quote(name)}"
        raise PluginError(cause, hint="Uninstall one of them.")
    try:
        plugin = entries[0].load()
        if not (inspect.isclass(plugin) and dataclasses.is_dataclass(plugin)):
            raise TypeError(f"{entries[0].value} is not a dataclass")
        if not isinstance(plugin(), getattr(contracts, kind.title())):
            raise TypeError(f"{entries[0].value} lacks part of the {kind} contract")
    except (Exception, SystemExit) as error:
        raise _failure(entries[0], error) from error
    return plugin


def create(kind: str, choice: str, options: Options) -> Any:
    """Create the plugin `NAME[:FIELD=VALUE,...]`, with those of the run's options that it has."""
    name, _, settings = choice.partition(":")
    plugin = load(kind, name)
    defaults = _defaults(plugin)
    values = {
        key: value
        for key, value in dataclasses.asdict(options).items()
        if key in defaults and (value or key not in _ONLY_IF_GIVEN)
    }
    for setting in filter(None, settings.split(",")):
        key, _, text = (part.strip() for part in setting.partition("="))
        if not defaults:
            raise LifesynthError(f"the {kind} {quote(name)} has no options")
        if key not in defaults:
            raise unknown(f"{name} option", key, list(defaults))
        values[key] = _parsed(key, text, defaults[key])
    with running(**{kind: name}):
        return plugin(**values)


@contextmanager
def using(kind: str, options: Options) -> Iterator[Any]:
    """Create the plugin of this kind that the options name, for a block that is `running` it."""
    plugin = create(kind, choice := getattr(options, kind), options)
    with running(**{kind: choice}):
        yield plugin


def _defaults(plugin: Any) -> dict[str, Any]:
    instance = plugin()
    return {f.name: getattr(instance, f.name) for f in dataclasses.fields(plugin) if f.init}


def _parsed(key: str, text: str, default: object) -> object:
    """`text` as a value of the same type as `default`."""
    try:
        if isinstance(default, bool):
            return _TRUTH[text.lower()]
        return type(default)(text) if isinstance(default, int | float) else text
    except (KeyError, ValueError):
        raise LifesynthError(f"{key} takes a value like {default}, not {quote(text)}") from None


def _suffixes(kind: str) -> Iterator[tuple[str, str]]:
    """Each file ending with the plugin that takes it, skipping broken plugins."""
    for name in names(kind):
        with suppress(PluginError):
            yield from ((suffix, name) for suffix in load(kind, name).suffixes)


def suffixes(kind: str) -> list[str]:
    """The file endings that readers, or exporters, know."""
    return sorted({suffix for suffix, _ in _suffixes(kind)})


def for_suffix(kind: str, suffix: str) -> str | None:
    """The reader or exporter for a file ending. One named after the ending is preferred."""
    suffix = suffix.lower()
    if suffix[1:] in names(kind) and suffix in load(kind, suffix[1:]).suffixes:
        return suffix[1:]
    return next((name for known, name in _suffixes(kind) if known == suffix), None)


def survey() -> list[dict[str, Any]]:
    """Every entry point, with its description and options, or with what is wrong with it."""
    rows = []
    for key, entries in _entries().items():
        kind, _, name = key.partition(".")
        row: dict[str, Any] = {"kind": kind, "name": name, "package": _package(entries[-1])}
        row |= {"description": "", "suffixes": [], "options": {}, "error": None}
        try:
            plugin = load(kind, name)
        except LifesynthError as error:
            row["error"] = error.cause
        else:
            row["description"] = (inspect.getdoc(plugin) or "").partition("\n")[0]
            row |= {"suffixes": list(getattr(plugin, "suffixes", ())), "options": _defaults(plugin)}
        rows.append(row)
    return sorted(rows, key=lambda row: (*KINDS, row["kind"]).index(row["kind"]))
