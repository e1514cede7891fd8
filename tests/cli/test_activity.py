"""What a log shows of long work."""

import re
import time
from types import SimpleNamespace

from lifesynth import progress
from lifesynth.cli import activity


def test_a_log_gets_lines_with_a_count_that_falls(monkeypatch, capsys):
    monkeypatch.setattr(activity, "SECONDS_A_LINE", 0.01)

    def wait_for(pattern):
        said = ""
        for _ in range(3000):
            if re.search(pattern, said := said + capsys.readouterr().err):
                return True
            time.sleep(0.01)
        return False

    with activity.progress_shown(), progress.task("Placing [b]"):
        with progress.task("Routing", 2000) as advance:
            assert wait_for(r"\[0:00:\d\d\] Routing: 2,000 left\n")
            advance(500)
            assert wait_for(r"Routing: 1,500 of 2,000 left, [\d,.]+ a second, about [\d:]+ more\n")
        assert wait_for(r"Placing \[b\]\n")


def test_the_time_that_is_left_follows_the_recent_speed(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(activity, "time", clock)
    task = activity._Task("Clearing conflicts", 7000)
    for steps, outlook in (
        (6000, "1,000 of 7,000 left, 100 a second, about 0:00:10 more"),
        (120, "880 of 7,000 left, 2 a second, about 0:07:20 more"),
        (0, "880 left"),
    ):
        clock.now += activity.RECENT_SECONDS
        task.advance(steps)
        assert task.outlook() == outlook


def test_quick_work_writes_nothing(capsys):
    with activity.progress_shown(), progress.task("Routing", 2) as advance:
        advance(1)
    assert capsys.readouterr() == ("", "")
