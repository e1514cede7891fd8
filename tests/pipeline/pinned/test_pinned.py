"""A compiled pattern keeps its pins through what editors do to it."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers.command_line import EXAMPLES, ROOT, cli

import lifesynth
from lifesynth.core.geometry import ORIENTATIONS
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import dump_pattern, read_pattern
from lifesynth.formats.life.pin_comments import pin_comments
from lifesynth.formats.life.pins import format_pins
from lifesynth.simulate.tiles import Tiles

ADDER = EXAMPLES / "adder.bool"
STORED = ROOT / "tests" / "stored" / "format-1"
DESIGNS = {"adder": ADDER, "wire": "f = a", "one": "f = 1", "zero": "f = 0", "both": "f = a & b"}
BLOCK = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
GOLLY = shutil.which("golly") or "/usr/games/golly"


@pytest.fixture(scope="module")
def results():
    return {name: lifesynth.flow(spec, placer="packed") for name, spec in DESIGNS.items()}


@pytest.fixture
def build(results, here):
    """Puts NAME.rle and NAME.pins.json in the working folder, and gives the pattern."""

    def build(name):
        paths = results[name].save(here / "out")
        shutil.move(paths["pins"], f"{name}.pins.json")
        return read_pattern(Path(shutil.move(paths["pattern"], f"{name}.rle")))

    return build


def save(name, cells, position=True, **more):
    """As Golly does: the corner is that of the live cells, and comments are lost."""
    pattern = Pattern(cells)
    pattern = Pattern(pattern.cells - np.array(pattern.box[:2]) * (not position), **more)
    Path(name).write_bytes(
        dump_pattern(replace(pattern, corner=pattern.box[:2]), Path(name).suffix)
    )
    return name


def with_block(pattern, at=(-20, -20)):
    return np.concatenate([pattern.cells, BLOCK + at])


def verified(path, spec=ADDER, *options, status=0):
    return cli("verify", path, spec, "--json", *options, status=status)


def total(path, *options):
    outputs = cli("simulate", path, "--json", *options).json["outputs"]
    return sum(outputs[name] << place for place, name in enumerate(sorted(outputs)))


def test_a_copy_has_its_pins_in_its_comments(build, here):
    build("adder")
    (here / "elsewhere").mkdir()
    pasted = "".join(f"  {line} \r\n" for line in Path("adder.rle").read_text().splitlines())
    Path("elsewhere/pasted.txt").write_text(pasted)
    ended = verified("elsewhere/pasted.txt")
    assert ended.json["verdict"] == "proved" and "in its comments" in ended.err
    assert total("elsewhere/pasted.txt", "--set", "x=3,y=2") == 5


@pytest.mark.parametrize("name", ["xor", "adder4"])
def test_a_copy_of_a_stored_pattern_has_them_too(here, name):
    shutil.copy(STORED / f"{name}.rle", "copy.rle")
    assert verified("copy.rle", STORED / f"{name}.bool").json["verdict"] == "proved"


def test_comments_carry_any_document_and_a_damaged_one_is_said(build):
    cells = build("wire").cells
    later = {"format": 99, "inputs": {"a b": {"raise": [[1, 2]]}}, "more": ["[[ ]]", "<"]}
    lines = pin_comments(json.dumps(later))
    assert json.loads("".join(line[5:] for line in lines).replace(" ", "")) == later
    assert "format 99" in verified(save("a.rle", cells, comments=lines), "f = a", status=2).err
    cut = save("a.rle", cells, comments=lines[:-1])
    assert "comments cannot be read" in verified(cut, "f = a", status=2).err
    verified(cut, "f = a", "--pins", "wire.pins.json")


def test_named_pins_come_first_and_are_never_overwritten(build):
    build("adder")
    Path("adder.pins.json").rename("ports.svg")
    Path("adder.pins.json").write_text("damaged")
    verified("adder.rle", status=2)
    assert verified("adder.rle", ADDER, "--pins", "ports.svg").json["pins"] == "ports.svg"
    assert total("adder.rle", "--pins", "ports.svg", "--set", "x=1") == 1
    assert lifesynth.check("adder.rle", ADDER, pins="ports.svg").verdict == "proved"
    view = ("view", "adder.rle", "-o", "ports.svg", "--pins")
    assert "overwrite an input" in cli(*view, "ports.svg", status=2).err
    assert "absent.json" in cli(*view, "absent.json", status=2).err


@pytest.mark.parametrize(
    ("name", "file", "position"),
    [
        *((name, file, True) for name in DESIGNS for file in ("a.rle", "a.mc")),
        *(
            (name, file, False)
            for name in ("adder", "wire", "one")
            for file in ("a.rle", "a.cells")
        ),
    ],
)
def test_after_an_edit_and_save_as_the_pins_that_fit_are_taken(build, name, file, position):
    patterns = {each: build(each) for each in DESIGNS}
    Path("broken.pins.json").write_text("{")
    ended = verified(save(file, with_block(patterns[name], (-20, -9)), position), DESIGNS[name])
    assert ended.json["pins"] == f"{name}.pins.json" in ended.err


def test_gates_that_look_alike_are_told_apart(here):
    specs = {"and": "f = a & b", "or": "f = a | b", "not": "f = ~a", "same": "f = a"}
    results = {name: lifesynth.flow(spec, placer="row") for name, spec in specs.items()}
    for name, result in results.items():
        Path(f"{name}.pins.json").write_text(format_pins(result.pins))
    for name, result in results.items():
        ended = verified(save("a.rle", with_block(result.pattern)), specs[name])
        assert ended.json["pins"] == f"{name}.pins.json"


def test_two_that_fit_are_never_chosen_between_and_none_is_said(build):
    save("a.rle", build("adder").cells)
    swapped = Path("adder.pins.json").read_text().replace('"x', '"z').replace('"y', '"x')
    Path("other.pins.json").write_text(swapped.replace('"z', '"y'))
    assert "`adder.pins.json`, `other.pins.json`" in verified("a.rle", status=2).err
    assert "more than one" in cli("view", "a.rle", "-o", "a.svg").err
    Path("other.pins.json").unlink()
    Path("adder.pins.json").unlink()
    for name in ("wire", "one", "zero", "both"):
        build(name)
    assert "none in its folder fit" in verified("a.rle", status=2).err


@pytest.mark.parametrize("turn", ORIENTATIONS)
def test_the_pins_follow_a_circuit_that_is_moved_turned_or_flipped(here, turn):
    shutil.copy(STORED / "xor.pins.json", ".")
    cells = with_block(read_pattern(STORED / "xor.rle"), (-9, 400))
    cells = np.array([turn.cell(cell) for cell in cells.tolist()]) + np.array([1000, -77])
    for name in ("xor.rle", "other.rle"):
        assert "the pins follow it" in verified(save(name, cells), STORED / "xor.bool").err


def test_two_copies_of_the_circuit_are_not_chosen_between(build):
    cells = build("both").cells
    save("both.rle", np.concatenate([BLOCK, cells + np.array([50, 9]), cells + np.array([900, 9])]))
    assert "in more than one way" in verified("both.rle", DESIGNS["both"], status=2).err


def test_an_input_that_is_half_drawn_is_said(build, results):
    entries = max(results["adder"].pins.inputs.values(), key=len)
    save("a.rle", np.concatenate([build("adder").cells, entries[1:]]))
    assert "only some entry cells" in cli("simulate", "a.rle").err


def test_a_damaged_circuit_still_fails(build, results):
    cells = with_block(build("adder"))
    for cell in (results["adder"].pins.inputs["x0"][0], results["adder"].pins.guns[0][:2]):
        kept = cells[np.abs(cells - cell).max(axis=1) > 12]
        assert verified(save("a.rle", kept), status=1).json["counterexample"]


@pytest.mark.parametrize("name", ["adder", "wire", "one"])
@pytest.mark.parametrize("generations", [1, 7, 47, 100, 1_001])
def test_a_later_generation_is_said(build, name, generations):
    later = Tiles().advance(build(name), generations).cells
    counted = verified(save("a.rle", later, generation=generations), DESIGNS[name], status=2)
    assert f"saved at generation {generations}," in counted.err
    for file in ("a.rle", f"{name}.rle"):
        ended = verified(save(file, later, position=False), DESIGNS[name], status=2)
        assert "some generations on" in ended.err


@pytest.mark.parametrize("generations", [30, 300, 333])
def test_gliders_give_away_a_stored_pattern_that_has_run(here, generations):
    shutil.copy(STORED / "adder4.pins.json", ".")
    save("a.rle", Tiles().advance(read_pattern(STORED / "adder4.rle"), generations).cells)
    assert "some generations on" in cli("simulate", "a.rle", status=2).err


@pytest.mark.parametrize("ending", ["rle", "mc", "cells", "lif", "rle.gz"])
def test_a_pattern_with_inputs_set_is_simulated_and_viewed(build, ending):
    build("adder")
    name = f"{'.' if ending == 'lif' else 'elsewhere'}/set.{ending}"  # .lif has no comments
    cli("simulate", "adder.rle", "--set", "x=3,y=2", "-o", name)
    assert cli("simulate", name, "--json").json["input_numbers"] == {"x": 3, "y": 2}
    assert (total(name), total(name, "--set", "x=0")) == (5, 2)
    cli("view", name, "-o", "a.html")
    assert Path("a.html").read_text().count('"on":true') == 3
    assert "set true: `x" in verified(name, status=2).err
    cli("simulate", name, "--set", "x=0,y=0", "-o", "again.rle")
    assert Path("again.rle").read_text().endswith(Path("adder.rle").read_text().partition("\n")[2])


@pytest.mark.parametrize(("x", "generations"), [(3, 5), (1, 311), (3, 5_003)])
def test_a_run_goes_on_from_the_generation_that_was_saved(build, x, generations):
    build("adder")
    cli(
        "simulate",
        "adder.rle",
        "--set",
        f"x={x},y=3",
        "--generations",
        generations,
        "-o",
        "b/a.rle",
    )
    ended = cli("simulate", "b/a.rle", "--json")
    assert ended.json["input_numbers"] == {"x": x, "y": 3} and total("b/a.rle") == x + 3
    for command in (("simulate", "--set", "x=1"), ("view", "-o", "a.svg")):
        ended = cli(command[0], "b/a.rle", *command[1:], status=2 * (command[0] == "simulate"))
        assert f"at generation {generations}" in ended.err


def test_a_last_eater_moved_along_its_lane_is_no_fault(build):
    cells = build("wire").cells.copy()
    (entry,), probe = (
        json.loads(Path("wire.pins.json").read_text())[k].popitem()[1]
        for k in ("inputs", "outputs")
    )
    heading = np.sign(np.subtract(probe, entry))
    cells[np.argsort(cells @ heading)[-7:]] += 90 * heading
    for name in ("wire.rle", "moved.rle"):
        for method in ("auto", "simulate", "prove"):
            assert (
                verified(save(name, cells), "f = a", "--method", method).json["verdict"] == "proved"
            )


@pytest.mark.needs("bgolly", "xvfb-run")
def test_an_adder_is_edited_in_golly_and_saved_under_another_name(build, here):
    build("adder")
    Path("edit.lua").write_text(
        f"""local g = golly()
        g.open([[{here}/adder.rle]])
        g.putcells({{0,0, 1,0, 0,1, 1,1}}, -20, -13)
        g.save([[{here}/edited.rle]], "rle")
        g.setrule("LifeHistory")
        g.save([[{here}/history.mc]], "mc")
        g.run(100)
        g.save([[{here}/later.rle]], "rle")
        os.exit(0)"""
    )
    command = ["env", f"HOME={here}", "xvfb-run", "-a", GOLLY, here / "edit.lua"]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert Path("edited.rle").read_text().startswith("#CXRLE Pos=-20,-13\nx = ")
    for name in ("edited.rle", "history.mc"):
        ended = verified(name)
        assert ended.json["verdict"] == "proved" and "those of adder.pins.json" in ended.err
    assert "at generation 100" in verified("later.rle", status=2).err
