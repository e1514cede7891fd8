"""The source stays easy to find one's way in: small folders, and one meaning for a type's name."""

import ast
import re
from collections import Counter, defaultdict

from helpers.command_line import ROOT

FOLDERS = ("lifesynth", "synth", "place", "simulate", "verify")
MODULES = [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]


def type_names(source):
    """Classes, and aliases, which are whatever a module assigns to a name in CamelCase."""
    tree = ast.parse(source)
    names = [node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name) and re.fullmatch(r"_?[A-Z]\w*[a-z]\w*", target.id):
                names.append(target.id)
    return [name.lstrip("_") for name in names]


def test_classes_and_aliases_count_as_types_even_if_private():
    source = "class _Box: ...\nRow = list[int]\n_Ids: TypeAlias = int\nLIMIT = 3\nrow = 1"
    assert type_names(source) == ["Box", "Row", "Ids"]


def test_no_type_name_is_defined_twice():
    homes = defaultdict(list)
    for path in MODULES:
        for name in type_names(path.read_text("utf-8")):
            homes[name].append(str(path.relative_to(ROOT)))
    assert "Circuit" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_has_more_than_sixteen_modules():
    sizes = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}


def test_the_files_that_the_architecture_page_names_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(rf"`((?:{'|'.join(FOLDERS)})/[\w/.]*)`", page)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
