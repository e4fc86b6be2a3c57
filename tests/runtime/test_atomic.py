"""A file is replaced whole or not at all."""

import os
import stat

import pytest

from onemachine import InputError
from onemachine._runtime.atomic import atomic


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
@pytest.mark.parametrize("mode", [0o400, 0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(mode, tmp_path):
    (path := tmp_path / "plan.csv").write_text("old")
    path.chmod(mode)
    with atomic(path) as draft:
        draft.write_text("new")
        assert not draft.stat().st_mode & 0o077
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


def test_a_failed_write_leaves_the_old_file_and_no_temporary_file(tmp_path):
    (path := tmp_path / "plan.csv").write_text("old")
    with pytest.raises(InputError, match="plan.csv: cannot be written: No space"), atomic(path) as draft:
        draft.write_text("ne")
        raise OSError(28, "No space left on device")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
