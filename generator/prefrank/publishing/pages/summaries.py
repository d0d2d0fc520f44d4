"""The sentences that open an object's page."""

from prefrank.publishing.charts.history import HistoryYear
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.years import SiteTable


def summarise(site: Site, profile: Profile, years: list[HistoryYear]) -> list[str]:
    words = site.settings.words
    ranked = [entry for entry in years if entry.figures]
    sentences = []
    if not ranked or ranked[-1].year < profile.last_year:
        from_lists = site.year(profile.last_year).applicants is not None
        reason = "summary.unranked" if from_lists else "summary.unranked_matrix"
        sentences.append(words(reason, year=profile.last_year, count=max(site.config.min_applicants, 1)))
    elif profile.last_year < site.years[-1].year:
        sentences.append(words("summary.absent", year=profile.last_year))
    if ranked and (table := ranked[-1].league):
        key = profile.key_in(table.year.year)
        sentences += [_standing(site, table, key), *_trend(site, table, key)]
        if len(table.group_sizes) > 1:
            sentences.append(words("summary.group", group=table.figures[key].group))
    return sentences


def _standing(site: Site, table: SiteTable, key: str) -> str:
    words, figures = site.words, table.figures[key]
    plausible = ""
    if figures.rank_low and figures.rank_high:
        low, high = words.ordinal(figures.rank_low), words.ordinal(figures.rank_high)
        plausible = words("summary.firm") if low == high else words("summary.range", low=low, high=high)
    fields = [
        words("summary.field", field=field.name, rank=words.ordinal(own.rank), count=field.group_sizes[own.group])
        for field in table.year.tables.values()
        if field.kind == "field" and field.level == table.level and (own := field.figures.get(key))
    ]
    return words(
        "summary.rank_shared" if key in table.shared else "summary.rank",
        year=table.year.year,
        rank=words.ordinal(figures.rank),
        count=table.group_sizes[figures.group],
        range=plausible,
        fields=words("summary.fields", fields=words.join(fields)) if fields else "",
    )


def _trend(site: Site, table: SiteTable, key: str) -> list[str]:
    words, before = site.words, table.before
    if before is None or key not in table.changes:
        return []
    places, notable = table.changes[key]
    if places == 0:
        return [words("summary.same", year=before.year.year)]
    verdict = words("summary.notable" if notable else "summary.noise") if table.tests_changes else ""
    return [
        words("summary.up" if places > 0 else "summary.down", count=abs(places), year=before.year.year, verdict=verdict)
    ]
