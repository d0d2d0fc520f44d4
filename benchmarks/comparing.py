"""Runs the same jobs with this checkout and with another commit, in turns. Both use the libraries installed here."""

import compileall
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import editing, phone
from benchmarks.measuring import APPLICANTS, CHILE, FACULTIES, GB, HERE, Command, Cost, measure, typical

Row = tuple[str, Sequence[Cost], Sequence[Cost]]
"""The job, with its costs in each round for this checkout and for the other commit."""


@dataclass(frozen=True)
class Checkout:
    source: Path
    folder: Path
    """Its jobs run here, with a cache of their own."""

    def measure(self, arguments: Command, folder: Path | None = None) -> Cost:
        environment = {"PYTHONPATH": str(self.source / "generator"), "PREFRANK_CACHE": str(self.folder / "cache")}
        return measure(arguments, folder or self.folder, environment)

    def prefrank(self, *arguments: object) -> Cost:
        """No job finds an earlier site."""
        for leftover in ("site", ".prefrank"):
            shutil.rmtree(self.folder / leftover, ignore_errors=True)
        return self.measure(["-m", "prefrank", *map(str, arguments)])


@dataclass(frozen=True)
class Pair:
    ours: Checkout
    theirs: Checkout
    repeats: int

    def in_turns(self, name: str, *arguments: object) -> Row:
        rounds = [(self.ours.prefrank(*arguments), self.theirs.prefrank(*arguments)) for _ in range(self.repeats)]
        return name, [ours for ours, _ in rounds], [theirs for _, theirs in rounds]


def small(pair: Pair) -> Iterator[Row]:
    yield pair.in_turns("`build examples/medicine`", "build", pair.theirs.source / "examples" / "medicine")


def usual(pair: Pair) -> Iterator[Row]:
    pair.theirs.prefrank("simulate", "usual", "--applicants", APPLICANTS, "--faculties", FACULTIES)
    data = pair.theirs.folder / "usual"
    yield pair.in_turns(
        "`rank`, 288 rankings", "rank", data, "--weighting", "all", "--method", "all", "--format", "csv"
    )
    yield pair.in_turns("`build` at the paper's scale", "build", data)


def chile(pair: Pair) -> Iterator[Row]:
    if not CHILE.is_dir():
        sys.exit("../shared/data/chile is missing. Choose other jobs with --only.")
    config = pair.theirs.source / "examples" / "chile.toml"
    yield (row := pair.in_turns("`build`, Chile with that commit's config", "build", CHILE, "--config", config))
    edits = editing.time_edits(CHILE, config, pair.ours.folder / "edited", pair.repeats) if phone.chromium() else {}
    for edit, seconds in edits.items():
        yield f"`serve --watch`: seeing {edit}, against a whole build", [Cost(seconds, 0)], [typical(row[2])]


def long_lists(applicants: int, pair: Pair) -> Iterator[Row]:
    data = pair.ours.folder / "long.csv"
    pair.ours.measure([HERE / "stress.py", "lists", data, str(applicants)])
    once = Pair(pair.ours, pair.theirs, 1)
    yield once.in_turns(
        f"`rank --intervals`, {applicants:,} lists of 100", "rank", data, "--intervals", "--format", "csv"
    )


def tests(pair: Pair) -> Iterator[Row]:
    """Each runs its own tests by its own README's command, which sets up its .venv. That is done before the timing."""
    costs = []
    for checkout in (pair.ours, pair.theirs):
        checkout.measure(["tasks.py", "test", "--version"], checkout.source)
        costs.append([checkout.measure(["tasks.py", "test"], checkout.source)])
    yield "`python tasks.py test`", costs[0], costs[1]


JOBS: dict[str, Callable[[Pair], Iterator[Row]]] = {"small": small, "usual": usual, "chile": chile, "tests": tests}
JOBS |= {"pairs": partial(long_lists, 200_000), "fewer_pairs": partial(long_lists, 50_000)}
USUAL_JOBS = ["small", "usual", "chile", "pairs"]


def print_table(commit: str, jobs: Sequence[str], scratch: Path, repeats: int) -> None:
    source = scratch / "source"
    for step in (["clone", "-q", str(HERE.parent), str(source)], ["-C", str(source), "checkout", "-q", commit]):
        if subprocess.run(["git", *step]).returncode:
            sys.exit(f"git cannot check out {commit!r}. Name a commit of this repository.")
    compileall.compile_dir(source / "generator", quiet=1)
    (scratch / "shared").symlink_to(CHILE.parents[1])  # Its tests look for the public data beside it.
    pair = Pair(Checkout(HERE.parent, scratch / "ours"), Checkout(source, scratch / "theirs"), repeats)
    for checkout in (pair.ours, pair.theirs):
        checkout.folder.mkdir()
        checkout.prefrank("build", source / "examples" / "medicine")  # This fills its cache.
    print(f"| job | this checkout | {commit} | share of its time | peak memory |\n|---|--:|--:|--:|--:|")
    for name, ours, theirs in (row for job in jobs for row in JOBS[job](pair)):
        shares = sorted(a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True))
        share = f"{median(shares):.2f}" + (f" ({shares[0]:.2f} to {shares[-1]:.2f})" if len(shares) > 1 else "")
        own, other = typical(ours), typical(theirs)
        memory = f"{own.peak_bytes / GB:.2f} against {other.peak_bytes / GB:.2f} GB" if own.peak_bytes else ""
        print(f"| {name} | {own.seconds:.1f} s | {other.seconds:.1f} s | {share} | {memory} |", flush=True)
