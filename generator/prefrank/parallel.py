"""Spreads work over the cores. Results come in order, and items are drawn only as workers come free."""

import gc
import multiprocessing
import os
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from threadpoolctl import ThreadpoolController

# Each worker holds a year's arrays, so more of them cost memory.
WORKERS = min(4, os.cpu_count() or 1)

Item = TypeVar("Item")
Result = TypeVar("Result")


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


_one_blas_thread: AbstractContextManager[None] = _OneBlasThread()


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Threads suit work on large arrays, during which NumPy and Arrow release the interpreter's lock."""
    pool, pending = ThreadPoolExecutor(WORKERS), deque[Future[Result]]()
    is_interrupted = False
    try:
        with _one_blas_thread:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > WORKERS:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    finally:
        pool.shutdown(wait=not is_interrupted, cancel_futures=True)


class Worker:
    """A worker is a process that runs one task after another. Tasks and their results must be picklable.

    Processes suit long runs of small steps, over which threads would queue for the interpreter's lock.
    """

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=[theirs, gc.get_threshold()], daemon=True)
        self._lock = threading.Lock()
        with _deaf_to_interrupts():
            self._process.start()
        theirs.close()

    def run(self, work: Callable[..., Result], *arguments: object) -> Result:
        """Waits for the result, and passes on the task's warnings and its error."""
        with self._lock:
            try:
                self._connection.send((work, arguments))
                result, error, notes = self._connection.recv()
            except (EOFError, OSError):
                raise MemoryError from None  # That is the usual reason for the system to end a worker.
        for message in notes:
            warnings.warn(message, stacklevel=2)
        if error:
            raise error
        found: Result = result
        return found

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


class Crew:
    """A crew gives each task to the first of its workers that is free. No worker outlives the crew's `with` block."""

    def __init__(self, size: int = WORKERS) -> None:
        self.size = size
        self._workers: list[Worker] = []
        self._free: SimpleQueue[Worker] = SimpleQueue()
        self._waiters = ThreadPoolExecutor(max(size, 1))

    def __enter__(self) -> Self:
        for _ in range(self.size):
            self._workers.append(Worker())
            self._free.put(self._workers[-1])
        return self

    def __exit__(self, *_: object) -> None:
        self._waiters.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.stop()

    def start(self, work: Callable[..., Result], *arguments: object) -> Future[Result]:
        return self._waiters.submit(self._run, work, *arguments)

    def _run(self, work: Callable[..., Result], *arguments: object) -> Result:
        worker = self._free.get()
        try:
            return worker.run(work, *arguments)
        finally:
            self._free.put(worker)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process that starts within this block never hears Ctrl-C. Its parent hears it once the block has ended."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    resource_tracker.ensure_running()  # Starting later, it would lift the block.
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


def _serve(connection: Connection, collecting: tuple[int, int, int]) -> None:
    gc.set_threshold(*collecting)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    while True:
        try:
            work, arguments = connection.recv()
        except (EOFError, OSError):
            return
        outcome: tuple[Any, Exception | None]
        with _one_blas_thread, warnings.catch_warnings(record=True, action="always") as caught:
            try:
                outcome = work(*arguments), None
            except Exception as error:
                outcome = None, error
        connection.send((*outcome, [warning.message for warning in caught or []]))


def _follow_parent() -> None:
    """A worker does not outlive a parent that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
