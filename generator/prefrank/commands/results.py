"""Prints a result as a table, as CSV or as JSON."""

import json
import sys
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table

from prefrank.commands.console import console, printable, tell
from prefrank.csvtext import csv_text

_TITLE_COLUMNS = ("year", "weighting", "method")
_HEADINGS = {"held_out_share": "held-out share"}


def print_result(frame: pd.DataFrame, output_format: str) -> None:
    """A matrix is the one result with an index."""
    is_matrix = frame.index.name is not None
    header = [*(["code"] if is_matrix else []), *map(str, frame.columns)]
    columns = [_plain_values(frame.iloc[:, index], is_matrix) for index in range(frame.shape[1])]
    rows = list(zip(*([frame.index.tolist()] if is_matrix else []), *columns, strict=True))
    if output_format == "csv":
        _write(csv_text(header, rows))
    elif output_format == "json" and is_matrix:
        _write(_json({code: dict(zip(header[1:], cells, strict=True)) for code, *cells in rows}))
    elif output_format == "json":
        _write(_json([dict(zip(header, row, strict=True)) for row in rows]))
    elif "rank" in header and not is_matrix:
        _print_rankings([dict(zip(header, row, strict=True)) for row in rows])
    else:
        print_table([_HEADINGS.get(name, name) for name in header], rows)
    if not rows:
        tell("There is nothing to list: no applicant compared two objects. See `prefrank-site check`.")


def print_table(header: list[str], rows: list[tuple[Any, ...]], title: str | None = None) -> None:
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, name in enumerate(header):
        is_text = name in ("code", "name") or any(isinstance(row[index], str) for row in rows)
        table.add_column(printable(name), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(
            *(str(cell) if name == "year" else _spell(cell) for name, cell in zip(header, row, strict=True))
        )
    console().print(table)


def _print_rankings(records: list[dict[str, Any]]) -> None:
    tables: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for record in records:
        tables.setdefault(tuple(record.pop(name) for name in _TITLE_COLUMNS), []).append(record)
    for title, rows in tables.items():
        shown = [name for name in rows[0] if name == "rank" or any(row[name] is not None for row in rows)]
        if all(row["group"] == 1 for row in rows):
            shown.remove("group")
        cells = [tuple(row[name] for name in shown) for row in rows]
        print_table([name.replace("_", " ") for name in shown], cells, ", ".join(map(str, title)))


def _plain_values(column: "pd.Series[Any]", is_count: bool) -> list[Any]:
    """None for what is missing, and counts without a trailing .0."""
    values: list[Any] = column.to_numpy(dtype=object, na_value=None).tolist()
    if is_count or column.name in ("comparisons", "preferences", "contradicted"):
        return [int(value) if value == int(value) else value for value in values]
    return values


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
