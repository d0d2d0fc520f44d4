"""The method in plain words. Its worked example is computed by the code that ranks the real data."""

from collections.abc import Iterator

import numpy as np

from prefrank.publishing.pages.menus import published_weightings
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import METHODS
from prefrank.ranking.table import rank_objects
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS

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
    words = site.settings.words
    offered = {name for year in site.years for name in published_weightings(year)}
    values = {
        "methods": list(METHODS),
        "weightings": [name for name in WEIGHTINGS if name in offered],
        "axioms": AXIOMS,
        "example": _worked_example(),
        "has_intervals": any(year.applicants is not None for year in site.years),
        "has_fields": any(year.fields for year in site.years),
    }
    yield Page("method/", "pages/method.md.j2", words("method.title"), words("method.description"), values)


def _worked_example() -> dict[str, object]:
    lists = [order for order, applicants in EXAMPLE.items() for _ in range(applicants)]
    choices = [(number, place, OBJECTS.index(o)) for number, order in enumerate(lists) for place, o in enumerate(order)]
    applicant, position, item = np.array(choices).T
    evidence = ListEvidence(lambda _: Lists.from_choices(applicant, position, item, len(OBJECTS)))
    wins = evidence.problem(DEFAULT_WEIGHTING).preferences.toarray()
    rankings = [rank_objects(evidence, DEFAULT_WEIGHTING, method, 0) for method in METHODS]
    return {
        "lists": EXAMPLE,
        "applicants": len(lists),
        "wins": dict(zip(OBJECTS, wins.tolist(), strict=True)),
        "results": {o: [(int(r.rank[i]), float(r.score[i])) for r in rankings] for i, o in enumerate(OBJECTS)},
    }
