"""A limit is met before the work that it would waste, and the error names the file."""

import random
import tracemalloc
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, cli

import lifesynth
from lifesynth.core import limits
from lifesynth.core.circuit import CircuitBuilder, Op, Output, truth_columns
from lifesynth.pipeline import placement
from lifesynth.synth.logic.support import fewest_guns

GUN = """24bo$22bobo$12b2o6b2o12b2o$11bo3bo4b2o12b2o$2o8bo5bo3b2o$2o8bo3bob2o4bobo$
10bo5bo7bo$11bo3bo$12b2o!"""
WIDE = {
    "or": lambda n: "f = " + "|".join(f"a{i}" for i in range(n)),
    "mixed and": lambda n: "f = ~(" + "&".join(f"{'~' * (i % 3)}a{i}" for i in range(n)) + ")",
    "parity": lambda n: "f = " + "^".join(f"a{i}" for i in range(n)),
    "sum of products": lambda n: "f = " + "|".join(f"a{i}&~b{i}" for i in range(n // 2 + 1)),
    "equality": lambda n: "f = " + "&".join(f"~(a{i}^b{i})" for i in range(n // 2 + 1)),
    "outputs": lambda n: "\n".join(f"f{i} = a{i % 99}&b{i // 99}" for i in range(n)),
    "bitwise": lambda n: "\n".join(f"f{i} = a{i}&b{i}" for i in range(n // 2 + 1)),
}


@pytest.fixture
def no_search(monkeypatch, here):
    for name in ("shared_netlist", "tree_netlist"):
        monkeypatch.setattr(placement, name, lambda *_: pytest.fail("the search began"))


@pytest.mark.parametrize(
    ("shape", "placer", "limit"),
    [
        ("or", "auto", "ROUTED_GUNS"),
        ("outputs", "auto", "ROUTED_GUNS"),
        ("or", "packed", "TREE_GUNS"),
        *((shape, "row", "ROW_GUNS") for shape in WIDE),
    ],
)
def test_too_many_ports_are_refused_before_the_search(no_search, monkeypatch, shape, placer, limit):
    name, limit = limit, min(getattr(limits, limit), 5_000)
    monkeypatch.setattr(limits, name, limit)
    Path("wide.bool").write_text(WIDE[shape](limit + 1))
    error = cli("flow", "wide.bool", "--placer", placer, status=2).err
    assert "wide.bool: " in error and f"limit is {limit:,}" in error


def test_inputs_that_do_not_matter_are_not_counted(monkeypatch):
    monkeypatch.setattr(limits, "ROW_GUNS", 5)
    spec = "f = a | " + " | ".join(f"a & b{i}" for i in range(8))
    assert lifesynth.flow(spec, placer="row").report["guns"] == 1


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_never_passes_the_true_support(seed):
    rng, builder = random.Random(seed), CircuitBuilder("abcde")
    pool = list(builder.inputs.values())
    for _ in range(12):
        pool.append(
            builder.gate(
                rng.choice(list(Op)), *(x ^ rng.getrandbits(1) for x in rng.sample(pool, 2))
            )
        )
    circuit = builder.build("c", [Output("f", pool[-1], rng.choice(pool)), Output("g", pool[-2])])
    supports = [
        {
            i
            for i in range(5)
            for row in range(32)
            if cared >> row & cared >> (row ^ 1 << i) & (on >> row ^ on >> (row ^ 1 << i)) & 1
        }
        for on, cared in circuit.evaluate(*truth_columns(5))
    ]
    assert fewest_guns(circuit, 99, shared=False) <= max(2, sum(map(len, supports)))
    assert fewest_guns(circuit, 99, shared=True) <= max(2, len(set.union(*supports)))


def test_far_too_many_gates_are_refused_before_the_search(no_search, monkeypatch):
    monkeypatch.setattr(limits, "ROUTED_GUNS", 30)
    Path("deep.bool").write_text(
        "f = " + "|".join(f"a{i}&a{j}" for i in range(24) for j in range(i))
    )
    assert "--effort 2" in cli("flow", "deep.bool", status=2).err


def test_too_many_vectors_are_refused_before_compiling(no_search):
    error = cli("flow", EXAMPLES / "adder16.bool", "--vectors", limits.VECTORS + 1, status=2).err
    assert "adder16.bool: " in error and f"limit of {limits.VECTORS:,}" in error


@pytest.mark.parametrize(
    "engine", ["tiles", "scipy", pytest.param("golly", marks=pytest.mark.needs("bgolly"))]
)
def test_a_line_that_grows_past_the_population_limit(here, monkeypatch, engine):
    monkeypatch.setattr(limits, "POPULATION", 5_000)
    Path("line.rle").write_text("4900o!")
    error = cli("simulate", "line.rle", "--generations", 1, "--engine", engine, status=2).err
    assert "line.rle: the pattern grows past the limit of 5,000 live cells" in error


def test_a_long_line_is_held_once_on_its_way_to_the_limit(here, monkeypatch):
    Path("line.rle").write_text("o!")
    cli("simulate", "line.rle", "--generations", 1)  # loads the engine
    monkeypatch.setattr(limits, "POPULATION", 5_000_000)
    Path("line.rle").write_text("4900000o!")
    tracemalloc.start()
    cli("simulate", "line.rle", "--generations", 1, status=2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1.6 * 16 * 4_900_000


@pytest.mark.parametrize("engine", ["tiles", "scipy"])
def test_a_gun_is_refused_a_trillion_generations_and_a_dying_cell_is_not(here, engine):
    run = ("--generations", 10**12, "--engine", engine, "--json")
    Path("gun.rle").write_text(GUN)
    error = cli("simulate", "gun.rle", *run, status=2).json
    assert error["file"] == "gun.rle" and "limit of" in error["error"]
    Path("diehard.rle").write_text("6bo$2o$bo3b3o!")
    assert cli("simulate", "diehard.rle", *run).json["population"] == 0


@pytest.mark.parametrize(
    ("file", "head", "piece"), [("a.bool", "f=", "a^b^c^"), ("a.eqn", "OUTORDER=f;f=", "a*b+c*")]
)
def test_an_expression_of_too_many_gates_is_refused_unparsed(here, file, head, piece):
    Path(file).write_text(head + piece * 666_668 + "d;")
    error = cli("synth", file, status=2).err
    assert file in error and "the limit of 2,000,000 nodes" in error
