"""What a netlist does with the bits that it reads: which nodes follow them, and where they end.

A *registered read* is a bit that only goes into a register, as in `word <= memory[address]`. The
netlist has three toggles for it: the read latch, the register that remembers the latch, and the
design's own. The pulse can as well flip that last one directly, once a clock has reset it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lifesynth.core.cells import ToggleCell
from lifesynth.core.circuit import CircuitBuilder, run_gates, truth_columns
from lifesynth.core.netlist import Kind, Netlist

_MOST_INPUTS = 3  # that the logic of a registered read has


class RegisteredRead(NamedTuple):
    register: ToggleCell  # the design's
    seen: ToggleCell  # the one that remembers the read latch
    is_inverted: bool  # the register takes the bit's inverse


def follows_a_read(netlist: Netlist) -> list[bool]:
    """For each node, whether it depends on a bit that is read in the same tick."""
    latches = netlist.stored - {cell.port for cell in netlist.register_cells}
    follows: list[bool] = []
    for _, operands, port in netlist.nodes:
        follows.append(port in latches or any(follows[n] for n in operands))
    return follows


def registered_reads(netlist: Netlist) -> dict[int, RegisteredRead]:
    """The registered reads, each by the index of its read latch in the netlist's inputs."""
    found = dict(_candidates(netlist))
    (latch, seen, register), ones = truth_columns(_MOST_INPUTS)
    columns = [0] * len(netlist.inputs)
    for port, (own, remembering) in found.items():
        columns[port], columns[own.port] = latch, register
        columns[remembering.port] = seen ^ ones * remembering.register.initial
    builder = CircuitBuilder(netlist.inputs)
    literals = netlist.node_literals(builder)
    values = run_gates(builder.gates, [0, *columns], ones)

    def next_value(cell: ToggleCell) -> int:
        hold = literals[cell.hold]
        return columns[cell.port] ^ values[hold >> 1] ^ ones * (1 - hold % 2)

    bit = latch ^ seen ^ ones
    return {
        port: RegisteredRead(own, remembering, next_value(own) != bit)
        for port, (own, remembering) in found.items()
        if next_value(remembering) == latch ^ ones * remembering.register.initial
        and next_value(own) in (bit, bit ^ ones)
    }


def _candidates(netlist: Netlist) -> Iterator[tuple[int, tuple[ToggleCell, ToggleCell]]]:
    """Each read latch that only two registers depend on, if the second reaches only the first."""
    supports: list[int] = []  # for each node, a bit for each input that it depends on
    for kind, operands, port in netlist.nodes:
        support = 1 << port if kind is Kind.INPUT else 0
        for operand in operands:
            support |= supports[operand]
        supports.append(support)
    cells = {cell.register.next: cell for cell in netlist.register_cells}
    elsewhere, users = 0, defaultdict[int, list[ToggleCell]](list)
    for name, node in netlist.outputs:
        if name not in cells or supports[node].bit_count() > _MOST_INPUTS:
            elsewhere |= supports[node]
            continue
        left = supports[node]
        while left:
            users[left.bit_length() - 1].append(cells[name])
            left ^= 1 << left.bit_length() - 1
    for latch in sorted(netlist.stored - {cell.port for cell in cells.values()}):
        if len(pair := users[latch]) != 2:
            continue
        for own, seen in pair, pair[::-1]:
            inner = 1 << latch | 1 << seen.port
            is_closed = not elsewhere & inner and users[seen.port] == pair
            wanted = inner | 1 << own.port, inner
            if is_closed and (supports[own.hold], supports[seen.hold]) == wanted:
                yield latch, (own, seen)
