"""Invented institutions and faculties, with a true quality in each year, and the applicants who choose among them."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from prefrank.arrays import Floats, Ints, Mask, opens_run, runs

# Each field has its code, how coveted it is, and the subjects that its faculties are named for.
FIELDS = {
    "Medicine": ("MED", 1.0, ["Medicine", "Dentistry", "Pharmacy"]),
    "Law": ("LAW", 0.4, ["Law", "Law and Government", "Public Administration"]),
    "Arts": ("ART", 0.4, ["Fine Arts", "Music", "Design"]),
    "Engineering": ("ENG", 0.2, ["Engineering", "Architecture", "Mechanical Engineering"]),
    "Computing": ("COM", 0.1, ["Informatics", "Computer Science", "Information Technology"]),
    "Business": ("BUS", 0.0, ["Economics", "Business", "Management"]),
    "Science": ("SCI", -0.1, ["Science", "Life Sciences", "Earth Sciences"]),
    "Humanities": ("HUM", -0.2, ["Humanities", "Languages", "Social Sciences"]),
    "Education": ("EDU", -0.5, ["Education", "Teacher Training", "Sport and Education"]),
    "Agriculture": ("AGR", -0.6, ["Agriculture", "Forestry", "Food Science"]),
}
_TOWN_STARTS = "Aldre Brel Corve Drav Elsk Fenn Galv Hesk Ister Jarn Kelv Lorr Merr Nask Orve Pell Quarr Rusk Selv Torv"
_TOWN_ENDS = "amont endal iholm owick enby orra ismere umford avik estad"
_INSTITUTIONS = (
    "University of {}",
    "{} State University",
    "University of {}",
    "{} Polytechnic",
    "{} College",
)
_FACULTIES_IN_AN_INSTITUTION = 5
_STAYS_IN_FIELD = 0.8
_TASTE = 1.0
_ONLY_SELF_FINANCED = 0.15
_ADDS_SELF_FINANCED_TWIN = 0.25


@dataclass(frozen=True)
class Faculty:
    code: str
    name: str
    institution: str
    institution_name: str
    field: str
    renamed_in: int | None
    """From this year on it has the code and the name above; before, the old ones."""
    old_code: str
    old_name: str

    def known_as(self, year: int) -> tuple[str, str]:
        old = self.renamed_in is not None and year < self.renamed_in
        return (self.old_code, self.old_name) if old else (self.code, self.name)


@dataclass(frozen=True)
class World:
    years: range
    faculties: list[Faculty]
    field: Ints
    size: Floats
    quality: Floats
    """Years × faculties, as is `is_open`."""
    is_open: Mask


def invent_world(count: int, years: range, generator: np.random.Generator) -> World:
    institutions = max(2, round(count / _FACULTIES_IN_AN_INSTITUTION))
    breadth = generator.lognormal(0, 0.6, institutions)
    institution = np.sort(generator.choice(institutions, count, p=breadth / breadth.sum()))
    # Consecutive faculties take different fields, so that an institution rarely has two alike.
    field = np.resize(generator.permutation(len(FIELDS)), count)
    standing = np.array([coveted for _, coveted, _ in FIELDS.values()])[field]
    standing += generator.normal(0, 0.45, institutions)[institution] + generator.normal(0, 0.3, count)
    elapsed = np.arange(len(years))[:, None]
    trend = generator.normal(0, 0.012, count) * np.where(generator.random(count) < 0.15, 5, 1)
    quality = standing + trend * (elapsed - len(years) / 2)
    # Most years bring a small drift; a few bring a scandal or a new campus.
    drift = np.where(generator.random((len(years), count)) < 0.03, 0.35, 0.04)
    quality += generator.normal(0, drift).cumsum(axis=0)
    fate, when = generator.random(count), generator.integers(1, max(2, len(years)), count)
    fate[:2] = 1  # Two faculties stay open throughout, so that every year has something to compare.
    if len(years) == 1:
        fate[:] = 1
    opens, closes, renamed = fate < 0.1, (fate >= 0.1) & (fate < 0.15), (fate >= 0.15) & (fate < 0.2)
    is_open = ~(opens & (elapsed < when)) & ~(closes & (elapsed >= when))
    size = generator.lognormal(0, 1.0, count) * np.where(generator.random(count) < 0.02, 0.01, 1)
    renamed_in = [years[0] + int(offset) if flag else None for flag, offset in zip(renamed, when, strict=True)]
    faculties = _name_faculties(institution, field, renamed_in, generator)
    return World(years, faculties, field, size, quality, is_open)


def _name_faculties(
    institution: Ints, field: Ints, renamed_in: list[int | None], generator: np.random.Generator
) -> list[Faculty]:
    towns = [start.removesuffix("e") + end for start, end in product(_TOWN_STARTS.split(), _TOWN_ENDS.split())]
    towns = [towns[index] for index in generator.permutation(len(towns))]
    fields = list(FIELDS.items())
    siblings: dict[tuple[int, int], int] = {}
    faculties = []
    for home, kind, year in zip(institution.tolist(), field.tolist(), renamed_in, strict=True):
        lap, index = divmod(home, len(towns))
        town = towns[index] + (f" {lap + 1}" if lap else "")
        field_name, (letters, _, subjects) = fields[kind]
        sibling = siblings[home, kind] = siblings.get((home, kind), -1) + 1
        subject = subjects[(home + sibling) % len(subjects)]
        home_code = f"{town[:2].upper()}{home + 1}"
        code = f"{home_code}-{letters}{sibling + 1 if sibling else ''}"
        home_name = _INSTITUTIONS[home % len(_INSTITUTIONS)].format(town)
        names = f"{town} Faculty of {subject}", f"{town} Higher School of {subject}"
        faculties.append(Faculty(code, names[0], home_code, home_name, field_name, year, f"{code}S", names[1]))
    return faculties


@dataclass(frozen=True)
class Applications:
    applicant: Ints
    position: Ints
    faculty: Ints
    self_financed: Mask


def draw_applications(
    world: World, year_index: int, applicants: int, choices: float, generator: np.random.Generator
) -> Applications:
    """One year's lists: applicants look mostly within one field, and order what they find by quality and taste.

    `choices` is the mean number of faculties that an applicant draws, repeats included.
    """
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
