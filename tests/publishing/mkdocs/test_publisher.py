"""The publisher's own settings, pages, templates and language."""

import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from prefrank.config.schema import SECTIONS, Config
from prefrank.publishing.charts.colours import DEFAULT_COLOUR, LINK_COLOURS, bar_colour
from prefrank.publishing.language import Words, placeholders, read_catalogue
from prefrank.publishing.mkdocs.settings import TEMPLATES
from support import HEADER, ROOT, random_rows, ranked, refuse, succeed, write
from support.browsing import wait_for_charts
from support.pages import faults, page

LOCALES = TEMPLATES / "locales"
STORED = ROOT / "tests" / "stored" / "format-1"


def test_a_project_stored_in_format_1_opens_whole(stored_site):
    assert faults(stored_site) == []
    home = page(stored_site, "")
    assert all(
        words in home.text for words in ('Diario "Uno" & <Dos>', "Portada propia", "Aviso propio", "Correcciones")
    )
    assert home.meta["description"] == 'Un "ranking" propio'
    assert {("img", "logo.svg"), ("link", "own.css")} <= set(home.links)
    assert 'data-md-color-primary="red"' in home.html
    assert '<html lang="es"' in home.html
    assert "no tiene {{ correcciones }}" in page(stored_site, "corrections").text
    assert 'Ficha de Primera (A, a) en Diario "Uno" & <Dos>.' in page(stored_site, "school/a").text
    assert "1.º de 2016: Primera (Norte), 0,44, 4, 50 %." in page(stored_site, "2016").text
    assert (stored_site / "2016" / "segment" / "free").is_dir()
    assert (stored_site / "2016" / "field" / "letras").is_dir()


def test_the_embed_and_the_image_take_the_publishers_colour(stored_site, visit):
    tour = visit(stored_site)
    colour = "getComputedStyle(document.body).getPropertyValue('--pr-series-0')"
    themed = tour.go("2016/").evaluate(colour)
    assert themed != DEFAULT_COLOUR
    assert tour.go("2016/embed/").evaluate(colour) == themed
    assert ("link", "../../own.css") in page(stored_site, "2016/embed").links
    picture = ElementTree.parse(stored_site / "2016" / "top-20.svg")
    assert themed in {element.get("stroke") for element in picture.iter()}


@pytest.mark.parametrize(
    ("palette", "colour"),
    [
        ({}, DEFAULT_COLOUR),
        ({"primary": "deep orange"}, "#ff6e42"),
        ([{"scheme": "default", "primary": "white"}], "#4051b5"),
    ],
)
def test_a_palette_gives_a_visible_colour(palette, colour):
    assert bar_colour({"palette": palette}) == colour


def test_a_project_stored_with_the_settings_for_odd_sheets_gives_its_figures():
    rows = ranked("--config", STORED.with_name("format-1-reading") / "prefrank.toml", "--method", "row-sum")
    assert [(row["year"], row["name"], float(row["score"])) for row in rows] == [
        *(("2015", "Law", 3), ("2015", "Arts", -1), ("2015", "Music", -2)),
        *(("2016", "Music", 2), ("2016", "Arts", 0), ("2016", "Law", -2)),
    ]


def test_the_stored_projects_use_every_key():
    text = "\n".join(path.read_text(encoding="utf-8") for path in STORED.parent.glob("*/prefrank.toml"))
    keys = {key for section in (Config, *SECTIONS.values()) for key in section.model_fields}
    assert {
        key for key in keys if f"\n{key} =" not in text and f"[{key}" not in text and f".{key}." not in text
    } == set()


def test_pages_work_with_instant_navigation(visit, tmp_path):
    write("mkdocs.yml", "site_name: X\ntheme:\n  features: [navigation.instant]")
    data = write("a.csv", [HEADER, *random_rows("ABC", 2015), *random_rows("ABC")])
    succeed("build", data, "--site-url", "http://127.0.0.1/sub/")
    tour = visit(tmp_path / "site")
    sitemap = tmp_path / "site" / "sitemap.xml"
    sitemap.write_text(sitemap.read_text().replace("http://127.0.0.1/sub/", tour.root))
    shown = tour.go("2016/")
    shown.wait_for_load_state("networkidle")
    shown.evaluate("window.stayed = true")
    for name in "AB":
        shown.get_by_role("link", name=name, exact=True).first.click()
        expect(shown.locator("h1")).to_have_text(name)
        wait_for_charts(shown)
    assert shown.evaluate("window.stayed")
    assert shown.locator("svg.marks").count() == 2


@pytest.mark.parametrize("language", sorted({path.stem for path in LOCALES.glob("*.toml")} - {"en"}))
def test_a_shipped_translation_is_complete(language):
    english, translated = read_catalogue(LOCALES / "en.toml"), read_catalogue(LOCALES / f"{language}.toml")
    assert {key: placeholders(forms) for key, forms in translated.items()} == {
        key: placeholders(forms) for key, forms in english.items()
    }


