"""Work on several cores: the same results, and nothing left behind."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from prefrank.parallel import in_threads
from prefrank.publishing.mkdocs import folder, running
from prefrank.results import computing
from support import COMMAND, HEADER, contents, random_rows, refuse, succeed, write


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


@pytest.mark.skipif(os.name != "posix", reason="signals to a process group are POSIX")
@pytest.mark.parametrize(
    ("when", "presses"), [(".prefrank/site", 1), (".prefrank/site/docs", 1), (".prefrank/site", 3)]
)
def test_ctrl_c_leaves_no_traceback_and_no_worker(when, presses):
    command = subprocess.Popen([*COMMAND, "build"], stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not Path(when).exists():
        assert command.poll() is None
        time.sleep(0.01)
    for _ in range(presses):
        with suppress(ProcessLookupError):
            os.killpg(command.pid, signal.SIGINT)
        time.sleep(0.02)
    # Every worker holds the pipe, so it closes only when the last of them has gone.
    assert "Traceback" not in command.communicate(timeout=60)[1]
    assert command.returncode in (130, -signal.SIGINT)
    assert not Path("site").exists()
