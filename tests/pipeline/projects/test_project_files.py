"""Project files: their keys, their errors, and the commands that take them."""

from pathlib import Path

import pytest
from helpers.command_line import cli, offer_plugins
from helpers.logic_files import tables

import lifesynth

HEAD = '[design]\nsources = ["src/*.bool"]\n'


@pytest.fixture(autouse=True)
def source(here):
    Path("work/src").mkdir(parents=True)
    Path("work/src/logic.bool").write_text(
        "input a[2], a[1], a[0], b\nf = a[2] & a[1] | a[0] ^ b\n"
    )


def project(text):
    Path("work/p.toml").write_text(text, "utf-8")
    return "work/p.toml"


def test_every_command_takes_one_and_its_stem_names_the_design():
    spec = project(HEAD + 'tie = { "a[2:1]" = 2 }\nlibrary = "paper"\nrewrite = "none"\n')
    report = cli("flow", spec, "--json").json
    assert (report["design"], report["inputs"], report["guns"]) == ("p", ["a[0]", "b"], 10)
    assert cli("synth", spec, "--json").json["library"] == "paper"
    assert ".model p\n.inputs a[0] b\n" in cli("export", spec, "--format", "blif", "-o", "-").out
    rows = cli("compare", spec, "g = x", "--rewrite", "none", "--library", "paper", "--json")
    assert [(row["design"], row["guns"]) for row in rows.json["rows"]] == [
        ("p", 10),
        ("expression", 1),
    ]
    assert cli("verify", "build/p/p.rle", spec, "--json").json["verdict"] == "proved"
    viewed = cli("view", "build/p/p.rle", "--spec", "work/src/logic.bool", "-o", "p.html")
    assert "--tie 'a[2:1]=2', as recorded" in viewed.out
    assert "would overwrite" in cli("export", spec, "--format", "blif", "-o", spec, status=2).err
    assert "compiles a specification" in cli("simulate", spec, status=2).err


def test_the_command_line_wins_even_with_a_default_value():
    spec = project(HEAD + 'library = "paper"\n')
    assert cli("synth", spec, "--library", "collision", "--json").json["library"] == "collision"
    assert lifesynth.synthesise(spec, library="collision").report["library"] == "collision"


@pytest.mark.parametrize(
    ("given", "column"),
    [({}, "1"), ({"b": 0}, "0"), ({"a[0]": 1}, "0"), ({"a": 7}, "1"), ({"a[2:1]": 3, "b": 0}, "1")],
)
def test_a_given_tie_overrides_only_its_own_bits(given, column):
    spec = project(HEAD + "[design.tie]\na = 0\nb = 1\n")
    assert tables(lifesynth.synthesise(spec, tie=given).netlist) == {"f": column}


@pytest.mark.parametrize(
    ("text", "message", "hint"),
    [
        (HEAD + "\n# ties\nties = { b = 1 }", "5: unknown key `ties`", "Did you mean `tie`?"),
        (HEAD + 'objective = "aera"', "3: unknown objective `aera`", "Did you mean `area`?"),
        (HEAD + 'placer = "ruoted"', "3: unknown placer `ruoted`", "Did you mean `routed`?"),
        (HEAD + 'effort = "2"', "3: effort must be a whole number", "effort = 1"),
        (HEAD + "top = 3", "3: top must be text", 'top = "NAME"'),
        (HEAD + "tie = 0", "3: tie cannot be 0", "tie = { enable = 1"),
        (HEAD + "[design.tie]\nb = 1\na = 9", "5: `a` takes a number from 0 to 7", ""),
        (HEAD + '[design.tie]\nb = 1\na = "high"', "5: `a` takes a number, not `high`", ""),
        (HEAD + 'tie = { "a[5:2]" = 0 }', "3: the design has no input `a[5:2]`", "from 2 to 0"),
        (HEAD + 'drop = [\n  # f\n  "ff",\n]', "5: the design has no output `ff`", "mean `f`?"),
        (HEAD + 'display = "f=hx"', "3: unknown kind of display `hx`", "Did you mean `hex`?"),
        (HEAD + 'clock = "bb"', "3: the design has no input `bb`", "Did you mean `b`?"),
        (HEAD + 'includes = ["srcs"]', "3: there is no folder `srcs`", "Did you mean `src`?"),
        (HEAD + "tie = { a[2:1] = 0 }", "3:10: this is not TOML", "in quotes"),
        (HEAD + "top = cpu", "3:7: this is not TOML", "Put a text in quotes"),
        (HEAD + "panel = True", "3:9: this is not TOML", "lower case"),
        (HEAD + "seed = 1\nseed = 2\n", "4:9: this is not TOML: `seed` is set twice", ""),
        (HEAD + "[tie]\nb = 1", "3: `tie` is outside [design]", "[design.tie]"),
        ("format = 2\n" + HEAD, "1: this project has format 2", "Upgrade"),
        ('\n[desing]\nsources = "a.v"', "2: there is no [design] table", "Write [design]"),
        ("\n[design]\nseed = 1", "2: sources must list", "Write sources ="),
        ('design.sources = [\n"src/logic.bool",\n"src/logik.bool"]', "3: no file", "logic.bool`?"),
        ('[design]\nsources = "src"', "2: no file matches `src`", "`src/*.v`"),
        ('[design]\nsources = "p.toml"', "2: `p.toml` is a project itself", ""),
    ],
)
def test_a_wrong_key_or_value_gets_its_line_and_a_suggestion(text, message, hint):
    said = cli("synth", project(text), status=2).err
    assert f"work/p.toml:{message}" in said and hint in said


