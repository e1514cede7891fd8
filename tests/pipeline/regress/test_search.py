"""Which files `regress` takes for designs."""

import ntpath
from pathlib import Path

import pytest

from lifesynth import progress
from lifesynth.pipeline.regress.search import DesignSearch

pytestmark = pytest.mark.usefixtures("here")


def make(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("{}" if path.suffix == ".json" else "f = a")


def find(*paths, known=(), exclude=()):
    return list(DesignSearch([*map(Path, paths)], Path("b.json"), known, exclude).find())


def results(stem):
    return f"{stem}.report.json", f"{stem}.pins.json"


@pytest.mark.parametrize(
    ("glob", "left"),
    [
        ("*_tb.bool", "ac"),
        ("old", "ab"),
        ("./d/old/", "ab"),
        ("old/*", "ab"),
        ("*/old/*", "ab"),
        ("d/old/**", "ab"),
        ("d/*.bool", "c"),
        ("**/[bc]*.bool", "a"),
        ("d/**/c.bool", "ab"),
        ("d*", "ab"),
        ("*test*", "abc"),
        ("", "abc"),
    ],
)
def test_a_glob_matches_the_end_of_a_path(glob, left, here):
    make("d/a.bool", "d/b_tb.bool", "d/old/deep/c.bool")
    for folder in ("d", here / "d"):
        assert "".join(Path(name).name[0] for name in find(folder, exclude=[glob])) == left


def test_what_the_shell_listed_can_be_excluded_too():
    make("a.bool", "b.bool", "old/c.bool")
    assert find("a.bool", "b.bool", "old", exclude=["b.*", "old"]) == ["a.bool"]


def test_a_glob_that_fits_the_searched_folder_excuses_no_missing_design():
    make("tests/a.bool")
    search = DesignSearch([Path("tests")], Path("b.json"), (), ["test*"])
    assert search.is_missing("tests/gone.bool")
    assert not search.is_missing("tests/test_data/gone.bool")


def test_output_folders_are_passed_over_unless_they_are_named():
    make("a.bool", "build/a.blif", "build/a/a.eqn", "out/a.blif", *results("out/a"))
    notes = []
    with progress.reading_notices(notes.append):
        assert find(".") == ["a.bool"]
    assert "`build`, `build/a`, `out`" in notes[0]
    assert find("build", "out") == ["build/a.blif", "build/a/a.eqn", "out/a.blif"]
    assert find(".", known=["build/a.blif"]) == ["a.bool", "build/a.blif"]


def test_results_beside_their_design_hide_nothing():
    make("d/a.bool", "d/b.bool", *results("d/a"), *results("build/a/a"))
    assert find(".") == ["d/a.bool", "d/b.bool"]


def test_a_design_on_another_drive_is_known_by_its_full_path(monkeypatch, here):
    make("d/a.bool")
    relpath = ntpath.relpath
    with monkeypatch.context() as windows:
        windows.setattr("os.path.relpath", lambda path, start: relpath(f"D:{path}", f"C:{start}"))
        [name] = find("d")
    assert name == (here / "d/a.bool").resolve().as_posix()
    assert not DesignSearch([], Path("b.json"), [name]).is_missing(name)
