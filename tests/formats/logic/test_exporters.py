import subprocess
from pathlib import Path

import pytest
from helpers.exporting import EXPORTERS, chain_of_names, round_trip
from helpers.logic_files import ODD_NAMES, random_netlist, read, tables

from lifesynth.core.netlist import NetlistBuilder

VERILOG = pytest.param(".v", marks=pytest.mark.needs("yosys"))
READ_BACK = [".bool", ".blif", ".eqn", ".aig", ".aag", ".json", VERILOG]


@pytest.mark.parametrize("suffix", READ_BACK)
def test_round_trips_keep_logic_names_and_order(suffix):
    for seed in range(10 if suffix == ".v" else 100):
        netlist = random_netlist(seed)
        again = round_trip(suffix, netlist)
        assert again.inputs == netlist.inputs
        assert list(tables(again).items()) == list(tables(netlist).items()), seed


@pytest.mark.parametrize("suffix", READ_BACK)
def test_odd_names_change_no_logic(suffix):
    for seed in range(20 if suffix == ".v" else 100):
        netlist = random_netlist(seed, ODD_NAMES)
        assert list(tables(round_trip(suffix, netlist)).values()) == list(tables(netlist).values())


@pytest.mark.parametrize(
    ("suffix", "renamed"),
    [
        (".bool", set()),
        (".json", set()),
        (".aig", {"i\nj"}),
        (".blif", {"a\\", "a b", "#c", "i\nj"}),
        pytest.param(".v", {"a b", "i\nj"}, marks=pytest.mark.needs("yosys")),
    ],
)
def test_a_name_is_kept_wherever_the_format_can_hold_it(suffix, renamed):
    again = round_trip(suffix, chain_of_names(ODD_NAMES))
    assert {old for old, new in zip(ODD_NAMES, again.inputs, strict=True) if old != new} == renamed


def test_a_renamed_port_is_noted_and_clashes_with_no_other():
    text = EXPORTERS[".blif"].export(chain_of_names(["a b", "a_b"])).decode()
    assert '# The input "a b" is named "a_b_2" here.' in text
    assert ".inputs a_b_2 a_b\n" in text


@pytest.mark.parametrize("suffix", [".bool", ".blif", ".eqn", VERILOG])
def test_an_output_with_the_name_of_an_input(suffix):
    builder = NetlistBuilder("ab")
    a, b = builder.share(builder.input(0)), builder.input(1)
    netlist = builder.build("t", [("a", a), ("b", builder.inhibit(a, b))])
    repeated = "a_out" if suffix == ".v" else "a"
    assert tables(round_trip(suffix, netlist)) == {repeated: "0011", "b_out": "0010"}


@pytest.mark.parametrize("suffix", READ_BACK)
def test_a_design_without_inputs(suffix):
    builder = NetlistBuilder(())
    netlist = builder.build("t", [("on", builder.gun()), ("off", builder.zero())])
    assert tables(round_trip(suffix, netlist)) == {"on": "1", "off": "0"}


def test_verilog_groups_bits_into_vectors():
    names = ["reg[2]", "reg[1]", "b[0]", "b[1]", "c[1]", "c[0]", "c"]
    text = EXPORTERS[".v"].export(chain_of_names(names)).decode()
    assert "input [2:1] \\reg ;\n  input \\b[0] ;\n  input \\b[1] ;\n  input \\c[1] ;" in text
    assert "= \\reg [1] & ~\\reg [2];" in text


@pytest.mark.parametrize("suffix", EXPORTERS)
def test_a_deep_shared_graph_is_not_unfolded(suffix):
    builder = NetlistBuilder("ab")
    older, newer = builder.input(0), builder.input(1)
    for _ in range(1500):
        older, newer = newer, builder.mask(builder.gun(), older, newer)
    assert len(EXPORTERS[suffix].export(builder.build("t", [("f", newer)]))) < 1500 * 600


def abc(script):
    command = ["berkeley-abc", "-c", script]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.needs("berkeley-abc")
@pytest.mark.parametrize("suffix", [".blif", ".eqn", ".aig", ".v"])
def test_abc_reads_the_same_logic(suffix):
    netlists = [random_netlist(seed) for seed in range(30)]
    if suffix != ".v":
        netlists += (random_netlist(seed, ODD_NAMES[:12]) for seed in range(10))
    for number, netlist in enumerate(netlists):
        Path(f"{number}{suffix}").write_bytes(EXPORTERS[suffix].export(netlist))
    abc("; ".join(f"read {n}{suffix}; strash; write {n}.abc.blif" for n in range(len(netlists))))
    for number, netlist in enumerate(netlists):
        again = read(".blif", Path(f"{number}.abc.blif").read_bytes())
        assert list(tables(again).values()) == list(tables(netlist).values()), number


@pytest.mark.needs("berkeley-abc")
@pytest.mark.parametrize("write", ["write_eqn", "write_bench", "write_bench -l", "write_aiger -s"])
def test_what_abc_writes_is_read(write):
    suffix = {"write_eqn": ".eqn", "write_aiger -s": ".aig"}.get(write, ".bench")
    netlists = [random_netlist(seed) for seed in range(20)]
    for number, netlist in enumerate(netlists):
        Path(f"{number}.blif").write_bytes(EXPORTERS[".blif"].export(netlist))
    abc("; ".join(f"read {n}.blif; strash; {write} {n}{suffix}" for n in range(len(netlists))))
    for number, netlist in enumerate(netlists):
        assert tables(read(suffix, Path(f"{number}{suffix}").read_bytes())) == tables(netlist)


@pytest.mark.parametrize("suffix", [".bool", ".blif", ".eqn", ".aig", ".aag"])
def test_a_chain_deeper_than_the_stack_is_read(suffix):
    builder = NetlistBuilder("ab")
    node = builder.input(0)
    for _ in range(3001):
        node = builder.inhibit(builder.input(1), node)
    assert tables(round_trip(suffix, builder.build("t", [("f", node)]))) == {"f": "0100"}
