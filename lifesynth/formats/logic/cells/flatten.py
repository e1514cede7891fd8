"""From a hierarchy of modules to one `FlatDesign`."""

import re
from functools import partial
from graphlib import CycleError, TopologicalSorter

from lifesynth.core.errors import LifesynthError
from lifesynth.formats.logic.cells.memories import add_memories
from lifesynth.formats.logic.cells.modules import ONE, Hierarchy, YosysCell, Z
from lifesynth.formats.logic.cells.operators import OPERATORS, OUTPUT_PORTS
from lifesynth.formats.logic.cells.processes import add_process
from lifesynth.formats.logic.cells.ternary import Ternary, Trit, Trits, inverted
from lifesynth.formats.logic.cells.wiring import FlatDesign, NetLogic, Obstacle, Scope
from lifesynth.formats.messages import check_nodes, listing, quote, suggestion

_STORAGE = re.compile(r"\$_?(\w*dff|\w*latch|sr(_|$)|ff)", re.IGNORECASE)
# Assertions and the like compute nothing.
_NO_LOGIC = re.compile(r"\$(scopeinfo|print|check|assert|assume|cover|live|fair|spec\w+|\w+_port)")
_NETS_A_NODE = 3  # a gate's output has about so many names, on its way through ports


def flatten(hierarchy: Hierarchy, casex: set[str]) -> FlatDesign:
    """`casex` has the `src` of each switch that was a `casex`."""
    _check_size(hierarchy)
    flat = FlatDesign(hierarchy)
    flat.add_scope(hierarchy.modules[hierarchy.top], "")
    two_way = []
    for scope in flat.scopes:
        memories = []
        for cell in scope.module.cells:
            if cell.kind in hierarchy.modules:
                inner = flat.add_scope(hierarchy.modules[cell.kind], f"{scope.path}{cell.name}.")
                two_way += _connect(flat, cell, scope, inner)
            elif cell.kind.startswith("$mem"):
                memories.append(cell)
            elif not _NO_LOGIC.fullmatch(cell.kind):
                _add_cell(flat, scope, cell)
        add_memories(flat, scope, memories)
        for process in scope.module.processes:
            add_process(flat, scope, process, casex)
        for targets, values in scope.module.copies:
            for target, value in zip(scope.nets(targets), scope.nets(values), strict=True):
                flat.drive(target, value)
    for outside, inside in reversed(two_way):
        flat.drive(*((outside, inside) if inside in flat.sources else (inside, outside)))
    return flat


def _check_size(hierarchy: Hierarchy) -> None:
    children: dict[str, list[str]] = {}
    pending = [hierarchy.top]
    for name in pending:
        if name not in children:
            children[name] = [cell.kind for cell in hierarchy.children(name)]
            pending += dict.fromkeys(children[name])
    size: dict[str, int] = {}
    gates: dict[str, int] = {}  # one for each bit of each operator of two operands
    ports = sum(len(port.bits) for port in hierarchy.modules[hierarchy.top].ports)
    try:
        for name in TopologicalSorter(children).static_order():
            size[name] = hierarchy.modules[name].end + sum(size[inner] for inner in children[name])
            cells = (cell for cell in hierarchy.modules[name].cells if cell.kind in OPERATORS)
            own = sum(len(c.connections.get("Y", ())) for c in cells if "B" in c.connections)
            gates[name] = own + sum(gates[inner] for inner in children[name])
            check_nodes(max(size[name] // _NETS_A_NODE, ports + gates[name]), hierarchy.locate(""))
    except CycleError as error:
        cause = f"a module contains itself: {listing(error.args[1][::-1])}"
        raise LifesynthError(cause, hierarchy.locate("")) from None


def _connect(
    flat: FlatDesign, cell: YosysCell, outer: Scope, inner: Scope
) -> list[tuple[int, int]]:
    """Join an instance's ports. Gives the nets on both sides of each `inout`."""
    ports = {f"${number}": port for number, port in enumerate(inner.module.ports, 1)}
    ports |= {port.name: port for port in inner.module.ports}
    two_way = []
    for name, bits in cell.connections.items():
        if name not in ports:
            cause = f"the module of {quote(cell.name)} has no port {quote(name)}"
            raise LifesynthError(cause, flat.locate(cell.src), suggestion(name, ports))
        pairs = zip(outer.nets(bits), inner.nets(ports[name].bits), strict=False)
        for outside, inside in pairs:
            if ports[name].direction == "inout":
                two_way.append((outside, inside))
            elif ports[name].direction == "input":
                flat.drive(inside, outside)
            else:
                flat.drive(outside, inside)
    return two_way


def _add_cell(flat: FlatDesign, scope: Scope, cell: YosysCell) -> None:
    pins = {pin: scope.nets(bits) for pin, bits in cell.connections.items()}
    if cell.kind in OPERATORS:
        drives = [net for pin in OUTPUT_PORTS for net in pins.pop(pin, ())]
        needs = [net for nets in pins.values() for net in nets]
        flat.add_logic(NetLogic(needs, drives, partial(_operate, cell), cell.src))
    elif cell.kind in ("$dlatch", "$_DLATCH_P_", "$_DLATCH_N_"):
        enable = (pins.get("EN") or pins["E"])[0]
        high = cell.number("EN_POLARITY") == ONE or cell.kind == "$_DLATCH_P_"
        for net, data in zip(pins["Q"], pins["D"], strict=True):
            needs = [enable, data, flat.new_net(Obstacle("latch", net, cell.src))]
            flat.add_logic(NetLogic(needs, [net], partial(_when_enabled, high), cell.src))
    elif cell.kind in ("$tribuf", "$_TBUF_"):
        enable = (pins.get("EN") or pins["E"])[0]
        for net, data in zip(pins["Y"], pins["A"], strict=True):
            flat.add_logic(
                NetLogic([enable, data, Z], [net], partial(_when_enabled, True), cell.src)
            )
    elif _STORAGE.match(cell.kind):
        kind = "latch" if "latch" in cell.kind.lower() else "flip-flop"
        for net in pins["Q"]:
            flat.drive(net, Obstacle(kind, net, cell.src))
    else:  # which of its pins are outputs is not known
        kind = "cell" if cell.kind.startswith("$") else "module"
        raise flat.refusal(Obstacle(kind, 0, cell.src, quote(cell.kind)))


def _operate(cell: YosysCell, logic: Ternary, trits: list[Trit]) -> Trits:
    inputs, start = {}, 0
    for pin, bits in cell.connections.items():
        if pin not in OUTPUT_PORTS:
            inputs[pin] = trits[start : start + len(bits)]
            start += len(bits)
    return OPERATORS[cell.kind](logic, cell, inputs)


def _when_enabled(high: bool, logic: Ternary, trits: list[Trit]) -> Trits:
    enable, data, otherwise = trits
    return [logic.mux(enable if high else inverted(enable), data, otherwise)]
