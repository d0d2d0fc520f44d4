"""PrefLib's soc, soi, toc and toi files, shown as a row for each choice, with the number of its voters."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, note
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile
from prefrank.reading.files.formats.delimited import text_blocks
from prefrank.reading.files.sheet import Sheet, Wanted, batches_of_rows
from prefrank.reading.ledger import Fate
from prefrank.spelling import years_in
from prefrank.text_encoding import EncodedText

ENDINGS = (".soc", ".soi", ".toc", ".toi")
_PLACE = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\})"
_ORDER = re.compile(rf"(\d{{1,18}}):({_PLACE}(?:,{_PLACE})*)?,?", re.ASCII)


class PrefLibSheet(Sheet):
    describes_itself = True
    unit = "line"

    def __init__(self, file: DataFile, settings: FileSettings) -> None:
        super().__init__(file, ["applicant", "position", "faculty", "faculty_name", "count"])
        text = EncodedText(file.chunks, file.label, settings.encoding)
        self._metadata: dict[str, str] = {}
        self._orders: list[tuple[int, int, list[tuple[int, str]]]] = []
        for number, line in enumerate(b"".join(text_blocks(text)).decode().split("\n"), start=1):
            if line.lstrip().startswith("#"):
                key, _, value = line.lstrip()[1:].partition(":")
                self._metadata[" ".join(key.upper().split())] = value.strip()
            elif line.strip():
                self._orders.append((number, *self._parse(line, number)))
        self._rows = [
            (number, position, code, self._metadata.get(f"ALTERNATIVE NAME {code}", ""), voters)
            for number, voters, choices in self._orders
            for position, code in choices
        ]
        voters = sum(voters for _, voters, _ in self._orders)
        if self._metadata.get("NUMBER VOTERS", str(voters)) != str(voters):
            note(
                f"{self.label} announces {self._metadata['NUMBER VOTERS']} voters but holds {voters}. "
                "Check that it is complete."
            )

    def _parse(self, line: str, number: int) -> tuple[int, list[tuple[int, str]]]:
        found = _ORDER.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", line.strip()))
        if not found:
            raise PrefrankError(f"{self.label}, line {number}: this is no PrefLib order. Write it as in 4: 2,{{1,3}},5")
        places = enumerate(re.findall(_PLACE, found[2] or ""), start=1)
        choices = [(position, str(int(code))) for position, place in places for code in re.findall(r"\d+", place)]
        return int(found[1]), choices

    def named_year(self) -> int | None:
        for key in ("TITLE", "PUBLICATION DATE"):
            years = years_in(self._metadata.get(key, ""))
            if super().named_year() is None and len(years) == 1:
                note(f"{self.label}: the year {years[0]} was taken from its {key.lower()}; --year sets another.")
                return years[0]
        return super().named_year()

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        return batches_of_rows(self._rows, indexes)

    def numbers(self, records: Ints) -> Ints:
        return np.array([self._rows[record][0] for record in records.tolist()], dtype=np.int64)

    @property
    def passed_over(self) -> Mapping[Fate, Ints]:
        return {Fate.NO_CHOICE: np.array([line for line, _, choices in self._orders if not choices], dtype=np.int64)}

    def is_derived_from(self, other: "PrefLibSheet") -> bool:
        """PrefLib offers the same voters again with the unlisted objects tied last, and says so in the header."""
        names = {other._metadata.get("FILE NAME"), other.file and other.file.name}
        if relation := self._metadata.get("RELATES TO"):
            return other is not self and relation in names and not other._metadata.get("RELATES TO")
        mine, theirs = (PurePosixPath(sheet.label) for sheet in (self, other))
        return mine.stem == theirs.stem and mine.suffix == ".toc" and theirs.suffix in (".soi", ".toi")


def recognises(start: bytes) -> bool:
    return bool(re.search(rb"^# *DATA TYPE: *[st]o[ci]", start, re.MULTILINE))


def open_preflib(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Sheet]:
    return [PrefLibSheet(file, settings)]
