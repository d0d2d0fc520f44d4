"""A subject's own page, which stays current as the years go by."""

import contextlib
import json
import shutil
from pathlib import Path

import pytest

from prefrank.publishing.labels import Label, headings_in
from prefrank.publishing.slugs import plain_slug
from support import HEADER, ROOT, list_rows, records, succeed, write
from support.pages import faults, page

# Each letter is a programme, with its name, its university and its subject.
OFFER = {
    "A": ("Nursing", "North", "Nursing"),
    "B": ("Nursing (Harbour)", "South", "Nursing"),
    "C": ("Nursing", "West", "Nursing"),
    "D": ("Nursing", "East", "Nursing"),
    "L": ("Law", "North", "Law"),
    "M": ("Law", "South", "Law"),
    "T": ("Typing", "North", "Typing"),
    "U": ("Typing", "West", "Typing"),
}
LISTS = {
    2014: {"ABC": 200, "BAC": 20, "LM": 30, "ML": 30, "TU": 40, "UT": 10, "AL": 30, "CT": 30},
    2015: {"ABC": 200, "BAC": 20, "LM": 30, "ML": 30, "AL": 30},
    2016: {"ABD": 98, "BAD": 102, "LM": 30, "ML": 30, "AL": 30, "MB": 10, "DL": 4},
}
COLUMNS = [*HEADER, "faculty_name", "institution", "field"]


def rows(lists=LISTS, offer=OFFER):
    return [[*row, *offer[row[3]]] for year, own in lists.items() for row in list_rows(own, year)]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """It has editions alone: the rows are gone."""
    with contextlib.chdir(folder := tmp_path_factory.mktemp("subjects")):
        write("data/a.csv", [COLUMNS, *rows()])
        write("prefrank.toml", 'data = "data"')
        succeed("freeze")
        Path("data/a.csv").unlink()
        succeed("build")
    return folder


@pytest.fixture(scope="module")
def site(project):
    return project / "site"


def test_the_answer_comes_first_with_its_doubt(site):
    nursing = page(site, "field/nursing")
    answer = (
        "In 2016, South ranks first of 3 in Nursing. The lead may be just chance: North could plausibly be first too."
    )
    assert nursing.meta["og:description"] == answer
    assert nursing.text.index(answer) < nursing.text.index("The 2016 ranking")
    assert "First in 2015: North, now 2nd. The change may be just chance." in nursing.text
    assert "In 2016, North and South share first place of 2 in Law." in page(site, "field/law").text
    assert faults(site) == []


def test_it_tells_who_came_and_went_and_leads_to_every_year(site):
    nursing = page(site, "field/nursing")
    assert "New in 2016 (1) East 3rd in 2016 Gone in 2016 (1) West 3rd in 2015" in nursing.text
    assert "The same ones are ranked in 2015 as in 2014." in nursing.text
    assert all(("a", f"../../{year}/field/nursing/") in nursing.links for year in LISTS)
    assert "pr-bump" in nursing.html


def test_neighbours_count_published_head_to_heads_alone(site):
    """Four listed D and L, too few for a head-to-head."""
    assert "Law In 40 comparisons of the two, 75% put Nursing first." in page(site, "field/nursing").text
    assert "Nursing In 40 comparisons of the two, 25% put Law first." in page(site, "field/law").text


def test_a_subject_that_has_ended_says_so(site):
    typing = page(site, "field/typing").text
    assert "Typing was last ranked in 2014. In 2014, North ranks first of 2 in Typing. Its lead is more than" in typing
    assert "No longer ranked Typing" in page(site, "field").text


def test_the_home_page_search_the_tables_and_the_programmes_lead_there(site):
    assert {("a", "./field/nursing/"), ("a", "field/")} <= set(page(site, "").links)
    assert ("a", "../../field/nursing/") in page(site, "faculty/a").links
    assert ("a", "../../../field/nursing/") in page(site, "2014/field/nursing").links
    found = json.loads((site / "assets/prefrank/subjects.json").read_text(encoding="utf-8"))
    assert [entry["address"] for entry in found] == ["field/law/", "field/nursing/", "field/typing/"]


def test_rows_images_and_embeds_lead_with_the_university_and_the_csv_names_it(site):
    folder = site / "2016/field/nursing"
    for name in ("index.html", "embed/index.html"):
        assert ">South</a> <small>Harbour</small>" in (folder / name).read_text(encoding="utf-8")
    assert ">South</text>" in (folder / "top-20.svg").read_text(encoding="utf-8")
    first = records((folder / "ranking.csv").read_text(encoding="utf-8-sig"))[0]
    assert list(first.items())[-3:] == [("rank_high", "2"), ("parent_code", "South"), ("parent_name", "South")]


def test_an_object_s_page_leads_with_its_rank_in_its_subject(site):
    text = page(site, "faculty/a").text
    assert text.index("Rank in Nursing") < text.index("Overall rank") < text.index("Score, on the scale of 2016")


