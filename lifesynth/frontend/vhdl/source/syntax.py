"""GHDL's analysed syntax tree, in which each name leads to its declaration."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from lifesynth.frontend.vhdl.source.staging import DESIGN

Node = Element


def kind_of(node: Node | None) -> str:
    return "" if node is None else node.get("kind", "")


def name_of(node: Node) -> str:
    return node.get("identifier", "")


def place_of(node: Node) -> int:
    """The number of the token at which a node of the design stands."""
    return int(node.get("line", 0)) - 1


class SyntaxTree:
    def __init__(self, xml: str) -> None:
        root = fromstring(xml)
        self._by_id = {node.get("id"): node for node in root.iter() if "id" in node.attrib}
        self._lists = {x.get("flist-id"): x for x in root.iter() if "flist-id" in x.attrib}
        self.units = [unit for unit in root.iter("library_unit") if unit.get("file") == DESIGN]

    def resolved(self, node: Node) -> Node:
        return self._by_id.get(node.get("ref", ""), node)

    def find(self, node: Node | None, *fields: str) -> Node | None:
        """The node that these fields lead to, one after another, if they are all there."""
        for field in fields:
            found = None if node is None else node.find(field)
            node = None if found is None else self.resolved(found)
        return node

    def get(self, node: Node, *fields: str) -> Node:
        """As `find`, but raises LookupError if a field is missing."""
        if (found := self.find(node, *fields)) is None:
            raise LookupError(f"{kind_of(node)} has no {'.'.join(fields)}")
        return found

    def listed(self, node: Node, field: str) -> list[Node]:
        if (found := node.find(field)) is None:
            return []
        return [*map(self.resolved, self._lists.get(found.get("flist-ref", ""), found))]

    def all_of(self, *kinds: str) -> Iterator[Node]:
        """The design's nodes of these kinds."""
        return (node for unit in self.units for node in unit.iter() if node.get("kind") in kinds)

    def base_type(self, subtype: Node) -> Node:
        while (parent := self.find(subtype, "parent_type")) is not None:
            subtype = parent
        return subtype

    def full_name(self, declaration: Node) -> str:
        """A name for a declaration that holds wherever its package is not made visible."""
        package = self.find(declaration, "parent")
        holder = self.find(package, "parent")
        if package is None or (kind_of(package), kind_of(holder)) != _LIBRARY_PACKAGE:
            return name_of(declaration)
        library = self.find(holder, "design_file", "library")
        return ".".join(name_of(x) for x in (library, package, declaration) if x is not None)


_LIBRARY_PACKAGE = "package_declaration", "design_unit"
