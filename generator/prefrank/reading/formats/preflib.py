"""PrefLib's soc, soi, toc and toi files, shown as the plain long form."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prefrank import limits
from prefrank.config.schema import FileSettings
from prefrank.decoding import EncodedText
from prefrank.errors import PrefrankError, note
from prefrank.reading.columns import Column
from prefrank.reading.files import DataFile
from prefrank.reading.formats.delimited import text_blocks
from prefrank.reading.tables import Table, Wanted
from prefrank.text import years_in

_PLACE = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\})"
_ORDER = re.compile(rf"(\d{{1,18}}):({_PLACE}(?:,{_PLACE})*)?,?", re.ASCII)


class PrefLibTable(Table):
    implies_ties = True
    has_plain_columns = True

    def __init__(self, file: DataFile, settings: FileSettings) -> None:
        super().__init__(file, ["applicant", "position", "faculty", "faculty_name"])
        text = EncodedText(file.chunks, file.label, settings.encoding)
        self._metadata: dict[str, str] = {}
        self._orders: list[tuple[int, int, list[tuple[int, str]]]] = []
        for number, line in enumerate(b"".join(text_blocks(text)).decode().split("\n"), start=1):
            if line.lstrip().startswith("#"):
                key, _, value = line.lstrip()[1:].partition(":")
                self._metadata[" ".join(key.upper().split())] = value.strip()
            elif line.strip():
                self._orders.append((number, *self._parse(line, number)))
        self._rows = [voters * len(choices) for _, voters, choices in self._orders]
        if sum(self._rows) > limits.ROWS_PER_FILE:
            raise PrefrankError(
                f"{self.label} holds more than the limit of {limits.ROWS_PER_FILE:,} choices. Check its counts."
            )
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

    def read(self, indexes: Sequence[int]) -> list[Column]:
        orders = [(voters, choices) for _, voters, choices in self._orders if choices]
        voters = np.array([voters for voters, _ in orders], dtype=np.int64)
        sizes = np.array([len(choices) for _, choices in orders], dtype=np.int64)
        size = np.repeat(sizes, voters)
        applicant = np.repeat(np.arange(len(size), dtype=np.int32), size)
        shift = np.repeat(np.cumsum(sizes) - sizes, voters) - (np.cumsum(size) - size)
        choice = np.arange(len(applicant)) + shift[applicant]
        # The file's name keeps its voters apart from those of another file of the same year.
        ids = pc.binary_join_element_wise(self.label, pa.array(np.arange(len(size))).cast(pa.string()), ":")
        choices = [choice for _, choices in orders for choice in choices]
        texts = (
            [str(position) for position, _ in choices],
            [code for _, code in choices],
            [self._metadata.get(f"ALTERNATIVE NAME {code}", "") for _, code in choices],
        )
        columns = [Column(applicant, ids.cast(pa.large_string()))]
        columns += [Column.from_texts(column).take(choice) for column in texts]
        return [columns[index] for index in indexes]

    def locate(self, record: int) -> str:
        return f"line {self._orders[int(np.searchsorted(np.cumsum(self._rows), record, side='right'))][0]}"


def open_preflib(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Table]:
    return [PrefLibTable(file, settings)]
