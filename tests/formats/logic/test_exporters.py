import io
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
from helpers.logic_files import HALF_ADDERS, ODD_NAMES, random_netlist, read, refusal, tables

from lifesynth.core.netlist import NetlistBuilder
from lifesynth.formats.logic import aiger, blif, eqn
from lifesynth.formats.logic.equations import language as equations
from lifesynth.formats.logic.verilog import plugins as verilog
from lifesynth.formats.messages import printable
from lifesynth.formats.netlist import dot, graphml, netlist_json

EXPORTERS = {
    ".bool": equations.BoolExporter(),
    ".blif": blif.BlifExporter(),
    ".eqn": eqn.EqnExporter(),
    ".aig": aiger.AigerExporter(),
    ".aag": aiger.AagExporter(),
    ".json": netlist_json.JsonExporter(),
    ".v": verilog.VerilogExporter(),
    ".dot": dot.DotExporter(),
    ".graphml": graphml.GraphmlExporter(),
}
VERILOG = pytest.param(".v", marks=pytest.mark.needs("yosys"))
READ_BACK = [".bool", ".blif", ".eqn", ".aig", ".aag", ".json", VERILOG]


def round_trip(suffix, netlist):
    return read(suffix, EXPORTERS[suffix].export(netlist))


def chain_of_names(names):
    """A netlist that uses every name as an input, and each with `!` added as an output."""
    builder = NetlistBuilder(names)
    nodes = [
        builder.inhibit(builder.input(i), builder.input(i - 1 if i else 1))
        for i in range(len(names))
    ]
    return builder.build(names[0], zip((f"!{name}" for name in names), nodes, strict=True))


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


def test_json_gives_back_the_very_netlist():
    for seed in range(50):
        netlist = random_netlist(seed, ODD_NAMES)
        assert round_trip(".json", netlist) == netlist


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format": 1', '"format": 2', "has format 2"),
        ('"nodes"', '"modules"', "Yosys"),
        ('"nodes"', '"period"', "not a lifesynth netlist"),
        ('"gun"}', '"gun"', "t.json:4:"),
        ('"gun"', '"laser"', "node 2 is a `laser`"),
        ('"gun"', '"gun", "id": 7', "node 2 has another `id`"),
        ("[2, 3]", "[2, 5]", "node 4 comes before its operands"),
        ("[2, 3]", "[2, true]", "an operand of node 4 must be a whole number"),
        ('"port": "b"', '"port": "z"', "node 1 names no input"),
        ('"name": "c"', '"name": "s"', "two ports have one name"),
        ('"name": "c"', '"name": "\\ud800"', "not Unicode"),
        pytest.param("[2, 3]", "[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_errors(old, new, words):
    assert words in refusal(".json", HALF_ADDERS[".json"].replace(old, new))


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


@pytest.mark.needs("dot")
def test_graphviz_shows_names_as_text():
    source = EXPORTERS[".dot"].export(chain_of_names(ODD_NAMES))
    svg = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True).stdout
    shown = {text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}
    assert shown >= set(map(printable, ODD_NAMES))


def test_graphml_holds_the_graph_and_the_names():
    netlist = chain_of_names([*ODD_NAMES, "\x01"])
    graph = nx.read_graphml(io.BytesIO(EXPORTERS[".graphml"].export(netlist)))
    inputs = [data["label"] for _, data in graph.nodes.data() if data["kind"] == "input"]
    assert inputs == list(map(printable, netlist.inputs))
    (collision,) = graph.predecessors("o1")
    roles = {source: data["role"] for source, _, data in graph.in_edges(collision, data=True)}
    assert (graph.nodes[collision]["kind"], roles) == ("inhibit", {"i1": "lane", "i0": "inhibit"})


@pytest.mark.parametrize("suffix", [".bool", ".blif", ".eqn", ".aig", ".aag"])
def test_a_chain_deeper_than_the_stack_is_read(suffix):
    builder = NetlistBuilder("ab")
    node = builder.input(0)
    for _ in range(3001):
        node = builder.inhibit(builder.input(1), node)
    assert tables(round_trip(suffix, builder.build("t", [("f", node)]))) == {"f": "0100"}
