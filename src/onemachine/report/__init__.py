"""Statistics, tables and figures that compare results with the published ones.

`side_by_side` shows a published table next to ours. `compare` and `pool` test whether they agree, cell by
cell and column by column. `versus` and `profile` compare methods with each other. `markdown` and `latex`
format any of these tables. No experiment imports this subpackage, so editing it reruns none.
"""

from ._agreement import compare, pool
from ._figures import against_published, panels, save_figure
from ._side_by_side import side_by_side
from ._statistics import Estimate, Row, excess, mean, rate_ratio, same_rate, share, verdict
from ._tables import latex, markdown, save_for_authors
from ._versus import profile, versus

__all__ = [
    "Estimate",
    "Row",
    "against_published",
    "compare",
    "excess",
    "latex",
    "markdown",
    "mean",
    "panels",
    "pool",
    "profile",
    "rate_ratio",
    "same_rate",
    "save_figure",
    "save_for_authors",
    "share",
    "side_by_side",
    "verdict",
    "versus",
]
