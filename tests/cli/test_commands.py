"""The commands, files and exit statuses that users' scripts rely on."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers.command_line import EXAMPLES, cli, process
from PIL import Image

from lifesynth.formats.life.patterns import read_pattern
from lifesynth.formats.life.pins import read_pins

ADDER = EXAMPLES / "adder.bool"
PAPER = ("--library", "paper", "--placer", "row")

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adder")
    return folder, cli("flow", ADDER, "-o", folder).out


@pytest.fixture
def adder(compiled, here):
    shutil.copytree(compiled[0], here, dirs_exist_ok=True)
    return Path("adder.rle")


@pytest.mark.parametrize(
    ("design", "rewrite", "guns"),
    [("xor", "none", 10), ("xor", "xor9", 9), ("not_and", "none", 4), ("adder", "none", 56)],
)
def test_the_papers_circuits_have_its_gun_counts(design, rewrite, guns):
    report = cli("flow", EXAMPLES / f"{design}.bool", *PAPER, "--rewrite", rewrite, "--json").json
    assert (report["guns"], report["parts"]["gun"], report["verdict"]) == (guns, guns, "proved")
    del report["seconds"]  # the one field that is not saved
    assert json.loads(Path(f"build/{design}/{design}.report.json").read_text()) == report


def test_the_report_measures_the_files(adder):
    report = json.loads(Path("adder.report.json").read_text())
    pattern, pins = read_pattern(adder), read_pins(Path("adder.pins.json"))
    assert pattern.box == (0, 0, report["width"], report["height"])
    assert report["area"] == report["width"] * report["height"]
    assert (report["population"], report["read_at"]) == (pattern.population, pins.read_at)
    assert (report["format"], report["method"], report["vectors"]) == (1, "simulate", 16)
    assert (list(pins.inputs), list(pins.outputs)) == (["x1", "x0", "y1", "y0"], ["b2", "b1", "b0"])
    assert 0 < report["longest_path"][-1]["generation"] <= pins.read_at


def test_flow_prints_a_summary(compiled):
    folder, summary = compiled
    for words in ("b2 = ", "Guns", "Size", "Read at", "proved", str(folder / "adder.html")):
        assert words in summary
    assert "1 1 1 1 -> 1 1 0" in " ".join(summary.split())


def test_another_process_writes_the_same_bytes(compiled):
    assert process("flow", ADDER, "-o", "again", "--jobs", 2, PYTHONHASHSEED=7).err == ""
    for path in compiled[0].iterdir():
        assert Path("again", path.name).read_bytes() == path.read_bytes()


def test_the_adder_adds(adder):
    ended = cli("simulate", adder, "--set", "x1=1,x0=1", "--set", "y1=true, y0=1", "--json")
    assert ended.json["outputs"] == {"b2": 1, "b1": 1, "b0": 0}
    assert "(b = 5)" in cli("simulate", adder, "--set", "x=2,y=0b11").out
    assert cli("simulate", adder, "--json").json["output_numbers"] == {"b": 0}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("X1=1", "Did you mean `x1`?"),
        ("x1=2", "0 or 1"),
        ("x=4", "0 to 3"),
        ("x=-1", "0 to 3"),
        ("x1=high", "takes a number"),
        ("x1", "sets nothing"),
        ("x=3,x0=0", "both"),
    ],
)
def test_bad_settings_are_named(adder, setting, message):
    assert message in cli("simulate", adder, "--set", setting, status=2).err


def test_a_saved_pattern_has_its_inputs_set_and_keeps_its_pins(adder):
    pins = read_pins(Path("adder.pins.json"))
    cli("simulate", adder, "--set", "x1=1", "-o", "set.rle")
    assert read_pattern(Path("set.rle")).to_set() ^ read_pattern(adder).to_set() == set(
        pins.inputs["x1"]
    )
    cli("simulate", "set.rle", "--generations", pins.read_at, "-o", "late.rle")
    late = read_pattern(Path("late.rle")).to_set()
    assert [probe in late for probe in pins.outputs.values()] == [False, True, False]
    assert "x1=1" in cli("simulate", "set.rle").out


def test_any_pattern_advances():
    Path("glider.cells").write_text(".O.\n..O\nOOO\n")
    report = cli("simulate", "glider.cells", "--generations", 40, "-o", "g.rle", "--json").json
    assert (report["left"], report["top"], report["population"]) == (10, 10, 5)
    assert "bo$2bo$3o!" in Path("g.rle").read_text()


def test_verify_tells_proof_from_sample_from_failure(adder):
    assert cli("verify", adder, ADDER, "--method", "prove", "--json").json["verdict"] == "proved"
    sample = cli("verify", adder, ADDER, "--method", "simulate", "--vectors", 5, "--json").json
    assert (sample["verdict"], sample["vectors"]) == ("sampled", 5)
    Path("wrong.bool").write_text(ADDER.read_text().replace("& ~c0", "& ~c0 | x1 & x0 & y1 & y0"))
    assert cli("verify", adder, "wrong.bool", "--json", status=1).json["counterexample"] == {
        "inputs": {"x1": 1, "x0": 1, "y1": 1, "y0": 1},
        "expected": {"b2": 1, "b1": 1, "b0": 1},
        "seen": {"b2": 1, "b1": 1, "b0": 0},
    }
    assert "x1=1,x0=1,y1=1,y0=1" in cli("verify", adder, "wrong.bool", status=1).out


def test_a_pattern_that_cannot_be_recognised_is_undecided(adder):
    spark = "2o!"  # which dies, and so is neither a part nor a bystander
    adder.write_text(adder.read_text().rstrip().removesuffix("!") + f"200${spark}\n")
    ended = cli("verify", adder, ADDER, "--method", "prove", "--json", status=3)
    assert ended.json["verdict"] == "undecided"


def test_each_view_is_of_its_kind(adder):
    cli("view", adder, "--spec", ADDER, "-o", "v.html")
    assert "<canvas" in Path("v.html").read_text()
    cli("view", adder, "-o", "v.svg")
    assert "b2" in "".join(ElementTree.parse("v.svg").getroot().itertext())
    cli("view", adder, "--set", "x=3", "--generations", 30, "-o", "v.gif")
    assert Image.open("v.gif").n_frames > 1
    Path("adder.pins.json").unlink()
    cli("view", adder, "-o", "V.PNG")
    assert Image.open("V.PNG").format == "PNG"


@pytest.mark.parametrize("ending", ["blif", "aig", "aag", "eqn", "bool", "json"])
def test_an_export_is_read_back_as_the_same_logic(adder, ending):
    cli("export", ADDER, "-o", f"out.{ending}")
    cli("verify", adder, f"out.{ending}")


@pytest.mark.parametrize("placer", ["auto", "packed", "routed"])
def test_an_exported_shared_netlist_suits_every_placer(placer):
    spec = "p = a ^ b ^ c ^ d ^ e; f = p & g; h = p & i; j = p & k"
    cli("export", spec, "--placer", "routed", "--format", "json", "-o", "net.json")
    assert cli("synth", "net.json", "--json").json["shared"]
    cli("flow", "net.json", "--placer", placer)
    cli("verify", "build/net/net.rle", spec)


@pytest.mark.parametrize(
    "command",
    [
        "export spec.bool -o spec.bool",
        "simulate adder.rle --generations 1 -o adder.rle",
        "simulate adder.rle --set x=1 -o ./adder.rle",
        "flow adder.html.bool -o .",
    ],
)
def test_no_output_overwrites_an_input(adder, here, command):
    Path("spec.bool").write_text("f = a & b")
    Path("adder.html.bool").write_text("f = a")
    Path("adder.html.html").symlink_to("adder.html.bool")
    before = {path: path.read_bytes() for path in here.iterdir()}
    assert "would overwrite an input" in cli(*command.split(), status=2).err
    assert {path: path.read_bytes() for path in here.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["flow", "absent.bool"], "no such file"),
        (["flow", "my designs/absent (2).v"], "no such file"),
        (["flow", "."], "folder"),
        (["flow", EXAMPLES.parent / "Makefile"], "no reader"),
        (["flow", "f = a b"], ""),
        (["flow", "a & b", "--library", "papr"], "unknown library"),
        (["flow", "a & b", "--objective", "speed"], "unknown objective"),
        (["flow", "a & b", "--vectors", -1], "vectors"),
        (["flow", "a & b", "--jobs", "many"], "--jobs"),
        (["flow", "a & b", "--bogus"], "No such option"),
        (["flow"], "Missing"),
        (["export", "a & b", "-o", "x.txt"], "no export format"),
        (["flow", ""], "no equation"),
        (["verify", ADDER, ADDER], "no Life pattern"),
        (["simulate", "absent.rle"], "no such file"),
        (["view", "absent.rle", "-o", "x.jpg"], "no view"),
    ],
)
def test_bad_usage_exits_2_with_one_json_document(here, arguments, message):
    ended = cli(*arguments, "--json", status=2)
    assert message in ended.json["error"]
    assert ended.json["error"] in ended.err
    assert cli(*arguments, status=2).out == ""
    assert list(here.iterdir()) == []


def test_the_dialect_reaches_the_reader_and_a_likely_mix_up_is_warned_of():
    assert cli("synth", "AvB^C", "--dialect", "logicell", "--json").json["inputs"] == list("ABC")
    ended = cli("synth", "AvB^C", "--json")
    assert "--dialect logicell" in ended.err
    assert "--dialect logicell" in ended.json["warnings"][0]


def test_names_are_never_markup():
    names = ["[bold]", "[/x]", ":smile:", "=1+1", "a,b"]
    Path("[red].blif").write_text(
        f".model m\n.inputs {' '.join(names)}\n.outputs [/]\n.names [bold] =1+1 [/]\n11 1\n.end\n"
    )
    summary = cli("flow", "[red].blif").out
    assert all(name in summary for name in [*names, "[/]", "[red]: "])
    ended = cli("simulate", "build/[red]/[red].rle", "--set", "[bold]=1,=1+1=1,a,b=0", "--json")
    assert ended.json["outputs"] == {"[/]": 1}
