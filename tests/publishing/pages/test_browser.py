"""The site as a reader uses it."""

import json
import re

import pytest
from playwright.sync_api import expect

from support import HEADER, contents, random_rows, records, succeed, write
from support.browsing import wait_for_charts
from support.pages import faults


def column(page, name):
    return page.locator(f".pr-league tbody tr:visible .{name}").all_inner_texts()


def test_charts_are_drawn_with_plain_years_and_follow_the_scheme(visit, hungarian_site):
    page = visit(hungarian_site).go("faculty/g/")
    wait_for_charts(page)
    chart = page.locator("[data-chart=score]")
    labels = chart.locator(".role-axis-label text").all_text_contents()
    assert labels[:2] == ["2015", "2016"]
    assert all(re.fullmatch(r"0,\d+", label) for label in labels[2:])
    assert chart.locator(".mark-line path").count() == chart.locator(".mark-area path").count() == 1

    def colours():
        parts = (chart.locator(selector).first for selector in ("text", ".mark-area path"))
        return [part.evaluate("(node) => getComputedStyle(node).fill") for part in parts]

    light = colours()
    page.locator("[data-md-component=palette] label:visible").click()
    expect(page.locator("body")).to_have_attribute("data-md-color-scheme", "slate")
    assert all(before != after for before, after in zip(light, colours(), strict=True))
    page.set_viewport_size({"width": 360, "height": 700})
    expect(chart.locator("svg.marks")).to_have_attribute("width", "328")


def test_colours_go_on_following_the_device(visit, medicine_site):
    tour = visit(medicine_site, color_scheme="light")
    page = tour.go("2016/")
    expect(page.locator("[data-md-component=palette] label:visible")).to_have_count(1)
    page.emulate_media(color_scheme="dark")
    expect(tour.go("method/").locator("body")).to_have_attribute("data-md-color-scheme", "slate")


def test_the_heat_map_switches_year(visit, example_site):
    page = visit(example_site).go("robustness/")
    wait_for_charts(page)
    numbers = page.locator(".pr-heat-map .mark-text.role-mark text")
    expect(numbers).to_have_count(18 * 17)
    latest = numbers.all_text_contents()
    page.select_option(".pr-heat-map select", "2001")
    expect(numbers).not_to_have_text(latest)


def test_sorting_with_minus_signs_decimal_commas_and_accents(visit, hungarian_site):
    page = visit(hungarian_site).go("2016/")
    descending = column(page, "score")
    assert descending[-1].startswith("−0,")
    page.click("th.score button")
    assert column(page, "score") == descending
    page.click("th.score button")
    assert column(page, "score") == descending[::-1]
    expect(page.locator("th.score")).to_have_attribute("aria-sort", "ascending")
    page.click("th.name button")
    assert column(page, "name") == ["Győri Kar", "Łódź", "Ócsa", "Új Név", "Zala", "Київ"]
    page.click("th.count button")
    counts = [int(text.replace("\xa0", "")) for text in column(page, "count")]
    assert counts == sorted(counts, reverse=True)


def test_filtering_and_switching(visit, hungarian_site):
    tour = visit(hungarian_site)
    page = tour.go("2016/")
    for typed, shown in (("GYOR", ["Győri Kar"]), ("lodz", ["Łódź"]), ("u-7", ["Új Név"]), ("xyz", [])):
        page.fill("[data-filter] input", typed)
        assert column(page, "name") == shown
    page.locator(".pr-menus summary").first.click()
    page.get_by_role("link", name="2015", exact=True).click()
    expect(page).to_have_url(tour.root + "2015/")


@pytest.mark.parametrize(
    ("typed", "slug"),
    [("gyori", "g"), ("Győri", "g"), ("lodz", "l"), ("київ", "k"), ("regi nev", "u-7"), ("U-7", "u-7")],
)
def test_search_by_name_former_name_or_code(visit, hungarian_site, typed, slug):
    tour = visit(hungarian_site)
    page = tour.go("2016/weighted/")
    page.fill("[data-search] input", typed)
    expect(page.locator("[data-search] li")).to_have_count(1)
    page.press("[data-search] input", "Enter")
    expect(page).to_have_url(f"{tour.root}faculty/{slug}/")


def test_compare_keeps_the_choice_in_the_address(visit, medicine_site):
    tour = visit(medicine_site)
    page = tour.go("compare/")
    for side, typed in (("a", "de-aok"), ("b", "medicine budapest")):
        page.fill(f"[data-side={side}] input", typed)
        page.locator(f"[data-side={side}] li a").first.click()
    expect(page).to_have_url(tour.root + "compare/?a=faculty/de-aok&b=faculty/se-aok")
    page.reload()
    expect(page.locator("[data-part=duel]")).to_contain_text(
        "In 761 comparisons of the two, 83% put Medicine, Budapest"
    )
    wait_for_charts(page)
    assert page.locator("[data-part=rank] .mark-line path").count() == 2
    assert page.locator("[data-part=years] td").all_inner_texts() == ["5", "1", "761", "17%"]
    page.go_back()
    expect(page.locator("[data-part=result]")).to_be_hidden()
    tour.go("compare/?a=faculty/gone&b=../../x")
    expect(page.locator("[data-part=status]")).to_contain_text("not in this ranking")


