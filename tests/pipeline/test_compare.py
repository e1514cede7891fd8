"""`lifesynth compare`."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

from helpers.command_line import EXAMPLES, cli
from PIL import Image

from lifesynth.formal import equivalence
from lifesynth.formats.logic.equations.language import parse_equations
from lifesynth.pipeline.report.tables import ReportTable, to_json

XOR = EXAMPLES / "xor.bool"


def rows(*arguments):
    found = cli("compare", *arguments, "--json").json["rows"]
    return {(row["design"], row["library"], row["rewrite"]): row for row in found}


def test_xor_shows_the_papers_ten_and_nine_and_four():
    table = rows(XOR)
    ten, nine = table["xor", "paper", "none"], table["xor", "paper", "xor9"]
    assert (ten["guns"], ten["best"], ten["saving"]) == (10, False, 0)
    assert (nine["guns"], nine["best"], nine["saving"]) == (9, True, 0.1)
    assert table["xor", "collision", "best"]["guns"] == 4
    assert {"dnf", "cnf", "simplify", "demorgan", "factor"} < {key[2] for key in table}
    assert "10%" in cli("compare", XOR).out


def test_the_saving_is_against_the_form_as_written_even_when_that_is_not_shown():
    [row] = rows(XOR, "--library", "paper", "--rewrite", "xor9").values()
    assert row["saving"] == 0.1


def test_a_rewrite_that_gave_up_says_so():
    parity = " ^ ".join(f"x{i}" for i in range(24))
    arguments = (parity, "--library", "collision", "--rewrite", "dnf", "--rewrite", "none")
    written, gave_up = rows(*arguments).values()
    assert (gave_up["guns"], gave_up["best"], written["best"]) == (None, False, True)
    assert gave_up["note"].startswith("gave up")
    assert "gave up" in cli("compare", *arguments).out


def test_placing_gives_the_figures_of_a_flow(here):
    options = ("--library", "paper", "--rewrite", "xor9", "--placer", "row")
    [row] = rows(XOR, "--place", *options).values()
    flow = cli("flow", XOR, *options, "--json").json
    assert (row["area"], row["read_at"]) == (flow["area"], flow["read_at"])


def test_designs_with_one_stem_are_told_apart_on_any_number_of_jobs(here):
    for folder, text in (("one", "a & b"), ("two", "a | b")):
        Path(folder).mkdir()
        Path(folder, "f.bool").write_text(text)
    arguments = ("one/f.bool", "two/f.bool", "--library", "paper", "--rewrite", "none")
    table = rows(*arguments)
    assert {key[0]: row["guns"] for key, row in table.items()} == {"one/f.bool": 3, "two/f.bool": 4}
    assert rows(*arguments, "--jobs", 2) == table


def test_every_format_is_saved(here):
    outputs = [word for end in ("csv", "md", "json", "svg", "png") for word in ("-o", f"t.{end}")]
    printed = cli("compare", XOR, "--format", "csv", *outputs).out
    assert printed == Path("t.csv").read_text()
    saved = json.loads(Path("t.json").read_text())["rows"]
    assert [int(r["guns"]) for r in csv.DictReader(io.StringIO(printed))] == [
        row["guns"] for row in saved
    ]
    assert len(Path("t.md").read_text().splitlines()) == len(saved) + 2
    assert "xor9" in "".join(ElementTree.parse("t.svg").getroot().itertext())
    assert Image.open("t.png").format == "PNG"
    assert ".csv" in cli("compare", XOR, "-o", "t.xls", status=2).err


def test_names_stay_text_in_tables():
    names = ["=1+1", " @sum", 'a"b,c', "x|y", "</script>", "[a](b)", "*_z_*", "a_b", "\x1b[2J"]
    table = ReportTable(["name", "n"], [[name, -1] for name in names])
    cells = list(csv.reader(io.StringIO(table.csv())))[1:]
    assert cells[:3] == [["'=1+1", "-1"], ["' @sum", "-1"], ['a"b,c', "-1"]]
    assert [line.split(" | ")[0][2:] for line in table.markdown().splitlines()[5:]] == [
        r"x\|y",
        "&lt;/script&gt;",
        r"\[a\](b)",
        r"\*\_z\_\*",
        "a_b",
        r"\\x1b\[2J",
    ]
    assert "</script>" not in table.html()


def test_counts_of_any_length_are_written():
    huge = 10**5000
    assert to_json(huge) == ReportTable(["n"], [[huge]]).csv()[2:] == "1" + "0" * 5000 + "\n"
    assert "1.0e+5000" in ReportTable(["n"], [[huge]]).markdown()


def test_shared_guns_are_those_of_synth_for_the_routed_placer():
    adder = EXAMPLES / "adder.bool"
    plain, routed = rows(adder), rows(adder, "--placer", "routed")
    for (_, library, rewrite), row in plain.items():
        options = ("--library", library, "--rewrite", rewrite, "--placer", "routed", "--json")
        shared = cli("synth", adder, *options).json["guns"]
        other = routed["adder", library, rewrite]
        assert row["shared_guns"] == other["shared_guns"] == other["guns"] == shared
        assert other["unshared_guns"] == row["guns"]
    written = plain["adder", "paper", "none"]
    assert written["shared_guns"] < written["guns"]


def test_both_counts_are_headed_as_what_they_are(here):
    arguments = (EXAMPLES / "adder8.bool", "--library", "collision", "--rewrite", "none")
    [row] = rows(*arguments).values()
    counts = [str(row["guns"]), str(row["shared_guns"])]
    assert 2 * row["shared_guns"] < row["guns"]
    for placer in ("auto", "routed"):
        saved = ("-o", "t.svg", "-o", "t.csv", "-o", "t.md")
        _, head, _, line, *_ = cli("compare", *arguments, "--placer", placer, *saved).out.split(
            "\n"
        )
        assert "unshared guns  shared guns" in head
        assert line.split()[2:4] == counts
        assert "| unshared guns | shared guns |" in Path("t.md").read_text()
        head, line = csv.reader(io.StringIO(Path("t.csv").read_text()))
        assert (head[3], head[-1], line[-1]) == ("guns", "shared_guns", counts[1])
        texts = [e for e in ElementTree.parse("t.svg").iter() if e.tag.endswith("text")]
        at = {text.text.split()[0]: float(text.get("x")) for text in texts}
        assert at["unshared"] < at[counts[0]] < at["shared"] < at[counts[1]]


def test_long_forms_are_cut_in_the_table_and_whole_in_the_json():
    parity = " ^ ".join(f"input{i}" for i in range(10))
    arguments = (f"f = {parity}", "--library", "paper", "--rewrite", "dnf")
    [row] = rows(*arguments).values()
    assert len(row["form"]) > 40_000
    circuits = (parse_equations(text, "f") for text in (arguments[0], row["form"]))
    assert equivalence.compare(*circuits).equal
    for shape, widest in (("table", 140), ("markdown", 180), ("csv", 32_767)):
        printed = cli("compare", *arguments, "--format", shape).out
        assert "…" in printed
        assert max(map(len, printed.splitlines())) < widest


def test_a_form_too_long_for_any_file_keeps_its_outer_levels():
    parity = " ^ ".join(f"x{i}" for i in range(60))
    [row] = rows(parity, "--library", "paper", "--rewrite", "none").values()
    assert "…" in row["form"]
    assert row["shared_guns"] < 10**4 < 10**15 < row["guns"]


def test_a_false_rule_is_bad_input_to_compare_and_to_regress(here):
    Path("own.rules").write_text("wrong: a & b -> a | b")
    assert "own.rules:1" in cli("compare", XOR, "--rules", "own.rules", status=2).err
    options = ("--baseline", "b.json", "--update", "--rules", "own.rules")
    assert "own.rules:1" in cli("regress", XOR, *options, status=2).err


def test_clocked_and_combinational_designs_share_one_table():
    specs = "lo <= lo ^ en; hi <= hi ^ lo & en", "a ^ b"
    chosen = "--library", "collision", "--rewrite", "none", "--rewrite", "best"
    written, best, _, plain = rows = cli("compare", *specs, *chosen, "--json").json["rows"]
    assert len({tuple(row) for row in rows}) == 1
    assert best["guns"] == best["shared_guns"] == cli("synth", specs[0], "--json").json["guns"]
    assert best["guns"] <= written["guns"]
    assert best["form"].startswith("lo = lo; hi = hi; lo (hold) = ~en; hi (hold) = ")
    assert plain["guns"] == plain["unshared_guns"] == 4


def test_a_placed_clocked_design_has_a_tick():
    chosen = "--library", "collision", "--rewrite", "none", "--place", "--json"
    (row,) = cli("compare", "q <= ~q", *chosen).json["rows"]
    assert row["note"] is None
    assert 0 <= row["read_at"] <= row["tick"]
