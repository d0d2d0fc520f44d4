"""Writes the same lists in every layout and every format."""

import io
from collections import Counter

import openpyxl
import pandas as pd
import pyreadstat

from support import as_csv, write

THE_THREE = {"Alpha": 0.3889, "Beta": -0.0556, "Gamma": -0.3333}
ALPHA, BETA, GAMMA = THE_THREE
TWELVE = (
    [(ALPHA, BETA, GAMMA)] * 5 + [(BETA, GAMMA, ALPHA), (GAMMA, ALPHA, BETA)]
    + [(ALPHA, GAMMA, BETA)] * 3 + [(BETA, ALPHA, GAMMA)] * 2
)  # fmt: skip
"""These lists give the three their scores."""


def objects_of(lists):
    return sorted({name for order in lists for name in order})


def row_per_choice(lists):
    rows = [[f"s{n}", place, name] for n, order in enumerate(lists) for place, name in enumerate(order, start=1)]
    return [["student", "priority", "course"], *rows]


def column_per_choice(lists, pattern="choice_{}"):
    width = max(map(len, lists))
    return [[pattern.format(n + 1) for n in range(width)], *([*o, *[""] * (width - len(o))] for o in lists)]


def ranks(lists, spell=str, pattern="rank_{}"):
    names = objects_of(lists)
    rows = ([spell(order.index(name) + 1) if name in order else "" for name in names] for order in lists)
    return [[pattern.format(name) for name in names], *rows]


def ratings(lists):
    return ranks(lists, lambda place: str(10 - 1.5 * place), "stars_{}")


def whole_list(lists):
    return [["id", "order"], *([str(n + 1), ";".join(order)] for n, order in enumerate(lists))]


def counted(lists):
    uses = Counter(lists)
    header, *rows = column_per_choice(list(uses))
    return [["count", *header], *([str(times), *row] for times, row in zip(uses.values(), rows, strict=True))]


LAYOUTS = [row_per_choice, column_per_choice, ranks, ratings, whole_list, counted]


def book(merged=(), hidden=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def save(path, rows):
    table = pd.DataFrame(rows[1:], columns=rows[0])
    writers = {
        "csv": lambda: write(path, as_csv(rows)),
        "xlsx": lambda: write(path, book(lists=rows)),
        "parquet": lambda: write(path, table.to_parquet()),
        "dta": lambda: pyreadstat.write_dta(table, path),
        "sav": lambda: pyreadstat.write_sav(table, path),
        "xpt": lambda: pyreadstat.write_xport(table, path),
    }
    writers[path.rpartition(".")[2]]()


FORMATS = ["csv", "xlsx", "parquet", "dta", "sav", "xpt"]
