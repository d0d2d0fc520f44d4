"""One year's lists: applicants look mostly within one field, and order what they find by quality and taste."""

from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Ints, Mask, opens_run, runs
from prefrank.simulation.world import World

_STAYS_IN_FIELD = 0.8
_TASTE = 1.0
_ONLY_SELF_FINANCED = 0.15
_ADDS_SELF_FINANCED_TWIN = 0.25


@dataclass(frozen=True)
class Applications:
    applicant: Ints
    position: Ints
    faculty: Ints
    self_financed: Mask


def draw_applications(
    world: World, year_index: int, applicants: int, choices: float, generator: np.random.Generator
) -> Applications:
    """`choices` is the mean number of faculties that an applicant draws, repeats included."""
    by_field = np.argsort(world.field, kind="stable")
    weight = (world.size * world.is_open[year_index])[by_field]
    reach = np.cumsum(weight) / weight.sum()
    field_weight = np.bincount(world.field[by_field], weight) / weight.sum()
    home = generator.choice(len(field_weight), applicants, p=field_weight)
    applicant = np.repeat(np.arange(applicants), 1 + generator.poisson(choices - 1, applicants))
    # Faculties lie along [0, 1) by field, each as wide as its size; a draw falls in the home field or anywhere.
    point = generator.random(len(applicant))
    within_field = np.cumsum(field_weight)[home[applicant]] - (1 - point) * field_weight[home[applicant]]
    point = np.where(generator.random(len(applicant)) < _STAYS_IN_FIELD, within_field, point)
    faculty = by_field[np.searchsorted(reach, point.clip(0, 1 - 1e-9), side="right")]
    drawn = np.sort(applicant * len(weight) + faculty)
    applicant, faculty = np.divmod(drawn[opens_run(drawn)], len(weight))
    appeal = world.quality[year_index, faculty] + generator.normal(0, _TASTE, len(faculty))
    faculty = faculty[np.argsort(applicant * 100.0 - appeal, kind="stable")]
    financing = generator.random(len(faculty))
    twin = financing > 1 - _ADDS_SELF_FINANCED_TWIN
    row = np.repeat(np.arange(len(faculty)), 1 + twin)
    self_financed = (financing[row] < _ONLY_SELF_FINANCED) | ~opens_run(row)
    starts, sizes = runs(applicant[row])
    position = np.arange(len(row)) - np.repeat(starts, sizes) + 1
    return Applications(applicant[row], position, faculty[row], self_financed)
