"""Measuring text, and choosing a font that can draw it."""

import unicodedata
from contextlib import suppress
from functools import cache

from PIL import ImageFont

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_WIDER_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "seguisym.ttf", "arial.ttf")


@cache
def _bundled_font(size: float) -> Font:
    """The font inside Pillow: the same on every machine, but with little beyond ASCII."""
    return ImageFont.load_default(size)


def _is_bundled(text: str) -> bool:
    return all(char.isascii() or char in "·…×" for char in text)


def text_width(text: str, size: float) -> float:
    """Measure text without the machine's fonts, so that a picture's layout is the same anywhere."""
    if _is_bundled(text):
        return _bundled_font(100).getlength(text.replace("×", "x")) * size / 100
    return size * sum(1 if unicodedata.east_asian_width(char) in "WF" else 0.64 for char in text)


def clipped(text: str, size: float, room: float) -> str:
    """The text, cut short with an ellipsis if it is wider than `room`."""
    kept = text[: max(1, int(8 * room / size))]
    while len(kept) > 1 and text_width(kept, size) > room:
        kept = kept[:-1]
    return text if kept == text else f"{kept[:-2].rstrip()}…"


def typeset(text: str, size: float) -> tuple[str, Font]:
    """Choose a font for the text. If none is installed, the text is spelt in ASCII instead."""
    if not _is_bundled(text):
        if font := _installed_font(size):
            return text, font
        plain = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(c if _is_bundled(c) else ascii(c)[1:-1] for c in plain)
    return text.replace("×", "x"), _bundled_font(size)


@cache
def _installed_font(size: float) -> ImageFont.FreeTypeFont | None:
    for name in _WIDER_FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, size)
    return None
