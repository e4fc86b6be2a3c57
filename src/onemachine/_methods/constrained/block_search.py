"""The block search: a memetic algorithm, whose orders are improved by iterated local search.

It has four nested levels. From the inside out:

1. A *descent* exchanges adjacent blocks of jobs until no exchange improves the order (see `exchanges`).
2. An *iterated local search* repeats a random exchange, called a kick, and a descent. It accepts a worse
   order with a small probability, as simulated annealing does (`_iterate`).
3. A *population* holds ten orders that level 2 has improved. Two of them are crossed, and the improved child
   may replace a member (`_evolve`).
4. A population that has stopped improving is replaced by a new one (`block_search`).

Every order respects the precedences. An order may miss deadlines, at a penalty that rises while descents end
in infeasible orders and falls while they end in feasible ones. Orders are ranked by `merit`, so a feasible
order always beats an infeasible one.
"""

from functools import partial

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import INFINITY, Floats, Ints, bare_kernel, inlined
from ...model._objectives import (
    MAX_LATENESS,
    TARDINESS,
    ConstrainedProblem,
    Outcome,
    Problem,
    as_constrained,
    completion_times_by_job,
)
from .atcs import mean_changeover
from .exchanges import (
    ACTIVE,
    COST,
    JOB,
    OVERRUN,
    SLOPE,
    D,
    Neighbourhood,
    Sequence,
    W,
    descend,
    empty_sequence,
    exchange,
    keeps_precedences,
    reschedule,
)

_POPULATION_SIZE = 10
_SIMILAR = 0.15  # two orders are similar if at most this share of the jobs have different successors in them
_MAX_STALE_CHILDREN = 60  # so many children in a row without a new best order end a population
_MIN_PATIENCE = 100  # kicks in a row without a gain that end an iterated local search; more above 63 jobs
_MEAN_KICK_LENGTH = 3.0  # the mean number of jobs in each block of a kick, beyond the first
_KICK_ATTEMPTS = 45  # random draws to find a kick that keeps the precedences
_SHORTER_BLOCK, _LONGER_BLOCK = 20, 200  # the most jobs in the two blocks of a move
_TOLERANCE = 0.2  # the changeover time that a move may add, as a share of the mean changeover
_NO_TOLERANCE_LIMIT = INFINITY // 4
_TEMPERATURE = 0.05  # as a share of the mean changeover; see `_iterate`
_MAKESPAN_TEMPERATURE = 0.3  # as a share of the mean changeover that a good order uses
_PENALTY_RISE, _PENALTY_FALL = 1.3, 0.9
_PROHIBITIVE_PENALTY = 1e30
CURRENT, LOWEST, HIGHEST = range(3)  # the entries of `penalties`, for each unit of time past a deadline

Merit = tuple[float, int]
Population = dict[Merit, Ints]


def merit(problem: ConstrainedProblem, order: Ints) -> Merit:
    """Return the total time by which the order misses deadlines, and then its value. Less is better."""
    return float(problem.overruns(order).sum(dtype=float)), problem.value(order)


@inlined
def _kick(seq: Sequence, penalty: float) -> None:
    """Exchange two random adjacent blocks. They get shorter with each draw that breaks a precedence."""
    size = seq.at.shape[1]
    for attempt in range(_KICK_ATTEMPTS):
        mean = _MEAN_KICK_LENGTH * (1 - attempt / _KICK_ATTEMPTS)
        j = 2 + int(np.random.random() * (size - 3))
        i = max(1, j - 1 - int(np.random.exponential() * mean))
        k = min(size - 1, j + 1 + int(np.random.exponential() * mean))
        if keeps_precedences(seq, i, j, k):
            exchange(seq, i, j, k, penalty)
            return


@inlined
def _copy(order: Ints, into: Ints) -> None:
    for k in range(len(order)):
        into[k] = order[k]


