"""`--display` and `--panel`: which ports are shown, and the design with the digits' decoders."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import SEGMENTS, Digit, PanelPort
from lifesynth.formats.messages import plural, quote
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.options import unknown
from lifesynth.synth.displays import with_decoders
from lifesynth.view.buses import signals

_CODES = ["hex", "segments"]
_HEX_BITS = 4


def digits_of(circuit: Circuit, requests: Iterable[str]) -> tuple[Digit, ...]:
    """From the left, for requests such as `hours,minutes=hex`."""
    singles = {port: Bus((port,)) for port in circuit.output_ports}
    vectors = signals(circuit.output_ports, circuit.buses)
    digits: list[Digit] = []
    for request in requests:
        listed, equals, code = (text.strip() for text in request.rpartition("="))
        names = [name.strip() for name in listed.split(",")]
        if not (equals and all(names)):
            hint = "Write VECTOR[,VECTOR...]=hex, or VECTOR=segments."
            raise LifesynthError(f"--display cannot use {quote(request)}", hint=hint)
        if code not in _CODES:
            raise unknown("kind of display", code, _CODES)
        if strange := [name for name in names if name not in vectors and name not in singles]:
            raise unknown("output", strange[0], list(vectors))
        shown = [(singles | vectors)[name] for name in names]
        digits += _hex(shown) if code == "hex" else _segments(names, shown)
    if len(digits) > limits.DIGITS:
        cause = f"--display asks for {len(digits):,} digits, and the limit is {limits.DIGITS}"
        raise LimitError(cause)
    return tuple(digits)


def _hex(vectors: Sequence[Bus]) -> Iterator[Digit]:
    for ports, _ in vectors:
        for low in reversed(range(0, len(ports), _HEX_BITS)):
            yield Digit("hex", ports[low : low + _HEX_BITS])


def _segments(names: Sequence[str], vectors: Sequence[Bus]) -> Iterator[Digit]:
    """Each vector is a digit, with a for its highest bit. Seven single outputs are one too."""
    if [len(bus.ports) for bus in vectors] == [1] * len(SEGMENTS):
        yield Digit("segments", tuple(bus.ports[0] for bus in vectors))
        return
    for name, (ports, _) in zip(names, vectors, strict=True):
        if len(ports) != len(SEGMENTS):
            cause = f"{quote(name)} has {plural(len(ports), 'bit')}, and a digit has 7 segments"
            raise LifesynthError(cause, hint="Use =hex to show a number.")
        yield Digit("segments", ports[::-1])


def panel_of(circuit: Circuit) -> tuple[PanelPort, ...]:
    """From the top."""
    sides = ("input", circuit.input_ports), ("output", circuit.output_ports)
    ports = tuple(PanelPort(side, name) for side, names in sides for name in names)
    if len(ports) > limits.PANEL_PORTS:
        cause = f"{circuit.name} has {len(ports):,} ports; a panel's limit is {limits.PANEL_PORTS}"
        raise LimitError(cause, hint="Leave out --panel.")
    return ports


def with_displays(design: Design, digits: Sequence[Digit]) -> Design:
    """The design with the decoders of these digits."""
    if design.netlist:
        cause = f"{design.name} is a netlist, which is placed as it stands, and so gets no display"
        raise LifesynthError(cause, hint="Compile the design that it was made from.")
    return replace(design, circuit=with_decoders(design.circuit, digits), equations=None)
