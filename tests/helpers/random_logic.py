"""Circuits for the synthesis tests, and a judge of netlists that shares no code with synthesis."""

from pathlib import Path

from lifesynth.core.circuit import FALSE, CircuitBuilder, Op, Output, truth_columns
from lifesynth.formats.logic.equations.language import BoolReader


def example(name):
    return BoolReader().read(Path(__file__).parents[2] / "examples" / f"{name}.bool")


def parsed(text, folder):
    path = folder / "design.bool"
    path.write_text(text, encoding="utf-8")
    return BoolReader().read(path)


def builder_of(width):
    builder = CircuitBuilder(f"x{i}" for i in range(width))
    return builder, list(builder.inputs.values())


def circuit_of(builder, *literals):
    return builder.build("design", [Output(f"f{i}", x) for i, x in enumerate(literals)])


def random_circuit(rng, width, gates, outputs=2, dont_cares=False):
    builder, pool = builder_of(width)

    def pick():
        return rng.choice(pool[-width - 2 :]) ^ rng.randrange(2)

    for _ in range(gates):
        literal = builder.gate(rng.choice(list(Op)), pick(), pick())
        pool += [literal] if literal > 1 else []
    ports = [
        Output(f"f{i}", pick(), builder.and_(pick(), pick()) if dont_cares else FALSE)
        for i in range(outputs)
    ]
    return builder.build("design", ports)


def from_table(width, table, dont_care=0):
    """One output, written as the sum of its minterms."""
    builder, inputs = builder_of(width)

    def minterms(rows):
        for row in range(1 << width):
            if rows >> row & 1:
                yield builder.fold(Op.AND, (x ^ (~row >> i & 1) for i, x in enumerate(inputs)))

    literals = (builder.fold(Op.OR, minterms(rows)) for rows in (table, dont_care))
    return builder.build("design", [Output("f", *literals)])


def check_computes(netlist, spec):
    rows = truth_columns(len(spec.inputs))
    built = netlist.to_circuit()
    assert (built.inputs, built.output_names) == (spec.inputs, spec.output_names)
    for (wanted, care), (seen, _) in zip(spec.evaluate(*rows), built.evaluate(*rows), strict=True):
        assert (wanted ^ seen) & care == 0