def test_an_error_in_a_given_option_is_not_the_projects():
    said = cli("synth", project(HEAD + "tie = { b = 1 }"), "--tie", "b=2", status=2).err
    assert said == "error: `b` takes 0 or 1\n"


def test_a_plugin_still_reads_toml_that_is_no_project(here, monkeypatch):
    source = """
from dataclasses import dataclass
import lifesynth
@dataclass(frozen=True)
class Reader:
    suffixes = (".toml",)
    show: str = "mine"
    def read(self, path): return lifesynth.synthesise(f"{self.show} = a").netlist
"""
    offer_plugins(here / "site", monkeypatch, source, {"reader.toml": "outsider:Reader"})
    assert cli("synth", project("[gates]"), "--json").json["outputs"] == ["mine"]
    assert cli("synth", project(HEAD), "--json").json["outputs"] == ["f"]


def test_regress_gives_each_design_its_own_options(quick_tools):
    Path("work/src/logic.bool").unlink()
    Path("work/src/m.v").write_text(
        "module m #(parameter W = 8) (input clk, rst, en, output reg [W-1:0] q, output [W-1:0] y);"
        "always @(posedge clk) q <= rst ? 1 : q + en; assign y = {W{en ^ rst}}; endmodule"
    )
    Path("work/src/m.f").write_text("m.v")
    designs = {
        "one": 'sources = "src/m.v"\nparameters.W = 1\nreset.rst = 1\ntie.en = 1\ndrop = "y"',
        "two": 'sources = "src/m.f"\nparameters.W = 2\ntie = { rst = 0, clk = 0 }\ndrop = "q"',
        "three": 'sources = "src/*.v"\nparameters.W = 3\ntie.clk = 0\ndrop = "q"',
    }
    for name, keys in designs.items():
        Path(f"work/{name}.toml").write_text(f"[design]\neffort = 0\nvectors = 0\n{keys}\n")
    Path("work/pyproject.toml").write_text('[project]\nname = "x"\n')
    Path("work/notes.toml").write_text("no TOML at all")
    command = "regress", "work", "--baseline", "work/baseline.json", "--json"
    found = {x["design"]: x["now"] for x in cli(*command, "--update").json["designs"]}
    assert [*found] == ["one.toml", "three.toml", "two.toml"]
    assert "tick" in found["one.toml"] and found["two.toml"]["guns"] < found["three.toml"]["guns"]
    Path("work/one.toml").write_text('[design]\nsources = "src/m.v"\ntop = m\n')
    statuses = [x["status"] for x in cli(*command, status=1).json["designs"]]
    assert statuses == ["error", "same", "same"]


@pytest.mark.parametrize("options", ["--tie en=1 --drop z", '--tie=en=1\n--drop "z"'])
def test_a_file_list_may_hold_options_on_ports(quick_tools, options):
    Path("m.v").write_text("module m(input a, en, output y, z); assign y = a & en; endmodule")
    Path("m.f").write_text(f"m.v\n{options}\n")
    assert tables(lifesynth.synthesise("m.f").netlist) == {"y": "01"}
    assert tables(lifesynth.synthesise("m.f", tie="en=0").netlist) == {"y": "00"}


def test_a_parameter_that_the_source_lacks_is_the_projects_fault(timer):
    text = Path("timer.toml").read_text()
    Path("timer.toml").write_text(text.replace("WIDTH", "WIDHT"))
    said = cli("synth", "timer.toml", status=2).err
    assert "timer.toml:6: the module `timer` has no parameter `WIDHT`" in said
