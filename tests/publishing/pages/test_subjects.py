"""The way from "where should I study this?" to a table of that subject."""

import io
import json
from pathlib import Path

import openpyxl
import pytest

from support import HEADER, contents, random_rows, records, succeed, write
from support.pages import page

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


@pytest.fixture
def case(shared):
    def copy(name):
        for file, content in contents(shared.parent / "cases" / "site" / name).items():
            write(file, content)

    return copy


def take_next_year():
    for name, content in contents("next").items():
        write(Path("data", name), content)


def test_typing_a_subject_and_one_tap_give_its_table(chile_site, visit):
    tab = visit(chile_site, **PHONE).go("")
    tab.locator("[data-search] input").press_sequentially("enfermeria")
    hits = tab.locator("[data-search] li a")
    tab.locator("[data-search] li a.subject").first.wait_for()
    assert "1st of" in hits.nth(1).inner_text()
    hits.first.tap()
    tab.wait_for_url("**/path/field/enfermeria/")
    names = tab.locator("tbody .name a").all_inner_texts()
    ranks = tab.locator("tbody td.rank").evaluate_all("(cells) => cells.map((cell) => Number(cell.dataset.v))")
    assert len(names) > 30
    assert all("Universidad" in name for name in names)
    assert ranks == sorted(ranks)


def test_search_puts_what_has_closed_last_and_marks_it(chile_site, visit):
    tab = visit(chile_site).go("")
    tab.locator("[data-search] input").fill("acuicultura")
    tab.locator("[data-search] a.closed").first.wait_for()
    marks = ["Last listed in" in text for text in tab.locator("[data-search] li a").all_inner_texts()]
    assert marks == sorted(marks)
    assert set(marks) == {False, True}


def test_medicine_scored_afresh_has_another_winner_than_the_whole_table(chile_site):
    def winner(address):
        return records((chile_site / address / "ranking.csv").read_text("utf-8-sig"))[0]["code"]

    assert (winner("2013/programme"), winner("2013/programme/field/medicina")) == ("11083", "12058")
    assert "In 2013 it is 1st of" in page(chile_site, "programme/12058").text
    assert [
        row["year"]
        for row in json.loads((chile_site / "programme/11083/data.json").read_text())["rank"]
        if row["value"]
    ] == [2010, 2011, 2012, 2013]
    assert ("a", "../../2013/programme/field/medicina/#11083") in page(chile_site, "institution/11").links
    assert ("a", "./field/medicina/") in page(chile_site, "").links


def test_every_table_can_be_taken_away_and_the_workbook_has_them_all(example_site):
    tables = [path.parent for path in (example_site / "2016").rglob("ranking.csv")]
    assert len(tables) > 10
    for folder in tables:
        assert all((folder / name).is_file() for name in ("top-20.svg", "embed/index.html"))
        assert {"_citation", "_embed"} <= set(page(folder, "").ids)
    book = openpyxl.load_workbook(io.BytesIO((example_site / "2016/ranking.xlsx").read_bytes()))
    assert len(book.worksheets) >= len(tables)
    cells = [cell for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row]
    assert any("Simulated" in str(cell) for cell in cells)
    assert sum(isinstance(cell, float) for cell in cells) > 500


def test_the_filter_searches_further_columns_and_the_view_has_an_address(lithuania_site, visit):
    tour = visit(lithuania_site)
    tab = tour.go("2024/programme/")

    def shown():
        return tab.locator("tbody tr:not([hidden])").evaluate_all("(rows) => rows.map((row) => row.id)")

    everything = shown()
    tab.locator("[data-filter] input").fill("kauno miesto")
    tab.locator("th.count button").click()
    view = shown()
    assert 10 < len(view) < len(everything)
    assert view != [row for row in everything if row in view]
    assert tab.url.endswith("?q=kauno+miesto&sort=count&order=descending")
    tab.reload()
    assert shown() == view


def test_a_row_keeps_its_anchor_after_a_rename(case, visit):
    case("renamed-row-anchor")
    take_next_year()
    write("prefrank.toml", Path("prefrank.toml").read_text() + '\n[[renames]]\nold = "LAW"\nnew = "JUR"\n')
    succeed("build")
    tab = visit(Path("site")).go("2016/#law")
    assert tab.evaluate("document.querySelector(':target').closest('tr').id") == "jur"


def test_a_code_that_passed_to_another_is_no_mover(case):
    case("reused-code")
    take_next_year()
    assert "[[splits]]" in succeed("build").stderr
    assert "Artificial" not in page(Path("site"), "").text.partition("Notable movers")[2]
    assert "may have stood for something else" in page(Path("site"), "faculty/art").text


