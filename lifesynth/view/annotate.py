"""The comments of a compiled RLE file: what it is, how to read it, and LifeViewer labels."""

import re
import textwrap
from collections.abc import Iterable

from lifesynth.core.geometry import Cell
from lifesynth.core.pattern import Extent, Pins

_NAME_CHARS = 200
_MOST_LABELS = 1_000  # of each kind; LifeViewer draws every label in every frame
_VIEWER_REACH = 16_384  # LifeViewer reports an error for a label beyond this
_VIEWER_ROOM = 8_000  # its usual grid of 8,192 cells, less a border
_GUIDE = (
    "A logic circuit made of glider guns, compiled by lifesynth.",
    "As compiled, every input is false. To make one true, set all of its entry",
    "cells alive at generation 0. An output is true if its probe cell is alive",
    "at generation {}, and again every {} generations.",
    "Cells are (x,y) from the top-left corner, with y downwards.",
)
_CLOCKED_GUIDE = (
    "A clocked circuit made of glider guns, compiled by lifesynth.",
    "Tick n begins at generation {} + n * {}. Every input starts false. To change",
    "one, set all of its raise or lower cells alive just as a tick begins. An output",
    "is true if its probe cell is alive {} generations after the tick begins.",
    _GUIDE[-1],
)
_SET = "In this copy, {} of {} inputs have been set true."
_SENTENCES = "|".join(
    re.escape(line).replace(r"\{\}", r"\d+") for line in (*_GUIDE, *_CLOCKED_GUIDE, _SET)
)
_OURS = re.compile(
    rf"(?m)^(?:{_SENTENCES}|(?:Input|Output)\b(?:.|\n  )*:(?:\s+(?:unused|\(-?\d+,-?\d+\)))+"
    r"|\[\[ (?:MAXGRIDSIZE 14|LABELSIZE 14 .*|COLOR LABEL (?:Cyan|Yellow)"
    r"|LABEL \S+ \S+ 2 .*) \]\])\n"
)


def title(name: str) -> str:
    return f"#N {_plain(name)}"


def comments(pins: Pins, box: Extent, true: Iterable[str] = ()) -> tuple[str, ...]:
    """Comments for `Pattern.comments`. Coordinates count from the file's top-left corner."""
    clock = pins.clock
    times = (clock.start, clock.tick, pins.read_at) if clock else (pins.read_at, pins.period)
    lines = "\n".join(_CLOCKED_GUIDE if clock else _GUIDE).format(*times).split("\n")
    if count := len(list(true)):
        lines.append(_SET.format(count, len(pins.inputs)))
    for name, cells in pins.inputs.items():
        entries = {", raise": cells, ", lower": clock.lowers[name]} if clock else {"": cells}
        for action, drawn in entries.items():
            places = " ".join(f"({x},{y})" for x, y in drawn) or "unused"
            lines += _wrap(f"Input {_plain(name)}{action}: {places}")
    for name, (x, y) in pins.outputs.items():
        lines += _wrap(f"Output {_plain(name)}: ({x},{y})")
    left, top, width, height = box
    if max(width + 2 * abs(left), height + 2 * abs(top)) > _VIEWER_ROOM:
        lines.append("[[ MAXGRIDSIZE 14 ]]")  # 2**14 cells, the largest that it has
    return (*lines, *_script(pins))


def others(lines: Iterable[str]) -> list[str]:
    """The comments that `comments` did not write."""
    return _OURS.sub("", "".join(f"{line}\n" for line in lines)).splitlines()


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(
        text, 76, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _plain(name: str) -> str:
    """A name on one line, escaped so that it holds no LifeViewer script and no HTML tag."""
    text = "".join(char if char.isprintable() else " " for char in name[:_NAME_CHARS])
    text = re.sub(r"(?<=\[)\[|(?<=\])\]", r" \g<0>", text)
    return " ".join(text.replace("<", "‹").split()) or "?"


def _label(name: str, cell: Cell) -> str:
    """A LifeViewer label, with look-alikes for the characters that are special in one."""
    special = str.maketrans({'"': "”", "#": "##", "\\": "⧵", "{": "❴", "}": "❵"})
    return f'[[ LABEL {cell[0]} {cell[1] - 5} 2 "{_plain(name).translate(special)}" ]]'


def _script(pins: Pins) -> list[str]:
    entries = [(name, cell) for name, cells in pins.inputs.items() for cell in cells]
    lines = ["[[ LABELSIZE 14 FIXED LABELZOOMRANGE -32 64 ]]"]
    for colour, ports in (("Cyan", entries), ("Yellow", pins.outputs.items())):
        near = [(name, cell) for name, cell in ports if max(cell) < _VIEWER_REACH]
        lines.append(f"[[ COLOR LABEL {colour} ]]")
        lines += [_label(name, cell) for name, cell in near[:_MOST_LABELS]]
    return lines
