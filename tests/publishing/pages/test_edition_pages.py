"""A site that is built from editions, and the trace that a correction leaves."""

import gzip
import re
import shutil
from pathlib import Path

import pytest

from support import EXAMPLES, HEADER, ROOT, contents, random_rows, records, succeed, write
from support.pages import faults, page

URL = "https://example.org/sub/path/"


def without_editions(name, content):
    """Takes from a file all that names an edition."""
    if not name.endswith((".html", ".svg")):
        return content
    text = re.sub(r"(\d{4}/)edition/\d+/", r"\1", content.decode())
    mentions = (
        r"Edition \d, \w+ \d+, \d+\. | <a [^>]+>This edition’s lasting address</a>|<p><a [^>]+>Editions and .*?</p>"
    )
    return re.sub(mentions, "", text).split()


def test_three_frozen_years_and_a_new_file_give_the_site_of_all_four(shared):
    """Three of Chile's universities are enough: their codes are renumbered in 2012, and some are reused in 2013."""
    for path in (shared / "chile").iterdir():
        content = path.read_bytes()
        if path.suffix == ".gz":
            header, *rows = gzip.decompress(content).splitlines(True)
            content = gzip.compress(b"".join([header, *rows[::5]]), 1)
        write(f"data/{path.name}", content)
    config = (EXAMPLES / "chile.toml").read_text(encoding="utf-8")
    write(
        "prefrank.toml",
        config.replace("[applications]\n", "[applications]\nkeep = { CODIGO_UNIV = [11, 12, 43] }\n", 1),
    )
    succeed("build", "data", "--site-url", URL, "--out", "expected")
    Path("next").mkdir()
    for path in list(Path("data").glob("*2013*")):
        path.rename(Path("next", path.name))
    succeed("freeze", "data")
    assert sorted(path.name for path in Path("editions").glob("2*")) == ["2010", "2011", "2012"]
    shutil.rmtree("data")
    assert "keeps" not in succeed("build", "next", "--site-url", URL).stderr

    built, expected = contents("site"), contents("expected")
    assert {"programme/1183/index.html", "programme/43027-2013/index.html"} <= expected.keys()
    assert [name for name in built.keys() ^ expected.keys() if not re.match(r"\d+/edition/|editions/", name)] == []
    # These list the editions' own files, or have an edition's address drawn or packed into them.
    listing = r"\.prefrank-site\.json|sitemap.*|datapackage\.json|201[012]/.*\.(png|xlsx)"
    assert [
        name
        for name, content in expected.items()
        if content != built[name]
        and not re.fullmatch(listing, name)
        and without_editions(name, content) != without_editions(name, built[name])
    ] == []


@pytest.fixture
def corrected(monkeypatch):
    """Returns the files of the site as it stood before 2015 was corrected."""
    write("prefrank.toml", 'data = "data"')
    write("mkdocs.yml", f"site_url: {URL}")
    write("data/2015.csv", [HEADER, *random_rows("ABCD", 2015, 600)])
    write("data/2016.csv", [HEADER, *random_rows("ABCD", 2016, 600)])
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    succeed("freeze")
    succeed("build")
    before = contents("site")
    write("data/2015.csv", [HEADER, *random_rows("BACE", 2015, 700)])
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1710000000")
    succeed("freeze", "--year", 2015, "--note", "Two <b>codes</b> were *swapped*")
    shutil.rmtree("data")
    succeed("build")
    return before


def test_a_correction_leaves_the_first_edition_and_a_dated_notice(corrected, visit):
    site = Path("site")
    for year in (2015, 2016):
        assert (site / f"{year}/edition/1/ranking.csv").read_bytes() == corrected[f"{year}/ranking.csv"]
    assert (site / "2015/ranking.csv").read_bytes() != corrected["2015/ranking.csv"]
    assert (
        f"Edition 2, March 9, 2024. Method: Csató and Tóth, arXiv:1810.04087. {URL}2015/edition/2/"
        in page(site, "2015").text
    )
    assert faults(site) == []

    tab = visit(site).go("2015/")
    notice = tab.locator(".pr-notices")
    assert notice.is_visible()
    for words in ("Corrected on March 9, 2024", "Two <b>codes</b> were *swapped*.", "B from 2nd to 1st"):
        assert words in notice.inner_text()
    notice.get_by_role("link").click()
    tab.wait_for_url("**/2015/edition/1/")
    assert tab.locator("tbody .name").first.inner_text() == "A"
    assert tab.locator("meta[name=robots]").get_attribute("content") == "noindex"
    tab.get_by_role("link", name="See the current edition").click()
    tab.wait_for_url("**/2015/")

    sitemap = (site / "sitemap.xml").read_text()
    assert "/edition/" not in sitemap
    assert f"<loc>{URL}2015/</loc>" in sitemap
    for lasting, canonical in (("2/", "2015/"), ("2/weighted/", "2015/weighted/"), ("1/", "2015/edition/1/")):
        assert f'<link rel="canonical" href="{URL}{canonical}">' in page(site, f"2015/edition/{lasting}").html
    assert "robots" not in page(site, "2015/edition/2").meta
    assert "count from that year as it was corrected on March 9, 2024" in page(site, "2016").text
    assert "Corrected on" in page(site, "2015/embed").text
    assert re.findall(r"\d{4}, edition \d", page(site, "editions").text) == [
        "2016, edition 1",
        "2015, edition 2",
        "2015, edition 1",
    ]


