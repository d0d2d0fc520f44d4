"""Parquet files."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile, check_unpacked_size, unreadable
from prefrank.reading.files.sheet import Sheet, Wanted

_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError)


class ParquetSheet(Sheet):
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

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        names = [self.header[index] for index in indexes]
        try:
            for batch in self._parquet.iter_batches(batch_size=1 + 2**22 // max(8, len(names)), columns=names):
                batch.validate(full=True)
                yield [Column.from_arrow(batch[name]) for name in names]
        except _DAMAGE as error:
            raise unreadable(self.label, error) from None


def recognises(start: bytes) -> bool:
    return start.startswith(b"PAR1")


def open_parquet(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Sheet]:
    return [ParquetSheet(file)]
