"""The pages of the tables: each year's, each further level's, each field's and each segment's."""

from collections.abc import Iterator

from markupsafe import escape

from prefrank.publishing.charts.top_twenty import top_picture
from prefrank.publishing.pages.menus import menus
from prefrank.publishing.pages.table_rows import table_rows
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable

# Stands for the site's address while it is not known; the page's script fills it in.
UNKNOWN_ADDRESS = "…/"


def pages(site: Site) -> Iterator[Page]:
    words = site.settings.words
    for table in (table for year in site.years for table in year.tables.values()):
        year, rows = table.year, table_rows(site, table)
        title = words("league.title", name=table.name, year=year.year)
        leaders = words.join(row.label.name for row in rows.groups[0][:3])
        description = words("league.description", leaders=leaders, count=len(table.figures))
        values = {"year": year.year, "kind": table.kind, "applicants": year.applicants, "table": rows}
        own = {"menus": menus(site, table), "sharing": _sharing(site, table, title)}
        image = None if table.tail else f"{year.address}top-20.png"
        yield Page(table.address, "pages/league.md.j2", title, description, values | own, image)
        if not table.tail:
            yield Page(f"{year.address}embed/", "pages/embed.html.j2", title, description, values, standalone=True)


def _sharing(site: Site, table: SiteTable, title: str) -> dict[str, object]:
    words, source = site.settings.words, site.config.source.name
    url = (site.settings.url or UNKNOWN_ADDRESS) + table.address
    citation = [
        f"{site.settings.name}. {title}.",
        words("common.simulated") if site.simulated else "",
        words("common.source", source=source) if source else "",
        words("common.method_credit"),
        url,
    ]
    embed = (
        f'<iframe src="{escape(url)}embed/" title="{escape(title)}" width="100%" height="600" '
        'style="border:0" loading="lazy"></iframe>'
    )
    return {
        "citation": " ".join(filter(None, citation)),
        "embed": None if table.tail else embed,
        "image_title": top_picture(site, table).title,
        "unknown_address": None if site.settings.url else UNKNOWN_ADDRESS,
    }
