"""One Lua file that loads a pattern in Golly 3.3 or later, sets inputs and reads outputs."""

from collections.abc import Collection, Mapping
from importlib.resources import files

from lifesynth.core.displays import lamp_boxes
from lifesynth.core.pattern import Pins
from lifesynth.view.buses import groups
from lifesynth.view.console import Console
from lifesynth.view.scene import Scene, printable, screen_fields
from lifesynth.view.theme import COLOURS, rgb

_SOURCES = ("run", "panel", "main")
_LONGEST_NAME = 24
_HEADING = """\
-- A Game of Life circuit, made by lifesynth. In Golly, choose File > Run Script.
-- The keys are listed on the screen. Escape ends the script, and leaves the pattern.
"""


def script(scene: Scene, title: str, rle: str, console: Console | None = None) -> bytes:
    """Write the script. `rle` holds `scene.bare`, without comments; inputs start as in `scene`."""
    places = {name: place for place, name in enumerate(scene.pins.outputs, 1)}
    ports = console and {
        "data": [places[x] for x in console.data],
        "strobe": places[console.strobe],
    }
    design = _design(scene, title) | {"console": ports}
    fields = "".join(f"  {key} = {_lua(value)},\n" for key, value in design.items())
    sources = (files(__package__).joinpath(f"{name}.lua").read_text("ascii") for name in _SOURCES)
    parts = [_HEADING, f"local design = {{\n{fields}}}\n", *sources, f"main([[\n{rle}]])\n"]
    return "\n".join(parts).encode("ascii")


def _design(scene: Scene, title: str) -> dict[str, object]:
    pins, clock = scene.pins, scene.pins.clock
    return {
        "title": _name(title),
        "box": scene.box,
        "period": clock.tick if clock else pins.period,
        "start": clock.start if clock else None,
        "first_reading": pins.read_at + (clock.start if clock else 0),
        "inputs": [
            {
                "name": _name(name),
                "on": scene.inputs[name],
                "raise": cells,
                "lower": clock.lowers[name] if clock else None,
            }
            for name, cells in pins.inputs.items()
        ],
        "outputs": [{"name": _name(name), "probe": cell} for name, cell in pins.outputs.items()],
        "lamps": [*lamp_boxes(pins).values()],
        "screens": screen_fields(pins),
        "input_groups": _groups(pins.inputs, pins),
        "output_groups": _groups(pins.outputs, pins),
        "colours": {name: [*rgb(colour)] for name, colour in COLOURS.items()},
    }


def _groups(ports: Collection[str], pins: Pins) -> list[dict[str, object]]:
    """The groups of ports, each with its ports' 1-based indices. A number's top bit is first."""
    place = {name: index for index, name in enumerate(ports, 1)}
    return [
        {
            "name": None if name is None else _name(name),
            "signed": bus.signed,
            "ports": [place[port] for port in bus.ports[:: 1 if name is None else -1]],
        }
        for name, bus in groups(ports, pins.buses)
    ]


def _name(name: str) -> str:
    return printable(name, _LONGEST_NAME)


def _byte(byte: int) -> str:
    """Write a byte for a Lua string: as itself if it is plain ASCII, and else as an escape."""
    return chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\{byte:03}"


def _lua(value: object) -> str:
    match value:
        case None:
            return "nil"
        case bool():
            return str(value).lower()
        case str():
            return '"' + "".join(map(_byte, value.encode())) + '"'
        case Mapping():
            return "{" + ", ".join(f"{key} = {_lua(each)}" for key, each in value.items()) + "}"
        case list() | tuple():
            return "{" + ", ".join(map(_lua, value)) + "}"
    return f"{value:d}"
