"""Sample files, truth tables and random netlists for the tests of the logic formats."""

import itertools
import random
from pathlib import Path

import pytest

from lifesynth.core.circuit import truth_columns
from lifesynth.core.errors import LifesynthError
from lifesynth.core.netlist import Netlist, NetlistBuilder
from lifesynth.formats.logic import aiger, bench, eqn, pla
from lifesynth.formats.logic.equations.language import BoolReader
from lifesynth.formats.logic.tables.reader import TableReader
from lifesynth.frontend.blif.reader import BlifReader
from lifesynth.frontend.json_reader import JsonReader
from lifesynth.frontend.verilog.reader import VerilogReader

READERS = {
    suffix: reader
    for reader in (
        BoolReader,
        BlifReader,
        pla.PlaReader,
        bench.BenchReader,
        aiger.AigerReader,
        eqn.EqnReader,
        JsonReader,
        VerilogReader,
        TableReader,
    )
    for suffix in reader.suffixes
}

# A half adder in each text format.
HALF_ADDERS = {
    ".bool": "# café\ninput a, b\noutput s, c\ns = Or(a & ~b, [not a * b])\nc = (a & b)\n",
    ".blif": (
        "# café\n.model top\n.inputs a \\\n b\n.outputs s c\n.names a b s\n01 1\n10 1\n"
        ".subckt both x=a y=b z=c\n.end\n"
        ".model both\n.inputs x y\n.outputs z\n.names x y z\n11 1\n.end\n"
    ),
    ".pla": "# café\n.i 2\n.o 2\n.ilb a b\n.ob s c\n.type fr\n00 00\n01 10\n10 10\n11 01\n.e\n",
    ".csv": "A café\na, b, , s, c\n0, 0, , 0, 0\n0, 1, , 1, 0\n1, 0, , 1, 0\n1, 1, , 0, 1\n",
    ".bench": (
        "# café\nINPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = XOR(a, b)\nc = LUT 0x8 (a, b)\n"
    ),
    ".aag": "aag 5 2 0 2 3\n2\n4\n10\n6\n6 2 4\n8 3 5\n10 7 9\ni0 a\ni1 b\no0 s\no1 c\nc\ncafé\n",
    ".eqn": "# café\nINORDER = a b;\nOUTORDER = s c;\ns = a * !b +\n (!a * b);\nc = a * b;\n",
    ".json": (
        '{"format": 1, "name": "café", "inputs": ["a", "b"],\n'
        '"outputs": [{"name": "s", "node": 4}, {"name": "c", "node": 5}],\n'
        '"nodes": [{"kind": "input", "port": "a"}, {"kind": "input", "port": "b"},\n'
        '{"kind": "gun"}, {"kind": "mask", "operands": [2, 0, 1]},\n'
        '{"kind": "inhibit", "operands": [2, 3]}, {"kind": "inhibit", "operands": [0, 4]}]}\n'
    ),
    ".v": (
        "// café\nmodule half(input a, b, output s, c);\n"
        "  assign s = a ^ b;\n  assign c = a & b;\nendmodule\n"
    ),
}
HALF_ADDER = {"s": "0110", "c": "0001"}

ODD_NAMES = (
    *("</script>", "=1+1", "module", 'a"b', "1GAT(0)", "x₁", "a[3]", "a[2]", "a", "n4", "n5", "7"),
    *("not", "input", "a\\", "a b", "#c", "&amp;", "//d", "/*e", "`f", "g;h", "\\N", "INORDER"),
    *("0", "Ω", "And", "{0}", "i\nj", "$k", ".end", "END"),
)


def read(suffix, content, **options):
    """Read `content` as the file `t` + `suffix`, in the current folder."""
    path = Path(f"t{suffix}")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return READERS[suffix](**options).read(path)


def refusal(suffix, content, error=LifesynthError, **options):
    with pytest.raises(error) as caught:
        read(suffix, content, **options)
    return str(caught.value)


def tables(design):
    """Each output's column of 0, 1 and -. The first input is a row number's highest bit."""
    circuit = design.to_circuit() if isinstance(design, Netlist) else design
    columns, ones = truth_columns(len(circuit.inputs))
    return {
        name: "".join(
            "01"[values >> row & 1] if cared >> row & 1 else "-" for row in range(ones.bit_length())
        )
        for name, (values, cared) in zip(
            circuit.output_names, circuit.evaluate(columns[::-1], ones), strict=True
        )
    }


def table_of(function):
    """The column of a Python function of bits, as `tables` gives it."""
    rows = itertools.product((0, 1), repeat=function.__code__.co_argcount)
    return "".join(str(function(*row) & 1) for row in rows)


def random_netlist(seed, names=tuple("abcdefghijk")):
    """Every kind of node, with repeated operands, unused inputs and repeated outputs."""
    rng = random.Random(seed)
    chosen = rng.sample(names, 10)
    width = rng.randint(1, 5)
    builder = NetlistBuilder(chosen[:width])
    pool = [builder.gun(), *map(builder.input, range(width))]
    for _ in range(rng.randint(0, 14)):
        make, arity = rng.choice([(builder.inhibit, 2), (builder.mask, 3), (builder.share, 1)])
        pool.append(make(*rng.choices(pool, k=arity)))
    nodes = [pool[-1], *rng.choices([*pool, builder.zero()], k=rng.randint(0, 4))]
    return builder.build("t", zip(chosen[width:], nodes, strict=False))
