"""Refuses cells whose content a spreadsheet has lost for good."""

from collections.abc import Collection

from prefrank.errors import PrefrankError, counted
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import Sheet
from prefrank.spelling import code_key

# Spreadsheets translate their errors. Most keep a # with a final ! or ?; the names for "not available" are listed.
_NOT_AVAILABLE = r"N/?[ADBV]|N\.A\.|HIÁNYZIK|Н/Д|PUUTTUU|SAKNAS|I/T|YOK|NEDOSTUPNÝ"
_ERROR = rf"\s*(#[¡¿]?[^\s!?#]{{2,12}}[!?]|#({_NOT_AVAILABLE})|###+|Err:\d\d\d)\s*"
# A spreadsheet shows a number of twelve digits or more with an exponent, and saves only what it shows.
_SHORTENED = r"\s*\d([.,]\d+)?E\+0?(1[1-9]|[2-9]\d)\s*"


def refuse_damage(sheet: Sheet, index: int, column: Column, excused: Collection[str] = ()) -> None:
    """`excused` are the values to which the config gives a meaning."""
    if not column.may_contain("#:+"):
        return
    column = column.mapped(lambda text: "" if code_key(text) in map(code_key, excused) else text) if excused else column
    for pattern in (_ERROR, _SHORTENED):
        found = column.matches(pattern)
        if not found.any():
            continue
        record, cells = int(found.argmax()), counted(int(found.sum()), "such cell")
        place = f"{sheet.place(record)}, column {sheet.header[index]!r}"
        if pattern == _ERROR:
            raise PrefrankError(
                f"{place}: {column[record].strip()!r} is a spreadsheet's error, not a value ({cells}). "
                "Mend the formula, or clear the cell if there is nothing to put in it."
            )
        example = "1.23E+11" if index in sheet.id_columns else column[record].strip()
        raise PrefrankError(
            f"{place}: a spreadsheet has damaged this column. It cut long numbers down to the form {example} "
            f"({cells}), so different ones now look alike. Get the original file, and open the column as text."
        )
