"""The ways to find and pair objects: each level's index, the search index, and /compare/."""

from collections.abc import Iterator

from anyascii import anyascii

from prefrank.publishing.pages.profiles import in_fields
from prefrank.publishing.rendering import Attachment, Page, compact_json
from prefrank.publishing.site import Profile, Site


def pages(site: Site) -> Iterator[Page]:
    words = site.words
    for level in site.levels:
        profiles = _by_name(site, level)
        latest = next(table for year in reversed(site.years) if (table := year.table_of(level)))
        values = {
            "year": latest.year.year,
            "level": site.level_name(level, "singular"),
            "former_slugs": {p.label.slug: p.former_slugs for p in profiles},
            "objects": [(p.label, latest.figures_of(p.history), min(p.labels), p.last_year) for p in profiles],
        }
        title = words("index.title", name=latest.name)
        yield Page(f"{level}/", "pages/index.md.j2", title, words("index.description"), values)
    latest = site.latest.main_table
    leaders = [latest.labels[key] for key in list(latest.figures)[:2]]
    steps = {year.year: year.results.round_counts_to for year in site.years}
    values = {"leaders": leaders, "steps": steps, "from_lists": latest.year.applicants is not None}
    yield Page("compare/", "pages/compare.md.j2", words("compare.title"), words("compare.description"), values)


def search_files(site: Site) -> Iterator[Attachment]:
    profiles = [profile for level in site.levels for profile in _by_name(site, level)]
    yield Attachment("assets/prefrank/search.json", compact_json([_search_entry(site, p) for p in profiles]))
    yield Attachment("assets/prefrank/subjects.json", compact_json(list(_subjects(site))))


def _by_name(site: Site, level: str) -> list[Profile]:
    return sorted(site.profiles[level].values(), key=lambda profile: profile.label.sort_key)


def _search_entry(site: Site, profile: Profile) -> dict[str, object]:
    label = profile.label
    former = [*profile.former_names, *profile.former_codes]
    closed = site.words("search.closed", year=profile.last_year) if profile.last_year < site.latest.year else ""
    details = [site.level_name(profile.level, "singular"), label.detail, *(value for _, value in label.details)]
    standing, order = (closed, 0) if closed else _standing(site, profile)
    fields = site.year(profile.last_year).fields_of(profile.level, profile.key_in(profile.last_year))
    latin = [anyascii(name) for name in [label.name, *former] if any(ord(letter) > 0x24F for letter in name)]
    return {
        "address": label.address,
        **({"formerly": moved} if (moved := [f"{profile.level}/{slug}/" for slug in profile.former_slugs]) else {}),
        "name": label.name,
        "code": label.code,
        "detail": " · ".join(filter(None, details)),
        "closed": int(bool(closed)),
        "standing": standing,
        "order": order,
        **({"subject": fields[0].name} if fields else {}),
        "also": " ".join([label.within, *(value for _, value in label.details), *former, *latin]),
    }


def _standing(site: Site, profile: Profile) -> tuple[str, int]:
    """Returns an object's rank in words, in its subject if it has one, and the rank that orders it among the hits."""
    words, year, key = site.words, site.latest, profile.key_in(site.latest.year)
    table = year.table_of(profile.level)
    if table is None or key not in table.figures:
        return words("unranked.title"), 0
    for field in in_fields(year, profile.level, key)[:1]:
        return words("summary.field", rank=words.ordinal(field.rank), count=field.out_of, field=field.name), field.rank
    rank, out_of = table.figures[key].rank, table.group_sizes[table.figures[key].group]
    return words("search.rank", rank=words.ordinal(rank), count=out_of), rank


def _subjects(site: Site) -> Iterator[dict[str, object]]:
    words = site.words
    for subject in site.subjects.listed:
        table = subject.latest
        yield {
            "address": subject.address,
            "name": table.name,
            "code": "",
            "detail": f"{words('menu.field')} · {site.level_name(table.level, 'plural')}",
            "closed": int(table.year is not site.latest),
            "standing": words("search.subject", count=len(table.figures), year=table.year.year),
            "also": " ".join(dict.fromkeys(anyascii(own.name) for own in subject.tables)),
        }
