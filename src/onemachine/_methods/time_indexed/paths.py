"""Stage 1 of the time-indexed method: the cheapest path in which no job follows itself.

A job need not run exactly once, but earns a reward each time that it does. Each time keeps two labels: its
cheapest path, and its cheapest that ends in another job. Jobs of no length are on no path.
"""

import numpy as np

from ..._runtime.kernel import Ints, bare_kernel, inlined
from ..._runtime.simd import WIDTH, counting, if_equal, if_less, less, load, repeat, store
from .time_grid import REACHED, UNREACHED, Timeline, avoiding

# A stretch is a row: a job, the first and the last end that are left to it there, and the job's data.
JOB, FIRST, LAST, _LENGTH, _BASE, _SLOPE = range(6)
PAD = WIDTH  # time t has its labels in column PAD + t, so that whole lanes can be read near the ends
_BATCH = 8 * WIDTH  # times that share one list of stretches


@inlined
def _insert(best: int, second: int, label: int, mask: int) -> tuple[int, int]:
    if (label ^ best) & mask:
        second = min(second, max(best, label))
    return min(best, label), second


@bare_kernel
def _label(stretches: Ints, reward: Ints, mask: int, idle: bool, labels: Ints, lists: Ints) -> None:
    """A job of at least WIDTH reads only labels from before a block of WIDTH times, so fills it at once."""
    best, second, horizon = labels[0], labels[1], labels.shape[1] - 2 * PAD - 1
    long, short = lists[0], lists[1]
    longs = shorts = opened = 0
    for block in range(0, horizon + 1, WIDTH):
        if block % _BATCH == 0:
            longs, shorts = (
                _still_open(stretches, long, longs, block),
                _still_open(stretches, short, shorts, block),
            )
            while opened < len(stretches) and stretches[opened, FIRST] < block + _BATCH:
                if stretches[opened, _LENGTH] >= WIDTH:
                    long[longs], longs = opened, longs + 1
                else:
                    short[shorts], shorts = opened, shorts + 1
                opened += 1

        times = repeat(block) + counting()
        bests = seconds = none = repeat(UNREACHED | mask)
        for k in range(longs):
            stretch = stretches[np.uint64(long[k])]
            job, start = stretch[JOB], max(0, PAD + block - stretch[_LENGTH])
            prior = load(best, start)
            prior = if_equal(prior & repeat(mask), repeat(job), load(second, start), prior)
            cost = repeat(stretch[_BASE]) + repeat(stretch[_SLOPE]) * times
            cost = if_less(cost, repeat(0), repeat(0), cost)
            offer = (prior & repeat(~mask)) + cost + repeat(job - reward[np.uint64(job)])
            offer = if_less(times, repeat(stretch[FIRST]), none, offer)
            offer = if_less(repeat(stretch[LAST]), times, none, offer)
            loser = if_less(offer, bests, bests, offer)
            bests, seconds = if_less(offer, bests, offer, bests), if_less(loser, seconds, loser, seconds)
        store(best, PAD + block, bests)
        store(second, PAD + block, seconds)
        if block == 0:
            best[PAD] = mask

        for t in range(block, block + WIDTH if shorts or idle else block):
            here = np.uint64(PAD + t)
            one, two = best[here], second[here]
            for k in range(shorts):
                stretch = stretches[np.uint64(short[k])]
                if stretch[FIRST] <= t <= stretch[LAST]:
                    job, earlier = stretch[JOB], np.uint64(PAD + t - stretch[_LENGTH])
                    label = avoiding(best[earlier], second[earlier], job, mask) + job - reward[np.uint64(job)]
                    label += max(0, stretch[_BASE] + stretch[_SLOPE] * t)
                    one, two = min(one, label), min(two, max(one, label))
            if idle:
                one, two = _insert(one, two, best[PAD + t - 1], mask)
                one, two = _insert(one, two, second[PAD + t - 1], mask)
            best[here], second[here] = one, two


@inlined
def _still_open(stretches: Ints, listed: Ints, count: int, time: int) -> int:
    kept = 0
    for k in range(count):
        listed[kept] = listed[k]
        kept += stretches[listed[k], LAST] >= time
    return kept


@bare_kernel
def _trace(p: Ints, mask: int, idle: bool, labels: Ints, path: Ints) -> int:
    """Write the jobs of the cheapest path, from the last to the first. Returns their number."""
    column, steps = labels.shape[1] - PAD - 1, 0
    label = labels[0, column]
    while label & mask != mask:
        job = label & mask
        while idle and (labels[0, column - 1] == label or labels[1, column - 1] == label):
            column -= 1
        path[steps], steps, column = job, steps + 1, column - p[job]
        label = labels[int(labels[0, column] & mask == job), column]
    return steps


