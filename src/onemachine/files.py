"""Reading tables of jobs, and saving schedules and comparisons."""

from ._planner.plans.write import write
from ._planner.tables.read import read

__all__ = ["read", "write"]
