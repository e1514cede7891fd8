"""Writes the values of `-P` into the top entity, as the defaults of its generics."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.frontend.vhdl.source.objects import DataObject
from lifesynth.frontend.vhdl.source.staging import Source
from lifesynth.frontend.vhdl.source.syntax import SyntaxTree, kind_of, name_of, place_of

_NUMBER = r"[-+]?\d[\d_]*(#[0-9a-f_.]+#|\.\d[\d_]*)?(e[-+]?\d+)?"
_BITS = r'(\d*[us]?[bodx])?"[\w-]*"'


def set_generics(
    generics: Sequence[DataObject], values: Mapping[str, str], tree: SyntaxTree, source: Source
) -> None:
    names = [generic.name for generic in generics]
    for name in (name for name in values if name not in names):
        hint = suggestion(name, names) or (f"It has {listing(names)}." if names else None)
        cause = f"{quote(source.top.name)} has no generic {quote(name)}"
        raise LifesynthError(cause, source.top.at, hint)
    for generic in (x for x in generics if not x.value_span and x.name not in values):
        cause = f"the generic {quote(generic.name)} has no value"
        raise LifesynthError(cause, generic.at, f"Give it one: -P {generic.name}=VALUE.")
    for span, sharing in groupby(generics, key=lambda generic: generic.value_span):
        group = [*sharing]
        if any(generic.name in values for generic in group):
            declarations = (
                f"{x.name} : {source.spelled(x.subtype_span.start, x.subtype_span.stop)} "
                + (f":= {_literal(x, values[x.name], tree)}" if x.name in values else x.initial)
                for x in group
            )
            text = "; ".join(declarations)
            source.settings.replace(range(place_of(group[0].node), span.stop), text)


def _literal(generic: DataObject, value: str, tree: SyntaxTree) -> str:
    """The value as one literal of the generic's type. Its quotes may be left out."""
    kind, is_plain = kind_of(generic.base_type), value.isascii() and value.isprintable()
    if generic.type_name == "string" and is_plain:
        text = value[1:-1] if re.fullmatch('".*"', value) else value
        return '"' + text.replace('"', '""') + '"'
    literals = [*map(name_of, tree.listed(generic.base_type, "enumeration_literal_list"))]
    for spelling in (value, value.lower(), f"'{value}'"):
        if spelling in literals:
            return spelling
    if kind.startswith("array") and re.fullmatch("[01]+", value):
        return f'"{value}"'
    if kind.startswith("physical"):
        pattern = rf"{_NUMBER} (fs|ps|ns|us|ms|sec|min|hr)"
    else:
        pattern = _BITS if kind.startswith("array") else _NUMBER
    if not literals and re.fullmatch(pattern, value, re.IGNORECASE | re.ASCII):
        return value
    cause = f"{quote(value)} is no value for {quote(generic.name)}, of type {generic.type_name}"
    hint = 'Write it as in VHDL, such as 12, 16#FF#, true, 1010 or x"FF".'
    raise LifesynthError(cause, generic.at, f"It takes {listing(literals)}." if literals else hint)
