"""`--placer auto`, and the refusal of trees that are too large."""

import pytest
from helpers.command_line import EXAMPLES, cli

import lifesynth
from lifesynth.core import limits
from lifesynth.pipeline import placement
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options


def lay_out(spec, **options):
    return placement.lay_out(read_design(spec, Options()), Options(**options))


def doubling(stages):
    """Each stage uses both signals of the one before twice, so that its tree doubles."""
    lines = [
        f"p{i} = p{i - 1} & a{i} | q{i - 1} & b{i}\nq{i} = p{i - 1} & c{i} | q{i - 1} & d{i}"
        for i in range(1, stages + 1)
    ]
    return "\n".join(lines)


@pytest.fixture
def placers_run(monkeypatch):
    names, real = [], placement.place

    def recorded(netlist, name, options):
        names.append(name)
        return real(netlist, name, options)

    monkeypatch.setattr(placement, "place", recorded)
    return names


@pytest.mark.parametrize(
    ("objective", "winner"), [("guns", "routed"), ("area", "routed"), ("latency", "packed")]
)
def test_auto_takes_the_placer_that_serves_the_objective(objective, winner):
    spec = "p = a ^ b ^ c ^ d ^ e; f = p & g; h = p & i; j = p & k"
    loser = "packed" if winner == "routed" else "routed"
    auto, other = (lay_out(spec, placer=p, objective=objective) for p in ("auto", loser))
    assert auto.placer == winner
    assert auto.cost(objective)[0] < other.cost(objective)[0]


def test_a_small_design_is_not_routed(placers_run):
    lay_out(EXAMPLES / "adder.bool")
    assert placers_run == ["packed"]


def test_a_plainly_larger_tree_is_neither_searched_for_nor_built(monkeypatch):
    monkeypatch.delattr(placement, "tree_netlist")
    monkeypatch.setattr(placement, "place", lambda _netlist, name, _options: name)
    assert lay_out(doubling(15)) == "routed"


def test_a_forest_past_the_tree_limit_is_routed(placers_run, monkeypatch):
    monkeypatch.setattr(limits, "TREE_GUNS", 3)
    assert lifesynth.flow("a ^ b").verdict.verdict == "proved"
    assert placers_run == ["routed"]


@pytest.mark.parametrize("placer", ["row", "packed"])
def test_a_tree_past_the_limit_is_refused_with_its_guns(here, placer):
    options = (doubling(16), "--rewrite", "none")
    guns = cli("synth", *options, "--json").json["guns"]
    assert f"{guns:,} guns" in cli("flow", *options, "--placer", placer, status=2).err
    assert cli("synth", *options, "--placer", "routed", "--json").json["guns"] < guns / 100


def test_a_hopeless_tree_is_refused_before_any_search(here, monkeypatch):
    monkeypatch.setattr("lifesynth.synth.tree.best.Best.rewrite", None)
    assert "as written needs" in cli("flow", doubling(60), "--placer", "packed", status=2).err


def test_a_tree_that_is_only_written_large_is_still_found():
    nands = "n{0} = ~(p{1} & x{0}); p{0} = ~(~(p{1} & n{0}) & ~(x{0} & n{0}))"
    parity = "\n".join(nands.format(i, i - 1) for i in range(1, 24))
    assert lifesynth.synthesise(parity, rewrite="none").guns > 10**9
    assert lay_out(parity, placer="packed").netlist.guns < 100