@bare_kernel
def _iterate(
    seq: Sequence,
    orders: Ints,
    moves: Neighbourhood,
    penalties: Floats,
    patience: int,
    temperature: float,
    lower_bound: float,
    seed: int,
    budget: Budget,
) -> int:
    """Descend, then kick and descend until `patience` kicks in a row fail. Returns the number of descents.

    orders[0] has the starting order, and receives the best one. orders[1] is scratch space for the current
    one. A worse order becomes the current one if its extra cost is below a random threshold. The threshold is
    exponentially distributed, and its mean is what delaying all jobs by `temperature` would cost.
    """
    np.random.seed(seed)
    best, current, trial = orders[0], orders[1], seq.at[JOB, 1:-1]
    descents, last_gain = 0, 0
    best_overrun, best_cost, current_cost = np.inf, np.inf, np.inf
    _copy(best, current)
    while (
        descents - last_gain <= patience and (best_overrun or best_cost > lower_bound) and not spent(budget)
    ):
        penalty = penalties[CURRENT]
        _copy(current, trial)
        reschedule(seq, 1, penalty)
        if descents:
            _kick(seq, penalty)
        elif not seq.sums[OVERRUN, -1]:
            penalty = _PROHIBITIVE_PENALTY  # the first descent is long, so it must keep the order feasible
        descend(seq, moves, penalty, budget)
        descents += 1
        overrun = seq.sums[OVERRUN, -1]
        cost = np.inf if overrun else seq.sums[COST, -1]
        if overrun < best_overrun or cost < best_cost:
            last_gain = descents
        if overrun <= best_overrun:
            if cost <= best_cost:
                best_overrun, best_cost = overrun, cost
                _copy(trial, best)
            if cost <= current_cost + temperature * seq.sums[SLOPE, -1] * np.random.exponential():
                current_cost = cost
                _copy(trial, current)
        penalty = penalties[CURRENT] * (_PENALTY_RISE if overrun else _PENALTY_FALL)
        penalties[CURRENT] = min(max(penalty, penalties[LOWEST]), penalties[HIGHEST])
    return descents


