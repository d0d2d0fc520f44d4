"""A year's review holds nothing that its tables do not."""

import re
from dataclasses import dataclass
from functools import cache
from html import unescape
from pathlib import Path

import numpy as np
import pytest

from prefrank.ranking.uncertainty.movers import notable_moves
from prefrank.spelling import bare_letters
from support import HEADER, list_rows, records, succeed, write
from support.pages import faults, page

LINK = re.compile(r'<a[^>]* href="\.\./\.\./([^"#]*)(?:#([^"]*))?">(.*?)</a>')


@dataclass
class Row:
    slug: str
    name: str
    parent: str
    rank: int
    low: int
    high: int
    score: float
    margin: float
    applicants: int

    @property
    def range(self):
        return f" (plausibly {nth(self.low)} to {nth(self.high)})" * (self.low < self.high)


@cache
def table(site, address):
    """The first group of a CSV, by the anchors of the table's page, which stay with an object when its code changes."""
    if not (site / address / "ranking.csv").is_file():
        return {}
    rows = records((site / address / "ranking.csv").read_text(encoding="utf-8-sig"))
    rows = [row for row in rows if (row["weighting"], row["method"]) == ("unweighted", "least-squares")]
    slugs = re.findall(r'<tr id="([^"]+)"', (site / address / "index.html").read_text(encoding="utf-8"))
    return {
        slug: Row(
            slug,
            row["name"],
            row.get("parent_name", ""),
            *(int(row[name]) for name in ("rank", "rank_low", "rank_high")),
            float(row["score"]),
            (float(row["score_high"]) - float(row["score_low"])) / 2,
            int(row["applicants"]),
        )
        for slug, row in zip(slugs, rows, strict=True)
        if row["group"] == rows[0]["group"]
    }


def nth(rank):
    return f"{rank:,}" + ("th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th"))


def named(rows):
    names = [f"[{row.slug}]" for row in rows]
    names = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
    return " and ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])}, and {names[-1]}"


class Review:
    """The page's text by section, with each name that links to a row checked against the CSV, and put as [anchor]."""

    def __init__(self, site, year):
        self.site, self.year = site, year
        html = page(site, f"{year}/review").html.partition("<article")[2]
        self.titles = {address: unescape(text) for address, slug, text in LINK.findall(html) if not slug}
        parts = re.split(r'<h2 id="_(\w+)"', LINK.sub(self._checked, html))
        self.text = {
            name: " ".join(unescape(re.sub("<[^>]*>", "", re.sub("</(li|th|td|h3|p)>", " ", part))).split())
            for name, part in zip(["opening", *parts[1::2]], parts[::2], strict=True)
        }
        found = (
            path.parent.relative_to(site / str(year)).as_posix() for path in (site / str(year)).rglob("ranking.csv")
        )
        tails = [f"{tail}/".removeprefix("./") for tail in found if not re.match("segment|edition", tail)]
        self.levels = sorted(tail for tail in tails if "field/" not in tail)
        self.subjects = [tail for tail in tails if "field/" in tail]

    def _checked(self, link):
        address, slug, text = link.groups()
        if slug is None or address.endswith("review/"):
            return text
        row, shown = table(self.site, address)[slug], bare_letters(unescape(text))
        assert shown.startswith((bare_letters(row.name), bare_letters(row.parent or row.name)))
        assert bare_letters(row.parent) in shown
        return f"[{slug}]"

    def now(self, tail):
        return table(self.site, f"{self.year}/{tail}")

    def before(self, tail):
        return table(self.site, f"{self.year - 1}/{tail}")

    def joined(self, tail, slug):
        """Tells whether an object is new to a subject's table, but not to its level's."""
        return slug not in self.before(tail) and slug in self.before(tail.partition("field/")[0])

    def title(self, tail):
        return self.titles[f"{self.year}/{tail}"]


@pytest.fixture(scope="module", params=[2010, 2011, 2012, 2013])
def review(request, chile_site):
    return Review(chile_site, request.param)


def leaders(rows):
    return [row for row in rows.values() if row.rank == 1]


