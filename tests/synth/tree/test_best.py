import os
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from helpers.random_logic import (
    builder_of,
    check_computes,
    circuit_of,
    example,
    from_table,
    random_circuit,
)

from lifesynth.core.circuit import Op, truth_columns
from lifesynth.core.errors import GaveUpError, LifesynthError
from lifesynth.formal.equivalence import Equivalence
from lifesynth.synth.forms import describe
from lifesynth.synth.formulas.store import Formulas
from lifesynth.synth.library.libraries import Collision, Paper
from lifesynth.synth.library.objectives import OBJECTIVES
from lifesynth.synth.library.prices import COLLISION, quote_leaf
from lifesynth.synth.library.selection import output_sizes
from lifesynth.synth.logic.gates import classical_xor, rebuilt
from lifesynth.synth.rules.rewrites import PLAIN
from lifesynth.synth.synthesis import synthesise
from lifesynth.synth.tree import best
from lifesynth.synth.tree.best import Best
from lifesynth.synth.tree.tuning import TreeTuning


class NoMasks:
    """An outside library, with nothing but `map`."""

    def map(self, circuit):
        return Collision().map(rebuilt(circuit, classical_xor))


@pytest.fixture
def briefly(monkeypatch):
    """Every method runs, but the annealing is cut short."""
    monkeypatch.setattr(Best, "tuning", TreeTuning(annealing_work=60_000, cut_work=200_000))


def symmetric(width, counts):
    return from_table(width, sum(1 << r for r in range(1 << width) if r.bit_count() in counts))


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize("library", [Collision(), Paper(), NoMasks()])
@pytest.mark.parametrize("objective", ["guns", "area", "latency"])
def test_best_is_right_and_never_worse_than_another_rewrite(library, objective):
    rng = random.Random(objective)
    for width in 3, 6, 18:
        circuit = random_circuit(rng, width, 2 * width, outputs=3, dont_cares=width == 6)
        found = Best(objective=objective).rewrite(circuit, library)
        check_computes(found, circuit)
        for rewrite in PLAIN:
            with suppress(GaveUpError):
                assert found.guns <= library.map(rewrite.rewrite(circuit, library)).guns


@pytest.mark.parametrize(("name", "guns"), [("full_adder", 13), ("adder4", 72), ("adder8", 256)])
@pytest.mark.usefixtures("briefly")
def test_guns_of_the_adders_do_not_slip(name, guns):
    assert synthesise(example(name), Collision(), Best()).guns <= guns


@pytest.mark.parametrize(
    ("counts", "guns"), [((1, 3, 5), 9), ((3, 4, 5), 22), ((2, 3), 18), ((4, 5), 18)]
)
def test_guns_of_symmetric_functions_do_not_slip(counts, guns):
    assert synthesise(symmetric(5, counts), Collision(), Best()).guns <= guns


@pytest.mark.usefixtures("briefly")
def test_a_read_once_form_is_recovered_from_its_minterms():
    rng = random.Random(0)
    for _ in range(4):
        builder, pool = builder_of(8)
        while len(pool) > 1:
            rng.shuffle(pool)
            pool.append(builder.gate(rng.choice(list(Op)), pool.pop() ^ 1, pool.pop()))
        hidden = circuit_of(builder, *pool)
        [(table, _)] = hidden.evaluate(*truth_columns(8))
        assert (
            Best().rewrite(from_table(8, table), Collision()).guns == Collision().map(hidden).guns
        )


@pytest.mark.usefixtures("briefly")
def test_a_wide_parity_written_in_nands_becomes_a_shallow_tree_of_masks():
    builder, (parity, *inputs) = builder_of(64)
    for x in inputs:
        nand = builder.and_(parity, x) ^ 1
        parity = builder.or_(builder.and_(parity, nand), builder.and_(x, nand))
    netlist = synthesise(circuit_of(builder, parity), Collision(), Best())
    assert (netlist.guns, netlist.depth) == (128, 8)


