"""Runs lifesynth's command line for the tests: in this process, or as a real one."""

import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from lifesynth.cli.app import run

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "lifesynth"]


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(*arguments, status=0):
    """Run a command, and insist on its exit status."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        ended = Ended(run([str(word) for word in arguments]), out.getvalue(), err.getvalue())
    return _checked(ended, status)


def process(*arguments, status=0, **environment):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=300,
    )
    return _checked(Ended(done.returncode, done.stdout, done.stderr), status)


def _checked(ended, status):
    assert ended.status == status, ended
    assert "Traceback" not in ended.err, ended.err
    assert "internal error" not in ended.err, ended.err
    return ended


def pip(*arguments):
    """Run pip on local sources, with the build tools at hand and no network."""
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *offline], check=True)


def offer_plugins(folder, monkeypatch, source, entries):
    """Put a package named `outsider`, with these entry points, on this process's path."""
    from lifesynth.pipeline import registry

    info = folder / "outsider-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outsider\nVersion: 1\n")
    lines = "".join(f"{name} = {target}\n" for name, target in entries.items())
    (info / "entry_points.txt").write_text(f"[{registry.GROUP}]\n{lines}")
    (folder / "outsider.py").write_text(source)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "outsider", raising=False)
    found = registry._entries.__wrapped__()
    monkeypatch.setattr(registry, "_entries", lambda: found)
