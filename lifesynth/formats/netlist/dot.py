"""Graphviz's DOT language."""

from dataclasses import dataclass
from typing import ClassVar, assert_never

from lifesynth.core.netlist import LANE, MEMORY, OUTPUT, REGISTER, Kind, Netlist, edges, vertices
from lifesynth.formats.messages import printable

_LOOKS = {
    OUTPUT: 'shape=box, fillcolor="#d3efd0"',
    REGISTER: 'shape=box3d, fillcolor="#f7d9cf"',
    MEMORY: 'shape=cylinder, fillcolor="#f7d9cf"',
}
_DESTROYS = ' [arrowhead=tee, color="#b03a2e"]'
# Graphviz expands `\N` and `&amp;` in a label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


@dataclass(frozen=True)
class DotExporter:
    """A Graphviz drawing. A red edge with a bar destroys the gliders of a black one."""

    suffixes: ClassVar[tuple[str, ...]] = (".dot", ".gv")
    has_registers: ClassVar[bool] = True
    has_memories: ClassVar[bool] = True

    def export(self, netlist: Netlist) -> bytes:
        lines = ["rankdir=LR", 'node [style=filled, fontname="Helvetica"]']
        ranks: dict[str, list[str]] = {Kind.INPUT: [], OUTPUT: []}
        for name, kind, label, initial in vertices(netlist):
            look = _LOOKS.get(kind) or _look(Kind(kind))
            text = printable(label) + ("" if initial is None else f" (init {initial:d})")
            lines.append(f"{name} [label={_quoted(text)}, {look}]")
            if kind in ranks:
                ranks[kind].append(name)
        lines += (f"{{rank=same; {' '.join(names)}}}" for names in ranks.values() if names)
        for source, target, role, _ in edges(netlist):
            lines.append(f"{source} -> {target}{'' if role == LANE else _DESTROYS}")
        body = "".join(f"  {line};\n" for line in lines)
        return f"digraph {_quoted(printable(netlist.name))} {{\n{body}}}\n".encode()


def _look(kind: Kind) -> str:
    match kind:
        case Kind.INPUT:
            return 'shape=box, fillcolor="#cfe3f7"'
        case Kind.GUN:
            return 'shape=box, fillcolor="#e4e4e4"'
        case Kind.ZERO:
            return 'shape=box, fillcolor="#ffffff"'
        case Kind.INHIBIT:
            return 'fillcolor="#ffffff"'
        case Kind.MASK:
            return 'fillcolor="#fdeec7"'
        case Kind.SHARE:
            return 'shape=diamond, fillcolor="#e6dcf5"'
    assert_never(kind)


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'
