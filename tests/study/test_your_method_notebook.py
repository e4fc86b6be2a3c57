"""The notebook for researchers needs nothing but the installed package."""

import os
import shutil
import subprocess
import sys

from project import ROOT, code_of


def test_the_researchers_notebook_runs_from_a_wheel_in_an_empty_folder(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), installed := tmp_path / "installed", "zip")
    (empty := tmp_path / "empty").mkdir()
    code = code_of(ROOT / "notebooks/your_own/your_method.ipynb")
    code += (
        "\nprint(study.__file__, f'reference proved: {benchmarked.proved.all()}; imported: {len(imported)}')"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=empty, env=environment, text=True)
    assert "dynasearch & published" in printed and str(installed) in printed
    assert "reference proved: True; imported: 50" in printed
