"""Random `.circ` files: every component that is read, in any facing, and with feedback.

Each port gets a short wire to a tunnel. The places of the ports are the reader's own, so where
Logisim has a port elsewhere, it finds that port unconnected and gives other outputs.
"""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape, quoteattr

from lifesynth.core.errors import Position
from lifesynth.frontend.logisim.components.catalogue import KINDS
from lifesynth.frontend.logisim.drawing.appearance import appearance_of
from lifesynth.frontend.logisim.drawing.geometry import FACINGS, Point, Port
from lifesynth.frontend.logisim.drawing.project import Component, Project
from lifesynth.frontend.logisim.drawing.releases import Release

Settings = dict[str, object]
CLASSIC = Release(False, (2, 7, 1))
_LIBRARIES = {
    "Wiring": "Splitter,Pin,Probe,Tunnel,Pull Resistor,Clock,Constant,Power,Ground,Transistor,"
    "Transmission Gate,Bit Extender",
    "Gates": "NOT Gate,Buffer,AND Gate,OR Gate,NAND Gate,NOR Gate,XOR Gate,XNOR Gate,Odd Parity,"
    "Even Parity,Controlled Buffer,Controlled Inverter",
    "Plexers": "Multiplexer,Demultiplexer,Decoder,Priority Encoder,BitSelector",
    "Arithmetic": "Adder,Subtractor,Multiplier,Divider,Negator,Comparator,Shifter,BitAdder,"
    "BitFinder",
    "Memory": "D Flip-Flop,T Flip-Flop,J-K Flip-Flop,S-R Flip-Flop,Register,Counter,"
    "Shift Register,RAM,ROM",
    "I/O": "Button,LED,7-Segment Display,Hex Digit Display",
    "Base": "Text",
}
LIBRARY_OF = {kind: n for n, kinds in enumerate(_LIBRARIES.values()) for kind in kinds.split(",")}
_DRAWN = [kind for kind in LIBRARY_OF if kind not in ("Pin", "Tunnel", "Pull Resistor")]
_OUTPUTS = ("out", "below", "Q", "not Q", "carry", "found", "enable out", "data", ">", "=", "<")
_OPTIONAL = ("enable", "clear", "preset", "load", "above", "up", "point")
_PITCH = 1_500  # between components, so that none touches another


def is_driven(kind: str, port: str) -> bool:
    """Whether the component drives this port."""
    if kind in ("Demultiplexer", "Decoder", "Splitter"):
        return port.isdigit()
    if kind in ("Constant", "Power", "Ground", "Clock", "Button") or port.startswith("out "):
        return True
    return port in _OUTPUTS or (kind, port) == ("Multiplexer", "common")


def document(circuits: Sequence[str], release: Release, options: str = "") -> str:
    """A file with these circuits, of which the last is the main one."""
    name = "Logisim-evolution" if release.is_evolution else "Logisim"
    return "\n".join([
        '<?xml version="1.0" encoding="UTF-8" standalone="no"?>',
        f'<project source="{".".join(map(str, release.version))}" version="1.0">',
        f"This file is intended to be loaded by {name}.",
        *(f'<lib desc="#{library}" name="{n}"/>' for n, library in enumerate(_LIBRARIES)),
        f'<main name="main"/><options>{options}</options>',
        *circuits,
        "</project>\n",
    ])  # fmt: skip


