"""The kernel cache is only a cache, and files are replaced whole."""

import os
import stat
import subprocess
import sys
from typing import NamedTuple

import numba
import pytest

from onemachine import InputError
from onemachine._runtime import cache
from onemachine._runtime.atomic import atomic
from onemachine._runtime.fingerprint import fingerprint
from onemachine._runtime.kernel import kernel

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

print(total(5), "loaded" if total.stats.cache_hits else "compiled")
"""


@pytest.fixture
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return lambda: [path for path in tmp_path.glob("cache/*/*/*") if path.suffix != ".lock"]


def started(folder, callee=CALLEE):
    folder.mkdir()
    (folder / "callee.py").write_text(callee)
    (folder / "caller.py").write_text(CALLER)
    return subprocess.Popen([sys.executable, folder / "caller.py"], stdout=subprocess.PIPE, text=True)


def printed(process):
    return process.communicate()[0].strip()


def fresh_call():
    """A new dispatcher knows only what is on disk."""
    function = kernel(lambda x: x + 1)
    return function(1), "loaded" if function.stats.cache_hits else "compiled"


def test_copies_at_other_paths_compile_once_and_only_a_real_edit_compiles_again(tmp_path, entries):
    together = [started(tmp_path / name) for name in "ab"]
    assert sorted(map(printed, together)) == ["10 compiled", "10 loaded"]
    assert printed(started(tmp_path / "prose", f"# a comment\nOTHER = 1\n{CALLEE}")) == "10 loaded"
    assert printed(started(tmp_path / "constant", CALLEE.replace("= 2", "= 3"))) == "15 compiled"
    assert printed(started(tmp_path / "code", CALLEE.replace("* x", "+ x"))) == "7 compiled"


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


def test_an_edit_outside_the_kernels_changes_no_key(monkeypatch):
    """A kernel that uses a value which `fingerprint` cannot see into is compiled again after any edit."""
    modules = [module for name, module in sys.modules.items() if name.startswith("onemachine.")]
    kernels = [
        item for module in modules for item in vars(module).values() if type(item) is cache.CachedKernel
    ]
    before = list(map(fingerprint, kernels))
    monkeypatch.setattr("onemachine._runtime.fingerprint.source_hash", lambda: "edited")
    assert (
        kernels and [one for one, key in zip(kernels, before, strict=True) if fingerprint(one) != key] == []
    )
