"""What a reader meets while searching, copying and typing, and names that must stay as they were typed."""

import contextlib
import io
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from support import HEADER, random_rows, succeed, write

SHORTHAND = "A c/o B (c) (tm) :100: :red_car: 1/2 +/- --> a--b ... ++ctrl++ ==x== 1st Faculty @bob www.x.org"
NAMES = [
    *("Hochschule Grünwald", "Mueller Hall", "Müller Hall", "Medicina", "Medecina Antigua", "N.T.U. Nursing"),
    *("UCL Law", "青葉大学 医学部", "=Sum", SHORTHAND),
]
SUBJECT = "🩺 Medicine, dentistry and health sciences (c) :100:"
MKDOCS = """site_name: X
theme:
  features: [navigation.instant]
markdown_extensions:
  - smarty
  - pymdownx.smartsymbols
  - pymdownx.emoji
  - pymdownx.keys
  - pymdownx.mark
  - pymdownx.magiclink: {social_url_shorthand: true}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("small")):
        rows = ([*row, NAMES[int(row[3][1])], SUBJECT] for row in random_rows([f"P{n}" for n in range(10)], 2016, 200))
        write("a.csv", [[*HEADER, "name", "field"], *rows])
        write("mkdocs.yml", MKDOCS)
        succeed("build", "a.csv", "--site-url", "http://127.0.0.1/sub/")
    return folder / "site"


def test_search_forgives_and_puts_exact_matches_first(site, visit):
    tab = visit(site).go("")
    for typed, found in {
        "gruenwald": ["Hochschule Grünwald"],
        "mueller": ["Mueller Hall", "Müller Hall"],
        "müller": ["Müller Hall", "Mueller Hall"],
        "medecina": ["Medecina Antigua", "Medicina"],
        "nursnig": ["N.T.U. Nursing"],
        "ntu": ["N.T.U. Nursing"],
        "u.c.l.": ["UCL Law"],
        "青葉大学医学部": ["青葉大学 医学部"],
        "青葉 大学": ["青葉大学 医学部"],
        "nirsang": [],
        "lew": [],
    }.items():
        tab.fill("[data-search] input", typed)
        tab.wait_for_function("document.querySelector('.pr-results p').textContent")
        names = "(links) => links.map((link) => link.firstChild.textContent)"
        assert tab.locator("[data-search] li a:not(.subject)").evaluate_all(names) == found, typed
    tab = visit(site).go("2016/?q=gruenwald")
    expect(tab.locator("tbody tr:visible")).to_have_count(1)


def test_enter_belongs_to_an_input_method_while_it_composes(site, visit):
    tab = visit(site).go("method/")
    tab.fill("[data-search] input", "青葉")
    tab.locator("[data-search] li a").wait_for()
    press = """async (input, options) => {
        let followed = false;
        const follow = (event) => (followed = true, event.preventDefault(), event.stopPropagation());
        document.addEventListener("click", follow, true);
        input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true, ...options }));
        await new Promise(setTimeout);
        return followed;
    }"""
    options = [{"isComposing": True}, {"keyCode": 229}, {}]
    assert [tab.locator("[data-search] input").evaluate(press, own) for own in options] == [False, False, True]


def pasted(tab, first, last):
    tab.evaluate(
        """([first, last]) => {
            const [start, end] = [first, last].map((selector) => document.querySelector(selector));
            getSelection().setBaseAndExtent(start, 0, end, end.childNodes.length);
            document.body.append(Object.assign(document.createElement("textarea"), { id: "pasted" }));
        }""",
        [first, last],
    )
    tab.keyboard.press("Control+c")
    tab.focus("#pasted")
    tab.keyboard.press("Control+v")
    return [line.split("\t") for line in tab.input_value("#pasted").splitlines()]


@pytest.mark.parametrize("width", [360, 1280])
def test_copied_rows_paste_as_cells(site, visit, width):
    tour = visit(site, viewport={"width": width, "height": 740})
    rows = pasted(tour.go("2016/"), "h1", "tbody")
    assert rows[0] == ["Faculties: the 2016 ranking"]
    header, *rows = (row for row in rows if len(row) > 1)
    assert header == ["Rank", "Plausible range", "Faculty", "Score", "Applicants"]
    assert sorted(row[2] for row in rows) == sorted(name.replace("=Sum", "'=Sum") for name in NAMES)
    assert [len(row) for row in rows] == [5] * 10
    assert float(rows[-1][3]) < 0
    assert pasted(tour.go("2016/"), "#p3 .name a", "#p3 .name a") == [["Medicina"]]


def test_rows_of_a_long_table_paste_as_cells(lithuania_site, visit):
    tab = visit(lithuania_site).go("2024/programme/")
    rows = pasted(tab, "tbody tr:nth-child(15) .name", "tbody tr:nth-child(300) .rank")
    assert [(int(row[0]), len(row)) for row in rows] == [(rank, 6) for rank in range(15, 301)]


def test_single_keys_stay_on_the_page_and_the_masthead_follows_instant_navigation(site, visit):
    tour = visit(site)
    tour.page.route("**/sitemap.xml", lambda route: route.fulfill(
        body=(site / "sitemap.xml").read_text().replace("http://127.0.0.1/sub/", tour.root), content_type="text/xml"
    ))  # fmt: skip
    tab = tour.go("2016/")
    tab.wait_for_load_state("networkidle")
    tab.evaluate("window.stayed = true")
    for name, title in [("Faculties", "Faculties, A to Z"), ("Ranking", "Faculties: the 2016 ranking")]:
        tab.locator(".pr-navigation").get_by_role("link", name=name).click()
        expect(tab.locator("h1")).to_have_text(title)
        expect(tab.locator(".pr-navigation [aria-current]")).to_have_text([name])
    tab.locator("th.count button").click()
    tab.evaluate("document.addEventListener('click', () => (window.stayed = false), true)")
    for key in "np.,":
        tab.keyboard.press(key)
    assert tab.evaluate("window.stayed")
    assert tab.url.startswith(f"{tour.root}2016/?sort=count")


def test_markdown_extensions_leave_names_as_they_were_typed(site, visit):
    tour = visit(site)
    subject = next(path.name for path in (site / "field").iterdir() if path.is_dir())
    for address, title in [("faculty/p9/", SHORTHAND), (f"field/{subject}/", SUBJECT)]:
        heading = tour.go(address).locator("h1")
        assert (heading.text_content(), heading.locator("*").count()) == (title, 0)


def test_a_long_name_with_an_emoji_fits_a_sheet(site):
    book = openpyxl.load_workbook(io.BytesIO(Path(site, "2016/ranking.xlsx").read_bytes()))
    assert book.sheetnames[1] == SUBJECT[:30]
