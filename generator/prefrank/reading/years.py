"""Reads a project's data. Each year is read by a plan of its own, and knows of no other year."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from prefrank.config.project import Project
from prefrank.errors import PrefrankError, held_notes, listing, note, raise_faults
from prefrank.parallel import in_threads
from prefrank.reading import intake, mistakes, suspicions
from prefrank.reading.applicants import Exclusions
from prefrank.reading.choices import Sorter
from prefrank.reading.copies import without_copies
from prefrank.reading.dataset import Audit, Dataset, Year
from prefrank.reading.dating import DatedSheets
from prefrank.reading.files.matrix import MatrixSheet
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.financing import forms_of_financing
from prefrank.reading.ledger import Ledger, Remark
from prefrank.reading.list_sheet import ListSheet, SheetYear, YearRows
from prefrank.reading.offers import Offer, Offers
from prefrank.reading.plan import PLAIN_LEVELS, Plan, Planner, Scope
from prefrank.reading.rosters import make_rosters
from prefrank.spelling import code_key

_YES = {"1", "true", "yes"}


def read_dataset(project: Project, scope: Scope, sheet: Sheet | None = None) -> Dataset:
    """`sheet` is data in memory, which takes the place of the project's files."""
    dataset = _Reader(project, scope, is_survey=False).read(sheet)
    raise_faults(dataset.faults)
    return dataset


def survey_dataset(project: Project, scope: Scope, sheet: Sheet | None = None) -> Dataset:
    """Reads for a report: faults in the rows stay in each year's audit, and the sheets not read are counted too."""
    return _Reader(project, scope, is_survey=True).read(sheet)


class _Reader:
    def __init__(self, project: Project, scope: Scope, is_survey: bool) -> None:
        self._project, self._config, self._scope = project, project.config, scope
        self._lookups, self._ledger = intake.lookups_of(project), Ledger()
        self._sheets = DatedSheets(project, scope, self._ledger, is_survey)
        self._exclusions = Exclusions(project.exclude_file)
        self._unreadable = self._sheets.unreadable
        self._remarks: dict[int, list[Remark]] = {}

    def read(self, sheet: Sheet | None) -> Dataset:
        ledger = self._ledger
        try:
            with held_notes(lambda message: ledger.findings.append(Remark(message))):
                years = self._years(sheet)
        finally:  # What was left out may explain an error.
            for remark in ledger.remarks:
                if remark.kind != "stopped":
                    note(remark.message)
        pa.default_memory_pool().release_unused()
        left_out = self._project.exclude_file  # Where there are no rows, as in a clone, it is not needed either.
        files = self._sheets.files | ({left_out: True} if left_out and left_out.is_file() else {})
        files |= {s.file.path: files.get(s.file.path, False) for one in self._lookups for s in one.opened if s.file}
        return Dataset(years, list(files), self._unreadable, ledger, [path for path in files if files[path]])

    def _years(self, sheet: Sheet | None) -> list[Year]:
        config, scope, ledger = self._config, self._scope, self._ledger
        mistakes.refuse_unknown_segment(config, scope)
        self._sheets.open(sheet, self._main_code)
        by_year = self._sheets.by_year(lambda lists: self._planner(lists.fixed_year, [lists]).plan(scope))
        plans = self._plans(by_year)
        read = []
        for year, found in zip(
            plans, in_threads(lambda y: self._try_year(y, by_year[y], plans[y]), plans), strict=True
        ):
            if found:
                read.append(found)
                ledger.accounts += [lists.account(year) for lists in by_year[year]]
                ledger.findings += self._remarks[year]
        ledger.accounts.sort(key=lambda account: (account.sheet, account.year is None, account.year))
        ledger.accounts += {label: a for lookup in self._lookups for label, a in lookup.accounts.items()}.values()
        ledger.ids_to_exclude, ledger.ids_not_found = self._exclusions.tally()
        years = [year for year, _ in read if year.audit.counts["choices"] or year.audit.faults]
        if years and (emptied := sorted({year.year for year, _ in read} - {year.year for year in years})):
            note(f"Every row of {listing(emptied)} was set aside, so there is no ranking for that.")
        mistakes.note_unseen_values(config, plans.values(), [offer for _, offers in read for offer in offers])
        mistakes.note_lacking_tables(config, scope, years)
        if not years and not scope.optional_years:
            label = ledger.accounts[0].sheet if ledger.accounts else "The data"
            raise PrefrankError(
                f"{label}: every row was set aside ({ledger.in_short()}). "
                "Check `keep`, `drop` and `unused` in prefrank.toml."
            )
        return years

    @contextmanager
    def _excusing(self, year: int) -> Iterator[None]:
        """Keeps an error instead of raising it, if it concerns only a year that the command can do without."""
        try:
            yield
        except PrefrankError as error:
            if year not in self._scope.optional_years:
                raise
            self._unreadable[year] = str(error)

    def _main_code(self) -> list[str]:
        """A matrix or a PrefLib file gives the main level's codes, unless a lookup makes them from its own."""
        for name, level in list(self._config.levels.items())[:1]:
            code = level.code or [name]
            if len(code) == 1 and not any(lookup.of_year(None).has(code[0]) for lookup in self._lookups):
                return code
        return []

    def _planner(self, year: int | None, sheets: Sequence[ListSheet]) -> Planner:
        applying = [one for one in self._lookups if one.settings.years is None or year in one.settings.years]
        return Planner(self._config, year, sheets, [lookup.of_year(year) for lookup in applying])

    def _plans(self, by_year: dict[int, list[ListSheet]]) -> dict[int, Plan]:
        scope, plans = self._scope, {}
        for year, sheets in by_year.items():
            with self._excusing(year):
                plans[year] = self._planner(year, sheets).plan(scope)
        mains = {plan.main_level for plan in plans.values()}
        if len(mains) > 1 and scope.level is None:  # One site has one main level, so some year lacks a column.
            main = min(mains, key=PLAIN_LEVELS.index)
            plans = {year: self._planner(year, by_year[year]).plan(scope, main) for year in plans}
        raise_faults(f for year, plan in plans.items() if year not in scope.optional_years for f in plan.faults)
        for year, plan in plans.items():
            with self._excusing(year):
                raise_faults(plan.faults)
                for lists in by_year[year]:
                    lists.load(plan.columns)
                for join in plan.joins:  # Years share a lookup's rows, so these are read before the years part ways.
                    join.lookup.rows(join.columns)
        plans = {year: plan for year, plan in plans.items() if year not in self._unreadable}
        mistakes.check_names(self._config, scope, list(plans.values()))
        return {year: plan for year, plan in plans.items() if plan.levels}

    def _try_year(self, year: int, sheets: Sequence[ListSheet], plan: Plan) -> tuple[Year, list[Offer]] | None:
        remarks = self._remarks[year] = []
        with self._excusing(year), held_notes(lambda message: remarks.append(Remark(message))):
            rows = YearRows(year, [self._exclusions.of(SheetYear(s, s.records(year))) for s in sheets], remarks)
            found, offers = _read_year(without_copies(rows, plan), plan)
            found.audit.faults[:0] = [r.message for r in remarks if r.kind == "stopped"]
            raise_faults(found.audit.faults if year in self._scope.optional_years else ())
            return found, offers
        return None


