"""The pages of the tables: each level's, each field's and each segment's, with its embed and its CSV."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from markupsafe import escape

from prefrank.publishing.charts.top_twenty import picture_title
from prefrank.publishing.downloads import RANKING_FILE, ranking_csv
from prefrank.publishing.pages.menus import menus
from prefrank.publishing.pages.table_rows import table_rows
from prefrank.publishing.rendering import Attachment, Chapter, Page
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable, SiteYear

# Stands for the site's address while it is not known; the page's script fills it in.
UNKNOWN_ADDRESS = "…/"


def chapters(site: Site) -> Iterator[Chapter]:
    """A table goes with the same table of the year's editions, which has the same rows."""
    versions: dict[tuple[str, int], list[SiteTable]] = defaultdict(list)
    for table in site.all_tables:
        versions[table.tail, table.year.year].append(table)
    for _, tables in sorted(versions.items()):
        yield replace(Chapter.joining(tables, partial(_pages, site)), pictured=tables)
    for year in (year for year in site.all_years if year.withheld):
        yield Chapter([year.address + tail for tail in year.withheld], partial(_withheld_pages, site, year))


def _pages(site: Site, table: SiteTable) -> Iterator[Page | Attachment]:
    words, year = site.words, table.year
    rows, is_new = table_rows(site, table), not table.is_from_the_first_release
    yield Attachment(table.address + RANKING_FILE, ranking_csv(table), gives_way=is_new)
    title = words("league.title", name=table.name, year=year.year)
    leaders = words.join(
        row.heading.full_name if table.kind == "field" else row.label.name for row in rows.groups[0][:3]
    )
    description = words("league.description", leaders=leaders, count=len(table.figures))
    values = {
        "year": year.year,
        "kind": table.kind,
        "applicants": year.applicants,
        "table": rows,
        "address": table.address,
    }
    methods = None if table.tail else f"{year.address}unweighted/"
    own = {"menus": menus(site, table), "sharing": _sharing(site, table, title), "methods_address": methods}
    own |= {"subject_address": site.subjects.page_of(table), "review_address": site.review_of(year)}
    image = f"{table.address}top-20.png" if site.has_png(table) else None
    yield Page(
        table.address, "pages/league.md.j2", title, description, values | own, image, year=year, gives_way=is_new
    )
    yield Page(
        f"{table.address}embed/",
        "pages/embed.html.j2",
        title,
        description,
        values,
        standalone=True,
        year=year,
        gives_way=is_new or bool(table.tail),
    )


def _withheld_pages(site: Site, year: SiteYear) -> Iterator[Page]:
    words = site.words
    for tail, name in year.withheld.items():
        title, text = words("league.title", name=name, year=year.year), words("league.withheld")
        yield Page(year.address + tail, "pages/withheld.md.j2", title, text, {"address": year.address}, year=year)


def citation(site: Site, year: SiteYear, title: str, address: str) -> str:
    words, source, edition = site.words, site.config.source.name, year.edition
    parts = [
        f"{site.settings.name}. {title}.",
        words("editions.cited", number=edition.number, date=words.date(edition.date)) if edition else "",
        words("common.simulated") if site.simulated else "",
        words("common.source", source=source) if source else "",
        words("common.method_credit"),
        (site.settings.url or UNKNOWN_ADDRESS) + address,
    ]
    return " ".join(filter(None, parts))


def unknown_address(site: Site) -> str | None:
    return None if site.settings.url else UNKNOWN_ADDRESS


def _sharing(site: Site, table: SiteTable, title: str) -> dict[str, object]:
    base, edition = site.settings.url or UNKNOWN_ADDRESS, table.year.edition
    embed = (
        f'<iframe src="{escape(base + table.address)}embed/" title="{escape(title)}" width="100%" height="600" '
        'style="border:0" loading="lazy"></iframe>'
    )
    return {
        "citation": citation(site, table.year, title, table.year.lasting_address + table.tail),
        "edition_address": edition and table.year.lasting_address + table.tail,
        "embed": embed,
        "has_png": site.has_png(table),
        "image_title": picture_title(site, table),
        "workbook": f"{table.year.address}ranking.xlsx",
        "unknown_address": unknown_address(site),
    }
