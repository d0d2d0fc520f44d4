"""The file formats. Each has a module, and an entry here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from prefrank.config.schema import FileSettings
from prefrank.errors import listing, note
from prefrank.reading.files.finding import DataFile
from prefrank.reading.files.formats import delimited, parquet, preflib, statistical, workbooks
from prefrank.reading.files.reshaping import reshaped
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.ledger import Fate


@dataclass(frozen=True)
class Format:
    endings: tuple[str, ...]
    """Files with these endings are taken from a folder."""
    recognises: Callable[[bytes], bool]
    """This judges a file by its first bytes."""
    open: Callable[[DataFile, FileSettings, Wanted], Sequence[Sheet]]


FORMATS = (
    Format((".parquet", ".pq"), parquet.recognises, parquet.open_parquet),
    Format((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), workbooks.recognises, workbooks.open_workbook),
    Format((".dta", ".sav", ".zsav", ".sas7bdat", ".xpt"), statistical.recognises, statistical.open_statistical),
    Format(preflib.ENDINGS, preflib.recognises, preflib.open_preflib),
    Format((".csv", ".tsv", ".tab", ".psv", ".txt"), delimited.recognises, delimited.open_delimited),
)
ENDINGS = tuple(ending for file_format in FORMATS for ending in file_format.endings)


def open_sheets(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Sheet]:
    """Returns the sheets that `sheet` names, or else the visible ones with the most wanted columns."""
    sheets = all_sheets(file, settings, wanted)
    if hidden := [sheet.title for sheet in sheets if sheet.left_out == Fate.HIDDEN]:
        note(f"{file.label}: the hidden sheet {listing(hidden)} was left out. To read one, give its name as `sheet`.")
    opened = [sheet for sheet in sheets if not sheet.left_out]
    return opened if settings.sheet else wanted.richest(opened)


def all_sheets(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Sheet]:
    """A file is read as what its first bytes say. If they say nothing, its ending decides; at last it is text."""
    start = file.start()
    by_content = (file_format for file_format in FORMATS if file_format.recognises(start))
    by_ending = (file_format for file_format in FORMATS if file.suffix in file_format.endings)
    chosen = next(by_content, None) or next(by_ending, FORMATS[-1])
    if chosen is FORMATS[-1] and file.suffix in preflib.ENDINGS:  # Its header is optional, and the rest is text.
        return preflib.open_preflib(file, settings, wanted)
    return [reshaped(sheet, settings, wanted) for sheet in chosen.open(file, settings, wanted)]