def test_all_text_comes_from_the_catalogue_and_a_further_language_is_one_file(tmp_path):
    lines = []
    for key, forms in read_catalogue(LOCALES / "en.toml").items():
        lines.append(f'{key} = "§{len(lines)} {" ".join(f"{{{name}}}" for name in placeholders(forms))}"')
    write("templates/locales/lt.toml", "\n".join(lines))
    write("mkdocs.yml", "site_name: §\ntheme:\n  language: lt")
    succeed(
        "build",
        write("a.csv", [HEADER, *random_rows("ABC", 2015), *random_rows("ABC")]),
        "--site-url",
        "https://e.lt/",
    )
    pages = ["", "2016", "2016/weighted", "2016/embed", "faculty", "faculty/a", "compare", "robustness"]
    words = {word for address in pages for word in page(tmp_path / "site", address).text.split()}
    # What remains is the embed code, the Lithuanian "and", and the theme's link past the navigation.
    assert {word for word in words if word.isalpha() and len(word) > 1} <= {
        "ir",
        "Pereiti",
        "prie",
        "turinio",
    }


def test_numbers_follow_the_locale():
    spelt = {}
    for language in ("en", "es", "hu"):
        words = Words(language, [LOCALES])
        spelt[language] = (words.number(12345), words.score(-0.5), words.score(-0.0001), words.ordinal(22))
    assert spelt == {
        "en": ("12,345", "−0.500", "0.000", "22nd"),
        "es": ("12.345", "−0,500", "0,000", "22.º"),
        "hu": ("12\xa0345", "−0,500", "0,000", "22."),
    }


@pytest.mark.parametrize(
    ("files", "saying"),
    [
        ({"mkdocs.yml": "site_name: [oops"}, ["mkdocs.yml", "line 1"]),
        ({"mkdocs.yml": "site_url: example.org"}, ["site_url", "https://"]),
        ({"mkdocs.yml": "theme:\n  logo: gone.png"}, ["theme.logo", "gone.png"]),
        ({"mkdocs.yml": "theme:\n  language: de"}, ["templates/locales/de.toml"]),
        ({"mkdocs.yml": "site_nmae: X"}, ["site_nmae"]),
        ({"mkdocs.yml": "site_name: X", "docs/method.md": "# Mine"}, ["docs/method.md", "generated page"]),
        ({"templates/locales/en.toml": 'league.title = "{yaer}"'}, ["en.toml", "league.title", "{year}"]),
        ({"templates/pages/home.md.j2": "\n{% if %}"}, ["home.md.j2, line 2"]),
    ],
)
def test_mistakes_are_named(files, saying):
    for name, text in files.items():
        write(name, text)
    refuse("build", write("a.csv", [HEADER, *random_rows("ABC")]), saying=saying)


def test_overrides_without_effect_are_pointed_out():
    write("mkdocs.yml", "site_name: X\nplugins: [blog]\ntheme:\n  palette:\n    primary: '#ff0000'")
    write("templates/home.md.j2", "")
    write(
        "templates/pages/profile.md.j2", '{% extends "prefrank/pages/profile.md.j2" %}{% block sumary %}{% endblock %}'
    )
    write("templates/locales/en.toml", 'home.titel = "X"')
    notes = succeed("build", write("a.csv", [HEADER, *random_rows("ABC")])).stderr
    expected = ["plugins has no effect", "colour names", "Move it to", "mean 'summary'", "mean 'home.title'"]
    assert [words for words in expected if words not in notes] == []


def test_a_layout_of_the_publishers_own_keeps_the_tables_and_their_script(visit, tmp_path):
    write("mkdocs.yml", "site_name: X")
    write("templates/theme/main.html", '{% extends "base.html" %}')
    write("docs/about.md", "[The leader](2016/index.md#a)")
    succeed("build", write("a.csv", [HEADER, *random_rows("ABC")]))
    shown = visit(tmp_path / "site").go("2016/")
    expect(shown.locator(".pr-league tbody tr:visible")).to_have_count(3)
    shown.fill("[data-filter] input", "b")
    expect(shown.locator(".pr-league tbody tr:visible")).to_have_count(1)


def test_copies_of_all_the_templates_of_format_1_still_build(visit, tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "templates-1", "templates")
    write("mkdocs.yml", "site_name: X")
    succeed("simulate", "made", "--applicants", 2000, "--faculties", 20, "--years", 3)
    succeed("build", "made", "--site-url", "https://example.org/")
    assert faults(tmp_path / "site") == []
    tour = visit(tmp_path / "site")
    first, second = tour.go("2003/").locator("tbody .name a").all()[:2]
    pair = [link.get_attribute("href").strip("./") for link in (first, second)]
    expect(tour.page.locator("th.rank button")).to_have_count(1)
    wait_for_charts(tour.go(f"{pair[0]}/"))
    wait_for_charts(tour.go("robustness/"))
    expect(tour.go(f"compare/?a={pair[0]}&b={pair[1]}").locator("[data-part=result]")).to_be_visible()
    tour.page.fill("[data-search] input", "faculty")
    expect(tour.page.locator("[data-search] li").first).to_be_visible()


def test_the_colours_for_the_image_are_those_of_the_theme(visit, medicine_site):
    shown = visit(medicine_site).go("")
    measure = """(name) => {
        document.body.dataset.mdColorPrimary = name;
        return getComputedStyle(document.body).getPropertyValue("--md-typeset-a-color");
    }"""
    assert {name: shown.evaluate(measure, name) for name in LINK_COLOURS} == LINK_COLOURS
