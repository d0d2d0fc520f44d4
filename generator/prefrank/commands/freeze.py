"""`freeze` stores each year's public results as its next edition."""

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from importlib.metadata import version

from prefrank.commands.console import is_confirmed, print_findings, tell
from prefrank.commands.gathering import nothing_to_publish, ranked, site_scope, with_editions
from prefrank.commands.git import note_personal_files
from prefrank.config.project import Project
from prefrank.config.values import FIRST_YEAR, LAST_YEAR
from prefrank.entries import Entry
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.parallel import Workers
from prefrank.publishing.hosting.output import scratch_folder
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteYear
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.ledger import Fate
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.editions.closeness import NewEdition
from prefrank.results.editions.differences import differences, is_same
from prefrank.results.editions.drift import note_exposed_values
from prefrank.results.editions.edition import Edition, Editions
from prefrank.results.editions.provenance import decisive_settings, reads_as_frozen
from prefrank.results.editions.store import FORMAT, read_editions, write_edition
from prefrank.results.public import PublicYear, TableId
from prefrank.spelling import years_in

_TABLES_SHOWN, _MOVES_SHOWN = 20, 5
ALL_YEARS = frozenset(range(FIRST_YEAR, LAST_YEAR + 1))


def freeze(project: Project, year: int | None, reason: str) -> None:
    if not project.has_data:
        raise PrefrankError("There is no data to freeze. Name files or a folder, or run `prefrank-site init DATA`.")
    editions, reason = read_editions(project.editions), " ".join(reason.split())
    dataset = _read(project, editions, year)
    note_exposed_values(editions)
    note_personal_files(project, dataset)
    # A withdrawn year comes back only when it is asked for by name.
    asked = {year} if year else {found.year for found in dataset.years} - editions.withdrawn_years
    chosen = {found.year: found for found in dataset.years if found.year in asked}
    with Workers() as workers:
        needed = [found for found in dataset.years if found.year in chosen or found.year not in editions.settled_years]
        fresh = ranked(needed, project.config, workers)
    if not chosen.keys() & fresh.keys():
        if chosen or not editions.settled_years:
            raise nothing_to_publish(dataset, project.config.min_applicants)
        tell("Every year is frozen already and has no rows here, or is withdrawn and needs --year.")
        return
    due = [n for n in chosen if n in fresh and _is_due(editions.get(n, []), chosen[n], fresh[n], project, reason)]
    new, too_close = {number: NewEdition(chosen[number], fresh[number]) for number in due}, []
    for number in (number for number in due if number in editions):
        _show_correction(editions[number][-1], fresh[number])
        too_close += [number] if _note_closeness(new[number], editions[number]) else []
    if not reason and too_close and len(too_close) < len(due):  # One person's removal must not hold up a new year.
        tell(f"What is frozen of {listing(too_close)} stays as it is.")
        due, fresh = [n for n in due if n not in too_close], {n: fresh[n] for n in fresh if n not in too_close}
        too_close = []
    site = Site(load_settings(project.folder, None, None), project, with_editions(fresh, editions), Editions())
    for number in due:
        _refuse_skipped_year(site.year(number), dataset, editions)
    corrected = [number for number in due if editions.issued(number)]
    if corrected and not reason:
        raise PrefrankError(
            f"Nothing was frozen: a further edition of {listing(corrected)} needs a reason, which readers will see. "
            'Add --note "what changed, and why", or choose another year with --year.'
        )
    if too_close and _is_at_a_terminal() and not is_confirmed("Freeze anyway?"):  # A script has the warning.
        raise PrefrankError("Nothing was frozen.")
    for number in due:
        own_reason = "" if corrected and number not in corrected else reason
        edition = _next_edition(site.year(number), new[number], editions, project, own_reason)
        folder = write_edition(edition, project.editions, scratch_folder(project.folder))
        editions.setdefault(number, []).append(edition)
        tell(f"Froze {number} as edition {edition.number}, in {folder}.")
        if edition.previous and edition.previous[1] is None:
            note(
                f"{edition.previous[0]} is not frozen, so this edition's lasting address shows no changes of rank "
                "since then. Freeze years in order, the earliest first."
            )
    if due:
        tell(f"Commit {project.editions} to git, and run `prefrank-site build`.")


def _read(project: Project, editions: Editions, year: int | None) -> Dataset:
    """The other years are read too, because they decide from which year the changes count, and some names."""
    if year is None:
        dataset = read_dataset(project, site_scope(editions, None))
    else:
        dataset = _read_around(project, editions, year)
    for number, cause in dataset.unreadable.items():
        if year and number < year and number not in editions.settled_years:
            raise _unreadable_basis(year, number, cause)
        if number in editions:
            note(f"{number} keeps its edition. Its files can no longer be read: {cause}")
    return dataset


def _read_around(project: Project, editions: Editions, year: int) -> Dataset:
    """Reads one year, and as many of the others as can be read."""
    fault = None
    try:
        dataset = read_dataset(project, Scope(everything=True, optional_years=ALL_YEARS - {year}))
        if year in [found.year for found in dataset.years]:
            return dataset
    except PrefrankError as error:
        fault = error
    try:  # Data that names no year takes it from --year, and only when it is read alone.
        alone = read_dataset(project, site_scope(Editions(), year))
    except PrefrankError as error:
        if year in editions:
            raise PrefrankError(f"A further edition of {year} needs that year's rows. {error}") from None
        raise
    named = {number for path in alone.files for number in years_in(path.name)[-1:]} - {year}
    return replace(alone, unreadable=dict.fromkeys(sorted(named - editions.settled_years) if fault else (), str(fault)))


