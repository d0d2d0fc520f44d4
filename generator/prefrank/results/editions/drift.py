"""Warns where the files or the config no longer agree with a frozen year. The site keeps the edition regardless."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from prefrank.config.schema import Config
from prefrank.errors import listing, note
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.ledger import Fate
from prefrank.results.editions.edition import Edition, Editions
from prefrank.results.editions.provenance import decisive_settings, has_same_lists, reads_as_frozen
from prefrank.results.evidence import evidence_for
from prefrank.results.subtraction import ADJUSTED, telling_level

_CORRECT = 'To publish a correction, run `prefrank-site freeze --year {} --note "what changed, and why"`.'
_WITHDRAW = "freeze the year again from its rows, and then take the old edition away with `prefrank-site withdraw`."
_PRIVACY = ("min_applicants", "round_counts_to")


def note_drift(editions: Editions, dataset: Dataset, config: Config) -> None:
    read = {year.year: year for year in dataset.years}
    with_exclusions = {account.year for account in dataset.ledger.accounts if Fate.EXCLUDED in account.places}
    without_rows, added, removed = (defaultdict[str, list[int]](list) for _ in range(3))
    for number, (*_, edition) in editions.items():
        then, now = _by_key(edition.settings), _by_key(decisive_settings(config, number))
        changed = [key for key in now | then if now.get(key) != then.get(key)]
        keeps = f"The site keeps edition {edition.number} of {number}"
        if number in dataset.unreadable:
            note(f"{keeps}. That year's files can no longer be read: {dataset.unreadable[number]}")
            continue
        if number in read and reads_as_frozen(edition, read[number]) and not set(changed) & set(_PRIVACY):
            continue
        dated = [key for key in changed if (key in now) != (key in then) and _takes_years(key, edition, config)]
        for key in dated:
            (added if key in now else removed)[key].append(number)
        others = [key for key in changed if key not in dated]
        if number in read and not changed and number in with_exclusions:
            note(
                f"{keeps}, though exclude_file now leaves other rows out, or its files have changed. The edition holds "
                "no rows, and a correction for a few people would give their lists away. So keep it until you have "
                f"many corrections. {_CORRECT.format(number)}"
            )
        elif number in read and (others or not dated):
            cause = f"its settings have changed ({listing(others)})" if others else "its files now read differently"
            note(f"{keeps}, though {cause}. {_CORRECT.format(number)}")
        elif others:
            without_rows[listing(others)].append(number)
    for sections, years in without_rows.items():
        note(
            f"The settings {sections} differ from those that {listing(years, 30)} had when frozen. The site keeps "
            "the editions: applying that change needs those years' rows, which are gone. If you get them back, "
            "`prefrank-site freeze --note` publishes a correction."
        )
    _note_undated(added, removed)
    for number in sorted(editions.withdrawn_years & read.keys()):
        note(f"{number} stays off the site, since all its editions are withdrawn. {_CORRECT.format(number)}")
    _note_looser_privacy(editions, read, config)
    note_exposed_values(editions)


def note_exposed_values(editions: Editions) -> None:
    if exposing := [edition for of_year in editions.values() for edition in of_year if edition.exposed]:
        settings = dict.fromkeys(name for edition in exposing for name in edition.exposed)
        note(
            f"Privacy: the files of the editions {_named(exposing)} hold values of {listing(settings)}, which may be "
            "a person's. `prefrank-site freeze --upgrade` takes them out, and changes no figure. If those files were "
            "committed, git's history keeps the values until you rewrite it."
        )


def _by_key(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Gives each level, field and segment an entry of its own, under its key in the config."""
    found = {key: value for key, value in settings.items() if key not in ("levels", "fields", "segments")}
    for level in settings.get("levels", []):
        found[f"levels.{level['level']}"] = {key: value for key, value in level.items() if key != "fields"}
        found |= {f"levels.{level['level']}.fields.{name}": rule for name, rule in level.get("fields", {}).items()}
    return found | {f"{s}.{name}": rule for s in ("fields", "segments") for name, rule in settings.get(s, {}).items()}


def _takes_years(key: str, edition: Edition, config: Config) -> bool:
    """The main level cannot be dated. Nor is a level new or gone if the edition had it without its being declared."""
    section, _, name = key.partition(".")
    if section == "levels" and "." not in name:
        is_declared = name in config.levels
        return name != edition.results.main_level and is_declared != (name in edition.results.within)
    return bool(name)


def _note_undated(added: Mapping[str, list[int]], removed: Mapping[str, list[int]]) -> None:
    for keys, is_added in ((added, True), (removed, False)):
        alike = defaultdict(list)
        for key, years in keys.items():
            alike[tuple(years)].append(key)
        for frozen, names in alike.items():
            cause, remedy = (
                ("lack", f'If that is for later years only, give it years = "{max(frozen) + 1}-"')
                if is_added
                else ("have", f'If that has ended, keep it with years = "-{max(frozen)}"')
            )
            note(
                f"The site keeps the editions of {listing(frozen, 30)}, which {cause} {listing(names)}, unlike the "
                f"config. {remedy} in prefrank.toml. To change the frozen years instead, run "
                "`prefrank-site freeze --note` with their rows."
            )


def _note_looser_privacy(editions: Editions, read: Mapping[int, Year], config: Config) -> None:
    """A superseded edition stays on the site, so it counts too."""
    kept = [edition for of_year in editions.values() for edition in of_year]
    if looser := [e for e in kept if any(getattr(e.results, name) < getattr(config, name) for name in _PRIVACY)]:
        note(
            f"Privacy: the editions {_named(looser)} do not meet min_applicants = {config.min_applicants} and "
            f"round_counts_to = {config.round_counts_to}, and the site still publishes them as they were frozen. "
            f"To end that, {_WITHDRAW}"
        )
    if telling := [edition for edition in kept if _has_telling_weightings(edition, read.get(edition.year))]:
        note(
            f"Privacy: the editions {_named(telling)} have adjusted tables that so few applicants make differ from "
            f"the plain ones that subtracting them could give their lists away. To end that, {_WITHDRAW}"
        )


def _has_telling_weightings(edition: Edition, rows: Year | None) -> bool:
    """Format 1 was frozen without that check. It can be made now, while the rows are those that were frozen."""
    if edition.format > 1 or ADJUSTED not in edition.results.weightings or not rows:
        return False
    levels = {level: evidence_for(rows, level) for level in rows.rosters}
    return has_same_lists(edition, rows) and bool(telling_level(rows, levels, edition.results.min_applicants))


def _named(editions: list[Edition]) -> str:
    return listing((f"{edition.year}/{edition.number}" for edition in editions), 30)
