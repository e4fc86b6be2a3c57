"""The fixtures that all tests share."""

import os

import pytest
from project import ROOT

from onemachine._runtime.interpreter import execution_mode
from onemachine.study._verify import copy_project


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on up to four cores, and a selection in this process."""
    return 0 if config.option.file_or_dir or config.option.keyword else min(4, os.cpu_count())


@pytest.fixture(autouse=True, scope="session")
def compiled_by_default():
    """Every kernel is compiled, so that what a test runs does not depend on the cache or on earlier tests."""
    with execution_mode("compiled"):
        yield


@pytest.fixture(params=["compiled", "interpreted"])
def both_modes(request):
    """Run the test twice: with all kernels compiled, and as plain Python. The value is the mode's name."""
    with execution_mode(request.param):
        yield request.param


@pytest.fixture
def copy(tmp_path):
    """A copy of the project, without git, and with a space and braces in its path."""
    copy_project(ROOT, tmp_path / "a {copy}")
    return tmp_path / "a {copy}"
