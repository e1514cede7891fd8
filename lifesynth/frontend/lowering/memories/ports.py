"""The ports of a memory, however Yosys has written them."""

import re
from collections.abc import Sequence
from functools import partial

from lifesynth.formal.ternary import Trit, Trits, inverted
from lifesynth.frontend.lowering.ternary import CellLogic, extended, multiplexer
from lifesynth.frontend.lowering.wiring import FlatDesign, MemoryWrite, Scope, StoredBit
from lifesynth.frontend.rtlil.modules import ONE, ZERO, BitList, MemoryShape, YosysCell

WIDE_PORT = "a memory has a wide port; run `memory_narrow`"


def ports_of(memory: YosysCell, shape: MemoryShape) -> list[YosysCell]:
    """Split a `$mem` cell into one cell for its initial contents and one for each port."""
    start: BitList = [shape.offset >> place & 1 for place in range(32)]
    ports = [YosysCell("$meminit", "", {}, {"ADDR": start, "DATA": memory.bits("INIT")})]
    if memory.number("RD_WIDE_CONTINUATION") or memory.number("WR_WIDE_CONTINUATION"):
        raise ValueError(WIDE_PORT)
    # A parameter has a field for each port. One written as a number has 32 digits in all.
    sizes = {"MASK": memory.number("WR_PORTS"), "VALUE": shape.width}
    for side in ("WR", "RD"):
        count, prefix = memory.number(f"{side}_PORTS"), f"{side}_"
        for port in range(count):
            pins = {
                pin.removeprefix(prefix): bits[len(bits) * port // count :][: len(bits) // count]
                for pin, bits in memory.connections.items()
                if pin.startswith(prefix)
            }
            parameters = {
                name.removeprefix(prefix): _field(digits, port, sizes.get(name.split("_")[-1], 1))
                for name, digits in memory.parameters.items()
                if name.startswith(prefix)
            }
            ports.append(YosysCell(f"$mem{side.lower()}", "", parameters, pins, memory.src))
    return ports


def _field(digits: str, index: int, size: int) -> str:
    """One of the equal fields of a binary number, counted from the lowest."""
    return digits[::-1][index * size :][:size][::-1]


def writes_of(
    flat: FlatDesign, scope: Scope, name: str, cells: Sequence[YosysCell]
) -> list[MemoryWrite]:
    """A memory's write ports, in the source's order, so that the last wins."""
    writes = []
    ports = (cell for cell in cells if cell.kind.startswith("$memwr"))
    for cell in sorted(ports, key=lambda cell: cell.number("PORTID") + cell.number("PRIORITY")):
        if not cell.number("CLK_ENABLE"):
            raise ValueError("a memory is written without a clock; run `memory_map`")
        address, data, enable = (scope.nets(cell.connections[x]) for x in ("ADDR", "DATA", "EN"))
        writes.append(MemoryWrite(_clock(flat, scope, cell), address, data, enable, cell.src))
    blocks = (process for process in scope.module.processes if process.writes)
    for process in sorted(blocks, key=lambda p: [*map(int, re.findall(r"\d+", p.src))]):
        for memory, (kind, signal), operands in process.writes:
            if memory == name:
                (clock,) = flat.edges(kind, scope.nets(signal), process.src)
                address, data, enable = map(scope.nets, operands[:3])
                writes.append(MemoryWrite(clock, address, data, enable, process.src))
    return writes


def _clock(flat: FlatDesign, scope: Scope, port: YosysCell) -> int:
    kind = "posedge" if port.number("CLK_POLARITY") else "negedge"
    return flat.edges(kind, scope.nets(port.connections["CLK"]), port.src)[0]


def registered_read(
    flat: FlatDesign, scope: Scope, port: YosysCell, word: BitList, writes: Sequence[MemoryWrite]
) -> None:
    """Add the flip-flops that Yosys has merged into a read port. `word` is their input."""
    pins = {pin: scope.nets(bits) for pin, bits in port.connections.items()}
    clock, (enable,) = _clock(flat, scope, port), pins["EN"]
    (clear,), (reset,) = pins.get("SRST", [ZERO]), pins.get("ARST", [ZERO])
    if not port.number("CE_OVER_SRST"):
        enable = flat.derived([clear, ONE, enable], multiplexer)
    mask = port.number("TRANSPARENCY_MASK")
    seen = [
        write
        for index, write in enumerate(writes)
        if mask >> index & 1 or (port.number("TRANSPARENT") and write.clock == clock)
    ]
    cleared, loaded, initial = (
        port.bits(name) if name in port.parameters else [ZERO] * len(word)
        for name in ("SRST_VALUE", "ARST_VALUE", "INIT_VALUE")
    )
    for place, net in enumerate(pins["DATA"]):
        data = word[place]
        for write in seen:
            needs = [write.enable[place], *write.address, *pins["ADDR"]]
            hit = flat.derived(needs, partial(_is_written, len(write.address)))
            data = flat.derived([hit, write.data[place], data], multiplexer)
        data = flat.derived([clear, cleared[place], data], multiplexer)
        flat.initial[net] = initial[place]
        bit = StoredBit(net, port.src, [(clock, data, enable)], reset, loaded[place])
        flat.drive(net, flat.store(bit))


def _is_written(width: int, logic: CellLogic, trits: list[Trit]) -> Trits:
    a, b = (extended(x, len(trits), False) for x in (trits[1 : width + 1], trits[width + 1 :]))
    return [logic.every([trits[0], *map(inverted, map(logic.xor, a, b))])]
