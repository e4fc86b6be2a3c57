"""A stage writes the same bytes on any workers, survives being killed, and refuses bad parameters."""

import subprocess
import sys
import time

import numba
import psutil
import pytest
from distributed import LocalCluster
from project import STUDY, edit, study_command

from onemachine import InputError, study
from onemachine.study._extras import require
from onemachine.study._parameters import read_parameters

STAGE = ["run", "notebooks/measure/metric_table2.ipynb", "sizes=[10, 20, 30]", "instances=8000"]
OUTPUTS = (
    "data/results/metric_table2.csv",
    "data/trials/metric_table2.csv.bz2",
    f"notebooks/executed/{STAGE[1][10:]}",
)


def finished(folder):
    done = study_command(folder, *STAGE)
    assert done.returncode == 0, done.stderr
    return done.stderr, written(folder)


def written(folder):
    return [(folder / name).read_bytes() for name in OUTPUTS]


def checkpoints(folder):
    return list(folder.glob(".checkpoints/*/*/[0-9]*"))


def half_started(folder):
    stage = psutil.Popen([*STUDY, *STAGE], cwd=folder, stderr=subprocess.DEVNULL)
    while len(checkpoints(folder)) < 4:
        assert stage.poll() is None
        time.sleep(0.01)
    return stage


def kill(stage):
    family = [stage, *stage.children(recursive=True)]
    for process in family:
        process.kill()
    stage.wait()


def test_a_killed_stage_resumes_and_one_worker_writes_the_same_bytes_as_two(copy, monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "2")
    _, unbroken = finished(copy)
    assert not checkpoints(copy)

    kill(half_started(copy))
    flipped, cut, *whole = checkpoints(copy)
    flipped.write_bytes(flipped.read_bytes().replace(b"1", b"2"))
    cut.write_bytes(cut.read_bytes()[:100])
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")
    messages, resumed = finished(copy)
    assert f"resuming, with {len(whole)} of" in messages
    assert resumed == unbroken and not checkpoints(copy)


def test_checkpoints_of_other_parameters_are_not_used(copy):
    kill(half_started(copy))
    edit(copy / "params.yaml", "seed: 0", "seed: 5")
    assert "resuming" not in finished(copy)[0]


def test_dask_writes_the_same_bytes_even_if_a_worker_dies(copy, monkeypatch):
    _, local = finished(copy)
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        options = "--host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard --dashboard-address 127.0.0.1:0"
        command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, *options.split()]
        workers = [subprocess.Popen(command, cwd=copy, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            monkeypatch.setenv("ONEMACHINE_SCHEDULER", cluster.scheduler_address)
            (copy / OUTPUTS[0]).unlink()
            stage = half_started(copy)
            busy = [bool(worker.processing) for worker in list(cluster.scheduler.workers.values())]
            workers[0].kill()
            assert stage.wait(300) == 0 and any(busy)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert written(copy) == local


def test_an_unknown_notebook_parameter_is_an_error(copy):
    done = study_command(copy, *STAGE, "instanses=5")
    assert done.returncode == 2 and "unknown parameter 'instanses'" in done.stderr


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("scale: 1", "scale: -1", "scale must be a number above 0"),
        ("seed: 0", "seed: one", "seed must be a whole number"),
        ("q0: 0.9", "q0: 9", "colony.q0 must be from 0 to 1"),
        ("instances: 2500", "instances: 2.5", "hybrid_table1.instances must be a whole number"),
        ("[4..100]", "[100..4]", r"hybrid_table2.sizes\[0\]"),
        ("tabu_factor", "taboo_factor", "dynasearch_table1.taboo_factor is an unknown parameter"),
        ("seed: 0", "seed: [", "params.yaml: while parsing"),
    ],
)
def test_a_bad_value_is_refused_with_its_key(old, new, message, copy):
    edit(copy / "params.yaml", old, new)
    with pytest.raises(InputError, match=message):
        read_parameters(copy)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match="the 'dask' extra"):
        require("distributed", "dask")


def test_a_trial_that_compiled_a_kernel_is_measured_again(monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")
    late_kernel = numba.njit(lambda x: x + 1)

    def trial(n, index, rng):
        cold = index == 2 and not late_kernel.signatures
        return {"cold": cold, "draw": late_kernel(rng.random()) if index == 2 else 0}

    trials = study.run_trials(trial, "test", [1], 4)
    assert not trials.cold.any() and trials.draw[2] == study.trial_rng(0, "test", 1, 2).random() + 1
