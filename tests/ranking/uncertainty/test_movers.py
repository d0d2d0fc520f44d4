"""The test for notable movers, on changes whose noise is known."""

import numpy as np

from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.uncertainty.movers import notable_changes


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
