"""Pins in a pattern's comments: the JSON of the pins file, cut into short lines.

White space in these lines means nothing, so that mail and forums may add or drop it.
"""

import json
import re
from collections.abc import Sequence

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pins
from lifesynth.formats.life.pins import parse_pins

_TAG = "pins:"
_CHARS = 60  # of the document in a line
_CELL = r"\((-?[0-9]{1,18}),(-?[0-9]{1,18})\)"
_TIMING = re.compile(r"at generation ([0-9]{1,18}), and again every ([0-9]{1,18}) generations\.")


def pin_comments(document: str) -> list[str]:
    """Cut a pins file into comments, escaped so that none holds a LifeViewer script or a tag."""
    text = json.dumps(json.loads(document), separators=(",", ":"))
    text = text.replace(" ", r"\u0020").replace("<", r"\u003c")
    pieces = (text[start : start + _CHARS] for start in range(0, len(text), _CHARS))
    apart = (re.sub(r"(?<=\[)\[|(?<=\])\]", r" \g<0>", piece) for piece in pieces)
    return [f"{_TAG} {piece}" for piece in apart]


def is_pin_comment(line: str) -> bool:
    return line.lstrip().startswith(_TAG)


def pins_in_comments(comments: Sequence[str], file: str) -> Pins | None:
    pieces = (line.lstrip().removeprefix(_TAG) for line in comments if is_pin_comment(line))
    document = "".join("".join(pieces).split())
    try:
        if "{" in document:  # else it is only a remark that starts with the tag
            return parse_pins(document[document.index("{") :], file)
        return _described(comments, file)
    except LifesynthError as error:
        cause = f"the pins in its comments cannot be read: {error.cause}"
        raise type(error)(cause, Position(file), "Name a pins file with --pins FILE.") from None


def _described(comments: Sequence[str], file: str) -> Pins | None:
    """Read the pins from the comments meant for people, which are all that lifesynth 0.1 wrote."""
    text = re.sub(r"\n +", " ", "\n".join(comments))
    timing = _TIMING.search(text)
    outputs = re.findall(rf"(?m)^Output (.+): {_CELL}$", text)
    if not timing or not outputs:
        return None
    inputs = re.findall(r"(?m)^Input (.+): (unused|[-0-9(), ]+)$", text)
    document = {
        "format": 1,
        "period": int(timing[2]),
        "read_at": int(timing[1]),
        "inputs": {
            name: [[int(x), int(y)] for x, y in re.findall(_CELL, cells)] for name, cells in inputs
        },
        "outputs": {name: [int(x), int(y)] for name, x, y in outputs},
    }
    return parse_pins(json.dumps(document), file)
