"""Restores from the source what Yosys's front ends lose on the way to RTLIL."""

import re
from collections import defaultdict

from lifesynth.core.errors import LifesynthError
from lifesynth.frontend.rtlil.modules import FIRST_NET, Hierarchy, X, YosysCell
from lifesynth.frontend.verilog.analysis.rewrites import PULL_MARKS
from lifesynth.frontend.verilog.diagnostics import UnreadableError
from lifesynth.frontend.verilog.outline import is_name
from lifesynth.frontend.verilog.sources import CITED, StagedDesign

_SIGNED_TYPES = frozenset(("signed", "integer", "int", "shortint", "longint", "byte"))
_X_LITERAL = re.compile(r"'(?:[sS]?[bodhBODH]\s*\w*)?[xX]")
_THREE_STATE = re.compile(
    r"'(?:s?[bodh]\s*\w*)?[z?][\w?]*|(?:buf|not)if[01]|\b[np]mos\b", re.IGNORECASE
)
_LOAD = re.compile(r"\$readmem[bh]\s*\([^;]*")


def casex_switches(hierarchy: Hierarchy, design: StagedDesign) -> set[str]:
    """The `src` of each switch that was a `casex`."""
    if "casex" not in design.text:
        return set()
    processes = (process for module in hierarchy.modules.values() for process in module.processes)
    switches = (step.src for p in processes for step in p.steps if step.keyword == "switch")
    return {src for src in switches if re.search(r"\bcasex\b", design.line_of(src))}


def refuse_lost_z(rtlil: str, design: StagedDesign) -> None:
    """Refuse a design with a `z` if this Yosys is so old that it writes a `z` as `x`."""
    if re.search(r"\d'z+\s", rtlil) or not re.match(r".*Yosys 0\.[0-3]?\d\b", rtlil):
        return
    outline = design.outline
    for unit in design.units:
        statement: set[str] = set()  # its words so far, but for comparisons in brackets
        depth = 0
        for token in unit.span:
            word = outline.words[token]
            is_value = statement & {"=", "<=", "."} and not statement & {"parameter", "localparam"}
            if _THREE_STATE.fullmatch(word) and (is_value or word[0] != "'"):
                cause = "this can give `z`, and this Yosys cannot tell tri-state logic from `x`"
                raise UnreadableError(cause, outline.at(token), "Write a multiplexer.")
            depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
            if not (depth and word == "<="):
                statement.add(word)
            if word in (";", "casez", "casex"):
                statement.clear()


def refuse_wired_and(design: StagedDesign) -> None:
    """Refuse a wired AND in a design with `z`: Yosys makes it a gate, to which `z` would be 0."""
    if re.search("wand|triand", design.text) and _THREE_STATE.search(design.text):
        for unit in design.units:
            for token in design.outline.find(("wand", "triand"), unit.span):
                cause = "a wired AND in a design that has `z` is not supported"
                raise LifesynthError(cause, design.outline.at(token), "Drive it with 1 for `z`.")


def find_pulls(hierarchy: Hierarchy) -> None:
    """Note the nets that `pull_marks` has marked."""
    for module in hierarchy.modules.values():
        marks = [(w, bit) for w in module.wires for bit, x in enumerate(PULL_MARKS) if x in w.name]
        buffers = (c.connections for c in module.cells if marks and c.kind in ("$buf", "$pos"))
        copies = [*module.copies, *((pins["Y"], pins["A"]) for pins in buffers)] if marks else []
        sources = {x: y for pair in copies for x, y in zip(*pair, strict=False)}
        module.pulls = {sources[bit]: value for wire, value in marks for bit in wire.bits}


def after_read_verilog(hierarchy: Hierarchy, design: StagedDesign) -> None:
    """Restore the order of `$readmem` calls, which `read_verilog` runs before all assignments."""
    for module in hierarchy.modules.values() if "$readmem" in design.text else ():
        fills = defaultdict(list)
        for cell in module.cells:
            if cell.kind.startswith("$meminit"):
                fills[cell.parameters["MEMID"]].append(cell)
        for name, cells in fills.items():
            _order_fills(cells, module.memories[name].src, re.split(r"[\\.]", name)[-1], design)


def _order_fills(cells: list[YosysCell], declared: str, name: str, design: StagedDesign) -> None:
    loads = [c for c in cells if all(bit < FIRST_NET for bit in c.connections.get("EN", ()))]
    if len(loads) in (0, len(cells)):
        return
    calls = []
    for number, line in enumerate(design.lines, 1):
        if number >= _place(declared)[0]:
            rest = "\n".join(design.lines[number - 1 : number + 3])
            found = (call for call in _LOAD.finditer(rest) if call.start() < len(line))
            named = rf",\s*\\?{re.escape(name)}\s*[,)]"
            calls += [(number, call.start() + 1) for call in found if re.search(named, call[0])]
            if calls and "endmodule" in line:
                break
    loaded = set(map(id, loads))
    for cell in cells:
        ranks = {1} if id(cell) in loaded else {2 * (call < _place(cell.src)) for call in calls}
        if len(ranks) != 1:
            cause = "Yosys loses the order of this assignment among the memory's `$readmem` calls"
            hint = "Assign before all of the calls, or after them all."
            raise LifesynthError(cause, design.locate(cell.src), hint)
        cell.parameters["PRIORITY"] = f"{ranks.pop() << 32 | cell.number('PRIORITY'):b}"


def _place(src: str) -> tuple[int, int]:
    match = CITED.search(src)
    return (int(match[1] or 0), int(match[2] or 0)) if match else (0, 0)


def after_slang(hierarchy: Hierarchy, design: StagedDesign) -> None:
    """Restore the ports' order and signs, and drop the `x` that drives unassigned variables."""
    module, order, signed = hierarchy.modules[hierarchy.top], dict[str, int](), set()
    for declared in design.outline.declarations(design.top):
        order.setdefault(declared.name, len(order))
        if "unsigned" not in declared.type and not _SIGNED_TYPES.isdisjoint(declared.type):
            signed.add(declared.name)
    ports = (port._replace(signed=port.signed or port.title in signed) for port in module.ports)
    module.ports = sorted(ports, key=lambda port: order.get(port.title, len(order)))
    outline = design.outline
    assigned = set()  # the names that the source itself may assign an `x` to
    if _X_LITERAL.search(design.text):
        names = (token for token in range(outline.count) if is_name(outline.words[token]))
        assigned = {outline.words[token] for token in names if outline.assigned_by(token)}

    def is_made_up(cell: YosysCell) -> bool:
        if cell.kind != "$buf" or cell.src or set(cell.connections["A"]) != {X}:
            return False
        wire = next(wire for wire in module.wires if cell.connections["Y"][0] in wire.bits)
        return wire.name[0] != "$" and wire.name.rpartition(".")[2] not in assigned

    module.cells = [cell for cell in module.cells if not is_made_up(cell)]
