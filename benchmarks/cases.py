"""The benchmark's instances: generated from a seed, or read from a folder."""

from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

import pandas as pd

import onemachine as om
from onemachine import generators
from onemachine.study.protocols import difficulty

from .harness import Case

CHU_CLASSES = list(product((0.5, 1, 1.5, 0), (0.05, 0.25, 0.5)))
_ORLIB_VALUES = {40: "wtopt40.txt", 50: "wtopt50.txt", 100: "wtbest100b.txt"}


def tardiness(sizes: Iterable[int], count: int, seed: int) -> Iterator[Case]:
    """The hardest class: RDD 0.2, TF 0.6."""
    for n, k in product(sizes, range(count)):
        yield Case("1||ΣT", str(k), generators.potts_van_wassenhove(n, 0.2, 0.6, [seed, n, k]), "tardiness")


def weighted_tardiness(sizes: Iterable[int], count: int, seed: int) -> Iterator[Case]:
    for n, k in product(sizes, range(count)):
        jobs = generators.potts_van_wassenhove(n, 0.6, 0.6, [seed, n, k], weighted=True)
        yield Case("1||ΣwT", str(k), jobs, "weighted-tardiness")


def late_jobs(sizes: Iterable[int], count: int, seed: int, weights: str = "independent") -> Iterator[Case]:
    """The weights are the paper's, or p plus 2 to 20 ("weak"), or p plus 20 ("strong" correlation)."""
    for n, k in product(sizes, range(count)):
        jobs = generators.potts_van_wassenhove(n, *difficulty(k + 1), [seed, n, k], weighted=True)
        p = jobs.processing
        w = {"independent": jobs.weight, "weak": p + 2 * jobs.weight, "strong": p + 20}[weights]
        family = "1||ΣwU" + ("" if weights == "independent" else f", {weights} correlation")
        yield Case(family, str(k), om.Instance(p, jobs.due, weight=w), "weighted-late-jobs")


def released_tardiness(sizes: Iterable[int], count: int, seed: int) -> Iterator[Case]:
    """Chu's twelve classes in turn, the hardest first."""
    for n, k in product(sizes, range(count)):
        alpha, beta = CHU_CLASSES[k % len(CHU_CLASSES)]
        yield Case(
            "1|r|ΣT", f"{k} (α {alpha}, β {beta})", generators.chu(n, alpha, beta, [seed, n, k]), "tardiness"
        )


def tardiness_files(folder: Path) -> list[Case]:
    """Every .txt file, with a line "p d" for each job. An optional optima.csv has names and optima."""
    optima = pd.read_csv(path, index_col=0) if (path := folder / "optima.csv").exists() else pd.DataFrame()
    known = {Path(name).stem: int(row.iloc[-1]) for name, row in optima.iterrows()}
    cases = [
        Case("1||ΣT, files", path.stem, om.read(path, columns="p,d"), "tardiness", known.get(path.stem))
        for path in sorted(folder.glob("*.txt"))
    ]
    if not cases:
        raise om.InputError(f"{folder}: there is no .txt file")
    return sorted(cases, key=lambda case: case.jobs.n)


def orlib_files(folder: Path) -> Iterator[Case]:
    """OR-Library's wt40, wt50 and wt100, with their best known values."""
    for n, values in _ORLIB_VALUES.items():
        instances = [om.read(folder / f"wt{n}.txt", orlib=n, instance=k) for k in range(1, 126)]
        for k, (jobs, known) in enumerate(
            zip(instances, (folder / values).read_text().split(), strict=False)
        ):
            yield Case("1||ΣwT, OR-Library", str(k + 1), jobs, "weighted-tardiness", int(known))
