"""A table shows one precision, whatever each of its rows was cut to."""

from hypothesis import given
from hypothesis import strategies as st

from prefrank.results.precision import at_one_precision
from prefrank.results.public import Figures


def cut(rows):
    """Each row is an exact score, and the decimals that it keeps."""
    figures = (
        Figures(1, rank, round(score, kept), 50, 20, round(score - 0.2, kept), round(score + 0.2, kept), decimals=kept)
        for rank, (score, kept) in enumerate(sorted(rows, reverse=True), start=1)
    )
    return {str(own.rank): own for own in figures}


@given(st.lists(st.tuples(st.integers(-2000, 2000).map(lambda n: n / 10_000), st.integers(1, 3)), min_size=1))
def test_scores_never_rise_and_intervals_never_shrink(rows):
    stored = cut(rows)
    shown = at_one_precision(stored)
    scores, decimals = [own.score for own in shown.values()], min(kept for _, kept in rows)
    assert scores == sorted(scores, reverse=True)
    for old, new in zip(stored.values(), shown.values(), strict=True):
        assert (new.rank, new.decimals, new.score) == (old.rank, decimals, round(new.score, decimals))
        assert abs(new.score - old.score) <= 10**-decimals / 2 + 1e-9
        assert new.score_low <= old.score_low <= old.score_high <= new.score_high


def test_a_score_that_was_rounded_to_a_half_does_not_pass_the_row_above():
    assert [own.score for own in at_one_precision(cut([(0.4499, 1), (0.4496, 3)])).values()] == [0.4, 0.4]


def test_each_group_has_its_own_order():
    stored = {"a": Figures(1, 1, 0.1, 9, decimals=1), "b": Figures(2, 1, 0.512, 900, decimals=3)}
    assert at_one_precision(stored)["b"].score == 0.5
