"""Parses untrusted XML into elements that know their lines. No entity is ever expanded."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.formats.text import decode, read_bytes


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    at: Position
    children: list["Element"] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def all(self, *tags: str) -> list["Element"]:
        return [child for child in self.children if child.tag in tags]

    def get(self, name: str) -> str:
        return self.attributes.get(name, "")

    @property
    def text(self) -> str:
        return "".join(self.texts)


def read_xml(path: Path) -> Element:
    """The root element. A file that is not in the encoding it declares is read as plain text."""
    data, file = read_bytes(path), str(path)
    try:
        return _parse(data, file)
    except (expat.ExpatError, ValueError, LookupError):
        text = decode(data, file)
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        return _parse(text.lstrip(), file, blank_lines)
    except expat.ExpatError as error:
        at = Position(file, error.lineno + blank_lines, error.offset + 1)
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise LifesynthError(cause, at, "Open it in Logisim and save it again.") from None


def _parse(source: bytes | str, file: str, skipped_lines: int = 0) -> Element:
    parser = expat.ParserCreate()
    path, count = [Element("", {}, Position(file))], 0

    def here() -> Position:
        return Position(file, parser.CurrentLineNumber + skipped_lines)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > limits.XML_ELEMENTS:
            cause = f"the file passes the limit of {limits.XML_ELEMENTS:,} XML elements"
            raise LimitError(cause, here())
        if len(path) > limits.NESTING:
            raise LimitError(f"the XML passes the limit of {limits.NESTING:,} levels", here())
        element = Element(tag, attributes, here())
        path[-1].children.append(element)
        path.append(element)

    def doctype(*_declaration: object) -> None:
        hint = "Logisim writes none, and entities are not expanded. Remove it."
        raise LifesynthError("the file has a document type declaration", here(), hint)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _tag: path.pop()
    parser.CharacterDataHandler = lambda text: path[-1].texts.append(text)
    parser.StartDoctypeDeclHandler = doctype
    parser.Parse(source, True)
    return path[0].children[0]
