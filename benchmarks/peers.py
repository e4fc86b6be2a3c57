"""Models for three general-purpose solvers, the *peers*: CP-SAT, didppy and HiGHS.

Each function returns the best order that its solver found, or None, and whether it is proved optimal.

For ΣwU, all three choose the set of on-time jobs, as a knapsack problem with one capacity constraint for each
due date. Only CP-SAT also handles ΣwU with release dates, by optional intervals. For tardiness without
release dates, CP-SAT and didppy are given the precedences of Emmons's first dominance rule.
"""

from typing import Any, NamedTuple

Answer = tuple[list[int] | None, bool]


class Jobs(NamedTuple):
    """An instance as plain lists, so that a peer's process need not import onemachine."""

    p: list[int]
    d: list[int]
    r: list[int]
    w: list[int]
    objective: str

    @property
    def counts_late_jobs(self) -> bool:
        return self.objective.endswith("late-jobs")

    @property
    def horizon(self) -> int:
        return sum(self.p) + max(self.r)

    def by_due_date(self) -> list[int]:
        return sorted(range(len(self.p)), key=self.d.__getitem__)

    def on_time_first(self, on_time: set[int]) -> list[int]:
        return sorted(self.by_due_date(), key=lambda j: j not in on_time)

    def predecessors(self, j: int) -> list[int]:
        """Return the jobs that Emmons's rule puts before j: no longer, due no later and no lighter."""
        p, d, r, w, _ = self
        no_worse = [i for i in range(len(p)) if p[i] <= p[j] and d[i] <= d[j] and w[i] >= w[j]]
        return [] if any(r) else [i for i in no_worse if (p[i], d[i], -w[i], i) < (p[j], d[j], -w[j], j)]


def cp_sat(jobs: Jobs, seconds: float) -> Answer:
    """Solve a constraint-programming model in which the jobs are intervals that must not overlap."""
    from ortools.sat.python import cp_model

    (p, d, r, w, _), every, model = jobs, range(len(jobs.p)), cp_model.CpModel()
    if jobs.counts_late_jobs and any(r):
        x = [model.new_bool_var("") for _ in every]
        starts = [model.new_int_var(r[j], max(r[j], d[j] - p[j]), "") for j in every]
        model.add_no_overlap(
            [model.new_optional_fixed_size_interval_var(starts[j], p[j], x[j], "") for j in every]
        )
        model.add_bool_and([~x[j] for j in every if r[j] + p[j] > d[j]])
        model.maximize(cp_model.LinearExpr.weighted_sum(x, w))
    elif jobs.counts_late_jobs:
        x, load = [model.new_bool_var("") for _ in every], 0
        for j in jobs.by_due_date():
            before, load = load, model.new_int_var(0, max(0, d[j]), "")
            model.add(load == before + p[j] * x[j])
        model.maximize(cp_model.LinearExpr.weighted_sum(x, w))
    else:
        x = [model.new_int_var(r[j], jobs.horizon - p[j], "") for j in every]
        late = [model.new_int_var(0, jobs.horizon - min(0, d[j]), "") for j in every]
        model.add_no_overlap([model.new_fixed_size_interval_var(x[j], p[j], "") for j in every])
        for j in every:
            model.add(late[j] >= x[j] + p[j] - d[j])
            for i in jobs.predecessors(j):
                model.add(x[i] + p[i] <= x[j])
        model.minimize(cp_model.LinearExpr.weighted_sum(late, w))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    if jobs.counts_late_jobs and any(r):
        order = sorted(every, key=lambda j: (not solver.value(x[j]), solver.value(starts[j]), p[j]))
    else:
        order = _order(jobs, [solver.value(variable) for variable in x])
    return order, status == cp_model.OPTIMAL


def _order(jobs: Jobs, x: list[float]) -> list[int]:
    """Build the order from each job's on-time flag or start time."""
    if jobs.counts_late_jobs:
        return jobs.on_time_first({j for j, flag in enumerate(x) if flag > 0.5})
    return sorted(range(len(x)), key=x.__getitem__)


