"""What a built site holds, read as files."""

import gzip
import json
import re
from xml.etree import ElementTree

import altair
import pandas as pd
import pytest

import prefrank
from prefrank.publishing.charts.vega import chart_specs
from prefrank.publishing.language import Words
from prefrank.publishing.mkdocs.settings import TEMPLATES
from prefrank.publishing.pages.method import _worked_example
from prefrank.publishing.slugs import code_slug, name_slug
from support import EXAMPLES, HEADER, list_rows, random_rows, records, succeed, write
from support.pages import Document, faults, page

SITES = ["example_site", "chile_site", "lithuania_site", "medicine_site"]


@pytest.mark.parametrize("site", SITES)
def test_every_link_and_anchor_resolves_and_no_section_is_empty(request, site):
    assert faults(request.getfixturevalue(site)) == []


def test_the_link_check_finds_faults(tmp_path):
    write(".prefrank-site.json", '{"site_url": "https://example.org/a/", "files": []}')
    links = '<a href="gone/"></a><a href="#no"></a><a href="/b/"></a><img src="https://example.com/x.png">'
    write("index.html", f'{links}<a id="top" href="./#top"></a><h2>Empty</h2><h2>Next</h2>')
    assert len(faults(tmp_path)) == 5


def test_the_promised_addresses(example_site):
    addresses = [
        *("", "2016", "2001", "2016/weighted", "2016/adjusted-moderately-weighted", "2016/field/medicine"),
        *("2016/segment/state-financed", "2016/institution", "faculty", "institution"),
        *("compare", "robustness", "method", "data"),
    ]
    assert [address for address in addresses if not (example_site / address / "index.html").is_file()] == []
    sitemap = (example_site / "sitemap.xml").read_text()
    assert "https://example.org/sub/path/2016/weighted/" in sitemap


def test_only_simulated_data_says_so_and_on_every_page(example_site, medicine_site):
    pages = [*example_site.rglob("*.html"), *example_site.glob("*/top-20.svg")]
    assert [path for path in pages if "Simulated data" not in path.read_text(encoding="utf-8")] == []
    assert "Simulated" not in page(medicine_site, "").html


def test_the_download_has_the_figures_of_rank(shared, lithuania_site):
    published = pd.read_csv(lithuania_site / "2024" / "ranking.csv", dtype={"code": str})
    options = {"weighting": "all", "method": "all", "intervals": True}
    computed = prefrank.rank(shared / "lithuania", config=EXAMPLES / "lithuania.toml", **options)
    pd.testing.assert_frame_equal(
        published, computed.dropna(subset="rank").reset_index(drop=True), check_dtype=False, atol=1e-9
    )


def test_the_table_shows_the_figures_of_the_download(example_site):
    def default_rows(year):
        rows = records((example_site / str(year) / "ranking.csv").read_text(encoding="utf-8"))
        return {r["code"]: r for r in rows if (r["weighting"], r["method"]) == ("unweighted", "least-squares")}

    before, html = default_rows(2015), page(example_site, "2016").html
    for code, row in default_rows(2016).items():
        cells = re.search(rf'<tr id="{code_slug(code)}">(.*?)</tr>', html)[1]
        rank, _, change, score, applicants = re.findall(r'data-v="(.*?)"', cells)
        assert (rank, applicants) == (row["rank"], row["applicants"])
        assert float(score) == pytest.approx(float(row["score"]), abs=1e-6)
        assert change == (str(int(before[code]["rank"]) - int(rank)) if code in before else "")


def test_the_data_package_describes_every_download(example_site):
    package = json.loads((example_site / "datapackage.json").read_text(encoding="utf-8"))
    described = {resource["path"]: resource["schema"]["fields"] for resource in package["resources"]}
    assert set(described) == {path.relative_to(example_site).as_posix() for path in example_site.rglob("*.csv")}
    for path, fields in described.items():
        header = (example_site / path).read_text(encoding="utf-8").partition("\n")[0]
        assert header.split(",") == [field["name"] for field in fields if field["description"]]


def test_the_data_page_credits_the_source(lithuania_site):
    data = page(lithuania_site, "data")
    assert all(words in data.text for words in ("LAMA BPO", "CC BY 4.0", "Only the main round"))
    metadata = json.loads(re.search(r'application/ld\+json">(.*?)</script>', data.html)[1])
    assert (metadata["@type"], metadata["temporalCoverage"]) == ("Dataset", "2024/2024")
    assert metadata["distribution"][0]["contentUrl"] == "https://example.org/sub/path/2024/ranking.csv"


def test_a_year_can_be_shared(chile_site):
    meta = page(chile_site, "2013").meta
    assert meta["og:title"] == "Institutions: the 2013 ranking"
    assert "Universidad de Chile" in meta["og:description"]
    assert meta["og:image"] == "https://example.org/sub/path/2013/top-20.png"
    assert (chile_site / "2013" / "top-20.png").read_bytes().startswith(b"\x89PNG")
    assert "Data: DEMRE" in " ".join(ElementTree.parse(chile_site / "2013" / "top-20.svg").getroot().itertext())


def test_namesakes_can_be_told_apart(chile_site):
    cells = re.findall(
        r'<th class="name" scope="row">.*?<a href=".*?">(.*?)</th>', page(chile_site, "2013/programme").html
    )
    assert len({" ".join(cell.split()) for cell in cells}) == len(cells) == 1394


