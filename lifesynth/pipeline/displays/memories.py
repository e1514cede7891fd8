"""A reader keeps a memory for its screen by making an output of its first word.

That output and its read port are no part of the design, and are taken away again here.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from lifesynth.core.circuit import Circuit
from lifesynth.core.memories import without_idle_reads
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.settings import shown_memories


def without_kept_words(circuit: Circuit, options: Options) -> Circuit:
    """The circuit without those outputs. Its provenance notes the number of each first word."""
    first_rows, gone = dict[str, int](), set[str]()
    asked = [name.strip() for text in options.show for name in text.split(",")]
    whole, ports = [x.name for x in circuit.memories], circuit.provenance.interface.ports
    for memory in shown_memories(options):
        if memory not in whole and (memory in ports or not ports):
            continue  # outputs of that name are the design's own
        if bits := [name for name in circuit.output_ports if name.startswith(f"{memory}[")]:
            first_rows[memory] = min(_rows(memory, bits))
            gone.update(bit for bit in bits if not _is_among(bit, asked))
    if not first_rows:
        return circuit
    kept = replace(
        circuit,
        outputs=tuple(output for output in circuit.outputs if output.name not in gone),
        buses={name: bus for name, bus in circuit.buses.items() if gone.isdisjoint(bus.ports)},
        provenance=circuit.provenance._replace(first_rows=first_rows),
    )
    return without_idle_reads(kept, first_rows)


def _rows(memory: str, bits: Iterable[str]) -> Iterable[int]:
    return (int(row[1]) for bit in bits if (row := re.match(r"\[(-?\d+)", bit[len(memory) :])))


def _is_among(bit: str, asked: Iterable[str]) -> bool:
    """Whether `--show` names it, its word, or a slice of its word."""
    return any(bit.startswith(re.sub(r"\[\d+:\d+\]$", "", name)) for name in asked if "[" in name)
