"""The site keeps to other people's licences, standards and settings."""

import contextlib
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from prefrank.publishing.mkdocs.settings import load_settings
from support import HEADER, random_rows, refuse, succeed, write
from support.browsing import wait_for_charts
from support.pages import faults, page

ADDRESS = "https://xn--rngsor-pta.example/f%C5%91iskola/"
MKDOCS = """
site_url: https://rángsor.example/főiskola
repo_url: https://example.org/ranking
edit_uri: edit/main/pages/
docs_dir: pages
theme:
  language: es_CL
  features: [content.action.edit]
markdown_extensions:
  - pymdownx.snippets:
      check_paths: true
      base_path:
        - !relative
        - !relative $config_dir/parts
        - !relative $docs_dir/.drafts
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("terms")):
        write("a.csv", [HEADER, *random_rows("ABC")])
        write("prefrank.toml", '[source]\nname = "The agency"\nlicence = "Free to reuse with credit"')
        write("mkdocs.yml", MKDOCS)
        places = {"page": "pages/about", "config": "parts", "docs": "pages/.drafts"}
        for name, place in places.items():
            write(f"{place}/{name}.txt", f"Beside the {name}.")
        write("pages/about/us.md", "# Us\n\n" + "".join(f'--8<-- "{name}.txt"\n' for name in places))
        succeed("build", "a.csv")
    return folder / "site"


def test_the_vega_bundle_comes_with_its_licence_notices(site):
    assert b"vega-licences.txt" in (site / "assets/prefrank/vega.js").read_bytes()[:200]
    notices = " ".join((site / "assets/prefrank/vega-licences.txt").read_text(encoding="utf-8").split())
    for words in ("vega-lite", "vega-embed", "d3-array", "University of Washington", "Redistribution and use"):
        assert words in notices


def test_a_licence_without_an_address_is_valid_for_frictionless_and_schema_org(site):
    package = json.loads((site / "datapackage.json").read_text(encoding="utf-8"))
    assert package["licenses"] == [{"title": "Free to reuse with credit", "path": f"{ADDRESS}data/"}]
    assert "Free to reuse with credit" in page(site, "data").text
    dataset = json.loads(re.search(r'ld\+json">(.*?)</script>', page(site, "data").html, re.DOTALL)[1])
    assert dataset["license"] == {"@type": "CreativeWork", "name": "Free to reuse with credit"}


def test_a_language_keeps_its_region(site):
    for name in ("index.html", "2016/index.html", "2016/embed/index.html", "about/us/index.html", "404.html"):
        assert re.search(r'<html lang="(.*?)"', (site / name).read_text(encoding="utf-8"))[1] == "es-CL"


def test_a_language_may_be_in_capitals():
    write("mkdocs.yml", "theme:\n  language: HU")
    succeed("build", write("a.csv", [HEADER, *random_rows("AB")]))
    home = page(Path("site"), "")
    assert '<html lang="hu"' in home.html
    assert "Módszer" in home.text


def test_only_the_publishers_own_pages_have_an_edit_link(site):
    pages = {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    assert [path for path, html in pages.items() if "/edit/main/" in html] == [site / "about/us/index.html"]
    assert ("a", "https://example.org/ranking/edit/main/pages/about/us.md") in page(site, "about/us").links


def test_the_relative_tag_means_the_publishers_own_folders(site):
    assert "Beside the page. Beside the config. Beside the docs." in page(site, "about/us").text
    write("mkdocs.yml", "site_name: X\nextra:\n  a: !relative $home/a")
    refuse("build", saying=["mkdocs.yml", "line 3", "$config_dir", "'$home/a'"])


def test_an_address_in_any_alphabet_gives_a_valid_sitemap(site):
    listed = [element.text for element in ElementTree.parse(site / "sitemap.xml").iterfind(".//{*}loc")]
    assert {ADDRESS, f"{ADDRESS}2016/", f"{ADDRESS}about/us/"} <= set(listed)
    assert all(address.isascii() for address in listed)
    assert faults(site) == []


@pytest.mark.parametrize(
    ("given", "spelt"),
    [
        ("https://Straße.example:8443/ő", "https://xn--strae-oqa.example:8443/%C5%91/"),
        ("https://example.org/%C5%91/ő/", "https://example.org/%C5%91/%C5%91/"),
        ("https://example.org/100%/~a", "https://example.org/100%25/~a/"),
        ("http://my_host", "http://my_host/"),
    ],
)
def test_an_address_is_spelt_as_browsers_send_it(given, spelt):
    assert load_settings(Path(), None, given).url == spelt


def test_a_host_that_cannot_exist_is_refused():
    refuse("build", "--site-url", "https://ő..example/", saying=["--site-url", "no web address"])


def version_of(site):
    return re.search(r'assets/prefrank/main\.js\?v=(\w+)"', page(site, "compare").html)[1]


def test_every_script_and_all_data_are_asked_for_by_version(site, visit):
    tour, asked = visit(site), []
    tour.page.on("request", lambda request: asked.append(request.url))
    expect(tour.go("compare/?a=faculty/a&b=faculty/b").locator("[data-part=b]")).to_have_text("B")
    wait_for_charts(tour.go("faculty/a/"))
    ours = [url for url in asked if "/assets/prefrank/" in url or ".json" in url]
    fetched = {url.partition("?")[0].rpartition("/")[2] for url in ours}
    assert {"main.js", "shared.js", "vega.js", "site.css", "search.json", "data.json", "charts.json"} <= fetched
    assert [url for url in ours if not url.endswith((f"?v={version_of(site)}", ".svg"))] == []


def test_the_version_follows_the_data():
    versions = []
    for seed in (1, 2):
        succeed("build", write("a.csv", [HEADER, *random_rows("ABC", seed=seed)]))
        versions.append(version_of(Path("site")))
    assert versions[0] != versions[1]
