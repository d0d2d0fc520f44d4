"""From a year's rows to sorted choices, with every fault in IDs and positions accounted for."""

import numpy as np

from prefrank import limits
from prefrank.arrays import Ints, Mask, index_type, opens_run, runs, stable_order
from prefrank.errors import PrefrankError, counted, note
from prefrank.reading.dataset import Choices, Roster
from prefrank.reading.layout import Layout
from prefrank.reading.options import SKIP_INCOMPLETE, Options
from prefrank.reading.rows import YearRows
from prefrank.text import parse_position


def sorted_choices(rows: YearRows, options: Options, rosters: dict[str, Roster], layout: Layout) -> Choices:
    applicant = rows.applicants(layout.settings.anonymous)
    usable = options.kept.take(options.of_row)
    _set_aside(usable, applicant < 0, "a blank applicant ID", rows, options, layout)
    position, distinct_positions = _positions(usable, rows, options, layout)
    order = np.flatnonzero(usable)
    slot = applicant.take(order).astype(np.int64) * distinct_positions + position.take(order)
    by_slot = stable_order(slot)
    order, slot = order.take(by_slot), slot.take(by_slot)
    alone = opens_run(slot)
    if not alone.all():
        order = _settle_shared_positions(order, slot, alone, rows, options, rosters, layout)
    choices = Choices(applicant.take(order), position.take(order), options.of_row.take(order))
    starts, sizes = runs(choices.applicant)
    if sizes.max(initial=0) > limits.CHOICES_PER_LIST:
        raise PrefrankError(
            f"{rows.place(int(order[starts[sizes.argmax()]]))}: this applicant has {sizes.max():,} choices, past "
            f"the limit of {limits.CHOICES_PER_LIST:,}. Check that `applicant` names the column with the IDs."
        )
    options.audit.counts.update(choices=len(order), applicants=len(starts))
    return choices


def _set_aside(usable: Mask, faulty: Mask, fault: str, rows: YearRows, options: Options, layout: Layout) -> None:
    found = np.flatnonzero(faulty & usable)
    if len(found):
        usable[found] = False
        options.audit.counts["without ID or position"] += len(found)
        options.report(
            f"{rows.place(int(found[0]))}: {fault} ({counted(rows.count_records(found), 'row')} of {rows.year}).",
            f"Correct them, or {SKIP_INCOMPLETE}",
            layout.settings.incomplete == "skip",
        )


def _positions(usable: Mask, rows: YearRows, options: Options, layout: Layout) -> tuple[Ints, int]:
    """Positions numbered without gaps, and how many there are."""
    column = rows.positions()
    texts = column.texts()
    numbers = np.array([-1 if (number := parse_position(text)) is None else number for text in texts])
    if (numbers < 0).any() and (faulty := (numbers < 0)[column.codes] & usable).any():
        text = texts[column.codes[faulty.argmax()]]
        fault = f"the position {text!r} is not a whole number" if text.strip() else "a blank position"
        _set_aside(usable, faulty, fault, rows, options, layout)
    distinct, renumbered = np.unique(numbers, return_inverse=True)
    return renumbered.astype(index_type(len(distinct))).take(column.codes), len(distinct)


def _settle_shared_positions(
    order: Ints,
    slot: Ints,
    alone: Mask,
    rows: YearRows,
    options: Options,
    rosters: dict[str, Roster],
    layout: Layout,
) -> Ints:
    """Drop repeated rows, and report different objects in one position unless ties are declared."""
    shared = np.flatnonzero(~alone | np.roll(~alone, -1))
    order[shared] = order[shared][np.lexsort((options.of_row[order[shared]], slot[shared]))]
    row, slot = order[shared], slot[shared]
    repeated = ~opens_run(slot, options.of_row[row])
    if repeated.any():
        options.audit.counts["duplicates"] += int(repeated.sum())
        note(
            f"{rows.place(int(row[repeated].min()))}: {counted(rows.count_records(row[repeated]), 'row')} of "
            f"{rows.year} repeated an earlier row and counted once."
        )
    if not layout.settings.ties and not all(loaded.table.implies_ties for loaded, _ in rows.parts):
        for level, roster in rosters.items():
            if problem := _clash(row, slot, roster.of_option[options.of_row[row]], level, roster, rows):
                options.audit.problems.append(problem)
                break
    return np.delete(order, shared[repeated])


def _clash(row: Ints, slot: Ints, item: Ints, level: str, roster: Roster, rows: YearRows) -> str | None:
    row, slot, item = row[item >= 0], slot[item >= 0], item[item >= 0]
    clashes = np.flatnonzero(~opens_run(slot) & opens_run(item))
    if not len(clashes):
        return None
    first, second = (
        f"{roster.entries[item[index]].code!r} ({rows.place(int(row[index]))})"
        for index in (clashes[0] - 1, clashes[0])
    )
    return (
        f"An applicant has two different objects of the level {level!r} in the same position: {first} and "
        f"{second}; {rows.year} has {len(clashes):,} such. If the data holds several rounds, filter the rows to "
        'one, as in keep = { round = "main" }. If applicants may tie their choices, declare it with ties = true. '
        "Both go under [applications] in prefrank.toml."
    )
