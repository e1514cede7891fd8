"""A `.circ` file: its circuits, their components and wires, and the libraries that it names."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.frontend.logisim.drawing.elements import Element, read_xml
from lifesynth.frontend.logisim.drawing.geometry import FACINGS, Point
from lifesynth.frontend.logisim.drawing.releases import Release, release_of

_POINT = re.compile(r"\s*\(?\s*(-?\d{1,9})\s*[, ]\s*(-?\d{1,9})\s*\)?\s*", re.ASCII)
_DECIMAL = re.compile(r"[+-]?\d{1,20}", re.ASCII)
_CONSTANT = re.compile(r"0x[0-9a-f]{1,16}|0b[01]{1,64}|(0[0-7]{0,22})|-?[1-9][0-9]{0,19}")
_BLANKS = "".join(map(chr, range(33)))  # what Java trims from a label


def settings_of(element: Element) -> dict[str, str]:
    """Logisim's attributes of a component, a circuit or the options."""
    return {a.get("name"): a.attributes.get("val", a.text) for a in element.all("a")}


def point_of(element: Element, attribute: str) -> Point:
    if match := _POINT.fullmatch(text := element.get(attribute)):
        return int(match[1]), int(match[2])
    cause = f"the `{attribute}` of this `{element.tag}` is {quote(text)}, which is no point"
    raise LifesynthError(cause, element.at)


@dataclass(frozen=True, eq=False)
class Component:
    """A component as it is drawn. Each method that reads an attribute takes its default."""

    kind: str
    library: str  # the number of a `lib`, or empty for a circuit of the same file
    location: Point
    settings: dict[str, str]
    circuit: str
    release: Release
    at: Position

    def __str__(self) -> str:
        label, (x, y) = f" {quote(self.label)}" * bool(self.label), self.location
        return f"the {quote(self.kind)}{label} at ({x},{y}) in the circuit {quote(self.circuit)}"

    def error(self, complaint: str, hint: str | None = None) -> LifesynthError:
        return LifesynthError(f"{self} {complaint}", self.at, hint)

    @property
    def label(self) -> str:
        return self.settings.get("label", "").strip(_BLANKS)

    @property
    def facing(self) -> str:
        return self.choice("facing", *FACINGS)

    @property
    def is_output(self) -> bool:
        """Whether a Pin is one."""
        if self.release.is_evolution and "type" in self.settings:
            return self.choice("type", "input", "output") == "output"
        return self.flag("output", False)

    def choice(self, name: str, default: str, *others: str) -> str:
        value = self.settings.get(name, default)
        if value != default and value not in others:
            raise self._invalid(name, f"one of {listing([*dict.fromkeys([default, *others])])}")
        return value

    def flag(self, name: str, default: bool) -> bool:
        value = self.settings.get(name, str(default)).lower()
        if value not in ("true", "false"):
            raise self._invalid(name, "`true` or `false`")
        return value == "true"

    def number(self, name: str, default: int, least: int, most: int) -> int:
        text = self.settings.get(name, str(default))
        if not (_DECIMAL.fullmatch(text) and least <= int(text) <= most):
            raise self._invalid(name, f"a number from {least} to {most:,}")
        return int(text)

    def width(self, default: int = 1, name: str = "width") -> int:
        return self.number(name, default, 1, self.release.widest)

    def constant(self, name: str, default: int, width: int) -> int:
        """A number written as in C, cut to a width."""
        if not (match := _CONSTANT.fullmatch(self.settings.get(name, str(default)).lower())):
            raise self._invalid(name, "a number such as 0x2a")
        return int(match[0], 8 if match[1] else 0) % (1 << width)

    def _invalid(self, name: str, expected: str) -> LifesynthError:
        return self.error(f"has {quote(self.settings[name])} as its `{name}`, and not {expected}")


@dataclass(frozen=True, eq=False)
class Drawing:
    """One circuit of a file."""

    project: "Project"
    element: Element

    @property
    def name(self) -> str:
        return self.element.get("name")

    @cached_property
    def components(self) -> list[Component]:
        release = self.project.release
        return [
            Component(
                each.get("name"),
                each.get("lib"),
                point_of(each, "loc"),
                settings_of(each),
                self.name,
                release,
                each.at,
            )
            for each in self.element.all("comp")
        ]

    @cached_property
    def pins(self) -> list[Component]:
        return [c for c in self.components if c.kind == "Pin" and self.project.is_built_in(c)]


class Project:
    """A file. `opened` is shared with its libraries, and has each file by its real path."""

    def __init__(self, path: Path, opened: dict[str, "Project"] | None = None) -> None:
        self.path, self.opened = path, {} if opened is None else opened
        self.opened[os.path.realpath(path)] = self
        self._root = root = read_xml(path)
        if root.tag != "project":
            raise LifesynthError(f"this is no file of Logisim's, but {quote(root.tag)}", root.at)
        self.release = release_of(root)
        self.options = {k: v for each in root.all("options") for k, v in settings_of(each).items()}
        self._libraries = {each.get("name"): each.get("desc") for each in root.all("lib")}
        self._drawings: dict[str, Drawing] = {}
        for element in root.all("circuit"):
            if element.get("name") in self._drawings:
                cause = f"two circuits are named {quote(element.get('name'))}"
                raise LifesynthError(cause, element.at)
            self._drawings[element.get("name")] = Drawing(self, element)

    def top(self, name: str | None) -> Drawing:
        """The circuit of this name, or else the file's main one."""
        at, names = Position(str(self.path)), [*self._drawings]
        if not names:
            raise LifesynthError("there is no circuit in this file", at)
        if name is None:
            mains = [main.get("name") for main in self._root.all("main")]
            name = next((main for main in reversed(mains) if main in self._drawings), names[0])
        if name not in self._drawings:
            hint = f"Give --top one of {listing(names)}."
            raise LifesynthError(f"there is no circuit {quote(name)}", at, hint)
        return self._drawings[name]

    def circuits(self) -> list[str]:
        return [*self._drawings]

    def is_built_in(self, component: Component) -> bool:
        return self._libraries.get(component.library, "").startswith("#")

    def subcircuit(self, component: Component) -> Drawing:
        """The circuit of which a component that is not built in is an instance."""
        project = self._library(component) if component.library else self
        if drawing := project._drawings.get(component.kind):
            return drawing
        if any(each.get("name") == component.kind for each in project._root.all("vhdl")):
            raise component.error("is written in VHDL, which is not read inside a `.circ` file")
        complaint = f"is no circuit of {quote(project.path.name)}"
        raise component.error(complaint, suggestion(component.kind, project._drawings))

    def _library(self, component: Component) -> "Project":
        kind, _, name = self._libraries.get(component.library, "").partition("#")
        if kind == "jar":
            hint = "A library is never loaded as code. Draw the component as a circuit."
            raise component.error(f"comes from the Java library {quote(name)}", hint)
        if kind != "file":
            raise component.error(f"names the library {quote(component.library)}, which is absent")
        # The path is that of the machine where it was saved, so the file may lie beside this one.
        tried = [
            self.path.parent / x for x in (name.replace("\\", "/"), PureWindowsPath(name).name)
        ]
        path = next(filter(os.path.isfile, tried), None)
        if path is None:
            hint = f"Put that file beside {quote(self.path.name)}."
            raise component.error(f"comes from {quote(name)}, which is not there", hint)
        project = self.opened.get(os.path.realpath(path)) or Project(path, self.opened)
        if project.release.is_evolution != self.release.is_evolution:
            complaint = f"comes from a file of {project.release}, and this is one of {self.release}"
            raise component.error(complaint, "Save both with the same program.")
        return project
