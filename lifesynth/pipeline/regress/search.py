"""Finds the designs that `regress` is to check, and gives each the name that a baseline knows."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PurePath

from lifesynth import progress
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.messages import listing
from lifesynth.pipeline import registry
from lifesynth.pipeline.projects.opening import designs_and_projects

_BUILD = "build"  # where `flow` writes unless it is told otherwise
_REPORT, _PINS = ".report.json", ".pins.json"


@dataclass(frozen=True)
class DesignSearch:
    paths: Sequence[Path]  # designs, and folders to search
    file: Path  # the baseline
    known: Collection[str]  # the names in it
    excluded: Sequence[str] = ()  # globs

    def find(self) -> dict[str, Path]:
        """The designs, by name."""
        named: list[Path] = []
        walked: dict[Path, Path] = {}  # each file, and the folder that was searched for it
        for path in self.paths:
            if path.is_dir():
                if not any(glob.name == path.name for glob in self._matching(path)):
                    walked |= dict.fromkeys(self._walk(path), path)
            elif path.exists():
                named.append(path)
            elif not any(f"{known}/".startswith(f"{self.name(path)}/") for known in self.known):
                raise LifesynthError("no such file or folder", Position(str(path)))
        designs = [path for path in designs_and_projects([*walked, *named]) if path in walked]
        chosen = [*self._without_outputs(designs, walked), *named]
        found = {self.name(path): path for path in chosen if not self._matching(path)}
        if not found and not any(map(self.is_missing, self.known)):
            endings = " ".join([*registry.suffixes("reader"), ".toml"])
            cause = "found no designs" + " that are not excluded" * bool(self.excluded)
            raise LifesynthError(cause, hint=f"Known endings: {endings}")
        return dict(sorted(found.items()))

    def name(self, path: Path) -> str:
        """A design's name: its path from the baseline's folder, or else its absolute path."""
        whole = path.parent.resolve() / path.name
        try:
            return Path(os.path.relpath(whole, self.file.parent.resolve())).as_posix()
        except ValueError:  # on Windows, it is on another drive
            return whole.as_posix()

    def is_missing(self, name: str) -> bool:
        there = os.path.lexists(self.file.parent.resolve() / name)
        return not there and not self.excludes(name)

    def excludes(self, name: str) -> bool:
        """Whether a glob matches this baseline design, or a searched folder that holds it."""
        path = Path(os.path.normpath(self.file.parent.resolve() / name))
        roots = [root.resolve() for root in self.paths]
        below = (f for f in path.parents if any(root in f.parents for root in roots))
        return any(map(self._matching, (path, *below)))

    def _matching(self, path: Path) -> list[PurePath]:
        forms = path.parts, Path(os.path.abspath(path)).parts  # noqa: PTH100
        globs = (glob for glob in map(PurePath, self.excluded) if glob.parts)
        return [glob for glob in globs if any(_ends(form, glob.parts) for form in forms)]

    def _walk(self, folder: Path) -> Iterator[Path]:
        for parent, folders, files in os.walk(folder):
            shown = (name for name in sorted(folders) if not name.startswith("."))
            folders[:] = [name for name in shown if not self._matching(Path(parent, name))]
            yield from (Path(parent, name) for name in sorted(files) if not name.startswith("."))

    def _without_outputs(self, designs: list[Path], walked: dict[Path, Path]) -> list[Path]:
        """Leave out what lies in lifesynth's output folders, unless the baseline lists it."""
        outputs = _result_folders(designs, walked) - set(walked.values())
        passed = {
            path
            for path in designs
            if path.parent in outputs or _BUILD in path.parent.relative_to(walked[path]).parts
            if self.name(path) not in self.known and not self._matching(path)
        }
        if passed:
            folders = listing(sorted({str(path.parent) for path in passed}))
            progress.notice(f"passed over {folders}, as output; name a folder to have it searched")
        return [path for path in designs if path not in passed]


def _result_folders(designs: list[Path], files: Collection[Path]) -> set[Path]:
    """The folders that `flow` wrote into, unless a design built there has no source elsewhere."""
    homes: dict[str, set[Path]] = {}
    for path in designs:
        homes.setdefault(path.stem, set()).add(path.parent)
    results = [
        (path.parent, stem)
        for path in files
        if (stem := path.name.removesuffix(_REPORT)) != path.name
        and path.with_name(stem + _PINS) in files
    ]
    folders = {folder for folder, _ in results}
    needed = {folder for folder, stem in results if {folder} <= homes.get(stem, set()) <= folders}
    return folders - needed


def _ends(parts: Sequence[str], glob: Sequence[str]) -> bool:
    """Whether a path ends as the glob says. `**` stands for any number of folders."""
    if not glob:
        return True
    if glob[-1] == "**":
        return any(_ends(parts[:end], glob[:-1]) for end in range(len(parts) + 1))
    return bool(parts) and fnmatch(parts[-1], glob[-1]) and _ends(parts[:-1], glob[:-1])