def test_the_case_of_the_corrected_year(shared):
    case = shared.parent / "cases" / "site" / "corrected-year"
    for name, content in [*contents(case).items()]:
        write(name, content) if not name.startswith("next/") else None
    succeed("freeze")
    succeed("build")
    before = contents("site")
    for name, content in contents(case / "next").items():
        write(Path("data", name), content)
    succeed("freeze", "--note", "The agency sent a corrected file")
    succeed("build")
    first, second = (records(Path(f"site/2015/{at}ranking.csv").read_text("utf-8-sig")) for at in ("edition/1/", ""))
    assert [row["code"] for row in first[:2]] == [row["code"] for row in second[1::-1]]
    assert Path("site/2015/edition/1/ranking.csv").read_bytes() == before["2015/ranking.csv"]
    assert "The agency sent a corrected file" in page(Path("site"), "2015").text


def test_a_frozen_year_takes_a_new_language_name_style_and_rename():
    names = {"A": "FACULTAD DE ARTES", "B": "DERECHO II", "C": "MEDICINA"}
    write("a.csv", [[*HEADER, "name"], *([*row, names[row[3]]] for row in random_rows("ABC", 2015, 300))])
    succeed("freeze", "a.csv")
    Path("a.csv").unlink()
    write("b.csv", [HEADER, *random_rows("NBC", 2016, 300)])
    write("prefrank.toml", 'ordinary_case = true\n[[renames]]\nold = "A"\nnew = "N"')
    write("mkdocs.yml", "theme:\n  language: es")
    succeed("build")
    site = Path("site")
    assert "Facultad de Artes" in page(site, "2015").text
    assert "Edición 1" in page(site, "2015").text
    assert {"a", "n"} <= set(page(site, "2015/edition/1").ids)
    assert "Mantiene" in page(site, "faculty/n").text or "mismo puesto" in page(site, "faculty/n").text


def test_the_stored_editions_open_whole(build_once):
    stored = ROOT / "tests" / "stored" / "editions-1"
    site = build_once("--config", stored / "prefrank.toml")
    expected = contents(stored / "published")
    assert len(expected) > 5
    assert {name: (site / name).read_bytes() for name in expected} == expected
    assert "Late lists were added" in page(site, "2015").text
    assert faults(site) == []


def test_a_withdrawn_edition_leaves_its_notice_and_no_false_changes(corrected):
    shutil.rmtree("editions/2015/1")
    succeed("build")
    site = Path("site")
    assert re.search("Corrected on March 9, 2024.*swapped.*has been withdrawn", page(site, "2015").text)
    assert "Since 2015" in page(site, "2016").text
    assert "counted from edition 1 of 2015, which has since been withdrawn" in page(site, "2016").text
    assert "Since 2015" in page(site, "2016/edition/1").text
    assert faults(site) == []


def test_an_edition_does_not_follow_a_year_that_is_not_frozen():
    write("2016.csv", [HEADER, *random_rows("ABCD", 2016, 300)])
    write("prefrank.toml", "")
    pages = []
    for order in ("ABCD", "DCBA"):
        write("2015.csv", [HEADER, *random_rows(order, 2015, 300)])
        assert ("2015 is not frozen" in succeed("freeze", "--year", 2016).stderr) == (not pages)
        succeed("build")
        pages.append(page(Path("site"), "2016/edition/1").text)
    assert pages[0] == pages[1]
    assert "Do not deploy" in succeed("build", "--year", 2015).stderr
