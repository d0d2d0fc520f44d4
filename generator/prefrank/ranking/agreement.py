"""How well rankings agree with the preferences and with each other (Section 5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints
from prefrank.ranking.counting import preference_matrices
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import METHODS
from prefrank.ranking.problem import Problem
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.ranks import EQUAL_WITHIN
from prefrank.ranking.weightings import WEIGHTINGS, Weight

FOLDS = 5
_PAIRS_AT_ONCE = 2**16


@dataclass(frozen=True)
class Fit:
    preferences: float
    contradicted: float
    held_out_share: float | None


def contradicted(preferences: csr_array, scores: Floats, group: Ints) -> tuple[float, float]:
    """Returns the preferences for an object with a lower score (Equation 8), and all that the scores can judge."""
    cells = preferences.tocoo()
    judged = (group[cells.row] == group[cells.col]) & (group[cells.row] > 0)
    against = judged & (scores[cells.row] < scores[cells.col] - EQUAL_WITHIN)
    return float(cells.data[against].sum()), float(cells.data[judged].sum())


def held_out_shares(lists: Lists, weight: Weight, seed: int) -> dict[str, float]:
    """Returns each method's share of contradicted preferences, when a fifth of the applicants is judged by the rest."""
    fold_of_applicant = (np.random.default_rng(seed).permutation(lists.applicants) % FOLDS)[lists.canonical_number]
    fold = fold_of_applicant[lists.applicant[lists.owner]]
    folds = [preference_matrices(lists.select(fold == number), [weight])[0] for number in range(FOLDS)]
    totals = {name: np.zeros(2) for name in METHODS}
    for number, held_out in enumerate(folds):
        first, *others = folds[:number] + folds[number + 1 :]
        rest = Problem(sum(others, first))
        for name, method in METHODS.items():
            totals[name] += contradicted(held_out, method(rest), rest.group)
    return {name: float(against / judged) for name, (against, judged) in totals.items() if judged}


def fits(evidence: Evidence, weighting: str, seed: int, hold_out: bool = True) -> dict[str, Fit]:
    problem = evidence.problem(weighting)
    shares = {}
    if hold_out and isinstance(evidence, ListEvidence):
        shares = held_out_shares(evidence.lists(weighting), WEIGHTINGS[weighting].weight, seed)
    results = {}
    for name, method in METHODS.items():
        against, preferences = contradicted(problem.preferences, method(problem), problem.group)
        results[name] = Fit(preferences, against, shares.get(name))
    return results


def strict_places(ranking: Ranking) -> Floats:
    """Places the largest group, with ties broken by more comparisons and then by code. Other objects get NaN."""
    places = np.argsort(np.lexsort((-ranking.comparisons.round(9), ranking.rank)))
    return np.where((ranking.group == 1) & (ranking.rank > 0), places, np.nan).astype(np.float32)


def kendall(rankings: Sequence[Ranking]) -> Floats:
    """Returns Kendall's coefficient of each two rankings, over the objects that both place; NaN if under two."""
    places = np.array([strict_places(ranking) for ranking in rankings])
    placed = np.isfinite(places).astype(float)
    common = placed @ placed.T
    concordance = np.zeros(common.shape)
    step = max(1, _PAIRS_AT_ONCE // max(1, places.shape[1]))
    for first in range(0, places.shape[1], step):
        some, everyone = places[:, first : first + step, None], places[:, None, :]
        # 1 or -1 for each pair that a ranking orders, so a product is 1 if concordant and -1 if discordant.
        signs = np.subtract(some < everyone, some > everyone, dtype=np.float32).reshape(len(rankings), -1)
        concordance += signs @ signs.T
    return np.asarray(concordance / np.where(common > 1, common * (common - 1), np.nan))
