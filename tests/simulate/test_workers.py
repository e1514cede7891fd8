"""Work spread over local processes, and over a Dask cluster that these tests start on loopback."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from itertools import count, islice

import pytest
from helpers import tasks
from helpers.compiled import compiled

from lifesynth import progress
from lifesynth.core.circuit import CircuitBuilder, Op, Output
from lifesynth.core.errors import LifesynthError
from lifesynth.simulate import cluster
from lifesynth.simulate.tiles import Tiles
from lifesynth.simulate.workers import spread
from lifesynth.verify.budgets import VerifierBudgets
from lifesynth.verify.judge import judge
from lifesynth.verify.simulation import checker


def local_cluster(workers):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
    )


@pytest.fixture(scope="module")
def scheduler():
    with local_cluster(2) as running:
        yield running.scheduler_address


@pytest.fixture(params=["processes", "dask"])
def where(request):
    if request.param == "processes":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("scheduler")}


def test_results_come_in_order_from_other_processes(where):
    squares, processes = zip(*spread(tasks.square_and_process, range(12), **where), strict=True)
    assert squares == tuple(n * n for n in range(12))
    assert os.getpid() not in processes


def test_one_job_or_one_item_starts_no_process():
    assert list(spread(tasks.square_and_process, [2, 4], jobs=1))[1] == (16, os.getpid())
    assert list(spread(tasks.square_and_process, [2], jobs=8)) == [(4, os.getpid())]
    assert list(spread(tasks.square_and_process, [], jobs=8)) == []


def test_a_workers_error_arrives_whole(where):
    with pytest.raises(LifesynthError) as caught:
        list(spread(tasks.refuse, [7, 8], **where))
    assert str(caught.value) == "design.bool:3: 7 is bad\n  try another"


def test_closing_abandons_endless_work_and_ends_the_workers():
    before = set(multiprocessing.active_children())
    results = spread(abs, count(), jobs=2)
    assert list(islice(results, 600)) == list(range(600))
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_work_can_be_abandoned_while_large_results_are_on_their_way():
    for _ in range(5):
        results = spread(bytes, [10**7] * 50, jobs=3)
        assert len(next(results)) == 10**7
        results.close()


def test_workers_show_no_progress_of_their_own():
    with progress.listening(lambda title, total: pytest.fail("a worker used the listener")):
        assert list(spread(tasks.report_progress, [1, 2], jobs=2)) == [None, None]


def test_a_lost_process_is_an_error():
    with pytest.raises(LifesynthError, match="worker process was lost"):
        list(spread(tasks.die, [1, 2], jobs=2))


SLEEPERS = """
import time
from lifesynth.simulate.workers import spread
try:
    for _ in spread(time.sleep, [0.2] + [600] * 20, jobs=2):
        print("working", flush=True)
except KeyboardInterrupt:
    raise SystemExit(130)
"""


@pytest.mark.parametrize(
    ("end", "status"),
    [
        pytest.param(lambda pid: os.killpg(pid, signal.SIGINT), 130, id="ctrl-c"),
        pytest.param(lambda pid: os.kill(pid, signal.SIGKILL), -signal.SIGKILL, id="killed"),
    ],
)
def test_workers_end_quietly_with_their_parent(end, status):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SLEEPERS
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True, **pipes) as run:
        assert run.stdout.readline() == "working\n"
        end(run.pid)
        # The pipes close only when the workers, which share them, have ended too.
        assert run.communicate(timeout=60) == ("", "")
    assert run.returncode == status


def test_the_verdict_is_the_same_wherever_it_is_reached(where, monkeypatch):
    monkeypatch.setattr(checker, "BUDGETS", VerifierBudgets(worth_spreading=0))
    pattern, pins, _, spec = compiled("adder")
    builder = CircuitBuilder(spec.inputs)
    inputs = list(builder.inputs.values())
    first, *others = builder.include(spec, inputs)
    rare = builder.fold(Op.AND, inputs[1::2])  # first true on vector 0b0101
    wrong = builder.build("wrong", [Output(first.name, builder.xor(first.literal, rare)), *others])
    for circuit, vectors, expected in (
        (spec, 16, ("proved", 16)),
        (spec, 10, ("sampled", 10)),
        (wrong, 16, ("failed", 0b0101 + 1)),
    ):
        check = partial(judge, engine=Tiles(), method="simulate", vectors=vectors)
        alone = check(pattern, pins, circuit)
        assert (alone.verdict, alone.vectors) == expected
        assert check(pattern, pins, circuit, **where) == alone


def test_a_lost_dask_worker_loses_no_result(scheduler, tmp_path):
    mark = tmp_path / "died"
    results = spread(partial(tasks.die_once, mark), range(12), scheduler=scheduler)
    assert list(results) == [n * n for n in range(12)]
    assert mark.exists()


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch, capfd):
    pytest.importorskip("distributed", reason="needs the dask extra")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(LifesynthError, match=f"no Dask scheduler answers at {address}"):
            list(spread(abs, [1], scheduler=address))
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize("address", ["", "nonsense://", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_a_clear_error(address):
    pytest.importorskip("distributed", reason="needs the dask extra")
    with pytest.raises(LifesynthError, match=r"tcp://127\.0\.0\.1:8786"):
        list(spread(abs, [1], scheduler=address))


def test_a_cluster_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    with local_cluster(0) as empty, pytest.raises(LifesynthError, match="has no workers"):
        list(spread(abs, [1], scheduler=empty.scheduler_address))


def test_a_scheduler_lost_midway_is_a_clear_error():
    with local_cluster(1) as running:
        results = spread(time.sleep, [0] + [0.5] * 30, scheduler=running.scheduler_address)
        next(results)
    with pytest.raises(LifesynthError, match="lost the Dask scheduler"):
        list(results)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(LifesynthError, match=r"lifesynth\[dask\]"):
        list(spread(abs, [1], scheduler="nonsense://"))
