import os

import pytest
from project import ROOT

from onemachine.study._verify import copy_project


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on up to four cores, and a selection in this process."""
    return 0 if config.option.file_or_dir or config.option.keyword else min(4, os.cpu_count())


@pytest.fixture
def copy(tmp_path):
    """A copy of the project, without git, and with a space and braces in its path."""
    copy_project(ROOT, tmp_path / "a {copy}")
    return tmp_path / "a {copy}"
