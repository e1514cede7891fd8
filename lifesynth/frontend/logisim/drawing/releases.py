"""Tells which program saved a file. A file omits what that program takes for granted."""

import re
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.frontend.logisim.drawing.elements import Element

_VERSION = re.compile(r"(\d{1,4})\.(\d{1,4})(?:\.(\d{1,4}))?(.*)", re.ASCII | re.DOTALL)
_LAST_CLASSIC, _FIRST_EVOLUTION_3 = (2, 7, 2), (3, 0, 0)
_NEWEST_KNOWN = (4, 1)


class Release(NamedTuple):
    is_evolution: bool
    version: tuple[int, ...]

    def since(self, *version: int) -> bool:
        """Whether it is Logisim-evolution, of this version or a later one."""
        return self.is_evolution and self.version >= version

    @property
    def widest(self) -> int:
        """The most bits that a wire can have."""
        return 64 if self.is_evolution else 32

    @property
    def is_known(self) -> bool:
        return self.version[:2] <= _NEWEST_KNOWN

    def __str__(self) -> str:
        return f"Logisim{'-evolution' * self.is_evolution} {'.'.join(map(str, self.version))}"


def release_of(project: Element) -> Release:
    """Refuses the forks of Logisim, whose components have other sizes and defaults."""
    source, notice = project.get("source").strip(), project.text.lower()
    says_evolution = "logisim-evolution" in notice
    if not source:
        return Release(True, (*_NEWEST_KNOWN, 0)) if says_evolution else Release(False, (2, 7, 1))
    if match := _VERSION.fullmatch(source):
        version, suffix = tuple(int(number or 0) for number in match.groups()[:3]), match[4]
        if "HC" not in suffix.upper() and (says_evolution or version >= _FIRST_EVOLUTION_3):
            return Release(True, version)
        if version <= _LAST_CLASSIC:
            return Release(False, version)
    cause = f"version {quote(source)} is neither Logisim's nor Logisim-evolution's"
    hint = "Open the file in one of those, check that its wires still meet, and save it."
    raise LifesynthError(cause, project.at, hint)