def contenders(rows):
    return [row for row in rows.values() if row.rank > 1 and row.low == 1]


def answer(year, rows, within=""):
    verb = "ranks first" if len(leaders(rows)) == 1 else "share first place"
    text = f"In {year}, {named(leaders(rows))} {verb} of {len(rows):,}{within}."
    if contenders(rows):
        return f"{text} The lead may be just chance: {named(contenders(rows))} could plausibly be first too."
    if len(leaders(rows)) > 1:
        return text
    if leaders(rows)[0].high > 1:
        return f"{text} The lead is not certain: its plausible range reaches {nth(leaders(rows)[0].high)} place."
    return f"{text} Its lead is more than chance would explain."


def test_the_leaders_are_those_of_the_csv_files(review):
    assert answer(review.year, review.now(""), " institutions") in review.text["opening"]
    for tail in review.levels:
        now, before = review.now(tail), review.before(tail)
        assert answer(review.year, now, f" {review.title(tail).lower()}") in review.text["leaders"]
        if before:
            stayed = sum(row.rank <= 10 and slug in now and now[slug].rank <= 10 for slug, row in before.items())
            assert f"{'All' if stayed == 10 else stayed} of the top ten of {review.year - 1}" in review.text["leaders"]
    assert len(review.subjects) > 50
    for tail in review.subjects:
        rows, count = review.now(tail), len(contenders(review.now(tail)))
        doubt = f" {count} others could" if count > 1 else " one other could" * count
        names = named(leaders(rows))
        assert f"{review.title(tail)} {names}{doubt}" in review.text["subjects"]


def test_the_changes_of_leader_are_those_of_the_csv_files(review):
    changed = clear = followed = 0
    for tail in review.subjects:
        now, before = review.now(tail), review.before(tail)
        former = [now[row.slug] for row in leaders(before) if row.slug in now]
        followed += bool(former)
        if former and all(row.rank > 1 for row in former):
            sides = [*former, *(before[row.slug] for row in leaders(now) if row.slug in before)]
            joiners = [row for row in leaders(now) if review.joined(tail, row.slug)]
            is_clear = not joiners and all(row.low > 1 for row in sides)
            changed, clear = changed + 1, clear + is_clear
            verdict = "The loss of first place is more" if is_clear else "The change may be just chance."
            verdict = f"{named(joiners)} had a rank overall then" if joiners else verdict
            assert answer(review.year, now, f" in {review.title(tail)}") in review.text["new_leaders"]
            assert f"[{former[0].slug}], now {nth(former[0].rank)}. {verdict}" in review.text["new_leaders"]
    if review.year == 2010:
        assert "the first year ranked here" in review.text["opening"]
        assert review.text.keys().isdisjoint({"new_leaders", "moves", "newcomers"})
        return
    assert changed > 3
    assert f"in {changed} of the {followed} subjects" in review.text["opening"]
    assert (f"clear in {clear} of them" if clear else "No such change is clear") in review.text["opening"]


def test_the_moves_are_those_that_the_csv_files_give(review):
    expected = set()
    for tail in review.levels if review.year > 2010 else ():
        before = review.before(tail)
        pairs = [(before[slug], row) for slug, row in review.now(tail).items() if slug in before]
        ways = notable_moves(*np.array([[(r.score, r.margin, r.applicants) for r in pair] for pair in pairs]).T)
        expected |= {
            f"[{new.slug}] {'rose' if way > 0 else 'fell'} from {nth(old.rank)} to {nth(new.rank)}{new.range}."
            for (old, new), way in zip(pairs, ways, strict=True)
            if way * (old.rank - new.rank) > 0
        }
    assert set(re.findall(r"\[[^.]*\.", review.text.get("moves", ""))) == expected
    count = "one move" if len(expected) == 1 else f"{len(expected)} moves"
    assert (f" {count} since" in review.text["opening"]) == (review.year > 2010)


