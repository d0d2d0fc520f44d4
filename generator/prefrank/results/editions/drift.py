"""Warns where the files or the config no longer agree with a frozen year. The site keeps the edition regardless."""

from collections import defaultdict

from prefrank.config.schema import Config
from prefrank.errors import listing, note
from prefrank.reading.dataset import Dataset
from prefrank.results.editions.edition import Editions
from prefrank.results.editions.provenance import decisive_settings, fingerprint

_CORRECT = 'To publish a correction, run `prefrank-site freeze --year {} --note "what changed, and why"`.'
_PRIVACY = ("min_applicants", "round_counts_to")


def note_drift(editions: Editions, dataset: Dataset, config: Config) -> None:
    read = {year.year: year for year in dataset.years}
    without_rows = defaultdict(list)
    for number, (*_, edition) in editions.items():
        settings = decisive_settings(config, number)
        changed = [
            name for name in {**settings, **edition.settings} if settings.get(name) != edition.settings.get(name)
        ]
        keeps = f"The site keeps edition {edition.number} of {number}"
        if number in dataset.unreadable:
            note(f"{keeps}. That year's files can no longer be read: {dataset.unreadable[number]}")
        elif number in read and (fingerprint(read[number]) != edition.inputs or set(changed) & set(_PRIVACY)):
            cause = f"its settings have changed ({listing(changed)})" if changed else "its files now read differently"
            note(f"{keeps}, though {cause}. {_CORRECT.format(number)}")
        elif number not in read and changed:
            without_rows[listing(changed)].append(number)
    for sections, years in without_rows.items():
        note(
            f"The settings {sections} differ from those that {listing(years, 30)} had when frozen. The site keeps "
            "the editions: applying that change needs those years' rows, which are gone. If you get them back, "
            "`prefrank-site freeze --note` publishes a correction."
        )
    _note_looser_privacy(editions, config)


def _note_looser_privacy(editions: Editions, config: Config) -> None:
    """A superseded edition stays on the site, so it counts too."""
    looser = [
        f"{edition.year}/{edition.number}"
        for of_year in editions.values()
        for edition in of_year
        if edition.results.min_applicants < config.min_applicants
        or edition.results.round_counts_to < config.round_counts_to
    ]
    if looser:
        note(
            f"Privacy: the editions {listing(looser, 30)} do not meet min_applicants = {config.min_applicants} and "
            f"round_counts_to = {config.round_counts_to}, and the site still publishes them as they were frozen. "
            "To withdraw one, freeze its year again from the rows, and then delete the old folder in editions/."
        )
