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
VIEWS = [
    *product(["example_site", "medicine_site", "editions_site"], ["light", "dark"], [1280, 360]),
    *(("chile_site", "light", 360), ("chile_site", "dark", 1280), ("lithuania_site", "dark", 360)),
]


def scrolls_sideways(page, width):
    return page.evaluate("document.documentElement.scrollWidth") > width


@pytest.mark.parametrize(("site", "scheme", "width"), VIEWS)
def test_axe_finds_nothing_serious_and_no_page_scrolls_sideways(request, visit, site, scheme, width):
    tour = visit(request.getfixturevalue(site), color_scheme=scheme, viewport={"width": width, "height": 800})
    found, axe = [], Axe()
    rules = COLOURS if scheme == "dark" and (site, "light", width) in VIEWS else EVERYTHING
    for address in PAGES[site]:
        page = settle(tour, address)
        found += [(address, "scrolls sideways")] if scrolls_sideways(page, width) else []
        page.evaluate(THIN_OUT)
        page.add_script_tag(content=axe.axe_script)
        for violation in page.evaluate("(rules) => axe.run(rules).then((all) => all.violations)", rules):
            if violation["impact"] in ("serious", "critical"):
                found.append((address, violation["id"], violation["nodes"][0]["html"]))
    assert found == []


@pytest.mark.parametrize("site", [site for site in PAGES if site not in {view[0] for view in VIEWS if view[2] == 360}])
def test_no_other_site_scrolls_sideways_on_a_phone(request, visit, site):
    tour = visit(request.getfixturevalue(site), viewport={"width": 360, "height": 740})
    assert [address for address in PAGES[site] if scrolls_sideways(settle(tour, address), 360)] == []


def test_a_fault_in_one_row_of_many_is_still_seen(visit, example_site):
    page = visit(example_site).go("2016/")
    page.locator("tbody tr").nth(150).evaluate("(row) => row.cells[0].append(document.createElement('button'))")
    page.evaluate(THIN_OUT)
    assert page.locator("tbody tr").count() < 40
    assert "button-name" in [violation["id"] for violation in Axe().run(page).response["violations"]]
