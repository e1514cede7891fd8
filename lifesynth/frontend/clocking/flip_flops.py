"""What each of Yosys's flip-flops and latches does."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder
from lifesynth.frontend.rtlil.modules import YosysCell

# The pins whose polarities end a name such as `$_DFFE_PN0P_`. `v` is what R resets to.
_FAMILIES = {
    "FF": [""],
    "DFF": ["C", "CRv"],
    "DFFE": ["CE", "CRvE"],
    "SDFF": ["CRv"],
    "SDFFE": ["CRvE"],
    "SDFFCE": ["CRvE"],
    "ALDFF": ["CL"],
    "ALDFFE": ["CLE"],
    "DFFSR": ["CSR"],
    "DFFSRE": ["CSRE"],
    "DLATCH": ["E", "ERv"],
    "DLATCHSR": ["ESR"],
    "SR": ["SR"],
}
# The same pins on the cells of any width, such as `$adffe`.
WORD_PINS = {
    "CLK": "C",
    "ARST": "R",
    "SRST": "R",
    "CLR": "R",
    "SET": "S",
    "ALOAD": "L",
    "EN": "E",
}
_WORD_FAMILIES = {"ADFF": "DFF", "ADFFE": "DFFE", "ADLATCH": "DLATCH"}


class Controls(NamedTuple):
    """The literals that drive a stored bit, with the meanings of `Write` and `Storage`."""

    clock: int
    data: int
    enable: int
    active: int
    value: int


class FlipFlop(NamedTuple):
    family: str
    polarities: Mapping[str, bool]  # whether each control pin is active high
    reset_value: bool = False

    @property
    def is_latch(self) -> bool:
        return "C" not in self.polarities and self.family != "FF"

    @property
    def pins(self) -> list[str]:
        """The names of its input pins. The output is Q."""
        data = ["D"] * (self.family != "SR") + ["AD"] * ("L" in self.polarities)
        return [*self.polarities, *data]

    def controls(self, builder: CircuitBuilder, pins: Mapping[str, int]) -> Controls:
        on = {pin: pins[pin] ^ (not high) for pin, high in self.polarities.items()}
        data, enable, reset = pins.get("D", FALSE), on.get("E", TRUE), on.get("R", FALSE)
        levels = [(on.get("L", FALSE), pins.get("AD", FALSE)), (on.get("S", FALSE), TRUE)]
        if self.family.startswith("SDFF"):
            data = builder.choose(reset, int(self.reset_value), data)
            enable = enable if self.family == "SDFFCE" else builder.or_(enable, reset)
        else:
            levels.append((reset, int(self.reset_value)))
        if self.is_latch:
            levels.insert(0, (on.get("E", FALSE), data))
        active = value = FALSE
        for acts, given in levels:  # the last wins
            value = builder.choose(acts, given, value) if active else given
            active = builder.or_(active, acts)
        return Controls(on.get("C", FALSE), data, enable, active, value)


def gate_flip_flop(kind: str) -> FlipFlop | None:
    """The one-bit flip-flop or latch of a cell type such as `$_DFF_P_`, if it is one."""
    match = re.fullmatch(r"\$_([A-Z]+)_(?:([NP01]+)_)?", kind)
    family, signs = (match[1], match[2] or "") if match else ("", "")
    for pins in _FAMILIES.get(family, ()):
        if len(pins) == len(signs):
            given = {pin: sign in "P1" for pin, sign in zip(pins, signs, strict=True)}
            reset_value = given.pop("v", False)
            return FlipFlop(family, given, reset_value)
    return None


def word_flip_flop(cell: YosysCell) -> FlipFlop | None:
    """The flip-flop or latch of each bit of a cell such as `$adffe`, if it is one."""
    family = _WORD_FAMILIES.get(cell.kind[1:].upper(), cell.kind[1:].upper())
    if not (cell.kind.startswith("$") and family in _FAMILIES):
        return None
    pins = (pin for pin in WORD_PINS if pin in cell.connections)
    return FlipFlop(family, {WORD_PINS[pin]: bool(cell.number(f"{pin}_POLARITY")) for pin in pins})
