"""Spreads work over the cores. Results come in order, and items are drawn only as workers come free."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

# Each worker holds a year's arrays, so more of them cost memory.
WORKERS = min(4, os.cpu_count() or 1)

Item = TypeVar("Item")
Result = TypeVar("Result")

_loaded_libraries = cache(ThreadpoolController)


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """For work on large arrays, during which NumPy and Arrow release the interpreter's lock."""
    with _single_threaded_blas(), ThreadPoolExecutor(WORKERS) as pool:
        yield from _in_order(pool, work, items)


def in_processes(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """For seconds of small steps, over which threads would queue for the lock. All must be picklable."""
    from concurrent.futures import ProcessPoolExecutor

    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            for result, notes in _in_order(pool, partial(_with_notes, work), items):
                for message in notes:
                    warnings.warn(message, stacklevel=2)
                yield result
        except BrokenExecutor:
            raise MemoryError from None  # The usual reason for the system to end a worker.


def _single_threaded_blas() -> AbstractContextManager[object]:
    """Its own threads would fight ours for the same cores."""
    limit: AbstractContextManager[object] = _loaded_libraries().limit(limits=1, user_api="blas")
    return limit


def _in_order(pool: Executor, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    for item in items:
        pending.append(pool.submit(work, item))
        if len(pending) > WORKERS:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _with_notes(work: Callable[[Item], Result], item: Item) -> tuple[Result, list[Warning | str]]:
    with _single_threaded_blas(), warnings.catch_warnings(record=True, action="always") as caught:
        return work(item), [warning.message for warning in caught or []]


def _start_worker() -> None:
    """Ctrl-C is the parent's business, and a worker does not outlive a parent that was killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
