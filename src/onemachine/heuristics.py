"""Methods that find good orders and prove nothing."""

from ._methods.heuristics.dispatch import best_rule
from ._methods.heuristics.local_search import local_search
from .dynasearch import dynasearch_step, iterated_dynasearch, meta, tabu_search, theorem1, zs_dyn
from .hybrid import Colony, ColonyRun, ant_colony, kept_positions, swap_search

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
