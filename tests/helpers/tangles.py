"""Random netlists that are hard on the router."""

from lifesynth.core.netlist import NetlistBuilder


def tangle(rng, gates):
    """A netlist with heavy fan-out and reconvergence."""
    builder = NetlistBuilder("abcd")
    pool = [builder.gun(), *map(builder.input, range(4))]
    for _ in range(gates):
        operands = rng.sample(pool[-7:] + pool[:5], 3)
        gate = builder.mask(*operands) if rng.random() < 0.35 else builder.inhibit(*operands[:2])
        pool.append(builder.share(gate) if rng.random() < 0.6 else gate)
    return builder.build("tangle", [(f"f{n}", node) for n, node in enumerate(pool[-3:])])
