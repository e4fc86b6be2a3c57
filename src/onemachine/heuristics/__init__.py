"""Methods that find good orders and prove nothing."""

from ._ants import Colony, ColonyRun, ant_colony
from ._dispatch import best_rule, meta
from ._dynasearch import dynasearch_step, iterated_dynasearch, zs_dyn
from ._elimination import kept_positions
from ._local_search import local_search
from ._precedence import theorem1
from ._swaps import swap_search
from ._tabu import tabu_search

__all__ = [
    "Colony",
    "ColonyRun",
    "ant_colony",
    "best_rule",
    "dynasearch_step",
    "iterated_dynasearch",
    "kept_positions",
    "local_search",
    "meta",
    "swap_search",
    "tabu_search",
    "theorem1",
    "zs_dyn",
]
