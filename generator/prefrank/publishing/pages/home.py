"""The home page."""

from collections.abc import Iterator

from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.publishing.tables import league_table

TOP = 10
MOVERS = 5


def pages(site: Site) -> Iterator[Page]:
    words, year = site.settings.words, site.years[-1]
    leagues = site.leagues[year.year]
    table = league_table(site, leagues[""])
    movers = sorted((row for row in table.rows if row.notable), key=lambda row: -abs(row.change or 0))
    values = {
        "year": year.year,
        "applicants": year.applicants,
        "name": leagues[""].name,
        "ranked": len(table.rows),
        "table": league_table(site, leagues[""], TOP),
        "rising": [row for row in movers if (row.change or 0) > 0][:MOVERS],
        "falling": [row for row in movers if (row.change or 0) < 0][:MOVERS],
        "other_tables": [league for league in leagues.values() if league.tail],
    }
    description = site.settings.mkdocs.get("site_description") or words("home.description")
    yield Page("", "pages/home.md.j2", words("home.title"), description, values, f"{year.year}/top-20.png")
