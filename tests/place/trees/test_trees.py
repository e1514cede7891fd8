"""The row and packed placers, judged by the cells that they produce."""

import random
from collections import Counter

import pytest
from helpers.forests import INPUTS, deep_chain, forest, random_tree, wide_or, xor_chain

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.geometry import Heading
from lifesynth.core.life import halo
from lifesynth.core.netlist import NetlistBuilder
from lifesynth.parts.catalogue import PARTS
from lifesynth.parts.render import count_guns, outlets, render
from lifesynth.place.packed import Packed
from lifesynth.place.row import Row
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify.judge import judge

both_placers = pytest.mark.parametrize("placer", [Row(), Packed(effort=0)], ids=["row", "packed"])


def area(layout):
    return render(layout).area


def guns_of(layout):
    return [part for part in layout.parts if part.kind == "gun"]


def check(netlist, layout, methods=("prove", "simulate")):
    assert tuple(layout.pins.inputs) == netlist.inputs
    assert list(layout.pins.outputs) == [name for name, _ in netlist.outputs]
    rooms = [halo(part.transform.cells(PARTS[part.kind].envelope)) for part in layout.parts]
    assert sum(map(len, rooms)) == len(frozenset().union(*rooms))
    pattern, spec = render(layout), netlist.to_circuit()
    for method in methods:
        verdict = judge(pattern, layout.pins, spec, engine=Tiles(), method=method)
        assert verdict.verdict == "proved", verdict.reason


@both_placers
@pytest.mark.parametrize("seed", range(6))
def test_random_forests_compute_their_logic(placer, seed):
    rng = random.Random(seed)
    masks = rng.choice([0, 0.3, 0.8])
    trees = [random_tree(rng.randint(1, 9), seed * 3 + n, masks) for n in range(rng.randint(1, 3))]
    netlist = forest(*trees, inputs=INPUTS[:4])
    layout = placer.place(netlist)
    assert count_guns(layout) == netlist.guns
    check(netlist, layout)


@both_placers
@pytest.mark.parametrize("tree", [deep_chain, wide_or, xor_chain])
def test_chains_compute_their_logic(placer, tree):
    netlist = forest(tree(24))
    check(netlist, placer.place(netlist))


@both_placers
def test_constants_bare_inputs_and_repeated_outputs(placer):
    zero, one, bare = NetlistBuilder.zero, NetlistBuilder.gun, lambda builder: builder.input(1)
    netlist = forest(zero, one, bare, bare, xor_chain(4), xor_chain(4), zero, inputs=INPUTS[:3])
    layout = placer.place(netlist)
    assert [len(cells) for cells in layout.pins.inputs.values()] == [2, 4, 0]
    check(netlist, layout)


@both_placers
def test_a_design_without_guns(placer):
    netlist = forest(NetlistBuilder.zero, inputs=["a"])
    check(netlist, placer.place(netlist))


@both_placers
def test_a_design_without_outputs_is_refused(placer):
    with pytest.raises(LifesynthError, match="no outputs"):
        placer.place(forest())


@both_placers
def test_a_shared_node_is_built_at_each_use(placer):
    def tree(builder):
        shared = builder.share(builder.inhibit(builder.input(0), builder.input(1)))
        return builder.mask(builder.share(builder.gun()), shared, builder.inhibit(shared, shared))

    netlist = forest(tree, inputs=INPUTS[:2])
    layout = placer.place(netlist)
    assert count_guns(layout) == 7
    check(netlist, layout)


@pytest.mark.parametrize(
    ("placer", "tree", "guns"),
    [(Row(), wide_or, limits.ROW_GUNS + 1), (Packed(), deep_chain, limits.TREE_GUNS + 1)],
)
def test_one_gun_too_many_is_refused(placer, tree, guns):
    with pytest.raises(LimitError, match=f"needs {guns:,} guns"):
        placer.place(forest(tree(guns)))


@both_placers
def test_an_astronomical_tree_is_refused_with_its_size(placer):
    def doubling(builder):
        node = builder.gun()
        for _ in range(20_000):
            node = builder.inhibit(node, node)
        return node

    with pytest.raises(LimitError, match=r"e\+602\d guns"):
        placer.place(forest(doubling))


def test_the_row_has_its_guns_flat_level_and_firing_down():
    layout = Row().place(forest(random_tree(20, 1), xor_chain(6)))
    assert (
        len({(gun.transform.yx, gun.transform.yy, gun.transform.dy) for gun in guns_of(layout)})
        == 1
    )
    assert all(gun.transform.yx == 0 for gun in guns_of(layout))
    assert {outlets(gun)[0].heading for gun in guns_of(layout)} == {Heading.SE, Heading.SW}


def test_in_the_row_a_negated_input_starts_out_mirrored():
    def not_a_and_b(builder):
        not_a = builder.inhibit(builder.gun(), builder.input(0))
        return builder.inhibit(builder.input(1), builder.inhibit(builder.gun(), not_a))

    layout = Row().place(forest(not_a_and_b))
    stoppers = (part for part in layout.parts if part.kind == "stopper")
    headings = {p.port: p.transform.glider(PARTS["stopper"].inlet).heading for p in stoppers}
    assert headings == {"a": Heading.SW, "b": Heading.SE}


def test_the_row_does_not_recurse_on_depth():
    assert count_guns(Row().place(forest(deep_chain(1_100)))) == 1_100


def test_packed_guns_stand_every_way():
    layout = Packed(effort=0).place(forest(random_tree(60, 1)))
    assert len({gun.transform.orientation for gun in guns_of(layout)}) == 8


@pytest.mark.parametrize(
    ("tree", "most"),
    [
        (deep_chain(200), 1_450),
        (wide_or(200), 1_520),
        (xor_chain(200), 1_480),
        (random_tree(200, 1), 2_400),
    ],
    ids=["deep", "wide", "xor", "bushy"],
)
def test_packed_area_stays_in_proportion_to_the_guns(tree, most):
    netlist = forest(tree)
    layout = Packed().place(netlist)
    assert area(layout) <= most * netlist.guns
    check(netlist, layout, methods=["prove"])


def test_many_outputs_fill_one_box():
    netlist = forest(*(random_tree(1 + n % 3, n) for n in range(150)))
    layout = Packed().place(netlist)
    assert area(layout) <= 1_050 * netlist.guns
    check(netlist, layout, methods=["prove"])


def test_effort_buys_a_smaller_box():
    netlist = forest(random_tree(11, 1), random_tree(9, 2), random_tree(6, 3))
    areas = [area(Packed(effort=effort).place(netlist)) for effort in range(3)]
    assert areas[0] >= areas[1] >= areas[2]
    assert areas[0] > areas[2]


def test_the_objective_trades_area_for_latency():
    netlist = forest(wide_or(30), random_tree(5, 1))
    small, quick = (Packed(effort=0, objective=o).place(netlist) for o in ("area", "latency"))
    assert area(small) < area(quick)
    assert quick.pins.read_at < small.pins.read_at
    check(netlist, quick)


def test_the_seed_alone_decides_the_layout():
    netlist = forest(random_tree(4, 1), random_tree(3, 2), random_tree(3, 3))
    first, again, other = (Packed(seed=seed, effort=0).place(netlist) for seed in (5, 5, 6))
    assert first == again
    assert first.parts != other.parts
    assert Counter(p.port for p in first.parts if p.port) == Counter(
        p.port for p in other.parts if p.port
    )


def test_an_unknown_objective_is_named():
    with pytest.raises(LifesynthError, match="'speed'"):
        Packed(objective="speed")
