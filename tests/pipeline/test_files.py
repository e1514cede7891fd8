"""A set of files is replaced whole or not at all, and never over an input."""

import errno
import os
import signal
import threading
from pathlib import Path

import pytest
from helpers.command_line import cli

from lifesynth.core.errors import LifesynthError
from lifesynth.pipeline.files import write_files

NAMES = ("a", "b", "c")
NEW = {Path(name): b"new" for name in NAMES}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def at_call(monkeypatch, name, number, action):
    """Run `action` just before a call of `os.<name>`."""
    real, calls = getattr(os, name), iter(range(100))

    def wrapped(*arguments, **keywords):
        if next(calls) == number:
            action()
        return real(*arguments, **keywords)

    monkeypatch.setattr(os, name, wrapped)


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("number", range(3))
def test_a_full_disk_at_any_step_leaves_the_earlier_set(here, monkeypatch, step, number):
    def fail():
        raise OSError(28, "No space left on device")

    write_files({Path("a"): b"old", Path("c"): b"old"})
    at_call(monkeypatch, step, number, fail)
    with pytest.raises(LifesynthError, match=f"{NAMES[number]}: cannot be written: No space"):
        write_files(NEW)
    assert contents(here) == {"a": b"old", "c": b"old"}


@pytest.mark.parametrize("number", range(3))
def test_ctrl_c_waits_until_the_set_is_whole(here, monkeypatch, number):
    write_files(dict.fromkeys(NEW, b"old"))
    at_call(monkeypatch, "replace", number, lambda: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_files(NEW)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert contents(here) == dict.fromkeys(NAMES, b"new")


@pytest.mark.parametrize("alias", ["spec", "./folder/../spec", "soft", "hard"])
def test_no_name_of_an_input_is_overwritten(here, alias):
    Path("spec").write_text("mine")
    Path("folder").mkdir()
    Path("soft").symlink_to("spec")
    Path("hard").hardlink_to("spec")
    with pytest.raises(LifesynthError, match="would overwrite an input"):
        write_files({Path("other"): b"", Path(alias): b""}, [Path("spec")])
    assert Path("spec").read_text() == "mine"
    assert not Path("other").exists()


def test_an_input_is_safe_behind_a_folder_yet_to_be_made(here):
    Path("spec").write_text("mine")
    with pytest.raises(LifesynthError, match="would overwrite an input"):
        write_files({Path("absent/../spec"): b""}, [Path("spec")])


def test_targets_that_cannot_be_files_are_named(here):
    Path("file").touch()
    Path("loop").symlink_to("loop")
    for target in (".", "file/below", "x" * 300, "loop"):
        with pytest.raises(LifesynthError, match="cannot be written"):
            write_files({Path(target): b""})
    with pytest.raises(LifesynthError, match="two outputs"):
        write_files({Path("a"): b"", here / "a": b""})


def test_links_and_permissions_survive(here):
    Path("real").write_text("old")
    Path("real").chmod(0o640)
    Path("link").symlink_to("real")
    write_files({Path("link"): b"new"})
    assert Path("link").is_symlink()
    assert Path("real").read_bytes() == b"new"
    assert Path("real").stat().st_mode & 0o777 == 0o640


def test_a_pipe_is_written_to_and_stays_a_pipe(here):
    os.mkfifo("pipe")
    writer = threading.Thread(target=write_files, args=({Path("pipe"): b"through"},))
    writer.start()
    assert Path("pipe").read_bytes() == b"through"
    writer.join()
    assert Path("pipe").is_fifo()


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(here, monkeypatch):
    def refuse(dir):
        assert dir == here
        raise OSError(errno.EROFS, os.strerror(errno.EROFS), ".scratch")

    monkeypatch.setattr("lifesynth.pipeline.files.TemporaryFile", refuse)  # root may write anywhere
    monkeypatch.setattr("lifesynth.pipeline.flow.run_flow", pytest.fail)
    said = cli("flow", "f = a", "-o", "new/deep", status=2).err
    assert said == "error: new/deep/expression.rle: cannot be written: Read-only file system\n"
