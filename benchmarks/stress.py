"""What `simulate` and `rank` cannot do for the benchmark: python stress.py lists FILE | solvers FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from prefrank.config.project import open_project
from prefrank.ranking.methods import row_sum
from prefrank.ranking.solvers import dense_solver, sparse_solver
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.evidence import evidence_for

APPLICANTS, CHOICES, PROGRAMMES, AT_ONCE = 200_000, 100, 2_000, 10_000


def write_long_lists(path: Path) -> None:
    """Every applicant lists exactly 100 different programmes."""
    generator = np.random.default_rng(1)
    quality = generator.normal(0, 1, PROGRAMMES)
    schema = pa.schema(dict.fromkeys(["year", "applicant", "position", "programme"], pa.int64()))
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for first in range(0, APPLICANTS, AT_ONCE):
            seen = np.argpartition(generator.random((AT_ONCE, PROGRAMMES), np.float32), CHOICES)[:, :CHOICES]
            listed = np.take_along_axis(seen, np.argsort(-quality[seen] + generator.normal(0, 1, seen.shape)), 1)
            applicant, place = np.indices(listed.shape).reshape(2, -1)
            writer.write(
                pa.table([np.full(listed.size, 2016), first + applicant, place + 1, listed.ravel()], schema=schema)
            )


def compare_solvers(folder: Path) -> None:
    """Writes the number of objects, and the largest difference between the two solvers' scores."""
    dataset = read_dataset(open_project([folder], None), Scope())
    problem = evidence_for(dataset.years[0], dataset.years[0].main_level).problem("unweighted")
    dense, sparse = (
        solver(problem.laplacian, problem.component)(row_sum(problem)) for solver in (dense_solver, sparse_solver)
    )
    (folder / "agreement").write_text(f"{problem.size} {np.abs(dense - sparse).max()}")


if __name__ == "__main__":
    {"lists": write_long_lists, "solvers": compare_solvers}[sys.argv[1]](Path(sys.argv[2]))
