"""The CSV in which the analyst decides whether an old code and a new one are the same object."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from prefrank.csv_writing import defuse_formula, restore_formula
from prefrank.errors import PrefrankError, listing, raise_faults
from prefrank.spelling import code_key, header_key, parse_year
from prefrank.text_encoding import read_text

_ANSWERS = {
    "yes": True,
    "y": True,
    "true": True,
    "1": True,
    "no": False,
    "n": False,
    "false": False,
    "0": False,
    "": None,
}
_NEEDED = ("follow", "level", "year", "old", "new")


class Succession(NamedTuple):
    """In `year`, the code `new` may have taken the place of `old`. The fields after those are for the analyst."""

    follow: bool | None
    level: str
    year: int
    old: str
    new: str
    old_name: str = ""
    new_name: str = ""
    within: str = ""
    reason: str = ""


def read_successions(path: Path) -> list[Succession]:
    lines = read_text(path).lstrip().splitlines(keepends=True)
    separator = max(",;\t", key=(lines or [""])[0].count)
    header, *rows = list(csv.reader(lines, delimiter=separator)) or [[]]
    names = list(map(header_key, header))
    if lacking := [name for name in _NEEDED if name not in names]:
        raise PrefrankError(
            f"{path} lacks the column {listing(lacking)}. `prefrank-site check --suggestions` writes one."
        )
    found, faults = [], []
    lines_of: dict[tuple[object, ...], int] = {}
    for line, row in enumerate(rows, start=2):
        cells = dict.fromkeys(Succession._fields, "") | {
            n: restore_formula(c) for n, c in zip(names, row, strict=False)
        }
        year, answer = parse_year(cells["year"]), code_key(cells["follow"])
        if not "".join(row).strip():
            continue
        if year is None or answer not in _ANSWERS or not all(cells[name].strip() for name in ("level", "old", "new")):
            faults.append(
                f"{path}, line {line}: give yes, no or nothing under `follow`, a level, a year and two codes."
            )
            continue
        found.append(
            Succession(_ANSWERS[answer], code_key(cells["level"]), year, *(cells[n] for n in Succession._fields[3:]))
        )
        for side in ("old", "new") if _ANSWERS[answer] else ():
            if (first := lines_of.setdefault((found[-1].level, year, side, code_key(cells[side])), line)) != line:
                faults.append(
                    f"{path}, lines {first} and {line} both follow the {side} code {cells[side]!r}. Keep one."
                )
    raise_faults(faults)
    return found


def write_successions(path: Path, successions: Iterable[Succession]) -> None:
    stream = io.StringIO()
    words = {True: "yes", False: "no", None: ""}
    rows = ([words[row.follow], *(defuse_formula(str(cell)) for cell in row[1:])] for row in successions)
    csv.writer(stream, lineterminator="\n").writerows([Succession._fields, *rows])
    path.write_text(stream.getvalue(), encoding="utf-8-sig")  # With the mark, a spreadsheet reads the accents rightly.
