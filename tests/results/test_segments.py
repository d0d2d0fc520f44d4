"""A segment is withheld if it differs from another table by only a few applicants."""

import json

import pytest

from prefrank.config.project import open_project
from prefrank.errors import PrefrankWarning
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.computing import public_year
from prefrank.results.disclosure import Disclosure
from support import HEADER, random_rows, write


def origins(**applicants):
    return [
        [year, origin + applicant, *rest, origin]
        for seed, (origin, count) in enumerate(applicants.items())
        for year, applicant, *rest in random_rows("ABCD", applicants=count, seed=seed)
    ]


def results(rows, **segments):
    config = "".join(f"[segments.{name}]\nkeep = {{ origin = {json.dumps(of)} }}\n" for name, of in segments.items())
    project = open_project([write("a.csv", [[*HEADER, "origin"], *rows])], write("prefrank.toml", config))
    (year,) = read_dataset(project, Scope(everything=True)).years
    found = public_year(year, Disclosure(min_applicants=10, round_counts_to=1))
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
