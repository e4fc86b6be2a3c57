"""The time-indexed method for total weighted tardiness. docs/tardiness.md explains it as a whole.

Read the modules in this order:

- `method` runs the three stages, and keeps the incumbent and the lower bound.
- `reduction` sets aside the jobs whose places are known.
- `time_grid` defines the canonical schedule, the precedences, the time windows and the integer labels.
- `subgradient` updates the Lagrangian multipliers.
- `one_cycle_free` is stage 1, a shortest path in which no job follows itself.
- `adjacent_interchange` builds the network of stage 2, and `two_cycle_free` finds shortest paths in it.
- `job_set_dp` is stage 3, a dynamic program over sets of jobs.
"""
