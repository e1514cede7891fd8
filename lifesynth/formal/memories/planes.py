"""Pairs two circuits' memories off, one bit of their width at a time, and then takes them out.

A *plane* is one bit of every word. Suppose that paired planes start equal, and that both circuits
give them the same addresses and writes *whatever* is read. Then both read the same in every tick,
provided that no read address depends on the word that it reads.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from lifesynth.core.cells import Memory, ReadPort, WritePort
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Output
from lifesynth.formal.memory_logic import same_address
from lifesynth.formal.stepping import Stepper, TickInputs, number_at


class BitPlane(NamedTuple):
    memory: Memory
    bit: int
    reads: tuple[ReadPort, ...]
    writes: tuple[WritePort, ...]
    dont_cares: tuple[int, ...]  # of each port's data

    @property
    def names(self) -> set[str]:
        """The names to pair it by. A memory of one bit may be named as a plane of another."""
        name = self.memory.name
        return {f"{name}[{self.bit}]", *[name] * (self.memory.width == 1)}


PlanePairs = list[tuple[BitPlane, BitPlane]]


def planes(circuit: Circuit) -> list[BitPlane]:
    return [
        BitPlane(
            memory,
            bit,
            tuple(ReadPort(address, (data[bit],)) for address, data in reads),
            tuple(WritePort(address, (d[bit],), (on[bit],)) for address, d, on in writes),
            tuple(free[bit] for free in dont_cares),
        )
        for memory, reads, writes, dont_cares in circuit.memory_cells
        for bit in range(memory.width)
    ]


def _alike(a: BitPlane, b: BitPlane) -> bool:
    """Whether two planes have matching ports, and start equal in the rows that both have.

    The proof goes on to show that the other rows are never addressed.
    """
    fewer, more = sorted((len(a.writes), len(b.writes)))
    rows = 1 << min(a.memory.address_bits, b.memory.address_bits)
    differences = a.memory.plane(a.bit) ^ b.memory.plane(b.bit)
    same = differences >> rows << rows == differences
    return same and len(a.reads) == len(b.reads) and more in (fewer, 2 * fewer)


def _paired(
    ours: Sequence[BitPlane], theirs: Sequence[BitPlane], keys: Sequence[Iterable[Hashable]]
) -> PlanePairs | None:
    """Pair each of our planes with the first free one of theirs that shares a key.

    `keys` has those of our planes, and then those of theirs. None unless all are paired.
    """
    places: dict[Hashable, list[int]] = defaultdict(list)
    for place, own in enumerate(keys[len(ours) :]):
        for key in own:
            places[key].append(place)
    pairs: dict[int, BitPlane] = {}
    for plane, own in zip(ours, keys, strict=False):
        free = sorted(place for key in own for place in places[key] if place not in pairs)
        if (found := next((x for x in free if _alike(plane, theirs[x])), None)) is None:
            return None
        pairs[found] = plane
    whole = len(pairs) == len(theirs)
    return [(plane, theirs[place]) for place, plane in pairs.items()] if whole else None


def by_name(spec: Circuit, candidate: Circuit) -> PlanePairs | None:
    ours, theirs = planes(spec), planes(candidate)
    return _paired(ours, theirs, [plane.names for plane in ours + theirs])


def by_behaviour(
    spec: Circuit, candidate: Circuit, stimulus: Iterable[TickInputs]
) -> PlanePairs | None:
    """Pair the planes that are read at the same addresses and given the same bits, in a run."""
    ours, theirs = planes(spec), planes(candidate)
    if _paired(ours, theirs, [[0]] * (len(ours) + len(theirs))) is None:
        return None  # no keys could pair them, so nothing is simulated
    ticks, keys = list(stimulus), []
    for circuit, own in (spec, ours), (candidate, theirs):
        stepper, histories = Stepper(circuit), [0] * len(own)
        for inputs in ticks:
            stepper.tick(inputs)
            pairs = zip(histories, own, strict=True)
            histories = [hash((past, _use(plane, stepper.nodes))) for past, plane in pairs]
        keys += [[history] for history in histories]
    return _paired(ours, theirs, keys)


def _use(plane: BitPlane, nodes: Sequence[int]) -> Hashable:
    read = tuple(number_at(nodes, port.address) for port in plane.reads)
    enabled = (port for port in plane.writes if number_at(nodes, port.enable))
    written = {number_at(nodes, port.address): number_at(nodes, port.data) for port in enabled}
    return read, frozenset(written.items())


def without_planes(spec: Circuit, candidate: Circuit, pairs: PlanePairs) -> list[Circuit]:
    """Both circuits without memories: the words read are inputs, and the pins outputs."""
    names = [*spec.inputs, *spec.output_names, *candidate.inputs, *candidate.output_names]
    prefix = "#" * (max(len(name) - len(name.lstrip("#")) for name in names) + 1)
    return [
        _opened(spec, pairs, prefix),
        _opened(candidate, [(b, a) for a, b in pairs], prefix),
    ]


def _opened(circuit: Circuit, pairs: PlanePairs, prefix: str) -> Circuit:
    read = [port.data[0] for own, _ in pairs for port in own.reads]
    names = {literal: f"{prefix}read {number}" for number, literal in enumerate(read)}
    builder = CircuitBuilder([*circuit.input_ports, *names.values()], circuit.registers)
    given = (builder.inputs[names.get(literal, name)] for name, literal in circuit.literals.items())
    moved = builder.copy(circuit, given)
    pins: list[tuple[int, int]] = []  # each with its don't-care
    for own, other in pairs:
        padding = [FALSE] * (other.memory.address_bits - own.memory.address_bits)
        pins += ((x, FALSE) for port in own.reads for x in (*map(moved, port.address), *padding))
        writes = [port.mapped(moved) for port in own.writes]
        frees, strays = [*map(moved, own.dont_cares)], [FALSE] * len(writes)
        if len(writes) > len(other.writes):
            joined = [_joined(builder, *two) for two in zip(writes[::2], writes[1::2], strict=True)]
            writes, strays = [port for port, _ in joined], [stray for _, stray in joined]
            frees = [FALSE] * len(writes)
        for (address, (data,), (enable,)), free, stray in zip(writes, frees, strays, strict=True):
            pins.append((builder.and_(enable, data), builder.and_(enable, free)))
            exact = enable, stray, *(builder.and_(enable, x) for x in address), *padding
            pins += ((x, FALSE) for x in exact)
    outputs = [port.mapped(moved) for port in circuit.ports]
    outputs += (Output(f"{prefix}pin {number}", *literals) for number, literals in enumerate(pins))
    outputs += (Output(r.next, moved(x), moved(free)) for r, _, x, free in circuit.register_cells)
    return builder.build(circuit.name, outputs)


def _joined(builder: CircuitBuilder, first: WritePort, second: WritePort) -> tuple[WritePort, int]:
    """Merge two write ports, as in a loop, where one clears a bit and the next may set it.

    Also gives a literal that is true where the second writes on its own, which one port cannot do.
    """
    (on,), (again,) = first.enable, second.enable
    together = builder.and_(on, same_address(builder, first.address, second.address))
    data = builder.choose(again, second.data[0], first.data[0])
    return first._replace(data=(data,)), builder.and_(again, together ^ 1)
