"""Parquet files."""

from collections.abc import Sequence

import pyarrow as pa

from prefrank import limits
from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError
from prefrank.reading.columns import Column
from prefrank.reading.files import DataFile, check_unpacked_size, unreadable
from prefrank.reading.tables import Table, Wanted

_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError)


class ParquetTable(Table):
    def __init__(self, file: DataFile) -> None:
        import pyarrow.parquet  # Few runs need it.

        packed = file.member or file.name.lower().endswith(".gz")
        try:
            self._parquet = pyarrow.parquet.ParquetFile(
                pa.BufferReader(b"".join(file.chunks())) if packed else file.path
            )
            super().__init__(file, self._parquet.schema_arrow.names)
        except _DAMAGE as error:
            raise unreadable(file.label, error) from None
        metadata = self._parquet.metadata
        if metadata.num_rows > limits.ROWS_PER_FILE:
            raise PrefrankError(
                f"{file.label} has more than the limit of {limits.ROWS_PER_FILE:,} rows. Split it by year."
            )
        unpacked = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        check_unpacked_size(file.label, file.path.stat().st_size, unpacked, limits.UNPACKED_BYTES)

    def read(self, indexes: Sequence[int]) -> list[Column]:
        names = [self.header[index] for index in indexes]
        parts: dict[str, list[Column]] = {name: [] for name in names}
        try:
            for batch in self._parquet.iter_batches(batch_size=2**19, columns=names):
                batch.validate(full=True)
                for name in names:
                    parts[name].append(Column.from_arrow(batch[name]))
        except _DAMAGE as error:
            raise unreadable(self.label, error) from None
        return [Column.concatenate(parts[name]) for name in names]

    def locate(self, record: int) -> str:
        return f"row {record + 1}"


def open_parquet(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Table]:
    return [ParquetTable(file)]
