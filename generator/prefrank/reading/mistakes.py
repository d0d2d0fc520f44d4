"""Points out what the config names but no year has. These checks look across the years, and change no figure."""

from collections.abc import Iterable, Sequence

from prefrank.config.schema import Config, RowFilter
from prefrank.errors import PrefrankError, counted, listing, note, raise_faults, suggestion, unknown
from prefrank.reading.dataset import Choices, Year
from prefrank.reading.offers import Offer
from prefrank.reading.plan import PLAIN_LEVELS, Plan, Scope
from prefrank.spelling import code_key, header_key

_MISTYPED_FROM = 0.8


def refuse_unknown_segment(config: Config, scope: Scope) -> None:
    if scope.segment and not config.segments:
        raise PrefrankError(f"No segment is defined. Add [segments.{scope.segment}] to prefrank.toml.")
    if scope.segment and scope.segment not in config.segments:
        raise unknown("segment", scope.segment, config.segments)


def check_names(config: Config, scope: Scope, plans: Sequence[Plan]) -> None:
    """A column that every year lacks is an error if a header comes close to it, and else a warning."""
    if not plans:
        return
    offered = list(dict.fromkeys(name for plan in plans for name in plan.offered))
    in_use = {
        header_key(name) for plan in plans for name in [*plan.columns, *(c for j in plan.joins for c in j.columns)]
    }
    spare = [name for name in offered if header_key(name) not in in_use]
    faults = []
    for column, key in {column: key for plan in plans for column, key in plan.lacking.items()}.items():
        if all(
            column in plan.lacking or header_key(column) not in map(header_key, plan.offered) for plan in plans
        ) and (header_key(column) not in in_use):
            lack = f"prefrank.toml: {key} names the column {column!r}, which no year that was read has."
            if hint := suggestion(column, spare, _MISTYPED_FROM):
                faults.append(lack + hint)
            else:
                note(f"{lack} The columns are {listing(offered, 12)}.")
    levels = list(config.levels) or [name for name in PLAIN_LEVELS if name in map(header_key, offered)]
    changes = [(c.level, f"rename or merger of {listing(c.old)}") for c in [*config.renames, *config.mergers]]
    for level, change in [*changes, *((split.level, f"split of {listing(split.code)}") for split in config.splits)]:
        if level and header_key(level) not in [*levels, *PLAIN_LEVELS, *map(header_key, offered)]:
            faults.append(f"prefrank.toml, the {change}: {unknown('level', level, levels)}")
    raise_faults(faults)
    if scope.level and not any(plan.levels for plan in plans):
        if scope.level not in config.levels:
            raise unknown("level or column", scope.level, levels or [plans[0].main_level])
        raise PrefrankError(f"No year that was read has the level {scope.level!r}. Choose another, or another --year.")


def note_unseen_values(config: Config, plans: Iterable[Plan], offers: Sequence[Offer]) -> None:
    """A value in a filter that no row has is most likely mistyped."""
    rules: list[tuple[str, RowFilter]] = []
    for plan in plans:
        rules += [("applications", plan.settings), *((f"segments.{n}", config.segments[n]) for n in plan.segments)]
    filters = {
        (name, c, tuple(values)): None for name, rule in rules for c, values in [*rule.keep.items(), *rule.drop.items()]
    }
    renamed = {code_key(change.new) for change in [*config.renames, *config.mergers]}
    for section, column, values in filters:
        present = sorted({offer[column] for offer in offers if column in offer})
        if present and (unseen := [v for v in values if code_key(v) not in {*map(code_key, present), *renamed}]):
            is_personal = any("@" in value for value in (*unseen, *present))  # Addresses stay out of logs.
            named = counted(len(unseen), "value") if is_personal else listing(unseen)
            note(
                f"The filter under [{section}] names {named}, which the column {column!r} does not hold in any year "
                "that was read." + ("" if is_personal else f" It holds {listing(present)}.")
            )


def note_lacking_tables(config: Config, scope: Scope, years: Sequence[Year]) -> None:
    if not scope.everything:
        return
    levels = dict.fromkeys([*config.levels, *(level for year in years for level in year.rosters)])

    def since(year: Year, having: Iterable[Year]) -> str:
        first = min((other.year for other in having), default=0)
        return f' If it holds only from a later year, add years = "{first}-" to it.' if first > year.year else ""

    for year in (year for year in years if isinstance(year.records, Choices)):
        holding = config.in_year(year.year)
        for level in (n for n in levels if n not in year.rosters and (n in holding.levels or n not in config.levels)):
            remedy = since(year, (y for y in years if level in y.rosters)) if level in config.levels else ""
            note(f"{year.year} has no level {level!r}: its data has no codes for that.{remedy}")
        for name in (name for name in holding.segments if name not in year.segments):
            lacking = listing(config.segments[name].filter_columns)
            remedy = since(year, (other for other in years if name in other.segments))
            note(f"{year.year} has no segment {name!r}: its data lacks {lacking}.{remedy}")
