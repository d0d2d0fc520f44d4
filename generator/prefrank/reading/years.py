"""Reads a project's data: sorts its sheets into years, and gives each year a plan of its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa

from prefrank.config.project import Project
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError, listing, note, raise_faults
from prefrank.parallel import in_threads
from prefrank.reading import inputs, mistakes
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.files.finding import DataFile
from prefrank.reading.files.reshaping import reshaped
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.offers import Offer
from prefrank.reading.one_year import read_year
from prefrank.reading.parts import Part
from prefrank.reading.plan import Plan, Scope
from prefrank.reading.planning import PLAIN_LEVELS, Planner
from prefrank.spelling import years_in


def read_dataset(project: Project, scope: Scope, sheet: Sheet | None = None) -> Dataset:
    """`sheet` is data in memory, which takes the place of the project's files."""
    dataset = survey_dataset(project, scope, sheet)
    raise_faults(dataset.faults)
    return dataset


def survey_dataset(project: Project, scope: Scope, sheet: Sheet | None = None) -> Dataset:
    """Reads like `read_dataset`, but leaves faults in the rows in each year's audit."""
    dataset = _Survey(project, scope).read(sheet)
    pa.default_memory_pool().release_unused()
    return dataset


class _Survey:
    def __init__(self, project: Project, scope: Scope) -> None:
        self._project, self._config, self._scope = project, project.config, scope
        self._lookups = inputs.lookups_of(project)
        self._unreadable: dict[int, str] = {}

    def read(self, sheet: Sheet | None) -> Dataset:
        mistakes.refuse_unknown_segment(self._config, self._scope)
        parts = list(self._parts_of_files() if sheet is None else self._parts_of([(sheet, run) for run in self._runs]))
        by_year = self._by_year(parts)
        plans = self._plans(by_year)
        read = [found for found in in_threads(lambda y: self._read_year(y, by_year[y], plans[y]), plans) if found]
        years = self._with_choices([year for year, _ in read])
        mistakes.note_unseen_values(self._config, plans.values(), [offer for _, offers in read for offer in offers])
        mistakes.note_lacking_tables(self._config, self._scope, years)
        if not years and not self._scope.optional_years:
            label = parts[0].sheet.label
            raise PrefrankError(
                f"{label}: every row was set aside. Check `keep`, `drop` and `unused` in prefrank.toml."
            )
        sheets = [*(part.sheet for part in parts), *(sheet for lookup in self._lookups for sheet in lookup.opened)]
        return Dataset(years, list(dict.fromkeys(s.file.path for s in sheets if s.file)), self._unreadable)

    @property
    def _runs(self) -> list[Applications]:
        return self._config.application_runs

    @contextmanager
    def _excusing(self, year: int | None) -> Iterator[None]:
        """Keeps an error instead of raising it, if it concerns only a year that the command can do without."""
        try:
            yield
        except PrefrankError as error:
            if year is None or year not in self._scope.optional_years:
                raise
            self._unreadable[year] = str(error)

    def _parts_of_files(self) -> Iterator[Part]:
        project = self._project
        if self._scope.optional_years and not project.given and not project.data[0].exists():
            return iter(())
        files = [
            (file, certain, run)
            for run in self._runs
            for file, certain in inputs.application_files(project, run).items()
        ]
        inputs.note_near_misses(project, [file for file, _, _ in files])
        sheets = []
        for file, certain, run in files:
            with self._excusing(_year_in_name(file)):
                sheets += [(sheet, run) for sheet in inputs.application_sheets(file, certain, run, self._config)]
        if not sheets and not self._scope.optional_years:
            raise inputs.nothing_found(project)
        return self._parts_of(sheets)

    def _parts_of(self, sheets: Sequence[tuple[Sheet, Applications]]) -> Iterator[Part]:
        asked, alone = self._scope.year, len({sheet.label for sheet, _ in sheets}) == 1
        folders_differ = len({sheet.folder_year() for sheet, _ in sheets}) > 1
        for sheet, run in sheets:
            sheet = sheet if sheet.file else inputs.recognise(reshaped(sheet, run, Wanted()), run)
            part = Part(sheet, run, self._main_code() if sheet.describes_itself else ())
            if "year" not in part.list_columns:
                constant = part.settings.year if isinstance(part.settings.year, int) else None
                fallback = sheet.folder_year() if folders_differ or not asked else None
                only_year = min(run.years) if run.years and len(run.years) == 1 else None
                named = None if asked and alone and sheet.describes_itself else constant or sheet.named_year()
                part.fixed_year = named or fallback or only_year or asked
            yield part

    def _main_code(self) -> list[str]:
        """A matrix or a PrefLib file gives the main level's codes, unless a lookup makes them from its own."""
        for name, level in list(self._config.levels.items())[:1]:
            code = level.code or [name]
            if len(code) == 1 and not any(lookup.of_year(None).has(code[0]) for lookup in self._lookups):
                return code
        return []

    def _planner(self, year: int | None, parts: Sequence[Part]) -> Planner:
        applying = [one for one in self._lookups if one.settings.years is None or year in one.settings.years]
        return Planner(self._config, year, parts, [lookup.of_year(year) for lookup in applying])

    def _by_year(self, parts: Sequence[Part]) -> dict[int, list[Part]]:
        """Reads the columns of the sheets. One with a column of years is read once for all of them."""
        asked = self._scope.year
        by_year: dict[int, list[Part]] = defaultdict(list)
        covered: dict[tuple[str, int], bool] = defaultdict(bool)
        faults: list[str] = []
        for part in parts:
            fixed = part.fixed_year
            if fixed and (not part.settings.covers(fixed) or (asked and asked != fixed)):
                covered[part.sheet.label, fixed] |= part.settings.covers(fixed)
                continue
            with self._excusing(fixed):
                plan = self._planner(fixed, [part]).plan(self._scope)
                if part.missing_list_columns():
                    raise_faults(plan.faults if fixed in self._scope.optional_years else ())
                    faults += plan.faults
                    continue
                part.load(plan.columns)
                if not fixed and "year" not in part.list_columns:
                    raise PrefrankError(
                        f"{part.sheet.label} names no year. Add a column `year`, put the year in the file's name, "
                        "pass --year, or set `year` under [applications] in prefrank.toml."
                    )
                if not part.years:
                    (note if len(parts) > 1 else faults.append)(
                        f"{part.sheet.label} has a header but no rows. Export it again."
                    )
                for year in part.years:
                    covered[part.sheet.label, year] |= part.settings.covers(year)
                    by_year[year] += [part] if part.settings.covers(year) else []
        raise_faults(faults)
        for label, year in (key for key, is_covered in covered.items() if not is_covered):
            note(f"{label} holds {year}, which no [[applications]] covers, so that year was left out. Widen `years`.")
        years = sorted({year for (_, year), is_covered in covered.items() if is_covered})
        if asked is not None and asked not in [*years, *self._scope.optional_years]:
            raise PrefrankError(f"The data has no year {asked}. Choose from: {listing(years, 30)}.")
        return {year: by_year[year] for year in years if by_year[year] and asked in (None, year)}

    def _plans(self, by_year: dict[int, list[Part]]) -> dict[int, Plan]:
        scope, plans = self._scope, {}
        for year, parts in by_year.items():
            with self._excusing(year):
                plans[year] = self._planner(year, parts).plan(scope)
        mains = {plan.main_level for plan in plans.values()}
        if len(mains) > 1 and scope.level is None:  # One site has one main level, so some year lacks a column.
            main = min(mains, key=PLAIN_LEVELS.index)
            plans = {year: self._planner(year, by_year[year]).plan(scope, main) for year in plans}
        raise_faults(f for year, plan in plans.items() if year not in scope.optional_years for f in plan.faults)
        for year, plan in plans.items():
            with self._excusing(year):
                raise_faults(plan.faults)
                for part in by_year[year]:
                    part.load(plan.columns)
        plans = {year: plan for year, plan in plans.items() if year not in self._unreadable}
        mistakes.check_names(self._config, scope, list(plans.values()))
        return {year: plan for year, plan in plans.items() if plan.levels}

    def _read_year(self, year: int, parts: Sequence[Part], plan: Plan) -> tuple[Year, list[Offer]] | None:
        with self._excusing(year):
            found, offers = read_year(year, parts, plan)
            raise_faults(found.audit.faults if year in self._scope.optional_years else ())
            return found, offers
        return None

    def _with_choices(self, years: Sequence[Year]) -> list[Year]:
        filled = [year for year in years if year.audit.counts["choices"] or year.audit.faults]
        if filled and (emptied := sorted({year.year for year in years} - {year.year for year in filled})):
            note(f"Every row of {listing(emptied)} was set aside, so there is no ranking for that.")
        return filled


def _year_in_name(file: DataFile) -> int | None:
    years = years_in(file.name)
    return file.year or (years[0] if len(years) == 1 else None)
