import re
import subprocess
import tracemalloc

import numpy as np
import pytest

from lifesynth.core import limits
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.pattern import Pattern
from lifesynth.formats.life import rle
from lifesynth.formats.life.rle import format_rle, parse_rle

GLIDER = {(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)}


def cells(text):
    return parse_rle(text, "a.rle").to_set()


def refusal(text, kind=LifesynthError):
    with pytest.raises(kind) as caught:
        parse_rle(text, "a.rle")
    return str(caught.value)


def test_a_count_before_the_end_of_a_row_skips_rows():
    assert cells("o3$o!") == {(0, 0), (0, 3)}


@pytest.mark.parametrize(
    "text",
    [
        "bo$2bo$3o!",
        "bo$2bo$3o",
        "x=3,y=3\nbo$2bo$3o!",
        "x = 0, y = 0, rule = B3/S23\nbob$2bo$3o$$!",
        "  X = 3 , Y = 3 , Rule = B3/S23\n b o $ 2 b o $\t3o !",
        "#C wow!\nx = 3, y = 3\nbo$2\nbo$\n#C between!\n3o!\n9o x = 3",
        ".A$2.A$3A!",
        "bx$2by$3x!",
        "#r 23/3\nbo$2bo$3o!",
    ],
)
def test_untidy_spellings_of_a_glider(text):
    assert cells(text) == GLIDER


@pytest.mark.parametrize("rule", ["b3/s23", "23/3", "S23/B3", "B3S23", "Life", "B3/S23:T0,0"])
def test_spellings_of_the_rule(rule):
    assert cells(f"x = 3, y = 3, rule = {rule}\nbo$2bo$3o!") == GLIDER


@pytest.mark.parametrize("rule", ["B36/S23", "3/23", "B3/S23:T48,48", "B3/S23H", "B36/S23History"])
def test_another_rule_is_refused_by_name(rule):
    assert refusal(f"#C\nx = 1, y = 1, rule = {rule}\npA!").startswith(f"a.rle:2: the rule {rule} ")
    assert rule in refusal(f"#r {rule}\no!")


@pytest.mark.parametrize(
    "line", ["#CXRLE Pos=-5,7", "#CXRLE Gen=12 Pos = -5, +7", "#CXRLE Pos=-5,7 Gen=3", "#R -5 7"]
)
def test_the_position_is_kept(line):
    pattern = parse_rle(f"{line}\nx = 2, y = 2\n$bo!", "a.rle")
    assert (pattern.corner, pattern.to_set(), pattern.comments) == ((-5, 7), {(-4, 8)}, ())
    written = re.sub(r" Gen=\d+", "", format_rle(pattern))
    assert written == "#CXRLE Pos=-5,7\nx = 2, y = 2, rule = B3/S23\n$bo!\n"


def test_the_corner_gives_way_to_cells_beyond_it():
    pattern = Pattern(np.array([[-2, 3]]), corner=(0, 0))
    assert format_rle(pattern) == "#CXRLE Pos=-2,0\nx = 1, y = 4, rule = B3/S23\n3$o!\n"


def test_comments_are_kept():
    pattern = parse_rle("#N Dot\n#O Anon\n#C one\n#c two\n# three\n#C\no! four\n#C five", "a.rle")
    assert pattern.comments == ("#N Dot", "#O Anon", "one", "two", "three", "", "four", "five")
    assert format_rle(pattern).startswith("#N Dot\n#O Anon\n#C one\n#C two\n")


@pytest.mark.parametrize(
    "comment", ["a\n9o!", "a\u20289o", "a\x0c9o\0", "#r B36/S23", "o" * 50_000]
)
def test_no_comment_becomes_cells(comment):
    text = format_rle(Pattern(np.array(sorted(GLIDER)), comments=(comment,)))
    assert all(line.startswith("#C") and len(line) < 5_000 for line in text.splitlines()[:-2])
    assert cells(text) == GLIDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#C\nx = 3, y = 3\nbo$\n2b?o!", "a.rle:4:3: '?'"),
        ("2oB!", "a.rle:1:3: 'B'"),
        ("2opA!", "a.rle:1:4: 'A'"),
        ("x = 3\no!", "a.rle:1: the header"),
        ("x = 3, y = 3\nbo$\n12", "a.rle:3: the last count"),
        ("#CXRLE Pos=3\no!", "a.rle:1: the position"),
        ("#CXRLE Pos=3,4.5\no!", "a.rle:1: the position"),
        ("", "holds no pattern"),
        ("#C only this\n", "holds no pattern"),
    ],
)
def test_errors_name_the_place(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("2000000000o!", limits.POPULATION),
        ("1000000o$" * 51, limits.POPULATION),
        ("o3000000000bo!", limits.EXTENT),
        ("o2000000000$2000000000$o!", limits.EXTENT),
        ("9" * 5000 + "o!", limits.EXTENT),
        (f"#CXRLE Pos={'9' * 5000},0\no!", limits.COORDINATE),
    ],
    ids=range(6),
)
def test_limits_come_before_the_memory_is_spent(text, limit):
    tracemalloc.start()
    message = refusal(text, LimitError)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert f"{limit:,}" in message
    assert peak < 2**20


def test_the_largest_extent_is_read_and_written():
    far = limits.EXTENT - 1
    assert cells(format_rle(Pattern.of([(0, 0), (far, far)]))) == {(0, 0), (far, far)}
    with pytest.raises(LimitError):
        format_rle(Pattern.of([(0, 0), (far + 1, 0)]))


def soup():
    random = np.random.default_rng(1)
    return Pattern(np.argwhere(random.random((400, 300)) < random.random(300) ** 8))


def test_lines_are_short_and_break_between_runs():
    lines = format_rle(soup()).splitlines()[1:]
    assert all(len(line) <= 70 and re.fullmatch(r"(\d*[bo$!])+", line) for line in lines)


def test_one_very_long_line():
    assert parse_rle("".join(format_rle(soup()).splitlines()[1:]), "a.rle") == soup()


def test_chunks_leave_no_seams(monkeypatch):
    text = format_rle(soup())
    monkeypatch.setattr(rle, "_CHUNK", 37)
    assert format_rle(soup()) == text
    assert parse_rle(text, "a.rle") == soup()


@pytest.mark.needs("bgolly")
@pytest.mark.parametrize("body", ["o0bo0$o!", "o1\n2bo!", "ox$.A!", "3o2$\n#C x\n2o!3o", "o$$o"])
def test_odd_runs_mean_what_they_do_in_golly(tmp_path, body):
    text = f"x = 0, y = 0, rule = B3/S23\n{body}\n"
    (tmp_path / "in.rle").write_text(text)
    command = ["bgolly", "-q", "-q", "-m", "0", "-o", "out.rle", "in.rle"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert cells(text) == cells((tmp_path / "out.rle").read_text())
