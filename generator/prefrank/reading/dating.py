"""Opens the files of applications, and sorts their sheets into years.

Which entry of [[applications]] holds for a file may show only once it is open. So a file is tried under each entry
whose `files` it fits, and a failure counts only under an entry that covers a year of that file.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from prefrank.config.project import Project
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError, held_notes, listing, note, raise_faults
from prefrank.reading import intake
from prefrank.reading.files.finding import DataFile
from prefrank.reading.files.matrix import MatrixSheet
from prefrank.reading.files.reshaping import reshaped
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.intake import LeftOut
from prefrank.reading.ledger import Account, Fate, Ledger, Remark
from prefrank.reading.list_sheet import NO_YEAR, ListSheet
from prefrank.reading.plan import Plan, Scope


@dataclass(eq=False)
class _Attempt:
    """One file, read by the settings of one run of years."""

    file: DataFile | None
    settings: Applications
    sheets: list[ListSheet] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[tuple[ListSheet | None, str]] = field(default_factory=list)

    @contextmanager
    def trying(self, sheet: ListSheet | None = None) -> Iterator[None]:
        try:
            with held_notes(self.notes.append):
                yield
        except PrefrankError as error:
            self.failures.append((sheet, str(error)))

    @property
    def named_year(self) -> int | None:
        return self.file.named_year if self.file else None


class DatedSheets:
    def __init__(self, project: Project, scope: Scope, ledger: Ledger, counts_rows: bool) -> None:
        """`counts_rows` also counts those of the sheets that are not read."""
        self._project, self._scope, self._ledger, self._counts_rows = project, scope, ledger, counts_rows
        self._attempts: list[_Attempt] = []
        self.unreadable: dict[int, str] = {}

    def open(self, in_memory: Sheet | None, main_code: Callable[[], Sequence[str]]) -> None:
        project, runs = self._project, self._project.config.application_runs
        files: Sequence[tuple[DataFile | None, bool, Applications]] = [(None, True, run) for run in runs]
        if in_memory is None:
            if self._scope.optional_years and not project.given and not project.data[0].exists():
                return
            files = found = [(*item, run) for run in runs for item in intake.application_files(project, run).items()]
            for account, remark in intake.near_misses(project, [file for file, _, _ in found]):
                self._ledger.accounts.append(account)
                self._ledger.findings.append(remark)
        for file, is_certain, run in files:
            self._attempts.append(attempt := _Attempt(file, run))
            with attempt.trying():
                if file:
                    sheets, attempt.left_out = intake.application_sheets(file, is_certain, run, project.config)
                elif in_memory:
                    is_frame = in_memory.file is None
                    sheets = [intake.recognise(reshaped(in_memory, run, Wanted()), run) if is_frame else in_memory]
                attempt.sheets = [ListSheet(s, run, main_code() if s.describes_itself else ()) for s in sheets]

    def by_year(self, plan_for: Callable[[ListSheet], Plan]) -> dict[int, list[ListSheet]]:
        """Reads the columns of the sheets. One with a column of years is read once for all of them."""
        asked, opened = self._scope.year, [lists for attempt in self._attempts for lists in attempt.sheets]
        is_alone = len({lists.sheet.label for lists in opened}) == 1
        folders_differ = len({lists.sheet.folder_year() for lists in opened}) > 1
        by_file: dict[str, list[_Attempt]] = defaultdict(list)
        for attempt in self._attempts:
            by_file[attempt.file.label if attempt.file else ""].append(attempt)
            for lists in attempt.sheets:
                with attempt.trying(lists):
                    lists.fixed_year = self._fixed_year(lists, is_alone, folders_differ)
                    self._load(lists, plan_for, len(opened) > 1)
        raise_faults([fault for attempts in by_file.values() for fault in self._settle(attempts)])
        if not opened and not self._scope.optional_years:
            raise intake.nothing_found(self._project)
        by_year: dict[int, list[ListSheet]] = defaultdict(list)
        for lists in opened:
            for year in _covered_years(lists):
                by_year[year] += [lists] if lists.years else []
        if asked is not None and asked not in [*by_year, *self._scope.optional_years]:
            raise PrefrankError(f"The data has no year {asked}. Choose from: {listing(sorted(by_year), 30)}.")
        return {year: by_year[year] for year in sorted(by_year) if by_year[year] and asked in (None, year)}

    @property
    def files(self) -> dict[Path, bool]:
        """Each file that was opened as applications, and whether it may hold applicants' rows."""
        files: dict[Path, bool] = defaultdict(bool)
        for attempt in self._attempts:
            if attempt.file and (attempt.sheets or attempt.failures):
                is_matrix = attempt.sheets and all(isinstance(one.sheet, MatrixSheet) for one in attempt.sheets)
                files[attempt.file.path] |= not is_matrix
        return files

    def _fixed_year(self, lists: ListSheet, is_alone: bool, folders_differ: bool) -> int | None:
        if "year" in lists.list_columns:
            return None
        asked, sheet, settings = self._scope.year, lists.sheet, lists.settings
        constant = settings.year if isinstance(settings.year, int) else None
        named = None if asked and is_alone and sheet.describes_itself else constant or sheet.named_year()
        folder = sheet.folder_year() if folders_differ or not asked else None
        only = min(settings.years) if settings.years and len(settings.years) == 1 else None
        return named or folder or only or asked

    def _load(self, lists: ListSheet, plan_for: Callable[[ListSheet], Plan], has_others: bool) -> None:
        fixed, label = lists.fixed_year, lists.sheet.label
        if fixed and not (lists.settings.covers(fixed) and self._scope.year in (None, fixed)):
            return
        plan = plan_for(lists)
        raise_faults(plan.faults if lists.missing_list_columns() else ())
        lists.load(plan.columns)
        if not fixed and "year" not in lists.list_columns:
            raise PrefrankError(
                f"{label} names no year. Add a column `year`, put the year in the file's name, "
                "pass --year, or set `year` under [applications] in prefrank.toml."
            )
        if not lists.years:
            empty = f"{label} has a header but no rows. Export it again."
            raise_faults([] if has_others else [empty])
            note(empty)

    def _settle(self, attempts: Sequence[_Attempt]) -> Iterator[str]:
        """Enters in the ledger what is not read of one file, and yields the failures that stop the work."""
        failed = {attempt: list(self._failures_that_count(attempt, attempts)) for attempt in attempts}
        for year, fault in (failure for failures in failed.values() for failure in failures):
            if year is not None and year in self._scope.optional_years:
                self.unreadable[year] = fault
            else:
                yield fault
        # What the other years' settings make of the file is of no interest.
        fitting = [attempt for attempt in attempts if any(map(_covered_years, attempt.sheets)) or failed[attempt]]
        fitting = fitting or [max(attempts, key=lambda attempt: attempt.settings.covers(attempt.named_year or 0))]
        self._ledger.findings += [Remark(message) for attempt in fitting for message in attempt.notes]
        by_label: dict[str, list[ListSheet]] = defaultdict(list)
        for lists in (lists for attempt in attempts for lists in attempt.sheets):
            by_label[lists.sheet.label].append(lists)
        for label, one in {one.sheet.label: one for attempt in fitting for one in attempt.left_out}.items():
            if not any(map(_covered_years, by_label.get(label, ()))):
                by_label.pop(label, None)
                self._ledger.accounts.append(one.account(self._counts_rows))
                self._ledger.findings += one.remarks(self._titles)
        for readings in by_label.values():
            self._ledger.accounts += self._outside_the_years(readings)
        is_known = any(_years(lists) for attempt in attempts for lists in attempt.sheets)
        if (file := fitting[0].file) and fitting[0].failures and not (is_known or failed[fitting[0]]):
            self._ledger.accounts.append(Account(file.label, file.year, None, left_out=Fate.UNCOVERED_YEAR))

    def _outside_the_years(self, readings: Sequence[ListSheet]) -> Iterator[Account]:
        """Accounts for the rows of one sheet that are of no year, or of one that no entry covers."""
        covered = {year for lists in readings for year in _covered_years(lists)}
        lists = max(readings, key=lambda lists: (bool(_covered_years(lists)), bool(_years(lists))))
        for year in (year for year in _years(lists) if year not in covered):
            lists.fate[lists.records(year)] = Fate.UNCOVERED_YEAR
            whole = LeftOut(lists.sheet, Fate.UNCOVERED_YEAR)
            yield lists.account(year) if lists.years else whole.account(self._counts_rows, year)
        if len(lists.fate) and (strays := lists.account(NO_YEAR)).rows:
            yield strays

    @cached_property
    def _titles(self) -> list[str]:
        titles = (lists.sheet.title for attempt in self._attempts for lists in attempt.sheets)
        return list(dict.fromkeys(filter(None, titles)))

    def _failures_that_count(self, attempt: _Attempt, all_: Sequence[_Attempt]) -> Iterator[tuple[int | None, str]]:
        """Yields each with the one year that it concerns, if that is known."""
        named = attempt.named_year
        is_dated = named and ((attempt.file and attempt.file.year) or any(a.settings.covers(named) for a in all_))
        for failed, fault in attempt.failures:
            alike = [s for a in all_ for s in a.sheets if failed is None or s.sheet.label == failed.sheet.label]
            years = (failed and _years(failed)) or [year for lists in alike for year in _years(lists)]
            years = years or ([named] if named and is_dated else [])
            # An entry that opens nothing anywhere has a mistake of its own, such as a mistyped `sheet`.
            is_idle = not named and not any(a.sheets for a in self._attempts if a.settings is attempt.settings)
            if not years or is_idle or any(map(attempt.settings.covers, years)):
                yield failed.fixed_year if failed else named, fault


def _years(lists: ListSheet) -> list[int]:
    """The years of a sheet, even if it was not loaded, as far as they are known."""
    return lists.years or ([lists.fixed_year] if lists.fixed_year and not len(lists.fate) else [])


def _covered_years(lists: ListSheet) -> list[int]:
    return list(filter(lists.settings.covers, _years(lists)))
