"""Signals, variables and ports, and the VHDL that visits each scalar in one of them."""

from collections.abc import Callable
from typing import NamedTuple

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import quote
from lifesynth.frontend.vhdl.source.staging import Source
from lifesynth.frontend.vhdl.source.syntax import Node, SyntaxTree, kind_of, name_of, place_of
from lifesynth.frontend.vhdl.source.tokens import next_of, outside_brackets

_MODES = ("in", "out", "inout", "buffer", "linkage")
_SUBTYPE_ENDS = (":=", ";", "bus", "register")
_SIGNED = ("signed", "unresolved_signed", "unresolved_sfixed")


class ScalarType(NamedTuple):
    name: str  # of its base type
    bounds: list[str]  # expressions for the positions of its two ends; none for `std_ulogic`


Visit = Callable[[str, ScalarType], str]  # gives the statement for one scalar's name


class DataObject:
    """A signal, a variable, a port or a generic, as it is declared."""

    def __init__(self, node: Node, tree: SyntaxTree, source: Source) -> None:
        self.node, self._tree, self._source = node, tree, source
        self.name, self.at = name_of(node), source.locate(place_of(node) + 1)
        self.mode = node.get("mode", "")  # of a port
        self.is_variable = kind_of(node) == "variable_declaration"
        self.type = tree.get(node, "type")
        self.base_type = tree.base_type(self.type)
        start = next_of(source.words, place_of(node), ":") + 1
        start += source.words[start] in _MODES
        # The tokens of its subtype, and then those of `:=` and its initial value.
        self.subtype_span = range(start, next_of(source.words, start, *_SUBTYPE_ENDS))
        self.value_span = range(self.subtype_span.stop, next_of(source.words, start, ";"))

    @property
    def subtype(self) -> str:
        text = self._source.spelled(self.subtype_span.start, self.subtype_span.stop)
        is_open = self.type.get("constraint_state") == "unconstrained"
        return f"{text} ({self.name}'range)" if is_open else text

    @property
    def initial(self) -> str:
        return self._source.spelled(self.value_span.start, self.value_span.stop)

    @property
    def type_name(self) -> str:
        return name_of(self._tree.get(self.base_type, "type_declarator"))

    @property
    def is_signed(self) -> bool:
        return self.type_name in _SIGNED

    @property
    def is_numbered(self) -> bool:
        """Whether it is an array with one index, which is an integer."""
        indices = self._tree.listed(self.base_type, "index_subtype_list")
        return len(indices) == 1 and kind_of(self._tree.get(indices[0], "type")).startswith("int")

    def walk(self, name: str, visit: Visit, condition: str = "") -> str:
        """Statements that visit each scalar of `name`, which has this object's type.

        They come in the order of the netlist's bits, from the highest. With a `condition`, an
        element of the array is visited only if that holds.
        """
        return self._walk(name, self.type, visit, condition)

    def _walk(self, name: str, subtype: Node, visit: Visit, condition: str = "") -> str:
        tree, kind = self._tree, kind_of(subtype)
        if kind.startswith("record"):
            fields = tree.listed(subtype, "elements_declaration_list")[::-1]
            parts = (self._walk(f"{name}.{name_of(x)}", tree.get(x, "type"), visit) for x in fields)
            return " ".join(parts)
        if not kind.startswith("array"):
            return visit(name, self._scalar(subtype))
        count = len(tree.listed(tree.base_type(subtype), "index_subtype_list"))
        indices = [f"lifesynth_index{len(name)}_{number}" for number in range(count)]
        element = tree.get(subtype, "element_subtype")
        text = self._walk(f"{name}({', '.join(indices)})", element, visit)
        text = f"if {condition} then {text} end if;" if condition else text
        for number, index in reversed([*enumerate(indices, 1)]):
            text = f"for {index} in {name}'range({number}) loop {text} end loop;"
        return text

    def _scalar(self, subtype: Node) -> ScalarType:
        tree = self._tree
        if not kind_of(subtype).startswith(("integer", "enumeration")):
            cause = f"{quote(self.name)} has a type that is not made of bits"
            raise LifesynthError(
                cause, self.at, "Use bits, integers, enumerations and their arrays."
            )
        name = tree.full_name(tree.get(tree.base_type(subtype), "type_declarator"))
        if name == "ieee.std_logic_1164.std_ulogic":
            return ScalarType(name, [])
        return ScalarType(name, self._bounds(subtype, name))

    def _bounds(self, subtype: Node, base: str) -> list[str]:
        tree, source = self._tree, self._source
        limits = [tree.find(subtype, "range_constraint", x) for x in ("left_limit", "right_limit")]
        values = [x.get("value") or x.get("enum_pos") for x in limits if x is not None]
        if values and all(values):
            return [str(value) for value in values]
        if (named := tree.find(subtype, "type_declarator")) is not None:
            return [f"{base}'pos({tree.full_name(named)}'{end})" for end in ("low", "high")]
        start = next_of(source.words, place_of(tree.get(subtype, "subtype_type_mark")), "range") + 1
        stop = next_of(source.words, start, *_SUBTYPE_ENDS)
        ends = [f"{source.spelled(start, stop - 1)} {end}" for end in ("low", "high")]  # `x'range`
        for place in outside_brackets(source.words[:stop], start):
            if source.words[place] in ("to", "downto"):
                ends = [source.spelled(start, place), source.spelled(place + 1, stop)]
        return [f"{base}'pos({end})" for end in ends]
