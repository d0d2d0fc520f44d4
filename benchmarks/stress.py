"""What `simulate` and `rank` cannot do for the benchmark: python stress.py JOB PATH [NUMBER]."""

import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from prefrank.config.project import open_project
from prefrank.ranking.methods import row_sum
from prefrank.ranking.solvers import DenseSolver, sparse_solver
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.evidence import evidence_for

CHOICES, PROGRAMMES, AT_ONCE = 100, 2_000, 10_000


def write_long_lists(path: Path, applicants: str = "200000") -> None:
    """Every applicant lists exactly 100 different programmes."""
    generator = np.random.default_rng(1)
    quality = generator.normal(0, 1, PROGRAMMES)
    schema = pa.schema(dict.fromkeys(["year", "applicant", "position", "programme"], pa.int64()))
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for first in range(0, int(applicants), AT_ONCE):
            seen = np.argpartition(generator.random((AT_ONCE, PROGRAMMES), np.float32), CHOICES)[:, :CHOICES]
            listed = np.take_along_axis(seen, np.argsort(-quality[seen] + generator.normal(0, 1, seen.shape)), 1)
            applicant, place = np.indices(listed.shape).reshape(2, -1)
            writer.write(
                pa.table([np.full(listed.size, 2016), first + applicant, place + 1, listed.ravel()], schema=schema)
            )


def write_columns(folder: Path, spread: str) -> None:
    """Writes the usual workload's last year with a column for each faculty, or with `spread` columns for each."""
    rows = pyarrow.csv.read_csv("usual/applications.csv").filter(pc.field("year") == 2016).to_pandas()
    rows = rows.drop_duplicates(["applicant", "faculty"])
    campus = np.random.default_rng(1).integers(int(spread), size=len(rows))
    column, names = (rows["faculty"] + "-" + campus.astype(str)).factorize()
    lists: dict[int, dict[int, int]] = defaultdict(dict)
    for applicant, index, position in zip(rows["applicant"], column, rows["position"], strict=True):
        lists[applicant][index] = position
    folder.mkdir()
    (folder / "prefrank.toml").write_text('[applications]\napplicant = "id"\nranks = "*"\n')
    with (folder / "2016.csv").open("w") as file:
        print("id", *names, sep=",", file=file)
        for applicant, ranks in lists.items():
            cells = [""] * len(names)
            for index, position in ranks.items():
                cells[index] = str(position)
            print(applicant, ",".join(cells), sep=",", file=file)


def compare_solvers(folder: Path) -> None:
    """Writes the number of objects, and the largest difference between the two solvers' scores."""
    dataset = read_dataset(open_project([folder], None), Scope())
    problem = evidence_for(dataset.years[0], dataset.years[0].main_level).problem("unweighted")
    dense, sparse = (
        solver(problem.laplacian, problem.component)(row_sum(problem)) for solver in (DenseSolver, sparse_solver)
    )
    (folder / "agreement").write_text(f"{problem.size} {np.abs(dense - sparse).max()}")


if __name__ == "__main__":
    jobs: dict[str, Callable[..., None]] = {
        "lists": write_long_lists,
        "columns": write_columns,
        "solvers": compare_solvers,
    }
    jobs[sys.argv[1]](Path(sys.argv[2]), *sys.argv[3:])
