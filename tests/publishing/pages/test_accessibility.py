"""Every kind of page, light and dark, wide and narrow."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from support.browsing import wait_for_charts

COMMON = ["", "compare/", "robustness/", "method/", "data/", "404.html"]
PAGES = {
    "example_site": [
        *COMMON,
        *("2016/", "2016/weighted/", "2016/field/law/", "2016/segment/state-financed/", "2016/institution/"),
        *("2016/embed/", "institution/", "faculty/{0}/", "institution/{2}/"),
        "compare/?a=faculty/{0}&b=faculty/{1}",
    ],
    "chile_site": [
        "",
        "2013/",
        "2013/programme/",
        "2013/programme/field/enfermeria-dbe5aa/",
        *("field/", "field/enfermeria/", "2012/review/"),
        "data/",
        "programme/11045/",
        "programme/18082/",
        "institution/11/",
    ],
    "lithuania_site": ["", "2024/programme/", "2024/programme/field/law/"],
    "editions_site": ["2015/", "2015/edition/1/", "editions/"],
    "medicine_site": ["2016/", "2016/review/", "faculty/se-aok/", "robustness/"],
    "hungarian_site": [
        *COMMON,
        "2016/",
        "2016/weighted/",
        "faculty/u-7/",
        "compare/?a=faculty/g&b=faculty/k",
    ],
    "stored_site": [*COMMON, "2016/", "2016/weighted/", "school/a/", "corrections/"],
}


def settle(tour, address):
    some = sorted(path.name for path in tour.folder.glob("faculty/*-law/"))[:2]
    page = tour.go(address.format(*some, *(code.removesuffix("-law") for code in some)))
    if "?" in address:
        page.locator("[data-part=result]").wait_for()
    wait_for_charts(page)
    for numbers in page.locator("details.pr-numbers").all():
        numbers.evaluate("(details) => (details.open = true)")
    return page


# Axe takes a minute over a thousand rows, most of which differ only in their words. This keeps a few of each form.
THIN_OUT = """() => {
    for (const list of document.querySelectorAll("tbody, article ul")) {
        const seen = new Map();
        for (const row of [...list.children]) {
            const form = [row, ...row.querySelectorAll("*")].map((part) => part.tagName + part.classList).join();
            seen.set(form, (seen.get(form) ?? 0) + 1);
            if (seen.get(form) > 3) row.remove();
        }
    }
}"""
# At one width the two schemes have the same markup, so the second needs only the rules about colour.
COLOURS = {"runOnly": ["color-contrast", "link-in-text-block"], "resultTypes": ["violations"]}
EVERYTHING = {"resultTypes": ["violations"]}
AXE = Axe().axe_script
NARROW, WIDE = 360, 1280
ALL_VIEWS = [("light", WIDE), ("dark", WIDE), ("dark", NARROW), ("light", NARROW)]
VIEWS = dict.fromkeys(["example_site", "medicine_site", "editions_site"], ALL_VIEWS)
VIEWS |= {"chile_site": [("dark", WIDE), ("light", NARROW)], "lithuania_site": [("dark", NARROW)]}
IS_REDRAWN = """[...document.querySelectorAll(".pr-chart")].every(
    (chart) => !chart.clientWidth || chart.querySelector("svg.marks")?.getAttribute("width") == chart.clientWidth
)"""


def scrolls_sideways(page, width):
    return page.evaluate("document.documentElement.scrollWidth") > width


def show(page, scheme, width):
    """Loading a page and warming axe up take most of the time, so one visit goes through all the views."""
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    if page.locator("[data-md-component=palette]").count():  # An embed follows the device by its styles alone.
        expect(page.locator("body")).to_have_attribute(
            "data-md-color-scheme", "slate" if scheme == "dark" else "default"
        )
    page.wait_for_function(IS_REDRAWN)
    page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")


def serious_faults(page, views):
    for width in sorted({width for _, width in views}):
        show(page, views[0][0], width)
        yield from [(width, "scrolls sideways")] if scrolls_sideways(page, width) else []
    page.evaluate(THIN_OUT)
    page.add_script_tag(content=AXE)
    widths_seen = set()
    for scheme, width in views:
        show(page, scheme, width)
        rules = COLOURS if width in widths_seen else EVERYTHING
        widths_seen.add(width)
        for violation in page.evaluate("(rules) => axe.run(rules).then((all) => all.violations)", rules):
            if violation["impact"] in ("serious", "critical"):
                yield scheme, width, violation["id"], violation["nodes"][0]["html"]


@pytest.mark.parametrize("site", VIEWS)
def test_axe_finds_nothing_serious_and_no_page_scrolls_sideways(request, visit, site):
    tour, found = visit(request.getfixturevalue(site)), []
    for address in PAGES[site]:
        tour.page.set_viewport_size({"width": NARROW, "height": 800})
        found += [(address, *fault) for fault in serious_faults(settle(tour, address), VIEWS[site])]
    assert found == []


@pytest.mark.parametrize("site", [site for site in PAGES if site not in VIEWS])
def test_no_other_site_scrolls_sideways_on_a_phone(request, visit, site):
    tour = visit(request.getfixturevalue(site), viewport={"width": 360, "height": 740})
    assert [address for address in PAGES[site] if scrolls_sideways(settle(tour, address), 360)] == []


def test_a_fault_in_one_row_of_many_or_in_one_view_is_still_seen(visit, example_site):
    page = visit(example_site).go("2016/")
    page.locator("tbody tr").nth(150).evaluate("(row) => row.cells[0].append(document.createElement('button'))")
    page.add_style_tag(
        content="@media (min-width: 999px) { [data-md-color-scheme=slate] h1 { color: #333 !important } }"
    )
    page.add_style_tag(content="h1 { min-width: 400px }")
    found = {fault[:3] for fault in serious_faults(page, ALL_VIEWS)}
    assert page.locator("tbody tr").count() < 40
    assert ("dark", NARROW, "button-name") in found
    assert [fault for fault in found if "color-contrast" in fault] == [("dark", WIDE, "color-contrast")]
    assert [fault for fault in found if "scrolls sideways" in fault] == [(NARROW, "scrolls sideways")]
