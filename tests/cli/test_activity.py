"""What a log shows of long work."""

import re
import time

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


def test_quick_work_writes_nothing(capsys):
    with activity.progress_shown(), progress.task("Routing", 2) as advance:
        advance(1)
    assert capsys.readouterr() == ("", "")
