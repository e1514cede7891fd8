"""The source stays easy to find one's way in: small folders, and a map that is true."""

import re
from collections import Counter

from helpers.command_line import ROOT

FOLDERS = ("lifesynth", "synth", "place", "simulate", "verify")
MODULES = [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]


def test_no_folder_has_more_than_sixteen_modules():
    sizes = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}


def test_the_files_that_the_architecture_page_names_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(rf"`((?:{'|'.join(FOLDERS)})/[\w/.]*)`", page)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
