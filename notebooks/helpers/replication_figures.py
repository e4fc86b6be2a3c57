"""The figures of the results notebooks. Each function saves its figure under figures/, and returns it."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from onemachine import report


def sphere():
    """The metric paper's Figure 1."""
    point = np.array([1.0, 1.4, 1.2])
    u, v = np.meshgrid(*2 * [np.linspace(0, np.pi / 2, 13)])
    surface = np.cos(u) * np.sin(v), np.sin(u) * np.sin(v), np.cos(v)
    figure, (ax,) = report.panels(height=4.2, subplot_kw={"projection": "3d"})
    ax.plot_wireframe(*surface, color="grey", linewidth=0.4, label="unit sphere")
    ax.plot(*np.outer(point, [0, 1.1]), "k--", linewidth=1, label="ray of equivalent instances")
    ax.plot(*point, "o", markersize=8, color="C0", label="an instance")
    ax.plot(*point / np.linalg.norm(point), "s", markersize=8, color="C1", label="its projection")
    ticks = {f"{axis}ticks": [0, 0.5, 1, 1.5] for axis in "xyz"}
    ax.set(xlabel="$p_1$, time", ylabel="$p_2$, time", zlabel="$d$, time", **ticks)
    ax.set_box_aspect((1, 1, 1), zoom=0.9)
    ax.view_init(18, -25)
    figure.legend(loc="outside upper center", ncols=4)
    return report.save_figure(figure, "metric_figure1")


def ants(table):
    """Every column of one of the hybrid paper's tables."""
    units = {"missed": "instances missed", "mean_ants": "mean ants", "max_error_pct": "largest error, %"}
    names = {"aco": "ACO", "hybrid": "hybrid"}
    labels = {f"{key}_{field}": (name, unit) for key, name in names.items() for field, unit in units.items()}
    return report.against_published(table, labels, columns=3)


def improvements(trials, published, methods):
    """The dynasearch paper's Table 1. Its single ZS_DYN column is drawn beside both of our variants."""
    published = published.assign(theorem1_improvement_pct=published.dynasearch_improvement_pct)
    fields, names = [f"{method}_improvement_pct" for method in methods], list(methods.values())
    figure, axes = report.panels(trials.n.nunique(), sharey=True, sharex=True, height=2.6)
    for ax, (n, rows) in zip(axes, trials.groupby("n"), strict=True):
        ours = pd.DataFrame(report.mean(rows[field], rows["index"] % 25) for field in fields)
        ax.errorbar(
            ours.value, names, xerr=ours.high - ours.value, fmt="o", label="ours, with its 95 % interval"
        )
        ax.plot(published.reindex([n], columns=fields).iloc[0], names, "x", markersize=7, label="published")
        ax.set(title=f"n = {n}", xlabel="improvement on META, %", xlim=(0, 50), ylim=(len(names) - 0.5, -0.5))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return report.save_figure(figure, "dynasearch_table1")


def _curves(ax, cells, labels):
    """Some columns of a table, with ours as lines and the published values as crosses."""
    for k, (column, label) in enumerate(labels.items()):
        own = cells[(cells.column == column) & (cells.reason != "unknown sample")]
        n, published, ours, low, high = (
            own[["row", "published", "ours", "low", "high"]].astype(float).T.to_numpy()
        )
        ax.plot(n, ours, ["-", "--", "-."][k], color=f"C{k}", label=label)
        ax.fill_between(n, low, high, color=f"C{k}", alpha=0.2, linewidth=0)
        ax.plot(n, published, "x", color=f"C{k}", markersize=7 if len(n) < 20 else 3.5)


def _total_misses(ax, pooled):
    """The misses of Tables 1 to 3 of the hybrid paper, added up over the rows, under each interpretation."""
    rows = pooled[pooled.column.str.endswith("_missed") & (pooled.table != "hybrid_table4")]
    names = rows.column.map({"aco_missed": "ACO", "hybrid_missed": "hybrid"})
    rows = rows.assign(label="Table " + rows.table.str[-1] + ", " + names)
    styles = {
        "backtracking": {"marker": "o", "color": "C0", "label": "backtracking (our tables)"},
        "last ant reinforced": {"marker": "s", "color": "C1", "fillstyle": "none"},
        "literal": {"marker": "^", "color": "C2", "fillstyle": "none"},
    }
    for name, style in styles.items():
        own = rows[rows.interpretation == name]
        ax.plot(own.ours, own.label, linestyle="", **{"label": name} | style)
    ax.plot(own.published, own.label, "x", color="black", markersize=7)
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(title="Hybrid paper, Tables 1 to 3", xlabel="instances not solved to optimality")
    ax.set(xlim=(0.5, 5000), ylim=(len(own) - 0.5, -1.7))
    ax.legend(loc="upper left", ncols=3, fontsize="x-small", columnspacing=0.6, handletextpad=0.1)


