"""Warns of what the histories show to be amiss in the config."""

from prefrank.config.schema import Config
from prefrank.errors import counted, listing, note
from prefrank.results.histories import Histories
from prefrank.spelling import code_key

_REUSED_SHOWN = 5


def note_histories(histories: dict[str, Histories], config: Config, main_level: str) -> None:
    for level, of_level in histories.items():
        note_unknown_codes(of_level, config, level, main_level)
        note_reused_codes(of_level, level)


def note_unknown_codes(histories: Histories, config: Config, level: str, main_level: str) -> None:
    """A code in the config that no year has is most likely mistyped."""
    seen = {
        code_key(code)
        for year, of_year in histories.items()
        for history in of_year.values()
        for code in (history.identities[year].code, *history.other_codes[year])
    }
    changes = [change for change in [*config.renames, *config.mergers] if (change.level or main_level) == level]
    seen |= {code_key(change.new) for change in changes}
    named = [code for change in changes for code in change.old]
    named += [code for split in config.splits if (split.level or main_level) == level for code in split.code]
    listed = (code for rule in config.fields_of(level, main_level).values() for code in rule.codes)
    named += [code for code in listed if not set("*?") & set(code)]
    if unseen := [code for code in named if code_key(code) not in seen]:
        note(f"prefrank.toml names codes that no year has at the level {level!r}: {listing(unseen)}.")


def note_reused_codes(histories: Histories, level: str) -> None:
    for year, of_year in histories.items():
        doubtful = [history for history in of_year.values() if year in history.doubtful_years]
        if not doubtful:
            continue
        cases = "".join(
            f"\n  {h.entries[year].code!r} was {h.names[max(y for y in h.names if y < year)]!r}, "
            f"and is {h.names[year]!r}"
            for h in doubtful[:_REUSED_SHOWN]
        )
        codes = ", ".join(f'"{history.entries[year].code}"' for history in doubtful)
        note(
            f"{year}: {counted(len(doubtful), 'code')} of the level {level!r} may have passed to another object, since "
            f"the name changed along with the rivals or the parent, or went to another code. "
            f"No change of rank is shown for those.{cases}\n"
            f'To part the old from the new, add [[splits]] to prefrank.toml with level = "{level}", year = {year} and '
            f"code = [{codes}]."
        )
