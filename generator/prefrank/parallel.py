"""Spreads work over the cores, in threads or in processes. Results and notes come in the order of their items."""

import atexit
import gc
import importlib
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from multiprocessing.process import BaseProcess
from typing import Any, Self, TypeVar

from threadpoolctl import ThreadpoolController

from prefrank.errors import PrefrankError, held_notes, note

# Each thread or process holds a year's arrays, so more of them cost memory.
CORES = min(4, os.cpu_count() or 1)
# Python starts a worker with the current folder on its path, where a user's signal.py would replace Python's own.
# And after a second Ctrl-C it would warn of the locks that it tidies away.
_WORKERS_ENVIRONMENT = {"PYTHONSAFEPATH": "1", "PYTHONWARNINGS": "ignore:resource_tracker"}

Item = TypeVar("Item")
Result = TypeVar("Result")
Noted = tuple[Result, list[str]]


class _OneBlasThread:
    """BLAS's threads would fight ours. The first caller to enter limits them, and the last to leave restores them."""

    def __init__(self) -> None:
        self._lock, self._callers, self._limit = threading.Lock(), 0, ExitStack()
        self._libraries = cache(ThreadpoolController)

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers:
                self._limit.enter_context(self._libraries().limit(limits=1, user_api="blas"))
            self._callers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._limit.close()


_one_blas_thread = _OneBlasThread()


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Threads suit work on large arrays, during which NumPy and Arrow release the interpreter's lock."""
    pool, pending = ThreadPoolExecutor(CORES), deque[Future[Noted[Result]]]()
    is_interrupted = False
    try:
        with _one_blas_thread:
            for item in items:
                pending.append(pool.submit(_with_notes, work, item))
                if len(pending) > CORES:
                    yield _told(pending.popleft().result())
            while pending:
                yield _told(pending.popleft().result())
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    finally:
        pool.shutdown(wait=not is_interrupted, cancel_futures=True)


class Workers:
    """Further processes, for long runs of small steps, over which threads would queue for the interpreter's lock.

    None starts unasked, and none outlives the `with` block. Work and results must be picklable.
    """

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._processes: set[BaseProcess] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        is_interrupted = isinstance(error, KeyboardInterrupt)
        for process in self._processes if is_interrupted else ():
            process.kill()
        if self._pool:
            self._pool.shutdown(wait=not is_interrupted, cancel_futures=True)

    def map(self, work: Callable[[Item], Result], items: Sequence[Item], processes: int) -> list[Result]:
        """Deals the items in turn to that many processes, of which this is the first."""
        count = max(1, min(processes, CORES, len(items)))
        packed = pickle.dumps(work) if count > 1 else b""  # Packed now, because the work may change what it holds.
        tasks = [self._start(_unpack_and_work, packed, items[number::count]) for number in range(1, count)]
        dealt = [_work_through(work, items[::count]), *map(self._wait, tasks)]
        return [_told(dealt[index % count][index // count]) for index in range(len(items))]

    def prepare(self, module: str) -> None:
        """Starts the workers ahead of their work, so that they import this module while the caller is still busy."""
        for _ in range(CORES - 1):
            self._start(_import, module)

    def run(self, work: Callable[[Item], Result], item: Item) -> Result:
        """Does one thing in a worker, and waits for it."""
        return _told(self._wait(self._start(partial(_with_notes, work), item)))

    def _start(self, work: Callable[..., Result], *arguments: object) -> Future[Result]:
        others = set(multiprocessing.active_children())
        with environment(_WORKERS_ENVIRONMENT):
            # This starts Python's own helper process, which would lift the block on Ctrl-C if it came later.
            self._pool = self._pool or ProcessPoolExecutor(
                max(1, CORES - 1), multiprocessing.get_context("spawn"), _prepare_worker, (gc.get_threshold(),)
            )
            with self._naming_a_lost_worker(), _deaf_to_interrupts():
                task = self._pool.submit(work, *arguments)
                self._processes |= set(multiprocessing.active_children()) - others
        return task

    def _wait(self, task: Future[Result]) -> Result:
        with self._naming_a_lost_worker():
            return task.result()

    @contextmanager
    def _naming_a_lost_worker(self) -> Iterator[None]:
        try:
            yield
        except BrokenExecutor:
            if self._pool:
                self._pool.shutdown()
            # The pool itself ends the remaining workers, with SIGTERM.
            codes = [process.exitcode for process in self._processes]
            code = next((code for code in codes if code and code != -signal.SIGTERM), -signal.SIGTERM)
            how = f"by the signal '{signal.strsignal(-code)}'" if code < 0 else f"with the exit code {code}"
            remedy = "If memory ran out, take one year at a time, with --year. Else try again."
            raise PrefrankError(f"A worker process was ended {how}. {remedy if code == -9 else 'Try again.'}") from None


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Sets environment variables for the length of a block."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process that starts within this block never hears Ctrl-C. Its parent hears it once the block has ended."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    # The mask is this thread's alone, so another thread may still take the signal.
    heard: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        signal.signal(signal.SIGINT, handler)
        if heard:
            signal.raise_signal(signal.SIGINT)


def _prepare_worker(collecting: tuple[int, int, int]) -> None:
    gc.set_threshold(*collecting)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    atexit.register(gc.freeze)  # The parent waits for this process to end, so it skips a last search for garbage.


def _import(module: str) -> None:
    importlib.import_module(module)


def _follow_parent() -> None:
    """A worker does not outlive a parent that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _unpack_and_work(work: bytes, items: Sequence[Any]) -> list[Noted[Any]]:
    return _work_through(pickle.loads(work), items)


def _work_through(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Noted[Result]]:
    with _one_blas_thread:
        return [_with_notes(work, item) for item in items]


def _with_notes(work: Callable[[Item], Result], item: Item) -> Noted[Result]:
    notes: list[str] = []
    with held_notes(notes.append):
        return work(item), notes


def _told(noted: Noted[Result]) -> Result:
    for message in noted[1]:
        note(message)
    return noted[0]
