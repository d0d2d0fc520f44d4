"""The ways of writing lists in a sheet. Each has a module, and an entry here under its key in the config."""

from prefrank.reading.layouts.column_per_choice import ColumnPerChoice
from prefrank.reading.layouts.column_per_object import Ranks, Ratings
from prefrank.reading.layouts.layout import Layout
from prefrank.reading.layouts.list_in_one_cell import ListInOneCell
from prefrank.reading.layouts.row_per_choice import RowPerChoice

LAYOUTS: dict[str, type[Layout]] = {
    "position": RowPerChoice,
    "choices": ColumnPerChoice,
    "ranks": Ranks,
    "ratings": Ratings,
    "whole_list": ListInOneCell,
}
