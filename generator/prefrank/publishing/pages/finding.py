"""The ways to find and pair objects: each level's index, the search index, and /compare/ with its data."""

from collections import defaultdict
from collections.abc import Iterator

from anyascii import anyascii

from prefrank.publishing.charts.history import history, history_points
from prefrank.publishing.charts.lines import series_rows
from prefrank.publishing.rendering import Attachment, Page, compact_json
from prefrank.publishing.site import Profile, Site


def pages(site: Site) -> Iterator[Page | Attachment]:
    words = site.settings.words
    index = []
    for level in site.levels:
        profiles = sorted(site.profiles[level].values(), key=lambda profile: profile.label.sort_key)
        latest = next(table for year in reversed(site.years) if (table := year.table_of(level)))
        values = {
            "year": latest.year.year,
            "level": site.level_name(level, "singular"),
            "objects": [(p.label, latest.figures_of(p.history), min(p.labels), p.last_year) for p in profiles],
        }
        title = words("index.title", name=latest.name)
        yield Page(f"{level}/", "pages/index.md.j2", title, words("index.description"), values)
        for profile in profiles:
            index.append(_search_entry(site, profile))
            yield Attachment(f"{profile.label.address}data.json", compact_json(_comparison_data(site, profile)))
    yield Attachment("assets/prefrank/search.json", compact_json(index))
    latest = site.latest.main_table
    leaders = [latest.labels[key] for key in list(latest.figures)[:2]]
    values = {"leaders": leaders, "from_lists": latest.year.applicants is not None}
    yield Page("compare/", "pages/compare.md.j2", words("compare.title"), words("compare.description"), values)


def _search_entry(site: Site, profile: Profile) -> dict[str, object]:
    label = profile.label
    former = [*profile.former_names, *profile.history.other_codes]
    years = f"{min(profile.labels)}–{profile.last_year}" if profile.last_year < site.years[-1].year else ""
    details = [site.level_name(profile.level, "singular"), label.detail, years]
    latin = [anyascii(name) for name in [label.name, *former] if any(ord(letter) > 0x24F for letter in name)]
    return {
        "address": label.address,
        **({"formerly": moved} if (moved := site.former_addresses(profile)) else {}),
        "name": label.name,
        "code": label.code,
        "detail": " · ".join(filter(None, details)),
        "closed": int(bool(years)),
        "also": " ".join([label.within, *former, *latin]),
    }


def _comparison_data(site: Site, profile: Profile) -> dict[str, object]:
    years = history(site, profile)
    duels = defaultdict(list)
    for year, table, figures, _ in years:
        if table and figures:
            for _, rival, wins, losses in table.duels.get(profile.key_in(year), []):
                duels[table.labels[rival].slug].append([year, wins, losses])
    charts = {name: series_rows(points) for name, points in history_points(site.settings.words, years).items()}
    return {"name": profile.label.full_name, **charts, "duels": duels}
