"""Prints the table of docs/performance.md, or with --against COMMIT this checkout's times as shares of that one's."""

import argparse
import compileall
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import comparing, editing, phone
from benchmarks.measuring import APPLICANTS, CHILE, FACULTIES, GB, HERE, Command, Cost, folder_size, measure, typical

MEDICINE = HERE.parent / "examples" / "medicine"
PREFRANK = ["-m", "prefrank"]
EVERY_RANKING = ["--weighting", "all", "--method", "all", "--format", "csv"]

Row = tuple[str, Cost | None, str]
"""The job, its cost, and the result."""


class Run:
    """A folder with the usual workload, and the jobs that are measured in it."""

    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        self.simulate("usual", "--applicants", APPLICANTS, "--faculties", FACULTIES)
        self.build(MEDICINE)  # This fills the user's cache.

    def yardstick(self) -> Cost:
        return self.measure(["-c", "import pandas; pandas.read_csv('usual/applications.csv')"])

    def rank(self, data: str) -> Cost:
        return self.prefrank("rank", data, *EVERY_RANKING)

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

    def in_turns(self, job: Callable[[], Cost]) -> tuple[Cost, Cost]:
        """Returns the typical costs of the job and of the yardstick."""
        costs, yardsticks = zip(*((job(), self.yardstick()) for _ in range(self.repeats)), strict=True)
        return typical(costs), typical(yardsticks)

    def site_size(self) -> int:
        return folder_size(self.folder / "site")


def beside(job: Callable[[], Cost], reference: Callable[[], Cost]) -> tuple[Cost, Cost]:
    """A machine's speed drifts within a run, so the reference is measured just before the job and just after."""
    before, cost, after = reference(), job(), reference()
    return cost, typical([before, after])


def against(cost: Cost, yardstick: Cost) -> str:
    time, memory = cost.seconds / yardstick.seconds, cost.peak_bytes / yardstick.peak_bytes
    return f"{time:.2f}× its time, {memory:.2f}× its memory"


def usual(run: Run) -> Iterator[Row]:
    rounds = [(run.yardstick(), run.rank("usual"), run.build("usual")) for _ in range(run.repeats)]
    yardstick, ranking, building = map(typical, zip(*rounds, strict=True))
    times = sorted(cost.seconds for cost, _, _ in rounds)
    file = run.folder / "usual" / "applications.csv"
    with file.open("rb") as lines:
        size = f"{sum(1 for _ in lines) - 1:,} rows, {file.stat().st_size / 10**6:.0f} MB"
    yield "yardstick: `pandas.read_csv`", yardstick, f"{size}; {times[0]:.1f} to {times[-1]:.1f} s"
    yield "`rank`, 288 rankings", ranking, against(ranking, yardstick)
    result = f"{against(building, yardstick)}; {run.site_size() / 10**6:.0f} MB site"
    yield "`build`", building, result


def small(run: Run) -> Iterator[Row]:
    def first_build() -> Cost:
        shutil.rmtree(run.folder / "cache")
        return run.build(MEDICINE)

    for name, job in (
        ("`build examples/medicine`", partial(run.build, MEDICINE)),
        ("the same, with an empty cache", first_build),
    ):
        cost, yardstick = run.in_turns(job)
        yield name, cost, against(cost, yardstick)


def pictures(run: Run) -> Iterator[Row]:
    config = run.folder / "pictures.toml"
    config.write_text("png_for_every_table = true\n" + (run.folder / "usual" / "prefrank.toml").read_text())
    cost, yardstick = run.in_turns(partial(run.build, "usual", "--config", config))
    result = f"{against(cost, yardstick)}; {run.site_size() / 10**6:.0f} MB site"
    yield "`build`, with `png_for_every_table`", cost, result


def editions(run: Run) -> Iterator[Row]:
    run.prefrank("freeze", "usual")
    frozen = run.folder / "frozen"
    frozen.mkdir()
    shutil.move(run.folder / "usual" / "editions", frozen)
    shutil.copy(run.folder / "usual" / "prefrank.toml", frozen)
    cost, yardstick = run.in_turns(partial(run.build, "--config", frozen / "prefrank.toml"))
    result = f"{against(cost, yardstick)}; {run.site_size() / 10**6:.0f} MB site"
    yield "`build`, from editions alone", cost, result


def columns(run: Run) -> Iterator[Row]:
    """With ten times the columns and the same filled cells, memory should stay about where it was."""
    costs = []
    for spread in (1, 10):
        run.measure([HERE / "stress.py", "columns", f"wide-{spread}", str(spread)])
        costs.append(run.prefrank("rank", f"wide-{spread}", "--format", "csv"))
        shutil.rmtree(run.folder / f"wide-{spread}")
    ratio = costs[1].peak_bytes / costs[0].peak_bytes
    yield "`rank`, one year, a column for each object", costs[0], ""
    yield "the same cells in 10× the columns", costs[1], f"{ratio:.1f}× its own memory"


def applicants(run: Run) -> Iterator[Row]:
    run.simulate("crowd", "--applicants", 10 * APPLICANTS, "--faculties", FACULTIES)
    jobs: dict[str, Callable[[str], Cost]] = {"rank": run.rank, "build": run.build}
    for name, job in jobs.items():
        cost, usually = beside(partial(job, "crowd"), partial(job, "usual"))
        ratio = cost.seconds / usually.seconds
        yield f"`{name}`, 10× the applicants", cost, f"{ratio:.1f}× its own time"
    shutil.rmtree(run.folder / "crowd")


