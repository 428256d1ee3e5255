"""Local processes and a real Dask cluster on loopback, with workers that die."""

import logging
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster
from helpers import COMMAND, ROOT

from lotlead.analysis import cluster, compare, simulate, sweep
from lotlead.data import InputError
from lotlead.solvers import SolverError
from lotlead.solvers.workers import Lost, in_order, local_pool

# Dask leaves sockets for the garbage collector when a worker is killed.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def scheduler():
    import dask

    with dask.config.set({"distributed.scheduler.allowed-failures": 1}), local_cluster(2) as running:
        yield running.scheduler_address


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


def test_local_workers_get_one_blas_thread():
    assert list(in_order(os.getenv, ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], local_pool(2, 2))) == ["1", "1"]


def test_dask_gives_identical_results(scheduler, small):
    table = sweep("parts", "*", "demand_mean", [0.8, 1.2], scale=True)
    assert compare(small, table, scheduler=scheduler).to_dict() == compare(small, table).to_dict()
    assert simulate(small, days=60, scheduler=scheduler).to_dict() == simulate(small, days=60).to_dict()


def test_killing_a_dask_worker_during_a_simulation_changes_nothing(scheduler, small):
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(2)
        victim = next(iter(client.run(os.getpid).values()))

    def kill_after_the_first(_, done, __):
        if done == 1:
            psutil.Process(victim).kill()

    arguments = {"days": 1500, "replications": 8}
    disturbed = simulate(small, scheduler=scheduler, progress=kill_after_the_first, **arguments)
    assert disturbed.to_dict() == simulate(small, **arguments).to_dict()


def test_a_cluster_without_workers_and_then_without_a_scheduler(small, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 1)
    with local_cluster(0) as empty:
        address = empty.scheduler_address
        with pytest.raises(SolverError, match="no workers"):
            simulate(small, days=5, scheduler=address)
    with pytest.raises(InputError, match="cannot reach"):
        simulate(small, days=5, scheduler=address)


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
        wait_for_the_log(tmp_path / "log", process)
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


def wait_for_the_log(file, process):
    while not file.stat().st_size and process.poll() is None:
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
