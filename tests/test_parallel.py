"""Work on several cores: the same results, and nothing left behind."""

import multiprocessing
import os
import re
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from prefrank import parallel
from prefrank.errors import PrefrankError, PrefrankWarning, note
from prefrank.parallel import Workers, in_threads
from prefrank.publishing.mkdocs import folder, running
from prefrank.results import computing
from support import EXAMPLES, HEADER, contents, random_rows, refuse, start, succeed, write


def test_two_callers_at_once_leave_blas_as_it_was():
    first_is_in, second_is_in, first_is_out = (threading.Event() for _ in range(3))

    def first():
        list(in_threads(lambda _: (first_is_in.set(), second_is_in.wait(30)), [0]))
        first_is_out.set()

    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        (thread := threading.Thread(target=first)).start()
        first_is_in.wait(30)
        list(in_threads(lambda _: (second_is_in.set(), first_is_out.wait(30)), [0]))
        thread.join()
        assert threadpool_info() == before


def test_a_site_built_in_shares_or_from_the_cache_has_the_same_bytes(monkeypatch):
    write("a.csv", [HEADER, *random_rows("ABCDE", 2015), *random_rows("ABCDE", 2016)])
    write("mkdocs.yml", "site_url: https://example.org/")
    write("docs/about.md", "# About us\n\n[A](faculty/a/index.md#rivals) and [B](faculty/b/index.md)")
    succeed("build", "a.csv")
    alone = contents("site")
    monkeypatch.setattr(running, "FILES_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(folder, "ROWS_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(computing, "ROWS_WORTH_A_PROCESS", 1)
    succeed("build", "a.csv")
    assert contents("site") == alone
    for code in "ab":
        write("docs/about.md", f"[A](faculty/{code}/index.md#nowhere)")
        refuse("build", "a.csv", saying=["nowhere"])


def divide(number):
    note(f"Dividing by {number}.")
    return 6 // number


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "CORES", 2)


def test_results_warnings_and_tracebacks_come_back_from_a_worker(two_cores):
    write("signal.py", "raise SystemExit('This is not the signal module.')")
    with Workers() as workers:
        with pytest.warns(PrefrankWarning) as notes:
            assert workers.map(divide, [1, 2, 3], processes=2) == [6, 3, 2]
        assert [str(found.message) for found in notes] == [f"Dividing by {number}." for number in (1, 2, 3)]
        with pytest.raises(ZeroDivisionError) as failure:
            workers.map(divide, [1, 0], processes=2)
    assert "return 6 // number" in str(failure.value.__cause__)
    assert multiprocessing.active_children() == []


@pytest.mark.skipif(os.name != "posix", reason="signals are POSIX")
@pytest.mark.parametrize(
    ("end", "how", "saying"),
    [(signal.raise_signal, 9, "Killed.*If memory ran out"), (os._exit, 3, "code 3. Try again")],
)
def test_a_lost_worker_is_named_by_its_cause(end, how, saying):
    with pytest.raises(PrefrankError, match=saying), Workers() as workers:
        workers.run(end, how)


def test_a_small_site_starts_no_worker(monkeypatch):
    monkeypatch.setattr(parallel, "ProcessPoolExecutor", None)
    succeed("build", EXAMPLES / "medicine")
    assert Path("site/2016/top-20.png").is_file()


@pytest.fixture(scope="module")
def large_enough_for_workers(tmp_path_factory):
    succeed(
        "simulate", folder := tmp_path_factory.mktemp("large"), "--applicants", 70_000, "--years", 2, "--faculties", 40
    )
    return folder


@pytest.mark.skipif(os.name != "posix", reason="signals to a process group are POSIX")
@pytest.mark.parametrize(
    ("when", "presses"), [(".prefrank/site", 1), (".prefrank/site/docs", 1), (".prefrank/site/docs", 3)]
)
def test_ctrl_c_leaves_no_traceback_and_no_worker(large_enough_for_workers, when, presses):
    write("signal.py", "raise SystemExit('This is not the signal module.')")
    command = start("build", large_enough_for_workers)
    while not Path(when).exists():
        assert command.poll() is None
        time.sleep(0.01)
    for _ in range(presses):
        with suppress(ProcessLookupError):
            os.killpg(command.pid, signal.SIGINT)
        time.sleep(0.02)
    # Every worker holds the pipe, so it closes only when the last of them has gone.
    assert not re.search("Traceback|leaked", command.communicate(timeout=60)[1])
    assert command.returncode in (130, -signal.SIGINT)
    assert not Path("site").exists()
