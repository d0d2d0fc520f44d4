"""Prints a result as a table, as CSV or as JSON."""

import json
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich import box
from rich.cells import cell_len
from rich.table import Table

from prefrank.arrays import Floats
from prefrank.commands.console import console, printable, tell
from prefrank.csv_writing import csv_text

_NAME_WIDTH = 12
_TITLE_COLUMNS = ("year", "weighting", "method")
_COUNTS = {"rank", "rank_low", "rank_high", "applicants", "comparisons", "preferences", "contradicted"}


def print_columns(columns: Mapping[str, NDArray[Any]], output_format: str) -> None:
    if output_format == "csv":
        _write(csv_text(list(columns), columns.values()))
    elif output_format == "json":
        _write(_json(_records(columns)))
    elif "rank" in columns:
        _print_rankings(_records(columns))
    else:
        print_table([name.replace("_", " ") for name in columns], [tuple(r.values()) for r in _records(columns)])
    if not len(columns["year"]):
        tell("There is nothing to list: no applicant compared two of the selected objects.")


def print_matrix(codes: list[str], cells: Floats, output_format: str) -> None:
    rows = ((code, *_plain_values(row, are_counts=True)) for code, row in zip(codes, cells, strict=True))
    if output_format == "csv":
        _write(csv_text(["code", *codes], [codes, *cells.T]))
    elif output_format == "json":
        _write(_json({code: dict(zip(codes, row, strict=True)) for code, *row in rows}))
    else:
        print_table(["code", *codes], list(rows))


def print_table(header: list[str], rows: list[tuple[Any, ...]], title: str | None = None) -> None:
    """Where room is short, names and titles wrap. Codes and numbers never do, even past the terminal's edge."""
    spelt = [[str(c) if name == "year" else _spell(c) for name, c in zip(header, row, strict=True)] for row in rows]
    titles, out = [printable(name) for name in header], console()
    cell_widths = [max((cell_len(row[index]) for row in spelt), default=0) for index in range(len(header))]
    tight = sum(max(cell_len(name), width) + 3 for name, width in zip(titles, cell_widths, strict=True)) > out.width
    least = [
        _NAME_WIDTH if name == "name" else max([width, *map(cell_len, name.split())])
        for name, width in zip(titles, cell_widths, strict=True)
    ]
    out.width = max(out.width, sum(least) + len(least) + 1) if tight else out.width
    style: dict[str, Any] = {"title_justify": "left", "title_style": "bold", "box": box.SIMPLE_HEAD, "pad_edge": False}
    table = Table(title=title, padding=(0, 0 if tight else 1), **style)
    for index, name in enumerate(titles):
        is_text = name in ("code", "name") or any(isinstance(row[index], str) for row in rows)
        width = least[index] if tight and name != "name" else None
        table.add_column(name, justify="left" if is_text else "right", overflow="fold", width=width)
    for row in spelt:
        table.add_row(*row)
    out.print(table)


def _print_rankings(records: Iterable[dict[str, Any]]) -> None:
    tables: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for record in records:
        tables.setdefault(tuple(record.pop(name) for name in _TITLE_COLUMNS), []).append(record)
    for title, rows in tables.items():
        shown = [name for name in rows[0] if name == "rank" or any(row[name] is not None for row in rows)]
        if all(row["group"] == 1 for row in rows):
            shown.remove("group")
        if "rank_low" in shown:
            shown.remove("comparisons")  # Leaves room for the names in 80 columns.
        cells = [tuple(row[name] for name in shown) for row in rows]
        print_table([name.replace("_", " ") for name in shown], cells, ", ".join(map(str, title)))


def _records(columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    plain = [_plain_values(values, name in _COUNTS) for name, values in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


def _plain_values(values: NDArray[Any], are_counts: bool) -> list[Any]:
    """None for what is missing, and counts without a trailing .0."""
    plain = values.astype(object)
    if values.dtype == float:
        whole = (values == np.floor(values)) & are_counts
        plain[whole], plain[np.isnan(values)] = values[whole].astype(np.int64), None
    listed: list[Any] = plain.tolist()
    return listed


def _spell(cell: object) -> str:
    if isinstance(cell, int | float):
        return f"{cell:,}" if isinstance(cell, int) else f"{round(cell, 3) + 0:,.3f}"
    return "" if cell is None else printable(str(cell))


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, indent=1) + "\n"


def _write(text: str) -> None:
    """UTF-8, whatever the terminal's code page."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
