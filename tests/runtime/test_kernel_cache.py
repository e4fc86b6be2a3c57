"""A fault in the kernel cache costs only a compilation, and an edited kernel runs as edited."""

import os
import subprocess
import sys
from importlib import import_module
from pkgutil import walk_packages
from typing import NamedTuple

import numba
import pytest
from numba.core import event

import onemachine
from onemachine._runtime.compiler import cache
from onemachine._runtime.compiler.fingerprint import Fingerprint
from onemachine._runtime.kernel import Kernel, inlined, is_cached, kernel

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
from numba.core import event
from caller import total

with event.install_recorder("numba:compile") as compilations:
    print(total(5), "compiled" if compilations.buffer else "loaded")
"""
CALLEE_THEN_DIRECT = """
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

# Compiling without the cache gives the same results, and must not pass for a cache that works.
pytestmark = pytest.mark.filterwarnings("error:onemachine's kernel cache")


@pytest.fixture
def cache_files(tmp_path, monkeypatch):
    """Use an empty cache. The value is a function that lists its files of machine code."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return lambda: list(tmp_path.glob("cache/**/*.bin"))


def started(folder, callee=CALLEE):
    """Start a process that calls a kernel in that folder, and prints whether it had to compile it."""
    folder.mkdir()
    (folder / "callee.py").write_text(callee)
    (folder / "caller.py").write_text(CALLER)
    return subprocess.Popen([sys.executable, "-c", REPORT], cwd=folder, stdout=subprocess.PIPE, text=True)


def printed(process):
    return process.communicate()[0].strip()


def fresh_call():
    """Call a new kernel, which knows only what is on disk. Return its result, and how it got its code."""
    with event.install_recorder("numba:compile") as compilations:
        return kernel(lambda x: x + 1)(1), "compiled" if compilations.buffer else "loaded"


def test_copies_at_other_paths_compile_once_and_only_a_real_edit_compiles_again(tmp_path, cache_files):
    together = [started(tmp_path / name) for name in "ab"]
    assert sorted(map(printed, together)) == ["10 compiled", "10 loaded"]
    assert printed(started(tmp_path / "prose", f"# a comment\nOTHER = 1\n{CALLEE}")) == "10 loaded"
    assert printed(started(tmp_path / "constant", CALLEE.replace("= 2", "= 3"))) == "15 compiled"
    assert printed(started(tmp_path / "code", CALLEE.replace("* x", "+ x"))) == "7 compiled"


@pytest.mark.parametrize("mode", ["2", "2 --full"])
def test_under_autoreload_an_edited_callee_runs_as_edited_and_is_cached_as_such(mode, tmp_path, cache_files):
    (tmp_path / "callee.py").write_text(CALLEE)
    (tmp_path / "caller.py").write_text(CALLER)
    command, settings = [sys.executable, "-c", NOTEBOOK.format(mode=mode)], {"IPYTHONDIR": str(tmp_path)}
    shown = subprocess.check_output(command, cwd=tmp_path, env=os.environ | settings, text=True)
    assert shown.split() == ["10", "7", "8", "15", "10"]
    assert printed(started(tmp_path / "later", CALLEE.replace("* x", "+ x"))) == "7 loaded"


def test_a_kernel_that_was_first_a_callee_returns_arrays_to_python_in_later_processes(tmp_path, cache_files):
    (tmp_path / "both.py").write_text(CALLEE_THEN_DIRECT)
    for _ in range(2):
        assert subprocess.check_output([sys.executable, tmp_path / "both.py"], text=True) == "2 [0. 0.]\n"


def test_a_callee_can_print_and_raise_and_numbas_own_functions_can_call_it(cache_files, capsys):
    @inlined
    def checked(x):
        print("x is", x)
        if x < 0:
            raise ValueError("negative")
        return x

    for decorate in kernel, kernel, numba.njit:  # The first is compiled, and the second is loaded.
        caller = decorate(lambda x: checked(x) + 1)
        assert caller(1) == 2 and capsys.readouterr().out.endswith("x is 1\n")
        with pytest.raises(ValueError, match="negative"):
            caller(-1)


def test_a_kernel_is_cached_once_any_process_has_compiled_it(cache_files):
    first = kernel(lambda x: x + 2)
    assert not is_cached(first)
    assert first(1) == 3 and is_cached(first) and is_cached(kernel(first.function))
    (entry,) = cache_files()
    entry.unlink()
    assert is_cached(first) and not is_cached(kernel(first.function))


def test_the_fields_of_a_named_tuple_are_part_of_the_key(cache_files):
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
def test_a_damaged_entry_is_compiled_again_and_replaced(damage, cache_files):
    assert fresh_call() == (2, "compiled")
    (entry,) = cache_files()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [fresh_call(), fresh_call()] == [(2, "compiled"), (2, "loaded")]


def test_a_full_disk_costs_only_the_compilation(cache_files, monkeypatch):
    def full(path, data):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    assert fresh_call() == (2, "compiled") and not cache_files()


def test_a_cache_that_cannot_be_made_costs_only_the_compilation(tmp_path, cache_files):
    (tmp_path / "cache").write_text("a file")
    assert fresh_call() == (2, "compiled")


def test_a_compiler_that_hangs_is_not_waited_for(cache_files, monkeypatch):
    fresh_call()
    (entry,) = cache_files()
    entry.unlink()
    monkeypatch.setattr(cache, "_LOCK_TIMEOUT", 0.1)
    with cache._locked(entry):
        assert fresh_call() == (2, "compiled")


def test_processors_that_share_a_cache_have_entries_of_their_own(cache_files, monkeypatch):
    fresh_call()
    monkeypatch.setattr(numba.core.codegen.JITCPUCodegen, "magic_tuple", lambda _: ("another", "cpu", ""))
    assert fresh_call() == (2, "compiled") and len(cache_files()) == 2


def test_every_kernel_of_the_package_can_be_cached():
    """A kernel that uses a value which cannot be hashed would be compiled again in each process."""
    names = [
        name for _, name, _ in walk_packages(onemachine.__path__, "onemachine.") if "__main__" not in name
    ]
    kernels = [item for name in names for item in vars(import_module(name)).values() if type(item) is Kernel]
    assert kernels and [one.__name__ for one in kernels if not Fingerprint(one).cacheable] == []
