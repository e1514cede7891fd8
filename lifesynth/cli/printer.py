"""Prints the text of `--console` as it comes."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TextIO

from lifesynth import progress
from lifesynth.core.pattern import Pins
from lifesynth.core.verdict import Tick
from lifesynth.pipeline.displays.requests import console_of
from lifesynth.view.console import END, Console, legible


class Printer:
    """Without a `stream`, it only keeps the text."""

    def __init__(self, console: Console, stream: TextIO | None) -> None:
        self._console, self._stream, self.text = console, stream, ""

    @classmethod
    def of(cls, pins: Pins, request: str | None, stream: TextIO | None) -> "Printer | None":
        return None if request is None else cls(console_of(pins, request), stream)

    def __call__(self, tick: Tick) -> bool:
        """Take a tick's character. True if that ends the run."""
        if (character := self._console.character(tick.outputs)) == END:
            return True
        self.text += character
        self._write(legible(character))
        return False

    @contextmanager
    def printing(self) -> Iterator[None]:
        """On a terminal, a bar of progress would write over the text. The last line is ended."""
        is_shared = self._stream and self._stream.isatty()
        try:
            with progress.listening(None) if is_shared else nullcontext():
                yield
        finally:
            self._write("\n" * (self.text[-1:] not in ("", "\n")))

    def _write(self, text: str) -> None:
        if self._stream and text:
            encoding = self._stream.encoding or "utf-8"
            self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
            self._stream.flush()
