import pytest
from project import ROOT

from onemachine.study._verify import copy_project


@pytest.fixture
def copy(tmp_path):
    """A copy of the project, without git and with a space and braces in its path."""
    copy_project(ROOT, tmp_path / "a {copy}")
    return tmp_path / "a {copy}"