def _read_year(rows: YearRows, plan: Plan) -> tuple[Year, list[Offer]]:
    """Also returns the year's offers, by which the config's filters are checked for typing mistakes."""
    year, audit = rows.year, Audit()
    offers = Offers(rows, plan, audit)
    is_marked = any(code_key(offer.get(plan.simulated or "", "")) in _YES for offer in offers.values)
    simulated = is_marked or plan.config.source.simulated
    matrix = next((one.sheet for one in rows.sheets if isinstance(one.sheet, MatrixSheet)), None)
    if matrix is not None:
        if len(rows.sheets) > 1:
            raise PrefrankError(
                f"{listing(one.sheet.label for one in rows.sheets)} all hold {year}, and a matrix must be alone "
                "in its year. Put each one's year in its file's name."
            )
        rosters, by_offer = make_rosters(offers, plan), np.argsort(offers.of_row)
        audit.counts["choices"] = int(offers.kept.sum())
        rows.settle(offers.fates(rosters).take(offers.of_row))
        preferences = matrix.preferences[by_offer][:, by_offer]
        return Year(year, preferences, plan.main_level, rosters, None, {}, simulated, audit), offers.values
    sorter = Sorter(rows, offers, plan)
    rosters = make_rosters(offers, plan)
    choices = sorter.sorted_choices(rosters)
    if rosters and not rows.sheets[0].sheet.describes_itself:
        suspicions.point_out(rows, offers, choices, next(iter(rosters.values())), plan)
    segments = {name: offers.where(rule.passes) for name, rule in plan.segments.items()}
    financing = forms_of_financing(offers, plan.financing)
    return Year(year, choices, plan.main_level, rosters, financing, segments, simulated, audit), offers.values
