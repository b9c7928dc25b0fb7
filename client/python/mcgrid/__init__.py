"""Monte Carlo experiments and bootstraps, by the mcgrid command.

Each function returns a data frame with the columns of ``--format csv``. Its ``attrs`` hold the rest of the result:
``provenance``, ``notes``, ``failures`` and ``status``. A data frame can stand wherever a data file can.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ._call import InputError, RunError, call

__all__ = ["InputError", "RunError", "bootstrap", "estimate", "merge_parts", "run"]


def run(study: str | os.PathLike[str], *, progress: bool | None = None, **arguments: Any) -> pd.DataFrame:
    """Run a built-in study, a preset, or the study in a .py, .R or .ts file.

    The arguments are the fields of an experiment file in snake case (grid, parameters, replications, seed, methods,
    precision, common_draws, ...), and threads, out or coordinator. Progress shows in a terminal or a notebook.

    >>> run("beta-pricing", grid={"T": [60, 120]}, replications=2000)
    """
    return call("run", {"study": study, **arguments}, progress)


def estimate(study: str | os.PathLike[str], **arguments: Any) -> pd.DataFrame:
    """Apply a study's estimators once. The arguments are the flags of `mcgrid estimate`, in snake case.

    >>> estimate("clustered-panel", data=panel, y="y", x=["x1", "x2"], cluster="firm")
    """
    return call("estimate", {"study": study, **arguments}, False)


def bootstrap(study: str | os.PathLike[str], *, progress: bool | None = None, **arguments: Any) -> pd.DataFrame:
    """Bootstrap on data, with the arguments of `estimate`, and the replications, seed and threads of `run`.

    >>> bootstrap("clustered-panel", data=panel, y="y", x="x1", cluster="industry", replications=9999)
    """
    return call("bootstrap", {"study": study, **arguments}, progress)


def merge_parts(
    folders: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    out: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Join the folders of runs that were given part="K/N", or those in one folder, as `mcgrid merge` does.

    >>> merge_parts(["parts/1", "parts/2"], out="results")
    """
    named = [folders] if isinstance(folders, (str, os.PathLike)) else folders
    return call("merge", {"folders": [os.fspath(folder) for folder in named], "out": out}, progress)
