"""The generated tables can be solved, and PyJobShop's model of them is the same problem as ours."""

from importlib.util import find_spec

import pytest

from benchmarks import changeovers


@pytest.mark.skipif(not find_spec("pyjobshop"), reason="pyjobshop is not installed")
def test_pyjobshop_proves_our_optimum_under_all_constraints():
    cases = changeovers.generated([6], [changeovers.PARTS], 0, families=3)
    table = changeovers.run(cases, list(changeovers.SOLVERS), 60)
    assert table.proved.all() and (table.groupby("instance").value.nunique() == 1).all()
