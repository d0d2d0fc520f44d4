"""`freeze` stores each year's public results as its next edition."""

import os
from collections.abc import Iterator
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path

from prefrank.commands.console import printable, tell
from prefrank.commands.gathering import nothing_to_publish, ranked, site_scope, with_editions
from prefrank.config.project import Project
from prefrank.entries import Entry
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.parallel import Workers
from prefrank.publishing.hosting.output import WORK_FOLDER
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.site import Site
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.years import read_dataset
from prefrank.results.editions.differences import differences, fewest_differing_applicants, is_same
from prefrank.results.editions.edition import Edition, Editions
from prefrank.results.editions.provenance import decisive_settings, fingerprint
from prefrank.results.editions.store import read_editions, write_edition
from prefrank.results.public import PublicYear, TableId

_TABLES_SHOWN, _MOVES_SHOWN = 20, 5


def freeze(project: Project, year: int | None, reason: str) -> None:
    if not project.has_data:
        raise PrefrankError("There is no data to freeze. Name files or a folder, or run `prefrank-site init DATA`.")
    editions, reason = read_editions(project.editions), " ".join(reason.split())
    dataset = _read(project, editions, year)
    chosen = {found.year: found for found in dataset.years if year in (None, found.year)}
    with Workers() as workers:
        needed = [found for found in dataset.years if found.year in chosen or found.year not in editions]
        fresh = ranked(needed, project.config, workers)
    if not chosen.keys() & fresh.keys():
        if chosen or not editions:
            raise nothing_to_publish(dataset, project.config.min_applicants)
        tell("Every year is frozen already, and none has its rows here.")
        return
    site = Site(load_settings(project.folder, None, None), project, with_editions(fresh, editions), {})
    due = [n for n in chosen if n in fresh and _is_due(editions.get(n, []), chosen[n], fresh[n], project, reason)]
    corrected = [number for number in due if number in editions]
    for number in corrected:
        _show_correction(editions[number][-1], fresh[number])
    if corrected and not reason:
        raise PrefrankError(
            f"Nothing was frozen: a further edition of {listing(corrected)} needs a reason, which readers will see. "
            'Add --note "what changed, and why", or choose another year with --year.'
        )
    for number in due:
        edition = _next_edition(site, chosen[number], editions, "" if corrected and number not in corrected else reason)
        folder = write_edition(edition, project.editions, _scratch(project))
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
    """The other years are read too if they can be, because they decide which year came before, and some names."""
    try:
        dataset = read_dataset(project, site_scope(editions, None))
        if year is None or year in [found.year for found in dataset.years]:
            for number, cause in dataset.unreadable.items():
                note(f"{number} keeps its edition. Its files can no longer be read: {cause}")
            return dataset
    except PrefrankError:
        if year is None:
            raise
    try:
        return read_dataset(project, site_scope({}, year))
    except PrefrankError as error:
        if year in editions:
            raise PrefrankError(f"A further edition of {year} needs that year's rows. {error}") from None
        raise


def _is_due(editions: list[Edition], year: Year, results: PublicYear, project: Project, reason: str) -> bool:
    if not editions or not is_same(editions[-1].results, results):
        return True
    latest = editions[-1]
    has_same_origin = (latest.inputs, latest.settings) == (
        fingerprint(year),
        decisive_settings(project.config, year.year),
    )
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
    print(f"{new.year}, against edition {edition.number}:", *map(printable, lines), sep="\n  ", flush=True)
    fewest = fewest_differing_applicants(old, new)
    if fewest and fewest < max(old.min_applicants, new.min_applicants, 2):
        note(
            f"Privacy: the two editions of {new.year} may differ by as few as {counted(fewest, 'applicant')}. "
            "Both stay public, so subtracting one from the other could give their lists away. Consider gathering "
            "more corrections before you commit or publish a further edition."
        )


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


def _next_edition(site: Site, rows: Year, editions: Editions, reason: str) -> Edition:
    year = site.year(rows.year)
    before = year.before.year if year.before else None
    return Edition(
        results=year.results,
        number=editions[year.year][-1].number + 1 if year.year in editions else 1,
        date=_today(),
        note=reason,
        release=version("prefrank-site"),
        settings=decisive_settings(site.config, year.year),
        inputs=fingerprint(rows),
        previous=None if before is None else (before, editions[before][-1].number if before in editions else None),
        shown={
            level: {key: year.as_downloaded(level, key) for key in keys} for level, keys in year.results.entries.items()
        },
    )


def _scratch(project: Project) -> Path:
    folder = project.folder / WORK_FOLDER
    folder.mkdir(exist_ok=True)
    (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    return folder


def _today() -> date:
    """SOURCE_DATE_EPOCH is the usual way to make a run repeatable. MkDocs follows it too."""
    seconds = os.environ.get("SOURCE_DATE_EPOCH", "")
    return datetime.fromtimestamp(int(seconds), UTC).date() if seconds.isdecimal() else date.today()
