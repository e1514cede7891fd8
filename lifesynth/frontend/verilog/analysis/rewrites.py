"""Small changes to the source, for what one tool or another cannot read."""

from collections.abc import Iterator

from pyslang import ast, syntax

from lifesynth.frontend.verilog.analysis.elaboration import (
    NAMES,
    Elaboration,
    SlangNode,
    nodes_in,
    span,
    unwrapped,
)
from lifesynth.frontend.verilog.analysis.patches import Patch, insertion

# A wire named with one of these, and a number, copies a net that is pulled to 0 or to 1.
PULL_MARKS = ("lifesynth_pulled_down_", "lifesynth_pulled_up_")

_PULL_GATES = ("pulldown", "pullup")
_PULLED_NETS = ("tri0", "tri1")


def generate_names(design: Elaboration) -> Iterator[Patch]:
    """Give each generate block the name that the standard does. Icarus would choose another."""
    blocks = design.symbols[ast.SymbolKind.GenerateBlock]
    for block in {span(each.syntax): each for each in blocks if each.syntax}.values():
        name = design.path(block).rpartition(".")[2].partition("[")[0]
        if block.syntax.kind != syntax.SyntaxKind.GenerateBlock:
            yield insertion(span(block.syntax).start, f"begin : {name} ")
            yield insertion(span(block.syntax).stop, " end ")
        elif not (block.syntax.label or block.syntax.beginName):
            yield insertion(block.syntax.begin.range.end.offset, f" : {name} ")


def pull_marks(design: Elaboration) -> Iterator[Patch]:
    """Replace each pull-up and pull-down, which Yosys cannot read, by a mark on its net."""
    statements: dict[range, dict[range, Patch]] = {}
    for gate in design.symbols[ast.SymbolKind.PrimitiveInstance]:
        if gate.primitiveType.name in _PULL_GATES:
            marks = statements.setdefault(span(gate.syntax.parent), {})
            for connection in gate.syntax.connections[::2]:
                value, net = _PULL_GATES.index(gate.primitiveType.name), span(connection)
                marks[net] = Patch(net, _mark(value, net, net.start))
    for place, marks in statements.items():
        yield Patch(place, [piece for mark in marks.values() for piece in mark.pieces])
    keywords = set()
    for net in {each.location.offset: each for each in design.symbols[ast.SymbolKind.Net]}.values():
        if net.netType.name in _PULLED_NETS and net.syntax:
            value, offset = _PULLED_NETS.index(net.netType.name), net.location.offset
            keywords.add(design.source.rindex(net.netType.name.encode(), 0, offset))
            mark = "".join(map(str, _mark(value, f"\\{net.name}", offset)))
            yield insertion(design.source.index(b";", offset) + 1, mark)
    yield from (Patch(range(offset, offset + len("tri0")), ["wire"]) for offset in keywords)


def _mark(value: int, net: str | range, number: int) -> list[str | range]:
    return [" wire [$bits(", net, f" )-1:0] {PULL_MARKS[value]}{number} = ", net, " ; "]


def resets_at_the_start(design: Elaboration) -> Iterator[Patch]:
    """Drop `if (reset) q = 1;` from `initial` blocks, where `reset` is an asynchronous reset.

    Chisel writes this so that a simulator acts on a reset that has no edge. A tick does so anyway.
    """
    blocks = design.symbols[ast.SymbolKind.ProceduralBlock]
    lists = (b.body.timing for b in blocks if b.body.kind == ast.StatementKind.Timed)
    events = (x for each in lists for x in getattr(each, "events", ()) if hasattr(x, "edge"))
    resets = {_tested(x.expr, x.edge == ast.EdgeKind.NegEdge) for x in events if x.edge.value}
    places = set()
    for block in design.blocks("Initial"):
        for choice in nodes_in(block.body, ast.StatementKind.Conditional):
            condition = choice.conditions[0].expr
            if not choice.ifFalse and _tested(condition, False) in resets - {None}:
                places.add(span(choice))
    yield from (Patch(place, ["begin end"]) for place in places)


def _tested(condition: SlangNode, is_negated: bool) -> tuple[int, bool] | None:
    """The signal that a condition tests and whether it is negated, if it tests just one."""
    condition = unwrapped(condition)
    if condition.kind == ast.ExpressionKind.UnaryOp and condition.op.name.endswith("Not"):
        return _tested(condition.operand, not is_negated)
    return (condition.symbol.location.offset, is_negated) if condition.kind in NAMES else None
