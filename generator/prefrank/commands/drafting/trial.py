"""Runs the real reader: on an excerpt, to compare readings, and on all the data, to try a draft."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from prefrank.arrays import Ints
from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.guesses import values_of
from prefrank.commands.drafting.samples import Excerpt
from prefrank.config.loading import parse_config
from prefrank.config.project import Project
from prefrank.config.schema import LAYOUT_KEYS, Config
from prefrank.errors import PrefrankError, held_notes, raise_faults
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Dataset
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from prefrank.results.evidence import evidence_for


@dataclass(frozen=True)
class Lists:
    choices: Choices
    item: Ints
    """The object of each choice, as an index into `codes`."""
    codes: list[str]


@dataclass
class Trial:
    dataset: Dataset | None = None
    fault: str | None = None
    """Why `check` would refuse the rows."""
    notes: list[str] = field(default_factory=list)


def unheard() -> AbstractContextManager[None]:
    """Drops the warnings of what is only tried."""
    return held_notes(lambda _: None)


def read_excerpt(reading: Reading, rows: Ints) -> Lists | None:
    """Reads these rows leniently: a fault in some of them lowers the measure, and is dealt with later."""
    values = values_of(reading.guesses)
    keep = given if isinstance(given := values.get("keep"), dict) else {}
    filters = {column: value for name, value in keep.items() if (column := reading.sample.column(name))}
    settings = {key: values[key] for key in (*LAYOUT_KEYS, "list_separator", "tiers", "unused") if key in values}
    settings |= {"applicant": bool(reading.chosen) and values["applicant"], "year": 2000, "incomplete": "skip"}
    settings |= {"keep": {column.name: value for column, value in filters.items()}, "ties": True}
    columns = list(dict.fromkeys([*reading.used, *reading.chosen[:1], *filters]))
    level = {"code": reading.chosen[0].name if reading.chosen else CHOICE}
    config = Config.model_validate({"applications": settings, "levels": {"object": level}})
    try:
        with unheard():
            year = survey_dataset(Project(config), Scope(), Excerpt(columns, rows)).years[0]
    except PrefrankError:
        return None
    records, roster = year.records, year.rosters["object"]
    if not isinstance(records, Choices) or not (known := roster.of_offer[records.offer] >= 0).any():
        return None
    choices = Choices(records.applicant[known], records.position[known], records.offer[known])
    return Lists(choices, roster.of_offer[choices.offer], [entry.code for entry in roster.entries])


def try_config(text: str, path: Path, year: int | None = None, given: tuple[Path, ...] = ()) -> Trial:
    trial = Trial()
    with held_notes(trial.notes.append):
        try:
            trial.dataset = survey_dataset(Project(parse_config(text, path), path, given), Scope(year, everything=True))
            raise_faults(trial.dataset.faults)
        except PrefrankError as error:
            trial.fault = str(error)
    return trial


def has_ranks(dataset: Dataset, min_applicants: int) -> bool:
    """Tells whether there is anything to publish. That does not depend on the method."""
    evidence = (evidence_for(year, year.main_level) for year in dataset.years)
    return any(rank_objects(one, DEFAULT_WEIGHTING, "row-sum", min_applicants).rank.any() for one in evidence)
