"""The built-in components that are read, by their names in a file."""

from lifesynth.frontend.logisim.components import (
    arithmetic,
    devices,
    gates,
    memories,
    plexers,
    registers,
    wiring,
)
from lifesynth.frontend.logisim.components.instance import Kind

KINDS: dict[str, Kind] = {
    "Text": Kind(lambda _text: {}),
    **wiring.KINDS,
    **gates.KINDS,
    **plexers.KINDS,
    **arithmetic.KINDS,
    **registers.KINDS,
    **memories.KINDS,
    **devices.KINDS,
}
