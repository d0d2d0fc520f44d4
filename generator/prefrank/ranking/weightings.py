"""The six weightings of Section 4: what one preference from a list is worth."""

from collections.abc import Callable
from dataclasses import dataclass

Weight = Callable[[int, int], float]


def unweighted(length: int, preferences: int) -> float:
    """Every preference counts once."""
    return 1.0


def weighted(length: int, preferences: int) -> float:
    """Every list adds one to the sum of the matrix."""
    return 1 / preferences


def moderately_weighted(length: int, preferences: int) -> float:
    """Every list adds one to the comparisons of each object on it."""
    return 1 / (length - 1)


WEIGHTS: dict[str, Weight] = {
    "unweighted": unweighted,
    "weighted": weighted,
    "moderately-weighted": moderately_weighted,
}


@dataclass(frozen=True)
class Weighting:
    weight: Weight
    adjusted: bool
    """Whether each list is first split by its form of financing."""


WEIGHTINGS = {
    prefix + name: Weighting(weight, adjusted=bool(prefix))
    for prefix in ("", "adjusted-")
    for name, weight in WEIGHTS.items()
}
DEFAULT_WEIGHTING = "unweighted"
