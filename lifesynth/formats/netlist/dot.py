"""Graphviz's DOT language."""

from dataclasses import dataclass
from typing import ClassVar

from lifesynth.core.netlist import Kind, Netlist
from lifesynth.formats.messages import printable
from lifesynth.formats.netlist.drawing import LANE, OUTPUT, edges, vertices

_LOOKS = {
    Kind.INPUT: 'shape=box, fillcolor="#cfe3f7"',
    Kind.GUN: 'shape=box, fillcolor="#e4e4e4"',
    Kind.ZERO: 'shape=box, fillcolor="#ffffff"',
    Kind.INHIBIT: 'fillcolor="#ffffff"',
    Kind.MASK: 'fillcolor="#fdeec7"',
    Kind.SHARE: 'shape=diamond, fillcolor="#e6dcf5"',
    OUTPUT: 'shape=box, fillcolor="#d3efd0"',
}
_DESTROYS = ' [arrowhead=tee, color="#b03a2e"]'
# Graphviz expands `\N` and `&amp;` in a label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


@dataclass(frozen=True)
class DotExporter:
    """A Graphviz drawing. A red edge with a bar destroys the gliders of a black one."""

    suffixes: ClassVar[tuple[str, ...]] = (".dot", ".gv")

    def export(self, netlist: Netlist) -> bytes:
        lines = ["rankdir=LR", 'node [style=filled, fontname="Helvetica"]']
        ranks: dict[str, list[str]] = {Kind.INPUT: [], OUTPUT: []}
        for name, kind, label in vertices(netlist):
            lines.append(f"{name} [label={_quoted(label)}, {_LOOKS[kind]}]")
            if kind in ranks:
                ranks[kind].append(name)
        lines += (f"{{rank=same; {' '.join(names)}}}" for names in ranks.values() if names)
        for source, target, role, _ in edges(netlist):
            lines.append(f"{source} -> {target}{'' if role == LANE else _DESTROYS}")
        body = "".join(f"  {line};\n" for line in lines)
        return f"digraph {_quoted(printable(netlist.name))} {{\n{body}}}\n".encode()


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'