def didp(jobs: Jobs, seconds: float) -> Answer:
    """Solve a dynamic program by complete anytime beam search. An earlier time dominates a later one."""
    import didppy as dp

    (p, d, r, w, _), n, model = jobs, len(jobs.p), dp.Model()
    now, rest = model.add_int_resource_var(target=0, less_is_better=True), dp.IntExpr.state_cost()

    def step(name: str, cost: Any, effects: list[Any], needs: list[Any]) -> None:
        model.add_transition(dp.Transition(name=name, cost=cost + rest, effects=effects, preconditions=needs))

    if jobs.counts_late_jobs:
        ranked, k = jobs.by_due_date(), model.add_element_var(model.add_object_type(n + 1), target=0)
        length, due, weight = (model.add_int_table([x[j] for j in ranked] + [0])[k] for x in (p, d, w))
        step("on time", 0, [(k, k + 1), (now, now + length)], [now + length <= due])
        step("late", weight, [(k, k + 1)], [])
        model.add_base_case([k == n])
    else:
        kind = model.add_object_type(n)
        left = model.add_set_var(kind, target=list(range(n)))
        for j in range(n):
            end = dp.max(now, r[j]) + p[j]
            ready = (left & model.create_set_const(kind, jobs.predecessors(j))).is_empty()
            effects = [(left, left.remove(j)), (now, end)]
            step(str(j), w[j] * dp.max(0, end - d[j]), effects, [left.contains(j), ready])
        model.add_base_case([left.is_empty()])
    model.add_dual_bound(0)
    found = dp.CABS(model, time_limit=seconds, quiet=True).search()
    if found.cost is None:
        return None, False
    names = [transition.name for transition in found.transitions]
    if jobs.counts_late_jobs:
        on_time = {j for j, name in zip(ranked, names, strict=True) if name == "on time"}
        return jobs.on_time_first(on_time), found.is_optimal
    return list(map(int, names)), found.is_optimal


def highs(jobs: Jobs, seconds: float) -> Answer:
    """Solve the time-indexed integer program: a path through time that uses each job exactly once."""
    import highspy
    import numpy as np

    (p, d, r, w, _), n = jobs, len(jobs.p)
    columns: list[tuple[float, float, bool, dict[int, int]]] = []  # cost, upper bound, is integer, entries
    if jobs.counts_late_jobs:
        rank, right_sides = {j: k for k, j in enumerate(jobs.by_due_date())}, [0] * (n + 1)
        columns += [(-w[j], 1, True, {rank[j]: p[j]}) for j in range(n)]
        columns += [
            (0, max(0, d[j]), False, {k: -1, k + 1: 1} if k + 1 < n else {k: -1}) for j, k in rank.items()
        ]
    else:
        starts = [(j, t) for j in range(n) for t in range(r[j], jobs.horizon - p[j] + 1)]
        right_sides = [1] * (n + 1) + [0] * (jobs.horizon - 1) + [-1]
        columns += [
            (w[j] * max(0, t + p[j] - d[j]), 1, True, {j: 1, n + t: 1, n + t + p[j]: -1}) for j, t in starts
        ]
        columns += [(0, 1, False, {n + t: 1, n + t + 1: -1}) for t in range(jobs.horizon)]
    solver = highspy.Highs()
    for option in (
        ("output_flag", False),
        ("threads", 1),
        ("time_limit", float(seconds)),
        ("mip_rel_gap", 0.0),
    ):
        solver.setOptionValue(*option)
    for side in right_sides:
        solver.addRow(side, side, 0, [], [])
    for cost, upper, _integer, entries in columns:
        solver.addCol(cost, 0, upper, len(entries), list(entries), list(entries.values()))
    kinds = np.array([integer for _, _, integer, _ in columns], np.uint8)
    solver.changeColsIntegrality(len(kinds), np.arange(len(kinds), dtype=np.int32), kinds)
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, False
    x = list(solver.getSolution().col_value)
    x = x[:n] if jobs.counts_late_jobs else [t for (_, t), flag in zip(starts, x, strict=False) if flag > 0.5]
    return _order(jobs, x), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


# For each peer, the module that it needs and the function that runs it.
PEERS = {"CP-SAT": ("ortools", cp_sat), "didppy": ("didppy", didp), "HiGHS": ("highspy", highs)}
