"""Finds a source's signals again in any later form of the design: a netlist, or a pattern's logic.

No pass needs to carry names along, so a plugin's rewrite keeps them too. Both forms are simulated
on the same random vectors, and a node that always equals a named signal, or its inverse, takes
that signal's origin. Any other node takes the instance and line of its nearest user, but no name.
This is a guess from a sample: it serves reports, and never a proof.
"""

import random
from collections.abc import Mapping
from itertools import product

from lifesynth.core.cells import Register
from lifesynth.core.circuit import Circuit
from lifesynth.core.provenance import Origin
from lifesynth.formal.sat import random_columns


def node_origins(logic: Circuit, design: Circuit) -> list[Origin | None]:
    """The origin of each node of `logic`, which is some form of the design that was read."""
    if not (source := design.provenance.signals):
        return [None] * (logic.first_gate + len(logic.gates))
    keys, own_keys = _input_keys(design), _input_keys(logic)
    shared = sorted({key for key, _ in keys.values()} & {key for key, _ in own_keys.values()})
    columns, ones = random_columns(len(shared), random.Random(0))
    vectors = dict(zip(shared, columns, strict=True))
    vectors |= {name: ones * value for name, value in source.held.items()}

    def signatures(circuit: Circuit, inputs: Mapping[str, tuple[str, bool]]) -> list[int]:
        """Each node's values, in the polarity that is false on the first vector."""
        pairs = (inputs.get(name, (name, False)) for name in circuit.inputs)
        given = [vectors.get(key, 0) ^ ones * flip for key, flip in pairs]
        return [value ^ ones * (value & 1) for value in circuit.node_values(given, ones)]

    wanted = signatures(source.logic, keys)
    named = {wanted[x >> 1]: origin for x, origin in reversed([*source.named()]) if wanted[x >> 1]}
    origins = [named.get(signature) for signature in signatures(logic, own_keys)]
    for cell in logic.register_cells:  # the gates before a register serve it
        if (own := origins[cell.now >> 1]) and cell.next >> 1 >= logic.first_gate:
            origins[cell.next >> 1] = origins[cell.next >> 1] or own._replace(name="")
    gates = [*enumerate(logic.gates, logic.first_gate)]
    for node, (_, a, b) in reversed(gates):
        for operand in a >> 1, b >> 1:
            if (user := origins[node]) and not origins[operand]:
                origins[operand] = user._replace(name="")
    for node, (_, a, b) in gates:  # what is left has no named user, and goes with an operand
        if not origins[node] and (used := origins[max(a, b) >> 1] or origins[min(a, b) >> 1]):
            origins[node] = used._replace(name="")
    return origins


def _input_keys(circuit: Circuit) -> dict[str, tuple[str, bool]]:
    """For each input, a key that all forms agree on, and whether the input is its inverse.

    A register is taken relative to its initial value, since synthesis may store its complement.
    A pattern's logic has a memory of one bit for each bit of a word.
    """
    keys = {name: (name, False) for name in circuit.input_ports}
    for register in circuit.registers:
        keys[register.now] = Register(register.name.lstrip("~")).now, register.initial
    for memory in circuit.memories:
        for port, bit in product(range(memory.reads), range(memory.width)):
            plane = memory.name if memory.name.endswith("]") else f"{memory.name}[{bit}]"
            keys[memory.read_data(port, bit)] = f"{plane} read {port}", False
    return keys