def test_a_compare_link_outlives_a_rename(visit, tmp_path):
    write("prefrank.toml", '[[renames]]\nold = "O"\nnew = "N"')
    succeed("build", write("a.csv", [HEADER, *random_rows("ABO", 2015), *random_rows("ABN")]))
    page = visit(tmp_path / "site").go("compare/?a=faculty/a&b=faculty/o")
    expect(page.locator("[data-part=b]")).to_have_text("N")
    expect(page.locator("[data-part=split]")).to_be_visible()
    page.fill("[data-side=b] input", "a")
    expect(page.locator("[data-side=b] [role=status]")).to_contain_text("Nothing found")


def test_the_citation_is_copied_and_the_embed_code_works(visit, example_site):
    tour = visit(example_site, permissions=["clipboard-read", "clipboard-write"])
    page = tour.go("2016/")
    page.click("[data-copy=_citation]")
    expect(page.locator("[data-copy=_citation]")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()").endswith(" https://example.org/sub/path/2016/")
    leaders = column(page, "name")[:3]
    snippet = page.inner_text("#_embed").replace("https://example.org/sub/path/", tour.root)
    tour.go("data/").evaluate("(html) => (document.body.innerHTML = html)", snippet)
    frame = page.frame_locator("iframe")
    frame.locator("th.rank button").wait_for()
    assert frame.locator("tbody .name").all_inner_texts()[:3] == leaders


def test_tables_and_figures_can_be_read_without_javascript(visit, example_site):
    tour = visit(example_site, java_script_enabled=False)
    page = tour.go("2016/")
    assert len(column(page, "name")) > 170
    expect(page.locator("input[type=search]:visible")).to_have_count(0)
    page.locator("tbody .name a").first.click()
    expect(page.locator(".pr-sketch:visible")).to_have_count(3)
    assert page.locator(".pr-sketch .line").first.bounding_box()["width"] > 100


def test_a_table_never_waits_for_the_chart_runtime(visit, example_site):
    tour, requests = visit(example_site), []
    tour.page.on("request", lambda request: requests.append(request.url))
    tour.go("2016/").wait_for_load_state("networkidle")
    assert [url for url in requests if url.endswith(("vega.js", ".json"))] == []


def test_print_keeps_the_figures_and_drops_the_controls(visit, example_site):
    page = visit(example_site, color_scheme="dark").go(
        f"institution/{min((example_site / 'institution').glob('*/')).name}/"
    )
    page.emulate_media(media="print")
    expect(page.locator(".pr-navigation")).to_be_hidden()
    expect(page.locator(".pr-numbers table")).to_be_visible()
    assert page.locator("h1").evaluate("(node) => getComputedStyle(node).color") == "rgb(27, 31, 35)"


HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "</script><script>alert(1)</script>",
    "**bold** [link](gone.md) `code` _x_ {: .cls } #",
    "{{ 7 * 7 }} {% raw %} {name}",
    "key: [value, 'it''s\" # --- !!python/none",
    "a | b \\ &amp; <!-- verbatim--> $&",
    "../../outside",
    '=HYPERLINK("x")',
    "__proto__",
]


def test_hostile_names_are_shown_as_typed(visit, tmp_path):
    rows = [row for year in (2015, 2016) for row in random_rows(HOSTILE, year, 400)]
    write("project/a.csv", [[*HEADER, "institution", "field"], *([*row, row[3], HOSTILE[1]] for row in rows)])
    source = json.dumps(" ".join(HOSTILE))
    write("project/prefrank.toml", f"[source]\nname = {source}\nlicence = {source}\ncaveats = [{source}]")
    write("project/mkdocs.yml", f"site_name: {source}")
    succeed("build", "project", "--out", "deep/down/site")
    site = tmp_path / "deep" / "down" / "site"
    assert {name.split("/")[0] for name in contents(".")} == {"project", "deep"}
    assert {name.split("/")[0] for name in contents("deep/down")} == {".prefrank", "site"}
    assert faults(site) == []
    assert '\'=HYPERLINK("x")' in {row["name"] for row in records((site / "2016" / "ranking.csv").read_text())}

    tour = visit(site, viewport={"width": 360, "height": 700})
    links = tour.go("2016/").locator("tbody .name a")
    addresses = {link.inner_text(): link.get_attribute("href").removeprefix("../") for link in links.all()}
    assert set(addresses) == set(HOSTILE)
    for name, address in addresses.items():
        page = tour.go(address)
        wait_for_charts(page)
        assert page.inner_text("h1") == name
        assert page.title().startswith(name)
        page.fill("[data-search] input", name)
        expect(page.locator("[data-search] li a").first).to_contain_text(name)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    first, second = (addresses[name].rstrip("/") for name in HOSTILE[1:4:2])
    expect(tour.go(f"compare/?a={first}&b={second}").locator("[data-part=b]")).to_contain_text(HOSTILE[3])
    for address in ("", "data/", "2016/embed/", "2016/weighted/", "faculty/", "404.html"):
        assert " ".join(HOSTILE) in tour.go(address).inner_text("body")
    assert HOSTILE[1] in tour.go("2016/top-20.svg").locator("svg").text_content()


def test_a_site_for_one_year_shows_where_a_score_falls(visit, medicine_site):
    page = visit(medicine_site).go("faculty/se-aok/")
    wait_for_charts(page)
    bars = [bar.bounding_box() for bar in page.locator("[data-chart=spread] .mark-rect path").all()]
    assert min(bar["width"] for bar in bars) > 10
    assert page.locator(".mark-rect path[fill*=series]").bounding_box() == bars[-1]
    assert bars[-1]["height"] > 50