def overview(cells, pooled):
    """One table of each paper, and the hybrid paper's misses. The arguments are as the results files."""
    figure, (metric, dynasearch, ants, misses) = report.panels(4, columns=2, height=3)
    tables = dict(list(cells.groupby("table")))
    classes = {"RD_pct": "class RD", "PD_pct": "class PD", "P_pct": "class P"}
    _curves(metric, tables["metric_table3"], classes)
    _curves(ants, tables["hybrid_table1"], {"aco_mean_ants": "ACO", "hybrid_mean_ants": "hybrid"})
    searches = {
        "dynasearch_improvement_pct": "dynasearch",
        "tabu_improvement_pct": "tabu search (ours is a different one)",
    }
    _curves(dynasearch, tables["dynasearch_table1"], searches)
    for ax, title, unit, place in (
        (metric, "Metric paper, Table 3", "mean error, % of the bound", "center left"),
        (ants, "Hybrid paper, Table 1", "mean ants to reach the optimum", "upper left"),
        (dynasearch, "Dynasearch paper, Table 1", "improvement on dispatch rules, %", "lower right"),
    ):
        ax.set(title=title, xlabel="jobs, n", ylabel=unit, ylim=(0, None))
        ax.legend(loc=place)
    _total_misses(misses, pooled)
    keys = [Line2D([], [], color="black"), Line2D([], [], color="black", marker="x", linestyle="")]
    figure.legend(keys, ["ours, with its 95 % interval", "published"], loc="outside upper center", ncols=2)
    return report.save_figure(figure, "overview")


def error_steps(published, ours, step_at):
    """The hybrid's errors in Table 4. `step_at(n)` gives the size of one step for n jobs, in per cent."""
    figure, (left, right) = report.panels(2, sharey=True, sharex=True, height=3.4)
    jobs = np.linspace(published.n.min(), published.n.max(), 200)
    for ax in left, right:
        for steps in range(1, 16):
            label = "whole numbers of steps" if steps == 1 and ax is left else None
            ax.plot(jobs, steps * step_at(jobs), color="grey", linewidth=0.5, label=label)
        ax.set(xlabel="jobs, n", xlim=(17, 62), ylim=(0, 3.2))
    left.plot(published.n, published.hybrid_max_error_pct, "x", color="C1", markersize=7, label="published")
    right.plot(ours.n, ours.hybrid_error_pct, "o", color="C0", markersize=4, label="ours")
    left.set(title="The largest error in each published row", ylabel="error of the hybrid, %")
    right.set(title="The error on each of our instances")
    figure.legend(loc="outside upper center", ncols=3)
    return report.save_figure(figure, "hybrid_table4_steps")


def times(tables):
    """The running times of the exact algorithm and the two ant algorithms, for each family of instances."""
    figure, axes = report.panels(3, sharey=True)
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        for method, style in {"aco": "-", "hybrid": "--", "exact": ":"}.items():
            ax.semilogy(table[f"timed_{method}_ms"], style, label=method.replace("aco", "ACO"))
        ax.set(title=name, xlabel="jobs, n")
    axes[0].set_ylabel("mean time for an instance, ms")
    axes[0].legend()
    return report.save_figure(figure, "timings")


def guarantees(bounds, shares):
    """The median and quartiles of each column of `shares`, for each class, at the smallest size."""
    n, titles = bounds.n.min(), {"paper": "the paper's instances", "near": "instances near the class"}
    figure, axes = report.panels(2, sharey=True, height=3)
    for ax, (family, title) in zip(axes, titles.items(), strict=True):
        rows = shares[(bounds.family == family) & (bounds.n == n)].groupby(bounds["class"], sort=False)
        for k, column in enumerate(shares):
            low, middle, high = (rows[column].quantile(q) for q in (0.25, 0.5, 0.75))
            x = np.arange(len(middle)) + 0.15 * (k - 1.5)
            ax.errorbar(x, middle, [middle - low, high - middle], fmt="osD^"[k], label=column)
        ax.axhline(100, color="black", linewidth=0.8)
        ax.set_yscale("symlog", linthresh=1)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set_xticks(range(len(middle)), middle.index)
        ax.set(title=f"{title}, n = {n}", xlabel="class")
    axes[0].set_ylabel("% of the order's value: median, quartiles")
    axes[0].set_ylim(bottom=-0.2)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return report.save_figure(figure, "guarantee")


def effects(ax, estimates, offset=0, **style):
    """Draw one row for each named estimate, with its interval."""
    table = pd.DataFrame(estimates.values())
    ax.errorbar(table.value, table.index + offset, xerr=table.high - table.value, **style)
    ax.set_yticks(table.index, estimates)
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.axvline(0, color="black", linewidth=0.6)


def ant_effects(trials, change):
    """How each setting changes the mean number of ants. `change(trials, column)` gives the estimates."""
    figure, axes = report.panels(3, sharey=True, height=3.6)
    titles = {"potts": "Potts–Van Wassenhove", "b1": "case B-1", "canonical": "canonical"}
    for ax, (family, rows) in zip(axes, trials.groupby("family", sort=False), strict=True):
        effects(ax, change(rows, "aco_ants"), -0.15, fmt="o", label="ACO")
        effects(ax, change(rows, "hybrid_ants"), 0.15, fmt="s", label="hybrid")
        ax.set_xscale("symlog", linthresh=1)
        ax.set_xlim(-60, 200)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.set(title=f"{titles[family]}, n = {rows.n.iloc[0]}", xlabel="more ants than the default")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return report.save_figure(figure, "sensitivity_ants")
