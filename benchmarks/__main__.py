"""Prints the table of docs/performance.md: python -m benchmarks [--only PART...] [--repeats N]."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Command, Cost, folder_size, measure, typical

HERE = Path(__file__).resolve().parent
CHILE = HERE.parents[1] / "shared" / "data" / "chile"
PREFRANK = ["-m", "prefrank"]
EVERY_RANKING = ["--weighting", "all", "--method", "all", "--format", "csv"]
APPLICANTS, FACULTIES = 105_000, 190
GB = 10**9

Row = tuple[str, Cost | None, str, str, bool | None]
"""The job, its cost, the result, the target, and whether that was met."""


class Run:
    """The usual workload, with the yardstick, `rank` and `build` measured on it in turns."""

    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder = folder
        self.simulate("usual", "--applicants", APPLICANTS, "--faculties", FACULTIES)
        yardstick = ["-c", "import pandas; pandas.read_csv('usual/applications.csv')"]
        rounds = [
            (self.measure(yardstick), self.prefrank("rank", "usual", *EVERY_RANKING), self.build("usual"))
            for _ in range(repeats)
        ]
        self.yardstick_times = sorted(cost.seconds for cost, _, _ in rounds)
        self.yardstick, self.ranking, self.building = map(typical, zip(*rounds, strict=True))
        self.site_size = folder_size(folder / "site")

    def measure(self, arguments: Command) -> Cost:
        return measure(arguments, self.folder)

    def prefrank(self, *arguments: object) -> Cost:
        return self.measure([*PREFRANK, *map(str, arguments)])

    def simulate(self, *arguments: object) -> None:
        self.prefrank("simulate", *arguments)

    def build(self, *arguments: object) -> Cost:
        for leftover in ("site", ".prefrank"):
            shutil.rmtree(self.folder / leftover, ignore_errors=True)
        return self.prefrank("build", *arguments)

    def against_yardstick(self, cost: Cost) -> str:
        time, memory = cost.seconds / self.yardstick.seconds, cost.peak_bytes / self.yardstick.peak_bytes
        return f"{time:.2f}× its time, {memory:.2f}× its memory"


def usual(run: Run) -> Iterator[Row]:
    file = run.folder / "usual" / "applications.csv"
    with file.open("rb") as lines:
        size = f"{sum(1 for _ in lines) - 1:,} rows, {file.stat().st_size / 10**6:.0f} MB"
    spread = f"{run.yardstick_times[0]:.1f} to {run.yardstick_times[-1]:.1f} s"
    yield "yardstick: `pandas.read_csv`", run.yardstick, f"{size}; {spread}", "", None
    met = run.ranking.seconds <= 2 * run.yardstick.seconds and run.ranking.peak_bytes <= run.yardstick.peak_bytes
    yield "`rank`, 288 rankings", run.ranking, run.against_yardstick(run.ranking), "2× time, 1× memory", met
    result = f"{run.against_yardstick(run.building)}; {run.site_size / 10**6:.0f} MB site"
    yield "`build`", run.building, result, "12× time", run.building.seconds <= 12 * run.yardstick.seconds


def applicants(run: Run) -> Iterator[Row]:
    run.simulate("crowd", "--applicants", 10 * APPLICANTS, "--faculties", FACULTIES)
    jobs = {
        "rank": (run.prefrank("rank", "crowd", *EVERY_RANKING), run.ranking),
        "build": (run.build("crowd"), run.building),
    }
    for name, (cost, before) in jobs.items():
        ratio = cost.seconds / before.seconds
        met = ratio <= 11 and cost.peak_bytes < 4 * GB
        yield f"`{name}`, 10× the applicants", cost, f"{ratio:.1f}× its own time", "11×, 4 GB", met
    shutil.rmtree(run.folder / "crowd")


def pairs(run: Run) -> Iterator[Row]:
    run.measure([HERE / "stress.py", "lists", "long.csv"])
    cost = run.prefrank("rank", "long.csv", "--intervals", "--format", "csv")
    yield (
        "`rank --intervals`, 200,000 lists of 100",
        cost,
        "990 million pairs",
        "3 GB",
        cost.peak_bytes < 3 * GB,
    )


def objects(run: Run) -> Iterator[Row]:
    run.simulate("many", "--applicants", 1_000_000, "--faculties", 15_200, "--years", 1)
    cost = run.prefrank("rank", "many", "--format", "csv")
    run.measure([HERE / "stress.py", "solvers", "many"])
    count, difference = map(float, (run.folder / "many" / "agreement").read_text().split())
    met = cost.peak_bytes < 3 * GB and difference < 1e-8
    yield (
        f"`rank`, {count:,.0f} objects",
        cost,
        f"sparse and dense differ by {difference:.0e}",
        "3 GB, 1e-8",
        met,
    )


def faculties(run: Run) -> Iterator[Row]:
    run.simulate("broad", "--applicants", APPLICANTS, "--faculties", 10 * FACULTIES)
    cost = run.build("broad")
    time, size = cost.seconds / run.building.seconds, folder_size(run.folder / "site") / run.site_size
    result = f"{time:.1f}× its own time, {size:.1f}× the site"
    yield "`build`, 10× the faculties", cost, result, "12×, 12×", max(time, size) <= 12


def help_text(run: Run) -> Iterator[Row]:
    command = [sys.executable, "-X", "importtime", *PREFRANK, "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    heavy = {line.rpartition("|")[2].strip() for line in lines} & {"pandas", "scipy", "altair", "mkdocs"}
    result = f"imports {', '.join(sorted(heavy)) or 'none'} of pandas, scipy, altair, mkdocs"
    yield "`--help`", run.prefrank("--help"), result, "none", not heavy


def peers(run: Run) -> Iterator[Row]:
    jobs: dict[str, Command] = {
        "pandas self-merge, 96 matrices": [HERE / "peers.py", "self-merge", "usual/applications.csv"],
        "evalica, 16 Bradley–Terry fits": [HERE / "peers.py", "evalica", "usual/applications.csv"],
        "choix, 16 Bradley–Terry fits": [HERE / "peers.py", "choix", "usual/applications.csv"],
        "`rank`, 16 rankings": [*PREFRANK, "rank", "usual", "--format", "csv"],
    }
    for name, arguments in jobs.items():
        cost = run.measure(arguments)
        yield name, cost, run.against_yardstick(cost), "", None


def chile(run: Run) -> Iterator[Row]:
    if not CHILE.is_dir():
        yield "`build`, Chile", None, "not measured: ../shared/data/chile is missing", "", None
        return
    cost = run.build(CHILE, "--config", HERE.parent / "examples" / "chile.toml")
    result = f"{run.against_yardstick(cost)}; {folder_size(run.folder / 'site') / 10**6:.0f} MB site"
    yield "`build`, Chile 2010 to 2013", cost, result, "", None


PARTS: dict[str, Callable[[Run], Iterator[Row]]] = {
    part.__name__: part for part in (usual, applicants, pairs, objects, faculties, help_text, peers, chile)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--repeats", type=int, default=5, help="rounds on the usual workload")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        run = Run(Path(scratch), options.repeats)
        rows = [row for name in options.only for row in PARTS[name](run)]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pandas", "numpy", "scipy", "pyarrow"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {libraries}\n")
    print("| job | time | peak memory | result | target | met |\n|---|--:|--:|---|---|---|")
    for job, cost, result, target, met in rows:
        figures = f"{cost.seconds:.1f} s | {cost.peak_bytes / GB:.2f} GB" if cost else " | "
        print(f"| {job} | {figures} | {result} | {target} | {'' if met is None else 'yes' if met else '**no**'} |")


if __name__ == "__main__":
    main()