@bare_kernel
def _survivors(
    stretches: Ints, reward: Ints, mask: int, behind: Ints, ahead: Ints, ceiling: int, kept: Ints
) -> int:
    """Write the parts of the stretches through which a path costs at most `ceiling`. Returns their number."""
    count = 0
    for stretch in stretches:
        job, last_kept = stretch[JOB], -_BATCH
        for block in range(stretch[FIRST], stretch[LAST] + 1, WIDTH):
            start, end = PAD + block - stretch[_LENGTH], PAD + block
            prior, later = load(behind[0], start), load(ahead[0], end)
            prior = if_equal(prior & repeat(mask), repeat(job), load(behind[1], start), prior)
            later = if_equal(later & repeat(mask), repeat(job), load(ahead[1], end), later)
            cost = repeat(stretch[_BASE]) + repeat(stretch[_SLOPE]) * (repeat(block) + counting())
            cost = if_less(cost, repeat(0), repeat(0), cost)
            through = (prior & repeat(~mask)) + cost + (later & repeat(~mask))
            if less(through, repeat(ceiling + reward[job] + 1)):
                if block - last_kept >= _BATCH:
                    for field in range(len(stretch)):
                        kept[count, field] = stretch[field]
                    kept[count, FIRST], count = block, count + 1
                kept[count - 1, LAST] = last_kept = min(stretch[LAST], block + WIDTH - 1)
    return count


class Paths:
    """The ends that are left to each job, and the labels of the latest pass over them."""

    def __init__(self, line: Timeline, windows: Ints) -> None:
        self.line = line
        self.wanted = (line.p > 0).astype(float)  # how often a schedule has each job on its path
        self.gap = np.inf  # at the latest elimination
        jobs = windows[:, JOB]
        stretches = np.column_stack([windows, line.p[jobs], line.base[jobs], line.slope[jobs]])
        self.instants = stretches[line.p[jobs] == 0]
        self._keep(stretches[line.p[jobs] > 0])

    def _keep(self, stretches: Ints) -> None:
        self.stretches = stretches[np.argsort(stretches[:, FIRST], kind="stable")]
        self.cells = int((stretches[:, LAST] - stretches[:, FIRST] + 1).sum())
        self.horizon = int(
            np.append(stretches[:, LAST], self.instants[:, LAST]).max(initial=self.line.makespan)
        )
        self.labels = self._new_labels()
        self._lists, self._path = np.empty((2, len(stretches)), np.int64), np.empty(self.horizon, np.int64)

    def _new_labels(self) -> Ints:
        return np.full((2, self.horizon + 1 + 2 * PAD), UNREACHED | self.line.mask)

    def cheapest(self, reward: Ints) -> tuple[int, Ints]:
        """The cost of the cheapest path, and its jobs."""
        mask = self.line.mask
        _label(self.stretches, reward, mask, self.line.idles, self.labels, self._lists)
        cost = int(self.labels[0, PAD + self.horizon]) & ~mask
        steps = _trace(self.line.p, mask, self.line.idles, self.labels, self._path) if cost < REACHED else 0
        return cost, self._path[:steps][::-1]

    def eliminate(self, reward: Ints, ceiling: int) -> None:
        """Drop the ends through which every path costs more than `ceiling`."""
        mask, stretches = self.line.mask, self.stretches
        # The paths from a time onwards are those up to it, with time reversed.
        mirrored, turn = stretches.copy(), self.horizon + stretches[:, _LENGTH]
        mirrored[:, FIRST], mirrored[:, LAST] = turn - stretches[:, LAST], turn - stretches[:, FIRST]
        mirrored[:, _BASE] += turn * stretches[:, _SLOPE]
        mirrored[:, _SLOPE] *= -1
        ahead = self._new_labels()
        _label(mirrored[np.argsort(mirrored[:, FIRST])], reward, mask, self.line.idles, ahead, self._lists)
        _label(stretches, reward, mask, self.line.idles, self.labels, self._lists)
        kept = np.empty((len(stretches) + self.cells // _BATCH, stretches.shape[1]), np.int64)
        count = _survivors(stretches, reward, mask, self.labels, ahead[:, ::-1].copy(), ceiling, kept)
        self._keep(kept[:count])
