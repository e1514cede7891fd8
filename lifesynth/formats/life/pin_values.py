"""Checks on the JSON values of a pins file."""

import json
from typing import Any, TypeGuard

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.geometry import Cell

AGAIN = "`lifesynth flow` writes this file beside the pattern."


def shown_json(value: object) -> str:
    text = json.dumps(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


def cell_of(cell: object, port: str, at: Position) -> Cell:
    if not isinstance(cell, list) or len(cell) != 2 or any(type(n) is not int for n in cell):
        raise LifesynthError(
            f"{port}: a cell is two whole numbers [x, y], not {shown_json(cell)}", at
        )
    if max(map(abs, cell)) > limits.EXTENT:
        raise LimitError(f"{port} lies beyond the limit of {limits.EXTENT:,} cells", at)
    return cell[0], cell[1]


def entries_of(
    document: dict[str, Any], key: str, at: Position, most: int = limits.DIGITS
) -> list[object]:
    if not isinstance(entries := document.get(key, []), list):
        raise LifesynthError(f'"{key}" must be a list, not {shown_json(entries)}', at, AGAIN)
    if len(entries) > most:
        raise LimitError(f'"{key}" passes the limit of {most} entries', at)
    return entries


def is_among(value: object, numbers: range) -> TypeGuard[int]:
    return type(value) is int and value in numbers