def test_numbers_read_from_the_left_in_a_language_that_runs_from_the_right(case, visit):
    case("right-to-left")
    succeed("build", "l.csv")
    tour = visit(Path("site"))
    year = next(Path("site").glob("20*")).name
    places = """(element) => {
        const text = element.firstChild, range = document.createRange();
        return [...text.data].flatMap((letter, index) => {
            range.setStart(text, index), range.setEnd(text, index + 1);
            return /[\\d−]/.test(letter) ? [range.getBoundingClientRect().left] : [];
        });
    }"""
    for address in (f"{year}/embed/", f"{year}/"):
        tab = tour.go(address)
        assert tab.evaluate("getComputedStyle(document.body).direction") == "rtl"
        score = tab.locator("td.score").last
        lefts, bar = score.evaluate(places), score.locator("i").bounding_box()
        assert "−" in score.inner_text()
        assert lefts == sorted(lefts)
        assert bar["x"] + bar["width"] <= min(lefts)
    tab.locator("tbody .name a").first.click()
    lefts = tab.locator("td.number bdi").first.evaluate(places)
    assert lefts == sorted(lefts)


def test_a_joined_code_shows_no_backslash_and_keeps_its_address(case):
    case("joined-code")
    succeed("build", "a_2025.csv")
    pages = [page(path.parent, "").text for path in Path("site").rglob("index.html")]
    assert any("82-46-P/01" in text for text in pages)
    assert not any("\\" in text for text in pages)


def test_a_name_that_no_font_can_draw_is_warned_of(monkeypatch, tmp_path):
    # On Linux the system's fonts are hidden. Elsewhere it is enough that hardly a font has the Cypro-Minoan script.
    monkeypatch.setenv(
        "FONTCONFIG_FILE", str(write(tmp_path / "fonts.conf", f"<fontconfig><dir>{tmp_path}</dir></fontconfig>"))
    )
    write("a.csv", [[*HEADER, "name"], *([*row, f"\U00012f90 {row[3]}"] for row in random_rows("ABC"))])
    assert "No font on this machine can draw" in succeed("build", "a.csv").stderr


def test_the_browser_draws_the_png_of_a_subject(example_site, visit):
    shown = visit(example_site).go("2016/field/law/")
    with shown.expect_download() as pending:
        shown.get_by_role("button", name="Chart (PNG)").click()
    picture = Path(pending.value.path()).read_bytes()
    assert pending.value.suggested_filename == "top-20.png"
    assert (picture[:4], int.from_bytes(picture[16:20])) == (b"\x89PNG", 1920)
    assert len(picture) > 100_000  # A blank one takes about 66 kB.


@pytest.mark.parametrize(
    ("file", "text", "has_png"),
    [
        ("prefrank.toml", "", False),
        ("prefrank.toml", "png_for_every_table = true", True),
        ("templates/parts/sharing.html.j2", '<a href="top-20.png">PNG</a>', True),
        ("templates/assets/share.js", "export function setUpSharing() {}", True),
    ],
)
def test_a_subject_has_a_png_file_where_its_page_names_one(file, text, has_png):
    write("a.csv", [[*HEADER, "field"], *([*row, "Law"] for row in random_rows(list("ABC"), 2016, 200))])
    write("mkdocs.yml", "site_name: X")
    write(file, text)
    succeed("build", "a.csv")
    assert Path("site/2016/top-20.png").read_bytes().startswith(b"\x89PNG")
    assert Path("site/2016/field/law/top-20.png").is_file() == has_png
    assert ("top-20.png" in Path("site/2016/field/law/index.html").read_text(encoding="utf-8")) == has_png


def test_the_chart_of_the_leaders_clips_no_name_on_a_phone(chile_site, visit):
    tour = visit(chile_site, **PHONE)
    fits = """(item) => [item, ...item.children].every(
        (part) => part.scrollHeight <= part.clientHeight + 2 && part.scrollWidth <= part.clientWidth
    )"""
    for address in ("", "field/medicina/"):
        names = tour.go(address).locator(".pr-bump li").all()
        assert len(names) > 5
        assert all(name.evaluate(fits) for name in names)
        boxes = [name.bounding_box() for name in names]
        dots = [dot.bounding_box() for dot in tour.page.locator(".pr-bump .dots").all()]
        assert boxes[0]["y"] < dots[0]["y"] < boxes[0]["y"] + boxes[0]["height"]
