"""From the modules that Yosys elaborated to a Circuit."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from lifesynth.core.circuit import FALSE, TRUE, Circuit, CircuitBuilder, Op
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.nets import BUFFER, INVERTER, Build, Driver, Nets, gate
from lifesynth.formats.logic.verilog.yosys import Elaboration, YosysModule
from lifesynth.formats.messages import listing, quote, sequential

Bit = int | str  # a net's number, or one of the constants "0", "1", "x" and "z"

_STORAGE = re.compile(r"\$_?(\w*dff|\w*latch|sr(_|$)|ff|mem)", re.IGNORECASE)
# Assertions and the like compute nothing.
_NO_LOGIC = re.compile(r"\$(scopeinfo|print|check|assert|assume|cover|spec\w+|input_port)")
_GATES: dict[str, tuple[str, Build]] = {
    "$_BUF_": ("A", BUFFER),
    "$_NOT_": ("A", INVERTER),
    "$_AND_": ("AB", gate(Op.AND)),
    "$_OR_": ("AB", gate(Op.OR)),
    "$_XOR_": ("AB", gate(Op.XOR)),
    "$_XNOR_": ("AB", gate(Op.XOR, negated=True)),
    "$_MUX_": ("SBA", lambda builder, x: builder.mux(*x)),
}
# Nets of our own have a space in their names, which Verilog's cannot.
_CONSTANTS: dict[Bit, str] = {"0": "constant 0", "1": "constant 1", "x": "constant x"}
_UNKNOWN = " is unknown"


def to_circuit(design: Elaboration, top: str | None) -> Circuit:
    """The logic of one module. Where Verilog gives an output `x`, it is a don't-care."""
    top = _top_module(design, top)
    for module in _hierarchy(design, top):
        _refuse_double_drivers(design, module)
    module = design.gates[top]
    names = _net_names(module)
    nets = Nets(str(design.files[0]))
    for constant, name in _CONSTANTS.items():
        nets.drive(name, _constant(constant == "1", Position(nets.file)))
    _add_ports(design, module, names, nets)
    kinds = _add_cells(design, module, names, nets)
    _refuse_undriven(nets)
    uses_x = any(_CONSTANTS["x"] in driver.fanins for driver in nets.drivers.values())
    return nets.circuit(dont_cares=_add_unknowns(nets, kinds) if uses_x else None)


def _top_module(design: Elaboration, top: str | None) -> str:
    at = Position(str(design.files[0]))
    # Names that start with $ are Yosys's copies for other parameters.
    modules = {name: m for name, m in design.written.items() if m["ports"]}
    named = [name for name in modules if not name.startswith("$")]
    if not named:
        raise LifesynthError("there is no module with ports in this file", at)
    if top is not None:
        if top not in named:
            hint = f"Give --top one of {listing(named)}."
            raise LifesynthError(f"there is no module {quote(top)} with ports", at, hint)
        return top
    used = {
        _original(cell["type"], design)
        for name, module in modules.items()
        for cell in module["cells"].values()
        if _original(cell["type"], design) != _original(name, design)
    }
    candidates = [name for name in named if name not in used] or named
    if len(candidates) > 1:
        cause = f"several modules could be the top one: {listing(candidates)}"
        raise LifesynthError(cause, at, "Choose one with --top.")
    return candidates[0]


def _original(name: str, design: Elaboration) -> str:
    """The module that the user wrote, of which `name` may be a copy with other parameters."""
    attributes = design.written.get(name, {}).get("attributes", {})
    return str(attributes.get("hdlname", name)).removeprefix("\\").rstrip()


def _hierarchy(design: Elaboration, top: str) -> Iterator[YosysModule]:
    pending, seen = [top], {top}
    for name in pending:
        yield design.written[name]
        for cell in design.written[name]["cells"].values():
            if cell["type"] in design.written and cell["type"] not in seen:
                seen.add(cell["type"])
                pending.append(cell["type"])
            elif cell["type"] not in design.written and not cell["type"].startswith("$"):
                cause = f"the module {quote(cell['type'])} is undefined"
                hint = "Add it to this file, or name its file with `include."
                raise LifesynthError(cause, design.position(cell), hint)


def _bits(name: str, wire: dict[str, Any]) -> Iterator[tuple[str, Bit]]:
    """A wire's bits with their names, from left to right as declared."""
    name = re.sub(r"^\\(?=[0-9$\\])", "", name)  # where Yosys keeps the escaping backslash
    bits, first = wire["bits"][::-1], wire.get("offset", 0)
    indices = range(first, first + len(bits))
    for index, bit in zip(indices if wire.get("upto") else indices[::-1], bits, strict=True):
        yield (f"{name}[{index}]" if len(bits) > 1 or first else name), bit


def _net_names(module: YosysModule) -> dict[Bit, str]:
    """A different name for each bit: an input's if it is one, else the plainest that it has."""

    def rank(name: str) -> tuple[bool, bool, int]:
        direction = module["ports"].get(name, {}).get("direction")
        return direction != "input", name.startswith("$"), name.count(".") + (direction is None)

    names: dict[Bit, str] = dict(_CONSTANTS)
    taken = {name for port in module["ports"].items() for name, _ in _bits(*port)}
    for wire in sorted(module["netnames"], key=rank):
        for name, bit in _bits(wire, module["netnames"][wire]):
            if bit not in names and bit != "z":
                names[bit] = (
                    f"{name} ({bit})" if name in taken and wire not in module["ports"] else name
                )
                taken.add(name)
    return names


