"""The sentences that open an object's page."""

from prefrank.publishing.charts.history import HistoryYear
from prefrank.publishing.language import Words
from prefrank.publishing.pages.prose import share_text
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.years import SiteTable
from prefrank.ranking.methods import DEFAULT_METHOD
from prefrank.results.public import Duel, Figures

# A rival is close if it ranks at most this many places below.
_CLOSE_PLACES = 3


def summarise(site: Site, profile: Profile, years: list[HistoryYear]) -> list[str]:
    words = site.words
    ranked = [entry for entry in years if entry.figures]
    sentences = []
    if not ranked or ranked[-1].year < profile.last_year:
        from_lists = site.year(profile.last_year).applicants is not None
        reason = "summary.unranked" if from_lists else "summary.unranked_matrix"
        sentences.append(
            words(reason, year=profile.last_year, count=max(site.year(profile.last_year).results.min_applicants, 1))
        )
    elif profile.last_year < site.years[-1].year:
        sentences.append(words("summary.absent", year=profile.last_year))
    if ranked and (table := ranked[-1].league):
        key = profile.key_in(table.year.year)
        fields = table.year.fields_of(table.level, key)
        upset = _upset(table, key, fields)
        if fields:
            standings = words.join(_in_field(site, field, key) for field in fields)
            sentences.append(words("summary.in_fields", year=table.year.year, fields=standings))
            sentences += [words("summary.field_parts", field=f.name) for f in fields if len(f.group_sizes) > 1]
        sentences.append(_standing(site, table, key, bool(fields), is_contested=upset is not None))
        if len(table.group_sizes) > 1:
            sentences.append(words("summary.group", group=table.figures[key].group))
        sentences += _trend(site, table, key)
        if upset:
            step = table.year.results.round_counts_to
            share, both = share_text(words, upset.losses, upset.wins, step), words.number(upset.wins + upset.losses)
            if round(upset.losses / (upset.wins + upset.losses), 2) == 0.5:  # A bare "50%" would deny the defeat.
                share = words("common.over", share=words.percent(0.5))
            sentences.append(words("summary.upset", name=table.labels[upset.second].full_name, share=share, both=both))
    return sentences


def plausible_range(words: Words, figures: Figures) -> str:
    low, high = figures.rank_low, figures.rank_high
    return (
        words("summary.range", low=words.ordinal(low), high=words.ordinal(high)) if low and high and low < high else ""
    )


def _in_field(site: Site, field: SiteTable, key: str) -> str:
    words, figures = site.words, field.figures[key]
    rank = words.ordinal(figures.rank)
    return words(
        "summary.field_part" if len(field.group_sizes) > 1 else "summary.field",
        field=field.name,
        rank=words("summary.joint", rank=rank) if key in field.shared else rank,
        count=field.group_sizes[figures.group],
    ) + plausible_range(words, figures)


def _standing(site: Site, table: SiteTable, key: str, follows_fields: bool, is_contested: bool) -> str:
    """A rank is firm only if its range holds no other, every weighting gives it, and no close rival disputes it."""
    words, figures = site.words, table.figures[key]
    rankings = (table.results.rankings[weighting, DEFAULT_METHOD] for weighting in table.year.results.weightings)
    ranks = {own.rank if (own := ranking.get(key)) and own.group == figures.group else None for ranking in rankings}
    plausible, known = plausible_range(words, figures), sorted(filter(None, ranks))
    if not plausible and len(known) > 1:
        plausible = words("summary.weightings", low=words.ordinal(known[0]), high=words.ordinal(known[-1]))
    elif not plausible and figures.rank_low and len(ranks) == 1 and not is_contested:
        plausible = words("summary.firm")
    return words(
        ("summary.overall" if follows_fields else "summary.rank") + ("_shared" if key in table.shared else ""),
        year=table.year.year,
        rank=words.ordinal(figures.rank),
        count=table.group_sizes[figures.group],
        range=plausible,
        fields="",
    )


def _upset(table: SiteTable, key: str, fields: list[SiteTable]) -> Duel | None:
    """Finds the nearest rival that ranks just below, in a field or overall, and yet wins head to head."""
    lost = [duel for duel in table.duels.get(key, []) if duel.losses > duel.wins]
    gaps = [
        (gap, index)
        for index, duel in enumerate(lost)
        for ranking in (other.figures for other in [*fields, table])
        if duel.second in ranking and 0 < (gap := ranking[duel.second].rank - ranking[key].rank) <= _CLOSE_PLACES
    ]
    return lost[min(gaps)[1]] if gaps else None


def _trend(site: Site, table: SiteTable, key: str) -> list[str]:
    words, before = site.words, table.before
    if before and table.year.year in table.year.histories[table.level][key].doubtful_years:
        return [words("summary.reused", year=before.year.year)]
    if before is None or key not in table.changes:
        return []
    places, notable = table.changes[key]
    if places == 0:
        return [words("summary.same", year=before.year.year)]
    verdict = words("summary.notable" if notable else "summary.noise") if table.tests_changes else ""
    return [
        words("summary.up" if places > 0 else "summary.down", count=abs(places), year=before.year.year, verdict=verdict)
    ]