def test_the_newcomers_are_those_of_the_csv_files(review):
    expected = set()
    for tail in [*review.levels, *review.subjects]:
        now, before, is_subject = review.now(tail), review.before(tail), "field/" in tail
        near, within = (3, f" in {review.title(tail)}") if is_subject else (max(10, len(now) // 20), "")
        expected |= {
            f"[{slug}] enters at {nth(row.rank)} of {len(now):,}{within}{row.range}."
            for slug, row in now.items()
            if before and slug not in before and not review.joined(tail, slug) and row.rank <= min(near, len(now) / 2)
        }
    assert set(re.findall(r"\[[^.]*\.", review.text.get("newcomers", ""))) == expected


def test_the_closest_races_and_the_numbers_are_those_of_the_csv_files(review):
    pairs = [list(review.now(tail).values())[:2] for tail in [*review.levels, *review.subjects]]
    closest = sorted((pair for pair in pairs if len(pair) == 2), key=lambda pair: pair[0].score - pair[1].score)[:5]
    told = re.findall(
        r"\[(\w+)\] (?:scores (\S+), )?and \[(\w+)\] (?:are level, at )?(\S+)\. ", review.text["races"] + " "
    )
    assert [(a, x or y, b, y) for a, x, b, y in told] == [
        (a.slug, f"{a.score:.3f}", b.slug, f"{b.score:.3f}") for a, b in closest
    ]
    applicants = {2010: "97,000", 2011: "95,395", 2012: "116,171", 2013: "118,034"}
    assert f"Applicants: {applicants[review.year]}" in review.text["numbers"]
    for tail in review.levels:
        against = f", against {len(review.before(tail)):,} in {review.year - 1}" * (review.year > 2010)
        assert f"with a rank: {len(review.now(tail)):,}{against}." in review.text["numbers"]
    assert f"Subjects with a table: {len(review.subjects)}" in review.text["numbers"]


def test_a_review_has_a_citation_and_a_link_preview_and_is_linked_to(chile_site):
    review = page(chile_site, "2013/review")
    assert re.search(r"2013 in review\. Data: DEMRE.* https://example.org/sub/path/2013/review/", review.text)
    assert review.meta["og:description"].startswith("In 2013, Universidad de Chile ranks first of 33 institutions")
    assert review.meta["og:image"] == "https://example.org/sub/path/2013/top-20.png"
    assert ("a", "./2013/review/") in page(chile_site, "").links
    assert ("a", "../2012/review/") in page(chile_site, "2012").links


def test_a_quiet_year_says_so_and_a_correction_leaves_its_notice():
    lists = {"ABC": 60, "BAC": 58, "CAB": 5}
    write("data/a.csv", [HEADER, *list_rows(lists, 2015), *list_rows(lists)])
    write("prefrank.toml", 'data = "data"')
    succeed("freeze")
    write("data/a.csv", [HEADER, *list_rows(lists, 2015), *list_rows({"ABC": 120, "BAC": 116, "CAB": 10})])
    succeed("freeze", "--year", 2016, "--note", "Half the lists were missing")
    succeed("build")
    text = page(Path("site"), "2016/review").text
    assert "It was a quiet year" in text
    assert "A was first in 2015 too." in text
    assert re.search(r"A scores [\d.]+, and B [\d.]+\. Either could plausibly be first", text)
    assert "Applicants: 246, against 123 in 2015." in text
    assert "Reason: Half the lists were missing" in text
    assert "Edition 2," in text


def test_a_year_from_a_matrix_claims_no_certainty(medicine_site):
    text = page(medicine_site, "2016/review").text
    assert "The data cannot tell how much of that is chance." in text
    assert "more than chance" not in text


def test_a_review_gives_way_to_a_level_of_that_name():
    write(
        "a.csv", [[*HEADER, "panel"], *([*row, "PQQ"["ABC".index(row[3])]] for row in list_rows({"ABC": 30, "BCA": 9}))]
    )
    write("prefrank.toml", '[levels.faculty]\ncode = "faculty"\n[levels.review]\ncode = "panel"')
    succeed("build", "a.csv")
    assert "Review: the 2016 ranking" in page(Path("site"), "2016/review").text
    assert not any("in review" in path.read_text(encoding="utf-8") for path in Path("site").rglob("*.html"))
    assert faults(Path("site")) == []
