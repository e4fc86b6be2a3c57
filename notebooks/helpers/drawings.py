"""The figures and summary tables of the essays. A figure's label is what viewers without images show."""

from itertools import accumulate

import numpy as np
import pandas as pd
from matplotlib.patches import Arc, Patch

import onemachine as om
from onemachine import plots, report

ON_TIME, LATE = plots.COLOURS["sky"], plots.COLOURS["red"]


def side_by_side(records, versions, labels):
    """A table of each version's means, and of its differences from the first with 95 % confidence intervals.

    `records` has a column VERSION_FIELD for each version and field. `labels` maps the fields to headings.
    """
    trials, table = pd.DataFrame(records), {}
    first, *others = versions
    for field, label in labels.items():
        values = {name: trials[f"{name}_{field}"] for name in versions}
        table[label] = {name: f"{values[name].mean():.2f}" for name in versions}
        for name in others:
            table[label][f"{name} − {first}"] = f"{report.mean(values[name] - values[first]):.2f}"
    return pd.DataFrame(table).rename_axis(columns=f"mean of {len(trials)} instances")


def projection(jobs, easy, order):
    """The projection on to class PR as arrows, and a Gantt chart of its order on the original jobs."""
    figure, (left, right) = report.panels(2, width_ratios=[2, 3], height=3)
    centre, arrow = (easy.release[0], easy.processing[0]), {"arrowstyle": "->", "color": "grey", "shrinkB": 6}
    for name, r, p in zip(jobs.names, jobs.release, jobs.processing, strict=True):
        left.annotate("", centre, (r, p), arrowprops=arrow)
        left.annotate(name, (r, p), (4, 4), textcoords="offset points")
    left.plot(jobs.release, jobs.processing, "o", label="the jobs of A")
    left.plot(*centre, "s", markersize=10, markerfacecolor="none", label="all jobs of B")
    left.set(xlabel="release date", ylabel="processing time")
    left.margins(0.12)
    left.legend()
    plots.gantt(om.Schedule(jobs, order), right)
    figure.set_label("Figure: the projection of the jobs on to class PR, and the schedule that it gives")
    return figure


def decomposition(jobs, kept_positions, tardiness):
    """Algorithm A's search tree. A node is a list of blocks, and its first with several jobs is split."""
    leaves = []

    def children(blocks):
        i = next((i for i, block in enumerate(blocks) if len(block) > 1), None)
        if i is None:
            return []
        start = sum(job.p for block in blocks[:i] for job in block)
        parts = [(at.before, (at.job,), at.after) for at in kept_positions(blocks[i], start)]
        return [[*blocks[:i], *filter(None, part), *blocks[i + 1 :]] for part in parts]

    def draw(blocks, depth):
        below = [draw(child, depth + 1) for child in children(blocks)]
        words = ["".join(job.name for job in block) for block in blocks]
        label = " ".join(word if len(word) == 1 else f"[{word}]" for word in words)
        if not below:
            leaves.append(depth)
            label += f"\nΣT = {tardiness(sum(blocks, ()))}"
        x = np.mean([x for x, _ in below]) if below else len(leaves)
        for child_x, child_depth in below:
            ax.plot([x, child_x], [depth, child_depth], color="grey", linewidth=1)
        box = {"fc": "white", "ec": "C0" if below else "C1"}
        ax.text(x, depth, label, ha="center", va="center", bbox=box)
        return x, depth

    figure, (ax,) = report.panels(height=0.55 * len(jobs))
    draw([jobs], 0)
    ax.set(xlim=(0.5, len(leaves) + 0.5), ylim=(max(leaves) + 0.6, -0.4))
    ax.set_axis_off()
    figure.set_label(f"Figure: the search tree of Algorithm A, which has {len(leaves)} leaves")
    return figure


def steps(iteration, tau0):
    """A table of an ant's steps: the probability of each option, and the chosen one's τ in units of τ₀."""
    stages = {
        "τ": iteration.tau_before,
        "after local": iteration.tau_local,
        "after global": iteration.tau_global,
    }
    rows = []
    for i, job, weights in iteration.steps:
        total = sum(weights.values())
        labels = {key: f"position {key}" if isinstance(key, int) else key.name for key in weights}
        chances = [f"{labels[key]}: {100 * weights[key] / total:.0f}" for key in weights]
        row = {"position": i, "job": job.name, "probabilities in a draw, %": ", ".join(chances)}
        rows.append(row | {stage: round(tau[i, job] / tau0, 3) for stage, tau in stages.items()})
    return pd.DataFrame(rows, index=range(1, len(rows) + 1)).rename_axis(columns="step")


def pheromone(jobs, after_ant):
    """A heat map of τ by position and job, for each number of ants in `after_ant`."""
    figure, axes = report.panels(len(after_ant), sharey=True, height=2.4)
    positions = range(1, len(jobs) + 1)
    for ax, (ants, tau) in zip(axes, after_ant.items(), strict=True):
        grid = np.array([[tau[i, job] for job in jobs] for i in positions])
        shares = 100 * grid / grid.sum(axis=1, keepdims=True)
        image = ax.imshow(shares, cmap="cividis", vmin=0, vmax=100, aspect="auto")
        ax.set_xticks(range(len(jobs)), [job.name for job in jobs])
        ax.set_yticks(range(len(jobs)), positions)
        ax.set(title=f"after ant {ants}", xlabel="job")
        ax.grid(False)
    axes[0].set_ylabel("position")
    figure.colorbar(image, ax=axes, label="pheromone, % of the row")
    figure.set_label("Figure: the pheromone by position and job, after more and more ants")
    return figure