def pairs(run: Run) -> Iterator[Row]:
    run.measure([HERE / "stress.py", "lists", "long.csv"])
    cost = run.prefrank("rank", "long.csv", "--intervals", "--format", "csv")
    yield "`rank --intervals`, 200,000 lists of 100", cost, "990 million pairs"


def objects(run: Run) -> Iterator[Row]:
    run.simulate("many", "--applicants", 1_000_000, "--faculties", 15_200, "--years", 1)
    cost = run.prefrank("rank", "many", "--format", "csv")
    run.measure([HERE / "stress.py", "solvers", "many"])
    count, difference = map(float, (run.folder / "many" / "agreement").read_text().split())
    yield f"`rank`, {count:,.0f} objects", cost, f"sparse and dense differ by {difference:.0e}"


def faculties(run: Run) -> Iterator[Row]:
    run.simulate("broad", "--applicants", APPLICANTS, "--faculties", 10 * FACULTIES)
    sizes = {}

    def build(data: str) -> Cost:
        cost = run.build(data)
        sizes[data] = run.site_size()
        return cost

    cost, usually = beside(partial(build, "broad"), partial(build, "usual"))
    time, size = cost.seconds / usually.seconds, sizes["broad"] / sizes["usual"]
    result = f"{time:.1f}× its own time, {size:.1f}× the site"
    yield "`build`, 10× the faculties", cost, result


def help_text(run: Run) -> Iterator[Row]:
    command = [sys.executable, "-X", "importtime", *PREFRANK, "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    heavy = {line.rpartition("|")[2].strip() for line in lines} & {"pandas", "scipy", "altair", "mkdocs"}
    result = f"imports {', '.join(sorted(heavy)) or 'none'} of pandas, scipy, altair, mkdocs"
    yield "`--help`", run.prefrank("--help"), result


def peers(run: Run) -> Iterator[Row]:
    jobs: dict[str, Command] = {
        "pandas self-merge, 96 matrices": [HERE / "peers.py", "self-merge", "usual/applications.csv"],
        "evalica, 16 Bradley–Terry fits": [HERE / "peers.py", "evalica", "usual/applications.csv"],
        "choix, 16 Bradley–Terry fits": [HERE / "peers.py", "choix", "usual/applications.csv"],
        "`rank`, 16 rankings": [*PREFRANK, "rank", "usual", "--format", "csv"],
    }
    for name, arguments in jobs.items():
        cost, yardstick = beside(partial(run.measure, arguments), run.yardstick)
        yield name, cost, against(cost, yardstick)


def chile(run: Run) -> Iterator[Row]:
    if not CHILE.is_dir():
        yield "`build`, Chile", None, "not measured: ../shared/data/chile is missing"
        return
    config = HERE.parent / "examples" / "chile.toml"
    cost, yardstick = run.in_turns(partial(run.build, CHILE, "--config", config))
    result = f"{against(cost, yardstick)}; {run.site_size() / 10**6:.0f} MB site"
    yield "`build`, Chile 2010 to 2013", cost, result
    if not phone.chromium():
        yield "a slow phone", None, "not measured: Chromium is missing"
        return
    pages = {"2013/programme/": "Chile's programmes", "field/enfermeria/": "a subject's page"}
    pages |= {"field/": "all subjects", "2013/review/": "a year in review"}
    small, *others = phone.time_tables(run.folder / "site", ["2013/", *pages])
    for name, times in zip(pages.values(), others, strict=True):
        shares = (f"{action} {taken / small.load:.2f}×" for action, taken in times._asdict().items() if taken)
        yield f"a slow phone, {name}", None, f"{', '.join(shares)} the loading of the 33 institutions"
    for edit, seconds in editing.time_edits(CHILE, config, run.folder / "edited", run.repeats).items():
        result = f"{seconds:.1f} s, {seconds / cost.seconds:.2f} of a whole build"
        yield f"`serve --watch`, Chile: from saving {edit} to seeing it", None, result


PARTS: dict[str, Callable[[Run], Iterator[Row]]] = {
    part.__name__: part
    for part in (
        usual,
        small,
        pictures,
        editions,
        columns,
        applicants,
        pairs,
        objects,
        faculties,
        help_text,
        peers,
        chile,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="COMMIT", help="compare with a commit, in turns")
    parser.add_argument("--only", nargs="+", choices=[*PARTS, *comparing.JOBS.keys() - PARTS.keys()])
    parser.add_argument("--repeats", type=int, default=5, help="rounds of the jobs that are run in turns")
    options = parser.parse_args()
    known = comparing.JOBS if options.against else PARTS
    if unknown := [name for name in options.only or () if name not in known]:
        parser.error(f"{unknown[0]} {'cannot be run with' if options.against else 'needs'} --against")
    compileall.compile_dir(HERE.parent / "generator", quiet=1)  # As pip has done for the yardstick's pandas.
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pandas", "numpy", "scipy", "pyarrow"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {libraries}\n")
    with TemporaryDirectory() as scratch:
        os.environ["PREFRANK_CACHE"] = str(Path(scratch, "cache"))
        if options.against:
            comparing.print_table(options.against, options.only or comparing.USUAL_JOBS, Path(scratch), options.repeats)
            return
        run = Run(Path(scratch), options.repeats)
        print("| job | time | peak memory | result |\n|---|--:|--:|---|")
        for job, cost, result in (row for name in options.only or PARTS for row in PARTS[name](run)):
            figures = f"{cost.seconds:.1f} s | {cost.peak_bytes / GB:.2f} GB" if cost else " | "
            print(f"| {job} | {figures} | {result} |", flush=True)


if __name__ == "__main__":
    main()