def _refuse_double_drivers(design: Elaboration, module: YosysModule) -> None:
    drivers: dict[Bit, Position] = {}
    for name, port in module["ports"].items():
        if port["direction"] == "input":
            drivers |= dict.fromkeys(port["bits"], design.position(module["netnames"][name]))
    for cell in module["cells"].values():
        outputs = [p for p, way in cell.get("port_directions", {}).items() if way == "output"]
        for bit in (b for port in outputs for b in cell["connections"].get(port, ())):
            if bit in drivers and isinstance(bit, int):
                name = _net_names(module)[bit]
                wires = (wire for wire in module["netnames"].values() if bit in wire["bits"])
                places = [at for at in (design.position(cell), drivers[bit]) if at.line]
                where = f": here and at {places[1]}" if len({*places}) == 2 else ""
                at = places[0] if places else design.position(next(wires))
                hint = "Assign each net in one place, and an input in none."
                raise LifesynthError(f"{quote(name)} has two drivers{where}", at, hint)
            drivers[bit] = design.position(cell)


def _constant(value: bool, at: Position) -> Driver:
    return Driver((), lambda _builder, _literals: TRUE if value else FALSE, at)


def _fanins(bits: Sequence[Bit], names: dict[Bit, str], user: str, at: Position) -> list[str]:
    if "z" in bits:
        hint = "A stream of gliders is only ever on or off: write a multiplexer."
        raise LifesynthError(
            f"{quote(user)} can be `z`; tri-state logic is not supported", at, hint
        )
    return [names[bit] for bit in bits]


def _add_ports(design: Elaboration, module: YosysModule, names: dict[Bit, str], nets: Nets) -> None:
    for wire, port in module["ports"].items():
        at = design.position(module["netnames"][wire])
        if port["direction"] == "inout":
            raise LifesynthError(f"{quote(wire)} is an inout port", at, "Make it input or output.")
        for name, bit in _bits(wire, port):
            if name in nets.inputs or name in nets.outputs:
                raise LifesynthError(f"two ports are both named {quote(name)}", at)
            if port["direction"] == "input":
                nets.add_input(name, at)
                continue
            nets.add_output(name, at)
            if names.get(bit) != name:
                nets.drive(name, Driver(_fanins([bit], names, name, at), BUFFER, at))


def _add_cells(
    design: Elaboration, module: YosysModule, names: dict[Bit, str], nets: Nets
) -> dict[str, str]:
    """Drive the nets. Gives each one's kind of gate."""
    kinds = {}
    for cell in module["cells"].values():
        kind, pins, at = cell["type"], cell["connections"], design.position(cell)
        if kind in _GATES:
            inputs, build = _GATES[kind]
            name = names[pins["Y"][0]]
            fanins = _fanins([pins[pin][0] for pin in inputs], names, name, at)
            nets.drive(name, Driver(fanins, build, at))
            kinds[name] = kind
        elif _STORAGE.match(kind):
            name = quote(names[pins["Q"][0]] if "Q" in pins else kind)
            if "LATCH" in kind.upper():
                advice = "Give it a value on every path: add an `else` or a `default`."
                raise sequential(f"{name} is a latch", at, advice)
            raise sequential(f"{name} is a flip-flop", at)
        elif not _NO_LOGIC.fullmatch(kind):
            raise LifesynthError(f"the cell {quote(kind)} has no form in logic gates", at)
    return kinds


def _refuse_undriven(nets: Nets) -> None:
    """Every gate that Yosys left is needed by an output, so any undriven net matters."""
    loose = nets.undriven() | nets.outputs
    names = [name for name in loose if name not in nets.inputs and name not in nets.drivers]
    if names:
        hint = "Check the spelling: Verilog takes an undeclared name for a new wire."
        raise LifesynthError(f"nothing drives {listing(sorted(names))}", loose[min(names)], hint)


def _add_unknowns(nets: Nets, kinds: dict[str, str]) -> dict[str, str]:
    """Beside each net, add one that is true where Verilog's rules make the first `x`."""
    for name, (fanins, _, at, _) in list(nets.drivers.items()):
        unknown = partial(_unknown, kinds.get(name, "$_BUF_"))
        driver = Driver([*fanins, *(fanin + _UNKNOWN for fanin in fanins)], unknown, at)
        nets.drive(name + _UNKNOWN, _constant(True, at) if name == _CONSTANTS["x"] else driver)
    for name, at in nets.inputs.items():
        nets.drive(name + _UNKNOWN, _constant(False, at))
    return {name: name + _UNKNOWN for name in nets.outputs}


def _unknown(kind: str, builder: CircuitBuilder, literals: Sequence[int]) -> int:
    """Whether a gate gives `x`, from its operands' values and then whether each is `x`."""
    values, unknowns = literals[: len(literals) // 2], literals[len(literals) // 2 :]
    any_unknown = builder.fold(Op.OR, unknowns)
    if any_unknown == FALSE:
        return FALSE
    if kind == "$_MUX_":
        either = builder.fold(Op.OR, [*unknowns[1:], builder.xor(values[1], values[2])])
        return builder.mux(unknowns[0], either, builder.mux(values[0], *unknowns[1:]))
    if kind in ("$_AND_", "$_OR_"):  # a known 0 decides an AND, and a known 1 an OR
        pairs = zip(values, unknowns, strict=True)
        undecided = [builder.or_(value ^ (kind == "$_OR_"), unknown) for value, unknown in pairs]
        return builder.fold(Op.AND, [any_unknown, *undecided])
    return any_unknown
