"""The sentences that open an object's page."""

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.histories import HistoryYear
from prefrank.publishing.site import League, Profile, Site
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
        _, league, figures, _ = ranked[-1]
        assert league is not None
        assert figures is not None
        sentences += [_standing(site, profile, league, figures), *_trend(site, profile, league, figures)]
        if len(league.scores) > 1:
            sentences.append(words("summary.group", group=figures.group))
    return sentences


def _standing(site: Site, profile: Profile, league: League, figures: Figures) -> str:
    words, year, scores = site.settings.words, league.year.year, league.scores[figures.group]
    plausible = ""
    if figures.rank_low and figures.rank_high:
        low, high = words.ordinal(figures.rank_low), words.ordinal(figures.rank_high)
        plausible = words("summary.firm") if low == high else words("summary.range", low=low, high=high)
    fields = [
        words(
            "summary.field",
            field=field.name,
            rank=words.ordinal(own.rank),
            count=len(field.scores[own.group]),
        )
        for field in site.leagues[year].values()
        if field.kind == "field" and field.level == profile.level and (own := field.standings.table.get(profile.key))
    ]
    shared = (abs(scores - figures.score) <= EQUAL_WITHIN).sum() > 1
    return words(
        "summary.rank_shared" if shared else "summary.rank",
        year=year,
        rank=words.ordinal(figures.rank),
        count=len(scores),
        range=plausible,
        fields=words("summary.fields", fields=words.join(fields)) if fields else "",
    )


def _trend(site: Site, profile: Profile, league: League, figures: Figures) -> list[str]:
    words, before = site.settings.words, site.league_before(league)
    change = places_gained(before.standings.table.get(profile.key), figures) if before else None
    if before is None or change is None:
        return []
    if change == 0:
        return [words("summary.same", year=before.year.year)]
    verdict = ""
    if changes_are_tested(league, before):
        verdict = words("summary.notable" if profile.key in league.standings.notable else "summary.noise")
    return [
        words(
            "summary.up" if change > 0 else "summary.down",
            count=abs(change),
            year=before.year.year,
            verdict=verdict,
        )
    ]