def test_a_league_page_is_light(example_site):
    league = page(example_site, "2016")
    assets = [link for tag, link in league.links if tag in ("script", "link") and "assets/" in link]
    modules = [path for path in (example_site / "assets" / "prefrank").glob("*.js") if path.name != "vega.js"]
    files = {
        example_site / "2016" / "index.html",
        *modules,
        *((example_site / "2016" / a.partition("?")[0]).resolve() for a in assets),
    }
    size = sum(len(gzip.compress(path.read_bytes())) for path in files)
    print(f"\n{league.html.count('<tr id=')} rows, {len(files)} files, {size / 1000:.0f} kB")
    assert league.html.count("<tr id=") >= 180
    assert size < 150_000


def test_the_robustness_page_says_when_least_squares_is_not_the_best(medicine_site, chile_site):
    medicine = page(medicine_site, "robustness").text
    assert "Least squares is not the best here" in medicine
    assert "26.5% (Least squares), 25.8% (Normalised row sum)" in medicine
    assert "unseen" not in medicine
    assert "Least squares contradicts the fewest in all 4 years" in page(chile_site, "robustness").text


def test_a_page_from_a_matrix_answers_and_says_why_it_has_no_intervals(medicine_site):
    text = page(medicine_site, "faculty/pte-aok").text
    assert "In 2016 it is 4th of 4 in Dentistry and 4th of 4 in Medicine. Overall it ranks 7th of 7." in text
    assert "In 1,108 comparisons of the two, 25% put Dentistry and Medicine, Pécs first." in text
    assert "No plausible ranges can be given" in page(medicine_site, "2016").text
    assert "Csató" in page(medicine_site, "data").text


def test_the_worked_example_teaches_what_its_text_says():
    example = _worked_example()
    ranks = {name: [rank for rank, _ in results] for name, results in example["results"].items()}
    assert ranks == {"A": [1, 1, 1], "B": [2, 3, 3], "C": [3, 2, 2], "D": [4, 4, 4]}
    assert example["wins"]["C"][1] == 0


def test_renames_mergers_gaps_movers_and_groups(tmp_path):
    def year(number, lists):
        return [[*row, {"O": "Old School", "N": "New School"}.get(row[3], row[3])] for row in list_rows(lists, number)]

    steady = {"AB": 60, "BA": 40, "BC": 60, "CB": 40, "CD": 60, "DC": 40}
    rows = [
        *year(2014, steady | {"DO": 80, "OD": 20, "AP": 30, "AG": 20}),
        *year(2015, steady | {"DO": 80, "OD": 20, "AG": 3}),
        *year(2016, steady | {"DN": 1, "ND": 300, "AG": 20, "XY": 15}),
    ]
    write("prefrank.toml", '[[renames]]\nold = "O"\nnew = "N"\n[[mergers]]\nold = "P"\nnew = "B"\nyear = 2015\n')
    succeed("build", write("a.csv", [[*HEADER, "name"], *rows]))
    site = tmp_path / "site"
    renamed = page(site, "faculty/n")
    assert "Called Old School until 2015. Former code: O." in renamed.text
    assert "more than chance would explain" in renamed.text
    assert "Of the 301 applicants who listed both, over 99% put New School first." in renamed.text
    assert "url=../../faculty/n/" in page(site, "faculty/o").html
    assert "Old School" in page(site, "2015").text
    assert "It merged into B." in page(site, "faculty/p").text
    assert "Merged into it: P." in page(site, "faculty/b").text
    assert "which may be just chance" in page(site, "faculty/c").text
    assert re.search(r"Rising ▲\d\*New School", page(site, "").text)
    assert "Group 2" in page(site, "2016").text
    points = json.loads(re.search(r"data-rows='(.*?)'", page(site, "faculty/g").html)[1])
    assert [point["value"] is None for point in points] == [False, True, False]
    assert faults(site) == []


def test_adding_a_year_changes_no_address_and_no_earlier_table(tmp_path):
    def tables(site):
        found = {
            p.relative_to(site): re.findall(r"<table.*?</table>", Document(p).html, re.DOTALL)
            for p in site.glob("2015/**/*.html")
        }
        return found | {p.relative_to(site): p.read_bytes() for p in site.glob("2015/*.*") if p.suffix != ".html"}

    write("data/2015.csv", [HEADER, *random_rows(["Győr", "b", "A B"], 2015)])
    succeed("build", "data", "--out", "before")
    write("data/2016.csv", [HEADER, *random_rows(["A-B", "Gyor", "Győr", "B", "A B"], 2016)])
    succeed("build", "data", "--out", "after")
    before, after = tmp_path / "before", tmp_path / "after"
    assert [p for p in before.rglob("*") if not (after / p.relative_to(before)).exists()] == []
    assert tables(before) == tables(after)


def test_slugs_keep_their_letters_and_stay_apart():
    codes = ["Łódź", "Lodz", "Győr", "Győr.", "Київ", "A B", "A-B", "../x", "..", "***", "CON", "x" * 300]
    slugs = list(map(code_slug, codes))
    assert len(set(slugs)) == len(codes)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,70}", slug) for slug in slugs)
    # These are addresses, so they may never change.
    assert [slugs[0], slugs[1], slugs[4], slugs[6]] == ["lodz-61b873", "lodz", "kiiv-e574b8", "a-b"]
    assert name_slug("Social sciences") == "social-sciences" != name_slug("Social-sciences")


def test_the_charts_are_valid_vega_lite():
    specs = chart_specs(Words("hu", [TEMPLATES / "locales"]))
    assert specs["rank"]["config"]["locale"]["number"]["decimal"] == ","
    for spec in specs.values():
        altair.Chart.from_dict(spec, validate=True)
