"""A segment or a weighting is withheld if it differs from another table by only a few applicants."""

import json

import pytest

from prefrank.config.project import open_project
from prefrank.errors import PrefrankWarning
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.computing import public_year
from prefrank.results.disclosure import Disclosure
from support import HEADER, list_rows, random_rows, write


def origins(**applicants):
    return [
        [year, origin + applicant, *rest, origin]
        for seed, (origin, count) in enumerate(applicants.items())
        for year, applicant, *rest in random_rows("ABCD", applicants=count, seed=seed)
    ]


def public(rows, columns, config=""):
    project = open_project([write("a.csv", [[*HEADER, *columns], *rows])], write("prefrank.toml", config))
    (year,) = read_dataset(project, Scope(everything=True)).years
    return public_year(year, Disclosure(min_applicants=10, round_counts_to=1))


def results(rows, **segments):
    config = "".join(f"[segments.{name}]\nkeep = {{ origin = {json.dumps(of)} }}\n" for name, of in segments.items())
    found = public(rows, ["origin"], config)
    return [table.name for table in found.tables if table.kind == "segment"], found.withheld_segments


@pytest.mark.parametrize("others", [1, 9])
def test_a_segment_that_is_nearly_the_whole_is_withheld(others):
    with pytest.warns(PrefrankWarning, match="'home' is withheld. It differs from the whole by fewer than 10"):
        assert results(origins(home=100, abroad=others), home=["home"]) == ([], ["home"])


@pytest.mark.parametrize("others", [0, 10])
def test_a_segment_that_differs_in_nobody_or_in_enough_is_published(others):
    rows = origins(home=100, abroad=others)
    assert results(rows, home=["home"], twin=["home"]) == (["home", "twin"], [])


def test_the_later_of_two_nearly_equal_segments_is_withheld():
    with pytest.warns(PrefrankWarning, match="differs from the segment 'north'"):
        found = results(origins(north=100, south=100, isle=1), north=["north"], wider=["north", "isle"])
    assert found == (["north"], ["wider"])


def test_segments_that_together_are_nearly_the_whole_are_not_all_published():
    rows = origins(north=100, south=100, west=100, isle=2)
    with pytest.warns(PrefrankWarning, match="the whole less 'north' and 'south'"):
        assert results(rows, north=["north"], south=["south"], west=["west"]) == (["north", "south"], ["west"])


def test_two_segments_that_together_are_nearly_a_third_are_not_all_published():
    rows = origins(north=100, south=100, isle=2, abroad=100)
    found = results(rows, home=["north", "south", "isle"], north=["north"], south=["south"])
    assert found == (["home", "north"], ["south"])
    found = results(rows, north=["north"], south=["south"], home=["north", "south", "isle"])
    assert found == (["north", "south"], ["home"])


def test_applicants_who_lose_only_a_part_of_their_list_count_too():
    rows = origins(home=100)
    rows[0][-1] = "abroad"
    assert results(rows, home=["home"]) == ([], ["home"])


def test_applicants_who_reveal_nothing_are_no_cover():
    singles = [[2016, f"single{number}", 1, "A", "abroad"] for number in range(50)]
    assert results(origins(home=100, abroad=1) + singles, home=["home"]) == ([], ["home"])


def mixing(order, count, prefix="mixed"):
    """These applicants want the state to pay for their first choice alone."""
    return [[*row, "state" if row[2] == 1 else "own"] for row in list_rows({order: count}, prefix=prefix)]


def weightings(year):
    """Returns those of which anything is published: a table, a share of agreement, or a coefficient."""
    variants = [*year.agreement, *(v for pair in year.kendall for v in pair)]
    return {weighting for weighting, _ in [*variants, *(v for table in year.tables.values() for v in table.rankings)]}


@pytest.mark.parametrize("mixed", [1, 9])
def test_the_adjusted_weightings_are_withheld_if_few_mix_their_financing(mixed):
    with pytest.warns(PrefrankWarning, match="adjusted weightings are withheld.*fewer than 10"):
        year = public(origins(state=100, own=100) + mixing("DAB", mixed), ["financing"])
    assert weightings(year) == {"unweighted", "weighted", "moderately-weighted"}
    assert year.withheld_weightings == ["adjusted-unweighted", "adjusted-weighted", "adjusted-moderately-weighted"]


@pytest.mark.parametrize("mixed", [0, 10])
def test_the_adjusted_weightings_are_published_if_nobody_or_enough_mix(mixed):
    year = public(origins(state=100, own=100) + mixing("DAB", mixed), ["financing"])
    assert (len(weightings(year)), year.withheld_weightings) == (6, [])


def test_those_who_mix_within_one_institution_are_no_cover_at_that_level():
    rows = origins(state=100, own=100) + mixing("AB", 50) + mixing("DAC", 1, prefix="alone")
    with pytest.warns(PrefrankWarning, match="At the level 'institution'"):
        year = public([[*row, "north" if row[3] in "AB" else row[3]] for row in rows], ["financing", "institution"])
    assert len(weightings(year)) == 3


@pytest.mark.parametrize(("ordering", "withheld"), [(1, ["state"]), (10, [])])
def test_a_segment_that_is_nearly_an_adjusted_table_is_withheld(ordering, withheld):
    """Fifty have one choice at their own cost, which makes the segment differ from the whole, but reveals no order."""
    rows = origins(state=100) + mixing("AB", 50) + mixing("DAC", ordering, prefix="alone")
    year = public(rows, ["financing"], '[segments.state]\nkeep = { financing = "state" }')
    assert (year.withheld_segments, year.withheld_weightings) == (withheld, [])
