"""When editions make `deploy`'s question needless. A site is given here as the order of codes in each table."""

import pytest

from prefrank.publishing.hosting.git import Blob
from prefrank.publishing.hosting.losses import find_losses

E15, E15_2, E16 = "2015/edition/1/", "2015/edition/2/", "2016/edition/1/"
PUBLISHED = {"2015/": "AB", "2016/": "AB"}
CORRECTED = {"2015/": "BA", E15: "AB", E15_2: "BA"}
FIRST_YEAR = {E15: None, E15_2: None}
MOVED = "/2015/: 2 rows with another rank"
SINCE = '/2016/: its "since 2015" column would count from other figures'


def losses(old, new, editions, withdrawn=()):
    def tree(site):
        return {name + "ranking.csv" * name.endswith("/"): Blob("100644", order) for name, order in site.items()}

    def read(blob):
        rows = (f"unweighted,least-squares,{code},{rank}\n" for rank, code in enumerate(blob.id, start=1))
        return "weighting,method,code,rank\n" + "".join(rows)

    return find_losses(tree(old), tree(new), editions, read, withdrawn)


@pytest.mark.parametrize(
    ("next_year", "bases", "is_harmless"),
    [({}, {}, False), ({E16: "AB"}, {E16: E15}, True), ({E16: "AB"}, {E16: E15_2}, False)],
    ids=["not frozen", "frozen before the correction", "frozen after it"],
)
def test_the_next_years_since_column_must_stay_reachable_too(next_year, bases, is_harmless):
    found = losses(PUBLISHED, PUBLISHED | CORRECTED | next_year, FIRST_YEAR | bases)
    assert (found.tables, found.is_harmless) == ([MOVED, SINCE], is_harmless)


def test_no_edition_keeps_changes_since_a_year_that_is_not_frozen():
    earlier = {"2014/": "AB"}
    assert not losses(earlier | {"2015/": "AB"}, earlier | CORRECTED, FIRST_YEAR).is_harmless


def test_freezing_only_after_the_change_keeps_nothing():
    found = losses({"2015/": "AB"}, {"2015/": "BA", E15: "BA"}, {E15: None})
    assert (found.tables, found.is_harmless) == ([MOVED], False)


def test_an_edition_that_changes_or_goes_is_a_loss_whatever_other_editions_hold():
    old = {"2015/": "AB", E15: "AB"}
    assert not losses(old, {"2015/": "AB", E15: "BA", E15_2: "AB"}, FIRST_YEAR).is_harmless
    assert losses(old, {"2015/": "AB"}, {}).addresses == [f"/{E15}ranking.csv"]


@pytest.mark.parametrize(("archived", "is_harmless"), [("AB", True), ("BA", False)])
def test_a_table_that_a_correction_removes_must_stand_in_an_edition(archived, is_harmless):
    old = {"2015/": "AB", "2015/field/law/": "AB", "2015/field/law/index.html": ""}
    new = CORRECTED | {f"{E15}field/law/": archived, f"{E15}field/law/index.html": ""}
    assert losses(old, new, FIRST_YEAR).is_harmless == is_harmless


def test_a_correction_excuses_only_the_pages_of_objects():
    profile = {"2015/": "AB", "faculty/c/index.html": "", "faculty/c/data.json": ""}
    assert losses(profile, CORRECTED, FIRST_YEAR).is_harmless
    assert not losses(profile, {"2015/": "AB"}, {}).is_harmless
    found = losses(profile | {"about/index.html": ""}, CORRECTED, FIRST_YEAR)
    assert (found.addresses, found.is_harmless) == (["/faculty/c/", "/about/"], False)


def test_a_year_that_goes_takes_the_next_years_column_with_it():
    assert '/2016/: its "since 2015" column would go' in losses(PUBLISHED, {"2016/": "AB"}, {}).tables


@pytest.mark.parametrize("withdrawn", [[E15_2], []], ids=["withdrawn", "deleted by hand"])
def test_only_a_withdrawal_on_purpose_excuses_its_edition_and_the_years_table(withdrawn):
    next_year, bases = {"2016/": "AB", E16: "AB"}, {E15: None, E16: E15_2}
    found = losses(CORRECTED | next_year, {"2015/": "AB", E15: "AB"} | next_year, bases, withdrawn)
    assert (found.is_harmless, found.withdrawn) == (bool(withdrawn), withdrawn)
    assert (found.tables == [SINCE], found.addresses == []) == (bool(withdrawn),) * 2


def test_a_withdrawal_excuses_no_other_table():
    found = losses(CORRECTED | {"2016/": "AB"}, {"2015/": "BA", E15_2: "BA", "2016/": "BA"}, {E15_2: None}, [E15])
    assert (found.tables, found.is_harmless) == (["/2016/: 2 rows with another rank"], False)
