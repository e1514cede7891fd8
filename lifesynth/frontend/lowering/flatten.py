"""Flattens a hierarchy of modules into one `FlatDesign`."""

import re
from collections.abc import Collection
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from lifesynth.core.circuit import FALSE
from lifesynth.core.errors import LifesynthError
from lifesynth.formal.ternary import Trit, Trits
from lifesynth.formats.messages import check_nodes, listing, quote, suggestion
from lifesynth.frontend.clocking.flip_flops import (
    WORD_PINS,
    Controls,
    FlipFlop,
    gate_flip_flop,
    word_flip_flop,
)
from lifesynth.frontend.lowering.memories.instances import add_memories
from lifesynth.frontend.lowering.operators import OPERATORS, OUTPUT_PORTS
from lifesynth.frontend.lowering.processes import add_process
from lifesynth.frontend.lowering.ternary import CellLogic, multiplexer, negation
from lifesynth.frontend.lowering.wiring import FlatDesign, NetLogic, Obstacle, Scope, StoredBit
from lifesynth.frontend.rtlil.modules import (
    ANY,
    FIRST_NET,
    ONE,
    ZERO,
    BitList,
    Hierarchy,
    YosysCell,
    YosysModule,
    Z,
)

_TRI_STATE = ("$tribuf", "$_TBUF_")
_CHOICES = ("$mux", "$_MUX_", "$buf", "$_BUF_", "$pos")
# Assertions and the like compute nothing.
_NO_LOGIC = re.compile(r"\$(scopeinfo|print|check|assert|assume|cover|live|fair|spec\w+|\w+_port)")
_NETS_A_NODE = 3  # about how many nets one gate's output becomes, as it passes through ports


def flatten(
    hierarchy: Hierarchy,
    not_whole: Collection[str],
    keeps_unread: bool = False,
    screens: Collection[str] = (),
) -> FlatDesign:
    """The flat design. The memories named in `not_whole` become flip-flops or logic.

    A memory that nothing reads is left out, unless it `keeps_unread` ones to be shown.
    """
    _check_size(hierarchy)
    flat = FlatDesign(hierarchy, not_whole, screens)
    flat.add_scope(hierarchy.modules[hierarchy.top], "")
    flat.has_z = any(map(_has_z, hierarchy.modules.values()))
    two_way = []
    for scope in flat.scopes:
        memories = []
        for wire in (wire for wire in scope.module.wires if wire.initial):
            pairs = zip(scope.nets(wire.bits), wire.initial, strict=False)
            flat.initial.update(pair for pair in pairs if pair[0] >= FIRST_NET and pair[1] <= ONE)
        for cell in scope.module.cells:
            if cell.kind in hierarchy.modules:
                inner = flat.add_scope(hierarchy.modules[cell.kind], f"{scope.path}{cell.name}.")
                two_way += _connect(flat, cell, scope, inner)
            elif cell.kind.startswith("$mem"):
                memories.append(cell)
            elif not _NO_LOGIC.fullmatch(cell.kind):
                _add_cell(flat, scope, cell)
        add_memories(flat, scope, memories, keeps_unread)
        for process in scope.module.processes:
            add_process(flat, scope, process)
        _clear_unassigned(flat, scope)
        pulls = scope.module.pulls
        flat.pulls |= zip(scope.nets([*pulls]), pulls.values(), strict=True)
        flat.unnamed.update(scope.nets([*scope.module.unnamed]))
        for targets, values in scope.module.copies:
            for target, value in zip(scope.nets(targets), scope.nets(values), strict=True):
                flat.drive(target, value)
    for outside, inside in reversed(two_way):
        if outside >= FIRST_NET or inside not in flat.sources:
            for driver in flat.detach(inside) if inside in flat.sources else ():
                flat.drive(outside, driver)
            if inside in flat.pulls and outside >= FIRST_NET:
                flat.pulls[outside] = flat.pulls.pop(inside)
            flat.drive(inside, outside)
    return flat


def _clear_unassigned(flat: FlatDesign, scope: Scope) -> None:
    """Start at 0 all bits of a register or array that a clocked block assigns only in part."""
    blocks = (p for p in scope.module.processes if any("edge" in kind for kind, _ in p.triggers))
    clocked = {bit for process in blocks for bit in process.updates}
    wires = [(re.sub(r"(\[-?\d+\])+$", "", w.name), w) for w in scope.module.wires if clocked]
    names = {name for name, wire in wires if not clocked.isdisjoint(wire.bits)}
    for name, wire in wires:
        for net in scope.nets(wire.bits) if name in names else ():
            flat.initial.setdefault(net, ZERO)


