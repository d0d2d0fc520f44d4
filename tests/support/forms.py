"""One small data set, and the forms in which people save it."""

import codecs
import gzip
import io
import unicodedata
import zipfile

import openpyxl
import pandas as pd

from support import HEADER, as_csv, random_rows

NAMES = {
    "GYŐR": "Győri Műszaki Kar",
    "007": "Pécsi Orvosi Kar",
    "NA": "Jogi Kar, Eger",
    "1101": 'A "Régi" Főiskola',
}
CHOICES = random_rows(list(NAMES), applicants=30)
TABLES = {
    "applications": [[*HEADER, "faculty_name"], *([*row, NAMES[row[3]]] for row in CHOICES)],
    "lookup": [["faculty", "faculty_name"], *map(list, NAMES.items())],
    "matrix": [
        ["code", *NAMES],
        *([code, *(0 if i == j else 9 + i * j + i for j in range(4))] for i, code in enumerate(NAMES)),
    ],
}


def workbook(rows, cover=False):
    book = openpyxl.Workbook()
    if cover:
        book.active.append(["Admissions export"])
        book.active.append(["faculty", "the code of the faculty"])
    sheet = book.create_sheet("Data") if cover else book.active
    for row in rows:
        sheet.append([1101 if cell == "1101" else cell for cell in row])
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as saved:  # Without its timestamps, so that the fuzz test is repeatable.
        return zipped({name: saved.read(name) for name in saved.namelist() if name != "docProps/core.xml"})


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def parquet(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()


FORMS = {
    "bom.csv": lambda rows: codecs.BOM_UTF8 + as_csv(rows).encode(),
    "utf16.csv": lambda rows: as_csv(rows, "\t", "\r\n").encode("utf-16"),
    "utf16-unmarked.csv": lambda rows: as_csv(rows).encode("utf-16-be"),
    "cp1250.csv": lambda rows: as_csv(rows, ";").encode("cp1250"),
    "decomposed.csv": lambda rows: unicodedata.normalize("NFD", as_csv(rows)),
    "semicolons.csv": lambda rows: as_csv(rows, ";"),
    "tabs.tsv": lambda rows: as_csv(rows, "\t"),
    "pipes.txt": lambda rows: as_csv(rows, "|"),
    "sep-line.csv": lambda rows: "sep=;\r\n" + as_csv(rows, ";", "\r\n"),
    "titles.csv": lambda rows: 'Admissions, "final\nexported by the agency;;\n\n' + as_csv(rows, ";"),
    "blank-rows.csv": lambda rows: as_csv([*rows[:2], [], [""] * len(rows[0]), [" "], *rows[2:], []]),
    "crlf.csv": lambda rows: as_csv(rows, line_end="\r\n"),
    "cr.csv": lambda rows: as_csv(rows, line_end="\r"),
    "no-last-line-end.csv": lambda rows: as_csv(rows).rstrip(),
    "trailing-commas.csv": lambda rows: as_csv([rows[0], *([*row, ""] for row in rows[1:])]),
    "loud-header.csv": lambda rows: as_csv([[f" {name.upper()} " for name in rows[0]], *rows[1:]]),
    "packed.csv.gz": lambda rows: gzip.compress(as_csv(rows).encode(), mtime=0),
    "packed.zip": lambda rows: zipped({"export/rows.csv": as_csv(rows), "__MACOSX/._rows.csv": b"\0\5"}),
    "book.xlsx": workbook,
    "cover.xlsx": lambda rows: workbook([["A title"], [], *rows], cover=True),
    "columns.parquet": parquet,
}
