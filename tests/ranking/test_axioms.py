"""Table 2. The method page prints AXIOMS, so each of its ticks is a property here, and each cross a case."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from prefrank.publishing.pages.method import AXIOMS
from prefrank.ranking.methods import METHODS
from prefrank.ranking.problem import Problem
from support.plain import EXAMPLE_3_1

generators = st.integers(0, 10**6).map(np.random.default_rng)
sizes = st.integers(1, 4)


def scores(cells, method):
    return METHODS[method](Problem(csr_array(np.array(cells, dtype=float))))


def order(cells, method, members):
    own = scores(cells, method)[members]
    return np.sign(np.round(own[:, None] - own, 9)).tolist()


def redrawn(cells, members, generator):
    """The same problem with new preferences among these objects."""
    cells = cells.copy()
    cells[np.ix_(members, members)] = generator.integers(1, 20, (len(members), len(members)))
    np.fill_diagonal(cells, 0)
    return cells


def with_bridge(generator, first, bridge, second):
    """Definition 3.4: each object of N¹ meets all of B equally often, and none of N²."""
    objects = np.arange(first + bridge + second)
    n1, b, n2 = np.split(objects, [first, first + bridge])
    cells = redrawn(redrawn(np.zeros((len(objects),) * 2), n1, generator), [*b, *n2], generator)
    meetings = generator.integers(1, 20, (first, 1))
    wins = generator.integers(0, meetings + 1, (first, bridge))
    cells[np.ix_(n1, b)], cells[np.ix_(b, n1)] = wins, (meetings - wins).T
    return cells, list(n1), list(b), list(n2)


def ticks(axiom):
    return pytest.mark.parametrize("method", sorted(AXIOMS[axiom]))


@ticks("size_invariance")
@given(generators, sizes, st.floats(0.1, 10))
def test_size_invariance(method, generator, others, factor):
    cells = redrawn(np.zeros((others + 2,) * 2), range(others + 2), generator)
    cells[0, 1] = cells[1, 0] = 0
    cells[0], cells[:, 0] = factor * cells[1], factor * cells[:, 1]
    first, second, *_ = scores(cells, method)
    assert first == pytest.approx(second, abs=1e-9)


@ticks("bridge_set_independence")
@given(generators, st.integers(2, 5), sizes, st.integers(0, 4))
def test_bridge_set_independence(method, generator, first, bridge, second):
    cells, n1, b, n2 = with_bridge(generator, first, bridge, second)
    assert order(cells, method, n1) == order(redrawn(cells, b + n2, generator), method, n1)


@ticks("bridge_set_autonomy")
@given(generators, st.integers(2, 5), sizes, sizes)
def test_bridge_set_autonomy(method, generator, first, bridge, second):
    cells, n1, b, n2 = with_bridge(generator, first, bridge, second)
    assert order(cells, method, b + n2) == order(redrawn(cells, n1, generator), method, b + n2)


@ticks("bridge_player_independence")
@given(generators, sizes, sizes)
def test_bridge_player_independence(method, generator, first, second):
    cells, n1, b, n2 = with_bridge(generator, first, 1, second)
    assert order(cells, method, n1 + b) == order(redrawn(cells, b + n2, generator), method, n1 + b)


def test_row_sum_violates_size_invariance():
    assert set(METHODS) - AXIOMS["size_invariance"] == {"row-sum"}
    assert scores(EXAMPLE_3_1, "row-sum")[:2].tolist() == [-12, -20]


@pytest.mark.parametrize(("method", "wins_over_x5"), [("row-sum", 3), ("normalised-row-sum", 10)])
def test_the_row_sums_violate_bridge_player_independence(method, wins_over_x5):
    """Proposition 3.5: X3 and X4 swap places over a result against X5, whom X4 never met."""
    changed = np.array(EXAMPLE_3_1)
    changed[2, 4] = wins_over_x5
    assert method not in AXIOMS["bridge_player_independence"]
    assert order(EXAMPLE_3_1, method, [2, 3])[0][1] == -order(changed, method, [2, 3])[0][1] != 0
