"""One module for each file format, and one entry here."""

from collections.abc import Callable, Sequence

from prefrank.config.schema import FileSettings
from prefrank.reading.files import DataFile
from prefrank.reading.formats.delimited import open_delimited
from prefrank.reading.formats.parquet import open_parquet
from prefrank.reading.formats.preflib import open_preflib
from prefrank.reading.formats.workbooks import open_workbook
from prefrank.reading.tables import Table, Wanted

Opener = Callable[[DataFile, FileSettings, Wanted], Sequence[Table]]

FORMATS: dict[str, Opener] = {
    **dict.fromkeys([".csv", ".tsv", ".tab", ".psv", ".txt"], open_delimited),
    **dict.fromkeys([".parquet", ".pq"], open_parquet),
    **dict.fromkeys([".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"], open_workbook),
    **dict.fromkeys([".soc", ".soi", ".toc", ".toi"], open_preflib),
}


def open_tables(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Table]:
    """The tables in a file. Any ending that is not listed is tried as delimited text."""
    return FORMATS.get(file.suffix, open_delimited)(file, settings, wanted)
