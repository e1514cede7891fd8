"""A rewrite may send its logic through a file, which respells and reorders the ports."""

from dataclasses import replace

import pytest
from helpers.logic_files import tables

import lifesynth
from lifesynth.formal.clocked import compare_clocked
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.synth.library.libraries import Collision
from lifesynth.synth.ports import ChangedPortError, with_ports_of
from lifesynth.synth.script import Script


class ThroughAFile:
    def __init__(self, path, format):
        self.path, self.format = path, format

    def rewrite(self, circuit, library):
        self.path.write_bytes(
            lifesynth.plugin("exporter", self.format).export(library.map(circuit))
        )
        return lifesynth.plugin("reader", self.format).read(self.path)


@pytest.mark.parametrize("format", ["blif", "aiger", "eqn", "bool"])
def test_a_clocked_designs_logic_comes_back(tmp_path, format):
    source = 'output q[0], "a b"; q[0] <= q[0] ^ en; q[1] <= q[0] & en; "a b" = q[1] | en'
    circuit = parse_equations(source, "t")
    rewrite = ThroughAFile(tmp_path / f"t.{format}", format)
    netlist, _ = Script(Collision(), rewrite, "outside").shared(circuit)
    assert compare_clocked(circuit, netlist.to_circuit()).equal


def test_ports_in_another_order_are_matched_by_name():
    circuit = parse_equations("input a, b; output f, g; f = a & ~b; g = a", "t")
    other = parse_equations("input b, a; output g, f; f = a & ~b; g = a", "t")
    assert tables(with_ports_of(circuit, Collision().map(other))) == tables(circuit)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [(("a", "c"), "it has no input `b`, and has `c`"), (("a", "b", "c"), "added the input `c`")],
)
def test_a_changed_port_is_named(inputs, message):
    circuit = parse_equations("f = a & b", "t")
    with pytest.raises(ChangedPortError, match=message):
        with_ports_of(circuit, replace(Collision().map(circuit), inputs=inputs))