class Sheet:
    """One circuit that is being drawn, with tunnels for its connections."""

    def __init__(self, name: str = "main", release: Release = CLASSIC) -> None:
        self.name, self.release, self.lines, self._placed = name, release, list[str](), 0

    def text(self) -> str:
        return "\n".join([f"<circuit name={quoteattr(self.name)}>", *self.lines, "</circuit>"])

    def put(self, kind: str, at: Point, settings: Mapping[str, object]) -> None:
        library = f' lib="{LIBRARY_OF[kind]}"' if kind in LIBRARY_OF else ""
        attributes = "".join(
            f'<a name="{name}">{escape(str(value))}</a>'
            if name == "contents"
            else f'<a name="{name}" val={quoteattr(str(value))}/>'
            for name, value in settings.items()
        )
        place = f'loc="({at[0]},{at[1]})"'
        self.lines.append(f"<comp{library} {place} name={quoteattr(kind)}>{attributes}</comp>")

    def wire(self, a: Point, b: Point) -> None:
        self.lines.append(f'<wire from="({a[0]},{a[1]})" to="({b[0]},{b[1]})"/>')

    def ports(self, kind: str, settings: Mapping[str, object]) -> dict[str, Port]:
        texts = {name: str(value) for name, value in settings.items()}
        return KINDS[kind].ports(Component(kind, "", (0, 0), texts, "", self.release, Position("")))

    def add(
        self,
        kind: str,
        tunnels: Mapping[str, str],
        settings: Mapping[str, object] | None = None,
        ports: Mapping[str, Port] | None = None,
    ) -> Point:
        """Draw a component in a free place, with a tunnel of the given label on some ports."""
        self._placed += 1
        x, y = _PITCH * (1 + self._placed % 7), _PITCH * (1 + self._placed // 7)
        self.put(kind, (x, y), settings or {})
        ports = ports or self.ports(kind, settings or {})
        for name, label in tunnels.items():
            (dx, dy), width = ports[name]
            self.put("Tunnel", (x + dx, y + dy), {"label": label, "width": width or 1})
        return x, y


class CircuitWriter:
    """Draws one random circuit. A `wild` one also has loops of gates and floating wires."""

    def __init__(self, rng: random.Random, sheet: Sheet, wild: bool) -> None:
        self.rng, self.sheet, self.wild = rng, sheet, wild
        self.signals: dict[int, list[str]] = defaultdict(list)  # tunnels, by their widths
        self.results: list[tuple[str, int]] = []
        self.pins: list[Point] = []
        self._names = 0

    def name(self, width: int | None = None) -> str:
        self._names += 1
        label = f"n{self._names}" + "x" * self.rng.choice([0, 0, 3, 9])
        if width:
            self.signals[width].append(label)
        return label

    def some(self, **choices: Sequence[object]) -> Settings:
        """A choice for each attribute, though some are left to their defaults."""
        rng = self.rng
        return {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.8}

    def pin(self, label: str, width: int, is_output: bool) -> None:
        settings = self.some(facing=FACINGS, tristate=["true", "false"]) | {"width": width}
        settings |= (
            {"output": "true"} if is_output else self.some(pull=["none"] * 4 + ["up", "down"])
        )
        settings |= self.some(label=[f"p{label}"])
        self.pins.append(self.sheet.add("Pin", {"value": label}, settings))

    def source(self, width: int) -> str:
        """A tunnel of this width: an old one, a new input, or one that is joined of others."""
        rng = self.rng
        if self.signals[width] and rng.random() < 0.75:
            return rng.choice(self.signals[width])
        if width > 1 and rng.random() < 0.4:
            low = rng.randrange(1, width)
            ends = {"0": self.source(low), "1": self.source(width - low)}
            bits = {f"bit{n}": int(n >= low) for n in range(width)}
            settings = {"incoming": width, "facing": rng.choice(FACINGS), **bits}
            self.sheet.add("Splitter", ends | {"combined": (label := self.name(width))}, settings)
            return label
        self.pin(label := self.name(width), width, False)
        return label

    def clock(self) -> str:
        if self.rng.random() < 0.3:
            return self.source(1)
        self.sheet.add("Clock", {"value": (label := self.name())})
        return label

    def settings(self, kind: str) -> Settings:
        rng, some, evolution = self.rng, self.some, self.sheet.release.is_evolution
        width = rng.choice([1, 1, 1, 2, 2, 3, 4, 4, 5, 8] * 3 + [32] * (kind[:3] not in "MulDiv"))
        turned: Settings = some(facing=FACINGS) | {"width": width}
        edges, truth = ["rising", "rising", "falling"], ["true", "false"]
        floats = some(out=["01", "01", "0Z", "Z1"]) if self.wild else {}
        style = some(appearance=["classic", "logisim_evolution"]) if evolution else {}
        if kind in ("NOT Gate", "Buffer", "Controlled Buffer", "Controlled Inverter"):
            return turned | floats | some(size=[20, 30], control=["left", "right"])
        if LIBRARY_OF[kind] == 1:
            negated: Settings = {f"negate{n}": "true" for n in range(9) if rng.random() < 0.25}
            shape = some(size=[30, 50, 70], inputs=[2, 2, 3, 4, 4, 5, 6, 9], xor=["1", "odd"])
            return turned | floats | shape | negated
        if LIBRARY_OF[kind] == 2:
            chosen = some(selloc=["bl", "tr"], select=[1, 2, 3], disabled="0Z", enable=truth)
            return turned | chosen | some(tristate=truth, size=[20, 40], group=[1, 2, 3])
        if LIBRARY_OF[kind] == 3:
            modes = some(mode=["unsigned", "twosComplement"], shift=["ll", "lr", "ar", "rl", "rr"])
            sought = some(type=["low1", "high1", "low0", "high0"], inputs=[1, 2, 3, 4, 5])
            return modes | sought | {"width": min(width, 8) if kind == "BitAdder" else width}
        if kind in ("RAM", "ROM"):
            return self.memory(kind, min(width, 16)) | style
        if LIBRARY_OF[kind] == 4:
            can_latch = kind in ("D Flip-Flop", "S-R Flip-Flop", "Register")
            trigger = some(trigger=edges + ["high", "low"] * can_latch)
            goal = some(
                max=[hex(rng.getrandbits(width))], ongoal=["wrap", "stay", "continue", "load"]
            )
            return (
                trigger | goal | style | some(length=[1, 2, 3], parallel=truth) | {"width": width}
            )
        if kind == "Splitter":
            ends = rng.randint(1, 5)
            bits = {f"bit{n}": rng.choice(["none", *range(ends)]) for n in range(width)}
            shape = some(
                facing=FACINGS, appear=["left", "right", "center", "legacy"], spacing=[1, 3]
            )
            return (
                shape | {"fanout": ends, "incoming": width} | (bits if rng.random() < 0.5 else {})
            )
        if kind == "Bit Extender":
            widths = {"in_width": width, "out_width": rng.randint(1, 8)}
            return widths | some(type=["zero", "one", "sign", "input"])
        if kind == "Clock":
            return some(highDuration=[1, 2, 3], lowDuration=[1, 2, 3], facing=FACINGS)
        if LIBRARY_OF[kind] == 5:
            return some(active=truth) if kind[0] in "L7" else {}
        sides = some(gate=["tl", "br"], selloc=["tr", "bl"], type="pn")
        return turned | sides | some(value=[hex(rng.getrandbits(width))], text=["a note"])

    def memory(self, kind: str, width: int) -> Settings:
        rng, bits = self.rng, self.rng.choice([2, 2, 3, 6, 7])
        shape: Settings = {"addrWidth": bits, "dataWidth": width}
        if kind == "ROM":
            words = [f"{rng.getrandbits(width):x}" for _ in range(rng.randint(1, 2**bits - 2))]
            return shape | {"contents": f"addr/data: {bits} {width}\n2*{' '.join(words)}\n"}
        if not self.sheet.release.is_evolution:
            return shape | self.some(bus=["combined", "separate", "separate", "asynch"])
        truth, kinds = ["true", "false"], ["byte", "byte", "line"]
        shape |= self.some(databus=["bibus", "bidir"], trigger=["rising", "falling", "high", "low"])
        shape |= self.some(
            enables=kinds if shape.get("trigger") in ("rising", "falling") else ["byte"]
        )
        shape |= self.some(
            asyncread=truth, readbehav=["raw", "war"], clearpin=["true", *["false"] * 3]
        )
        return shape | self.some(byteenables=["byteEnables", "NobyteEnables"])

    def component(
        self, kind: str, settings: Settings, ports: Mapping[str, Port], driven: set[str]
    ) -> None:
        rng, tunnels = self.rng, dict[str, str]()
        outputs = {port: self.name() for port in ports if port in driven and ports[port].width}
        if LIBRARY_OF.get(kind) == 4 or (self.wild and rng.random() < 0.15):
            for port, label in outputs.items():  # for feedback
                self.signals[ports[port].width].append(label)
        for port, (_, width) in ports.items():
            is_spare = port.isdigit() and LIBRARY_OF.get(kind) == 1 and port != "0"
            is_optional = port in _OPTIONAL or is_spare or (port == "select" and kind[0] == "R")
            if port in driven or rng.random() < (0.5 if is_optional else 0.03 * self.wild):
                continue
            tunnels[port] = self.clock() if port == "clock" else self.source(width or 1)
        self.sheet.add(kind, tunnels | outputs, settings, ports)
        for port, label in outputs.items():
            width = ports[port].width
            if kind == "RAM" and "in" not in ports and "load" in tunnels:
                self.sheet.add("NOT Gate", {"in": tunnels["load"], "out": (on := self.name())})
                buffer = {"in": self.source(width), "control": on, "out": label}
                self.sheet.add("Controlled Buffer", buffer, {"width": width})
            elif kind.startswith(("Controlled", "Trans")) and rng.random() < 0.5:
                buffer = {"in": self.source(width), "control": self.source(1), "out": label}
                if self.wild:
                    self.sheet.add("Controlled Buffer", buffer, {"width": width})
            if rng.random() < (0.3 if self.wild else 0.9) and kind != "Splitter":
                place = self.sheet.add("Tunnel", {}, {"label": label, "width": width})
                self.sheet.wire(place, end := (place[0] + 50, place[1]))
                self.sheet.put("Pull Resistor", end, self.some(pull="01"))
            self.signals[width].append(label)
            self.results.append((label, width))

    def draw(self, kinds: Sequence[str], inner: Mapping[str, str]) -> None:
        """Draw these components. `inner` has the text of each subcircuit among them."""
        for kind in kinds:
            if kind in inner:
                self.instance(kind, [*inner.values()])
            else:
                ports = self.sheet.ports(kind, settings := self.settings(kind))
                self.component(kind, settings, ports, {x for x in ports if is_driven(kind, x)})
        for label, width in self.results or [(self.source(1), 1)]:
            self.pin(label, width, True)

    def instance(self, name: str, circuits: Sequence[str]) -> None:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "inner.circ")).write_text(document(circuits, self.sheet.release))
            drawing = Project(path).top(name)
        settings = self.some(facing=FACINGS)
        texts = {name: str(value) for name, value in settings.items()}
        outside = Component(name, "", (0, 0), texts, "", self.sheet.release, Position(""))
        pins = {f"pin {n}": x for n, x in enumerate(appearance_of(drawing).turned(outside).items())}
        ports = {port: Port(offset, pin.width()) for port, (pin, offset) in pins.items()}
        self.component(name, settings, ports, {x for x in pins if pins[x][0].is_output})

    def appearance(self) -> None:
        """Give the circuit one of the ways to look from outside."""
        rng, lines = self.rng, self.sheet.lines
        others = ["evolution", "logisim_evolution"] * self.sheet.release.is_evolution
        style = rng.choice(["classic", "custom", *others])
        if others:
            lines.append(f'<a name="appearance" val="{style}"/>')
            lines.append(
                f'<a name="circuitnamedboxfixedsize" val="{rng.choice(["true", "false"])}"/>'
            )
        if style == "custom":
            places = [(x, y) for x in range(50, 250, 10) for y in range(50, 250, 10)]
            *points, (x, y) = rng.sample(places, len(self.pins) + 1)
            anchor = f'facing="{rng.choice(FACINGS)}" height="6" width="6" x="{x - 3}" y="{y - 3}"'
            lines.append(f"<appear><circ-anchor {anchor}/>")
            for number, (pin, (x, y)) in enumerate(zip(self.pins, points, strict=True)):
                radius = 5 if number >= len(self.pins) - max(1, len(self.results)) else 4
                box = (
                    f'height="{2 * radius}" width="{2 * radius}" x="{x - radius}" y="{y - radius}"'
                )
                lines.append(f'<circ-port {box} pin="{pin[0]},{pin[1]}"/>')
            lines.append("</appear>")


def random_file(seed: int, release: Release = CLASSIC) -> str:
    """The text of a file. Consecutive seeds go through all the kinds of component."""
    rng, wild, inner = random.Random(seed), seed % 3 == 0, dict[str, str]()
    for name in ("part", "block")[: rng.choice([0, 0, 1, 1, 2])]:
        writer = CircuitWriter(rng, Sheet(name, release), wild)
        writer.draw([*inner, *rng.choices(_DRAWN, k=rng.randint(1, 2))], inner)
        writer.appearance()
        inner[name] = writer.sheet.text()
    kinds = [_DRAWN[seed % len(_DRAWN)], *inner, *rng.choices(_DRAWN, k=rng.randint(1, 5))]
    writer = CircuitWriter(rng, Sheet("main", release), wild)
    writer.draw(rng.sample(kinds, len(kinds)), inner)
    is_strict = wild and rng.random() < 0.1
    options = '<a name="gateUndefined" val="error"/>' * is_strict
    return document([*inner.values(), writer.sheet.text()], release, options)
