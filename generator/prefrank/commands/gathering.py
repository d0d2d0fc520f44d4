"""Gathers a project's public years: the frozen ones from their editions, and the others from their rows."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from prefrank.commands.git import note_personal_files
from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.errors import PrefrankError, listing, note
from prefrank.parallel import Workers
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.files.formats import ENDINGS
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.computing import public_years
from prefrank.results.editions.drift import note_drift
from prefrank.results.editions.edition import Editions
from prefrank.results.editions.store import read_editions
from prefrank.results.public import PublicYear


@dataclass(frozen=True)
class Gathered:
    """All that a site is made from. It holds no rows."""

    years: list[PublicYear]
    editions: Editions
    files: list[Path]
    """These were read."""
    private_files: list[Path]
    """These of them tell of single applicants."""


def gather(
    project: Project,
    year: int | None,
    workers: Workers,
    begin: Callable[[str], None],
    remembered: dict[bytes, PublicYear] | None = None,
) -> Gathered:
    """`begin` is told the name of each stage. With `remembered`, later calls rank only the years that changed."""
    begin("Reading")
    editions = read_editions(project.editions, year)
    if year and read_editions(project.editions).keys() - {year}:
        note(f"With --year the site has {year} alone, without the other frozen years. Do not deploy it.")
    dataset = read_dataset(project, site_scope(editions, year))
    note_drift(editions, dataset, project.config)
    note_personal_files(project, dataset)
    settled = editions.settled_years
    unfrozen, config = [found for found in dataset.years if found.year not in settled], project.config
    if unfrozen:
        begin("Ranking")
    fresh = (
        ranked(unfrozen, config, workers) if remembered is None else _ranked_anew(unfrozen, config, workers, remembered)
    )
    if not (years := with_editions(fresh, editions)) and not editions.withdrawn_years:
        raise nothing_to_publish(dataset, project.config.min_applicants)
    return Gathered(years, editions, dataset.files, dataset.private_files)


def could_be_data(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((*ENDINGS, ".zip"))


def site_scope(editions: Editions, year: int | None) -> Scope:
    """A site needs everything of every year, but it can do without the rows of a frozen one."""
    return Scope(year=year, everything=True, optional_years=editions.settled_years)


def ranked(years: Sequence[Year], config: Config, workers: Workers) -> dict[int, PublicYear]:
    found = {public.year: public for public in public_years(years, config, workers) if public}
    if withheld := [year.year for year in years if year.year not in found]:
        note(f"No object reaches min_applicants = {config.min_applicants} in {listing(withheld)}: left off the site.")
    return found


def _ranked_anew(
    years: Sequence[Year], config: Config, workers: Workers, remembered: dict[bytes, PublicYear]
) -> dict[int, PublicYear]:
    privacy = config.min_applicants, config.round_counts_to
    keys = {year.year: hashlib.sha256(pickle.dumps((year, privacy))).digest() for year in years}
    found = {number: remembered[key] for number, key in keys.items() if key in remembered}
    found |= ranked([year for year in years if year.year not in found], config, workers)
    remembered.clear()
    remembered |= {keys[number]: public for number, public in found.items()}
    return found


def with_editions(fresh: dict[int, PublicYear], editions: Editions) -> list[PublicYear]:
    """Returns all years in order. A year that is among the fresh ones is not taken from its edition."""
    years = {number: of_year[-1].results for number, of_year in editions.items()} | fresh
    one_main_level({number: year.main_level for number, year in years.items()})
    return [years[number] for number in sorted(years)]


def one_main_level(by_year: dict[int, str]) -> str:
    if len(mains := {level: number for number, level in by_year.items()}) > 1:
        raise PrefrankError(
            f"The years {listing(mains.values())} have the main levels {listing(mains)}, and a site needs one. Give it "
            "the name that it has in editions/, and put it first under [levels] in prefrank.toml."
        )
    return next(iter(mains), "")


def nothing_to_publish(dataset: Dataset, min_applicants: int) -> PrefrankError:
    return PrefrankError(
        f"{listing(map(str, dataset.files), 3)}: no object was compared with another by {max(min_applicants, 1)} "
        "applicants, so there is nothing to publish. Lower --min-applicants, or see `prefrank-site check`."
    )
