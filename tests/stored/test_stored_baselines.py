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
