"""Short VHDL designs, and a way to run the circuits that are read from them."""

import random
from pathlib import Path

import pytest

from lifesynth.core.errors import LifesynthError
from lifesynth.formal.stepping import run
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

LOGIC = "library ieee; use ieee.std_logic_1164.all;"
NUMERIC = f"{LOGIC} use ieee.numeric_std.all;"


def design(ports, body, declarations="", context="", generics=""):
    """The entity `t`. Its declarations are on line 3, and its statements start on line 4."""
    return (
        f"{context} entity t is {generics} port ({ports}); end;\n"
        f"architecture a of t is\n{declarations} begin\n{body}\nend;\n"
    )


def read(*texts, **options):
    """The circuit of the files `t.vhd`, `u.vhd` and so on, in the current folder."""
    paths = [Path(f"{stem}.vhd") for stem in "tuvw"[: len(texts)]]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, "utf-8")
    return read_design(paths, Options.of(options)).circuit


def refusal(*texts, error=LifesynthError, **options):
    with pytest.raises(error) as caught:
        read(*texts, **options)
    return str(caught.value)


def numbers_out(circuit, ticks):
    """The outputs in each tick, given its inputs. A vector is a number in both."""

    def bits(name):
        return circuit.buses[name].ports if name in circuit.buses else (name,)

    given = (
        {bit: bool(x >> n & 1) for name, x in tick.items() for n, bit in enumerate(bits(name))}
        for tick in ticks
    )
    names = dict.fromkeys(port.partition("[")[0] for port in circuit.output_ports)
    return [
        {x: circuit.buses[x].value(seen) if x in circuit.buses else int(seen[x]) for x in names}
        for seen in run(circuit, given)
    ]


def random_ticks(count, **ranges):
    rng = random.Random(0)
    return [{name: rng.choice(values) for name, values in ranges.items()} for _ in range(count)]
