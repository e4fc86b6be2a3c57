"""If one of numba's internals is missing, kernels are compiled without the cache, with a warning.

Each test removes an internal in a process of its own, as a later version of numba might by renaming it.
"""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import numba, numpy as np
from numba.core import codegen, compiler, environment, registry
{removal}
import onemachine as om
from onemachine._runtime import simd
from onemachine._runtime.budget import UNLIMITED, spent
from onemachine._runtime.kernel import Kernel
from onemachine.model._objectives import order_value

def uses_all_features(problem, order, budget):
    return order_value(problem, order), simd.less(simd.repeat(5), simd.counting()), spent(budget)

compiled = Kernel(uses_all_features, dict(_nrt=False))
print(*compiled(om.Instance([4, 2, 6], [5, 6, 5]).problem(), np.arange(3), UNLIMITED))
assert compiled.dispatcher.signatures
"""


def run(removal, cache):
    """Return what the script has written to stderr, once its result has been checked."""
    command = [sys.executable, "-c", SCRIPT.format(removal=removal)]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "7 192 False\n"), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    "removal",
    [
        "del registry.CPUDispatcher",  # This is needed when the cache's module is imported,
        "del codegen.CPUCodegen.magic_tuple",  # this when a dispatcher is made,
        "del compiler.CompileResult._reduce",  # and this when machine code is stored.
    ],
)
def test_without_an_internal_a_kernel_is_compiled_with_one_warning(removal, tmp_path):
    assert run(removal, tmp_path).count("RuntimeWarning: onemachine's kernel cache does not work") == 1


def test_without_an_internal_for_loading_a_cached_kernel_is_compiled_again(tmp_path):
    assert run("", tmp_path) == ""
    for removal in "del compiler.CompileResult._rebuild", "del environment._rebuild_env":
        assert "kernel cache does not work" in run(removal, tmp_path)
