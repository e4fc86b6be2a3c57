"""Dispatch rules, local searches and ant colonies. They find good orders, but do not prove them optimal.

Each takes a `Problem`, from `Instance.problem`. At its `time_limit`, or on Ctrl-C, a search returns the best
order that it has found so far.
"""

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
