"""Copies a Verilog file, and the files that it names, to where Yosys will read them."""

import os.path
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.text import read_text

# A named file, or a test bench: a module without ports, which Yosys could not elaborate.
# Comments and other strings are matched too, so that what they hold is left alone.
_TO_REPLACE = re.compile(
    r'(?P<use>`include\s*|\$readmem[bh]\s*\(\s*)"(?P<name>[^"\n]+)"'
    r"|(?P<bench>\bmodule\s++\w++\s*+(?:\(\s*+\)\s*+)?;"
    r"(?://[^\n]*+|.)*?(?:\bendmodule\b(?:\s*:\s*\w+)?|\Z))"
    r'|//[^\n]*|/\*.*?(?:\*/|\Z)|\\\S+|"(?:[^"\\\n]|\\.)*"',
    re.DOTALL,
)


def copy_sources(path: Path, folder: Path) -> list[Path]:
    """Write file N of those returned, decoded and without test benches, as `sourceN.v`."""
    files, numbers = [path], {path.resolve(): 0}
    named: list[int] = []  # by the file in hand

    def replaced(match: re.Match[str]) -> str:
        if match["bench"]:
            return "\n" * match[0].count("\n")
        found = match["use"] and _find(match["name"], file.parent, path.parent)
        if not found:
            return match[0]
        named.append(numbers.setdefault(found.resolve(), len(files)))
        if named[-1] == len(files):
            files.append(found)
        return f'{match["use"]}"source{named[-1]}.v"'

    unguarded: TopologicalSorter[int] = TopologicalSorter()
    for number, file in enumerate(files):
        named.clear()
        text = _TO_REPLACE.sub(replaced, read_text(file))
        (folder / f"source{number}.v").write_bytes(f"{text}\n".encode())
        if "`if" not in text:
            unguarded.add(number, *named)
    try:
        unguarded.prepare()
    except CycleError as error:
        at = Position(str(files[error.args[1][0]]))
        raise LifesynthError("this file includes itself", at, "Guard it with `ifndef.") from None
    return files


def _find(name: str, *folders: Path) -> Path | None:
    places = (folder / name for folder in (*folders, Path()))
    # Path.is_file would raise for a name that is too long.
    return next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113
