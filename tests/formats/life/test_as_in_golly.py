"""What Golly opens as Life is read as Golly reads it."""

import subprocess

import numpy as np
import pytest

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life.patterns import dump_pattern, read_pattern

GLIDER = {(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)}
HISTORY = "1,0,1,0,0,0,1,0,0,0,0,0,0,2,2,1,1,2,2,2,2,2,0,2,2,2,1,2,2,2,2,2"
LIFE = {
    ".o.\n..o\nooo": GLIDER,
    "\n,X\n  X\nXXX\n": GLIDER,
    ".@\n..@\n@@@\n": GLIDER,
    ".*\n..o\n**o\n": GLIDER,
    "o$o\n\n.o": {(0, 0), (11, 0), (1, 2)},
    "! dblife\n.O\n2.O\n3O\n": GLIDER,
    "#Life 1.05\n#P 0 0\n*\n\n*": {(0, 0), (0, 1)},
    "#Life 1.05\n#P 3 -4 here\n*\n#P\n#D text\n*\n.\n*": {(3, -4), (3, -3), (3, -1)},
    "#Life 1.05\n#R 23/3 Conway\n1 0\n-2 5\n": {(1, 0), (-2, 5)},
    "#Life 1.06\n.*\n..*\n***": GLIDER,
    "#Life\n#D old\n.*\n..*\n***": GLIDER,
    "#P 0 0\n.*\n..*\n***": GLIDER,
    "#r 23/3 Conway's own\nbo$2bo$3o!": GLIDER,
    "x = 3, y = 3, rule = B3/S23, name = glider\nbo$2bo$3o!": GLIDER,
    "x = 3, y = 3, h = 0, v = -2\nbo$2bo$3o!": GLIDER,
    "#MCell 4.20\n#GAME Life\n#RULE 23/3\n#L .A$..C$\n#L aB2A\n": GLIDER,
    "[M2]\n#FRAMES 2 0 2^0\n*$\n4 1 0 0 0\n5 2 0 0 0\n#FRAME 0 3\n4 0 0 0 1\n#FRAME 1 4\n": {
        (0, 1)
    },
}
MARKED = {  # for Golly's other algorithms, or for Golly 4
    "[M2]\n1 0 1 0 0\n1 0 0 1 0\n1 1 1 0 0\n1 1 0 0 0\n2 1 2 3 4\n3 0 0 0 5\n4 0 0 6 0\n": {
        (x - 4, y + 5) for x, y in GLIDER
    },
    "x = 4, y = 3, rule = LifeHistory\nBA2B$2DC$EAo!": GLIDER,
    "x = 4, y = 3, rule = B3/S23History\nBA$2.A$3AB!": GLIDER,
    "x = 4, y = 3, rule = LifeSuper\nXpA$HJG$2pAW!": GLIDER,
    f"#MCell\n#GAME Rules table\n#RULE {HISTORY}\n#L BAB$BBA$3A\n": GLIDER,
    "[M2]\n#R LifeHistory\n1 2 1 0 4\n1 0 0 3 0\n1 5 1 0 0\n1 1 0 2 2\n2 1 2 3 4\n": {
        (x - 2, y - 1) for x, y in GLIDER
    },
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.txt").write_text(text)
        return read_pattern(tmp_path / "a.txt")

    return read


def by_golly(folder, *options):
    command = ["bgolly", "-q", "-q", *options, "-o", "out.mc", "a.txt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return read_pattern(folder / "out.mc")


@pytest.mark.parametrize("text", LIFE | MARKED)
def test_the_cells_are_those_of_golly(read, text):
    assert read(text).to_set() == (LIFE | MARKED)[text]


@pytest.mark.needs("bgolly")
@pytest.mark.parametrize("text", LIFE)
def test_golly_agrees(read, tmp_path, text):
    assert read(text) == by_golly(tmp_path, "-a", "HashLife", "-m", "0")


@pytest.mark.needs("bgolly")
def test_a_history_that_golly_ran_has_the_cells_of_life(read, tmp_path):
    read("#CXRLE Pos=-7,3\nx = 3, y = 3\nb2o$2o$bo!")
    life = by_golly(tmp_path, "-a", "HashLife", "-m", "200")
    read("#CXRLE Pos=-7,3\nx = 3, y = 3, rule = LifeHistory\n.CE$2A$.A!")
    history = by_golly(tmp_path, "-a", "RuleLoader", "-s", "/usr/share/golly/Rules/", "-m", "200")
    assert (history, history.generation) == (life, 200)
    assert "LifeHistory" in (tmp_path / "out.mc").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#r 23/36 HighLife\nx = 3, y = 3\nbo$2bo$3o!", "a.txt:1: the rule 23/36 HighLife is not"),
        ("#r23/36\no!", "the rule 23/36 is not"),
        ("x = 1, y = 1, rule = B3/S23 :T9,9\no!", "bounded grid"),
        ("x = 1, y = 1, rule = LifeHistory:T9,9\nA!", "bounded grid"),
        ("x = 1, y = 1, rule = B3/S23 bo$2bo$3o!", "the header is damaged"),
        ("x = 1, y = 1, rule = LifeHistory\nAG!", "a.txt:2:2: 'G'"),
        ("#MCell\n#GAME Generations\n#RULE 345/2/4\n#L A", "a.txt:3: the rule 345/2/4"),
        ("#MCell\n#RULE 23/3\n#BOARD 60x60\n#L A", "a.txt:3: the board '60x60' is a bounded grid"),
        ("#MCell\n#L A$3", "a.txt:2: these are no MCell runs"),
        ("f = a & b\n", "has no meaning"),
    ],
)
def test_what_is_not_life_is_refused_for_its_true_cause(read, text, message):
    with pytest.raises(LifesynthError) as caught:
        read(text)
    assert message in str(caught.value)


def test_what_life_cannot_keep_is_said(read):
    boundary = read("x = 3, y = 1, rule = LifeHistory\nA.F!")
    assert boundary.to_set() == {(0, 0)} and "state 6" in boundary.warnings[0]
    timeline = read("[M2]\n#FRAMES 2 10 2^3\n*$\n#FRAME 0 1\n**$\n#FRAME 1 2\n")
    assert (timeline.population, timeline.generation) == (2, 18)
    assert "timeline" in timeline.warnings[0]


@pytest.mark.parametrize("suffix", [".rle", ".mc"])
def test_the_generation_is_kept(read, suffix):
    pattern = Pattern(np.array(sorted(GLIDER)), generation=10**30)
    assert read(dump_pattern(pattern, suffix).decode()).generation == 10**30
