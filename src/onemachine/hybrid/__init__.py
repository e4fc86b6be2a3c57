"""The hybrid paper (Gafarov, 2006): ant colony optimisation (ACO), and ants that follow an exact algorithm.

The problem is 1||ΣT, total tardiness on one machine. Each function takes ``jobs.problem()``. The essay
notebooks/essays/hybrid_method.ipynb has all the algorithms in plain Python, and checks that both versions
give the same results.

- **Section 1, the exact method.**
  `kept_positions` is the list L(N, t) of the positions that elimination rules 1 to 4 leave for the longest
  job. Unlike Lemma 2, it keeps ties. `decomposition` is the procedure ProcL, or Algorithm A.
- **Section 2, ACO.**
  `ant_colony` is one run. `Colony` holds the parameters α, β, ρ, q₀ and m, and the heuristic η. The local
  search that follows each ant is `swap_search`.
- **Section 3, the hybrid.**
  ``ant_colony(problem, hybrid=True)``. An ant runs ProcL, but draws just one position from each L(N, t).
- **Section 4, Table 1.**
  `generators.potts_van_wassenhove` draws the instances. ``study.replicate("hybrid_table1")`` runs the
  experiment, and the next three tables are named likewise.
- **Section 5, Table 2.**
  `generators.case_b1` draws instances of case B-1, formula (1). `b1_modified` is "B-1 modified".
- **Section 6, Tables 3 and 4.**
  `generators.canonical` turns the numbers from `generators.even_odd_partition` into jobs. `b1_canonical` is
  "B-1 canonical".

The paper does not say how the swap search continues after an improvement, or whether the pheromone reinforces
an order as it was before or after that search. We distinguish three interpretations:

- **Literal**, ``Colony(swap_search="first", reinforce="searched", m=100)``, takes each sentence in its
  plainest sense.
- **Backtracking**, ``Colony(swap_search="recursive", reinforce="built", m=1)``, is the one that our tables
  and `study.replicate` use, because its pheromone rule follows the text. Its search and its m = 1 were
  found by fitting the published tables.
- **Last ant reinforced**, ``Colony(swap_search="recursive", reinforce="latest", m=1)``, reinforces each ant's
  own order, which strains the text. It too was found by fitting.

The defaults of `Colony` are the literal interpretation, but with m = 1.
"""

from ._ants import Colony, ColonyRun, ant_colony
from ._case_b1 import b1_canonical, b1_modified
from ._decomposition import decomposition
from ._elimination import kept_positions
from ._swap_search import swap_search

__all__ = [
    "Colony",
    "ColonyRun",
    "ant_colony",
    "b1_canonical",
    "b1_modified",
    "decomposition",
    "kept_positions",
    "swap_search",
]
