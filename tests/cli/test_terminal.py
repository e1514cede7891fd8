"""How the real process behaves at a terminal, in a pipe, and when it is stopped."""

import os
import pty
import signal
import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest
from helpers.command_line import COMMAND, EXAMPLES, cli, process

from lifesynth.cli.app import run
from lifesynth.pipeline import netlists

pytestmark = pytest.mark.usefixtures("here")


def test_version():
    assert cli("--version").out == f"lifesynth {version('lifesynth')}\n"


def test_completion_offers_the_installed_plugins():
    words = {"COMP_WORDS": "lifesynth flow x --placer ro", "COMP_CWORD": 4}
    ended = process(_LIFESYNTH_COMPLETE="complete_bash", **words)
    assert ended.out.split() == ["routed", "row"]


@pytest.mark.parametrize("arguments", [["synth", "a & b"], ["synth", "a & b", "--json"], ["-h"]])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("closing", [">&-", "2>&-"])
def test_a_command_works_with_a_stream_closed(closing):
    export = [*COMMAND, "export", "f = a & b", "-o", "f.blif"]
    done = subprocess.run(["sh", "-c", f'"$@" {closing}', "sh", *export], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert ".names" in Path("f.blif").read_text()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_progress_shows_on_a_terminal_and_a_stop_is_quiet_and_harmless(stop):
    Path("out").mkdir()
    Path("out/adder.rle").write_text("earlier")
    screen, terminal = pty.openpty()
    slow = ["flow", EXAMPLES / "adder.bool", "--placer", "row", "--engine", "scipy", "-o", "out"]
    running = subprocess.Popen(
        [*COMMAND, *slow],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"Verifying" not in shown:
        shown += os.read(screen, 4096)
    running.send_signal(stop)
    with suppress(OSError):  # reading fails once the process has gone
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert (running.communicate()[0], running.returncode) == (b"", 128 + stop)
    assert b"Traceback" not in shown
    assert [path.read_text() for path in Path("out").iterdir()] == ["earlier"]


def test_a_fault_of_our_own_shows_no_traceback_unless_asked(monkeypatch, capsys):
    monkeypatch.setattr(netlists, "synthesise", lambda *_: 1 / 0)
    for debug in ("", "1"):
        monkeypatch.setenv("LIFESYNTH_DEBUG", debug)
        assert run(["synth", "a & b"]) == 2
        message = capsys.readouterr().err
        assert "internal error: ZeroDivisionError" in message
        assert ("Traceback" in message) == bool(debug)
