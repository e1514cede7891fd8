"""The colours that the page and every picture share."""

COLOURS = {
    "background": "#0c1018",
    "panel": "#141a26",
    "rule": "#2a3346",
    "muted": "#93a0b8",
    "text": "#eef2f8",
    "wrong": "#ff6b6b",
    # The roles of cells:
    "glider": "#ffd166",
    "gun": "#b7a4ff",
    "input": "#4fd2ff",
    "output": "#6cf0a4",
    "reflector": "#ff94c2",
    "duplicator": "#ff9a5c",
    "eater": "#9aa7bd",
    "register": "#f4f7ff",
    "divider": "#c6e24a",
    "block": "#e6dcc3",
}
# For the instances with the most parts, and last for all the others.
MODULE_COLOURS = {
    f"module{number}": colour
    for number, colour in enumerate(
        [
            *("#5b9dff", "#ff8a4c", "#3ecf8e", "#ff6fb5", "#b18cff"),
            *("#2fd4d4", "#d4e157", "#ff5c5c", "#e6dcc3", "#77839a"),
        ]
    )
}
PALETTE = COLOURS | MODULE_COLOURS


def rgb(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def shade(name: str, strength: float) -> str:
    """A colour mixed into the background. Pictures use no other, so a GIF's palette holds all."""
    pairs = zip(rgb(COLOURS["background"]), rgb(PALETTE[name]), strict=True)
    return "#" + bytes(round(dark + (full - dark) * strength) for dark, full in pairs).hex()
