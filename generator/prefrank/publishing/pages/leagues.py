"""League tables: each year's, each further level's, each field's and each segment's."""

from collections.abc import Iterator

from markupsafe import escape

from prefrank.publishing.images import top_picture
from prefrank.publishing.pages.menus import menus
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import League, Site
from prefrank.publishing.tables import league_table

# Stands for the site's address while it is not known; the page's script fills it in.
UNKNOWN_ADDRESS = "…/"


def pages(site: Site) -> Iterator[Page]:
    words = site.settings.words
    for year, leagues in site.leagues.items():
        for league in leagues.values():
            table = league_table(site, league)
            title = words("league.title", name=league.name, year=year)
            leaders = words.join(row.label.name for row in table.groups[0][:3])
            description = words("league.description", leaders=leaders, count=len(table.rows))
            values = {"year": year, "kind": league.kind, "applicants": league.year.applicants, "table": table}
            own = {"menus": menus(site, league), "sharing": _sharing(site, league, title)}
            image = None if league.tail else f"{year}/top-20.png"
            yield Page(league.address, "pages/league.md.j2", title, description, values | own, image)
            if not league.tail:
                yield Page(f"{year}/embed/", "pages/embed.html.j2", title, description, values, standalone=True)


def _sharing(site: Site, league: League, title: str) -> dict[str, object]:
    words, source = site.settings.words, site.config.source.name
    url = (site.settings.url or UNKNOWN_ADDRESS) + league.address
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
        "embed": None if league.tail else embed,
        "image_title": top_picture(site, league).title,
        "unknown_address": None if site.settings.url else UNKNOWN_ADDRESS,
    }
