"""Few or unanimous lists give wide intervals, whether they concern one object or a whole cluster."""

import pytest

import prefrank
from prefrank.ranking import solvers
from prefrank.ranking.methods import METHODS
from support import frame, list_rows, random_rows

CLUSTERS = {"AB": 120, "BA": 80, "CD": 120, "DC": 80}


def intervals(rows, **settings):
    result = prefrank.rank(frame(rows), intervals=True, **settings).set_index("code")
    return result.assign(margin=result.score_high - result.score)


@pytest.mark.parametrize("dense_objects", [solvers.DENSE_OBJECTS, 2])
@pytest.mark.parametrize("weighting", ["unweighted", "weighted", "moderately-weighted"])
@pytest.mark.parametrize("links", [{"CA": 1}, {"CA": 2}, {"DA": 1, "CB": 1}, {"CDAB": 1}], ids=str)
def test_a_few_lists_do_not_order_two_clusters(monkeypatch, dense_objects, weighting, links):
    monkeypatch.setattr(solvers, "DENSE_OBJECTS", dense_objects)
    result = intervals(list_rows(CLUSTERS | links), weighting=weighting)
    assert (result.rank_low <= 2).all()
    assert (result.rank_high >= 3).all()


def test_the_doubt_shrinks_as_lists_join_the_clusters():
    results = [intervals(list_rows(CLUSTERS | {"CA": links})) for links in (2, 6, 20, 200)]
    margins = [result.margin["D"] for result in results]
    assert margins == sorted(margins, reverse=True)
    assert margins[0] > 5 * margins[-1]
    assert (results[-1].rank_low["C"], results[-1].rank_high["C"]) == (1, 1)


def test_each_of_three_regions_in_a_chain_may_be_the_best():
    regions = ["ABCDE", "FGHIJ", "KLMNO"]
    rows = [
        [year, codes + applicant, *rest]
        for codes in regions
        for year, applicant, *rest in random_rows(codes, applicants=600)
    ]
    result = intervals(rows + list_rows({"CH": 1, "HM": 1}))
    assert result.rank_high["A"] >= 11
    assert result.rank_low["O"] <= 5


@pytest.mark.parametrize("method", METHODS)
def test_unanimous_applicants_leave_room_for_dissent(method):
    """If a quarter of all applicants disagreed, ten would still be unanimous more than one time in twenty."""
    found = intervals(list_rows({"AB": 10}), method=method).loc["A"]
    assert found.score_low <= found.score * (0.75 - 0.25)


def test_three_unanimous_applicants_do_not_make_a_firm_winner():
    result = intervals(random_rows("ABCDE", applicants=600) + list_rows({"XA": 3}, prefix="x"), min_applicants=1)
    assert result["rank"]["X"] == 1
    assert result.rank_high["X"] >= 3
