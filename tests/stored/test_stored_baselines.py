"""Stored baselines of format 2 still guard their designs. The samples are never regenerated."""

import shutil
from pathlib import Path

from helpers.command_line import cli


def test_format_2(here):
    shutil.copytree(Path(__file__).with_name("baseline-2"), here, dirs_exist_ok=True)

    def statuses(status):
        options = ("--baseline", "baseline.json", "--placer", "row", "--tolerance", 1000, "--json")
        return [
            row["status"] for row in cli("regress", ".", *options, status=status).json["designs"]
        ]

    assert len(statuses(0)) == 2
    Path("half_adder.bool").write_text("sum = a ^ b; carry = a & ~b")
    Path("free.pla").write_text(Path("free.pla").read_text().replace("11 -", "11 1"))
    assert statuses(1) == ["altered", "altered"]


def test_a_clocked_design_keeps_its_tick_and_its_behaviour(here):
    shutil.copytree(Path(__file__).with_name("baseline-2-clocked"), here, dirs_exist_ok=True)

    def outcome():
        options = ("--baseline", "baseline.json", "--tolerance", "1000,tick=0", "--json")
        (row,) = cli("regress", ".", *options, status=1).json["designs"]
        return row["status"], row["notes"]

    baseline = Path("baseline.json")
    baseline.write_text(baseline.read_text().replace('"tick": 240', '"tick": 30'))
    status, notes = outcome()
    assert status == "regressed"
    assert any(note.startswith("tick 30 -> ") for note in notes)
    Path("toggle.bool").write_text("q <= q ^ t")
    status, notes = outcome()
    assert status == "altered"
    assert notes[0].startswith("`q` was 1 and is now 0 in tick 0")
