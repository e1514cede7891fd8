"""File names with wildcards that no shell has expanded."""

from pathlib import Path

import pytest
from helpers.command_line import cli


@pytest.fixture(autouse=True)
def files(here):
    for name in ("b.bool", "a.bool", "a[0].eqn", "a_b"):
        Path(name).write_text("f = a")


def compared(spec):
    rows = cli("compare", "--json", spec, "--library", "paper", "--rewrite", "none").json["rows"]
    return [row["design"] for row in rows]


def test_wildcards_are_expanded_in_order_but_not_in_an_equation():
    assert compared("*.bool") == compared("?.bool") == ["a", "b"]
    assert compared("a*b") == ["expression"]
    assert "*.pla: no such file" in cli("compare", "*.pla", status=2).err
    assert compared("a[0].*") == ["a[0]"]


def test_an_option_keeps_its_value():
    Path("b2.bool").write_text("f = (")
    options = ("--baseline", "b.json", "--update", "--placer", "row", "--json")
    ended = cli("regress", "*.bool", "--exclude", "b*.bool", *options)
    assert [row["design"] for row in ended.json["designs"]] == ["a.bool"]
