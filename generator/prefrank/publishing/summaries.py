"""The sentences that open an object's page."""

from prefrank.publishing.histories import HistoryYear
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.tables import changes_are_tested, places_gained
from prefrank.ranking.ranks import EQUAL_WITHIN


def summarise(site: Site, profile: Profile, years: list[HistoryYear]) -> list[str]:
    words = site.settings.words
    ranked = [entry for entry in years if entry.figures]
    sentences = []
    if not ranked or ranked[-1].year < profile.last_year:
        from_lists = site.leagues[profile.last_year][""].year.applicants is not None
        reason = "summary.unranked" if from_lists else "summary.unranked_matrix"
        sentences.append(words(reason, year=profile.last_year, count=max(site.config.min_applicants, 1)))
    elif profile.last_year < site.years[-1].year:
        sentences.append(words("summary.absent", year=profile.last_year))
    if ranked:
        sentences += [*_standing(site, profile, ranked[-1]), *_trend(site, profile, ranked)]
    return sentences


def _standing(site: Site, profile: Profile, latest: HistoryYear) -> list[str]:
    words, (year, league, figures, out_of) = site.settings.words, latest
    assert league
    assert figures
    shared = (abs(league.scores[figures.group] - figures.score) <= EQUAL_WITHIN).sum() > 1
    key = "summary.rank_shared" if shared else "summary.rank"
    sentences = [words(key, year=year, rank=words.ordinal(figures.rank), count=out_of)]
    if len(league.scores) > 1:
        sentences.append(words("summary.group", group=figures.group))
    if figures.rank_low and figures.rank_high:
        low, high = words.ordinal(figures.rank_low), words.ordinal(figures.rank_high)
        sentences.append(words("summary.firm") if low == high else words("summary.range", low=low, high=high))
    for field in site.leagues[year].values():
        own = field.standings.table.get(profile.key)
        if own and field.kind == "field" and field.level == profile.level:
            count = len(field.scores[own.group])
            sentences.append(words("summary.field", field=field.name, rank=words.ordinal(own.rank), count=count))
    return sentences


def _trend(site: Site, profile: Profile, ranked: list[HistoryYear]) -> list[str]:
    words, first, (_, league, figures, _) = site.settings.words, ranked[0], ranked[-1]
    assert league
    assert figures
    before = site.league_before(league)
    change = places_gained(before.standings.table.get(profile.key), figures) if before else None
    sentences = []
    if before and change is not None:
        direction = "up" if change > 0 else "down" if change < 0 else "same"
        sentences.append(words(f"summary.{direction}", count=abs(change), year=before.year.year))
        if change and changes_are_tested(league, before):
            sentences.append(words("summary.notable" if profile.key in league.standings.notable else "summary.noise"))
    if first.figures and len(ranked) > (2 if sentences else 1):
        rank = words.ordinal(first.figures.rank)
        sentences.append(words("summary.first", year=first.year, rank=rank, count=first.out_of))
    return sentences
