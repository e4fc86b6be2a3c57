"""Trials give the same records on any workers, and a lost worker never loses a record."""

import os
import threading
import time

import numba
import pytest
from distributed import LocalCluster

from onemachine import InputError, Instance, study
from onemachine.study import _workers

KILLER = r"test, n = 2, instances 3 to 3: this chunk kills its workers"


def trials(fate=None, marker=None):
    """The instance (2, 3) ends its worker: "always", or "once". A local function is sent as its code."""

    def trial(n, index, rng):
        if (n, index) == (2, 3) and (fate == "always" or (fate == "once" and not marker.exists())):
            if marker:
                marker.touch()
            os._exit(1)
        return {"draw": rng.random(), "process": os.getpid()}

    return study.run_trials(trial, "test", [1, 2], 6)


@pytest.fixture
def expected(monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")
    return list(trials().draw)


@pytest.fixture
def cluster(expected, monkeypatch):
    """A scheduler on this machine, as yet without workers."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster:
        monkeypatch.setenv("ONEMACHINE_SCHEDULER", cluster.scheduler_address)
        yield cluster


def test_local_workers_outlive_one_death_and_name_a_chunk_that_always_kills(expected, tmp_path, monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "2")
    with pytest.raises(InputError, match=KILLER):
        trials("always")
    assert list(trials("once", tmp_path / "died").draw) == expected and (tmp_path / "died").exists()


def test_a_cluster_without_workers_is_waited_for_and_then_does_the_work(cluster, expected, tmp_path, capsys):
    threading.Timer(1, cluster.scale, [1]).start()
    found = trials("once", tmp_path / "died")
    assert "Waiting for a worker" in capsys.readouterr().err
    assert list(found.draw) == expected and os.getpid() not in set(found.process)
    with pytest.raises(InputError, match=KILLER):
        trials("always")


def test_a_benchmark_runs_on_a_cluster(cluster):
    cluster.scale(1)
    here = os.getpid()
    methods = {"remote": lambda problem, seed: [1, 0] if os.getpid() != here else None}
    assert list(study.benchmark({"x": Instance([3, 1], [3, 1])}, methods).remote_value) == [1]


def test_a_cluster_that_loses_all_its_workers_ends_the_run(cluster, tmp_path, monkeypatch):
    def trial(n, index, rng):
        (tmp_path / "begun").touch()
        time.sleep(0.5)
        return {}

    def take_away():
        while not (tmp_path / "begun").exists():
            time.sleep(0.05)
        cluster.scale(0)

    monkeypatch.setattr(_workers, "_WAIT_FOR_NEW_WORKERS", 0.5)
    cluster.scale(1)
    threading.Thread(target=take_away, daemon=True).start()
    with pytest.raises(InputError, match="all workers .* are gone, with this unfinished: test, n = 1"):
        study.run_trials(trial, "test", [1], 19)


def test_a_lost_scheduler_ends_the_run(cluster, tmp_path):
    def trial(n, index, rng):
        (tmp_path / "begun").touch()
        time.sleep(0.5)
        return {}

    def close():
        while not (tmp_path / "begun").exists():
            time.sleep(0.05)
        cluster.close()

    cluster.scale(1)
    threading.Thread(target=close, daemon=True).start()
    with pytest.raises(InputError, match="no longer answers"):
        study.run_trials(trial, "test", [1], 19)


def test_a_trial_that_compiled_a_kernel_is_measured_again(monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")
    late_kernel = numba.njit(lambda x: x + 1)

    def trial(n, index, rng):
        cold = index == 2 and not late_kernel.signatures
        return {"timed_cold": cold, "draw": late_kernel(rng.random()) if index == 2 else 0}

    found = study.run_trials(trial, "test", [1], 4)
    assert not found.timed_cold.any() and found.draw[2] == study.trial_rng(0, "test", 1, 2).random() + 1
