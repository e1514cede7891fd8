"""Every part that a layout may use, read from `catalogue.toml`."""

import re
import tomllib
from importlib.resources import files
from typing import Any

from lifesynth.core.geometry import Cell, Glider, Heading, Transform
from lifesynth.parts.automata import Automaton, Mechanism
from lifesynth.parts.part import Part
from lifesynth.parts.ships import Ship


def _cells(drawing: dict[str, Any]) -> frozenset[Cell]:
    left, top = drawing["corner"]
    cells: set[Cell] = set()
    for y, row in enumerate(drawing["rle"].split("$"), top):
        x = left
        for count, state in re.findall(r"(\d*)([bo])", row):
            run = range(x, x + int(count or 1))
            if state == "o":
                cells.update((column, y) for column in run)
            x = run.stop
    return frozenset(cells)


def _port(heading: str, u: int, v: int, time: int) -> Glider:
    return Glider(Heading[heading], u, v, time)


def _automaton(mechanism: str, states: int, state: int) -> Automaton:
    return Automaton(Mechanism(mechanism), states, state)


def _part(kind: str, data: dict[str, Any]) -> Part:
    return Part(
        kind=kind,
        credit=data["credit"],
        guns=data["guns"],
        period=data["period"],
        spacing=data["spacing"],
        cells=_cells(data["cells"]),
        envelope=_cells(data["envelope"]),
        inlet=_port(*data["inlet"]) if "inlet" in data else None,
        outlets=tuple(_port(*outlet) for outlet in data["outlets"]),
        entry=tuple(data["entry"]) if "entry" in data else None,
        automaton=_automaton(*data["automaton"]) if "automaton" in data else None,
        launches=Ship(Transform(*data["launches"])) if "launches" in data else None,
        eats=Ship(Transform(*data["eats"])) if "eats" in data else None,
    )


def _load() -> dict[str, Part]:
    table = tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text("utf-8"))
    return {
        kind: _part(kind, table.get(data.get("like", kind), {}) | data)
        for kind, data in table.items()
    }


PARTS = _load()
