"""Cells that a program changed on the way. What is lost for good is refused."""

import re
from collections.abc import Collection

from prefrank.errors import PrefrankError, counted, note
from prefrank.reading.files.columns import ROUNDED, Column
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.ledger import advice
from prefrank.spelling import code_key, plain_code

UNCALCULATED = "#UNCALCULATED!"
"""A formula that has no stored value reads as this."""

# Spreadsheets translate their errors. Most keep a # with a final ! or ?; the names for "not available" are listed.
_NOT_AVAILABLE = r"N/?[ADBV]|N\.A\.|HIÁNYZIK|Н/Д|PUUTTUU|SAKNAS|I/T|YOK|NEDOSTUPNÝ"
_ERROR = rf"\s*(#[¡¿]?[^\s!?#]{{2,12}}[!?]|#({_NOT_AVAILABLE})|###+|Err:\d\d\d)\s*"
# A spreadsheet shows a number of twelve digits or more with an exponent, and saves only what it shows.
_SHORTENED = r"\s*\d([.,]\d+)?E\+0?(1[1-9]|[2-9]\d)\s*"
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*(?:(?!\1)[.,]0+)?")


def refuse_damage(sheet: Sheet, index: int, column: Column, excused: Collection[str] = ()) -> None:
    """`excused` are the values to which the config gives a meaning."""
    if not column.may_contain("#:+~"):
        return
    column = column.mapped(lambda text: "" if code_key(text) in map(code_key, excused) else text) if excused else column
    for pattern in (UNCALCULATED, _ERROR, _SHORTENED, rf"{ROUNDED}-?\d+"):
        found = column.matches(pattern)
        if not found.any():
            continue
        record, cells = int(found.argmax()), counted(int(found.sum()), "such cell")
        place = f"{sheet.place(record)}, {sheet.heading(index)}"
        if pattern == UNCALCULATED:
            raise PrefrankError(
                f"{place}: this formula was never calculated, so the file holds no value for it ({cells}). "
                "Open the workbook in a spreadsheet, and save it."
            )
        if pattern == _ERROR:
            raise PrefrankError(
                f"{place}: {column[record].strip()!r} is a spreadsheet's error, not a value ({cells}). "
                "Mend the formula, or clear the cell if there is nothing to put in it."
            )
        if pattern != _SHORTENED:
            raise PrefrankError(
                f"{place}: this column is stored as a float, which keeps only 7 digits. Longer numbers have lost "
                f"theirs ({cells}), so different ones now look alike. Get the original, stored as long or double."
            )
        example = "1.23E+11" if index in sheet.id_columns else column[record].strip()
        raise PrefrankError(
            f"{place}: a spreadsheet has damaged this column. It cut long numbers down to the form {example} "
            f"({cells}), so different ones now look alike. Get the original file, and open the column as text."
        )


def whole_counts(sheet: Sheet, index: int, column: Column, decimal: str | None) -> Column:
    """Takes the marks for thousands out of a column of counts. `2,000` is 2 only if the comma is the decimal mark."""
    texts = [plain_code(text) for text in column.texts()]
    grouped = {text: found[1] for text in texts if (found := _GROUPED.fullmatch(text)) and found[1] != decimal}
    doubtful = [text for text, mark in grouped.items() if mark in ".," and len(re.findall(r"\D", text)) == 1]
    plain = [int(text) for text in texts if text.isdecimal() and len(text) < 16]
    # A program that wrote 2 as 2,000 would not leave 640 bare. Beside a bare 1, though, 1,125 may be a weight.
    is_settled = plain and (max(plain) >= 10 or any(text.endswith("0") for text in doubtful))
    if doubtful and not (decimal or is_settled or len(doubtful) < len(grouped)):
        mark, record = grouped[doubtful[0]], int((column.codes == texts.index(doubtful[0])).argmax())
        doubt = f"{sheet.place(record)}, {sheet.heading(index)}: the mark in {doubtful[0]!r}"
        remedy = f"If it parts thousands, {advice({'decimal': '.,'.replace(mark, '')})}."
        if not all(text.endswith("000") for text in doubtful):
            raise PrefrankError(f"{doubt} may part thousands or decimals, and a count is a whole number. {remedy}")
        note(f"{doubt} was taken to part decimals. {remedy}")
        return column
    digits = {text: re.sub(r"[.,]0+$", "", text.replace(mark, "")) for text, mark in grouped.items()}
    return column.mapped(lambda text: digits.get(plain_code(text), text)) if digits else column
