import random
import runpy

import numpy as np
import pytest
from helpers.random_logic import check_computes, example, from_table, parsed

from lifesynth.synth.exact import tables as exact
from lifesynth.synth.exact.lookup import exact_table
from lifesynth.synth.exact.search import search
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.library.selection import output_sizes
from lifesynth.synth.tree.best import Best

LIBRARIES = {"paper": Paper(), "collision": Collision()}


@pytest.mark.parametrize("name", LIBRARIES)
def test_the_stored_table_is_what_the_search_finds(name):
    with np.load(exact.FILE) as stored:
        assert np.array_equal(stored[name], search(LIBRARIES[name].prices))


@pytest.mark.parametrize(
    ("name", "total", "worst"), [("paper", 1_494_567, 43), ("collision", 578_423, 14)]
)
def test_guns_over_all_functions_of_four_inputs(name, total, worst):
    guns = exact_table(LIBRARIES[name].prices).rows[1 : exact.ONES, exact.GUNS]
    assert (guns.sum(), guns.max()) == (total, worst)


@pytest.mark.parametrize("name", LIBRARIES)
def test_every_row_makes_its_function_from_its_operands_guns(name):
    rows = exact_table(LIBRARIES[name].prices).rows
    inner = rows[rows[:, exact.STEP] != exact.FormStep.LEAF]
    step, x, y = inner[:, exact.STEP], inner[:, exact.LEFT], inner[:, exact.RIGHT]
    made = np.choose(step - 1, [~x, x & y, x | y, ~(x ^ y)])
    assert np.array_equal(made & exact.ONES, inner[:, exact.STATE] & exact.ONES)
    own = np.array([0, 1, 1, 2, 0])[step] if name == "paper" else 0
    assert np.array_equal(inner[:, exact.GUNS], rows[x, exact.GUNS] + rows[y, exact.GUNS] + own)


@pytest.mark.parametrize("name", LIBRARIES)
def test_best_builds_the_tables_guns_and_depth(name):
    rows = exact_table(LIBRARIES[name].prices).rows
    for table in [0, exact.ONES, *random.Random(0).sample(range(exact.ONES), 300)]:
        circuit = from_table(4, table)
        netlist = Best().rewrite(circuit, LIBRARIES[name])
        check_computes(netlist, circuit)
        assert (netlist.guns, netlist.depth) == tuple(rows[table, [exact.GUNS, exact.DEPTH]])


@pytest.mark.parametrize("name", LIBRARIES)
def test_dont_cares_give_the_cheapest_completion(name):
    rng = random.Random(1)
    guns = exact_table(LIBRARIES[name].prices).rows[: exact.ONES + 1, exact.GUNS]
    for _ in range(40):
        table, free = rng.getrandbits(16), rng.getrandbits(16) & rng.getrandbits(16)
        circuit = from_table(4, table, free)
        netlist = Best().rewrite(circuit, LIBRARIES[name])
        check_computes(netlist, circuit)
        assert netlist.guns == guns[(np.arange(len(guns)) ^ table) & ~free == 0].min()


@pytest.mark.parametrize(
    ("form", "paper", "collision"),
    [
        ("a ^ b", 9, 4),
        ("~(a ^ b)", 10, 3),
        ("s & a | ~s & b", 9, 6),
        ("a & b | a & c | b & c", 11, 8),
        ("a ^ b ^ c", 25, 5),
        ("a ^ b ^ c ^ d", 41, 8),
    ],
)
def test_known_optima(form, paper, collision, tmp_path):
    circuit = parsed(f"f = {form}", tmp_path)
    assert [Best().rewrite(circuit, lib).guns for lib in LIBRARIES.values()] == [paper, collision]


def test_the_adder():
    assert [Best().rewrite(example("adder"), lib).guns for lib in LIBRARIES.values()] == [51, 22]


def test_a_tie_goes_to_the_form_without_a_mask(tmp_path):
    netlist = Best().rewrite(parsed("f = a & b", tmp_path), Collision())
    assert output_sizes(netlist)[0].masks == 0


def test_the_manuals_command_writes_the_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(exact, "FILE", tmp_path / "tables.npz")
    monkeypatch.setattr("lifesynth.synth.exact.search.search", lambda prices: [prices.free_mask])
    runpy.run_module("lifesynth.synth.exact_search", run_name="__main__")
    with np.load(exact.FILE) as stored:
        assert (stored["format"], *stored["paper"], *stored["collision"]) == (1, False, True)
