"""The test for notable movers, on changes whose noise is known."""

import numpy as np
import pytest

from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.uncertainty.movers import common_change, notable_changes, notable_moves


def both_years(value, objects):
    return np.full((2, objects), value)


def test_a_shift_of_the_zero_is_no_move_but_a_jump_is():
    changes = np.random.default_rng(0).normal(0.5, 0.02, 50)
    changes[[3, 4]] += [0.3, -0.3]
    found = notable_changes(changes, both_years(Z_95 * 0.02 / np.sqrt(2), 50), both_years(500, 50))
    assert {index: found[index] for index in np.flatnonzero(found)} == {3: 1, 4: -1}


def test_noise_alone_rarely_makes_a_mover():
    generator, margins, applicants = np.random.default_rng(0), both_years(Z_95 / np.sqrt(2), 180), both_years(500, 180)
    alarms = [notable_changes(generator.normal(0, 1, 180), margins, applicants).any() for _ in range(400)]
    assert np.mean(alarms) <= 0.05


def test_a_margin_from_few_applicants_is_trusted_less():
    changes, margins = np.zeros(50), both_years(Z_95 / np.sqrt(2), 50)
    changes[0] = 4.5
    assert notable_changes(changes, margins, both_years(500, 50))[0] == 1
    assert notable_changes(changes, margins, both_years(10, 50))[0] == 0


def two_years(generator, objects, scale):
    """Returns scores, margins and applicants. The noise differs tenfold between objects, as it does in real tables."""
    truth, errors = generator.normal(0, 0.3, objects), np.tile(generator.uniform(0.005, 0.05, objects), (2, 1))
    return generator.normal([truth, 0.1 + scale * truth], errors), Z_95 * errors, both_years(500, objects)


@pytest.mark.parametrize(("objects", "scale"), [(5, 0.8), (30, 0.8), (30, 1.25), (300, 0.5)])
def test_a_common_change_of_scale_rarely_makes_a_mover(objects, scale):
    generator = np.random.default_rng(0)
    assert np.mean([notable_moves(*two_years(generator, objects, scale)).any() for _ in range(200)]) <= 0.05


@pytest.mark.parametrize("objects", [7, 30, 300])
def test_the_fall_of_the_leader_is_found_and_does_not_pass_for_a_change_of_scale(objects):
    scores, margins, applicants = two_years(np.random.default_rng(0), objects, 0.8)
    leader = scores[0].argmax()
    scores[1, leader] -= 0.8
    found = notable_moves(scores, margins, applicants)
    assert {index: found[index] for index in np.flatnonzero(found)} == {leader: -1}
    assert common_change(scores, margins)[:2] == pytest.approx((0.8, 0.1), abs=0.07)


def test_scores_that_spread_no_more_than_their_noise_keep_their_scale():
    scores = np.random.default_rng(0).normal(0, 0.1, (2, 200))
    assert common_change(scores, both_years(Z_95 * 0.1, 200)).scale == 1
