"""What `init` says when it cannot draft without the analyst, and which answer would let it go on."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.guesses import Answers, Doubt, listed, spell, values_of
from prefrank.commands.drafting.readings import CLEAR_FIT
from prefrank.commands.drafting.runs import Run, find_runs
from prefrank.commands.drafting.samples import hints_at
from prefrank.commands.drafting.sheets import PLAIN_FORM, needs_names, sheets_in
from prefrank.errors import PrefrankError, held_notes
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts.column_per_object import parse_rank


class UndecidedError(PrefrankError):
    """At a terminal `init` asks `doubt`, if there is one, or else lets the analyst pick the columns of `sheet`."""

    def __init__(self, message: str, sheet: Sheet, doubt: Doubt | None = None) -> None:
        super().__init__(message)
        self.sheet, self.doubt = sheet, doubt


def require_lists(runs: Sequence[Run], sheets: Sequence[Sheet], root: Path, answers: Answers) -> None:
    """Stops if no reading fits, or if the best depends on something that only the analyst can confirm."""
    best = runs[0].readings[0] if runs else None
    sheet = best.sample.sheet if best else max(sheets, key=lambda sheet: len(sheet.head))
    if not best or best.fit < CLEAR_FIT:
        if "transposed" not in answers:
            _suggest_turning(sheet, best, root)
        if "columns" not in answers and (not best or best.layout == "ratings"):
            for bare in filter(needs_names, sheets):
                (_suggest_columns if bare.lacks_header else _suggest_questions)(bare, root)
    if not best:
        raise UndecidedError(f"{sheet.label}: no lists were recognised. {_trouble_with(sheet)} {PLAIN_FORM}", sheet)
    if "tiers" not in answers and None in map(parse_rank, tiers := listed(values_of(best.guesses).get("tiers"))):
        question = f"The cells look like ratings in words: {', '.join(tiers)}. Type them, the best first."
        doubt = Doubt(question, {}, "tiers")
        finding = "the cells look like ratings in words, and only you know their order."
        raise UndecidedError(f"{sheet.label}: {finding} Put the best first in {spell({'tiers': tiers})}", sheet, doubt)


def _trouble_with(sheet: Sheet) -> str:
    """A broken line is worth mending only in what is a table otherwise."""
    if sheet.lacks_header:
        return "The header is missing: its first row looks like data. Name the columns with --set columns=a,b,c."
    try:
        sheet.read(range(len(sheet.header)))
    except PrefrankError as error:
        return str(error) if any(map(str.isalpha, "".join(sheet.header))) else "It is no table with a header."
    return sheet.describe_header()


def _best_with(sheet: Sheet, settings: Answers, root: Path) -> Run | None:
    assert sheet.file is not None
    with suppress(PrefrankError), held_notes():
        reshaped = [other for other in sheets_in(sheet.file, settings) if other.title == sheet.title]
        return next(iter(find_runs(reshaped, [], root, settings)), None)
    return None


def _suggest(sheet: Sheet, finding: str, answer: Answers) -> UndecidedError:
    options = {f"yes, with {spell(answer)}": answer, "no": dict.fromkeys(answer)}
    doubt = Doubt(f"{sheet.label}: {finding} Read it so?", options)
    return UndecidedError(f"{sheet.label}: {finding} If so, add {spell(answer)}\n{PLAIN_FORM}", sheet, doubt)


def _suggest_turning(sheet: Sheet, best: Reading | None, root: Path) -> None:
    rows = best.sample.rows if best else len(sheet.head)
    if rows < 3 * len(sheet.header) and (run := _best_with(sheet, {"transposed": True}, root)):
        turned = run.readings[0]
        # Ratings fit either way round, so only the corner's word and the shape can tell.
        is_likelier = turned.layout == "ratings" and hints_at("object", sheet.header[0]) and len(sheet.header) > rows
        if (turned.fit > CLEAR_FIT and not turned.chosen) or is_likelier:
            finding = "no lists were recognised in the rows, but there seems to be a column for each applicant."
            raise _suggest(sheet, finding, {"transposed": True})


def _suggest_questions(sheet: Sheet, root: Path) -> None:
    """A survey tool writes each question once, above the first of its columns."""
    above = [*sheet.above[-1], *[""] * len(sheet.header)]
    columns = zip(accumulate(bool(cell.strip()) for cell in above), above, sheet.header, strict=False)
    answer: Answers = {"columns": [f"Q{number}: {name}" if name else question for number, question, name in columns]}
    if _best_with(sheet, answer, root):
        raise _suggest(sheet, "the header has two rows, and its names recur under different questions.", answer)


def _suggest_columns(sheet: Sheet, root: Path) -> None:
    rows = [sheet.header, *sheet.head]
    parted: Answers = {"separator": " "} if len(sheet.header) == 1 and " " in sheet.header[0].strip() else {}
    width = max(len(" ".join(row).split() if parted else row) for row in rows)
    names = [f"column_{number + 1}" for number in range(width)]
    run = _best_with(sheet, parted | {"columns": names}, root)
    # Two of many columns easily pass for choices.
    if run and ((reading := run.readings[0]).layout != "choices" or len(reading.used) > 2 or len(names) < 4):
        kind = "choice" if reading.layout == "choices" else "object"
        roles: Answers = {column.name: f"{kind}_{number + 1}" for number, column in enumerate(reading.used)}
        roles |= {str(guess.value): key for key, guess in run.applications.items() if guess.active}
        roles |= {column.name: "choice" for column in reading.chosen[:1]}
        finding = "the header is missing: its first row looks like data, in columns that can be named."
        raise _suggest(sheet, finding, parted | {"columns": [roles.get(name, name) for name in names]})
