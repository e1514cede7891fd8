"""One web page, needing no network, that runs a pattern. Its sources are in `view/web`."""

import html
import json
from collections.abc import Collection, Sequence
from importlib.resources import files
from string import Template

import numpy as np

from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.displays import lamp_boxes
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.layout import Layout
from lifesynth.core.pattern import Clocking, Pattern, Pins
from lifesynth.parts.catalogue import PARTS
from lifesynth.view.buses import groups, is_helper
from lifesynth.view.console import Console
from lifesynth.view.gates import gate_sites
from lifesynth.view.scene import Scene, by_module, printable, scene_of, screen_fields
from lifesynth.view.theme import COLOURS, PALETTE

_SCRIPTS = (
    *("life", "universe", "logic", "run", "ticks"),
    *("camera", "cells", "overlay", "labels", "panel"),
    *("waveform", "screens", "table", "schematic", "diagram", "main"),
)


def page(
    pattern: Pattern,
    pins: Pins | None,
    layout: Layout | None,
    spec: Circuit | None,
    title: str,
    modules: Sequence[str] = (),
    opens_by_module: bool = False,
    console: Console | None = None,
) -> str:
    """Write the page. Its switches start as the entry cells stand in `pattern`.

    Expected values come from `spec`, or else from the logic traced in `layout`. `modules` names
    that of each part.
    """
    if pattern.population > limits.PAGE_POPULATION:
        raise LimitError(
            f"the pattern passes a page's limit of {limits.PAGE_POPULATION:,} live cells",
            hint="Open it in Golly, or draw a .png.",
        )
    scene = scene_of(pattern, pins, layout)
    if spec:
        _check_ports(spec, scene.pins)
    traced = layout.logic if layout else None
    design = _design(scene) | {"spec": _logic(spec), "logic": _logic(traced)}
    design["console"] = console and console._asdict()
    design["gates"] = _gates(layout) if layout and design["logic"] else []
    design["modules"] = _modules(scene, modules, opens_by_module) if len({*modules}) > 1 else None
    _, _, width, height = scene.box
    variables = "".join(f" --{name}: {colour};" for name, colour in COLOURS.items())
    return Template(_source("page.html")).substitute(
        title=html.escape(printable(title, 120)),
        facts=scene.facts,
        shape="wide" if width > 1.5 * height else "tall",
        style=f":root {{{variables} }}\n{_source('page.css')}",
        # Without a "<", no name can close the script element or open a comment in it.
        design=json.dumps(design, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(_source(f"{name}.js") for name in _SCRIPTS),
    )


def embedded(page_html: str) -> str:
    """The page as a frame, for a notebook."""
    return (
        '<iframe title="lifesynth" sandbox="allow-scripts" style="width:100%;height:640px;border:0"'
        f' srcdoc="{html.escape(page_html)}"></iframe>'
    )


def _source(name: str) -> str:
    return files("lifesynth.view.web").joinpath(name).read_text("utf-8")


def _check_ports(spec: Circuit, pins: Pins) -> None:
    sides = (("input", spec.input_ports, pins.inputs), ("output", spec.output_ports, pins.outputs))
    if spec.is_clocked and not pins.clock:
        raise LifesynthError("the specification has registers, and the pattern has no clock")
    for side, wanted, present in sides:
        for name in sorted(set(wanted) ^ set(present)):
            owner = "pattern" if name in present else "specification"
            raise LifesynthError(
                f"only the {owner} has the {side} {name}",
                hint="Give the specification from which the pattern was compiled.",
            )


def _design(scene: Scene) -> dict[str, object]:
    """The data for the scripts. Ports are lists, since JavaScript reorders numeric keys."""
    pins, clock = scene.pins, scene.pins.clock
    lowers = clock.lowers if clock else {}
    shapes = {shape: n for n, shape in enumerate(dict.fromkeys(p.shape for p in scene.parts))}
    return {
        "box": scene.box,
        "cells": np.diff(scene.bare, axis=0, prepend=[[0, 0]]).ravel().tolist(),
        "period": pins.period,
        "readAt": pins.read_at + (clock.start if clock else 0),
        "clock": _clock(clock, pins) if clock else None,
        "inputs": [
            {"name": name, "cells": cells, "lower": lowers.get(name), "on": scene.inputs[name]}
            for name, cells in pins.inputs.items()
        ],
        "outputs": [{"name": name, "cell": cell} for name, cell in pins.outputs.items()],
        "inputGroups": _groups(pins.inputs, pins),
        "outputGroups": _groups(pins.outputs, pins),
        "shapes": [
            shape._asdict()
            | {"width": shape.box[2], "height": shape.box[3], "credit": PARTS[shape.kind].credit}
            for shape in shapes
        ],
        "parts": [(shapes[shape], left, top, port) for shape, left, top, port in scene.parts],
        "lanes": [(*start, *end, signal) for start, end, signal in scene.lanes],
        "lamps": [*lamp_boxes(pins).values(), *(x.box(0, 0, *x.shown[1:3]) for x in pins.screens)],
        "digits": len(pins.displays) + len(pins.screens),
        "screens": screen_fields(pins),
        "rows": [
            {"name": n, "box": box} for (side, n), box in pins.lamps.items() if side == "input"
        ],
        "legend": _legend(scene),
        "colours": PALETTE,
    }


def _legend(scene: Scene) -> list[dict[str, str]]:
    return [{"role": role, "text": text} for role, text in scene.legend.items()]


def _modules(scene: Scene, modules: Sequence[str], is_on: bool) -> dict[str, object]:
    """The modules with their colours, and the number of each part's module."""
    coloured = by_module(scene, modules)
    roles = {name: part.shape.role for name, part in zip(modules, coloured.parts, strict=True)}
    numbers = {name: number for number, name in enumerate(roles)}
    return {
        "all": [{"name": name, "role": role} for name, role in roles.items()],
        "ofParts": [numbers[name] for name in modules],
        "legend": _legend(coloured),
        "on": is_on,
    }


def _clock(clock: Clocking, pins: Pins) -> dict[str, object]:
    """The clock and registers, for the scripts. A register `~q` is inverted, and shown as `q`."""
    plain = {name: name.removeprefix("~") for name in clock.registers}
    plain = {name: own for name, own in plain.items() if not is_helper(own, pins)}
    names = {name: name if own in plain else own for name, own in plain.items()}
    registers = [
        {"name": names[name], "inverted": names[name] != name, "cell": (x, y), "at": at}
        for name, (x, y, at) in clock.registers.items()
        if name in names
    ]
    shown = {"registers": registers, "groups": _groups(list(names.values()), pins)}
    return {"start": clock.start, "tick": clock.tick, **shown}


def _gates(layout: Layout) -> list[dict[str, object]]:
    """The gates' sites, with lanes numbered as in the scene, which omits those of length 0."""
    long = (index for index, lane in enumerate(layout.lanes) if lane.length)
    numbers = {index: number for number, index in enumerate(long)}

    def shown(lanes: list[int]) -> list[int]:
        return [numbers[lane] for lane in lanes if lane in numbers]

    return [
        {"node": node, "lanes": shown(lanes), "feeds": shown(feeds), "parts": parts}
        for node, lanes, feeds, parts in gate_sites(layout)
    ]


def _groups(ports: Collection[str], pins: Pins) -> list[dict[str, object]]:
    return [{"name": name, **bus._asdict()} for name, bus in groups(ports, pins.buses)]


def _logic(circuit: Circuit | None) -> dict[str, object] | None:
    """The circuit for the scripts, or None if it has memories or stores a don't-care."""
    if circuit is None or circuit.memories or circuit.stores_dont_cares:
        return None
    gates = [int(number) for gate in circuit.gates for number in gate]
    inputs = [*circuit.input_ports, *(register.name for register in circuit.registers)]
    initial = [register.initial for register in circuit.registers]
    return {"inputs": inputs, "gates": gates, "outputs": circuit.outputs, "initial": initial}
