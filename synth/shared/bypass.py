"""Let a late signal skip the gates above it, by building them for each of its two values.

On a carry chain this makes a carry-skip adder, and repeated, a parallel-prefix one.
"""

from random import Random

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.synth.logic.store import GateBuilder
from lifesynth.synth.shared.region import EditRegion
from lifesynth.synth.shared.timing import Slacks


def bypass(
    region: EditRegion, node: int, care: int, slacks: Slacks, builder: GateBuilder, random: Random
) -> int | None:
    """Build the gate afresh, with a signal of its slowest path at most two gates from the top."""
    network, tables = region.network, region.tables
    late = _late_signal(region, node, slacks, random)
    if late is None:
        return None
    between = network.cone([2 * node], (late, *region.leaves))
    network.work += 2 * len(between)
    if len(between) > network.tuning.bypass_gates:
        return None
    x, wanted = tables[late], tables[node]
    low, high = (region.tables_with(late, table, between)[node] for table in (0, region.ones))

    def cofactor(value: int) -> int:
        new = {late: value}
        for gate in between:
            is_xor, a, b = network.gate(gate)
            if a >> 1 in new or b >> 1 in new:
                a, b = (new.get(y >> 1, y & ~1) ^ (y & 1) for y in (a, b))
                new[gate] = builder.xor(a, b) if is_xor else builder.and_(a, b)
        return new[node]

    def either(a: int, b: int) -> int:
        return builder.and_(a ^ 1, b ^ 1) ^ 1

    if not (low ^ x ^ wanted) & care:
        return builder.xor(cofactor(FALSE), 2 * late)
    if not ((low | high & x) ^ wanted) & care:
        return either(cofactor(FALSE), builder.and_(cofactor(TRUE), 2 * late))
    if not ((high | low & ~x) ^ wanted) & care:
        return either(cofactor(TRUE), builder.and_(cofactor(FALSE), 2 * late + 1))
    when_true = builder.and_(cofactor(TRUE), 2 * late)
    return either(when_true, builder.and_(cofactor(FALSE), 2 * late + 1))


def _late_signal(region: EditRegion, node: int, slacks: Slacks, random: Random) -> int | None:
    """A signal two or more gates down the slowest path from `node`, within the region."""
    network, path = region.network, []
    for _ in range(random.randint(2, network.tuning.bypass_depth)):
        if node in region.leaves:
            break
        _, a, b = network.gate(node)
        node = max(a >> 1, b >> 1, key=slacks.arrival)
        path.append(node)
    return node if len(path) > 1 else None
