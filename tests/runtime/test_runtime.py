"""The kernel cache is only a cache, an edited kernel runs as edited, and files are replaced whole."""

import os
import stat
import subprocess
import sys
import threading
import time
from importlib import import_module
from pkgutil import walk_packages
from typing import NamedTuple
from unittest import mock

import numba
import pytest

import onemachine
from onemachine import InputError
from onemachine._runtime.atomic import atomic
from onemachine._runtime.budget import supervise
from onemachine._runtime.compiler import cache, dispatch
from onemachine._runtime.compiler.fingerprint import Fingerprint
from onemachine._runtime.kernel import COMPILING, Kernel, inlined, kernel, waiting_for

CALLEE = """
from onemachine._runtime.kernel import inlined
FACTOR = 2

@inlined
def scaled(x):
    return FACTOR * x
"""
CALLER = """
import numpy as np
from callee import scaled
from onemachine._runtime.kernel import kernel

@kernel
def total(n):
    return np.ones(scaled(n), np.int64).sum()
"""
REPORT = """
from unittest import mock
from caller import total
from onemachine._runtime.compiler import dispatch

with mock.patch.object(dispatch, "build", wraps=dispatch.build) as build:
    print(total(5), "compiled" if build.called else "loaded")
"""
BOTH = """
import numpy as np
from onemachine._runtime.kernel import kernel

zeros = kernel(lambda n: np.zeros(n))
print(kernel(lambda n: len(zeros(n)))(2), zeros(2))
"""
NOTEBOOK = """
import os, pathlib, time
from IPython import InteractiveShell

shell, callee = InteractiveShell(), pathlib.Path("callee.py")
shell.run_cell("%load_ext autoreload\\n%autoreload {mode}\\nfrom caller import total\\nprint(total(5))")
for step, (old, new) in enumerate([("* x", "+ x"), ("= 2", "= 3"), ("+ x", "* x"), ("= 3", "= 2")], 1):
    callee.write_text(callee.read_text().replace(old, new))
    os.utime(callee, (time.time() + 5 * step,) * 2)
    shell.run_cell("print(total(5))")
"""


@pytest.fixture
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return lambda: [path for path in tmp_path.glob("cache/*/*/*") if path.suffix != ".lock"]


def started(folder, callee=CALLEE):
    folder.mkdir()
    (folder / "callee.py").write_text(callee)
    (folder / "caller.py").write_text(CALLER)
    return subprocess.Popen([sys.executable, "-c", REPORT], cwd=folder, stdout=subprocess.PIPE, text=True)


def printed(process):
    return process.communicate()[0].strip()


def fresh_call():
    """A new dispatcher knows only what is on disk."""
    with mock.patch.object(dispatch, "build", wraps=dispatch.build) as build:
        return kernel(lambda x: x + 1)(1), "compiled" if build.called else "loaded"


def test_copies_at_other_paths_compile_once_and_only_a_real_edit_compiles_again(tmp_path, entries):
    together = [started(tmp_path / name) for name in "ab"]
    assert sorted(map(printed, together)) == ["10 compiled", "10 loaded"]
    assert printed(started(tmp_path / "prose", f"# a comment\nOTHER = 1\n{CALLEE}")) == "10 loaded"
    assert printed(started(tmp_path / "constant", CALLEE.replace("= 2", "= 3"))) == "15 compiled"
    assert printed(started(tmp_path / "code", CALLEE.replace("* x", "+ x"))) == "7 compiled"


@pytest.mark.parametrize("mode", ["2", "2 --full"])
def test_under_autoreload_an_edited_callee_runs_as_edited_and_is_cached_as_such(mode, tmp_path, entries):
    (tmp_path / "callee.py").write_text(CALLEE)
    (tmp_path / "caller.py").write_text(CALLER)
    command, settings = [sys.executable, "-c", NOTEBOOK.format(mode=mode)], {"IPYTHONDIR": str(tmp_path)}
    shown = subprocess.check_output(command, cwd=tmp_path, env=os.environ | settings, text=True)
    assert shown.split() == ["10", "7", "8", "15", "10"]
    assert printed(started(tmp_path / "later", CALLEE.replace("* x", "+ x"))) == "7 loaded"