class _LocalSearch:
    """The iterated local search. All its calls share the kicks that are left, the penalty and the budget."""

    def __init__(
        self, problem: ConstrainedProblem, kicks: int, lower_bound: int, seed: int, budget: Budget
    ) -> None:
        self.problem, self.kicks, self.lower_bound, self.budget = problem, kicks, lower_bound, budget
        self.rng = np.random.default_rng(seed)
        self.seq = empty_sequence(problem)
        # At first, a unit of time past a deadline costs more than a delay of all jobs by one unit.
        self.penalties = (float(problem.w.sum()) + 1) * np.array([1, 1e-6, 1e3])
        self.patience = max(_MIN_PATIENCE, problem.n**2 // 40)
        self.changeover = mean_changeover(problem)
        self.blocks = Neighbourhood(_SHORTER_BLOCK, _LONGER_BLOCK, int(_TOLERANCE * self.changeover))
        self.temperature = _TEMPERATURE * self.changeover

    def is_finished(self, best: Merit) -> bool:
        """Check whether the kicks or the time are used up, or an order of that merit is optimal."""
        return self.kicks <= 0 or self.budget.spent or best <= (0, self.lower_bound)

    def _minimise(self, order: Ints, lower_bound: int) -> Ints:
        """Minimise the sum of the costs that `self.seq` gives the jobs.

        The kicks use the neighbourhood that adds little changeover time, which is quick to search. Before and
        after them, one descent moves single jobs whatever changeover that adds.
        """
        orders, blocks, temperature = np.array([order, order]), self.blocks, self.temperature
        single_jobs = Neighbourhood(1, _LONGER_BLOCK, _NO_TOLERANCE_LIMIT)
        kicks, bound = min(self.patience, self.kicks), float(lower_bound)
        for moves, patience in (blocks, 0), (single_jobs, 0), (blocks, kicks), (single_jobs, 0):
            self.seq.jobs[:, ACTIVE], seed = 1, int(self.rng.integers(2**32))
            self.kicks -= _iterate(
                self.seq, orders, moves, self.penalties, patience, temperature, bound, seed, self.budget
            )
        return np.array(orders[0])

    def _minimise_makespan(self, order: Ints) -> Ints:
        """Minimise the maximum lateness for a common due date, as the end of the closing dummy job.

        No job's position matters in itself, so both blocks of a move may be long. A good order uses
        changeovers far below the mean of all. So the tolerance and the temperature follow the mean of the
        nonzero changeovers in a starting order, at its lowest so far.
        """
        self.seq.jobs[:-1, W], self.seq.jobs[-1, W] = 0, 1
        used = self.problem.constraints.changeovers(order)
        self.changeover = min(self.changeover, used.sum() / max(1, np.count_nonzero(used)))
        self.blocks = Neighbourhood(_LONGER_BLOCK, _LONGER_BLOCK, int(self.changeover))
        self.temperature = _MAKESPAN_TEMPERATURE * self.changeover
        return self._minimise(order, self.lower_bound + int(self.problem.d[0]))

    def improve(self, order: Ints) -> Ints:
        """Return the best order found from `order`, which must respect the precedences."""
        problem = self.problem
        if problem.kind != MAX_LATENESS:
            return self._minimise(order, self.lower_bound)
        if not np.ptp(problem.d):
            return self._minimise_makespan(order)
        # The maximum lateness is at most a target if no job is tardy against the due dates d + target. The
        # first target is the lower bound. After each failure, the step down to the next is cut to 1/8.
        step = INFINITY
        while step and not self.is_finished(merit(problem, order)):
            step = max(1, min(step, problem.value(order) - self.lower_bound))
            target = problem.value(order) - step
            self.seq.jobs[:-1, D] = problem.d + target
            order = min(self._minimise(order, 0), order, key=partial(merit, problem))
            if merit(problem, order) > (0, target):
                step = 0 if step == 1 else (step + 7) // 8
        return order


def _crossover(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Linear order crossover: a segment of `first` keeps its positions, and the rest run as in `second`."""
    low, high = np.sort(rng.integers(0, len(first) + 1, 2))
    others = second[~np.isin(second, first[low:high])]
    return np.concatenate([others[:low], first[low:high], others[low:]])


def _admit(population: Population, child_merit: Merit, child: Ints) -> None:
    """Add a child to the population, if it is good enough.

    To keep the population diverse, the child competes with the member that is most like it, if they are
    similar. Otherwise it competes with the worst member.
    """
    successor = np.full(len(child), -1)
    successor[child[:-1]] = child[1:]
    members = np.array(list(population.values()))
    distances = (successor[members[:, :-1]] != members[:, 1:]).sum(axis=1)
    nearest_merit = list(population)[distances.argmin()]
    if child_merit not in population and distances.min() <= _SIMILAR * len(child):
        if nearest_merit < child_merit:
            return
        del population[nearest_merit]
    population[child_merit] = child
    if len(population) > _POPULATION_SIZE:
        del population[max(population)]


def _evolve(search: _LocalSearch, first: Ints) -> Ints:
    """Return the best order of one population, which starts from `first` and from random orders."""
    problem, rng = search.problem, search.rng
    population, child, stale = {merit(problem, first): first}, first, 0
    while stale <= _MAX_STALE_CHILDREN and not search.is_finished(min(population)):
        child = search.improve(problem.constraints.keeping_precedences(child))
        child_merit = merit(problem, child)
        stale = 0 if child_merit < min(population) else stale + 1
        _admit(population, child_merit, child)
        if len(population) < _POPULATION_SIZE:
            child = rng.permutation(problem.n)
        else:
            parents = rng.permutation(list(population.values()))
            child = _crossover(parents[0], parents[1], rng)
    return population[min(population)]


def _one_light_job_dominates(problem: ConstrainedProblem, order: Ints) -> bool:
    """Check whether one job of less than the greatest weight causes most of the weighted tardiness."""
    ends = completion_times_by_job(problem.p, problem.r, order, problem.constraints.changeovers(order))
    costs = problem.w * np.maximum(ends - problem.d, 0)
    worst = costs.argmax()
    return problem.kind == TARDINESS and costs[worst] > costs.sum() / 2 and problem.w[worst] < problem.w.max()


def block_search(
    problem: Problem, initial: Ints, kicks: int, lower_bound: int, seed: int, budget: Budget
) -> Outcome:
    """Return the best order found from `initial`. It respects the precedences, but may miss deadlines.

    The search stops after about `kicks` descents, when the budget is spent, or at a feasible order whose
    value is `lower_bound`.
    """
    problem = as_constrained(problem)
    search = _LocalSearch(problem, kicks, lower_bound, seed, budget)
    rng, best, first = search.rng, initial, initial
    while problem.n > 1 and not search.is_finished(merit(problem, best)):
        if _one_light_job_dominates(problem, best):
            # Such an order is a deep local optimum, far from the orders that spread the tardiness over
            # several jobs. A population that is bred under equal weights finds those.
            equal = problem._replace(w=np.where(problem.w > 0, problem.w.max(), 0))
            seed = int(rng.integers(2**32))
            first = _evolve(
                _LocalSearch(equal, search.kicks // 2, lower_bound, seed, budget.share(0.3)), first
            )
        best = min(best, _evolve(search, first), key=partial(merit, problem))
        first = problem.constraints.keeping_precedences(rng.permutation(problem.n))
    return Outcome(best)