def canonical(order, early, late):
    """A canonical order, with each job's data and the number that each job V stands for."""
    jobs = om.Instance([job.p for job in order], [job.d for job in order], names=[job.name for job in order])
    figure = plots.gantt(om.Schedule(jobs, range(jobs.n)))
    (ax,), numbers = figure.axes, iter([*early, *late])
    ax.set_yticks(range(jobs.n), [f"{job.name}: p = {job.p}, d = {job.d}" for job in order])
    for row, (job, end) in enumerate(zip(order, accumulate(job.p for job in order), strict=True)):
        if job.name.startswith("V"):
            ax.text(end - job.p / 2, row, f"b = {next(numbers)}", ha="center", va="center")
    sums = [f"{' + '.join(map(str, side))} = {sum(side)}" for side in (early, late)]
    ax.set_title(f"early: {sums[0]};  late: {sums[1]}", loc="left", pad=24)
    figure.set_label(f"Figure: the optimal canonical order, with {sums[0]} early and {sums[1]} late")
    return figure


def swaps(before, after, spans):
    """An order of weighted jobs with an arc for each swap, and below it the order that they give."""
    figure, axes = report.panels(2, 1, 1.9)
    for ax, title, order in zip(axes, ("before", "after one step"), (before, after), strict=True):
        ends = list(accumulate(job.p for job in order))
        for job, end in zip(order, ends, strict=True):
            ax.bar(end - job.p / 2, 1, job.p, color=LATE if end > job.d else ON_TIME, edgecolor="white")
            ax.text(end - job.p / 2, 0.5, f"{job.name}\nw = {job.w}\nd = {job.d}", ha="center", va="center")
        weights = [job.w for job, end in zip(order, ends, strict=True) if end > job.d]
        ax.set_title(
            f"{title}: the late jobs weigh {' + '.join(map(str, weights))} = {sum(weights)}", loc="left"
        )
        ax.set(xticks=[0, *ends], yticks=[], xlim=(0, ends[-1]), ylim=(0, 1.45))
        ax.spines["left"].set_visible(False)
        ax.grid(False)
    centres = np.cumsum([job.p for job in before]) - [job.p / 2 for job in before]
    for left, right in (centres[[i - 1, j - 1]] for i, j in spans if i < j):
        axes[0].add_patch(Arc(((left + right) / 2, 1), right - left, 0.8, theta2=180))
    keys = [Patch(color=ON_TIME, label="on time"), Patch(color=LATE, label="late")]
    axes[1].legend(handles=keys, ncols=2, loc="upper right")
    axes[1].set_xlabel("time")
    figure.set_label("Figure: the order before and after one step of dynasearch, with its swaps")
    return figure


def gantt_by_performer(plan, performers, title):
    """A Gantt chart with a row for each performer. `plan` is a timetable of the service centre essay."""
    figure, (ax,) = report.panels(height=1.2 + 0.55 * len(performers))
    row, split = plan.performer.map(list(performers).index), plan.due.clip(plan.start, plan.end)
    ax.barh(row, split - plan.start, 0.7, plan.start, color=ON_TIME, label="work")
    ax.barh(row, plan.end - split, 0.7, split, color=LATE, label="work after the due date")
    ax.vlines(plan.end, row - 0.35, row + 0.35, "white", linewidth=1)
    span = plan.end.max() or 1
    for y, job in zip(row, plan.itertuples(), strict=True):
        letters = 115 * (job.end - job.start) / span  # about how many fit across the bar
        if letters >= 1.5:
            upright = len(job.job) <= letters
            label = job.job if upright or len(job.job) <= 6 else job.job[:5] + "…"
            style = {"fontsize": 8, "rotation": 0 if upright else 90, "parse_math": False}
            ax.text((job.start + job.end) / 2, y, label, ha="center", va="center", **style)
    ax.set_yticks(range(len(performers)), performers, parse_math=False)
    ax.set(xlabel="time", xlim=(0, 1.01 * span), ylim=(len(performers) - 0.5, -0.5))
    ax.set_title(title, loc="left")
    ax.grid(False, axis="y")
    figure.legend(ncols=2, loc="outside lower right")
    figure.set_label(f"Figure: each performer's schedule; {title}")
    return figure


def multipliers(grid, by_performer):
    """Each performer's Lagrangian multipliers, which are constant between the points of `grid`."""
    figure, (ax,) = report.panels(height=2.6)
    for performer, values in by_performer.items():
        ax.stairs(values, grid, baseline=None, label=performer, linewidth=1.5)
    ax.set(xlabel="time t", ylabel="multiplier λ(t)")
    ax.legend()
    figure.set_label("Figure: each performer's Lagrangian multipliers over time")
    return figure
