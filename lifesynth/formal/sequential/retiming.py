"""Forward retiming to the fewest registers, by minimum cuts, after Hurst, Mishchenko and Brayton.

A gate that only registers feed can itself be stored. Its register starts at the gate's first value,
and its next value is the same gate over the next values of those registers. Moving registers the
other way would need a search for initial values, and is not done.
"""

from collections.abc import Hashable
from dataclasses import replace

import networkx as nx

from lifesynth.core.cells import RETIMED, Register, claim_name
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, literal_map
from lifesynth.formal.memory_logic import opened
from lifesynth.formal.sequential.signals import reduced
from lifesynth.formal.sequential.sweep import sweep
from lifesynth.formal.stepping import initial_state

_REGISTERS, _USES = "registers", "uses"  # the source and the sink of the flow


def retimed(circuit: Circuit) -> Circuit:
    """A circuit that does the same with fewer registers, or else this very one.

    Like `reduced`, synthesis starts from it and the proof finds it again.
    """
    swept = sweep(reduced(circuit))
    moved = plain = opened(swept) if swept.memories else swept
    while len(stored := _least_cut(moved)) < len(moved.registers):
        moved = _storing(moved, stored)
    return circuit if moved is plain else replace(moved, memories=swept.memories)


def _least_cut(circuit: Circuit) -> list[int]:
    """The fewest nodes through which the registers reach all that also needs an input, or is
    an output. Of such sets, this is the nearest to the registers."""
    used = [x for output in circuit.outputs for x in (output.literal, output.dont_care)]
    storable = {cell.now >> 1 for cell in circuit.register_cells}
    graph: nx.DiGraph[Hashable] = nx.DiGraph()
    graph.add_nodes_from((_REGISTERS, _USES))
    graph.add_edges_from((_REGISTERS, (node, "in")) for node in sorted(storable))
    for node in sorted(x for x in circuit.cone(used) if x >= circuit.first_gate):
        _, a, b = circuit.gates[node - circuit.first_gate]
        if {a >> 1, b >> 1} <= storable:
            storable.add(node)
            graph.add_edges_from(((x >> 1, "out"), (node, "in")) for x in (a, b))
        else:
            used += a, b
    graph.add_edges_from(((x >> 1, "out"), _USES) for x in used if x >> 1 in storable)
    graph.add_edges_from((((node, "in"), (node, "out")) for node in storable), capacity=1)
    _, (_, before) = nx.minimum_cut(graph.reverse(), _USES, _REGISTERS)
    return sorted(x for x in storable if (x, "in") in before and (x, "out") not in before)


def _storing(circuit: Circuit, nodes: list[int]) -> Circuit:
    """The circuit whose registers hold these nodes. No output may need any other register."""
    cells, ports = circuit.register_cells, len(circuit.input_ports)
    first = circuit.node_values([0] * ports + initial_state(circuit))
    own = {cell.now >> 1: cell.register for cell in cells}
    taken = {register.name for register in circuit.registers}

    def register_for(node: int) -> Register:
        oldest = own[min(circuit.cone([2 * node]) & own.keys())].name
        return Register(claim_name(oldest.partition(RETIMED)[0] + RETIMED, taken), first[node] == 1)

    registers = {node: own.get(node) or register_for(node) for node in nodes}
    builder = CircuitBuilder(circuit.input_ports, registers.values())
    stored = {node: builder.inputs[register.now] for node, register in registers.items()}
    new = [FALSE, *map(builder.inputs.__getitem__, circuit.input_ports)]
    new += (stored.get(node, FALSE) for node in own)
    for node, (op, a, b) in enumerate(circuit.gates, circuit.first_gate):
        new.append(stored.get(node) or builder.gate(op, new[a >> 1] ^ a & 1, new[b >> 1] ^ b & 1))
    now = literal_map(new)
    later = builder.copy(circuit, [*[FALSE] * ports, *(now(cell.next) for cell in cells)])
    nexts = builder.next_values(later(2 * node) for node in nodes)
    return builder.rebuild(circuit, [*(port.mapped(now) for port in circuit.ports), *nexts])