@pytest.mark.usefixtures("briefly")
def test_dont_cares_save_guns_above_four_inputs():
    rng = random.Random(2)
    table, free = rng.getrandbits(64), rng.getrandbits(64) | rng.getrandbits(64)
    loose, strict = (synthesise(from_table(6, table, x), Collision(), Best()) for x in (free, 0))
    assert loose.guns < 0.6 * strict.guns


@pytest.mark.usefixtures("briefly")
def test_the_area_objective_spends_fewer_masks():
    circuits = [from_table(5, table) for table in (0x8F1E03C7, 0x1B5A96E4, 0x6C93A5F1)]

    def masks(objective):
        netlists = (Best(objective=objective).rewrite(each, Collision()) for each in circuits)
        return sum(output_sizes(netlist)[0].masks for netlist in netlists)

    assert masks("area") < masks("guns")


@pytest.mark.parametrize(("objective", "winner"), [("guns", "deep"), ("latency", "flat")])
def test_the_latency_objective_pays_a_gun_for_less_depth(objective, winner):
    formulas = Formulas(COLLISION, [quote_leaf(COLLISION)] * 4, OBJECTIVES[objective])
    a, b, c, d = formulas.leaves
    deep = formulas.and_(a, formulas.and_(b, formulas.and_(c, d ^ 1) ^ 1) ^ 1)
    flat = formulas.and_(formulas.and_(a, b ^ 1), formulas.and_(c ^ 1, d))
    assert min(deep, flat, key=formulas.score) == {"deep": deep, "flat": flat}[winner]


@pytest.mark.usefixtures("briefly")
def test_a_form_too_hard_to_prove_gives_way_to_a_plain_one(monkeypatch):
    builder, inputs = builder_of(20)
    circuit = circuit_of(builder, builder.fold(Op.XOR, inputs))
    assert Best().rewrite(circuit, Collision()).depth < 8
    monkeypatch.setattr(best, "quick_comparison", lambda *_: Equivalence(None))
    assert Best().rewrite(circuit, Collision()) == Collision().map(circuit)


def test_an_unknown_objective_is_refused():
    with pytest.raises(LifesynthError, match="guns, area, latency"):
        Best(objective="beauty")


@pytest.mark.parametrize("library", [Collision(), Paper()])
def test_a_chain_whose_tree_is_astronomical_keeps_a_small_graph(library):
    builder, inputs = builder_of(40)
    chain = inputs[0]
    for step in range(1, 1100):  # deeper than Python recurses, and too large for a float
        chain = builder.mux(chain, inputs[step % 40], inputs[(7 * step + 3) % 40] ^ 1)
    netlist = synthesise(circuit_of(builder, chain), library, Best(effort=0))
    assert netlist.guns > 2**1024
    assert len(netlist.nodes) < 15 * 1100
    assert len(describe(netlist)["f0"]) <= 600


def run_python(code, hash_seed="0"):
    environment = os.environ | {
        "PYTHONHASHSEED": hash_seed,
        "PYTHONPATH": str(Path(__file__).parents[2]),
    }
    start = (
        "import sys; from helpers.random_logic import *; from lifesynth.synth.tree.best import *\n"
        "from lifesynth.synth.library.libraries import Collision\n"
    )
    command = [sys.executable, "-c", start + code]
    return subprocess.run(command, env=environment, capture_output=True, check=True).stdout


def test_results_do_not_depend_on_hash_order():
    code = "print(Best().rewrite(from_table(5, 0xE8E8_E880), Collision()))"
    assert run_python(code, "1") == run_python(code, "2")


def test_a_small_design_loads_no_heavy_library():
    code = "Best().rewrite(example('adder'), Collision()); print(*sys.modules)"
    assert not {b"sympy", b"aigverse", b"numba"} & set(run_python(code).split())
