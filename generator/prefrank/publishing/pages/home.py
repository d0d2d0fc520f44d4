"""The home page."""

from collections.abc import Iterator

from prefrank.publishing.charts.top_ten import top_over_years
from prefrank.publishing.pages.table_rows import table_rows
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable, SiteYear

TOP = 10
MOVERS = 5


def pages(site: Site) -> Iterator[Page]:
    words, year = site.words, site.years[-1]
    table = table_rows(site, year.main_table)
    movers = sorted((row for row in table.rows if row.notable), key=lambda row: -abs(row.change or 0))
    values = {
        "year": year.year,
        "applicants": year.applicants,
        "name": year.main_table.name,
        "ranked": len(table.rows),
        "table": table_rows(site, year.main_table, TOP),
        "rising": [row for row in movers if (row.change or 0) > 0][:MOVERS],
        "falling": [row for row in movers if (row.change or 0) < 0][:MOVERS],
        "other_tables": [other for other in year.tables.values() if other.tail],
        "subjects": {
            site.level_name(level, "plural"): found for level in site.levels if (found := _subjects(year, level))
        },
        "top_over_years": top_over_years(site, [own.main_table for own in site.years]),
        "subject_addresses": {table: site.subjects.page_of(table) for table in year.tables.values()},
        "subjects_index": site.subjects.index,
        "review_address": site.review_of(year),
    }
    description = site.settings.mkdocs.get("site_description") or words("home.description")
    yield Page("", "pages/home.md.j2", words("home.title"), description, values, f"{year.year}/top-20.png", year=year)


def _subjects(year: SiteYear, level: str) -> list[SiteTable]:
    return [table for table in year.tables.values() if table.kind == "field" and table.level == level]
