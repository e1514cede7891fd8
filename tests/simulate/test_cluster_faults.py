"""Schedulers and workers that misbehave. All are started here, on loopback."""

import json
import os
import shutil
import signal
import socket
import socketserver
import subprocess
import sys
import sysconfig
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from helpers.command_line import ROOT, cli, process

from lifesynth.core.errors import WorkerError
from lifesynth.simulate import cluster
from lifesynth.simulate.workers import spread

pytest.importorskip("distributed", reason="needs the dask extra")


@contextmanager
def answering(reply):
    """A server that says `reply` to every caller, and then nothing; with None, it hangs up."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            if reply is not None:
                self.request.sendall(reply)
                over.wait()

    over = threading.Event()
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            over.set()
            server.shutdown()


@pytest.mark.parametrize(
    "reply",
    [b"", b"HTTP/1.1 400 Bad Request\r\n\r\n", b"SSH-2.0-x\r\n", bytes(64), None],
    ids=["silent", "http", "ssh", "zeros", "hangs up"],
)
def test_a_server_that_is_no_scheduler_is_one_error(reply, monkeypatch, capfd):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with answering(reply) as address:
        ended = cli("compare", "a & b", "--scheduler", address, status=2)
    assert ended.err.splitlines()[0] == f"error: no Dask scheduler answers at {address}"
    assert capfd.readouterr().err == ""


def test_a_bad_scheduler_is_no_regression(here, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    Path("f.bool").write_text("f = a")
    with answering(b"") as address:
        options = ("--baseline", "b.json", "--update", "--placer", "row", "--scheduler", address)
        assert "no Dask scheduler" in cli("regress", "f.bool", *options, status=2).err


class Farm:
    """A scheduler and its workers, as processes that cannot see this checkout."""

    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, site=""):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            port = str(free.getsockname()[1])
        options = ("--no-nanny", "--nthreads", "1", "--worker-port", port)
        self._start("worker", self.address, *options, site=site)
        return f"tcp://127.0.0.1:{port}"

    def _start(self, role, *arguments, site=""):
        path = [str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        started = subprocess.Popen(
            [sys.executable, "-S", "-m", f"distributed.cli.dask_{role}", *arguments, *local],
            cwd=self._folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(path)},
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(started.wait)
        self._stack.callback(started.kill)
        return started


@pytest.fixture
def farm(tmp_path):
    with ExitStack() as stack:
        yield Farm(tmp_path, stack)


@pytest.fixture
def site(tmp_path):
    """A copy of lifesynth in its installed shape."""
    for folder in ("lifesynth", "synth", "place", "simulate", "verify"):
        target = tmp_path / "site/lifesynth" / folder.removeprefix("lifesynth")
        shutil.copytree(ROOT / folder, target, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path / "site"


def test_a_scheduler_that_freezes_or_dies_in_mid_run(farm, site, monkeypatch, capfd):
    farm.add_worker(site)
    for stop, cause in ((signal.SIGSTOP, "has not answered for 1 s"), (signal.SIGKILL, "lost the")):
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 10)
        results = spread(time.sleep, [0.1] * 30, scheduler=farm.address)
        next(results)
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
        farm.scheduler.send_signal(stop)
        with pytest.raises(WorkerError, match=cause):
            list(results)
        farm.scheduler.send_signal(signal.SIGCONT)
    assert capfd.readouterr().err == ""


def test_a_worker_without_lifesynth_is_named(farm):
    worker = farm.add_worker()
    ended = process("compare", "a & b", "--scheduler", farm.address, status=2)
    cause, _hint = ended.err.splitlines()
    assert cause == f"error: the Dask worker {worker} lacks lifesynth"


def test_a_worker_with_other_code_is_named_whether_it_comes_late_or_early(farm, site):
    with (site / "lifesynth/simulate/tiles.py").open("a") as source:
        source.write("CHANGED = True\n")
    worker = farm.add_worker(site)
    for _ in ("late", "early"):
        with pytest.raises(WorkerError, match=f"{worker} has other lifesynth code"):
            next(spread(abs, [1], scheduler=farm.address))
