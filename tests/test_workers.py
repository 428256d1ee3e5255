"""Local processes and a real Dask cluster on loopback, with workers that die."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from distributed import Client
from helpers import COMMAND, ROOT

from lotlead.analysis import compare, simulate, sweep
from lotlead.data import InputError
from lotlead.runtime import cluster
from lotlead.runtime.workers import Lost, in_order, in_turns, local_pool
from lotlead.solvers import SolverError


@contextmanager
def dask_cluster(folder, workers):
    """Dask's own programs, killed at the end: closing a LocalCluster whose workers have died can hang."""
    file = folder / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", "0"]] + [["worker", "--nthreads", "1"]] * workers
    environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
    with (folder / "log").open("w") as log:
        started = [
            psutil.Popen([sys.executable, "-m", "dask", *each, *shared], stderr=log, env=environment)
            for each in commands
        ]
    try:
        wait_for_text(file, started[0])
        with Client(scheduler_file=str(file), set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
            address = client.scheduler.address
        yield address
    finally:
        for process in started:
            for each in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            process.communicate()


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask"), workers=2) as address:
        yield address


@pytest.fixture(params=["local", "dask"])
def pool(request):
    return (
        local_pool(2, 4)
        if request.param == "local"
        else cluster.choose_pool(1, request.getfixturevalue("scheduler"), 4)
    )


def test_a_worker_that_dies_once_loses_nothing(pool, tmp_path):
    def square(number):
        if number == 1 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return number**2

    assert list(in_order(square, range(4), pool)) == [0, 1, 4, 9]
    assert (tmp_path / "died").exists()


def test_a_task_that_always_kills_its_worker_loses_only_itself(pool):
    assert list(in_order(lambda number: os._exit(1) if number == 1 else number, range(4), pool)) == [0, Lost(), 2, 3]


def test_turns_go_on_where_they_left_off_although_a_worker_dies(pool, tmp_path):
    def count_up(number):
        if number == 21 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return number + 1

    turns = in_turns(count_up, [10, 20, 30], pool, lambda number: number % 10 < 3, at_once=2)
    assert sorted(turns) == [11, 12, 13, 21, 22, 23, 31, 32, 33]


def test_local_workers_get_one_blas_thread():
    assert list(in_order(os.getenv, ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], local_pool(2, 2))) == ["1", "1"]


def test_stopping_local_workers_leaks_nothing():
    command = [*COMMAND, "simulate", ROOT / "data/examples/small", "--days", "5", "--jobs", "2"]
    complaints = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    assert [line for line in complaints if not line.startswith("Warning: ")] == []


def test_dask_gives_identical_results(scheduler, small):
    table = sweep("parts", "*", "demand_mean", [0.8, 1.2], scale=True)
    assert compare(small, table, scheduler=scheduler).to_dict() == compare(small, table).to_dict()
    assert simulate(small, days=60, scheduler=scheduler).to_dict() == simulate(small, days=60).to_dict()


def test_killing_a_dask_worker_during_a_simulation_changes_nothing(scheduler, small):
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        victim = next(iter(client.run(os.getpid).values()))

    victims = [victim]

    def kill_after_the_first(_, done, __):
        if done and victims:
            psutil.Process(victims.pop()).kill()

    arguments = {"days": 50_000, "replications": 4}
    disturbed = simulate(small, scheduler=scheduler, progress=kill_after_the_first, **arguments)
    assert disturbed.to_dict() == simulate(small, **arguments).to_dict()


def test_a_cluster_without_workers_and_then_without_a_scheduler(small, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 1)
    with dask_cluster(tmp_path, workers=0) as address, pytest.raises(SolverError, match="no workers"):
        simulate(small, days=5, scheduler=address)
    with pytest.raises(InputError, match="cannot reach"):
        simulate(small, days=5, scheduler=address)


def test_a_scheduler_that_goes_away_gives_our_own_error(small, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 2)

    def kill_the_scheduler(_, done, __):
        for child in psutil.Process().children() if done else ():
            if is_alive(child) and {"scheduler", str(tmp_path / "scheduler.json")} <= set(child.cmdline()):
                child.kill()

    with dask_cluster(tmp_path, workers=1) as address, pytest.raises(SolverError, match="lost the Dask scheduler"):
        simulate(small, days=10**7, replications=2, scheduler=address, progress=kill_the_scheduler)


def test_without_dask_installed(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`dask` extra"):
        simulate(small, scheduler="tcp://127.0.0.1:1")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
@pytest.mark.parametrize("arguments", [["--starts", "300"], ["--starts", "300", "--jobs", "2"], ["--solver", "bonmin"]])
def test_ctrl_c_stops_and_leaves_no_workers(arguments, tmp_path):
    command = [*COMMAND, "solve", ROOT / "data/examples/factory", "--tee", "--out", tmp_path / "plan", *arguments]
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(
            command,
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process,
    ):
        wait_for_text(tmp_path / "log", process)
        parent, has_workers = psutil.Process(process.pid), arguments[-1] != "300"
        while has_workers and process.poll() is None and sum(child.cpu_times().user for child in parent.children()) < 2:
            time.sleep(0.1)
        children = parent.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
    assert process.returncode == 130
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert bool(children) == has_workers
    assert not (tmp_path / "plan").exists()
    for _ in range(300):
        if not any(map(is_alive, children)):
            break
        time.sleep(0.1)
    assert not any(map(is_alive, children))


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_an_endless_simulation(small):
    def interrupt_soon(_, done, __):
        if not done:
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(small, days=10**12, progress=interrupt_soon)
    finally:
        signal.signal(signal.SIGINT, previous)


def wait_for_text(file, process):
    while not (file.exists() and file.stat().st_size) and process.poll() is None:
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
