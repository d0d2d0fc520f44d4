"""What the analyst says of codes that change: the config's renames and mergers, and the follow file's decisions."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from prefrank.config.schema import Config, Merger, Rename
from prefrank.csv_writing import defuse_formula, restore_formula
from prefrank.errors import PrefrankError, listing, raise_faults
from prefrank.spelling import code_key, header_key, parse_year
from prefrank.text_encoding import read_text

_ANSWERS = {"": None} | dict.fromkeys(["yes", "y", "true", "1"], True) | dict.fromkeys(["no", "n", "false", "0"], False)
_SEPARATORS = ",;\t|"
_NEEDED = ("follow", "level", "year", "old", "new")


class Renames:
    """The renames of one level, with the mergers that have taken place by one year."""

    def __init__(self, changes: Sequence[Rename]) -> None:
        self.changes = changes
        self._step: dict[str, Rename] = {}
        for change in changes:
            for old in change.old:
                if code_key(old) == code_key(change.new):
                    continue
                other = self._step.setdefault(code_key(old), change)
                if code_key(other.new) != code_key(change.new):
                    raise PrefrankError(
                        f"prefrank.toml maps {old!r} to both {other.new!r} and {change.new!r}. Keep one."
                    )
        for old in self._step:
            self.steps(old)

    @classmethod
    def of(cls, config: Config, level: str, main_level: str, year: int = 0) -> "Renames":
        """A rename holds in every year, and a merger from its own. Without a year there are no mergers."""
        changes = [*config.renames, *(merger for merger in config.mergers if merger.year <= year)]
        return cls([change for change in changes if (change.level or main_level) == level])

    @property
    def mergers(self) -> list[Merger]:
        return [change for change in self.changes if isinstance(change, Merger)]

    def steps(self, code: str) -> list[Rename]:
        """Returns the changes that lead from this code to the newest, in their order."""
        steps: list[Rename] = []
        while change := self._step.get(code_key(code)):
            if len(steps) > len(self._step):
                raise PrefrankError(f"prefrank.toml renames {code!r} in a circle. Map each old code to the newest.")
            steps.append(change)
            code = change.new
        return steps

    def newest(self, code: str) -> str:
        return steps[-1].new if (steps := self.steps(code)) else code

    def with_older(self, codes: Sequence[str]) -> list[str]:
        """Returns these codes, and every old code that leads to one of them."""
        keys = set(map(code_key, codes))
        return [*codes, *(old for old in self._step if any(code_key(step.new) in keys for step in self.steps(old)))]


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
    remarks: tuple[tuple[str, str], ...] = ()
    """These are the titles and cells of the columns that the analyst added."""

    @property
    def pair(self) -> tuple[str, int, str, str]:
        return self.level, self.year, code_key(self.old), code_key(self.new)


_COLUMNS = Succession._fields[:-1]


def is_follow_header(names: Iterable[str]) -> bool:
    return set(_NEEDED) <= set(map(header_key, names))


def read_successions(path: Path) -> list[Succession]:
    header, rows = _header_and_rows(path)
    names = list(map(header_key, header))
    found, faults = {}, []
    for line, row in rows:
        cells = dict.fromkeys(_COLUMNS, "") | {n: restore_formula(c) for n, c in zip(names, row, strict=False)}
        year, answer = parse_year(cells["year"]), code_key(cells["follow"])
        if answer not in _ANSWERS:
            faults.append(f"{path}, line {line}: `follow` is {cells['follow']!r}. Write yes or no, or leave it blank.")
        elif year is None or not all(cells[name].strip() for name in ("level", "old", "new")):
            faults.append(
                f"{path}, line {line}: give a level, a year, and the codes `old` and `new`, or delete the row."
            )
        elif "".join(row[len(header) :]).strip():
            faults.append(f"{path}, line {line} has more cells than the header. Give each column a title.")
        else:
            added = (
                (title, cell) for title, cell in zip(header, row, strict=False) if header_key(title) not in _COLUMNS
            )
            remarks = tuple((restore_formula(title), restore_formula(cell)) for title, cell in added if cell.strip())
            old, new, old_name, new_name, within, reason = (cells[name].strip() for name in _COLUMNS[3:])
            level = code_key(cells["level"])
            found[line] = Succession(
                _ANSWERS[answer], level, year, old, new, old_name, new_name, within, reason, remarks
            )
    raise_faults([*faults, *_contradictions(path, found)])
    return list(found.values())


def _header_and_rows(path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """Returns each row with its line. What stands above the header is passed over, and so are blank rows."""
    text = read_text(path)
    if not text.strip():
        return list(_NEEDED), []
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        header = None
        try:
            if header := next(filter(is_follow_header, reader), None):
                rows = [(reader.line_num, row) for row in reader if "".join(row).strip() and row != header]
                break
        except csv.Error:
            if header:
                raise PrefrankError(
                    f"{path}, line {reader.line_num} or before: a quotation mark is out of place. Mend it, or save "
                    "the file as CSV from a spreadsheet."
                ) from None
    if not header:
        raise PrefrankError(
            f"{path} is not a follow file, which is a CSV with the columns {listing(_NEEDED)}. "
            "`prefrank-site check --suggestions FILE` writes one, if you name a new file."
        )
    if twice := [name for name, count in Counter(map(header_key, header)).items() if name and count > 1]:
        raise PrefrankError(f"{path} has the column {listing(twice)} twice. Rename or delete one.")
    return header, rows


def _contradictions(path: Path, rows: dict[int, Succession]) -> Iterator[str]:
    refused = {row.pair: line for line, row in rows.items() if row.follow is False}
    first_lines: dict[tuple[object, ...], int] = {}
    for line, row in rows.items():
        if not row.follow:
            continue
        if row.pair in refused:
            yield f"{path}, lines {line} and {refused[row.pair]} say yes and no to the same codes. Keep one."
        for side, code in (("old", row.old), ("new", row.new)):
            first = first_lines.setdefault((row.level, row.year, side, code_key(code)), line)
            if rows[first].pair != row.pair:
                yield f"{path}, lines {first} and {line} both follow the {side} code {code!r}. Keep one."


def write_successions(path: Path, successions: Sequence[Succession]) -> None:
    words = {True: "yes", False: "no", None: ""}
    added = list(dict.fromkeys(title for row in successions for title, _ in row.remarks))
    rows: list[Sequence[object]] = [
        [words[row.follow], *row[1 : len(_COLUMNS)], *(dict(row.remarks).get(title, "") for title in added)]
        for row in successions
    ]
    rows.insert(0, [*_COLUMNS, *added])
    stream = io.StringIO()
    csv.writer(stream).writerows([defuse_formula(str(cell)) for cell in row] for row in rows)
    # The decisions outlive a failed write. With the byte-order mark, a spreadsheet reads the accents rightly.
    unfinished = path.with_name(f".{path.name}.new")
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished.write_bytes(stream.getvalue().encode("utf-8-sig"))
    unfinished.replace(path)
