"""Writes a simulation as a project folder, with the true qualities beside the lists."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from prefrank.config.loading import CONFIG_NAME
from prefrank.csv_writing import csv_text
from prefrank.errors import PrefrankError
from prefrank.simulation.world import Applications, World, draw_applications, invent_world

_COLUMNS = ("year", "applicant", "position", "faculty", "institution", "field", "financing", "simulated")
_FILES = ("applications.csv", "faculties.csv", "truth.csv", CONFIG_NAME)
_CONFIG = """\
# Simulated admissions: every name is invented. truth.csv has each faculty's true quality in each year.

[applications]
files = "applications.csv"

[[lookups]]
files = "faculties.csv"
key = "faculty"

[segments.state-financed]
title = "State-financed places"
keep = { financing = "state" }

[source]
name = "prefrank-site simulate"
simulated = true
"""


@dataclass(frozen=True)
class Simulation:
    applicants: int = 50_000
    faculties: int = 190
    choices: float = 3.0
    first_year: int = 2001
    years: int = 16
    seed: int = 1


def write_simulation(folder: Path, simulation: Simulation) -> int:
    """Returns the number of rows."""
    if taken := [name for name in _FILES if (folder / name).exists()]:
        raise PrefrankError(f"{folder / taken[0]} exists already. Name another folder, or remove it first.")
    folder.mkdir(parents=True, exist_ok=True)
    generator = np.random.default_rng(simulation.seed)
    years = range(simulation.first_year, simulation.first_year + simulation.years)
    world = invent_world(simulation.faculties, years, generator)
    rows = 0
    with (folder / "applications.csv").open("wb") as stream:
        stream.write(",".join(_COLUMNS).encode() + b"\n")
        for index, year in enumerate(years):
            drawn = draw_applications(world, index, simulation.applicants, simulation.choices, generator)
            options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(_plain_form(world, year, drawn), stream, options)
            rows += len(drawn.applicant)
    _write_descriptions(folder, world)
    return rows


def _plain_form(world: World, year: int, drawn: Applications) -> pa.Table:
    by_faculty = [(f.known_as(year)[0], f.institution, f.field) for f in world.faculties]
    columns = [
        np.full(len(drawn.applicant), year),
        drawn.applicant + 1,
        drawn.position,
        *(pa.array(texts).take(drawn.faculty) for texts in zip(*by_faculty, strict=True)),
        pa.array(["state", "self"]).take(drawn.self_financed.astype(np.int8)),
        np.ones(len(drawn.applicant), dtype=np.int8),
    ]
    return pa.table(columns, names=_COLUMNS)


def _write_descriptions(folder: Path, world: World) -> None:
    names = {(*f.known_as(year), f.institution_name): None for f in world.faculties for year in world.years}
    faculties = csv_text(("faculty", "faculty_name", "institution_name"), zip(*names, strict=True))
    (folder / "faculties.csv").write_bytes(faculties.encode())
    truth = (
        (world.years[index], world.faculties[number].code, f"{world.quality[index, number]:.6f}")
        for index, number in np.argwhere(world.is_open).tolist()
    )
    (folder / "truth.csv").write_bytes(csv_text(("year", "code", "quality"), zip(*truth, strict=True)).encode())
    renames = (f'\n[[renames]]\nold = "{f.old_code}"\nnew = "{f.code}"\n' for f in world.faculties if f.renamed_in)
    (folder / CONFIG_NAME).write_text(_CONFIG + "".join(renames), encoding="utf-8")
