"""A console: the text that a design writes through a data port and its strobe."""

from collections.abc import Mapping
from typing import NamedTuple

END = "\x04"  # end of transmission, which ends a run
MOST_BITS = 16


class Console(NamedTuple):
    data: tuple[str, ...]  # outputs, the lowest bit first
    strobe: str

    def character(self, outputs: Mapping[str, bool | None]) -> str:
        """What a tick with these outputs writes, if anything."""
        code = sum(bool(outputs[port]) << place for place, port in enumerate(self.data))
        return chr(code) if outputs[self.strobe] else ""


def legible(text: str) -> str:
    """The text with its line breaks, and with every other control character as an escape."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
