"""The source stays easy to find one's way in: small folders, and a map that is true."""

import re
from collections import Counter
from pkgutil import resolve_name

import pytest
from helpers.command_line import ROOT

FOLDERS = ("lifesynth", "synth", "place", "simulate", "verify")
MODULES = [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_no_folder_has_more_than_sixteen_modules():
    sizes = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}


def test_the_files_that_the_architecture_page_names_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(rf"`((?:{'|'.join(FOLDERS)})/[\w/.]*)`", page)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_architecture_page_draws_every_package_and_no_other():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    tree = page.partition("## Folders")[2].split("```")[1]
    drawn, names = set(), []
    for indent, name in re.findall(r"^( *)(\w+)/", tree, re.MULTILINE):
        names[len(indent) // 2 :] = [name]
        drawn.add(ROOT.joinpath(*names))
    assert drawn == {path.parent for path in MODULES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_modules_that_a_page_names_exist(page):
    """A path may leave out its first folders, where the text around it gives them."""
    text = page.read_text("utf-8")
    scripts = [
        path for x in ("benchmarks", "examples", "tests") for path in (ROOT / x).rglob("*.py")
    ]
    known = "\n".join(path.as_posix() for path in (*MODULES, *scripts))
    paths = re.findall(r"[` ]((?:\w+/)*\w+\.py\b)|`((?:\w+/)+)`", text)
    named = {file or folder for file, folder in paths} - {"build/"}
    assert [path for path in named if f"/{path}" not in known] == []
    for name in re.findall(r"`(lifesynth(?:\.\w+)+)", text):
        resolve_name(name)
