"""The public functions. They import lazily, so that `import prefrank` and `--help` stay light."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from prefrank.errors import PrefrankError

if TYPE_CHECKING:
    import pandas as pd

    from prefrank.results.queries import Columns, Query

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
    query = _query(data, config, year, level, weighting, field, segment, min_applicants)
    return _frame(query.rankings(method, intervals))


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
    import pandas as pd

    codes, cells = _query(data, config, year, level, weighting, field, segment).matrix()
    return pd.DataFrame(cells, index=pd.Index(codes, name="code"), columns=codes)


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
    return _frame(_query(data, config, year, level, weighting, field, segment).fits(method))


def _query(
    data: Data,
    config: StrPath | None,
    year: int | None,
    level: str | None,
    weighting: str,
    field: str | None,
    segment: str | None,
    min_applicants: int | None = None,
) -> Query:
    import pandas as pd

    from prefrank.config.project import load_project, open_project
    from prefrank.reading.files.formats.frames import FrameSheet
    from prefrank.results.queries import Query

    if not isinstance(config, str | PathLike | None):
        raise PrefrankError("`config` must be the path of a prefrank.toml.")
    for name, value in {"level": level, "field": field, "segment": segment}.items():
        if not isinstance(value, str | None):
            raise PrefrankError(f"`{name}` is {value!r}, and must be text.")
    if min_applicants is not None and not (isinstance(min_applicants, Integral) and min_applicants >= 0):
        raise PrefrankError(f"`min_applicants` is {min_applicants!r}, and must be a whole number from 0 up.")
    config_path = None if config is None else Path(config)
    if isinstance(data, pd.DataFrame):
        project, sheet = load_project([], config_path, min_applicants), FrameSheet(data)
    else:
        paths: list[Any] = list(data) if isinstance(data, list | tuple) else [] if data is None else [data]
        if not all(isinstance(path, str | PathLike) for path in paths):
            raise PrefrankError("`data` must be a DataFrame, a path or a list of paths. pd.concat joins DataFrames.")
        project, sheet = open_project([Path(path) for path in paths], config_path, min_applicants), None
    return Query(project, year, level, weighting, field, segment, sheet)


def _frame(columns: Columns) -> pd.DataFrame:
    import pandas as pd

    whole_numbers = columns.keys() & {"rank", "applicants", "rank_low", "rank_high"}
    return pd.DataFrame(columns).astype(dict.fromkeys(whole_numbers, "Int64"))
