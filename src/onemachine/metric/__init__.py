"""The metric paper (Lazarev, Lemtyuzhnikova and Pravdivets, 2021): approximation by a nearby easy instance.

The problem is 1|r_j|ΣT, total tardiness on one machine with release dates. The method *projects* an instance
on to a class that is easy to solve: it finds the nearest instance of that class. It then uses the optimal
order of the projection on the original jobs. The distance ρ between the two instances bounds the error.

| In the paper | Here |
|---|---|
| §2, Theorem 1: the normal form | `model.normal_form` |
| §3.2, Lemmas 2 to 5: the distance ρ, and its three terms | `distance`, `distance_terms` |
| §3.3, Theorem 3: the method, whose error is at most 2ρ | `approximate`, `best_of_classes` |
| §3.3: the linear program that finds the nearest instance of a class | `project_lp`, `JobClass` |
| §3.4, Theorem 4, Lemmas 6 and 7: other objectives | `Metric`, `sum_metric`, `max_metric` |
| §3.5, Table 1: the classes | `CLASSES` |
| §3.5, (3.11) to (3.13), Lemma 8: the nearest instance in closed form | `project` |
| §3.5: the exact solvers of the classes P and R0 | `baptiste`, `hybrid.decomposition` |
| §3.5, Tables 2 and 3 | `study.protocols.metric_pair` and `metric_errors` |
| Not in the paper: sharper bounds, also after the data change | `one_sided`, `error_bound`, `recheck` |

notebooks/essays/metric_method.ipynb has the method in plain Python.
"""

from ._baptiste import baptiste
from ._classes import CLASSES, JobClass
from ._guarantees import Recheck, error_bound, one_sided, recheck
from ._lp import project_lp
from ._method import Approximation, approximate, best_of_classes
from ._metrics import Metric, Projection, distance, distance_terms, max_metric, sum_metric
from ._projection import project

__all__ = [
    "CLASSES",
    "Approximation",
    "JobClass",
    "Metric",
    "Projection",
    "Recheck",
    "approximate",
    "baptiste",
    "best_of_classes",
    "distance",
    "distance_terms",
    "error_bound",
    "max_metric",
    "one_sided",
    "project",
    "project_lp",
    "recheck",
    "sum_metric",
]
