"""The public functions. They import lazily, so that `import prefrank` and `--help` stay light."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

    StrPath: TypeAlias = str | PathLike[str]
    Data: TypeAlias = pd.DataFrame | StrPath | Sequence[StrPath] | None


def rank(
    data: Data = None,
    *,
    config: StrPath | None = None,
    year: int | None = None,
    level: str | None = None,
    weighting: str = "unweighted",
    method: str = "least-squares",
    field: str | None = None,
    segment: str | None = None,
    min_applicants: int | None = None,
    intervals: bool = False,
) -> pd.DataFrame:
    """Score and rank the objects: one row for each year, weighting, method and object.

    `data` is a DataFrame, files or a folder; `config` is the path of a prefrank.toml.
    `weighting` and `method` also take "all". The columns are those of `prefrank-site rank --format csv`.
    """
    from prefrank.queries import Query

    query = Query(data, config, year=year, level=level, field=field, segment=segment, weighting=weighting)
    return query.rankings(method, min_applicants, intervals)


def matrix(
    data: Data = None,
    *,
    config: StrPath | None = None,
    year: int | None = None,
    level: str | None = None,
    weighting: str = "unweighted",
    field: str | None = None,
    segment: str | None = None,
) -> pd.DataFrame:
    """The preference matrix of one year, the latest unless one is named, with the codes as index and columns.

    A cell is how much the row's object is preferred to the column's. `rank` accepts the result as `data`.
    """
    from prefrank.queries import Query

    return Query(
        data, config, year=year, level=level, field=field, segment=segment, weighting=weighting
    ).matrix()


def evaluate(
    data: Data = None,
    *,
    config: StrPath | None = None,
    year: int | None = None,
    level: str | None = None,
    weighting: str = "unweighted",
    method: str = "least-squares",
    field: str | None = None,
    segment: str | None = None,
) -> pd.DataFrame:
    """The preferences that each ranking contradicts, and their share among applicants held out of the fit."""
    from prefrank.queries import Query

    query = Query(data, config, year=year, level=level, field=field, segment=segment, weighting=weighting)
    return query.fits(method)
