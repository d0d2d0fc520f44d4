"""Sorts a year's rows into lists, with every fault in IDs, positions and counts accounted for."""

import numpy as np

from prefrank.arrays import Ints, Mask, index_type, opens_run, runs, scrambled, stable_order
from prefrank.errors import PrefrankError, counted, quoted_cell
from prefrank.reading import limits
from prefrank.reading.applicants import BLANK_ID, answer_numbers, applicant_numbers
from prefrank.reading.dataset import Choices, Roster
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts.column_per_object import unused_advice
from prefrank.reading.ledger import Fate, Remark, advice
from prefrank.reading.list_sheet import YearRows
from prefrank.reading.offers import SKIP_INCOMPLETE, Offers
from prefrank.reading.plan import Plan
from prefrank.spelling import parse_position

_LAST = {"repeated": "last"}


class Sorter:
    def __init__(self, rows: YearRows, offers: Offers, plan: Plan) -> None:
        """Settles whose each choice is and where it stands, and which answer counts if there are several."""
        self._rows, self._offers, self._settings = rows, offers, plan.settings
        self._layout = rows.sheets[0].lists.layout
        self._fate = offers.fate.take(offers.of_row)
        self._applicant_of_record, _ = applicant_numbers(rows)
        self._applicant = self._applicant_of_record.take(rows.record)
        self._set_aside(self._applicant == BLANK_ID, "a blank applicant ID, or a word such as NaN in its place")
        column, counts = rows.positions(), rows.counts()
        self._positions, renumbered = np.unique(self._whole_numbers(column, "position"), return_inverse=True)
        self._position = renumbered.astype(index_type(len(self._positions))).take(column.codes)
        self._count = None if counts is None else self._whole_numbers(counts, "count").take(counts.codes)
        if self._settings.repeated in ("first", "last"):
            self._keep_one_answer()

    def sorted_choices(self, rosters: dict[str, Roster]) -> Choices:
        rows, offers, count, positions = self._rows, self._offers, self._count, self._positions
        applicant, position = self._applicant, self._position
        twice = self._answered_differently() if self._layout.row_is_a_list and not self._settings.repeated else None
        order = np.flatnonzero(self._fate == Fate.USED)
        slot = applicant.take(order).astype(np.int64) * len(positions) + position.take(order)
        by_slot = stable_order(slot)
        order, slot = order.take(by_slot), slot.take(by_slot)
        alone, clash = opens_run(slot), None
        if not alone.all():
            is_flag = positions.max() <= 1 and 0 in positions
            order, clash = self._settle_shared_positions(order, slot, alone, rosters, is_flag)
        if twice or (clash and self._lists_begin_anew()):
            message = f"{clash or twice} If people answered again, {advice(_LAST)}."
            rows.remarks.append(Remark(message, "stopped" if clash else "suspected", (_LAST,)))
        elif clash:
            offers.audit.faults.append(clash)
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
        if count is not None:
            choices = _repeated(choices, starts, sizes, times)
            self._fate[order[count[order] == 0]] = Fate.ZERO_COUNT
        offers.audit.counts.update(choices=len(choices.offer), applicants=int(times.sum()))
        fates = offers.fates(rosters)
        if (fates != offers.fate).any():
            self._fate = np.where(self._fate == Fate.USED, fates.take(offers.of_row), self._fate)
        rows.settle(self._fate)
        return choices

    def _set_aside(self, faulty: Mask, fault: str, hint: str = "") -> None:
        found, rows = np.flatnonzero(faulty & (self._fate == Fate.USED)), self._rows
        if len(found):
            self._fate[found] = Fate.INCOMPLETE
            self._offers.audit.counts["without ID or position"] += len(found)
            records = counted(len(np.unique(rows.record[found])), "row")
            fault = f"{rows.place(int(found[0]))}: {fault} ({records} of {rows.year}).{hint}"
            self._offers.report(fault, len(found), "Correct them", SKIP_INCOMPLETE, self._settings.incomplete == "skip")

    def _whole_numbers(self, column: Column, kind: str) -> Ints:
        """Reads each value of the column, and sets aside the rows in which that fails."""
        numbers = np.array([-1 if (n := parse_position(text)) is None else n for text in column.texts()], np.int64)
        if (numbers < 0).any() and (faulty := (numbers < 0)[column.codes] & (self._fate == Fate.USED)).any():
            text = column[int(faulty.argmax())]
            cause = f"{quoted_cell(text)} is not a whole number, as a {kind} must be"
            hint = unused_advice(text, self._settings) if kind == "position" and self._layout.is_sparse else ""
            self._set_aside(faulty, cause if text.strip() else f"a blank {kind}", hint)
        return numbers

    def _keep_one_answer(self) -> None:
        used = np.flatnonzero(self._fate == Fate.USED)
        if not len(used):
            return
        applicant, answer = self._applicant[used], self._rows.record[used].astype(np.int64)
        if not self._layout.row_is_a_list:
            answer = answer_numbers(applicant, self._position[used], self._settings.ties)
        if self._settings.repeated == "first":
            answer = answer.max() - answer
        latest = np.zeros(applicant.max() + 1, dtype=np.int64)
        np.maximum.at(latest, applicant, answer)
        replaced = used[answer != latest[applicant]]
        self._fate[replaced] = Fate.OTHER_ANSWER
        self._offers.withdraw(replaced)

    def _lists_begin_anew(self) -> bool:
        """Tells whether, with a row for each choice, someone's list starts again after it has gone on."""
        if self._layout.row_is_a_list or self._settings.repeated:
            return False
        used = np.flatnonzero(np.isin(self._fate, (Fate.USED, Fate.REPEATED)))
        applicant = self._applicant[used]
        answer = answer_numbers(applicant, self._position[used], has_ties=True)
        _, first_row, size = np.unique(answer, return_index=True, return_counts=True)
        return bool((~opens_run(applicant[first_row]) & (size > 1)).any())

    def _answered_differently(self) -> str | None:
        """Tells of IDs that stand on several rows with different lists, which are read as one."""
        rows, of_record = self._rows, self._applicant_of_record + 1
        is_shared = (np.bincount(of_record) > 1)[of_record]
        if not is_shared.any():
            return None
        used = np.flatnonzero(is_shared.take(rows.record) & (self._fate == Fate.USED))
        records, record = np.unique(rows.record[used], return_inverse=True)
        prints = np.zeros(len(records), dtype=np.uint64)
        np.add.at(prints, record, scrambled(self._offers.of_row[used] * np.int64(2**20) + self._position[used] + 1))
        order = stable_order(of_record[records])
        records, applicant = records[order], of_record[records[order]]
        changed = np.flatnonzero(~opens_run(applicant) & opens_run(prints[order]))
        if not len(changed):
            return None
        first, second = (Sheet.place(*rows.locate(records[index])) for index in (changed[0] - 1, changed[0]))
        return (
            f"{counted(len(np.unique(applicant[changed])), 'applicant')} of {rows.year} had different lists under "
            f"one ID, which were read as one list: first in {first} and {second}."
        )

    def _settle_shared_positions(
        self, order: Ints, slot: Ints, alone: Mask, rosters: dict[str, Roster], is_flag: bool
    ) -> tuple[Ints, str | None]:
        """Drops repeated rows, and tells of different objects in one position unless they are ties."""
        rows, offers = self._rows, self._offers
        shared = np.flatnonzero(~alone | np.roll(~alone, -1))
        order[shared] = order[shared][np.lexsort((offers.of_row[order[shared]], slot[shared]))]
        row, slot = order[shared], slot[shared]
        repeated = ~opens_run(slot, offers.of_row[row])
        offers.audit.counts["duplicates"] += int(repeated.sum())
        self._fate[row[repeated]] = Fate.REPEATED
        if is_flag:
            offers.audit.doubts.append("the positions are only 0 and 1, as in a column that says yes or no")
        has_ties = all(one.lists.settings.ties or one.lists.layout.implies_ties for one in rows.sheets)
        is_rife = is_flag or (len(order) > 50 and 2 * len(shared) > len(order))
        clashes = () if has_ties else (self._clash(row, slot, *item, is_rife) for item in rosters.items())
        return np.delete(order, shared[repeated]), next(filter(None, clashes), None)

    def _clash(self, row: Ints, slot: Ints, level: str, roster: Roster, is_rife: bool) -> str | None:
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
            f"That is so common that `applicant` or `{self._settings.layout}` may name the wrong column. {rounds}"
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