def _check_size(hierarchy: Hierarchy) -> None:
    children, size = hierarchy.graph(), dict[str, int]()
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


def _connect(flat: FlatDesign, cell: YosysCell, outer: Scope, inner: Scope) -> list[BitList]:
    """Join an instance's ports, and give the outer and inner net of each `inout` bit."""
    ports = {f"${number}": port for number, port in enumerate(inner.module.ports, 1)}
    ports |= {port.name: port for port in inner.module.ports}
    two_way: list[BitList] = []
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
    if cell.kind == "$mux":
        flat.branches += pins["S"][0], flat.derived(pins["S"], negation)
    if cell.kind in _TRI_STATE or (flat.has_z and cell.kind in _CHOICES):
        _add_choices(flat, cell, pins)
    elif cell.kind in OPERATORS:
        drives = [net for pin in OUTPUT_PORTS for net in pins.pop(pin, ())]
        needs = [net for nets in pins.values() for net in nets]
        flat.add_logic(NetLogic(needs, drives, partial(_operate, cell), cell.src))
    elif kind := gate_flip_flop(cell.kind) or word_flip_flop(cell):
        _add_flip_flops(flat, cell, kind, {WORD_PINS.get(pin, pin): x for pin, x in pins.items()})
    else:  # which of its pins are outputs is not known
        what = "cell" if cell.kind.startswith("$") else "module"
        raise flat.refusal(Obstacle(what, 0, cell.src, quote(cell.kind)))


def _has_z(module: YosysModule) -> bool:
    signals = [value for _, value in module.copies] + [port.bits for port in module.ports]
    signals += (bits for cell in module.cells for bits in cell.connections.values())
    steps = (step for process in module.processes for step in process.steps)
    signals += (step.operands[1] for step in steps if step.keyword == "assign")
    buffers = any(cell.kind in _TRI_STATE for cell in module.cells)
    return buffers or bool(module.pulls) or any(Z in bits for bits in signals)


def _add_choices(flat: FlatDesign, cell: YosysCell, pins: dict[str, BitList]) -> None:
    """Add a multiplexer or a buffer bit by bit, so that a `z` can be traced through it."""
    fill = pins["A"][-1] if cell.number("A_SIGNED") else ZERO
    for place, net in enumerate(pins["Y"]):
        value = pins["A"][place] if place < len(pins["A"]) else fill
        if cell.kind in _TRI_STATE:
            _add_choice(flat, [(pins.get("EN") or pins["E"])[0], value, Z], net, cell.src)
        elif "S" in pins:
            _add_choice(flat, [pins["S"][0], pins["B"][place], value], net, cell.src)
        else:
            flat.drive(net, value)


def _add_choice(flat: FlatDesign, needs: list[int], net: int, src: str) -> None:
    flat.add_logic(NetLogic(needs, [net], multiplexer, src, 1))


def _add_flip_flops(
    flat: FlatDesign, cell: YosysCell, kind: FlipFlop, pins: dict[str, BitList]
) -> None:
    values = cell.number("ARST_VALUE") | cell.number("SRST_VALUE")
    for place, net in enumerate(pins["Q"]):
        own = kind._replace(reset_value=kind.reset_value or bool(values >> place & 1))
        needs = [pins[pin][place if pins[pin][1:] else 0] for pin in kind.pins]
        nets = flat.derived_word(needs, len(Controls._fields), partial(_controls, own), cell.src)
        clock, data, enable, active, value = nets
        if kind.is_latch and kind.pins == ["E", "D"]:
            old, result = flat.new_net(), flat.new_net()
            _add_choice(flat, [active, needs[-1], old], result, cell.src)
            flat.may_latch(net, result, old, cell.src)
            continue
        if not kind.family.startswith("S"):
            data = needs[kind.pins.index("D")]  # as it is, with any `x` or `z`
        writes = [(ANY if kind.family == "FF" else clock, data, enable)] * (not kind.is_latch)
        flat.drive(net, flat.store(StoredBit(net, cell.src, writes, active, value)))


def _controls(kind: FlipFlop, logic: CellLogic, trits: list[Trit]) -> Trits:
    pins = {pin: value for pin, (value, _) in zip(kind.pins, trits, strict=True)}
    return [(literal, FALSE) for literal in kind.controls(logic.builder, pins)]


def _operate(cell: YosysCell, logic: CellLogic, trits: list[Trit]) -> Trits:
    pins = {pin: bits for pin, bits in cell.connections.items() if pin not in OUTPUT_PORTS}
    given = iter(trits)
    inputs = {pin: [*islice(given, len(bits))] for pin, bits in pins.items()}
    return OPERATORS[cell.kind](logic, cell, inputs)
