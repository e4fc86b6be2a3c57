"""The dynasearch paper (Bożejko and Wodecki): local search in a neighbourhood of exponential size.

The problem is 1||ΣwU, the total weight of late jobs on one machine. Each function takes
``jobs.problem("weighted-late-jobs")``. Our copy of the paper has lost most of its formulas, so we use the
standard ones from the works that it cites. The essay notebooks/essays/dynasearch_method.ipynb has sections 2
to 4 in plain Python, and checks that both versions give the same orders.

- **Section 2, Theorem 1.**
  `theorem1` gives the pairs of jobs whose order conditions (a) to (c) fix. Pass them to a search as
  `precedes`. For this objective they can exclude every optimal order.
- **Section 3, the swap dynasearch neighbourhood.**
  `dynasearch_step` finds the best set of swaps whose spans do not overlap, by dynamic programming.
- **Section 4, the algorithms.**
  `meta` is META, the starting order. `zs_dyn` is ZS_DYN, and its `restarts` is Max_it. With ``restarts=0`` it
  is a single descent, around which you can write a perturbation of your own.
- **Section 5, Table 1.**
  ``generators.potts_van_wassenhove(..., weighted=True)`` draws the instances, and
  ``study.replicate("dynasearch_table1")`` runs the experiment. The paper says that its tabu search is adapted
  from one for weighted tardiness, makes compound moves, and runs for 2n² iterations. It gives no more detail,
  so `tabu_search` follows that outline with details of our own.

`iterated_dynasearch` is not in the paper. It adds insertions, and is tuned for weighted tardiness.
"""

from ._meta import meta
from ._search import dynasearch_step, iterated_dynasearch, zs_dyn
from ._tabu import tabu_search
from ._theorem1 import theorem1

__all__ = ["dynasearch_step", "iterated_dynasearch", "meta", "tabu_search", "theorem1", "zs_dyn"]
