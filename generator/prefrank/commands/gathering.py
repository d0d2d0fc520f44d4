"""Gathers a project's public years: the frozen ones from their editions, and the others from their rows."""

from collections.abc import Callable, Sequence

from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.errors import PrefrankError, listing, note
from prefrank.parallel import Crew
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.plan import Scope
from prefrank.results.computing import public_years
from prefrank.results.editions.edition import Editions
from prefrank.results.editions.store import read_editions
from prefrank.results.histories import Histories
from prefrank.results.history_notes import note_reused_codes, note_unknown_codes
from prefrank.results.public import PublicYear


def editions_of(project: Project, year: int | None) -> Editions:
    return {number: found for number, found in read_editions(project.editions).items() if year in (None, number)}


def site_scope(editions: Editions, year: int | None) -> Scope:
    """A site needs everything of every year, but it can do without the rows of a frozen one."""
    return Scope(year=year, everything=True, optional_years=frozenset(editions))


def ranked(years: Sequence[Year], config: Config, crew: Crew, advance: Callable[[], None]) -> dict[int, PublicYear]:
    found: dict[int, PublicYear] = {}
    for public in public_years(years, config, crew):
        found |= {public.year: public} if public else {}
        advance()
    if withheld := [year.year for year in years if year.year not in found]:
        note(f"No object reaches min_applicants = {config.min_applicants} in {listing(withheld)}: left off the site.")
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


def note_histories(histories: dict[str, Histories], config: Config, main_level: str) -> None:
    for level, of_level in histories.items():
        note_unknown_codes(of_level, config, level, main_level)
        note_reused_codes(of_level, level)


def nothing_to_publish(dataset: Dataset, min_applicants: int) -> PrefrankError:
    return PrefrankError(
        f"{listing(map(str, dataset.files), 3)}: no object was compared with another by {max(min_applicants, 1)} "
        "applicants, so there is nothing to publish. Lower --min-applicants, or see `prefrank-site check`."
    )