def test_a_kernel_that_was_first_a_callee_returns_arrays_to_python_in_later_processes(tmp_path, entries):
    (tmp_path / "both.py").write_text(BOTH)
    for _ in range(2):
        assert subprocess.check_output([sys.executable, tmp_path / "both.py"], text=True) == "2 [0. 0.]\n"


def test_a_callee_can_print_and_raise_and_numbas_own_functions_can_call_it(entries, capsys):
    @inlined
    def checked(x):
        print("x is", x)
        if x < 0:
            raise ValueError("negative")
        return x

    for decorate in kernel, kernel, numba.njit:  # compiled, loaded, foreign
        caller = decorate(lambda x: checked(x) + 1)
        assert caller(1) == 2 and capsys.readouterr().out.endswith("x is 1\n")
        with pytest.raises(ValueError, match="negative"):
            caller(-1)


def test_the_clock_stops_for_the_works_own_compiling_only():
    def compile_for(wait):
        with waiting_for(COMPILING), numba.core.compiler_lock.global_compiler_lock:
            wait()

    def until_spent(budget):
        with waiting_for(COMPILING):
            time.sleep(0.2)
            stood_still = not budget.spent
        give_up = time.monotonic() + 30
        while not budget.spent and time.monotonic() < give_up:
            time.sleep(0.01)
        return stood_still, budget.spent

    done = threading.Event()
    threading.Thread(target=compile_for, args=[done.wait], daemon=True).start()
    outcome, _, _ = supervise(until_spent, 0.15, 1, lambda *_: None)
    done.set()
    assert outcome == (True, True)


def test_the_fields_of_a_named_tuple_are_part_of_the_key(entries):
    for fields, expected in ("ab", 1), ("ba", 2):
        pair = NamedTuple("Pair", [(name, int) for name in fields])(1, 2)
        assert kernel(lambda pair: pair.a)(pair) == expected


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-99],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
    ids=["empty", "cut", "flipped"],
)
def test_a_damaged_entry_is_compiled_again_and_mended(damage, entries):
    assert fresh_call() == (2, "compiled")
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [fresh_call(), fresh_call()] == [(2, "compiled"), (2, "loaded")]


def test_a_full_disk_costs_only_the_compilation(entries, monkeypatch):
    def full(path, data):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    assert fresh_call() == (2, "compiled") and not entries()


def test_a_cache_that_cannot_be_made_costs_only_the_compilation(tmp_path, entries):
    (tmp_path / "cache").write_text("a file")
    assert fresh_call() == (2, "compiled")


def test_a_compiler_that_hangs_is_not_waited_for(entries, monkeypatch):
    fresh_call()
    (entry,) = entries()
    entry.unlink()
    monkeypatch.setattr(cache, "_PATIENCE", 0.1)
    with cache._sole_compiler(entry):
        assert fresh_call() == (2, "compiled")


def test_processors_that_share_a_cache_have_entries_of_their_own(entries, monkeypatch):
    fresh_call()
    monkeypatch.setattr(numba.core.codegen.JITCPUCodegen, "magic_tuple", lambda _: ("another", "cpu", ""))
    assert fresh_call() == (2, "compiled") and len(entries()) == 2


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
@pytest.mark.parametrize("mode", [0o400, 0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(mode, tmp_path):
    (path := tmp_path / "plan.csv").write_text("old")
    path.chmod(mode)
    with atomic(path) as draft:
        draft.write_text("new")
        assert not draft.stat().st_mode & 0o077
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    (path := tmp_path / "plan.csv").write_text("old")
    with pytest.raises(InputError, match="plan.csv: cannot be written: No space"), atomic(path) as draft:
        draft.write_text("ne")
        raise OSError(28, "No space left on device")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_every_kernel_of_the_package_can_be_cached():
    """One that uses a value which the fingerprint cannot see into is compiled in each process."""
    names = [
        name for _, name, _ in walk_packages(onemachine.__path__, "onemachine.") if "__main__" not in name
    ]
    kernels = [item for name in names for item in vars(import_module(name)).values() if type(item) is Kernel]
    assert kernels and [one.__name__ for one in kernels if not Fingerprint(one).lasting] == []
