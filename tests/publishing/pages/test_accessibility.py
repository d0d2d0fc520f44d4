"""Every kind of page, light and dark, wide and narrow."""

from itertools import product

import pytest
from axe_playwright_python.sync_playwright import Axe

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


@pytest.mark.parametrize(
    ("site", "scheme", "width"),
    [
        *product(["example_site", "medicine_site", "editions_site"], ["light", "dark"], [1280, 360]),
        *(("chile_site", "light", 360), ("chile_site", "dark", 1280), ("lithuania_site", "dark", 360)),
    ],
)
def test_axe_finds_nothing_serious(request, visit, site, scheme, width):
    tour = visit(request.getfixturevalue(site), color_scheme=scheme, viewport={"width": width, "height": 800})
    found = []
    for address in PAGES[site]:
        page = settle(tour, address)
        for violation in Axe().run(page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                found.append((address, violation["id"], violation["nodes"][0]["html"]))
    assert found == []


@pytest.mark.parametrize("site", PAGES)
def test_no_page_scrolls_sideways_on_a_phone(request, visit, site):
    tour = visit(request.getfixturevalue(site), viewport={"width": 360, "height": 740})
    widths = {
        address: settle(tour, address).evaluate("document.documentElement.scrollWidth") for address in PAGES[site]
    }
    assert {address: width for address, width in widths.items() if width > 360} == {}
