"""Sizes far above real use. Past them the input is refused before it can exhaust the machine."""

CHOICES_PER_LIST = 2_000
OBJECTS_PER_YEAR = 100_000
ROWS_PER_FILE = 250_000_000
COLUMNS = 200_000
LINE_BYTES = 4 * 2**20
UNPACKED_BYTES = 16 * 2**30
UNPACKED_WORKBOOK_BYTES = 2 * 2**30
WORKBOOK_CELLS = 100_000_000  # calamine stops here too.

# Real exports pack 5 to 30 times. The ratio applies only once this much has been unpacked.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 128 * 2**20

MATRIX_CELL = 1e15

# A square table is written cell by cell, however few pairs were compared.
MATRIX_OBJECTS = 10_000
