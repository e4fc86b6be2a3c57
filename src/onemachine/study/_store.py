"""Loading and saving the study's tables.

Only a stage of the pipeline changes the committed files. Anything else that is saved goes under scratch/.
"""

import bz2
import json
import os
import warnings
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING

from .._runtime.atomic import atomic
from .._runtime.errors import InputError, Notice

if TYPE_CHECKING:  # workers and the process that runs a stage start sooner without it
    import pandas as pd

STAGE_VARIABLE = "ONEMACHINE_STAGE"  # set by the pipeline, to the folder for the stage's checkpoints
OUTPUTS = "outputs"  # in that folder: the stage's files, until it has succeeded
PUBLISHED = Path(__file__).with_name("published")


def stage_folder() -> Path | None:
    """The folder of the running stage's checkpoints, or None outside the pipeline."""
    return Path(os.environ[STAGE_VARIABLE]) if STAGE_VARIABLE in os.environ else None


def _repository() -> Path | None:
    return next((top for top in (Path.cwd(), *Path.cwd().parents) if (top / "params.yaml").exists()), None)


def root() -> Path:
    """Find the repository that holds the working directory.

    Returns
    -------
    pathlib.Path
        The nearest folder, from the working directory upwards, that holds `params.yaml`.

    Raises
    ------
    InputError
        If there is none.
    """
    if found := _repository():
        return found
    raise InputError("the study's files are in the repository: run this from inside a copy of it")


def _output_folder() -> Path:
    stage = stage_folder()
    return stage / OUTPUTS if stage else (_repository() or Path.cwd()) / "scratch"


def destination(name: str) -> Path:
    """Choose the path to write a file to, and create its folder.

    Parameters
    ----------
    name : str
        The file's path within the repository, such as "figures/overview.png".

    Returns
    -------
    pathlib.Path
        That path under `scratch/`. In a stage of the pipeline it is a temporary path instead, from which the
        file is moved into the repository when the stage succeeds.
    """
    path = _output_folder() / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _file(name: str) -> str:
    return f"data/{name}.csv.bz2" if name.startswith("trials/") else f"data/{name}.csv"


def _label_file(path: Path) -> Path:
    """The file beside saved trials that holds their `attrs`, and so the name of their published table."""
    return path.with_name(f"{path.name}.json")


def _committed_file(name: str) -> Path | None:
    """The repository's file for a table, if there is one. The published tables also come with the package."""
    places = [top / _file(name)] if (top := _repository()) else []
    if name.startswith("published/"):
        places.append(PUBLISHED.parent / f"{name}.csv")
    return next((path for path in places if path.exists()), None)


def load(name: str, *, saved: bool = False) -> "pd.DataFrame":
    """Load one of the study's tables, or one that you saved.

    Parameters
    ----------
    name : str
        The path under `data/`, without its extension, such as "published/metric_table2", "results/claims" or
        "trials/hybrid_table1". Only the published tables are available outside the repository.
    saved : bool, default False
        Whether to load what you gave to `save` under that name. If not, and your table differs from the
        study's, a `Notice` says so.

    Returns
    -------
    pandas.DataFrame
        The table.

    Raises
    ------
    InputError
        If there is no such table.

    Examples
    --------
    >>> load("published/dynasearch_table1")["n"].tolist()
    [40, 50, 100]
    """
    import pandas as pd

    yours, ours = _output_folder() / _file(name), _committed_file(name)
    advice = f"study.load({name!r}, saved=True) gives the one that you saved"
    if saved and not yours.exists():
        raise InputError(f"nothing was saved as {name!r}: there is no {yours}")
    if saved or (stage_folder() and yours.exists()):
        path = yours
    elif ours:
        path = ours
        if yours.exists() and yours.read_bytes() != ours.read_bytes():
            warnings.warn(f"this is the study's own {name}; {advice}", Notice, stacklevel=2)
    elif yours.exists():
        raise InputError(f"the study has no {_file(name)} here; {advice}")
    else:
        raise InputError(f"there is no {_file(name)}: `dvc repro` writes it, in a copy of the repository")
    table = pd.read_csv(path)
    if _label_file(path).exists():
        table.attrs = json.loads(_label_file(path).read_text("utf-8"))
    elif name.startswith("trials/") and (PUBLISHED / f"{Path(name).name}.csv").exists():
        table.attrs["table"] = Path(name).name
    return table


def is_benchmark(trials: "pd.DataFrame") -> bool:
    """Whether these are trials of `benchmark`."""
    return "reference" in trials and "proved" in trials


def _as_csv(table: "pd.DataFrame", keep_timed: bool) -> str:
    timed = [] if keep_timed else [column for column in table if str(column).startswith("timed_")]
    digits = None if is_benchmark(table) else "%.6g"  # a rounded value could pass for the optimum
    return str(table.drop(columns=timed).to_csv(index=False, float_format=digits, lineterminator="\n"))


def as_saved(table: "pd.DataFrame") -> "pd.DataFrame":
    """The table as it would be after `save` and `load`."""
    import pandas as pd

    return pd.read_csv(StringIO(_as_csv(table, keep_timed=False)))


def save(table: "pd.DataFrame", name: str) -> "pd.DataFrame":
    """Save a table as CSV at its `destination`, from where ``load(name, saved=True)`` reads it.

    Parameters
    ----------
    table : pandas.DataFrame
        The table. Its index is not saved. Fractions are rounded to six significant digits, except in the
        trials of `benchmark`.
    name : str
        The path under `data/`, without its extension. Files under "trials/" are compressed. Columns named
        ``timed_...`` differ between runs, and are kept only under "timings/".

    Returns
    -------
    pandas.DataFrame
        The table as it was written.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    import pandas as pd

    path, text = destination(_file(name)), _as_csv(table, keep_timed=name.startswith("timings/"))
    with atomic(path) as draft:
        draft.write_bytes(bz2.compress(text.encode()) if path.suffix == ".bz2" else text.encode())
    written = pd.read_csv(StringIO(text))
    _label_file(path).unlink(missing_ok=True)
    if "table" in table.attrs:
        written.attrs["table"] = table.attrs["table"]
        if not stage_folder():
            with atomic(_label_file(path)) as draft:
                draft.write_text(json.dumps(written.attrs), "utf-8")
    return written