def test_the_publisher_s_pages_win_and_nothing_links_to_them_as_ours(project):
    shutil.copytree(project / "editions", "editions")
    write("prefrank.toml", "")
    write("mkdocs.yml", "site_name: X\nnav: []")
    own = {"field.md": "field/", "field/nursing.md": "field/nursing/", "2016/review/index.md": "2016/review/"}
    for name in own:
        write(f"docs/{name}", "# Ours alone")
    warning = succeed("build").stderr
    assert all(name in warning for name in own)
    assert all("Ours alone" in page(Path("site"), address).text for address in own.values())
    links = {
        link.lstrip("./").partition("#")[0]
        for p in Path("site").rglob("index.html")
        for _, link in page(p.parent, "").links
    }
    assert links.isdisjoint(own.values())
    assert "field/law/" in links
    assert '"2016/field/nursing/"' in Path("site/assets/prefrank/subjects.json").read_text(encoding="utf-8")


def test_two_subjects_of_one_slug_are_both_offered_but_a_mended_accent_goes_on():
    def offer(law):
        names = {"A": "Peña", "B": "Peña", "C": "Pena", "D": "Pena", "L": law, "M": law}
        return {code: (code, f"U{code}", name) for code, name in names.items()}

    lists = {"ABCDLM": 30, "BADCML": 10}
    write("a.csv", [COLUMNS, *rows({2015: lists}, offer("Musica")), *rows({2016: lists}, offer("Música"))])
    succeed("build", "a.csv")
    site = Path("site")
    both = [link[6:] for _, link in page(site, "field/pena").links if link.startswith("../../field/pena/")]
    assert sorted(page(site, address).meta["og:title"][:5] for address in both) == ["Pena:", "Peña:"]
    assert ("a", "../../2015/field/musica/") in page(site, "field/musica").links
    assert "in Música" in page(site, "field/musica").text
    assert faults(site) == []


def test_a_subject_that_a_correction_removed_keeps_its_address():
    write("prefrank.toml", 'data = "data"')
    write("data/a.csv", [COLUMNS, *rows({2014: LISTS[2014]})])
    succeed("freeze")
    write("data/a.csv", [COLUMNS, *rows({2014: LISTS[2015]})])
    succeed("freeze", "--note", "Typing was never on offer")
    succeed("build")
    assert "It was superseded on" in page(Path("site"), "field/typing").text
    assert "Typing" not in page(Path("site"), "field").text.partition("All subjects Each")[2]
    assert "In 2014, North ranks first of 3 in Nursing." in page(Path("site"), "field/nursing").text
    assert faults(Path("site")) == []


def test_copies_of_the_templates_of_format_2_build_with_the_new_pages(project, visit):
    shutil.copytree(project / "editions", "editions")
    shutil.copytree(ROOT / "tests" / "stored" / "templates-2", "templates")
    write("prefrank.toml", "")
    write("mkdocs.yml", "site_name: X")
    assert "Warning" not in succeed("build").stderr
    assert faults(Path("site")) == []
    assert "In 2016, South ranks first" in page(Path("site"), "field/nursing").text
    assert "2016 in review" in page(Path("site"), "2016/review").text
    tab = visit(Path("site")).go("")
    tab.fill("[data-search] input", "nursing")
    tab.locator("[data-search] a.subject").click()
    tab.wait_for_url("**/field/nursing/")
    tab.locator("th.rank button").wait_for()


@pytest.mark.parametrize(
    ("name", "slug"),
    [("Enfermería", "enfermeria"), ("Arts & Crafts", "arts-crafts"), ("Право", "pravo"), ("CON", "con-1143da")],
)
def test_the_plain_slug(name, slug):
    assert plain_slug(name) == slug


@pytest.mark.parametrize(
    ("subject", "given", "shown"),
    [
        (
            "Medicina",
            ["MEDICINA|U", "Medicina, Valdivia|V", "Medicina - Osorno|V"],
            ["U", "V (Valdivia)", "V (Osorno)"],
        ),
        ("Law", ["Law|U", "Law and Tax|V", "Law (A) (B)|W"], ["U", "V (Law and Tax)", "W ((A) (B))"]),
        ("Law", ["Law|U|Cork", "Law|U|Sligo", "Law|V|Cork"], ["U (Cork)", "U (Sligo)", "V"]),
        ("Law", ["Law|U", "Law|U", "Law|V"], ["U (0)", "U (1)", "V"]),
        ("Health", ["Nursing|U", "Pharmacy|U", "Dentistry|V"], ["Nursing (U)", "Pharmacy (U)", "Dentistry (V)"]),
        ("Law", ["Law, day|", "Law, evening|"], ["Law, day", "Law, evening"]),
    ],
)
def test_a_row_leads_with_what_differs(subject, given, shown):
    labels = {
        str(code): Label(
            name, str(code), within, False, "programme", str(code), details=tuple(("Town", t) for t in town)
        )
        for code, (name, within, *town) in enumerate(text.split("|") for text in given)
    }
    assert [label.full_name for label in headings_in(subject, labels).values()] == shown


def test_the_chart_reaches_down_to_a_former_leader():
    lists = {2015: {"HABCDEFGI": 20}, 2016: {"ABCDEFGHI": 20}}
    write("a.csv", [COLUMNS, *rows(lists, {code: ("Law", f"U{code}", "Law") for code in "ABCDEFGHI"})])
    succeed("build", "a.csv")
    chart = page(Path("site"), "field/law").html.partition("pr-bump")[2].partition("</figure>")[0]
    assert (">UH</a>" in chart, ">UI</a>" in chart) == (True, False)
