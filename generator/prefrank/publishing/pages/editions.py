"""The list of all editions, and a notice at every address that a correction or a withdrawal has left empty."""

from collections.abc import Iterator

from prefrank.publishing.notices import correction, link_to, reason, withdrawal
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import REVIEW, Site
from prefrank.publishing.slugs import code_slug
from prefrank.publishing.subjects import INDEX, subject_address
from prefrank.publishing.years import edition_address, tail_of
from prefrank.results.editions.edition import Edition, Outline, Withdrawal
from prefrank.results.public import TableId

_LIST = "editions/"
_OF_THE_SITE = ("", "compare/", "data/", "method/", "robustness/")
"""These pages need a year, so a site whose years are all withdrawn has notices there too."""


def pages(site: Site) -> Iterator[Page]:
    words, editions = site.words, site.editions
    issued = [one for year in sorted({*editions, *editions.withdrawn}) for one in editions.issued(year)]
    if issued and _has_list(site):
        title, description = words("editions.title"), words("editions.description")
        values = {"editions": [_row(site, one) for one in reversed(issued)]}
        yield Page(_LIST, "pages/editions.md.j2", title, description, values, gives_way=True)
    past = [one for one in issued if isinstance(one, Withdrawal) or one is not editions[one.year][-1]]
    in_use = _addresses_in_use(site) if past else set()
    emptied: dict[str, Page] = {}
    for one in past:
        outline = _outline(site, one)
        addresses = _shared_addresses(one.year, outline) if one.date else {}
        if isinstance(one, Withdrawal):
            addresses |= {edition_address(one) + tail: tail for tail in _tails(outline)}
            addresses |= dict.fromkeys([] if site.years else [*_OF_THE_SITE, f"{one.year}/"], "")
        emptied |= {at: _notice(site, one, at, tail) for at, tail in addresses.items() if at not in in_use}
    yield from emptied.values()


def _has_list(site: Site) -> bool:
    return _LIST.rstrip("/") not in site.levels


def _row(site: Site, one: Edition | Withdrawal) -> dict[str, object]:
    if isinstance(one, Withdrawal):
        status, text = "withdrawn", withdrawal(site.words, one)
        text = f"{reason(site.words, one.note)} {text}" if one.note else text
    else:
        status = "current" if one is site.editions[one.year][-1] else "superseded"
        text = correction(site, one) if one.number > 1 else one.note
    return {
        "year": one.year,
        "number": one.number,
        "date": site.words.date(one.date) if one.date else "",
        "address": edition_address(one),
        "is_current": status == "current",
        "status": status,
        "text": text,
    }


def _notice(site: Site, one: Edition | Withdrawal, address: str, tail: str) -> Page:
    """`tail` leads, within a kept edition, to the table that has what stood at the address."""
    words, buttons = site.words, []
    if isinstance(one, Withdrawal):
        title, text = words("editions.withdrawn_title", year=one.year, number=one.number), withdrawal(words, one)
    else:
        title, text = words("editions.removed_title"), words("editions.removed", year=one.year)
        buttons.append(link_to(words, one, tail))
    buttons += [(words("editions.current"), year.address) for year in site.years if year.year == one.year]
    buttons += [(words("editions.title"), _LIST)] * _has_list(site)
    return Page(address, "pages/notice.md.j2", title, text, {"buttons": buttons}, gives_way=True, is_hidden=True)


def _outline(site: Site, one: Edition | Withdrawal) -> Outline:
    """An edition that was deleted by hand most likely had the pages of its year's others, or of the nearest year."""
    if isinstance(one, Edition):
        return Outline.of(one.results, one.shown)
    if one.outline:
        return one.outline
    others = [other.results for other in site.editions.get(one.year, [])]
    others = others or sorted((year.results for year in site.years), key=lambda year: abs(year.year - one.year))[:1]
    outlines = [Outline.of(results, {}) for results in others]
    tables = tuple(table for outline in outlines for table in outline.tables)
    weightings = tuple(weighting for outline in outlines for weighting in outline.weightings)
    return Outline(outlines[-1].main_level if outlines else "", tables, weightings, {})


def _tails(outline: Outline) -> dict[str, str]:
    """Returns what follows a year's address in those of its pages, each with the same for the page of its table."""
    tables = ["", *(tail_of(table, outline.main_level) for table in outline.tables)]
    weightings = {f"{weighting}/": f"{weighting}/" for weighting in outline.weightings}
    return {tail + page: tail for tail in tables for page in ("", "embed/")} | weightings


def _shared_addresses(year: int, outline: Outline) -> dict[str, str]:
    """Returns the addresses that an edition filled while it was the current one, each with its tail."""
    addresses = {f"{year}/{page}": tail for page, tail in _tails(outline).items()} | {f"{year}/{REVIEW}": ""}
    for table in (table for table in outline.tables if table.kind == "field"):
        addresses |= dict.fromkeys([INDEX, subject_address(table.name)], tail_of(table, outline.main_level))
    for level, codes in outline.codes.items():
        tail = tail_of(TableId("level", level), outline.main_level)
        addresses |= dict.fromkeys([f"{level}/", *(f"{level}/{code_slug(code)}/" for code in codes)], tail)
    return addresses


def _addresses_in_use(site: Site) -> set[str]:
    in_use = {_LIST, *site.subjects.at, *[INDEX] * bool(site.subjects.listed)} | {f"{level}/" for level in site.levels}
    for year in site.years:
        tails = [REVIEW, *year.withheld, *(f"{weighting}/" for weighting in year.results.weightings)]
        in_use |= {year.address + tail for tail in [*tails, *year.tables, *(f"{own}embed/" for own in year.tables)]}
    for level, profiles in site.profiles.items():
        in_use |= {f"{level}/{slug}/" for one in profiles.values() for slug in (one.label.slug, *one.former_slugs)}
    return in_use