def _refuse_skipped_year(year: SiteYear, dataset: Dataset, editions: Editions) -> None:
    """A damaged or empty file is only left out, with a warning. But an edition must not count past its year."""
    accounts = dataset.ledger.accounts
    barren = [str(path) for path in dataset.private_files if not any(a.sheet.startswith(str(path)) for a in accounts)]
    barren += [account.sheet for account in accounts if account.left_out == Fate.NO_LISTS]
    between = set(range(year.before.year + 1 if year.before else year.year - 1, year.year))
    between -= {*(rows.year for rows in dataset.years), *editions.settled_years}
    for label in barren:
        for number in between.intersection(years_in(label)[-1:]):
            raise _unreadable_basis(year.year, number, f"{label} gave no lists.")


def _unreadable_basis(year: int, earlier: int, cause: str) -> PrefrankError:
    return PrefrankError(
        f"Nothing was frozen: an edition of {year} keeps its changes of rank for good, and they depend on {earlier}, "
        f"which cannot be read. Mend that year's files, or move them away to leave it out. {cause}"
    )


def _is_due(editions: list[Edition], year: Year, results: PublicYear, project: Project, reason: str) -> bool:
    if not editions or not is_same(editions[-1].results, results):
        return True
    latest = editions[-1]
    has_same_origin = reads_as_frozen(latest, year) and latest.settings == decisive_settings(project.config, year.year)
    if reason and not has_same_origin:
        return True
    hint = "" if has_same_origin else " Its files or settings have changed; to record that, add --note."
    tell(f"{year.year} gives the results of its edition {latest.number}, so it stays as it is.{hint}")
    return False


def _show_correction(edition: Edition, new: PublicYear) -> None:
    old = edition.results
    lines = list(_changes(old, new)) or ["No published figure changes."]
    if len(lines) > _TABLES_SHOWN:
        lines[_TABLES_SHOWN:] = [f"...and {counted(len(lines) - _TABLES_SHOWN, 'more table')}."]
    print_findings(f"{new.year}, against edition {edition.number}", lines)


def _note_closeness(new: NewEdition, kept: list[Edition]) -> bool:
    found = [closeness for edition in kept if (closeness := new.too_close_to(edition))]
    for edition, fewest, enough, place in found:
        note(
            f"Privacy: {place}, a new edition of {kept[0].year} may differ from edition {edition} by as few as "
            f"{counted(fewest, 'applicant')}. Both would stay public, so subtracting one from the other could give "
            f"their lists away. Instead, keep the year as it is frozen until you have corrections for well over "
            f"{enough} applicants. If edition {edition} was never published or pushed, take it away first with "
            "`prefrank-site withdraw`."
        )
    return bool(found)


def _is_at_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _changes(old: PublicYear, new: PublicYear) -> Iterator[str]:
    for name in ("applicants", "min_applicants", "round_counts_to"):
        if getattr(old, name) != getattr(new, name):
            yield f"{name}: {getattr(old, name)} -> {getattr(new, name)}"
    for table, moves, other_rows in differences(old, new):
        entries = old.entries.get(table.level, {}) | new.entries.get(table.level, {})
        spelt = [
            f"{_told_apart(entries[key])} {first or 'no rank'} -> {second or 'no rank'}" for key, first, second in moves
        ]
        spelt[_MOVES_SHOWN:] = [f"{len(moves) - _MOVES_SHOWN:,} more moves"] * (len(moves) > _MOVES_SHOWN)
        spelt += [f"{counted(other_rows, 'row')} with the same rank and other changes"] * bool(other_rows)
        yield f"{_table_name(table)}: {'; '.join(spelt)}"


def _told_apart(entry: Entry) -> str:
    return entry.name if entry.name == entry.code else f"{entry.name} ({entry.code})"


def _table_name(table: TableId) -> str:
    return f"{table.level}, {table.kind} {table.name}" if table.name else table.level


def _next_edition(year: SiteYear, new: NewEdition, editions: Editions, project: Project, reason: str) -> Edition:
    before = year.before.year if year.before else None
    basis = editions[before][-1].number if before is not None and before in editions else None
    return Edition(
        results=year.results,
        number=len(editions.issued(year.year)) + 1,
        date=today(),
        note=reason,
        release=version("prefrank-site"),
        settings=decisive_settings(project.config, year.year),
        inputs=new.inputs,
        previous=None if before is None else (before, basis),
        shown={
            level: {key: year.as_downloaded(level, key) for key in keys} for level, keys in year.results.entries.items()
        },
        since=year.since if basis else {},
        digests=new.digests,
        format=FORMAT,
    )


def today() -> date:
    """SOURCE_DATE_EPOCH is the usual way to make a run repeatable. MkDocs follows it too."""
    seconds = os.environ.get("SOURCE_DATE_EPOCH", "")
    return datetime.fromtimestamp(int(seconds), UTC).date() if seconds.isdecimal() else date.today()
