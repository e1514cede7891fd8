"""Memories that are only read, as tables. A word that nothing fills is `x`."""

from collections.abc import Sequence
from functools import partial

from lifesynth.core.circuit import TRUE
from lifesynth.core.errors import LifesynthError
from lifesynth.formats.logic.cells.modules import ONE, BitList, MemoryShape, YosysCell
from lifesynth.formats.logic.cells.ternary import UNKNOWN, Ternary, Trit, Trits
from lifesynth.formats.logic.cells.wiring import FlatDesign, NetLogic, Obstacle, Scope
from lifesynth.formats.messages import quote


def add_memories(flat: FlatDesign, scope: Scope, cells: Sequence[YosysCell]) -> None:
    """Drive the read ports. `cells` are the `$mem...` cells of one instance."""
    shapes = dict(scope.module.memories)
    written = {name: p.src for p in scope.module.processes for name in p.written}
    ports: dict[str, list[YosysCell]] = {}
    for cell in cells:
        name = cell.parameters["MEMID"]
        if cell.kind in ("$mem", "$mem_v2"):
            offset = (cell.number("OFFSET") + 2**31) % 2**32 - 2**31
            shapes[name] = MemoryShape(cell.number("WIDTH"), cell.number("SIZE"), offset)
            ports[name] = _ports(cell, shapes[name])
        else:
            ports.setdefault(name, []).append(cell)
    for name, own in ports.items():
        title = scope.path + name.removeprefix("\\")
        written.update((name, cell.src) for cell in own if cell.kind.startswith("$memwr"))
        fills = [cell for cell in own if cell.kind.startswith("$meminit")]
        table = _Rom(flat, scope, title, shapes[name], fills)
        for port in (cell for cell in own if cell.kind.startswith("$memrd")):
            data, address = (scope.nets(port.connections[pin]) for pin in ("DATA", "ADDR"))
            if name in written or port.number("CLK_ENABLE"):
                kind = "memory" if name in written else "flip-flop"
                for net in data:
                    flat.drive(net, Obstacle(kind, net, written.get(name, port.src), title))
            elif fills:
                read = partial(table.read, port.src, len(data))
                flat.add_logic(NetLogic([table.filled, *address], data, read, port.src))


def _ports(memory: YosysCell, shape: MemoryShape) -> list[YosysCell]:
    """A whole memory in one cell, taken apart."""
    start: BitList = [shape.offset >> place & 1 for place in range(32)]
    ports = [YosysCell("$meminit", "", {}, {"ADDR": start, "DATA": memory.bits("INIT")})]
    ports += [YosysCell("$memwr", "", {}, {}, memory.src)] * memory.number("WR_PORTS")
    if memory.number("RD_WIDE_CONTINUATION"):
        raise ValueError("a memory has a wide port; run `memory_narrow`")
    for port in range(memory.number("RD_PORTS")):
        sizes = {"ADDR": memory.number("ABITS"), "DATA": shape.width}
        pins = {pin: memory.connections[f"RD_{pin}"][port * n :][:n] for pin, n in sizes.items()}
        clocked = {"CLK_ENABLE": str(memory.number("RD_CLK_ENABLE") >> port & 1)}
        ports.append(YosysCell("$memrd", "", clocked, pins, memory.src))
    return ports


class _Rom:
    """`words` is complete once the net `filled` has been built."""

    def __init__(
        self, flat: FlatDesign, scope: Scope, name: str, shape: MemoryShape, fills: list[YosysCell]
    ) -> None:
        self.flat, self.name, self.shape = flat, name, shape
        self.words: dict[int, list[Trit]] = {}
        self.fills = [
            [
                scope.nets(cell.connections.get(pin, [ONE] * shape.width))
                for pin in ("ADDR", "EN", "DATA")
            ]
            for cell in sorted(fills, key=lambda cell: cell.number("PRIORITY"))
        ]
        self.filled = flat.new_net()
        needs = [net for fill in self.fills for pin in fill for net in pin]
        flat.add_logic(NetLogic(needs, [self.filled], self._fill, shape.src))

    def _fill(self, _logic: Ternary, trits: list[Trit]) -> Trits:
        if any(max(trit) > TRUE for trit in trits):
            cause = f"{quote(self.name)} is filled, once, with something that is no constant"
            raise LifesynthError(cause, self.flat.locate(self.shape.src))
        width, size, offset, _ = self.shape
        given = iter(trits)
        for fill in self.fills:
            address, enable, data = ([next(given) for _ in pin] for pin in fill)
            first = sum(value << place for place, (value, _) in enumerate(address))
            if offset < 0 and address[-1][0]:
                first -= 1 << len(address)
            for index, trit in enumerate(data):
                row, place = first + index // width, index % width
                if offset <= row < offset + size and enable[place][0]:
                    self.words.setdefault(row, [UNKNOWN] * width)[place] = trit
        return [UNKNOWN]

    def read(self, src: str, width: int, logic: Ternary, trits: list[Trit]) -> Trits:
        address = trits[1:]
        span = 1 << len(address)
        rows: dict[int, Trits] = {r % span: word for r, word in self.words.items() if r < span}
        word = logic.look_up(rows, address, width)
        logic.note(logic.any_unknown(word), src, f"{quote(self.name)} has no word at some address")
        return word
