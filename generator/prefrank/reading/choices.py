"""Sorts a year's rows into lists, with every fault in IDs, positions and counts accounted for."""

import numpy as np

from prefrank.arrays import Ints, Mask, index_type, opens_run, runs, stable_order
from prefrank.errors import PrefrankError, counted, note, quoted_cell
from prefrank.reading import limits
from prefrank.reading.applicants import BLANK_ID, applicant_numbers
from prefrank.reading.dataset import Choices, Roster
from prefrank.reading.files.columns import Column
from prefrank.reading.offers import SKIP_INCOMPLETE, Offers
from prefrank.reading.plan import Plan
from prefrank.reading.rows import YearRows
from prefrank.spelling import parse_position


class Sorter:
    def __init__(self, rows: YearRows, offers: Offers, rosters: dict[str, Roster], plan: Plan) -> None:
        self._rows, self._offers, self._rosters, self._plan = rows, offers, rosters, plan
        self._usable = offers.kept.take(offers.of_row)

    def sorted_choices(self) -> Choices:
        rows, offers = self._rows, self._offers
        applicant = applicant_numbers(rows)
        self._set_aside(applicant == BLANK_ID, "a blank applicant ID, or a word such as NaN in its place")
        column, counts = rows.positions(), rows.counts()
        positions, renumbered = np.unique(self._whole_numbers(column, "position"), return_inverse=True)
        position = renumbered.astype(index_type(len(positions))).take(column.codes)
        count = None if counts is None else self._whole_numbers(counts, "count").take(counts.codes)
        order = np.flatnonzero(self._usable)
        slot = applicant.take(order).astype(np.int64) * len(positions) + position.take(order)
        by_slot = stable_order(slot)
        order, slot = order.take(by_slot), slot.take(by_slot)
        alone = opens_run(slot)
        if not alone.all():
            order = self._settle_shared_positions(order, slot, alone, is_flag=positions.max() <= 1 and 0 in positions)
        choices = Choices(applicant.take(order), position.take(order), offers.of_row.take(order))
        starts, sizes = runs(choices.applicant)
        if sizes.max(initial=0) > limits.CHOICES_PER_LIST:
            raise PrefrankError(
                f"{rows.place(int(order[starts[sizes.argmax()]]))}: this applicant has {sizes.max():,} choices, past "
                f"the limit of {limits.CHOICES_PER_LIST:,}. Check that `applicant` names the column with the IDs."
            )
        times = (
            np.ones(len(starts), dtype=np.int8) if count is None else self._times(count[order], order, starts, sizes)
        )
        choices = choices if count is None else _repeated(choices, starts, sizes, times)
        offers.audit.counts.update(choices=len(choices.offer), applicants=int(times.sum()))
        return choices

    def _set_aside(self, faulty: Mask, fault: str) -> None:
        found, rows = np.flatnonzero(faulty & self._usable), self._rows
        if len(found):
            self._usable[found] = False
            self._offers.audit.counts["without ID or position"] += len(found)
            fault = (
                f"{rows.place(int(found[0]))}: {fault} ({counted(rows.count_records(found), 'row')} of {rows.year})."
            )
            self._offers.report(
                fault, len(found), "Correct them", SKIP_INCOMPLETE, self._plan.settings.incomplete == "skip"
            )

    def _whole_numbers(self, column: Column, kind: str) -> Ints:
        """Reads each value of the column, and sets aside the rows in which that fails."""
        numbers = np.array([-1 if (n := parse_position(text)) is None else n for text in column.texts()], np.int64)
        if (numbers < 0).any() and (faulty := (numbers < 0)[column.codes] & self._usable).any():
            text = column[int(faulty.argmax())]
            cause = f"{quoted_cell(text)} is not a whole number, as a {kind} must be"
            self._set_aside(faulty, cause if text.strip() else f"a blank {kind}")
        return numbers

    def _settle_shared_positions(self, order: Ints, slot: Ints, alone: Mask, is_flag: bool) -> Ints:
        """Drops repeated rows, and reports different objects in one position unless they are ties."""
        rows, offers = self._rows, self._offers
        shared = np.flatnonzero(~alone | np.roll(~alone, -1))
        order[shared] = order[shared][np.lexsort((offers.of_row[order[shared]], slot[shared]))]
        row, slot = order[shared], slot[shared]
        repeated = ~opens_run(slot, offers.of_row[row])
        if repeated.any():
            offers.audit.counts["duplicates"] += int(repeated.sum())
            note(
                f"{rows.place(int(row[repeated].min()))}: {counted(rows.count_records(row[repeated]), 'row')} of "
                f"{rows.year} repeated an earlier row and counted once."
            )
        if is_flag:
            offers.audit.doubts.append("the positions are only 0 and 1, as in a column that says yes or no")
        if not all(share.part.settings.ties or share.part.layout.implies_ties for share in rows.shares):
            is_rife = is_flag or (len(order) > 50 and 2 * len(shared) > len(order))
            faults = (self._clash(row, slot, level, is_rife) for level in self._rosters)
            offers.audit.faults += filter(None, [next(filter(None, faults), None)])
        return np.delete(order, shared[repeated])

    def _clash(self, row: Ints, slot: Ints, level: str, is_rife: bool) -> str | None:
        roster = self._rosters[level]
        item = roster.of_offer[self._offers.of_row[row]]
        row, slot, item = row[item >= 0], slot[item >= 0], item[item >= 0]
        clashes = np.flatnonzero(~opens_run(slot) & opens_run(item))
        if not len(clashes):
            return None
        first, second = (
            f"{roster.entries[item[index]].code!r} ({self._rows.place(int(row[index]))})"
            for index in (clashes[0] - 1, clashes[0])
        )
        rounds = 'If the data holds several rounds, filter the rows to one, as in keep = { round = "main" }.'
        # Where most positions clash, declaring ties would only hide a column that was mistaken for another.
        remedy = (
            f"That is so common that `applicant` or `{self._plan.settings.layout}` may name the wrong column. {rounds}"
            if is_rife
            else f"{rounds} If applicants may tie their choices, declare it with ties = true."
        )
        return (
            f"An applicant has two different objects of the level {level!r} in the same position: {first} and "
            f"{second}; {self._rows.year} has {len(clashes):,} such. {remedy} See [applications] in prefrank.toml."
        )

    def _times(self, count: Ints, order: Ints, starts: Ints, sizes: Ints) -> Ints:
        """Returns how many applicants each list stands for."""
        times = count[starts]
        for row in np.flatnonzero(count != np.repeat(times, sizes))[:1]:
            raise PrefrankError(
                f"{self._rows.place(int(order[row]))}: the rows of one list have different counts. Give them the same."
            )
        if times.astype(float) @ sizes > limits.ROWS_PER_FILE:
            raise PrefrankError(
                f"{self._rows.place(int(order[starts[times.argmax()]]))}: the counts add up to more than the limit of "
                f"{limits.ROWS_PER_FILE:,} choices. Check them."
            )
        return times


def _repeated(choices: Choices, starts: Ints, sizes: Ints, times: Ints) -> Choices:
    """Writes each list out once for each applicant that it stands for."""
    size = np.repeat(sizes, times)
    applicant = np.repeat(np.arange(len(size), dtype=np.int32), size)
    row = np.arange(len(applicant)) + (np.repeat(starts, times) - (np.cumsum(size) - size))[applicant]
    return Choices(applicant, choices.position[row], choices.offer[row])
