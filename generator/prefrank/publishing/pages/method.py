"""The method in plain words. Its worked example is computed by the methods that rank the real data."""

from collections.abc import Iterator

import numpy as np

from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.ranking.methods import METHODS
from prefrank.ranking.preferences import preference_matrix
from prefrank.ranking.problem import Problem
from prefrank.ranking.ranks import shared_ranks
from prefrank.ranking.weightings import WEIGHTINGS

# B loses often, but to the strongest; C wins often, but against the weakest.
EXAMPLE = {"AB": 6, "BA": 2, "ABC": 1, "BC": 2, "CD": 5, "DC": 1}
OBJECTS = "ABCD"

# Table 2: the methods that have each property.
AXIOMS = {
    "size_invariance": {"normalised-row-sum", "least-squares"},
    "bridge_set_independence": set(METHODS),
    "bridge_set_autonomy": set(METHODS),
    "bridge_player_independence": {"least-squares"},
}


def pages(site: Site) -> Iterator[Page]:
    words = site.words
    offered = {name for year in site.years for name in year.results.weightings}
    values = {
        "methods": list(METHODS),
        "weightings": [name for name in WEIGHTINGS if name in offered],
        "axioms": AXIOMS,
        "example": _worked_example(),
        "has_intervals": any(year.applicants is not None for year in site.years),
        "has_fields": any(table.kind == "field" for year in site.years for table in year.tables.values()),
    }
    yield Page("method/", "pages/method.md.j2", words("method.title"), words("method.description"), values)


def _worked_example() -> dict[str, object]:
    lists = [order for order, applicants in EXAMPLE.items() for _ in range(applicants)]
    problem = Problem(preference_matrix([list(enumerate(map(OBJECTS.index, order))) for order in lists], len(OBJECTS)))
    scores = [method(problem) for method in METHODS.values()]
    ranks = [shared_ranks(own, problem.group, np.ones(len(OBJECTS), dtype=bool)) for own in scores]
    return {
        "lists": EXAMPLE,
        "applicants": len(lists),
        "wins": dict(zip(OBJECTS, problem.preferences.toarray().tolist(), strict=True)),
        "results": {
            name: [(int(rank[i]), float(score[i])) for rank, score in zip(ranks, scores, strict=True)]
            for i, name in enumerate(OBJECTS)
        },
    }
